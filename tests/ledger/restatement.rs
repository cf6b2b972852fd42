//! Corrections.

use super::operator::Operator;
use crate::engine::market::*;
use crate::engine::options::{board, folder, write_tables};
use crate::support::records;

#[test]
fn corrected_data_need_a_reason_and_the_old_values_are_kept() {
    let scratch = market("2021-03-04");
    scratch.publish("PX").succeeds();
    let before = scratch.ledger();
    let old = scratch.history("--from 2021-03-04");
    scratch.prices_to("2021-03-05").correct("2021-03-04");

    let shown = records(&scratch.publish("PX").fails().says("--reason").stdout);
    assert_eq!(column(&shown, "change")[0], "would be restated");
    assert_eq!(lines(&shown[..1]), lines(&scratch.values("PX --from 2021-03-04 --to 2021-03-04")));
    assert!(shown[0]["was"].starts_with(&old[0]["value"]));
    scratch.publish("PX --from 2021-03-05").fails();
    assert!(scratch.ledger() == before, "not even the new day is published");

    scratch.publish("PX --reason Typo").succeeds().says("published 1 new value and restated 1");
    assert_eq!(lines(&scratch.history("")), lines(&scratch.values("PX")));
    let versions = scratch.history("--all --from 2021-03-04 --to 2021-03-04");
    assert_eq!(column(&versions, "value"), [&old[0]["value"], &shown[0]["value"]]);
    assert_eq!([column(&versions, "current"), column(&versions, "reason")], [["false", "true"], ["", "Typo"]]);

    scratch.prices_to("2021-03-05").publish("PX").fails();
    scratch.publish("PX --reason Undone").succeeds();
    assert_eq!(lines(&scratch.history("--from 2021-03-04 --to 2021-03-04")), lines(&old));
    scratch.replay().succeeds();
}

#[test]
fn changed_rules_need_a_reason_unless_they_change_nothing_published() {
    let scratch = market("2021-03-05");
    scratch.publish("TR").succeeds();
    define(&scratch, "TR", "RGBI-tr", "name: Renamed");
    scratch.publish("TR").succeeds().says("nothing new");
    define(&scratch, "TR", "RGBI-tr", "weighting: { scheme: equal }");
    scratch.publish("TR").fails().says("would change");
    assert_eq!(
        scratch.command("publish TR --data data --ledger L --reason").arg(" ").output().unwrap().status.code(),
        Some(2)
    );
    scratch.publish("TR --reason Weights").succeeds();
    assert_eq!(lines(&scratch.history("")), lines(&scratch.values("TR")));
    scratch.replay().succeeds().prints("of 2 runs");
}

#[test]
fn the_value_of_a_day_that_proves_closed_is_withdrawn() {
    let scratch = market("2021-03-05");
    scratch.publish("PX").succeeds();
    let table = scratch.read("data/prices.csv");
    scratch.write(
        "data/prices.csv",
        table.split_inclusive('\n').filter(|row| !row.contains("2021-03-03")).collect::<String>(),
    );
    scratch.write("data/calendar.csv", "date,open\n2021-03-03,false\n");
    scratch.publish("PX").fails().prints("would be withdrawn");
    scratch.publish("PX --reason Holiday").succeeds();
    scratch.publish("PX").succeeds().says("nothing new");
    assert_eq!(lines(&scratch.history("")), lines(&scratch.values("PX")));
    assert_eq!(column(&scratch.history("--all --from 2021-03-03 --to 2021-03-03"), "role"), ["published", "withdrawn"]);
    scratch.replay().succeeds();
}

#[test]
fn intraday_values_are_never_restated() {
    let time = "2024-03-28T12:00:00+01:00";
    for is_streamed in [false, true] {
        let scratch = folder();
        if is_streamed {
            stream(&scratch, "VSMI --ledger L", &board("SMI", time, 0.2));
        }
        write_tables(&scratch, "SMI", &[(time, 0.2)]);
        scratch.publish("VSMI").succeeds();
        let before = scratch.history("--all");
        assert_eq!(lines(&before), lines(&scratch.values("VSMI")));

        write_tables(&scratch, "SMI", &[(time, 0.25)]);
        scratch.publish("VSMI").fails().says("never restated");
        scratch.publish("VSMI --reason Quotes").succeeds().prints("left standing");
        scratch.publish("VSMI").succeeds().says("nothing new");
        assert_eq!(scratch.history("--all"), before);
        let noted =
            scratch.database().query_row("SELECT count(*) FROM figures WHERE role = 'noted'", [], |row| row.get(0));
        assert_eq!(noted, Ok(before.len() as i64));
        scratch.replay().succeeds();
    }
}

#[test]
fn a_streams_close_gives_way_to_a_published_one_without_a_reason() {
    let scratch = market(START);
    let given = streamed(&scratch, "TR --ledger L", &trade("2021-03-01T10:00:00", "A", 95.0, 1));
    assert_eq!(column(&scratch.history(""), "role"), ["live", "indicative"]);
    scratch.prices_to("2021-03-01").publish("TR").succeeds();
    stream(&scratch, "TR --ledger L", &trade("2021-03-01T11:00:00", "A", 96.0, 1));
    let current = scratch.history("");
    assert_eq!(closes(&current), lines(&scratch.values("TR")));
    assert_eq!(intraday(&current)[..1], intraday(&given));
    assert_eq!(
        column(&scratch.history("--all --from 2021-03-01"), "current"),
        ["true", "true", "false", "true", "false"]
    );
    scratch.replay().succeeds();
}
