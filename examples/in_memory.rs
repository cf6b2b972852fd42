//! Calculates a shipped index on rows held in memory: `cargo run --example in_memory`.

use rulebook::{Catalog, DataFolder, Market, Options, calculate, review};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut data = DataFolder::default();
    let terms = ["id", "issuer", "sector", "currency", "face_value", "volume", "maturity_date"];
    data.insert(
        "bonds",
        &terms,
        [
            ["SHORT", "State", "government", "RUB", "1000", "3000000", "2024-02-15"],
            ["LONG", "State", "government", "RUB", "1000", "1000000", "2031-02-17"],
        ],
    );
    data.insert(
        "cashflows",
        &["id", "date", "type", "amount"],
        [["SHORT", "2024-02-15", "principal", "1000"], ["LONG", "2031-02-17", "principal", "1000"]],
    );
    let closes = [("2021-02-15", "85", "45"), ("2021-02-26", "85", "45"), ("2021-03-01", "85.5", "46.5")];
    let prices = closes.into_iter().flat_map(|(date, short, long)| [[date, "SHORT", short], [date, "LONG", long]]);
    data.insert("prices", &["date", "id", "price"], prices);

    let catalog = Catalog::shipped()?;
    let index = catalog.get("RGBI")?;
    let market = Market::new(&data, &catalog)?;
    let mut options = Options::default();
    options.from = Some("2021-02-26".parse()?);
    options.rebase = Some(100.into());
    // Three days of prices cannot show three months of liquidity.
    options.waive = vec!["trading_days".into(), "quote_presence".into()];

    for bond in review(index, "2021-02-15".parse()?, &catalog, &market, &options)?.bonds {
        println!("{} weighs {:.2}", bond.id, bond.weight.unwrap_or_default());
    }
    for row in calculate(index, &catalog, &market, &options)?.rows {
        println!("{} {}", row.time, row.value);
    }
    Ok(())
}
