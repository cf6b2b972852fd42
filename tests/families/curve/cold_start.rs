//! A first day with no published parameters.

use super::market::{DAY, LADDER, Market, NORMAL, Parameters, fair_yield, plain};
use crate::support::assert_near;

fn cold(bonds: &[u32], x: &Parameters) -> Market {
    let mut market = Market::cold(bonds);
    market.round(DAY, 100, bonds, x);
    market
}

#[test]
fn normal_flat_inverted_and_negative_curves_are_found() {
    for x in [NORMAL, plain(1000.0, 0.0, 0.0, 1.0), plain(1100.0, 900.0, 400.0, 0.8), plain(20.0, -80.0, -50.0, 1.9)] {
        let market = cold(&LADDER, &x);
        assert_near(market.error(&x, 0.5, 15.0), 0.0, 2.0);
        assert!(!market.warnings().contains("absurd"));
    }
}

#[test]
fn few_bonds_give_a_tame_curve_and_a_warning() {
    for bonds in [&[59][..], &[13, 123], &[13, 59, 170], &[59, 60]] {
        let market = cold(bonds, &NORMAL);
        assert_near(market.error(&NORMAL, 0.25, 30.0), 0.0, 260.0);
        assert_near(crate::support::number(&market.bond(bonds[0]), "residual"), 0.0, 2.0);
        assert!(market.warnings().contains(&format!("only {}", bonds.len())));
    }
}

#[test]
fn one_absurd_trade_is_reported_and_does_not_bend_the_curve() {
    // It is the bond's only trade, one of two, or long before its latest.
    for (months, off, sound) in
        [(4, 3000.0, 0), (59, -600.0, 0), (220, 2500.0, 0), (59, 350.0, 1), (220, 700.0, 1), (59, 3000.0, 8)]
    {
        let mut market = Market::cold(&LADDER);
        market.trade(DAY, 0, months, fair_yield(months, DAY, &NORMAL) + off, 1000);
        market.round(DAY, 100, &LADDER.into_iter().filter(|other| *other != months).collect::<Vec<_>>(), &NORMAL);
        market.round(DAY, 200, &vec![months; sound], &NORMAL);
        assert_near(market.error(&NORMAL, 1.0, 15.0), 0.0, 2.0);
        let warnings = market.warnings();
        let absurd: Vec<_> = warnings.lines().filter(|line| line.contains("absurd")).collect();
        assert!(absurd.len() == 1 && absurd[0].contains(&format!("M{months} ")), "{warnings}");
    }
}

#[test]
fn an_absurd_trade_among_few_bonds() {
    for months in [13, 59, 170] {
        let mut market = Market::cold(&[13, 35, 59, 170]);
        for other in [13, 35, 59, 170] {
            market.trade(DAY, 0, other, if other == months { 6000.0 } else { fair_yield(other, DAY, &NORMAL) }, 100);
        }
        assert_near(market.error(&NORMAL, 1.0, 15.0), 0.0, 60.0);
        assert!(market.warnings().contains(&format!("M{months} on {DAY}: its yield of 60.00% is absurd")));
    }
}

#[test]
fn the_next_day_goes_on_from_the_fit_and_through_a_jump() {
    let mut market = cold(&LADDER, &NORMAL);
    let after = plain(1500.0, 100.0, 150.0, 1.5);
    (0..2).for_each(|round| market.round("2025-03-05", round * 10_000, &LADDER, &after));
    assert_near(market.error(&after, 1.0, 15.0), 0.0, 10.0);
    assert!(market.warnings().contains("the market has jumped"));
}
