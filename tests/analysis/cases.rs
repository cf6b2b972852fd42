//! `test`: cases written in YAML.

use super::office::{HOUSE, column, edited, json, office, parsed, rows, shipped};
use crate::support::{Outcome, Scratch};

fn check(scratch: &Scratch, case: &str, flags: &str) -> Outcome {
    scratch.write("indices/own.test.yaml", format!("cases:\n  - {{ name: Mine, {case} }}\n"));
    scratch.run(&format!("test indices/own.test.yaml {flags}"))
}

fn of_total(rest: &str) -> String {
    format!("index: TOTAL, data_folder: ../bonds, {rest}")
}

#[test]
fn the_shipped_cases_pass_and_cover_every_family() {
    let outcomes = Scratch::new().csv("test");
    assert!(outcomes.iter().all(|outcome| outcome["passed"] == "true"));
    for family in ["aggregate", "corporate", "government", "municipal", "RUEURAIF", "RVI", "VSMI", "ZCYC"] {
        assert!(outcomes.iter().any(|outcome| outcome["file"].ends_with(&format!("{family}.test.yaml"))), "{family}");
    }
}

#[test]
fn a_changed_rule_fails_the_shipped_cases() {
    for (file, old, new, failure) in [
        ("bonds/government/RGBI.yaml", "above: 1", "above: 2", "MID is not in the list"),
        ("bonds/government/RGBI-tr.yaml", "kind: total_return", "kind: price", "is 100.555555"),
        ("volatility/VSMI.yaml", "days: 30", "days: 40", "not 16.773835"),
        ("curves/ZCYC.yaml", "growth: 1.6", "growth: 1.5", "not 9.105144"),
    ] {
        let scratch = Scratch::new();
        scratch.write("indices/changed.yaml", edited(&shipped(file), old, new));
        scratch.run("test").fails().prints("FAILED").prints(failure);
    }
}

#[test]
fn with_no_path_the_cases_beside_the_definitions_run() {
    let scratch = office();
    // MID is 3 x 1033.4 of 5300.2; the level is 100 x 5328.6 / 5306.8.
    let expect = "members: [QUIET, MID, LONG], weights: { MID: 0.5849 }, values: { 2021-03-01: 100.41 }";
    let case = of_total(&format!("review: 2021-02-15, expect: {{ {expect} }}"));
    check(&scratch, &case, "").succeeds().prints("1 passed, 0 failed");
    assert!(column(&json(&scratch, "test"), "case").contains(&"Mine"));
}

#[test]
fn a_failure_says_what_was_found() {
    let scratch = office();
    for (rest, failure) in [
        ("review: 2021-02-15, expect: { members: [MID, LONG] }", "QUIET is in the list"),
        (
            "review: 2021-02-15, expect: { members: [MID, LONG, QUIET, SHORT] }",
            "SHORT is not in the list: fails duration",
        ),
        ("review: 2021-02-15, expect: { weights: { MID: 0.58 } }", "the weight of MID is 0.5849"),
        ("expect: { values: { 2021-03-01: 100.42 } }", "the value at 2021-03-01 is 100.41"),
        ("expect: { values: { 2021-03-01: 100 } }", "the value at 2021-03-01 is 100.41"),
        ("expect: { values: { 2021-03-03: 100 } }", "is missing"),
        ("expect: { error: no prices }", "but there is none"),
        ("expect: {}", "the case expects nothing"),
        ("expect: { members: [MID] }", "need the date of a `review`"),
    ] {
        check(&scratch, &of_total(rest), "").fails().prints(failure).prints("0 passed, 1 failed");
        let outcomes = parsed(scratch.run("test indices --format json").fails());
        assert_eq!(outcomes[0]["passed"], false);
        assert!(rows(&outcomes[0]["failures"])[0].as_str().unwrap().contains(failure));
    }
}

#[test]
fn a_tolerance_bounds_the_error() {
    let scratch = office();
    check(&scratch, &of_total("tolerance: 0.42, expect: { values: { 2021-03-01: 100 } }"), "").succeeds();
    check(&scratch, &of_total("tolerance: 0.41, expect: { values: { 2021-03-01: 100 } }"), "").fails();
}

#[test]
fn mistakes_in_a_case_file_are_pointed_at() {
    let scratch = office();
    check(&scratch, &of_total("expect: { membrs: [MID] }"), "").fails().says("own.test.yaml:2").says("`members`");
    check(&scratch, "index: TOTL, expect: { members: [] }", "").fails().prints("did you mean `TOTAL`?");
    let stray = "index: TOTAL, data: { price: x }, expect: { values: { 2021-03-01: 1 } }";
    check(&scratch, stray, "").fails().prints("`prices`");
    scratch.run("test bonds").fails().says("no test cases found");
}

#[test]
fn a_snapshot_is_recorded_and_then_checked() {
    for (code, data, value, table, old, new) in [
        ("PRICE", "bonds", "100.38", "bonds/prices.csv", "LONG,59", "LONG,58"),
        ("TOTAL", "bonds", "100.41", "indices/house.yaml", HOUSE, &edited(HOUSE, "above: 1", "above: 1.5")),
        ("VSMI", "options", "16.77", "options/options.csv", "put,50", "put,55"),
        ("ZCYC", "curve", "9.36", "curve/curve.csv", "900", "901"),
    ] {
        let scratch = office();
        let case = format!("index: {code}, data_folder: ../{data}, expect: {{ snapshot: a.snap }}");
        check(&scratch, &case, "").fails().prints("there is no snapshot");
        check(&scratch, &case, "--record").succeeds();
        assert!(scratch.read("indices/a.snap").contains(value));
        check(&scratch, &case, "").succeeds();
        scratch.write(table, edited(&scratch.read(table), old, new));
        check(&scratch, &case, "").fails().prints("recorded:").prints("--record");
    }
}

#[test]
fn recording_does_not_overwrite_a_definition() {
    let scratch = office();
    check(&scratch, &of_total("expect: { snapshot: house.yaml }"), "--record").fails().prints("must end in `.snap`");
    assert_eq!(scratch.read("indices/house.yaml"), HOUSE);
}
