//! What is valid, but is pointed out.

use crate::families::bond::case::Case;
use crate::support::Scratch;

const AMENDED: &str = "amendments:\n  - { effective: 2021-02-20, reason: Larger, eligibility: { size: { field: volume, above: 2000000 }, listed: null } }";

#[test]
fn validate_points_out_what_rarely_is_meant() {
    for (settings, warning) in [
        ("extends: FEE\nformula: { step: { script: step.level } }", "replaces that of FEE"),
        ("extends: RGBI\nselection: { top: { count: 5, by: yield, buffer: 2 } }", "even the best newcomer stays out"),
        (&format!("extends: RGBI\n{AMENDED}"), "until the review around 2021-05-15"),
        (
            "extends: RGBI\neligibility: { currency: null }\nweighting: { scheme: script, script: bond.market_value }",
            "`converted_market_value`",
        ),
    ] {
        let scratch = Scratch::new();
        scratch.write("indices/FEE.yaml", "code: FEE\nextends: RGBI\nformula: { step: { script: step.level * 0.99 } }");
        scratch.write("indices/X.yaml", format!("code: X\n{settings}")).run("validate").succeeds().says(warning);
    }
    assert_eq!(Scratch::new().run("validate --strict").succeeds().says("acknowledged").stderr.lines().count(), 1);
}

#[test]
fn what_show_prints_gives_the_same_history() {
    let market = Case::of("A", "")
        .bond("B", "volume=3000000")
        .bond("C", "volume=4000000")
        .quote("A", "2021-04-01", "price=90")
        .index("RGBI", AMENDED)
        .build();
    let before = market.run("X");
    market.0.run("show X --at 2021-03-01").prints("only from the next review");
    market.0.write("indices/X.yaml", market.0.run("show X").stdout);
    assert_eq!(
        (before.list("2021-04-01"), before.list("2021-06-01"), before.rows),
        ("A B C".into(), "B C".into(), market.run("X").rows)
    );
}

#[test]
fn a_value_in_another_case_and_ratings_on_another_ladder_are_named() {
    let case = Case::of("A B", "").index("RGBI", "eligibility: { banks: { field: industry, in: [Bank] } }");
    case.build().attempt("X").says("`Bank`, which no bond has, but some have `bank`");
    Case::of("A B", "sector=corporate")
        .rating("2020-01-01,a,ACRA,AAA(RU)")
        .build()
        .attempt("MCXCBITR")
        .says("on another ladder");
    let compared = "fields: { n: { rating: { ladder: russian } } }\neligibility: { r: { field: n, at_least: BBB } }";
    Case::of("A", "").index("RGBI", compared).build().0.run("validate").fails().says("on this field's ladder");
}

#[test]
fn no_library_function_keeps_a_hook_running() {
    for script in [
        r#"let s = "a"; s.pad(5, ""); true"#,
        "for i in range(0, 1, 0) {} true",
        "let a = []; a.pad(9999, 1); loop { a.contains(2); }",
    ] {
        Case::of("A", "")
            .index("RGBI", &format!("eligibility: {{ odd: {{ script: '{script}' }} }}"))
            .build()
            .attempt("X")
            .fails()
            .says("the hook");
    }
}
