//! Sections 2 and 5 of the bond rulebook: the formulas, and one bond's arithmetic.

use super::case::{Case, START, days};
use crate::support::{Scratch, assert_near, number};

/// A pays 36.50 each 10 March, which is 0.10 a day; B pays nothing.
fn with_coupons() -> Case {
    let case = Case::default().bond("A", "maturity_date=2023-03-10").bond("B", "");
    case.flow("A,2021-03-10,coupon,36.5,2020-03-10").flow("A,2022-03-10,coupon,36.5").flow("A,2023-03-10,coupon,36.5")
}

#[test]
fn the_price_index_weighs_clean_prices_by_volume() {
    let case = with_coupons().bond("C", "volume=4000000 face_value=500").always("C", "price=80");
    let market = case.quote("A", "2021-03-01", "price=102").quote("C", "2021-03-02", "price=90").build();
    let before = 1000.0 * 2.0 + 1000.0 * 2.0 + 400.0 * 4.0;
    let values = market.run("RGBI");
    values.is("2021-03-01", 100.0 * (before + 40.0) / before).is("2021-03-31", 100.0 * (before + 240.0) / before);
}

#[test]
fn total_return_accrues_interest_and_reinvests_the_coupon() {
    let values = with_coupons().build().run("RGBI-tr");
    let paid = 100.0 * 2036.5 / 2035.3;
    values.is("2021-03-01", 100.0 * 2035.6 / 2035.3).is("2021-03-10", paid).is("2021-03-11", paid * 2000.1 / 2000.0);
}

#[test]
fn a_coupon_due_on_a_closed_day_counts_on_the_next_open_one() {
    with_coupons().holiday("2021-03-10").build().run("RGBI-tr").is("2021-03-11", 100.0 * 2036.6 / 2035.3);
}

#[test]
fn accrued_interest_rounds_half_a_cent_up() {
    // 0.025 a day.
    let case = Case::of("A B", "maturity_date=2022-04-04").flow("A,2022-04-04,coupon,10,2021-02-28");
    let values = case.build().run("RGBI-tr");
    assert_eq!(
        ["01", "02", "03"].map(|day| values.constituent(&format!("2021-03-{day}"), "A", "accrued")),
        [0.03, 0.05, 0.08]
    );
}

#[test]
fn a_repayment_is_no_loss_and_lowers_the_weight() {
    let market = Case::of("A B", "").flow("A,2021-03-10,principal,400").quote("A", "2021-03-11", "price=110").build();
    for code in ["RGBI", "RGBI-tr"] {
        market.run(code).is("2021-03-10", 100.0).is("2021-03-11", 100.0 * 1660.0 / 1600.0);
    }
}

#[test]
fn a_bond_redeemed_between_reviews_pays_par_and_is_then_worth_nothing() {
    let case = Case::default().bond("A", "maturity_date=2021-03-10").bond("B", "maturity_date=2021-12-10");
    let values = case.always("A", "price=99").quote("B", "2021-03-11", "price=101").build().run("RUGBITR1Y");
    values.is("2021-03-10", 100.0 * 2000.0 / 1990.0).is("2021-03-11", 101.0 * 2000.0 / 1990.0);
    assert_eq!(values.on("2021-03-11")["constituents"], "1");
}

#[test]
fn an_early_redemption_pays_the_interest_accrued_to_it() {
    let values = with_coupons().flow("A,2021-04-09,principal,1000,,2021-03-20").build().run("RGBI-tr");
    let paid = 100.0 * 2036.5 / 2035.3;
    values.is("2021-03-22", paid * 2001.2 / 2000.0).is("2021-04-09", paid * 2003.0 / 2000.0);
}

#[test]
fn a_suspended_bond_keeps_its_last_price_and_goes_on_accruing() {
    let case = with_coupons().quote("A", "2021-03-01", "price=95").quote("A", "2021-03-02", "price= trades=0");
    case.build().run("RGBI-tr").is("2021-03-05", 100.0 * (950.0 + 36.0 + 1000.0) / 2035.3);
}

#[test]
fn a_day_without_any_price_is_marked_carried() {
    let values =
        Case::of("A B", "").quote("A", "2021-03-02", "price=").quote("B", "2021-03-03", "price=").build().run("RGBI");
    assert_eq!([&values.on("2021-03-02")["status"], &values.on("2021-03-03")["status"]], ["ok", "carried"]);
}

#[test]
fn yield_and_duration_discount_the_cash_flows() {
    let flows = [("2021-03-10", 36.5), ("2022-03-10", 36.5), ("2023-03-10", 1036.5)];
    let present =
        flows.map(|(day, amount)| (days("2021-03-01", day), amount / 1.08_f64.powf(days("2021-03-01", day) / 365.0)));
    let dirty: f64 = present.iter().map(|(_, value)| value).sum();
    let values = with_coupons().always("A", &format!("price={:.8}", (dirty - 35.6) / 10.0)).build().run("RGBI");
    assert_near(values.constituent("2021-03-01", "A", "yield"), 8.0, 1e-6);
    let macaulay = present.iter().map(|(days, value)| days * value).sum::<f64>() / dirty;
    assert_near(values.constituent("2021-03-01", "A", "duration"), macaulay, 1e-3);
}

#[test]
fn yield_runs_to_the_nearest_put_and_after_it_to_maturity() {
    let case = Case::of("A B", "").flow("A,2021-04-01,put,101").flow("B,2021-09-01,put,100").always("A", "price=99");
    let values = case.build().run("RUGBITR1Y");
    assert_near(
        values.constituent("2021-03-01", "A", "yield"),
        ((101.0_f64 / 99.0).powf(365.0 / 31.0) - 1.0) * 100.0,
        1e-6,
    );
    assert_eq!(values.constituent("2021-03-01", "A", "duration"), 31.0);
    assert_eq!(values.constituent("2021-04-01", "A", "duration"), days("2021-04-01", "2025-02-14"));
    values.is("2021-04-02", 100.0);
}

#[test]
fn weights_and_averages_use_dirty_value_and_given_figures_win() {
    let case = with_coupons().always("A", "price=90 accrued=50 yield=10 duration=500");
    let values = case.always("B", "price=105 yield=6 duration=900").build().run("RGBI");
    assert_near(values.constituent("2021-03-01", "A", "weight"), 0.475, 1e-12);
    assert_near(number(values.on("2021-03-01"), "yield"), 0.475 * 10.0 + 0.525 * 6.0, 1e-6);
    assert_near(number(values.on("2021-03-01"), "duration"), 0.475 * 500.0 + 0.525 * 900.0, 1e-6);
}

#[test]
fn levels_chain_unrounded_and_are_published_half_away_from_zero() {
    let case = Case::of("A B", "").quote("A", "2021-03-01", "price=100.008").quote("A", "2021-03-02", "price=100.01");
    let rows = case.build().0.csv(&format!("run RGBI {START} --to 2021-03-02 --data data"));
    assert_eq!(rows.iter().map(|row| &row["value"]).collect::<Vec<_>>(), ["100.00", "100.00", "100.01"]);
}

#[test]
fn a_list_of_one_freezes_the_level_until_a_review_gives_two() {
    let case = Case::of("A", "").bond("B", "in_default=true").bond("B", "from=2021-04-01 in_default=false");
    let market = case.quote("A", "2021-03-10", "price=80").quote("A", "2021-06-01", "price=98").build();
    let values = market.run("RGBI");
    values.is("2021-05-31", 100.0).is("2021-06-01", 110.0);
    assert_eq!([&values.on("2021-05-31")["status"], &values.on("2021-06-01")["status"]], ["frozen", "ok"]);
    market.attempt("RGBI").says("frozen (clause 4.3)");
}

#[test]
fn a_coupon_that_is_not_set_stops_the_run() {
    let case = Case::of("A B", "").flow("A,2025-02-14,coupon,,2021-01-01").build();
    case.command(&format!("run RGBI-tr {START} --waive coupons_set --waive duration"))
        .fails()
        .says("constituent A has no accrued");
}

#[test]
fn coupons_that_stop_short_of_maturity_give_a_warning() {
    let market = Case::of("A B", "").flow("A,2021-03-10,coupon,36.5,2020-03-10").build();
    market.attempt("RGBI").succeeds().says("the coupons of A end on 2021-03-10, but it runs to 2025-02-14");
}

#[test]
fn absurd_sizes_are_errors() {
    Case::of("A B", "volume=9000000000000000000000000000").build().attempt("RGBI").fails().says("is too large");
    Case::of("A B", "face_value=1000000000").always("A", "price=300").build().attempt("RGBI").fails().says("too large");
}

fn in_two_currencies() -> Case {
    let rules = "eligibility: { currency: null }";
    Case::of("A", "volume=70000000")
        .bond("B", "currency=USD volume=1000000")
        .index("RGBI-tr", rules)
        .until("2021-03-05")
}

#[test]
fn a_foreign_bond_converts_at_each_days_rate_quoted_either_way() {
    let case = in_two_currencies().fx("2021-02-26,USD,RUB,70").fx("2021-03-02,RUB,USD,0.0125");
    case.build().run("X").is("2021-03-01", 100.0).is("2021-03-02", 100.0 * 150.0 / 140.0);
}

#[test]
fn a_fresh_cross_rate_wins_over_an_older_direct_one() {
    let case =
        in_two_currencies().fx("2021-02-26,USD,RUB,70").fx("2021-03-02,EUR,USD,1.25").fx("2021-03-02,EUR,RUB,100");
    case.build().run("X").is("2021-03-02", 100.0 * 150.0 / 140.0);
}

#[test]
fn a_missing_or_stale_rate_is_an_error() {
    in_two_currencies().build().attempt("X").fails().says("no USD/RUB rate");
    in_two_currencies().fx("2021-01-04,USD,RUB,70").build().attempt("X").fails().says("is from 2021-01-04");
}

#[test]
fn the_means_of_a_long_list_of_huge_issues_do_not_overflow() {
    let scratch = Scratch::new();
    let ids = || 0..6000;
    let bonds: String = ids()
        .map(|id| format!("B{id},I{id},corporate,RUB,1000,{},2045-03-01,0,0\n", 900_000_000_001_i64 + id))
        .collect();
    scratch.write(
        "data/bonds.csv",
        format!("id,issuer,sector,currency,face_value,volume,maturity_date,coupon_rate,coupon_frequency\n{bonds}"),
    );
    // Half of the bonds have each pair of figures.
    let row = |day: &str, id: i64| format!("{day},B{id},100,0,{}\n", if id % 2 == 0 { "10,2000" } else { "20,8000" });
    let prices: String =
        ["2021-02-15", "2021-02-26", "2021-03-01"].iter().flat_map(|day| ids().map(|id| row(day, id))).collect();
    scratch.write("data/prices.csv", format!("date,id,price,accrued,yield,duration\n{prices}"));
    for (scheme, weights, mean_yield) in
        [("equal", "value", "15.00"), ("equal", "duration", "18.00"), ("market_value", "duration", "18.00")]
    {
        let text = format!(
            "code: X\nformula: {{ kind: price }}\nreview: {{ months: [2], day: 15, effective: {{ months_later: 1, day: 1 }} }}\n\
            weighting: {{ scheme: {scheme} }}\nvaluation: {{ yield_weights: {weights} }}"
        );
        let last = scratch
            .write("indices/X.yaml", text)
            .csv("run X --data data --from 2021-02-26 --rebase 100")
            .pop()
            .unwrap();
        assert_eq!([&last["value"], &last["yield"], &last["duration"]], ["100.00", mean_yield, "5000"]);
    }
}
