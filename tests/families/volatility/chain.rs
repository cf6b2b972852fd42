//! Made-up option chains, and the rulebooks' formulas written out plainly.

use chrono::DateTime;

use crate::support::{Outcome, Record, Scratch, number, records};

pub const HEADER: &str =
    "time,underlying,expiry,strike,type,bid,ask,last,settlement,theoretical,fast_market,cycle,future\n";
pub const YEAR: f64 = 365.0 * 86_400.0;
/// Of a value printed with eight decimals.
pub const EXACT: f64 = 1e-7;

pub fn years(from: &str, to: &str) -> f64 {
    let [from, to] = [from, to].map(|time| DateTime::parse_from_rfc3339(time).unwrap());
    (to - from).num_seconds() as f64 / YEAR
}

/// The undiscounted call and put, to six decimals.
pub fn black(forward: f64, strike: f64, years: f64, volatility: f64) -> [f64; 2] {
    let normal = |x: f64| (1.0 + libm::erf(x / 2_f64.sqrt())) / 2.0;
    let deviation = volatility * years.sqrt();
    let d = (forward / strike).ln() / deviation;
    let call = forward * normal(d + deviation / 2.0) - strike * normal(d - deviation / 2.0);
    [call, call - forward + strike].map(|price| (price * 1e6).round().abs() / 1e6)
}

/// The variance of strikes with their prices, in ascending order.
pub fn variance(strip: &[(f64, f64)], forward: f64, k0: f64, years: f64, rate: f64) -> f64 {
    let mut sum = 0.0;
    for (at, (strike, price)) in strip.iter().enumerate() {
        let interval = match at {
            0 => strip[1].0 - strike,
            _ if at == strip.len() - 1 => strike - strip[at - 1].0,
            _ => (strip[at + 1].0 - strip[at - 1].0) / 2.0,
        };
        sum += interval / (strike * strike) * (rate * years).exp() * price;
    }
    (2.0 * sum - (forward / k0 - 1.0).powi(2)) / years
}

/// Two series' years and variances, as a volatility over `days`.
pub fn blend(days: f64, (t1, v1): (f64, f64), (t2, v2): (f64, f64)) -> f64 {
    let t = days / 365.0;
    100.0 * ((t1 * v1 * (t2 - t) + t2 * v2 * (t - t1)) / (t2 - t1) / t).abs().sqrt()
}

/// The rows of one series at one time. Each holds bid, ask, last, settlement, theoretical and fast_market.
#[derive(Clone)]
pub struct Chain {
    pub start: String,
    pub cycle: &'static str,
    pub future: &'static str,
    pub rows: Vec<(u32, &'static str, String)>,
}

impl Chain {
    pub fn new(time: &str, underlying: &str, expiry: &str) -> Self {
        Self { start: format!("{time},{underlying},{expiry}"), cycle: "", future: "", rows: Vec::new() }
    }

    /// Quoted without a spread, at one volatility, around a forward of 10,010.
    pub fn flat(time: &str, underlying: &str, expiry: &str, volatility: f64, step: usize) -> Self {
        let mut chain = Self::new(time, underlying, expiry);
        for strike in (4000..=22_000).step_by(step) {
            let prices = black(10_010.0, strike.into(), years(time, expiry), volatility);
            chain.pair(strike, prices.map(|price| format!("{price},{price},,,,")));
        }
        chain
    }

    pub fn pair(&mut self, strike: u32, [call, put]: [String; 2]) {
        self.rows.extend([(strike, "call", call), (strike, "put", put)]);
    }

    pub fn with(mut self, strike: u32, right: &'static str, cells: &str) -> Self {
        self.rows.retain(|row| (row.0, row.1) != (strike, right));
        self.rows.push((strike, right, cells.to_owned()));
        self
    }

    pub fn only(mut self, keep: impl Fn(u32) -> bool) -> Self {
        self.rows.retain(|row| keep(row.0));
        self
    }
}

/// A data folder of these chains, with rates of zero.
pub fn market(chains: &[Chain]) -> Scratch {
    let mut table = HEADER.to_owned();
    for Chain { start, cycle, future, rows } in chains {
        table.extend(
            rows.iter().map(|(strike, right, cells)| format!("{start},{strike},{right},{cells},{cycle},{future}\n")),
        );
    }
    let scratch = Scratch::new();
    scratch.write("data/options.csv", table);
    scratch.write("data/rates.csv", "date,currency,days,rate\n2024-01-02,CHF,30,0\n2024-01-02,USD,30,0\n");
    scratch
}

pub fn run(scratch: &Scratch, code: &str) -> Outcome {
    let examples = if ["VIX", "VSMI90"].contains(&code) { "--indices {repo}/examples/indices" } else { "" };
    scratch.run(&format!("run {code} --data data --decimals 8 --format csv {examples}"))
}

#[track_caller]
pub fn values(scratch: &Scratch, code: &str) -> Vec<Record> {
    records(&run(scratch, code).succeeds().stdout)
}

/// The last value of a series; of the main index, if `series` is empty.
#[track_caller]
pub fn last(values: &[Record], series: &str) -> f64 {
    number(values.iter().rfind(|row| row["series"] == series).unwrap(), "value")
}
