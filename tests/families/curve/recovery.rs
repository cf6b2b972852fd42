//! A known curve, recovered from a day of trades and orders that are made here.

use super::market::{DAY, EVE, KNOWN_ZERO, LADDER, Market, NORMAL, Parameters, fair_yield, plain, spot};
use crate::support::number;

const CLOSE: Parameters = plain(1210.0, -265.0, 170.0, 1.45);
/// The bound for a thin day, and for a wrong shape with no base issue to tell the curve from corrections.
const LOOSE: f64 = 4.5;

/// Each of `rounds` is a trade within 3 bp of the bond's true yield, and a new bid and ask 2 to 5 bp from it. The true
/// curve moves evenly from `open` to `close`.
fn flow(market: &mut Market, rounds: u32, [open, close]: [&Parameters; 2], premiums: &[(u32, f64)]) {
    let mut random = fastrand::Rng::with_seed(7);
    let mut resting = [None; LADDER.len()];
    let ends = LADDER.map(|months| [open, close].map(|x| fair_yield(months, DAY, x)));
    for round in 0..rounds {
        let at = random.usize(..LADDER.len());
        let second = (u64::from(round) * 31_200 / u64::from(rounds)) as u32;
        let months = LADDER[at];
        let [from, to] = ends[at];
        let premium = premiums.iter().find(|other| other.0 == months).map_or(0.0, |other| other.1);
        let truth = from + (to - from) * f64::from(round) / f64::from(rounds) + premium;
        market.trade(DAY, second, months, truth + 6.0 * random.f64() - 3.0, random.u32(1..3000));
        let old = resting[at].replace(round);
        for (side, sign) in [("buy", 1.0), ("sell", -1.0)] {
            old.into_iter().for_each(|old| market.change(second, months, &format!("{side}{old}"), "cancel", ""));
            market.add(second, months, &format!("{side}{round}"), side, truth + sign * (2.0 + 3.0 * random.f64()), 500);
        }
    }
    market.trade(DAY, 31_215, 4, 1000.0, 1);
}

#[track_caller]
fn assert_recovered(name: &str, market: &Market, x: &Parameters, tolerance: f64) {
    let rows = market.table("yields");
    let within = |from: f64, to: f64| {
        let rows = rows.iter().filter(|row| (from..=to).contains(&number(row, "term")));
        rows.map(|row| (100.0 * number(row, "spot") - spot(x, number(row, "term"))).abs()).fold(0.0, f64::max)
    };
    let error = within(0.5, 15.0);
    println!("{name}: {error:.2} bp at 0.5 to 15 years, {:.2} bp at 0.25 to 30", within(0.25, 30.0));
    assert!(error <= tolerance, "{name}: {error}");
    for bond in market.table("bonds").iter().filter(|bond| bond["base"] == "false") {
        let [ask, corrected, bid] = ["ask_yield", "corrected_yield", "bid_yield"].map(|column| number(bond, column));
        assert!(ask - 1e-4 <= corrected && corrected <= bid + 1e-4, "{bond:?}");
    }
}

#[test]
fn a_moving_curve() {
    let mut market = Market::warm(EVE, &NORMAL, &[]);
    flow(&mut market, 2000, [&NORMAL, &CLOSE], &[]);
    assert_recovered("moving", &market, &CLOSE, 2.0);
}

#[test]
fn with_no_base_issues() {
    let mut market = Market::warm(EVE, &NORMAL, &LADDER.map(|months| (months, 0.0)));
    flow(&mut market, 2000, [&NORMAL, &CLOSE], &[]);
    assert_recovered("no base issues", &market, &CLOSE, 2.25);
}

#[test]
fn with_premiums_on_other_bonds() {
    let premiums = [(8, 25.0), (26, -15.0), (46, 30.0), (88, 20.0), (146, -25.0), (193, 15.0)];
    for (name, start) in [("known premiums", premiums), ("unknown premiums", premiums.map(|(months, _)| (months, 0.0)))]
    {
        let mut market = Market::warm(EVE, &NORMAL, &start);
        flow(&mut market, 2000, [&NORMAL, &CLOSE], &premiums);
        assert_recovered(name, &market, &CLOSE, 2.0);
    }
}

#[test]
fn from_a_start_that_is_far_off() {
    for (name, start, without_base_issues) in
        [("40 bp low", plain(1170.0, -265.0, 170.0, 1.45), 2.0), ("twisted", plain(1250.0, -350.0, 100.0, 1.9), LOOSE)]
    {
        for (others, tolerance) in [(&[][..], 2.0), (&LADDER.map(|months| (months, KNOWN_ZERO)), without_base_issues)] {
            let mut market = Market::warm(EVE, &start, others);
            flow(&mut market, 2000, [&CLOSE, &CLOSE], &[]);
            assert_recovered(&format!("{name}, {} not base issues", others.len()), &market, &CLOSE, tolerance);
        }
    }
}

#[test]
fn with_t1_at_its_bound() {
    let open = plain(1200.0, -250.0, 150.0, 2.0);
    let close = plain(1230.0, -300.0, 100.0, 2.0);
    let mut market = Market::warm(EVE, &open, &[]);
    flow(&mut market, 2000, [&open, &close], &[]);
    assert_recovered("T1 at its bound", &market, &close, 2.0);
}

#[test]
fn from_a_cold_start() {
    let mut market = Market::cold(&LADDER);
    flow(&mut market, 2000, [&NORMAL, &CLOSE], &[]);
    assert_recovered("cold", &market, &CLOSE, 2.0);
}

#[test]
fn the_same_settings_serve_thirty_events() {
    let mut market = Market::warm(EVE, &NORMAL, &[]);
    (0..2).for_each(|round| market.round(DAY, round * 20_000, &LADDER[1..], &CLOSE));
    assert_recovered("30 events", &market, &CLOSE, LOOSE);
}

#[test]
#[ignore = "slow without optimisation"]
fn the_same_settings_serve_three_hundred_thousand_events() {
    let mut market = Market::warm(EVE, &NORMAL, &LADDER.map(|months| (months, 0.0)));
    flow(&mut market, 60_000, [&NORMAL, &CLOSE], &[]);
    assert_recovered("300,000 events, no base issues", &market, &CLOSE, 2.0);
}
