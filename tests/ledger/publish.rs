//! Publishing day after day.

use super::operator::Operator;
use crate::engine::market::*;
use crate::engine::options::{folder, write_tables};
use crate::families::curve::market::{DAY, EVE, LADDER, Market, NORMAL};
use crate::support::{assert_near, number, records};

#[test]
fn publishing_again_changes_no_byte() {
    let scratch = market("2021-03-05");
    let printed = records(&scratch.publish("PX TR").succeeds().says("published 12 new values").stdout);
    assert_eq!(lines(&printed), lines(&scratch.values("PX TR")));
    assert_eq!(lines(&scratch.history("")), lines(&printed));
    let before = scratch.ledger();
    for arguments in ["PX TR", "TR", "PX TR --reason None", "TR --to 2021-03-02"] {
        scratch.publish(arguments).succeeds().says("nothing new");
    }
    assert!(scratch.ledger() == before);
}

#[test]
fn each_day_goes_on_at_full_precision() {
    let scratch = market(START);
    // So coarse that going on from a rounded level would show at once.
    scratch.write("indices/ROUGH.yaml", "code: ROUGH\nextends: TR\nrounding: { value: 1 }\n");
    for (at, day) in weekdays("2021-03-08", "2021-03-12").into_iter().enumerate() {
        let rebase = if at == 0 { "--from 2021-03-01 --rebase 50" } else { "" };
        scratch.prices_to(&day.to_string()).publish("TR").succeeds();
        scratch.publish(&format!("ROUGH PX {rebase}")).succeeds();
    }
    assert_eq!(lines(&scratch.history("TR")), lines(&scratch.values("TR")));
    assert_eq!(lines(&scratch.history("ROUGH PX")), lines(&scratch.values("ROUGH PX --from 2021-03-01 --rebase 50")));
    scratch.replay().succeeds().prints("of 10 runs");
}

#[test]
fn a_later_rebase_is_a_restatement_and_the_next_day_keeps_to_it() {
    let scratch = market("2021-03-05");
    let rebase = "TR --from 2021-03-03 --rebase 1000";
    scratch.publish("TR").succeeds();
    scratch.publish(rebase).fails();
    scratch.publish(&format!("{rebase} --reason Rescaled")).succeeds();
    scratch.prices_to("2021-03-08").publish("TR").succeeds().says("published 1 new value and restated 0");
    assert_eq!(lines(&scratch.history("--from 2021-03-03")), lines(&scratch.values(rebase)));
    scratch.replay().succeeds();
}

#[test]
fn a_folder_that_keeps_only_recent_months_goes_on_from_the_ledger() {
    let scratch = market("2021-09-10");
    scratch.publish("TR").succeeds();
    for (first, last) in [("2021-04-01", "2021-09-13"), ("2021-04-02", "2021-09-14")] {
        scratch.write("data/prices.csv", prices(first, last));
        scratch.publish("TR").succeeds().says("published 1 new value and restated 0");
    }
    assert_eq!(lines(&scratch.history("")), lines(&market("2021-09-14").values("TR")));
    scratch.replay().succeeds();
}

#[test]
fn a_correction_too_small_to_restate_is_still_carried_on() {
    let scratch = market("2021-09-10");
    scratch.write("indices/ROUGH.yaml", "code: ROUGH\nextends: TR\nrounding: { value: 0 }\n");
    scratch.publish("ROUGH").succeeds();
    scratch.write("data/cashflows.csv", scratch.read("data/cashflows.csv").replacen(",40,", ",40.02,", 1));
    scratch.prices_to("2021-09-13").publish("ROUGH --reason Coupon").succeeds();
    let run = scratch.prices_to("2021-09-14").values("ROUGH --from 2021-09-14 --decimals 12");
    scratch.write("data/prices.csv", prices("2021-04-01", "2021-09-14"));
    scratch.publish("ROUGH").succeeds().says("published 1 new value and restated 0");
    let sql = "SELECT exact FROM figures WHERE time = '2021-09-14'";
    let exact: String = scratch.database().query_row(sql, [], |row| row.get(0)).unwrap();
    assert_near(exact.parse().unwrap(), number(&run[0], "value"), 1e-11);
    scratch.replay().succeeds();
}

#[test]
fn volatility_and_curves_are_published_too() {
    let options = folder();
    let mut curve = Market::warm(EVE, &NORMAL, &[]);
    write_tables(&options, "SMI", &[("2024-03-28T12:00:00+01:00", 0.2)]);
    curve.round(DAY, 0, &LADDER, &NORMAL);
    for (scratch, code) in [(&options, "VSMI"), (curve.written(), "ZCYC")] {
        scratch.publish(code).succeeds();
        scratch.publish(code).succeeds().says("nothing new");
        assert_eq!(lines(&scratch.history("")), lines(&scratch.values(code)));
        scratch.replay().succeeds();
    }
}

#[test]
fn a_failed_calculation_records_nothing() {
    let scratch = market("2021-03-05");
    scratch.publish("TR").succeeds();
    let before = scratch.ledger();
    scratch.prices_to("2021-03-08").publish("TR VSMI").fails();
    assert!(scratch.ledger() == before);
}

#[test]
fn the_output_cannot_replace_the_ledger() {
    let scratch = market("2021-03-05");
    scratch.publish("TR").succeeds();
    for command in ["publish TR --data data", "stream TR --data data", "history"] {
        scratch.run(&format!("{command} --ledger L --output ./L")).fails().says("the ledger itself");
    }
}

#[test]
fn a_gap_before_the_first_date_is_told() {
    let scratch = market("2021-03-05");
    assert!(!scratch.publish("PX --from 2021-03-01 --to 2021-03-01").succeeds().stderr.contains("gap"));
    scratch
        .publish("PX --from 2021-03-04")
        .succeeds()
        .says("a gap of 2 values before --from, beginning with PX on 2021-03-02");
}
