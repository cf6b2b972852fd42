//! Black-box tests of `stream`. Expected values are worked out in the tests, or come from `run` on the same data.

#[path = "../support/mod.rs"]
mod support;

#[allow(dead_code)]
#[path = "../volatility/chain.rs"]
mod chain;
#[allow(dead_code)]
#[path = "../curve/market.rs"]
mod curve_market;

mod bonds;
mod curve;
mod faults;
mod live;
mod market;
mod options;
mod running;
mod volatility;
