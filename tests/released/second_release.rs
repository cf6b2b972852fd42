//! The folder `2` holds what the second release made of Parquet prices, parameters and indices of indices.

use crate::support::{Record, Scratch, read_records, repository};

const CODES: &str = "BROAD HYCAP UCITS WORLD NATIONAL FALLEN BLEND HEDGED VOLTARGET DECREMENT TILT";

fn opened(folder: &str) -> Scratch {
    let scratch = Scratch::new();
    let folder = repository(&format!("tests/released/{folder}"));
    scratch.copy(format!("{folder}/data"), "data").copy(format!("{folder}/indices"), "indices");
    scratch.write("L", std::fs::read(format!("{folder}/published.ledger")).unwrap());
    scratch
}

/// Later releases may add columns.
#[track_caller]
fn assert_as_released(rows: &[Record], file: &str) {
    let released = read_records(repository(&format!("tests/released/2/{file}")));
    assert_eq!(rows.len(), released.len());
    for (row, old) in rows.iter().zip(&released) {
        assert!(old.iter().all(|(column, cell)| row[column] == *cell), "{row:?}\n{old:?}");
    }
}

#[test]
fn its_data_and_definitions_give_the_same_results() {
    let scratch = opened("2");
    for (command, file) in [
        (&*format!("run {CODES} --analytics"), "values.csv"),
        ("review UCITS --date 2021-02-26", "review.csv"),
        ("proforma TILT --date 2021-03-15", "proforma.csv"),
        ("turnover BROAD", "turnover.csv"),
        ("contributions WORLD --by currency", "contributions.csv"),
    ] {
        assert_as_released(&scratch.csv(&format!("{command} --data data")), file);
    }
}

#[test]
fn its_ledger_opens_whole_and_replays() {
    let scratch = opened("2");
    assert_as_released(&scratch.csv("history --all --ledger L"), "history.csv");
    let replay = scratch.run("replay --ledger L").succeeds().prints("of 4 runs recalculate as recorded");
    assert!(!replay.stdout.contains("corrected"), "{}", replay.stdout);
    scratch.run(&format!("publish {CODES} --data data --ledger L")).succeeds().says("nothing new");
}

/// Twenty bonds yield 16%, the euro goes from 90 roubles to 100, and no issuer has the name that `PICK` bars.
#[test]
fn its_wrong_values_still_replay_and_are_reported_as_corrected() {
    let scratch = opened("2-corrected");
    scratch
        .run("replay --ledger L")
        .succeeds()
        .prints("wide-sums")
        .prints("component-currency")
        .prints("parameter-values");
    scratch.run("publish LONG NET EURO PICK --data data --ledger L --reason Corrected").succeeds();
    let last = |code: &str| scratch.csv(&format!("history {code} --ledger L")).pop().unwrap();
    assert_eq!(last("LONG")["yield"], "16.00");
    assert_eq!(last("EURO")["value"], "90.09");
    assert_eq!(last("PICK")["constituents"], "20");
    scratch.run("replay --ledger L").succeeds();
}
