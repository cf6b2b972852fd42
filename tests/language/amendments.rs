//! Dated changes inside a definition.

use serde_json::Value;

use crate::families::bond::case::Case;

fn amended(change: &str) -> Case {
    let case = Case::of("A B", "").bond("C", "score=2").quote("C", "2021-03-10", "price=130");
    let amendments = format!("amendments:\n  - effective: 2021-04-01\n    reason: A test\n    {change}");
    case.quote("C", "2021-04-12", "price=163").index("RGBI", &amendments)
}

const RULE: &str = "eligibility: { score: { field: score, below: 2 } }";

#[test]
fn a_rule_applies_from_the_next_review_and_leaves_history_alone() {
    let values = amended(RULE).build().run("X");
    assert_eq!([values.list("2021-05-31"), values.list("2021-06-01")], ["A B C", "A B"]);
    values.is("2021-03-31", 110.0).is("2021-06-01", 121.0);
}

#[test]
fn a_change_to_the_formula_applies_on_its_date() {
    let values = amended("formula: { step: { script: 'step.level * step.growth + 1' } }").build().run("X");
    values.is("2021-03-31", 110.0).is("2021-04-01", 111.0);
}

#[test]
fn a_change_of_price_source_makes_no_jump() {
    let values = amended("pricing: { script: 'quote.price - 10' }").build().run("X");
    values.is("2021-04-01", 110.0).is("2021-04-12", 110.0 * 333.0 / 300.0);
}

#[test]
fn a_new_schedule_applies_to_reviews_from_its_date() {
    let case = amended("review: { months: [3, 4] }").bond("D", "from=2021-03-01");
    let values = case.build().run("X");
    assert_eq!([values.list("2021-04-30"), values.list("2021-05-03")], ["A B C", "A B C D"]);
}

#[test]
fn show_at_prints_the_rules_then_in_force() {
    let market = amended(RULE).build();
    let has_rule = |at: &str| {
        let shown = market.0.run(&format!("show X --format json {at}")).succeeds().stdout;
        serde_json::from_str::<Value>(&shown).unwrap()["eligibility"].get("score").is_some()
    };
    assert_eq!(["--at 2021-03-31", "--at 2021-04-01", ""].map(has_rule), [false, true, true]);
}
