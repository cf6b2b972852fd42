//! The ledger must come to hold what one run gives, however the data arrived.

use std::collections::BTreeMap;

use chrono::Days;
use rulebook::{Ledger, Table};

use super::definitions::Definition;
use super::market::{INCEPTION, day};
use super::{Scenario, exactly, rows};
use crate::support::{Record, assert_near, number};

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
        // The folder keeps about enough prices for a quarterly review. Where that is too few, it must say so.
        let first = (last - Days::new(125)).to_string();
        let prices = scratch.read("arrived/prices.csv");
        let kept: String = prices.split_inclusive('\n').filter(|line| **line >= *first).collect();
        let publish = |prices: &str| {
            scratch.write("arrived/prices.csv", prices).run(&format!("publish {codes} --data arrived --ledger L"))
        };
        let outcome = publish(&kept);
        if outcome.stderr.contains("too late to go on") {
            publish(&prices).succeeds();
        } else {
            outcome.succeeds();
        }
    }
    let figures = |rows: Vec<Record>| -> BTreeMap<_, _> {
        let cells =
            |row: &Record| ["value", "status", "yield", "duration", "constituents"].map(|name| row[name].clone());
        rows.iter().map(|row| ([row["index"].clone(), row["time"].clone()], cells(row))).collect()
    };
    assert_eq!(figures(scratch.csv("history --ledger L")), figures(scratch.csv(&format!("run {codes} --data data"))));
    scratch.run("replay --ledger L").succeeds();
}

/// What an index sets out with is what it holds at the next close, and with held cash their values give the return.
pub fn the_opening_file_leads_to_the_next_close(scenario: &Scenario) {
    let Scenario { scratch, market, engine, .. } = scenario;
    let ledger = Ledger::open(scratch.path("L")).unwrap();
    let first = market.days.partition_point(|date| *date <= day(INCEPTION));
    let deliveries: Vec<_> =
        market.days[first + 16..first + 24].iter().map(|date| ledger.deliver(&[], *date, None).unwrap()).collect();
    for Definition { code, text, .. } in scenario.with_constituents() {
        let own = |table: &Table| -> Vec<Record> {
            rows(Ok(table.clone())).into_iter().filter(|row| row["index"] == *code).collect()
        };
        let levels = rows(engine.run(&[code], &exactly()));
        let level = |row: &Record| number(levels.iter().find(|level| level["time"] == row["date"]).unwrap(), "value");
        for [today, next] in deliveries.array_windows() {
            let open = own(&today.open);
            let close = own(&next.close);
            for held in close.iter().filter(|row| row["id"] != "(cash)") {
                let bought = open.iter().find(|row| row["id"][1..] == held["id"][1..]);
                assert_eq!(bought.map(|row| &row["quantity"]), Some(&held["quantity"]), "{held:?}");
            }
            if text.contains("cash: held") && !text.contains("Seeded, formula") && !open.is_empty() {
                let value = |rows: &[Record]| rows.iter().map(|row| number(row, "value")).sum::<f64>();
                assert_near(value(&close) / value(&open), level(&close[0]) / level(&open[0]), 1e-11);
            }
        }
    }
}
