//! What a user reads after a mistake.

use crate::families::bond::case::Case;
use crate::support::Scratch;

fn assert_message(name: &str, message: &str) {
    insta::with_settings!({ snapshot_path => "messages", prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, message);
    });
}

fn faults(files: &[&str]) -> String {
    let scratch = Scratch::new();
    for (name, text) in ('a'..).zip(files) {
        scratch.write(&format!("indices/{name}.yaml"), text);
    }
    scratch.run("validate").fails().stderr
}

#[test]
fn every_fault_of_a_file_is_reported_in_one_pass() {
    let file = "code: X\nextends: RGBI\nfrequncy: real_time\ncurrency: RUB\ncurrency: USD\neligibility:\n  \
        a: { field: rating, at_least: BBB* }\n  b: { field: duration, above: 3, at_most: 1 }\n  \
        c: { field: duraton, above: 1 }\n  d: { script: 'bond.yeild > 1' }\n  trading_day: null\n\
        formula: { kind: total }\n";
    assert_message("one_pass", &faults(&[file]));
}

#[test]
fn a_cycle_and_a_code_used_twice() {
    let files =
        ["code: A\nextends: B\n", "code: B\nextends: A\n", "code: C\nextends: RGBI\n", "code: C\nextends: RGBJ\n"];
    assert_message("cycle_and_code_twice", &faults(&files));
}

#[test]
fn a_byte_order_mark_and_crlf_do_not_shift_positions() {
    assert_message("bom_and_crlf", &faults(&["\u{feff}code: X\r\nextends: RGBI\r\nminimum: { count: two }\r\n"]));
}

#[test]
fn aliases_cannot_grow_without_limit() {
    let levels: String =
        (1..9).map(|at| format!("k{at}: &k{at} [{}]\n", vec![format!("*k{}", at - 1); 9].join(", "))).collect();
    assert_message("alias_bomb", &faults(&[&format!("code: X\nk0: &k0 [x]\n{levels}")]));
}

#[test]
fn long_decimals_are_exact_and_oversized_ones_refused() {
    let rule = |limit: &str| format!("eligibility: {{ a: {{ field: score, at_least: {limit} }} }}");
    let case = Case::of("A", "score=1.00000000000000000001").bond("B", "score=1");
    assert_eq!(case.index("RGBI", &rule("1.00000000000000000001")).build().review("X").list(), "A");
    let file = "code: X\nextends: RGBI\ninception: { date: 2021-03-01, value: 1000000000000000000000000000000000.5 }\n";
    assert_message("long_decimal", &faults(&[file]));
}

#[test]
fn faulty_hooks_are_found_at_load() {
    let scripts = [
        "bond.term >",
        "sleep(10)",
        "bnd.term > 1",
        "bond.rating > \"BBBB\"",
        "eval(\"true\")",
        "switch bond.score { 1 => true }",
    ];
    let rules: String =
        scripts.iter().enumerate().map(|(at, script)| format!("  r{at}: {{ script: '{script}' }}\n")).collect();
    let file = format!("code: X\nextends: RGBI\neligibility:\n{rules}  file: {{ script: absent.rhai }}\n");
    assert_message("hooks_at_load", &faults(&[&file]));
}

#[test]
fn traps_in_hooks_are_errors_that_name_the_bond() {
    for (name, script) in [
        ("hook_missing_value", "bond.score > 0"),
        ("hook_mismatched_types", "bond.industry != 1"),
        ("hook_endless_loop", "loop {}"),
        ("hook_endless_recursion", "fn f(x) { f(x) } f(1)"),
        ("hook_wrong_result", "3 / 2"),
        ("hook_division_by_zero", "1 / 0 > 1"),
    ] {
        let market = Case::of("A", "")
            .bond("B", "score=")
            .index("RGBI", &format!("eligibility:\n  mine: {{ script: '{script}' }}"));
        assert_message(name, &market.build().attempt("X").fails().says("for bond ").stderr);
    }
}
