//! Templates with parameters.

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
