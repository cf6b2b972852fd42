//! Nothing is published unseen: restatements, mistyped prices, missing days and shortened folders.

use super::operator::Operator;
use crate::engine::market::*;
use crate::families::bond::case::Case;
use crate::support::{Scratch, real_data, repository};

#[test]
fn accepting_a_check_is_no_consent_to_a_restatement() {
    let scratch = market("2021-03-05");
    scratch.publish("TR").succeeds();
    scratch.write("data/prices.csv", prices(FIRST, "2021-03-05") + "2021-03-08,C,70\n").correct("2021-03-03");
    let held = scratch.publish("TR").fails().says("`coverage`").says("would also restate 1 published value");
    assert!(held.stdout.contains("would be restated") && !held.stdout.contains("2021-03-08"));
    scratch.run("publish TR --data data --ledger L").fails().prints("held back");

    let before = scratch.ledger();
    scratch.publish("TR --accept coverage --reason Thin").fails().says("--restate");
    assert!(scratch.ledger() == before);
    scratch.publish("TR --accept coverage --reason Thin --restate Late").succeeds().says("restated 1");
    let entry = scratch.history("--entries").pop().unwrap();
    assert_eq!([&entry["reason"], &entry["accepted"]], ["Late", "coverage TR 2021-03-08 (Thin)"]);
    scratch.replay().succeeds();
}

#[test]
fn a_restated_day_is_checked_but_not_the_days_that_it_only_carries_along() {
    let scratch = market("2021-03-05");
    scratch.publish("TR").succeeds();
    scratch.write("data/prices.csv", prices(FIRST, "2021-03-04") + "2021-03-05,A,50\n2021-03-05,B,40\n");
    scratch.publish("TR --restate Halved").fails().says("2021-03-05 fails the check `move`");
    scratch.publish("TR --restate Halved --accept move --reason True").succeeds();

    // A new starting level moves every value alike, and the fall is not asked about again.
    let definition = scratch.read("indices/TR.yaml");
    scratch
        .write("indices/TR.yaml", definition.replace("value: 100", "value: 101"))
        .publish("TR --restate Base")
        .succeeds();
    scratch.write("indices/TR.yaml", definition.replace("value: 100", "value: 1000"));
    scratch.publish("TR --restate Base").fails().says("its restatement goes from 101");
}

#[test]
fn the_checks_of_the_index_underneath_hold_a_derived_one_back() {
    let scratch = market("2021-03-05");
    for (code, under) in [("NET", "TR"), ("TOP", "NET")] {
        let text = format!(
            "code: {code}\nextends: decrement\ninception: {{ date: {START}, value: 100 }}\nwith: {{ index: {under}, rate: 0 }}"
        );
        scratch.write(&format!("indices/{code}.yaml"), text);
    }
    scratch.publish("TOP").succeeds();
    scratch.write("data/prices.csv", prices(FIRST, "2021-03-05") + "2021-03-08,A,101.5\n2021-03-08,B,60.5\n");
    scratch.publish("TOP").fails().says("TOP: TR: 2021-03-08 fails the check `outlier`");
    scratch.publish("TOP --accept outlier --reason Default").succeeds();
    scratch.replay().succeeds();
}

#[test]
fn one_price_is_an_outlier_and_a_falling_market_is_not() {
    for (prices, is_held) in [
        ([100.1, 99.9, 100.0, 100.2, 69.9], true),
        ([100.1, 130.0, 100.0, 100.2, 69.9], true),
        ([85.0, 85.2, 84.7, 85.1, 100.0], true),
        ([85.0, 85.2, 84.7, 85.1, 84.0], false),
        // In a crash, long bonds fall much further than short ones.
        ([98.0, 93.0, 87.0, 80.0, 72.0], false),
        ([100.1, 99.9, 100.0, 100.2, 92.0], false),
    ] {
        let quote = |case: Case, (id, price)| case.quote(id, "2021-03-02", &format!("price={price}"));
        let case =
            Case::of("A B C D E", "").until("2021-03-02").index("RGBI", "inception: { date: 2021-02-26, value: 100 }");
        let scratch = ["A", "B", "C", "D", "E"].into_iter().zip(prices).fold(case, quote).build().0;
        scratch.publish("X --to 2021-03-01").succeeds();
        let outcome = scratch.publish("X");
        drop(if is_held { outcome.fails().says("`outlier`").says("E goes from 100 to") } else { outcome.succeeds() });
    }
}

#[test]
#[ignore = "reads real market data"]
fn no_real_price_of_a_government_bond_is_an_outlier() {
    let scratch = Scratch::new();
    scratch.copy(real_data("ofz-2026"), "data");
    let flags = "RGBI RGBI-tr --waive trading_days --waive quote_presence";
    scratch.publish(&format!("{flags} --to 2026-03-02")).succeeds();
    scratch.publish(flags).succeeds().prints("2026-04-23");
}

#[test]
fn a_stream_leaves_out_a_jump_until_another_trade_bears_it_out() {
    let scratch = market("2021-03-05");
    let usual = trade("2021-03-08T10:00:00", "A", 101.0, 10);
    let jump = |minute: u32| trade(&format!("2021-03-08T10:0{minute}:00"), "B", 50.0, 10);
    let alone = stream(&scratch, "TR", &(usual.clone() + &jump(1))).says("left out until another bears it out");
    assert_eq!(alone.stdout, stream(&scratch, "TR", &usual).stdout);

    let twice = streamed(&scratch, "TR", &[usual, jump(1), jump(2)].concat());
    assert!(twice.iter().all(|row| !row["time"].contains("10:01")));
    scratch.write("data/prices.csv", prices(FIRST, "2021-03-05") + "2021-03-08,A,101\n2021-03-08,B,50\n");
    assert_eq!(closes(&twice), lines(&scratch.values("TR --from 2021-03-08")));
}

#[test]
fn a_stream_follows_a_market_that_jumps_as_a_whole() {
    let scratch = Case::of("A B C D", "")
        .until("2021-03-05")
        .index("RGBI", "inception: { date: 2021-02-26, value: 100 }")
        .build()
        .0;
    let events = ["A", "B", "C", "D"].map(|id| trade("2021-03-08T10:00:00", id, 80.0, 1)).concat();
    assert_eq!(streamed(&scratch, "X", &events).pop().unwrap()["value"], "80.00");
}

#[test]
fn a_day_that_is_asked_for_must_be_in_the_ledger_in_the_end() {
    let scratch = market("2021-03-05");
    scratch.publish("PX TR --day 2021-03-08").fails().says("no value of 2021-03-08 for PX, TR");
    assert_eq!(scratch.history("TR").len(), 6);
    // A stream's close is not the published one.
    stream(&scratch, "TR --ledger L", &trades("2021-03-08", "2021-03-08").concat());
    scratch.publish("TR --day 2021-03-08").fails();
    for _ in 0..2 {
        scratch.prices_to("2021-03-08").publish("PX TR --day 2021-03-08").succeeds();
    }
}

#[test]
fn a_folder_that_drops_its_early_days_goes_on_from_the_published_lists() {
    // Entrants at the ask, a buffer, and an index over one that is not published itself.
    let codes = "BROAD WORLD HYCAP";
    for codes in [codes, "DECREMENT BLEND"] {
        let scratch = Scratch::new();
        scratch.copy(repository("examples/indices"), "indices").copy(repository("examples/market"), "data");
        let sparse = "--accept coverage --reason Sparse";
        let whole = scratch.values(codes);
        scratch.publish(&format!("{codes} --to 2021-03-31")).succeeds();
        let prices = scratch.read("data/prices.csv");
        for first in ["2021-01-18", "2021-02-16"] {
            let kept: String = prices.split_inclusive('\n').filter(|line| *line >= first).collect();
            scratch.write("data/prices.csv", kept).publish(&format!("{codes} {sparse}")).succeeds();
        }
        assert_eq!(lines(&scratch.history("--all")), lines(&whole));
        scratch.replay().succeeds();
    }
}

#[test]
fn a_derived_index_goes_on_rightly_or_not_at_all_wherever_the_folder_starts() {
    let scratch = Scratch::new();
    scratch.copy(repository("examples/indices"), "indices").copy(repository("examples/market"), "data");
    let buffered = "selection: { top: { count: 8, by: yield, buffer: 6, entry_rank: 2 } }";
    scratch.write("indices/TOP.yaml", format!("code: TOP\nextends: BROAD\n{buffered}"));
    let parts = "components: [{ index: TOP, weight: 0.5 }, { index: HYCAP, weight: 0.5 }]";
    let start = "rounding: { value: 8 }\ninception: { date: 2020-12-31, value: 100 }";
    scratch.write(
        "indices/MIX.yaml",
        format!("code: MIX\nextends: blend\n{start}\nwith: {{ {parts}, reset: quarterly }}"),
    );
    let target = "extends: volatility-target\nwith: { index: MIX, target: 0.01, interest: RATE }";
    scratch.write("indices/CALM.yaml", format!("code: CALM\n{target}\n{}", start.replace("2020-12-31", "2021-02-15")));
    let prices = scratch.read("data/prices.csv");
    for code in ["MIX", "CALM"] {
        scratch.write("data/prices.csv", &prices);
        let whole = scratch.values(code);
        scratch.run(&format!("publish {code} --to 2021-03-25 --data data --ledger {code}")).succeeds();
        let mut outcomes = Vec::new();
        for first in ["2020-12-29", "2020-12-31", "2021-01-04", "2021-02-19", "2021-03-10"] {
            let kept: String = prices.split_inclusive('\n').filter(|line| *line >= first).collect();
            scratch.write("data/prices.csv", kept).write("L", std::fs::read(scratch.path(code)).unwrap());
            let outcome = scratch.publish(&format!("{code} --accept coverage --reason Sparse"));
            let is_refused = outcome.stderr.contains("too late to go on from its value of 2021-03-25");
            assert!(is_refused || lines(&scratch.history("--all")) == lines(&whole), "{first}: {}", outcome.stderr);
            outcomes.push(is_refused);
        }
        assert_eq!([outcomes[0], outcomes[4]], [false, true], "{code}");
    }
}

#[test]
fn a_rebase_on_a_new_day_is_checked_against_the_last_published_value() {
    let scratch = market("2021-03-05");
    scratch.publish("TR").succeeds();
    let rebase = "TR --from 2021-03-08 --rebase 1000";
    scratch.prices_to("2021-03-09").publish(rebase).fails().says("the rebase takes it from 10");
    define(&scratch, "TR", "RGBI-tr", "publication: { approval: restatements }");
    let accepted = format!("{rebase} --accept move --reason Scale");
    scratch.publish(&accepted).fails().says("a rebase needs a second person's approval");
    define(&scratch, "TR", "RGBI-tr", "");
    scratch.publish(&accepted).succeeds().says("published 2 new values");
    scratch.prices_to("2021-03-10").publish(rebase).succeeds().says("published 1 new value");
}

#[test]
fn a_restatement_names_the_related_indices_that_it_leaves_alone() {
    let scratch = market("2021-03-05");
    let start = format!("inception: {{ date: {START}, value: 100 }}\nrounding: {{ value: 8 }}");
    scratch.write(
        "indices/NET.yaml",
        format!("code: NET\nextends: decrement\n{start}\nwith: {{ index: TR, rate: 0.01 }}"),
    );
    scratch.publish("TR NET PX").succeeds();
    scratch.correct("2021-03-03");
    scratch.publish("NET --restate Late --dry-run").says("NET changes, but TR would stay as published");
    scratch.publish("TR --restate Late --dry-run").says("TR changes, but NET would stay as published");
    assert!(!scratch.publish("TR NET --restate Late").succeeds().stderr.contains("would stay"));
}
