//! The crate as a library.

use rulebook::{Catalog, Market, Options, Status, calculate};

use crate::case::{Case, date};

#[test]
fn the_library_calculates_an_index_of_the_users_own() {
    let case = Case::of("A B", "").quote("A", "2021-03-01", "price=101").index("RGBI", "name: Mine").build();
    let catalog = Catalog::load(&[case.0.path("indices")]).unwrap();
    let market = Market::load(case.0.path("data"), &catalog).unwrap();
    let index = catalog.get("X").unwrap();
    assert_eq!((index.code(), index.name()), ("X", "Mine"));

    let mut options = Options::default();
    assert!(calculate(index, &catalog, &market, &options).unwrap_err().to_string().contains("no level to start from"));
    options.from = Some(date("2021-02-26"));
    options.to = Some(date("2021-03-01"));
    options.rebase = Some(200.into());
    let rows = calculate(index, &catalog, &market, &options).unwrap().rows;
    let rows: Vec<_> = rows.iter().map(|row| (format!("{} {}", row.time, row.value), row.status)).collect();
    assert_eq!(rows, [("2021-02-26 200.00".to_owned(), Status::Ok), ("2021-03-01 201.00".to_owned(), Status::Ok)]);

    options.waive = vec!["nonesuch".to_owned()];
    assert!(calculate(index, &catalog, &market, &options).unwrap_err().to_string().contains("no rule `nonesuch`"));
}
