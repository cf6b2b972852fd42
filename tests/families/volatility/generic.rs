//! Other indices from the same formula, with no Rust of their own.

use super::chain::{Chain, EXACT, blend, last, market, run, values, variance, years};
use super::vsmi::{JUNE, NOW, chain, expected, strip};
use crate::support::assert_near;

const EXPIRIES: [&str; 4] = [
    "2024-05-17T08:30:00+02:00",
    "2024-06-21T08:30:00+02:00",
    "2024-07-19T08:30:00+02:00",
    "2024-08-16T08:30:00+02:00",
];

#[test]
fn a_wide_dense_chain_at_a_flat_volatility_returns_it() {
    // VSMI loses the options under half a point.
    for (code, underlying, tolerance) in [("VIX", "SPX", 0.003), ("VSMI", "SMI", 0.03), ("VSMI90", "SMI", 0.03)] {
        let scratch = market(&EXPIRIES.map(|expiry| Chain::flat(NOW, underlying, expiry, 0.25, 20)));
        assert_near(last(&values(&scratch, code), ""), 25.0, tolerance);
    }
}

#[test]
fn the_ninety_day_index_blends_the_series_around_ninety_days() {
    let volatilities = [0.4, 0.35, 0.2, 0.25];
    let chains: Vec<_> = (0..4).map(|at| Chain::flat(NOW, "SMI", EXPIRIES[at], volatilities[at], 50)).collect();
    let [near, next] = [2, 3].map(|at| (years(NOW, EXPIRIES[at]), volatilities[at].powi(2)));
    assert_near(last(&values(&market(&chains), "VSMI90"), ""), blend(90.0, near, next), 0.03);
}

#[test]
fn vix_skips_a_zero_bid_and_ends_a_wing_at_two() {
    let chains = [0, 1].map(|at| {
        let mut chain = Chain::new(NOW, "SPX", EXPIRIES[at]);
        for (strike, price) in strip(1000, &[(500, 0.3), (400, 0.2)]) {
            let right = if strike < 1000.0 { "put" } else { "call" };
            let strike = strike as u32;
            chain = chain.with(strike, right, &format!("{:.1},{:.1},,,,", price - 0.1, price + 0.1));
        }
        let unbid = [550, 480, 460].into_iter().fold(chain, |chain, strike| chain.with(strike, "put", "0,0.5,,,,"));
        unbid.with(1000, "call", "69,71,,,,").with(1000, "put", "59,61,,,,")
    });
    let [near, next] = [0, 1].map(|at| {
        let years = years(NOW, EXPIRIES[at]);
        (years, variance(&strip(1000, &[(500, 0.3)]), 1010.0, 1000.0, years, 0.0))
    });
    assert_near(last(&values(&market(&chains), "VIX"), ""), blend(30.0, near, next), EXACT);
}

fn own(variance: &str) -> String {
    format!("code: OWN\nname: Own\nextends: VSMI\nvariance: {variance}\n")
}

#[test]
fn a_hook_chooses_the_price_or_leaves_it_to_the_sources() {
    let scratch = market(&[chain(NOW, JUNE).with(900, "put", "20,22,,25,,")]);
    scratch.write("indices/OWN.yaml", own("{ option_price: { script: 'option.ask' } }"));
    assert_near(last(&values(&scratch, "OWN"), JUNE), expected(NOW, &[(900, 22.0)]), EXACT);
    scratch.write("indices/OWN.yaml", own("{ option_price: { script: '-1' } }"));
    run(&scratch, "OWN").fails().says("series 2024-06-21").says("600 call");
}

#[test]
fn rules_and_hooks_choose_series_and_strikes() {
    let scratch = market(&[chain(NOW, JUNE).with(950, "put", ",,,40,,"), chain(NOW, "2024-07-19")]);
    let series = "series: { eligibility: { june: { script: 'series.expiry.month == 6' } } }";
    let strikes = "strikes: { eligibility: { round: { script: 'strike.strike % 100 == 0' } } }";
    scratch.write("indices/OWN.yaml", own(&format!("{{ {series}, {strikes} }}")));
    let rows = values(&scratch, "OWN");
    assert_eq!(rows.len(), 1);
    assert_near(last(&rows, JUNE), expected(NOW, &[]), EXACT);
    assert_near(last(&values(&scratch, "OWN --waive round"), JUNE), expected(NOW, &[(950, 40.0)]), EXACT);
}
