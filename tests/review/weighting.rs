//! Weighting schemes and caps.

use crate::families::bond::case::Case;
use crate::support::{assert_near, number};

#[test]
fn an_issuers_cap_keeps_the_proportions_of_its_bonds() {
    let case = Case::of("C", "")
        .bond("D", "volume=1000000")
        .bond("A", "issuer=x volume=9000000")
        .bond("B", "issuer=x volume=3000000");
    let review = case.index("RGBI", "weighting: { caps: { a: { per: issuer, max: 0.4 } } }").build().review("X");
    review.weighs("A", 0.3).weighs("B", 0.1).weighs("C", 0.4).weighs("D", 0.2);
}

#[test]
fn two_caps_hold_at_once_in_either_order() {
    let case = Case::of("B C", "")
        .bond("A", "volume=20000000")
        .bond("D", "industry=oil")
        .bond("E", "industry=gas volume=1000000");
    let [issue, industry] = ["a: { per: issue, max: 0.3 }", "b: { per: industry, max: 0.6 }"];
    for caps in [format!("{issue}, {industry}"), format!("{industry}, {issue}")] {
        let review = case.clone().index("RGBI", &format!("weighting: {{ caps: {{ {caps} }} }}")).build().review("X");
        // Banks get 60%, of which A has 30%; the other two share 40% as 2 to 1.
        review.weighs("A", 0.3).weighs("B", 0.15).weighs("D", 0.8 / 3.0).weighs("E", 0.4 / 3.0);
    }
}

#[test]
fn a_cap_that_can_just_be_met_gives_equal_weights() {
    let case = Case::of("A B", "").bond("C", "volume=7000000").bond("D", "volume=13");
    let review = case.index("RGBI", "weighting: { caps: { a: { per: issue, max: 0.25 } } }").build().review("X");
    review.weighs("A", 0.25).weighs("C", 0.25).weighs("D", 0.25);
}

#[test]
fn caps_that_contradict_each_other_are_an_error() {
    // Banks may have 50% and the one other bond 30%.
    let caps = "weighting: { caps: { a: { per: issue, max: 0.3 }, b: { per: industry, max: 0.5 } } }";
    let market = Case::of("A B C", "").bond("D", "industry=oil").index("RGBI", caps).build();
    market.attempt("X").fails().says("cannot be met together");
}

#[test]
fn a_reweighted_list_of_long_bonds_keeps_its_duration() {
    let case = Case::of("A", "volume=800000000").bond("B", "volume=800000001").always("A", "duration=9000 price=130");
    let values = case.always("B", "duration=11000").index("RGBI", "weighting: { scheme: equal }").build().run("X");
    assert_near(number(values.on("2021-03-01"), "duration"), 10_000.0, 1e-5);
}
