//! Which prices and figures count, and the settings of `valuation`.

use super::case::Case;
use crate::support::{assert_near, number};

#[test]
fn a_crossed_or_absurdly_wide_quote_is_passed_over_with_a_warning() {
    for quote in ["bid=104 ask=102", "bid=10 ask=150"] {
        let case = Case::of("A B", "").always("A", "bid=99 ask=101").always("B", "bid=99 ask=101");
        let case = case.quote("A", "2021-03-02", quote).quote("A", "2021-03-03", "bid=101 ask=103");
        let market = case.until("2021-03-03").index("RGBI", "pricing: { source: mid }").build();
        market.run("X").is("2021-03-02", 100.0).is("2021-03-03", 101.0);
        market.attempt("X").says("A").says("2021-03-02");
    }
}

#[test]
fn a_given_yield_belongs_to_its_own_day() {
    let case = Case::of("A B", "").quote("A", "2021-03-02", "yield=9 duration=700").quote(
        "A",
        "2021-03-03",
        "price= yield= duration=",
    );
    let values = case.build().run("RGBI");
    let figures = |day| ["yield", "duration"].map(|column| values.constituent(day, "A", column));
    assert_eq!([figures("2021-03-02"), figures("2021-03-03")], [[9.0, 700.0], [0.0, 1444.0]]);
}

#[test]
fn a_distressed_bond_near_maturity_is_named() {
    let case = Case::of("A", "maturity_date=2021-04-15").bond("B", "").always("A", "price=80");
    let market = case.index("RGBI", "eligibility: { duration: null }").build();
    assert_near(
        market.run("X").constituent("2021-03-16", "A", "yield"),
        (1.25_f64.powf(365.0 / 30.0) - 1.0) * 100.0,
        1e-4,
    );
    market.attempt("X").says("A yields").says("swamp").says("too large to state");
}

#[test]
fn the_close_is_a_price_source() {
    let case = Case::of("A B", "").always("A", "close=100").always("B", "close=100").quote(
        "A",
        "2021-03-02",
        "price=102 close=104",
    );
    let market = case.index("RGBI", "pricing: { source: close }").build();
    market.run("RGBI").is("2021-03-02", 101.0);
    market.run("X").is("2021-03-02", 102.0);
}

#[test]
fn the_yield_can_be_weighted_by_duration() {
    let case = Case::of("A B", "").always("A", "yield=6 duration=500").always("B", "yield=10 duration=1500");
    let market = case.index("RGBI", "valuation: { yield_weights: duration }").build();
    assert_eq!(["RGBI", "X"].map(|code| number(market.run(code).on("2021-03-02"), "yield")), [8.0, 9.0]);
}

#[test]
fn daily_volumes_count_a_tap_from_the_next_day() {
    let case = Case::of("A B", "").bond("A", "from=2021-03-02 volume=6000000");
    let case = case.quote("A", "2021-03-02", "price=110").quote("A", "2021-03-03", "price=120");
    let market = case.index("RGBI", "valuation: { volumes: daily }").build();
    market.run("RGBI").is("2021-03-03", 110.0);
    market.run("X").is("2021-03-02", 105.0).is("2021-03-03", 105.0 * 460.0 / 430.0);
}
