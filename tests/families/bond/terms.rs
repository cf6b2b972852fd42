//! Bonds that are given by their terms, and the conventions of other markets. Each expected figure is worked out beside it.

use super::case::Case;
use crate::support::{assert_near, number};

const EVERY_BOND: &str = "code: X\nformula: { kind: total_return }\n\
    review: { months: [2, 5], day: 15, effective: { months_later: 1, day: 1 } }\n";

/// One bond that pays 6% twice a year, on 10 March and 10 September.
fn note(terms: &str) -> Case {
    let usual = "maturity_date=2025-03-10 coupon_rate=6 coupon_frequency=2 day_count=30/360";
    Case::of("A", &format!("{usual} {terms}")).until("2021-03-31").file("indices/X.yaml", EVERY_BOND)
}

fn valued(case: Case, valuation: &str) -> Case {
    case.file("indices/X.yaml", &format!("{EVERY_BOND}valuation: {{ {valuation} }}"))
}

fn described(case: Case, table: &str, units: &str) -> Case {
    case.file("data/format.yaml", &format!("tables: {{ {table}: {{ units: {{ {units} }} }} }}"))
}

/// The level of [`note`] on 31 March: 166 days had accrued at the start, and 21 have since the coupon.
const AT_PAR: f64 = 100.0 * 1030.0 / 1027.67 * 1003.5 / 1000.0;

#[test]
fn a_frequency_may_be_a_word_and_a_perpetual_bond_counts_from_its_issue() {
    note("coupon_frequency=Semi-Annually").build().run("X").is("2021-03-31", AT_PAR);
    note("maturity_date= issue_date=2019-09-10").build().run("X").is("2021-03-31", AT_PAR);
}

#[test]
fn a_coupon_in_kind_counts_once_whether_or_not_a_row_raises_the_face() {
    let in_kind = || note("pay_in_kind=true issue_date=2020-09-10");
    // Interest of 21 days on 1,030 is 3.605.
    let level = 100.0 * 1033.61 / 1027.67;
    in_kind().build().run("X").is("2021-03-31", level);
    in_kind().bond("A", "from=2021-03-10 face_value=1030").build().run("X").is("2021-03-31", level);
    note("").bond("A", "from=2021-03-10 face_value=1030").build().attempt("X").says("pay_in_kind");
}

#[test]
fn a_default_stops_a_coupon_in_kind_and_changes_no_day_before_it() {
    let in_kind = note("pay_in_kind=true issue_date=2020-09-10").bond("A", "from=2021-03-02 in_default=true");
    valued(in_kind, "interest_in_default: none").build().run("X").is("2021-03-31", 100.0 * 1000.0 / 1027.67);
    // The trade of 8 March settles on the coupon's day, and the default is not known until the 9th.
    let later = note("").bond("A", "from=2021-03-09 in_default=true");
    valued(later, "interest_in_default: none, settlement_days: 2")
        .build()
        .run("X")
        .is("2021-03-08", 100.0 * 1030.0 / 1028.67);
}

#[test]
fn with_a_settlement_lag_the_coupon_comes_two_days_early() {
    let values = valued(note(""), "settlement_days: 2").build().run("X");
    // Friday 26 February settles on 2 March, after 172 days.
    values.is("2021-03-08", 100.0 * 1030.0 / 1028.67);
    assert_near(values.constituent("2021-03-08", "A", "accrued"), 0.0, 1e-12);
    assert_near(values.constituent("2021-03-09", "A", "accrued"), 0.17, 1e-12);
}

#[test]
fn at_par_on_a_coupon_date_the_street_yield_is_the_coupon() {
    let yield_of = |case: Case| number(case.build().review_on("X", "2021-03-10").of("A"), "yield");
    assert_near(yield_of(valued(note(""), "yield_compounding: semi_annual")), 6.0, 1e-6);
    assert_near(yield_of(valued(note("day_count=ACT/ACT"), "yield_compounding: semi_annual")), 6.0, 1e-6);
    assert_near(yield_of(valued(note(""), "yield_compounding: annual")), 6.09, 1e-6);
}

#[test]
fn other_units_give_the_same_level() {
    described(note("coupon_rate=0.06"), "bonds", "coupon_rate: fraction").build().run("X").is("2021-03-31", AT_PAR);
    let quoted = note("").always("A", "price=100-00").quote("A", "2021-03-31", "price=99-16+");
    let level = AT_PAR * (990.0 + 10.0 * 16.5 / 32.0 + 3.5) / 1003.5;
    described(quoted, "prices", "price: 32nds").build().run("X").is("2021-03-31", level);
}

#[test]
fn a_price_on_original_face_is_noticed_and_can_be_described() {
    let case = note("").flow("A,2021-03-10,principal,200").quote("A", "2021-03-10", "price=80");
    case.build().attempt("X").says("percent_of_original_face");
    described(case, "prices", "price: percent_of_original_face").build().run("X").is("2021-03-31", AT_PAR);
}

#[test]
fn terms_that_contradict_the_rest_are_named() {
    let floating = |spread: &str| note(&format!("reference_rate=R spread={spread}"));
    let series = |rows: &str| format!("date,id,value\n{rows}");
    let zeros = note("").flow("A,2021-03-10,coupon,30,2020-09-10").flow("A,2025-03-10,coupon,0");
    let linked = note("inflation_index=CPI inflation_lag=0 inflation_base=250");
    for (case, said) in [
        (note("coupon_rate=0.0525"), "`coupon_rate` looks like a fraction"),
        (floating("45").file("data/series.csv", &series("2020-01-01,R,1")), "basis points"),
        (floating("0.0045").file("data/series.csv", &series("2020-01-01,R,1")), "`spread` looks like a fraction"),
        (floating("0.45").file("data/series.csv", &series("2020-01-01,R,1")), "the value of R of 2020-01-01 stands"),
        (floating("0.45").file("data/series.csv", &series("2021-01-01,R,1")), "needs the values of R from before"),
        (linked.file("data/series.csv", &series("2021-02-01,CPI,251\n2021-03-01,CPI,252")), "CPI for 2021-04-01"),
        (zeros, "the last coupons are 0"),
        (note("").flow("A,2021-03-10,coupon,3,2020-09-10"), "far from what `coupon_rate` gives"),
        (note("").always("A", "bid=0.99 ask=1.01"), "far from the bid and the ask"),
    ] {
        case.build().attempt("X").says(said);
    }
}

#[test]
fn a_missing_series_stops_only_the_indices_that_hold_its_bonds() {
    let case = note("").bond("B", "sector=linked inflation_index=CPI inflation_lag=3 inflation_base=250");
    let rule = "eligibility: { sector: { field: sector, equals: government } }";
    case.build().attempt("X").fails().says("CPI");
    case.file("indices/X.yaml", &format!("{EVERY_BOND}{rule}")).build().run("X").is("2021-03-31", AT_PAR);
}
