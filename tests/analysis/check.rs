//! `check`: wrong data with its place, and the indices that a folder serves.

use serde_json::{Value, json};

use crate::sources::folder::{WAIVERS, market};
use crate::support::{Outcome, Scratch};

fn check(scratch: &Scratch, flags: &str) -> Outcome {
    scratch.run(&format!("check --data data {WAIVERS} {flags}"))
}

fn as_json(scratch: &Scratch) -> Value {
    serde_json::from_str(&check(scratch, "--format json").stdout).unwrap()
}

/// The market, with `rows` of date, id and price as its only prices.
fn with_prices(rows: &str) -> Scratch {
    let scratch = market();
    scratch.remove("data/calendar.csv").write("data/prices.csv", format!("date,id,price\n{rows}"));
    scratch
}

#[test]
fn a_sound_folder_passes_and_names_what_it_serves() {
    let scratch = market();
    let result = as_json(&scratch);
    assert_eq!((&result["errors"], &result["warnings"]), (&json!([]), &json!([])));
    let mut served: Vec<&str> =
        result["can_serve"].as_array().unwrap().iter().map(|code| code.as_str().unwrap()).collect();
    served.sort_unstable();
    assert_eq!(served, ["MCXCBITR", "RGBI", "RGBI-tr", "RUABITR", "RUEURAIF", "RVI", "ZCYC"]);
    check(&scratch, "--strict")
        .succeeds()
        .prints("can serve 7 indices")
        .prints("cannot serve VSMI: the data have no options");
}

#[test]
fn all_errors_are_listed_at_once_with_file_line_and_column() {
    let rows = "2024-03-01,G1,96\n2024-03-01,G1,97\n2024-03-01,G9,96\n2024-03-01,G2,-96\n2024-03-01,G3,965.5\n2204-03-01,G4,96\n2024-03-04,G1,96\n";
    let scratch = with_prices(rows);
    scratch.write(
        "data/cashflows.csv",
        "id,date,type,amount\nC2,2024-03-14,principal,250\nC2,2025-03-14,principal,1000\n",
    );
    let text = check(&scratch, "").fails().says("6 errors").stdout;
    let result = as_json(&scratch);
    let expected = [
        ("cashflows", 3, 4, "comes to 1250, above its face value of 1000"),
        ("prices", 3, 2, "conflicts with line 2"),
        ("prices", 4, 2, "`G9` in column `id` is an unknown id"),
        ("prices", 5, 3, "is negative"),
        ("prices", 6, 3, "looks like money instead of percent"),
        ("prices", 7, 1, "2204-03-01 is over 30 years from the other prices"),
    ];
    for (at, (table, line, column, cause)) in expected.into_iter().enumerate() {
        let error = &result["errors"][at];
        let file = format!("data/{table}.csv");
        assert_eq!(json!([error["file"], error["line"], error["column"]]), json!([file, line, column]));
        assert!(error["message"].as_str().unwrap().contains(cause) && error["fix"].is_string(), "{error}");
        assert!(text.contains(cause) && text.contains(&format!("{file}:{line}:{column}")), "{text}");
    }
}

#[test]
fn a_users_own_source_column_does_not_excuse_a_price_in_money() {
    let scratch = market();
    scratch.write("data/prices.csv", "date,id,price,source\n2024-03-01,G1,965.5,vendor\n");
    check(&scratch, "").fails().prints("looks like money");
}

#[test]
fn a_yield_given_as_a_fraction_is_an_error() {
    let scratch = market();
    // A coupon of 8.25% at par.
    let prices = |percent| format!("date,id,price,yield\n2024-03-04,G2,100,{percent}\n");
    check(scratch.write("data/prices.csv", prices("0.0842")), "")
        .fails()
        .prints("looks like a fraction")
        .prints("prices.csv:2:4");
    check(scratch.write("data/prices.csv", prices("8.42")), "").succeeds();
}

#[test]
fn a_trading_day_without_prices_is_a_warning() {
    let scratch = with_prices("2024-03-01,G1,96\n2024-03-05,G1,96\n2024-03-06,G1,\n");
    scratch.write("data/calendar.csv", "date,open\n");
    check(&scratch, "").succeeds().prints("no prices on 1 trading day: 2024-03-04").prints("prices.csv:3:3");
    check(&scratch, "--strict").fails().prints("the rows of 2024-03-06 are all empty");
    check(&with_prices("2024-03-01,G1,96\n2024-03-20,G1,96\n"), "").prints("no prices from 2024-03-02 to 2024-03-19");
}

#[test]
fn without_a_calendar_a_published_level_marks_a_trading_day() {
    let scratch = with_prices("2024-02-29,G1,96\n2024-03-05,G1,96\n");
    check(&scratch, "").succeeds().prints("no prices on 1 trading day: 2024-03-01\n");
}

#[test]
fn stale_prices_and_jumps_are_warnings_whose_limits_can_be_set() {
    let scratch =
        with_prices("2024-03-01,G1,96\n2024-03-01,G2,96\n2024-03-11,G2,71\n2024-03-21,G2,71\n2024-04-01,G2,71\n");
    let outcome = check(&scratch, "").succeeds().says("2 warnings");
    let outcome = outcome.prints("G1 is stale: 96 of 2024-03-01 stands for 31 days").prints("prices.csv:2:3");
    outcome.prints("G2 jumps from 96 on 2024-03-01 to 71 on 2024-03-11").prints("prices.csv:4:3");
    scratch.write("data/format.yaml", "limits: { largest_jump: 27, longest_stale: 31 }");
    check(&scratch, "--strict").succeeds();
}

#[test]
fn run_warns_about_constituents_only() {
    let scratch = market();
    scratch.append("prices", "2024-03-07,G1,9.6,,,1,1\n");
    scratch.run(&format!("run RGBI --data data {WAIVERS}")).succeeds().says("the price of G1 jumps");
    assert!(!scratch.run(&format!("run MCXCBITR --data data {WAIVERS}")).succeeds().stderr.contains("jumps"));
}

#[test]
fn files_that_are_not_read_are_pointed_out() {
    let scratch = Scratch::new();
    scratch.write("data/price.csv", "").write("data/bonds (1).csv", "");
    check(&scratch, "").fails().prints("data holds no table").prints("name it prices.csv").prints("name it bonds.csv");
    check(market().write("data/prices.xlsx", ""), "").fails().prints("holds the prices table twice");
}
