//! The exchange's rules that look beyond one bond's own row.

use crate::families::bond::case::Case;

#[test]
fn a_default_bars_all_the_issuers_bonds() {
    let review = Case::of("A B", "").bond("C", "in_default=true").bond("D", "issuer=c").build().review("RGBI");
    assert_eq!(review.explains("D", "3.1.1").list(), "A B");
}

#[test]
fn a_bond_that_has_lost_its_listing_is_out_and_one_that_never_had_a_level_is_not() {
    let case = Case::of("A C", "").bond("B", "listing_level=").bond("C", "from=2021-02-10 listing_level=");
    assert_eq!(case.build().review("RGBI").explains("C", "3.1").list(), "A B");
}

#[test]
fn an_addition_may_fail_only_the_rules_on_liquidity() {
    let adding = |case: Case| case.decision("2021-03-01,RGBI,include,B").build().attempt("RGBI").succeeds().stderr;
    assert!(!adding(Case::of("A B", "").always("B", "quote_presence=0")).contains("is added though"));
    let said = adding(Case::of("A", "").bond("B", "maturity_date=2021-12-01"));
    assert!(said.contains("B is added though it fails `duration`"), "{said}");
}

#[test]
fn the_limit_on_additions_binds_only_its_own_clause() {
    for (clause, is_allowed) in [("3.1.8", false), ("", false), ("4.8", true)] {
        let rows =
            ["B", "C", "D"].map(|id| format!("2021-03-01,RGBI,include,{id},Advice,Committee,{clause}\n")).concat();
        let case =
            Case::of("A", "").bond("B", "in_default=true").bond("C", "in_default=true").bond("D", "in_default=true");
        let outcome = case
            .file("data/decisions.csv", &format!("date,index,action,id,reason,author,clause\n{rows}"))
            .build()
            .attempt("RGBI");
        if is_allowed {
            outcome.succeeds()
        } else {
            outcome.fails().says("3.1.8")
        };
    }
}

#[test]
fn each_aggregate_follows_the_decisions_of_its_own_sources() {
    let market = Case::of("A B C", "")
        .rated("a", "BB")
        .decision("2021-03-01,RGBI,exclude,A")
        .decision("2021-03-01,RGBI-tr,exclude,B")
        .build();
    assert_eq!(["RUABICP", "RUABITR"].map(|code| market.run(code).list("2021-03-02")), ["B C", "A C"]);
}

#[test]
fn a_national_grade_leaves_the_international_one_standing() {
    let case = Case::of("A B", "sector=corporate").rated("a b", "BB").rating("2021-01-11,a,S&P,ruAA");
    assert_eq!(case.build().review("MCXCBITR").list(), "A B");
}

#[test]
fn a_withdrawn_reference_rating_is_an_error_that_says_so() {
    let case = Case::of("A B", "sector=eurobond currency=USD").always("A", "bid=99 ask=101").rated("a b Russia", "BBB");
    case.rating("2021-01-11,Russia,S&P,WD")
        .build()
        .command("review RUEURAIF --date 2021-02-15")
        .fails()
        .says("Russia")
        .says("withdrawn");
}
