//! `review`, `proforma` and `turnover` must tell of the lists that `run` holds.

use std::collections::{BTreeMap, BTreeSet};

use chrono::NaiveDate;

use super::{Scenario, date, exactly, rows};
use crate::support::{Record, assert_near, number};

/// A bond is known by its number, which stays when its id changes.
fn bond(row: &Record) -> String {
    row["id"][1..].to_owned()
}

pub fn reviews_report_what_is_held(scenario: &Scenario) {
    let Scenario { engine, market, .. } = scenario;
    let mut compared = 0;
    for definition in scenario.with_constituents() {
        let code = definition.code;
        let mut held = BTreeMap::<NaiveDate, BTreeMap<String, Record>>::new();
        for row in rows(engine.constituents(&[code], &exactly())).into_iter().filter(|row| row["id"] != "(cash)") {
            held.entry(date(&row, "date")).or_default().insert(bond(&row), row);
        }
        let changes = rows(engine.turnover(code, &exactly()));
        for (at, change) in changes.iter().enumerate().skip(1) {
            let effective = date(change, "effective");
            // A frozen index shows no constituents.
            let Some(held) = held.get(&effective) else { continue };
            let is_review = change["review"] != changes[at - 1]["review"];
            // Volumes that follow the issues change without a new list.
            if !is_review && change["added"] == "0" && change["dropped"] == "0" {
                continue;
            }
            let eve = market.days[market.days.partition_point(|day| *day < effective) - 1];
            let coming = rows(engine.proforma(code, eve, &exactly()));
            let coming = coming.iter().filter(|row| row["change"] != "drop" && row["effective"] == change["effective"]);
            let coming: BTreeSet<String> = coming.map(bond).collect();
            // With a settlement lag, a bond is repaid as many days early.
            let lag = if definition.text.contains("settlement_days: 2") { 2 } else { 0 };
            let settled = market.days.iter().skip_while(|day| **day < effective).nth(lag).copied();
            let alive = |id: &&String| market.is_outstanding(id, settled.unwrap_or(effective + chrono::Days::new(6)));
            assert!(coming.iter().filter(alive).eq(held.keys().filter(alive)), "{code} on {effective}: {coming:?}");

            if !is_review {
                continue;
            }
            let review = rows(engine.review(code, date(change, "review"), &exactly()));
            let listed: BTreeMap<_, _> =
                review.iter().filter(|row| row["included"] == "true").map(|row| (bond(row), row)).collect();
            assert_eq!(listed.len().to_string(), change["constituents"], "{code} on {effective}");
            assert!(listed.keys().filter(alive).eq(held.keys().filter(alive)), "{code} on {effective}");
            for (id, row) in held.iter().filter(|_| !definition.text.contains("volumes: daily")) {
                assert_near(number(listed[id], "volume") / number(row, "volume"), 1.0, 1e-6);
            }
            compared += 1;
        }
    }
    assert!(compared > 0);
}
