//! The ledger must come to hold what one run gives, however the data arrived.

use std::collections::BTreeMap;

use super::Scenario;
use super::market::{INCEPTION, day};
use crate::support::Record;

/// Each publication has the folder as it stood on its day, so this also shows that no value looks ahead.
pub fn day_by_day_equals_one_run(scenario: &Scenario) {
    let Scenario { scratch, market, .. } = scenario;
    let codes = scenario.codes();
    let days = market.days.iter().filter(|date| **date > day(INCEPTION));
    // Some days on end around a change of month, and longer steps otherwise.
    let is_published = |at: usize| at % 17 == 3 || (18..22).contains(&at);
    let last_days = days.enumerate().filter(|(at, _)| is_published(*at)).map(|(_, date)| *date);
    for last in last_days.chain([market.last_day()]) {
        market.write(scratch, "arrived", last);
        scratch.run(&format!("publish {codes} --data arrived --ledger L")).succeeds();
    }
    let figures = |rows: Vec<Record>| -> BTreeMap<_, _> {
        let cells =
            |row: &Record| ["value", "status", "yield", "duration", "constituents"].map(|name| row[name].clone());
        rows.iter().map(|row| ([row["index"].clone(), row["time"].clone()], cells(row))).collect()
    };
    assert_eq!(figures(scratch.csv("history --ledger L")), figures(scratch.csv(&format!("run {codes} --data data"))));
    scratch.run("replay --ledger L").succeeds();
}
