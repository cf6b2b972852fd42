//! Black-box tests of the ledger. Expected values come from `run`, or from a stream that was never interrupted.

#[path = "../support/mod.rs"]
mod support;

#[allow(dead_code)]
#[path = "../volatility/chain.rs"]
mod chain;
#[allow(dead_code)]
#[path = "../curve/market.rs"]
mod curve_market;
#[path = "../stream/market.rs"]
mod market;
#[path = "../stream/options.rs"]
mod options;
#[path = "../stream/running.rs"]
mod running;

mod crashes;
mod damage;
mod fixture;
mod growth;
mod history;
mod operator;
mod publish;
mod replay;
mod restart;
mod restatement;
