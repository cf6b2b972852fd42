//! One per group, top N, tie-breaks and buffers.

use crate::families::bond::case::Case;

fn scored(scores: &[(&str, &str)]) -> Case {
    scores.iter().fold(Case::default(), |case, (id, terms)| case.bond(id, &format!("score={terms}")))
}

/// The lists from March and from June.
fn lists(case: Case, settings: &str) -> [String; 2] {
    let market = case.index("RGBI", settings).build();
    let values = market.run("X");
    assert_eq!(market.review_on("X", "2021-05-17").list(), values.list("2021-06-01"));
    [values.list("2021-03-01"), values.list("2021-06-01")]
}

#[test]
fn ties_fall_to_the_stated_field_and_then_to_the_lowest_id() {
    let case = scored(&[("A", "5"), ("B", "1"), ("C", "1"), ("D", "1 volume=3000000")]);
    let top = "selection: { top: { count: 2, by: score, keep: lowest, ties: [{ by: volume }] } }";
    assert_eq!(case.index("RGBI", top).build().review("X").explains("C", "ranks 3 of 4").list(), "B D");
}

#[test]
fn a_constituent_stays_within_the_buffer_of_places_and_no_further() {
    let case = scored(&[("A", "9"), ("B", "8"), ("C", "2"), ("D", "1")]).bond("C", "from=2021-04-01 score=20");
    let top = "selection: { top: { count: 2, by: score, buffer: 1 } }";
    assert_eq!(lists(case.clone(), top), ["A B", "A B"]);
    assert_eq!(lists(case.bond("D", "from=2021-04-01 score=10"), top), ["A B", "A C"]);
}

#[test]
fn a_groups_constituent_stays_unless_a_rival_leads_by_more_than_the_buffer() {
    let case = scored(&[("A", "5 issuer=x"), ("B", "4 issuer=x"), ("C", "5 issuer=y"), ("D", "4 issuer=y")]);
    let case = case.bond("B", "from=2021-04-01 score=6").bond("D", "from=2021-04-01 score=6.1");
    assert_eq!(lists(case, "selection: { one_per: { group: issuer, by: score, buffer: 1 } }"), ["A C", "A D"]);
}

#[test]
fn a_rule_may_be_looser_for_members() {
    let case = scored(&[("A", "5"), ("B", "5"), ("C", "5"), ("D", "4")]);
    let case = case.bond("B", "from=2021-04-01 score=4").bond("C", "from=2021-04-01 score=3");
    let rule = "eligibility: { score: { field: score, at_least: 5, for_members: { at_least: 4 } } }";
    assert_eq!(lists(case, rule), ["A B C", "A B"]);
}

#[test]
fn a_missing_score_is_an_error_that_names_the_bond() {
    let market = scored(&[("A", "1"), ("B", "")]).index("RGBI", "selection: { top: { count: 2, by: score } }").build();
    market.attempt("X").fails().says("for bond B").says("missing");
}
