//! The decisions table, its limits, and the warnings that call for a decision.

use crate::families::bond::case::Case;

/// A, B and C pass the rules; P, Q and R are never quoted.
fn market() -> Case {
    ["P", "Q", "R"].iter().fold(Case::of("A B C P Q R", ""), |case, id| case.always(id, "quote_presence=0"))
}

#[test]
fn a_removal_applies_from_its_date_and_lapses_at_the_next_list() {
    let case = market().quote("A", "2021-03-31", "price=70").quote("A", "2021-04-01", "price=10");
    let values = case.quote("B", "2021-04-01", "price=104").decision("2021-04-01,RGBI,exclude,A").build().run("RGBI");
    values.is("2021-03-31", 90.0).is("2021-04-01", 90.0 * 1.02).is("2021-06-01", 90.0 * 1.02);
    assert_eq!([values.list("2021-05-31"), values.list("2021-06-01")], ["B C", "A B C"]);
}

#[test]
fn until_ends_a_decision_early_or_carries_it_past_a_review() {
    let case =
        market().decision("2021-03-10,RGBI,exclude,A,,2021-03-12").decision("2021-04-01,RGBI,exclude,B,,2021-06-10");
    let values = case.build().run("RGBI");
    let lists = ["2021-03-12", "2021-03-15", "2021-06-10", "2021-06-11"].map(|day| values.list(day));
    assert_eq!(lists, ["B C", "A B C", "A C", "A B C"]);
}

#[test]
fn a_decision_binds_only_the_index_it_names() {
    let values = market().decision("2021-04-01,RGBI,exclude,A").build().run("RGBI RGBI-tr");
    let counts: Vec<_> =
        values.rows.iter().filter(|row| row["time"] == "2021-04-01").map(|row| &row["constituents"]).collect();
    assert_eq!(counts, ["2", "3"]);
}

#[test]
fn a_replacement_enters_at_the_close_before() {
    let case = market().quote("P", "2021-03-31", "price=50").quote("P", "2021-04-01", "price=55");
    case.decision("2021-04-01,RGBI,replace,A,P").build().run("RGBI").is("2021-03-31", 100.0).is("2021-04-01", 102.0);
}

#[test]
fn a_set_volume_changes_the_weight_and_not_the_level() {
    let case = market().decision("2021-04-01,RGBI,set_volume,A,6000000").quote("A", "2021-04-02", "price=110");
    case.build().run("RGBI").is("2021-04-01", 100.0).is("2021-04-02", 106.0);
}

#[test]
fn a_decision_that_changes_no_constituent_does_not_reweigh() {
    let case = Case::of("A B C D", "")
        .flow("D,2021-03-10,principal,1000,,2021-03-01")
        .index("RGBI", "weighting: { scheme: equal }");
    let case = case.decision("2021-03-15,X,exclude,C").quote("A", "2021-03-22", "price=150");
    let values = case.decision("2021-04-01,X,set_volume,B,1000000").build().run("X");
    assert_eq!(values.constituent("2021-04-01", "A", "volume"), 2e6);
}

#[test]
fn experts_may_add_two_bonds_but_not_three() {
    let case = market().bond("B", "from=2021-01-01 in_default=true").bond("C", "from=2021-01-01 in_default=true");
    let case = case.decision("2021-02-15,RGBI,include,P").decision("2021-02-15,RGBI,include,Q");
    let review = case.build().review("RGBI");
    assert_eq!(review.explains("P", "by Committee to include P: Expert advice").list(), "A P Q");
    case.decision("2021-02-15,RGBI,include,R")
        .build()
        .attempt("RGBI")
        .fails()
        .says("at most 2 may be added (clause 3.1.8)");
}

#[test]
fn a_needless_addition_gives_a_warning() {
    market()
        .decision("2021-03-01,RGBI,include,P")
        .build()
        .attempt("RGBI")
        .succeeds()
        .says("fewer than 2 (clause 3.1.8)");
}

#[test]
fn inclusions_by_the_inception_are_the_initial_list() {
    let case =
        market().index("RGBI", "inception: { date: 2021-01-11, value: 100 }").quote("P", "2021-01-12", "price=106");
    let case = ["P", "Q", "R"].iter().fold(case, |case, id| case.decision(&format!("2021-01-11,X,include,{id}")));
    let values = case.build().run_with("X");
    assert_eq!([values.list("2021-02-26"), values.list("2021-03-01")], ["P Q R", "A B C"]);
    values.is("2021-01-12", 102.0).is("2021-03-01", 102.0);
}

#[test]
fn inclusions_that_stand_in_for_a_review_give_a_warning() {
    let market = market().decision("2021-01-11,RGBI,include,P").decision("2021-01-11,RGBI,include,Q").build();
    market.command("run RGBI --from 2021-01-11 --rebase 100").succeeds().says("decisions are the whole list");
}

#[test]
fn faulty_decisions_are_reported() {
    let attempt = |row: &str| market().bond("N", "").always("N", "price=").decision(row).build().attempt("RGBI");
    attempt("2021-04-01,RGBI,replace,P,Q").fails().says("P is not a constituent");
    attempt("2021-04-01,RGBI,replace,A,A").fails().says("is the one that leaves");
    attempt("2021-04-01,RGBI,replace,A,B").succeeds().says("B is a constituent already");
    attempt("2021-04-01,RGBI,include,N").fails().says("has no price by 2021-03-31");
    attempt("2021-04-01,RGBI,set_volume,A").fails().says("needs a `value`");
    attempt("2021-04-01,RGBJ,exclude,A").succeeds().says("did you mean `RGBI`?");
}

#[test]
fn a_decision_needs_a_reason_and_an_author() {
    let table = "date,index,action,id,reason,author\n2021-04-01,RGBI,exclude,A,,Me\n2021-04-01,RGBI,exclude,B,Why,\n";
    market().file("data/decisions.csv", table).build().attempt("RGBI").fails().says("`reason`").says("`author`");
}

#[test]
fn events_between_reviews_warn_with_their_clause_and_change_nothing() {
    let case = Case::of("A B C D", "sector=corporate").rated("a b c d", "BB").rating("2021-04-05,b,S&P,CCC");
    let case = case
        .bond("A", "from=2021-04-01 listing_level=")
        .bond("Z", "issuer=c")
        .bond("Z", "from=2021-04-07 in_default=true");
    let market = case.rating("2021-04-05,d,S&P,B-").build();
    let outcome = market.attempt("MCXCBITR").succeeds().says("delisting of constituent A by 2021-04-01 (clause 4.4)");
    let outcome = outcome
        .says("downgrade of constituent B by 2021-04-05 (clause 4.5)")
        .says("default of constituent C by 2021-04-07 (clause 4.6)");
    assert!(!outcome.stderr.contains("constituent D"));
    assert_eq!(market.run("MCXCBITR").list("2021-05-31"), "A B C D");
}

#[test]
fn a_later_review_shows_a_decision_of_the_quarter() {
    let review = market().decision("2021-04-01,RGBI,replace,A,P").build().review_on("RGBI", "2021-04-01");
    assert_eq!(review.explains("A", "replace A with P").explains("P", "Expert advice").list(), "B C P");
}

#[test]
fn a_constituent_whose_prices_stop_is_told_once() {
    let case = Case::of("A B C", "").quote("B", "2021-03-03", "price=").quote("C", "2021-03-03", "price=").quote(
        "C",
        "2021-03-09",
        "price=100",
    );
    let market = case
        .until("2021-04-30")
        .index("RGBI", "decisions: { watch: { silence: { days_without_price: 5, clause: 9 } } }")
        .build();
    let told = market
        .attempt("X")
        .succeeds()
        .says("silence of constituent B by 2021-03-09 (clause 9): it has had no price since 2021-03-02");
    assert_eq!(told.stderr.matches("silence of").count(), 1);
}
