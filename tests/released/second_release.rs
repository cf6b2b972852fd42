//! The folder `2` holds what the second release made of Parquet prices, parameters and indices of indices.

use crate::support::{Record, Scratch, assert_near, number, read_records, repository};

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
        ("turnover BROAD", "turnover.csv"),
        ("contributions WORLD --by currency", "contributions.csv"),
    ] {
        assert_as_released(&scratch.csv(&format!("{command} --data data")), file);
    }
}

/// That release left the held cash out of the present weights.
#[test]
fn its_coming_list_is_the_same_but_for_the_cash() {
    let mut rows = opened("2").csv("proforma TILT --date 2021-03-15 --data data");
    let invested = 1.0 - number(&rows.pop().unwrap(), "weight_before");
    for (row, old) in rows.iter_mut().zip(read_records(repository("tests/released/2/proforma.csv"))) {
        assert_near(number(row, "weight_before") / invested, number(&old, "weight_before"), 1e-13);
        row.insert("weight_before".into(), old["weight_before"].clone());
    }
    assert_as_released(&rows, "proforma.csv");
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
    scratch
        .run("publish LONG NET EURO PICK --data data --ledger L --restate Corrected --accept unchanged --reason Flat")
        .succeeds();
    let last = |code: &str| scratch.csv(&format!("history {code} --ledger L")).pop().unwrap();
    assert_eq!(last("LONG")["yield"], "16.00");
    assert_eq!(last("EURO")["value"], "90.09");
    assert_eq!(last("PICK")["constituents"], "20");
    scratch.run("replay --ledger L").succeeds();
}

#[test]
fn its_ledger_delivers_and_takes_further_days_and_proposals() {
    let scratch = opened("2");
    let last = scratch.csv("history BROAD --ledger L").pop().unwrap();
    scratch.run(&format!("deliver --date {} --ledger L --out out", last["time"])).succeeds();
    assert_eq!(read_records(scratch.path("out/levels.csv")).len(), CODES.split(' ').count());
    scratch.write("indices/MORE.yaml", "code: MORE\nextends: BROAD");
    scratch.run("propose MORE --data data --ledger L --by anna").succeeds();
    scratch.run("approve 1 --ledger L --by boris").succeeds();
    scratch.run("replay --ledger L").succeeds().prints("of 5 runs");
}
