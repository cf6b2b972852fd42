//! `validate`: warnings of what is valid but probably not meant.

use super::office::{column, edited, json, office, parsed, row, rows, shipped};
use crate::support::Scratch;

fn bucket(scratch: &Scratch, code: &str, limits: &str, more: &str) {
    let rule = format!("eligibility: {{ duration: {{ field: duration, {limits} }} }}");
    scratch.write(
        &format!("indices/{code}.yaml"),
        format!("code: {code}\nname: A bucket\nextends: house\n{rule}\n{more}"),
    );
}

#[test]
fn the_shipped_government_overlap_is_found_and_acknowledged() {
    let scratch = Scratch::new();
    let message = "overlap between RUGBITR1Y and RUGBITR3Y: a duration of exactly 1 is in both";
    scratch.run("validate --strict --all-warnings").succeeds().says(&format!("acknowledged warning: {message}"));
    assert_eq!(row(&json(&scratch, "validate")["acknowledged"], "id", "overlap-RUGBITR1Y")["message"], message);

    let bare = edited(&shipped("bonds/government/RUGBITR3Y.yaml"), "acknowledge:", "#");
    scratch.write("indices/RUGBITR3Y.yaml", bare);
    scratch
        .run("validate --strict")
        .fails()
        .says("indices/RUGBITR3Y.yaml:10")
        .says("acknowledge: { overlap-RUGBITR1Y:");
    assert_eq!(column(&json(&scratch, "validate")["warnings"], "message"), [message]);
}

#[test]
fn gaps_and_overlaps_between_siblings() {
    for (lower, upper, warning) in [
        ("below: 3", "at_least: 3", None),
        ("at_most: 3", "above: 3", None),
        ("below: 3", "above: 3", Some("gap between LOW and HIGH: a duration of exactly 3 is in neither")),
        ("below: 2", "at_least: 3", Some("a duration of at least 2 and below 3 is in neither")),
        ("at_most: 4", "above: 3", Some("a duration of above 3 and at most 4 is in both")),
    ] {
        let scratch = office();
        bucket(&scratch, "LOW", &format!("above: 1, {lower}"), "");
        bucket(&scratch, "HIGH", upper, "");
        match warning {
            Some(warning) => scratch.run("validate --strict").fails().says(warning),
            None => scratch.run("validate --strict").succeeds(),
        };
    }
}

#[test]
fn either_sibling_can_acknowledge() {
    for (low, high) in [("acknowledge: { gap-HIGH: Meant }", ""), ("", "acknowledge: { gap-LOW: Meant }")] {
        let scratch = office();
        bucket(&scratch, "LOW", "above: 1, below: 2", low);
        bucket(&scratch, "HIGH", "above: 3", high);
        scratch.run("validate --strict --all-warnings").succeeds().says("is in neither (Meant)");
    }
}

#[test]
fn rules_that_can_never_pass() {
    for (parent, rules, cause) in [
        (
            "PRICE",
            "eligibility: { odd: { field: duration, below: 1 } }",
            "rule `duration` wants duration to be above 1",
        ),
        (
            "TOTAL",
            "eligibility: { odd: { field: quote_presence, at_least: 30 } }",
            "quote_presence is never at least 30",
        ),
        ("VSMI", "variance: { series: { eligibility: { odd: { field: calendar_days, below: 2 } } } }", "rule `term`"),
        ("ZCYC", "eligibility: { odd: { field: currency, equals: USD } }", "rule `currency`"),
    ] {
        let scratch = office();
        let text = format!("code: ODD\nname: Odd\nextends: {parent}\n{rules}\n");
        scratch.write("indices/ODD.yaml", &text);
        scratch.run("validate").succeeds().says("rule `odd` can never pass").says(cause).says("ODD.yaml:4");
        scratch.write("indices/ODD.yaml", text + "acknowledge: { never-odd: Suspended }\n");
        let result = json(&scratch, "validate --strict");
        assert_eq!(row(&result["acknowledged"], "id", "never-odd")["reason"], "Suspended");
    }
}

#[test]
fn an_error_is_json_too() {
    let scratch = office();
    bucket(&scratch, "LOW", "at_leest: 1", "");
    let result = parsed(scratch.run("validate --format json").fails());
    assert_eq!(result["valid"], false);
    assert!(rows(&result["errors"])[0].to_string().contains("at_least"), "{result:#}");
}
