//! Made-up option boards, as tables and as events.

use super::market::events;
use crate::families::volatility::chain::{black, years};
use crate::support::Scratch;

/// With interest rates only.
pub fn folder() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("data/rates.csv", "date,currency,days,rate\n2024-01-02,CHF,30,1\n");
    scratch
}

/// The options and futures tables of snapshots, each a time and a volatility.
pub fn tables(underlying: &str, snapshots: &[(&str, f64)]) -> [String; 2] {
    let mut options = "time,underlying,expiry,strike,type,bid,ask,theoretical,future\n".to_owned();
    let mut futures = "time,id,bid,ask,last,settlement\n".to_owned();
    for (time, volatility) in snapshots {
        futures += &format!("{time},F,,,101000,\n");
        for expiry in ["2024-04-19", "2024-05-17"] {
            for strike in (50_000..=170_000).step_by(5000) {
                let term = years(time, &format!("{expiry}T12:00:00Z"));
                for (right, price) in ["call", "put"].iter().zip(black(101_000.0, strike.into(), term, *volatility)) {
                    options += &format!("{time},{underlying},{expiry},{strike},{right},{price},{price},{price},F\n");
                }
            }
        }
    }
    [options, futures]
}

pub fn board(underlying: &str, time: &str, volatility: f64) -> String {
    let [options, futures] = tables(underlying, &[(time, volatility)]);
    [events("futures", &futures), events("options", &options)].concat().concat()
}

pub fn write_tables(scratch: &Scratch, underlying: &str, snapshots: &[(&str, f64)]) {
    let [options, futures] = tables(underlying, snapshots);
    scratch.write("data/options.csv", options).write("data/futures.csv", futures);
}
