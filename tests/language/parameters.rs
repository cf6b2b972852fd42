//! Templates with parameters.

use crate::families::bond::case::Case;
use crate::support::Scratch;

const TEMPLATE: &str = "template: t\nextends: RGBI\nparameters:\n  years: { type: number }\n  cap: { type: number, default: null }\n\
    eligibility:\n  long: { script: 'bond.term > $years' }\nweighting: { caps: { issuer: { per: issuer, max: $cap } } }\n";

fn with(values: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch
        .write("indices/t.yaml", TEMPLATE)
        .write("indices/X.yaml", format!("code: X\nextends: t\nwith: {{ {values} }}\n"));
    scratch
}

#[test]
fn the_nearest_value_is_filled_in_and_an_unset_one_leaves_its_entry_out() {
    let scratch = with("years: 3");
    assert!(!scratch.run("show X").succeeds().prints("bond.term > 3").stdout.contains("max:"));
    scratch
        .write("indices/Y.yaml", "code: Y\nextends: X\nwith: { years: 5, cap: 0.2 }")
        .run("show Y")
        .prints("bond.term > 5")
        .prints("max: 0.2");
}

#[test]
fn a_faulty_value_is_reported_where_it_is_written() {
    for (values, cause, line) in [
        ("", "`years` is not set", 2),
        ("years: long", "takes a number", 3),
        ("years: 1, cpa: 1", "did you mean `cap`", 3),
        ("years: 1, cap: 20", "at most 1", 3),
    ] {
        with(values).run("validate").fails().says(cause).says(&format!("X.yaml:{line}"));
    }
}

#[test]
fn a_value_in_a_hook_is_a_value_whatever_it_holds() {
    let case = Case::of("A B", "").bond("C", r#"issuer=O'Neil\&Co"#).bond("D", "volume=3000000");
    for (kind, script, value, list) in [
        ("text", r#"bond.issuer == "$p""#, r"O'Neil\&Co", "C"),
        ("text", r#"bond.issuer != "$p""#, r#"'a" && bond.issuer != "b'"#, "A B C D"),
        ("text", "bond.issuer == $p", "b", "B"),
        ("number", "bond.volume -$p > 2500000", "-1", "D"),
        ("list", "bond.issuer in $p", "[a, d]", "A D"),
    ] {
        let settings = format!(
            "parameters: {{ p: {{ type: {kind} }} }}\nwith:\n  p: {value}\neligibility: {{ own: {{ script: '{script}' }} }}"
        );
        assert_eq!(case.clone().index("RGBI", &settings).build().review("X").list(), list, "{script}");
    }
}

#[test]
fn a_misspelt_name_is_not_taken_for_text() {
    let scratch = with("years: 3");
    scratch.run("validate --strict").succeeds();
    scratch.write(
        "indices/t.yaml",
        TEMPLATE.replace("{ script: 'bond.term > $years' }", "{ field: sector, equals: $yaers }"),
    );
    scratch.run("validate").fails().says("did you mean `$years`").says("t.yaml:7");
}

#[test]
fn a_long_value_cannot_be_repeated_without_limit() {
    let parameter = format!("parameters: {{ p: {{ type: text, default: {} }} }}", "a".repeat(100_000));
    for repeats in [format!("note: '{}'", "$p ".repeat(30_000)), format!("columns: [{}]", "$p, ".repeat(20_000))] {
        let scratch = Scratch::new();
        scratch.write("indices/X.yaml", format!("code: X\nextends: RGBI\n{parameter}\n{repeats}"));
        scratch.run("validate").fails().says("4 MiB").says("X.yaml:4");
    }
}
