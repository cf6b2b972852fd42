//! Calculates a shipped index on columns held in memory: `cargo run --example in_memory`.

use rulebook::{Catalog, Column, DataFolder, Engine, Format, Options, Table};

fn texts(cells: &[&str]) -> Column {
    Column::Text(cells.iter().map(|cell| Some((*cell).into())).collect())
}

fn dates(cells: &[&str]) -> Column {
    Column::Date(cells.iter().map(|cell| cell.parse().ok()).collect())
}

fn numbers(cells: &[f64]) -> Column {
    Column::Float(cells.iter().copied().map(Some).collect())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let bonds = Table::new([
        ("id", texts(&["SHORT", "LONG"])),
        ("issuer", texts(&["State"; 2])),
        ("sector", texts(&["government"; 2])),
        ("currency", texts(&["RUB"; 2])),
        ("face_value", numbers(&[1000.0; 2])),
        ("volume", numbers(&[3e6, 1e6])),
        ("maturity_date", dates(&["2024-02-15", "2031-02-17"])),
        ("coupon_rate", numbers(&[0.0; 2])),
    ])?;
    let prices = Table::new([
        ("date", dates(&["2021-02-15", "2021-02-26", "2021-03-01"].repeat(2))),
        ("id", texts(&[["SHORT"; 3], ["LONG"; 3]].concat())),
        ("price", numbers(&[85.0, 85.0, 85.5, 45.0, 45.0, 46.5])),
    ])?;
    let mut data = DataFolder::default();
    data.insert_table("bonds", bonds).insert_table("prices", prices);
    let engine = Engine::new(Catalog::shipped()?, &data)?;

    let mut options = Options::default();
    options.from = Some("2021-02-26".parse()?);
    options.rebase = Some(100.into());
    // Three days of prices cannot show three months of liquidity.
    options.waive = vec!["trading_days".into(), "quote_presence".into()];

    let out = &mut std::io::stdout();
    engine.review("RGBI", "2021-02-15".parse()?, &options)?.write(Format::Table, out)?;
    engine.run(&["RGBI"], &options)?.write(Format::Table, out)?;
    Ok(())
}
