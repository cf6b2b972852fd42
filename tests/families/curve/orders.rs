//! The order book, and the iteration with virtual trades.

use super::market::{DAY, EVE, Market, NORMAL, fair_yield};
use crate::support::{assert_near, number};

fn fair(months: u32) -> f64 {
    fair_yield(months, DAY, &NORMAL)
}

/// Ends the day with an event that is no evidence itself.
fn close(mut market: Market, second: u32) -> Market {
    market.trade(DAY, second, 4, 1000.0, 1);
    market
}

/// Asserts how far above its fair yield the bid that counts lies at `second`.
#[track_caller]
fn assert_bid(second: u32, expected: Option<f64>, orders: impl Fn(&mut Market)) {
    let mut market = Market::warm(EVE, &NORMAL, &[]);
    market.add(0, 59, "old", "buy", fair(59) + 30.0, 100);
    orders(&mut market);
    let quoted = close(market, second).bond(59)["bid_yield"].parse::<f64>().ok();
    assert_eq!(quoted.map(|percent| (100.0 * percent - fair(59)).round()), expected);
}

#[test]
fn a_level_counts_once_it_is_old_enough() {
    assert_bid(9, None, |_| {});
    assert_bid(10, Some(30.0), |_| {});
    for (second, bid) in [(29, 30.0), (30, 10.0)] {
        assert_bid(second, Some(bid), |market| market.add(20, 59, "a", "buy", fair(59) + 10.0, 100));
    }
}

#[test]
fn a_level_needs_volume_which_its_orders_add_up_to() {
    let two = |market: &mut Market, second: u32| {
        market.add(0, 59, "a", "buy", fair(59) + 10.0, 60);
        market.add(1, 59, "b", "buy", fair(59) + 10.0, second);
    };
    assert_bid(60, Some(30.0), |market| two(market, 39));
    assert_bid(60, Some(10.0), |market| two(market, 40));
    for (filled, bid) in [("10", 10.0), ("11", 30.0), ("", 30.0)] {
        assert_bid(60, Some(bid), |market| {
            two(market, 50);
            market.change(30, 59, "a", "fill", filled);
        });
    }
}

#[test]
fn a_level_keeps_its_age_only_without_a_break() {
    for (cancelled, bid) in [(56, 10.0), (54, 30.0)] {
        assert_bid(60, Some(bid), |market| {
            market.add(0, 59, "a", "buy", fair(59) + 10.0, 100);
            market.add(55, 59, "b", "buy", fair(59) + 10.0, 100);
            market.change(cancelled, 59, "a", "cancel", "");
        });
    }
}

#[test]
fn orders_that_do_not_fit_the_book_and_absurd_quotes_are_reported() {
    let mut market = Market::warm(EVE, &NORMAL, &[]);
    market.change(0, 59, "ghost", "cancel", "");
    market.add(1, 59, "a", "sell", 5000.0, 100);
    market.add(2, 59, "a", "sell", 5000.0, 100);
    let market = close(market, 60);
    for text in ["order ghost is not in the book", "order a is already in the book", "is absurd"] {
        assert!(market.warnings().contains(text), "{text}");
    }
    assert_eq!(market.parameters(), NORMAL);
}

#[test]
fn the_iteration_stops_when_the_quotes_are_met() {
    let mut market = Market::warm(EVE, &NORMAL, &[(59, 0.0)]);
    market.add(0, 59, "a", "buy", fair(59) + 1.0, 100);
    market.add(0, 59, "b", "sell", fair(59) - 1.0, 100);
    let market = close(market, 60);
    assert_eq!((market.parameters(), number(&market.bond(59), "correction")), (NORMAL, 0.0));
}

#[test]
fn the_iteration_steps_back_when_the_match_gets_worse() {
    // Raising the curve to the one ask would take it through the bids of both neighbours.
    let mut market = Market::warm(EVE, &NORMAL, &[(59, 0.0)]);
    market.add(0, 59, "a", "sell", fair(59) + 20.0, 100);
    [46, 74].into_iter().for_each(|months| market.add(0, months, "b", "buy", fair(months) + 0.01, 100));
    let market = close(market, 60);
    assert_eq!(market.parameters(), NORMAL);
    assert_near(number(&market.bond(59), "correction"), 20.0, 1e-3);
}

#[test]
fn the_iteration_stops_at_its_limit_and_corrections_close_the_rest() {
    let gaps = [0, 1, 2, 5].map(|limit| {
        let [base, other] = [&[][..], &[(59, 0.0)]].map(|others| {
            let mut market = Market::warm(EVE, &NORMAL, others);
            market.amend("2025-01-01", &format!("{{ orders: {{ most_iterations: {limit} }} }}"));
            market.add(0, 59, "a", "sell", fair(59) + 20.0, 100);
            close(market, 60).bond(59)
        });
        assert_near(number(&other, "corrected_yield"), number(&other, "ask_yield"), 1e-4);
        assert_near(number(&base, "correction"), 0.0, 0.0);
        100.0 * (number(&base, "ask_yield") - number(&base, "corrected_yield"))
    });
    assert_near(gaps[0], 20.0, 1e-3);
    assert!(gaps.is_sorted_by(|a, b| a > b) && gaps[3].abs() < 0.1, "{gaps:?}");
}
