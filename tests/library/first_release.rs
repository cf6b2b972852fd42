//! A program that uses each public item of the first release, with the types and traits that it had.

use std::fmt::Debug;
use std::process::ExitCode;

use chrono::NaiveDate;
use rulebook::{Calculation, Catalog, Error, Index, Market, Options, Row, Status, calculate, run_command_line};
use rust_decimal::Decimal;

use crate::support::repository;

fn is_shared<T: Send + Sync + Unpin + 'static>(_: &T) {}

fn is_plain<T: Clone + Debug + Send + Sync>(_: &T) {}

#[test]
fn it_compiles_and_gives_the_same_values() -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
    let _: fn() -> ExitCode = run_command_line;
    let _: fn(&Index, &Catalog, &Market, &Options) -> Result<Calculation, Error> = calculate;

    let catalog: Catalog = Catalog::load(&[repository("tests/released/1/indices")])?;
    let market: Market = Market::load(repository("tests/released/1/data"), &catalog)?;
    let index: &Index = catalog.get("shown")?;
    let (code, name): (&str, &str) = (index.code(), index.name());
    assert_eq!((code, name), ("SHOWN", "MOEX Government Bond Index, total return"));
    assert!(catalog.indices().any(|other: &Index| other.code() == code));
    assert!(format!("{catalog:?}{index:?}").contains(code));
    is_shared(&catalog);
    is_shared(&market);

    let mut options = Options::default();
    options.from = Some("2024-03-01".parse::<NaiveDate>()?);
    options.to = NaiveDate::from_ymd_opt(2024, 3, 6);
    options.rebase = Some(Decimal::from(100));
    options.waive = vec!["trading_days".to_owned(), "quote_presence".to_owned()];
    let calculation = calculate(index, &catalog, &market, &options)?;
    is_plain(&options);
    is_plain(&calculation);
    let Calculation { rows, warnings, .. } = calculation;
    let _: Vec<String> = warnings;

    let last: Row = rows[rows.len() - 1].clone();
    assert_eq!(Some(&last), rows.last());
    let Row { time, series, value, status, yield_percent, duration_days, constituents, .. } = last;
    let _: (&String, &String, Decimal, Status) = (&time, &series, value, status);
    let figures: (Option<Decimal>, Option<Decimal>, Option<u32>) = (yield_percent, duration_days, constituents);
    // The last row of SHOWN in `1/values.csv`.
    assert_eq!(
        format!("{time} {series}{value} {status:?} {figures:?}"),
        "2024-03-06 100.40 Ok (Some(10.08), Some(1729), Some(4))"
    );
    assert!(![Status::Frozen, Status::Carried, Status::Published].contains(&Status::Ok));

    let error: Error = catalog.get("NONESUCH").unwrap_err();
    is_plain(&error);
    assert!(error.to_string().contains("NONESUCH") && std::error::Error::source(&error).is_none());
    Ok(())
}
