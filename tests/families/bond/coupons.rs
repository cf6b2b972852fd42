//! Coupons that are not yet set, go ex, or are corrected.

use super::case::Case;
use crate::support::assert_near;

/// `A` accrues 1 a day from the start, pays 40 on 7 April, and nothing more.
fn paying(coupon: &str) -> Case {
    Case::of("A B", "")
        .flow(&format!("A,2021-04-07,coupon,40,2021-02-26{coupon}"))
        .flow("A,2025-02-14,coupon,0,2021-04-07")
}

#[test]
fn a_put_soon_after_the_last_set_coupon_has_a_yield() {
    let with_put = |put: &str| {
        let case = Case::of("A B C", "").flow("A,2022-06-01,coupon,50,2021-01-17").flow("A,2022-12-01,coupon,");
        case.flow(&format!("A,{put},put,100")).build()
    };
    assert_eq!(with_put("2022-06-15").review("RGBI").list(), "A B C");
    assert_eq!(with_put("2022-06-16").review("RGBI").list(), "B C");
    // The coupon is 0.1 a day. On 1 March 43 days have accrued, and the put pays for 10 more.
    let rate = 1.0 + with_put("2022-06-11").run("RGBI").constituent("2021-03-01", "A", "yield") / 100.0;
    assert_near(50.0 / rate.powf(457.0 / 365.0) + 1001.0 / rate.powf(467.0 / 365.0), 1004.3, 1e-4);
}

#[test]
fn a_holder_keeps_the_coupon_through_the_ex_period() {
    let values = paying(",,2021-03-31").build().run("RGBI-tr");
    assert_near(values.constituent("2021-03-31", "A", "accrued"), -7.0, 1e-9);
    values
        .is("2021-03-30", 101.6)
        .is("2021-03-31", 101.65)
        .is("2021-04-06", 101.95)
        .is("2021-04-07", 102.0)
        .is("2021-04-08", 102.0);
}

#[test]
fn a_bond_bought_ex_coupon_brings_no_coupon() {
    let case = Case::of("A B", "").flow("A,2021-03-05,coupon,40,2021-01-24,,2021-02-24").flow("A,2025-02-14,coupon,0");
    case.build().run("RGBI-tr").is("2021-03-05", 100.0 * 2000.0 / 1993.0).is("2021-03-08", 100.0 * 2000.0 / 1993.0);
}

#[test]
fn a_correction_counts_on_the_day_it_is_known() {
    let missed = paying("").flow("A,2021-04-07,coupon,0,,2021-04-12");
    missed.build().run("RGBI-tr").is("2021-04-09", 102.0).is("2021-04-12", 102.0 * 0.98);
    let in_part = missed.flow("A,2021-04-07,coupon,10,,2021-04-20").build().run("RGBI-tr");
    in_part.is("2021-04-19", 102.0 * 0.98).is("2021-04-20", 102.0 * 0.98 * 1.005);
    let paid_late = paying("").flow("A,2021-04-07,coupon,0,,2021-04-07").flow("A,2021-04-14,coupon,40,,2021-04-14");
    paid_late.build().run("RGBI-tr").is("2021-04-07", 100.0).is("2021-04-13", 100.0).is("2021-04-14", 102.0);
}

#[test]
fn a_rate_and_a_frequency_give_the_coupons() {
    // 36 is paid each 14 March and 14 September. By 30/360, 0.2 accrues a day, and 162 days have by the start.
    let case =
        Case::of("A", "coupon_rate=7.2 coupon_frequency=2 day_count=30/360 maturity_date=2025-03-14").bond("B", "");
    let values = case.build().run("RGBI-tr");
    assert_near(values.constituent("2021-03-01", "A", "accrued"), 33.4, 1e-9);
    values.is("2021-03-15", 100.0 * 2036.2 / 2032.4);
}
