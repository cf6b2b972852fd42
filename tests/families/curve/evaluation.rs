//! Published parameters, evaluated.

use super::market::{EVE, LADDER, Market, Parameters, clean_price, dirty_price, discount, fair_yield, rate, spot};
use crate::support::{assert_near, number};

const BUMPY: Parameters = [1300.0, -270.0, 360.0, 1.7, 4.0, 1.5, -5.0, -2.0, 2.5, 3.7, 1.0, 6.0, -7.0];

#[test]
fn run_gives_spot_yields_at_the_twelve_terms() {
    let rows = Market::warm(EVE, &BUMPY, &[]).scratch.csv("run ZCYC --data data --decimals 8");
    let terms: Vec<_> = rows.iter().map(|row| &*row["series"]).collect();
    assert_eq!(terms, ["0.25", "0.5", "0.75", "1", "2", "3", "5", "7", "10", "15", "20", "30"]);
    for row in &rows {
        assert_eq!((&*row["time"], &*row["status"]), (EVE, "published"));
        assert_near(number(row, "value"), spot(&BUMPY, number(row, "series")) / 100.0, 1e-8);
    }
}

#[test]
fn discount_factors_forward_and_par_yields_at_any_term() {
    let rows =
        Market::warm(EVE, &BUMPY, &[]).scratch.csv("curve ZCYC --data data --decimals 8 --terms 0.4,1,2.5,12,45");
    assert_eq!(rows.len(), 5);
    for row in &rows {
        let t = number(row, "term");
        assert_near(number(row, "discount"), discount(&BUMPY, t), 1e-11);
        let forward = (discount(&BUMPY, t - 1e-4) / discount(&BUMPY, t + 1e-4)).powf(1.0 / 2e-4) - 1.0;
        assert_near(number(row, "forward"), 100.0 * forward, 1e-6);
        // A bond with the par yield as its coupon is worth 100.
        let mut price = 100.0 * discount(&BUMPY, t);
        let mut due = t;
        while due > 0.0 {
            price += number(row, "par") * due.min(1.0) * discount(&BUMPY, due);
            due -= 1.0;
        }
        assert_near(price, 100.0, 1e-6);
    }
}

#[test]
fn a_term_of_zero_is_the_limit() {
    let row = &Market::warm(EVE, &BUMPY, &[]).scratch.csv("curve ZCYC --data data --decimals 8 --terms 0")[0];
    let effective = spot(&BUMPY, 1e-7) / 100.0;
    let continuous = rate(&BUMPY, 1e-7) / 100.0;
    for (column, limit) in [("spot", effective), ("forward", effective), ("par", continuous), ("discount", 1.0)] {
        assert_near(number(row, column), limit, 1e-5);
    }
}

#[test]
fn each_bond_has_its_estimated_and_corrected_figures() {
    let rows = Market::warm(EVE, &BUMPY, &[(59, -12.5)]).table("bonds");
    assert_eq!(rows.len(), LADDER.len());
    for (row, months) in rows.iter().zip(LADDER) {
        let estimated = fair_yield(months, EVE, &BUMPY);
        let correction = if months == 59 { -12.5 } else { 0.0 };
        assert_near(number(row, "estimated_price"), dirty_price(months, EVE, &BUMPY), 1e-7);
        assert_near(number(row, "estimated_yield"), estimated / 100.0, 1e-7);
        assert_near(number(row, "correction"), correction, 0.0);
        assert_near(number(row, "corrected_yield"), (estimated + correction) / 100.0, 1e-7);
        assert_near(number(row, "corrected_price"), clean_price(months, EVE, estimated + correction), 1e-6);
    }
}
