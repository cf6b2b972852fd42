//! A bad chain gives no quiet number: the series and the cause are named.

use super::chain::{Chain, market, run};
use super::vsmi::{JUNE, NOW, chain};
use crate::support::records;

fn dense(underlying: &str) -> Chain {
    Chain::flat(NOW, underlying, "2024-06-21T08:30:00+02:00", 0.2, 50)
}

#[track_caller]
fn assert_refused(chain: Chain, cause: &str) {
    let outcome = run(&market(&[chain]), "VSMI").fails();
    assert!(outcome.stdout.is_empty());
    assert!(outcome.stderr.lines().any(|line| line.contains(JUNE) && line.contains(cause)), "{}", outcome.stderr);
}

#[test]
fn no_bids() {
    let mut chain = chain(NOW, JUNE);
    chain.rows.iter_mut().for_each(|row| row.2 = "0,5,,,,".to_owned());
    assert_refused(chain, "no bids");
}

#[test]
fn crossed_quotes() {
    assert_refused(chain(NOW, JUNE).with(900, "put", "26,24,,,,"), "crossed quotes");
    assert_refused(chain(NOW, JUNE).with(1000, "call", "72,68,,,,"), "crossed quotes");
    let unused = chain(NOW, JUNE).with(700, "call", "320,310,,,,");
    run(&market(&[unused]), "VSMI").succeeds().says("crossed quotes: 1 left unused");
}

#[test]
fn a_repeated_strike() {
    let mut chain = chain(NOW, JUNE);
    chain.rows.push((900, "put", ",,,26,,".to_owned()));
    assert_refused(chain, "repeated strike");
}

#[test]
fn an_expired_series() {
    assert_refused(chain("2024-06-21T08:30:00+02:00", JUNE), "expired");
}

#[test]
fn negative_variance() {
    // Parity puts the forward at 1900, far above K0, while the options around K0 cost next to nothing.
    let mut chain = Chain::new(NOW, "SMI", JUNE).with(1000, "call", ",,,901,,").with(1000, "put", ",,,1,,");
    for (strike, right) in [(998, "put"), (999, "put"), (1001, "call"), (1002, "call")] {
        chain = chain.with(strike, right, ",,,1,,");
    }
    assert_refused(chain, "negative variance");
}

#[test]
fn a_blend_that_extrapolates_below_zero() {
    let chains = [(0.1, "2024-06-21T08:30:00+02:00"), (0.3, "2024-07-19T08:30:00+02:00")];
    let scratch = market(&chains.map(|(volatility, expiry)| Chain::flat(NOW, "SMI", expiry, volatility, 100)));
    let outcome = run(&scratch, "VSMI").says("negative variance: series 2024-06-21 and 2024-07-19");
    assert!(records(&outcome.stdout).iter().all(|row| !row["series"].is_empty()));
}

#[test]
fn too_few_strikes() {
    assert_refused(chain(NOW, JUNE).only(|strike| strike >= 900), "too few strikes");
    assert_refused(chain(NOW, JUNE).only(|strike| strike > 1010), "too few strikes");
}

#[test]
fn a_wing_cut_off_while_dear() {
    assert_refused(dense("SMI").only(|strike| strike >= 9500), "wing cut off");
    assert_refused(dense("SMI").only(|strike| strike <= 10_500), "wing cut off");
}

#[test]
fn a_wing_that_resumes_beyond_a_hole() {
    assert_refused(dense("SMI").only(|strike| !(8500..9900).contains(&strike)), "wing cut off");
    assert_refused(dense("SMI").only(|strike| !(5000..9800).contains(&strike)), "wing cut off");
    assert_refused(dense("SMI").only(|strike| !(9400..10_700).contains(&strike)), "wing cut off");
}

#[test]
fn thresholds_are_settings() {
    let scratch = market(&[chain(NOW, JUNE).only(|strike| strike >= 900).with(1200, "call", "12,10,,11,,")]);
    let checks = "{ fewest_strikes: 1, dearest_wing: 0.5, most_crossed: 1 }";
    scratch
        .write("indices/LAX.yaml", format!("code: LAX\nname: Lax\nextends: VSMI\nvariance: {{ checks: {checks} }}\n"));
    run(&scratch, "VSMI").fails();
    run(&scratch, "LAX").succeeds().prints(",2024-06-21,");
}
