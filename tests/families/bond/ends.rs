//! The ways in which a bond ends. Two bonds of 1,000 at par make each 10 of money half a point.

use super::case::{Case, days};
use crate::support::assert_near;

/// `A` stands at 55 from 2 March, and matures on 15 April.
fn distressed() -> Case {
    let case = Case::of("A", "maturity_date=2021-04-15").bond("B", "").bond("A", "from=2021-03-02 in_default=true");
    case.quote("A", "2021-03-02", "price=55").index("RGBI-tr", "eligibility: { duration: null }")
}

#[test]
fn nothing_is_repaid_in_default() {
    let values = distressed().build().run("X");
    values.is("2021-04-14", 77.5).is("2021-04-15", 77.5).is("2021-05-31", 77.5);
    assert_eq!(values.list("2021-05-31"), "A B");
    let amortising =
        Case::of("A B", "").bond("A", "from=2021-03-02 in_default=true").flow("A,2021-03-10,principal,500");
    amortising.quote("A", "2021-03-02", "price=50").build().run("RGBI-tr").is("2021-03-10", 75.0);
}

#[test]
fn overdue_principal_comes_when_the_default_ends() {
    distressed()
        .bond("A", "from=2021-04-20 in_default=false")
        .build()
        .run("X")
        .is("2021-04-19", 77.5)
        .is("2021-04-20", 100.0);
}

#[test]
fn interest_in_default_is_a_setting() {
    // The coupon accrues 1 a day from the start.
    let case = Case::of("A B", "").flow("A,2021-04-07,coupon,40,2021-02-26").flow("A,2025-02-14,coupon,0");
    let case =
        case.bond("A", "from=2021-03-08 in_default=true").index("RGBI-tr", "valuation: { interest_in_default: none }");
    case.build().run("RGBI-tr").is("2021-03-08", 100.5).is("2021-04-07", 102.0);
    case.build().run("X").is("2021-03-05", 100.35).is("2021-03-08", 100.0).is("2021-04-07", 100.0);
}

#[test]
fn the_final_principal_follows_a_moved_maturity() {
    let at_90 = |maturity: &str| {
        let case = Case::of("A", &format!("maturity_date={maturity}")).bond("B", "").always("A", "price=90");
        case.flow(&format!("A,{maturity},principal,1000")).index("RGBI-tr", "eligibility: { duration: null }")
    };
    let later = at_90("2021-04-15").bond("A", "from=2021-04-01 maturity_date=2021-05-14").build().run("X");
    later.is("2021-04-15", 100.0).is("2021-05-14", 100.0 * 2000.0 / 1900.0);
    assert_near(later.constituent("2021-03-31", "A", "duration"), 15.0, 1e-6);
    assert_near(later.constituent("2021-04-01", "A", "duration"), 43.0, 1e-6);
    let earlier = at_90("2024-04-15").bond("A", "from=2021-04-01 maturity_date=2021-04-15").build().run("X");
    earlier.is("2021-04-14", 100.0).is("2021-04-15", 100.0 * 2000.0 / 1900.0);
}

#[test]
fn a_call_pays_its_price_with_accrued_interest_and_ends_the_bond() {
    let case = Case::of("A B", "").flow("A,2021-04-07,coupon,40,2021-02-26").flow("A,2025-02-14,coupon,0");
    let values =
        case.flow("A,2021-03-18,call,102,,2021-03-04").quote("A", "2021-03-19", "price=90").build().run("RGBI-tr");
    values.is("2021-03-17", 100.95).is("2021-03-18", 102.0).is("2021-04-07", 102.0);
    assert_eq!(values.list("2021-03-19"), "B");
}

#[test]
fn the_yield_to_worst_is_the_lowest_over_the_calls_and_maturity() {
    let to = |date: &str, amount: f64| ((amount / 95.0).powf(365.0 / days("2021-02-15", date)) - 1.0) * 100.0;
    let worst = to("2024-02-15", 96.0);
    let to_maturity = to("2025-02-14", 100.0);
    assert!(worst < to_maturity && to_maturity < to("2022-02-15", 100.0));
    let case = Case::of("A B", "").always("A", "price=95").always("B", "price=95");
    let case = case
        .flow("A,2022-02-15,call_option,100")
        .flow("A,2024-02-15,call_option,96")
        .flow("B,2022-02-15,call_option,100");
    for (id, percent) in [("A", worst), ("B", to_maturity)] {
        let rule = format!("field: yield_to_worst, at_least: {}, at_most: {}", percent - 1e-6, percent + 1e-6);
        let index = format!("minimum: {{ count: 1 }}\neligibility: {{ worst: {{ {rule} }} }}");
        assert_eq!(case.clone().index("RGBI", &index).build().review("X").list(), id);
    }
}

#[test]
fn an_index_holds_on_through_a_change_of_id() {
    let case = Case::of("A B", "").bond("N", "issuer=a replaces=A from=2021-03-10").quote(
        "A",
        "2021-03-10",
        "price= trades=0",
    );
    let values = case.always("N", "price= trades=0").quote("N", "2021-03-10", "price=110 trades=5").build().run("RGBI");
    values.is("2021-03-09", 100.0).is("2021-03-10", 105.0);
    assert_eq!(["2021-03-09", "2021-03-10", "2021-06-01"].map(|day| values.list(day)), ["A B", "N B", "N B"]);
}
