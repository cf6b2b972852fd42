//! Reading the ledger.

use super::operator::Operator;
use crate::engine::market::{column, lines, market};

#[test]
fn as_of_gives_what_was_known_then() {
    let scratch = market("2021-03-04");
    scratch.publish("PX TR").succeeds();
    let first = scratch.history("");
    scratch.prices_to("2021-03-05").correct("2021-03-03").publish("PX TR --reason Typo").succeeds();
    let now = scratch.history("");
    let entries = scratch.history("--entries");
    let as_of = |time: &str| scratch.history(&format!("--as-of {time}"));
    assert_ne!(lines(&now), lines(&first));
    assert_eq!(as_of(&entries[0]["recorded_at"]), first);
    assert_eq!(as_of(&entries[1]["recorded_at"][..10]), now);
    assert_eq!(as_of("2001-01-01"), []);

    let recorded = chrono::DateTime::parse_from_rfc3339(&entries[1]["recorded_at"]).unwrap();
    let just_before = (recorded - chrono::TimeDelta::microseconds(1)).with_timezone(&chrono_tz::Asia::Tokyo);
    assert_eq!(as_of(&just_before.to_rfc3339()), first);
}

#[test]
fn entries_show_the_waivers_the_engine_and_the_seal() {
    let scratch = market("2021-03-04");
    let said = scratch.publish("PX --waive trading_days").succeeds().stderr;
    scratch.publish("TR").succeeds();
    let entries = scratch.history("--entries");
    assert_eq!([column(&entries, "indices"), column(&entries, "waived")], [["PX", "TR"], ["trading_days", ""]]);
    assert_eq!(entries[0]["engine"], env!("CARGO_PKG_VERSION"));
    assert!(entries[0]["seal"].len() == 64 && said.contains(&entries[0]["seal"]));
    assert_eq!(scratch.history("TR --entries"), entries[1..]);
    scratch.replay().succeeds().prints(&entries[1]["seal"]);
}

#[test]
fn codes_and_dates_narrow_it() {
    let scratch = market("2021-03-05");
    scratch.publish("PX TR").succeeds();
    let period = "--from 2021-03-02 --to 2021-03-03";
    assert_eq!(lines(&scratch.history(&format!("tr {period}"))), lines(&scratch.values(&format!("TR {period}"))));
    scratch.run("history TX --ledger L").fails().says("no values of TX");
    let printed = scratch.run("history --ledger L --format csv").stdout;
    assert!(printed.starts_with("index,time,series,value,status,yield,duration,constituents"));
}
