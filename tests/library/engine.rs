//! The engine, and tables in and out.

use rulebook::{Catalog, Cell, Code, Column, DataFolder, Engine, Format, Options, Table};
use rust_decimal::Decimal;

use crate::case::{Case, START, date};

fn started() -> Options {
    let mut options = Options::default();
    options.from = Some(date("2021-02-26"));
    options.rebase = Some(100.into());
    options
}

fn texts(cells: &[&str]) -> Column {
    Column::Text(cells.iter().map(|cell| Some((*cell).into())).collect())
}

/// Two bonds of one size, of which the second goes from par to `last_price`.
fn in_memory(last_price: f64) -> Result<Engine, rulebook::Error> {
    let bonds = Table::new([
        ("id", texts(&["A", "B"])),
        ("issuer", texts(&["State", "State"])),
        ("sector", texts(&["government", "government"])),
        ("currency", texts(&["RUB", "RUB"])),
        ("face_value", Column::Decimal(vec![Some(1000.into()); 2])),
        ("volume", Column::Integer(vec![Some(2_000_000); 2])),
        ("maturity_date", Column::Date(vec![Some(date("2025-02-14")); 2])),
        ("coupon_rate", Column::Float(vec![Some(0.0); 2])),
    ])?;
    let days = ["2021-02-15", "2021-02-26", "2021-03-01"];
    let prices = Table::new([
        ("date", Column::Date(days.iter().flat_map(|day| [Some(date(day)); 2]).collect())),
        ("id", texts(&["A", "B"].repeat(3))),
        ("price", Column::Float(vec![Some(100.0), Some(100.0), Some(100.0), Some(100.0), None, Some(last_price)])),
    ])?;
    let mut data = DataFolder::default();
    data.insert_table("bonds", bonds).insert_table("prices", prices);
    Engine::new(Catalog::shipped()?, &data)
}

#[test]
fn columns_in_memory_give_typed_results_on_any_thread() {
    let engine = in_memory(100.1).unwrap();
    let mut options = started();
    options.waive = ["trading_days", "quote_presence"].map(String::from).into();
    let table = std::thread::spawn(move || engine.run(&["RGBI"], &options)).join().unwrap().unwrap();
    assert_eq!(table.len(), 2);
    assert_eq!(table.get(1, "time"), Some(Cell::Date(date("2021-03-01"))));
    assert_eq!(table.get(1, "value"), Some(Cell::Number(Decimal::new(10005, 2))));
    assert!(matches!(table.column("constituents"), Some(Column::Integer(counts)) if counts[1] == Some(2)));
}

#[test]
fn columns_in_memory_get_the_checks_of_files() {
    let fault = in_memory(-1.0).err().unwrap().diagnostics()[0].clone();
    assert!(fault.message().contains("`price`"), "{fault}");
    assert_eq!(fault.span().map(|span| span.line), Some(7));

    let uneven = Table::new([("id", texts(&["A"])), ("issuer", texts(&[]))]);
    assert_eq!(uneven.unwrap_err().diagnostics()[0].code(), Code::InvalidTable);
}

#[test]
fn each_table_is_what_its_command_prints() {
    let case = Case::of("A B C", "").quote("A", "2021-03-01", "price=60").bond("C", "from=2021-04-01 volume=1").build();
    let engine = Engine::new(Catalog::shipped().unwrap(), &DataFolder::open(case.0.path("data")).unwrap()).unwrap();
    let day = date("2021-05-17");
    let values = engine.run(&["RGBI"], &started());
    let jumps = |warning: &rulebook::Diagnostic| warning.message().contains("2021-03-01");
    assert!(values.as_ref().unwrap().warnings().iter().any(jumps));
    for (table, command) in [
        (values, format!("run RGBI {START}")),
        (engine.review("RGBI", day, &Options::default()), format!("review RGBI --date {day}")),
        (engine.proforma("RGBI", day, &Options::default()), format!("proforma RGBI --date {day}")),
        (engine.turnover("RGBI", &started()), format!("turnover RGBI {START}")),
        (engine.contributions("RGBI", "id", &started()), format!("contributions RGBI {START}")),
    ] {
        let table = table.unwrap();
        assert!(!table.is_empty(), "{command}");
        for (format, name) in [(Format::Csv, "csv"), (Format::Json, "json")] {
            let mut text = Vec::new();
            table.write(format, &mut text).unwrap();
            let printed = case.command(&format!("{command} --format {name}")).succeeds().stdout;
            assert_eq!(String::from_utf8(text).unwrap(), printed);
        }
    }
}

#[test]
fn no_ledger_takes_changed_settings() {
    let setting = rulebook::Setting::new("rounding.value", "3").unwrap();
    let catalog = rulebook::Catalog::shipped().unwrap().with_settings(&["RGBI"], &[setting]).unwrap();
    let inputs = rulebook::Inputs::read(&catalog, &rulebook::DataFolder::default());
    assert!(inputs.is_err_and(|error| error.to_string().contains("changed setting")));
}
