//! VSMI 2.2.3: the previous day's settlement prices stand in, and today's never do.

use super::chain::{Chain, EXACT, last, market, run, values};
use crate::support::{Scratch, assert_near, number, records};

const NOON: &str = "2024-01-03T12:00:00+01:00";
const EXPIRY: &str = "2024-02-16T08:30:00+01:00";

fn quoted() -> Chain {
    Chain::flat(NOON, "SMI", EXPIRY, 0.2, 100)
}

/// Rows at `time` whose settlement prices are the quotes of a chain at noon.
fn settled(time: &str, volatility: f64) -> Chain {
    let mut chain =
        Chain { start: format!("{time},SMI,{EXPIRY}"), ..Chain::flat(NOON, "SMI", EXPIRY, volatility, 100) };
    chain.rows.iter_mut().for_each(|(.., cells)| *cells = format!(",,,{},,", cells.split(',').next().unwrap()));
    chain
}

fn at_noon(scratch: &Scratch) -> f64 {
    last(&values(scratch, "VSMI"), "2024-02-16")
}

#[test]
fn an_option_without_a_row_today_has_yesterdays_settlement_price() {
    let whole = at_noon(&market(&[settled("2024-01-02T17:20:00+01:00", 0.2), quoted()]));
    let near_the_money = quoted().only(|strike| (9800..=10_200).contains(&strike));
    let partial = at_noon(&market(&[settled("2024-01-02T17:20:00+01:00", 0.2), near_the_money]));
    assert_near(partial, whole, EXACT);
    assert_near(whole, 20.0, 0.1);
}

#[test]
fn todays_own_settlement_price_is_not_used_earlier_in_the_day() {
    let yesterday = || settled("2024-01-02T17:40:00+01:00", 0.2);
    let one_quote = quoted().only(|strike| strike == 10_000);
    // It comes in rows that are dated without a time, or is written into the day's rows afterwards.
    for today in [vec![settled("2024-01-03T00:00:00+01:00", 0.3), one_quote], vec![settled(NOON, 0.3)]] {
        assert_near(at_noon(&market(&[vec![yesterday()], today].concat())), 20.0, 0.1);
    }
}

#[test]
fn a_streams_first_tick_has_the_settlement_prices() {
    let scratch = market(&[settled("2024-01-02T17:20:00+01:00", 0.2)]);
    let event = format!(
        r#"{{"table":"options","time":"{NOON}","underlying":"SMI","expiry":"{EXPIRY}","strike":4000,"type":"put"}}"#
    );
    let ticks = records(&scratch.feed("stream VSMI --data data --format csv", &event).succeeds().stdout);
    assert_near(number(&ticks[0], "value"), 20.0, 0.1);
    assert_eq!(ticks[0]["status"], "ok");
}

#[test]
fn old_settlement_prices_and_rates_are_named() {
    let today = Chain::flat("2024-01-12T12:00:00+01:00", "SMI", EXPIRY, 0.2, 100).only(|strike| strike > 9500);
    let outcome = run(&market(&[settled("2024-01-02T17:20:00+01:00", 0.2), today]), "VSMI").succeeds();
    outcome.says("the CHF rate is from 2024-01-02").says("put is from 2024-01-02");
}
