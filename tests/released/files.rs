//! The folder `1` holds a data folder and definitions of the first release, and all that it made from them.

use crate::support::{Record, Scratch, read_records, repository};

const CODES: &str = "HOUSE SHOWN RGBI RGBI-tr MCXCBITR RUABITR RUEURAIF RVI ZCYC";
const DATA: &str = "--data data --waive trading_days --waive quote_presence";

fn opened() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy(repository("tests/released/1/data"), "data").copy(repository("tests/released/1/indices"), "indices");
    scratch.write("L", std::fs::read(repository("tests/released/1/published.ledger")).unwrap());
    // The shipped curve has other steps now. A ledger keeps those that it was published with, as docs/yield-curve.md says.
    let curve = std::fs::read_to_string(repository("indices/curves/ZCYC.yaml")).unwrap();
    let curve = curve.replace("t1: 0.3", "t1: 0.1").replace("relative_step: 0.3", "relative_step: 0.4");
    scratch.write("indices/ZCYC.yaml", curve);
    scratch
}

/// Later releases may add columns, and reword reasons.
#[track_caller]
fn assert_as_released(rows: &[Record], file: &str) {
    let released = read_records(repository(&format!("tests/released/1/{file}")));
    assert_eq!(rows.len(), released.len());
    for (row, old) in rows.iter().zip(&released) {
        assert!(
            old.iter().all(|(column, cell)| row[column] == *cell || file == "review.csv" && column == "reason"),
            "{row:?}\n{old:?}"
        );
    }
}

#[test]
fn its_data_and_definitions_give_the_same_values() {
    let scratch = opened();
    assert_as_released(&scratch.csv(&format!("run {CODES} {DATA} --constituents held.csv")), "values.csv");
    assert_as_released(&read_records(scratch.path("held.csv")), "constituents.csv");
    assert_as_released(&scratch.csv("review HOUSE --date 2024-02-15 --data data"), "review.csv");
    scratch.run("test indices").succeeds().prints("2 passed");
}

#[test]
fn its_ledger_opens_whole_replays_and_takes_more() {
    let scratch = opened();
    assert_as_released(&scratch.csv("history --all --ledger L"), "history.csv");
    let replay = scratch.run("replay --ledger L").succeeds().prints("of 2 runs recalculate as recorded");
    assert!(!replay.stdout.contains("corrected"), "{}", replay.stdout);

    scratch.run(&format!("publish {CODES} {DATA} --ledger L")).succeeds().says("nothing new");
    let prices = scratch.read("data/prices.csv");
    let next: String =
        prices.lines().filter_map(|line| Some(format!("2024-03-07{}\n", line.strip_prefix("2024-03-06")?))).collect();
    scratch.write("data/prices.csv", prices + &next);
    let publish = format!("publish HOUSE RGBI {DATA} --ledger L");
    scratch.run(&publish).fails().says("fails the check `unchanged`");
    scratch.run(&format!("{publish} --accept unchanged --reason Quiet")).succeeds().says("published 2 new values");
    scratch.run("replay --ledger L").succeeds().prints("of 3 runs");
    assert_eq!(scratch.csv("history --entries --ledger L")[0]["revision"], "0");
}

/// The first release booked a bond in default at 60 as repaid at par: 100 x (100 + 100) / (100 + 60).
#[test]
fn a_value_that_has_since_been_corrected_is_reported_and_can_be_restated() {
    let scratch = Scratch::new();
    let folder = repository("tests/released/1-corrected");
    scratch.copy(format!("{folder}/data"), "data").copy(format!("{folder}/indices"), "indices");
    scratch.write("L", std::fs::read(format!("{folder}/published.ledger")).unwrap());
    scratch.run("replay --ledger L").succeeds().prints("principal-in-default").prints("125.00").prints("100.00");
    scratch.run("publish PAIR --data data --ledger L").fails().says("--reason");
    scratch.run("publish PAIR --data data --ledger L --reason Corrected").succeeds();
    assert_eq!(scratch.csv("history PAIR --ledger L").pop().unwrap()["value"], "100.00");
    scratch.run("replay --ledger L").succeeds();
}
