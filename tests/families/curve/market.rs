//! A made-up government bond market, and the curve's formula written out plainly. Yields are in basis points.

use chrono::{Datelike, Months, NaiveDate, NaiveTime, TimeDelta, Weekday};

use crate::support::{Record, Scratch, number};

pub type Parameters = [f64; 13];

pub const NAMES: [&str; 13] = ["b1", "b2", "b3", "t1", "g1", "g2", "g3", "g4", "g5", "g6", "g7", "g8", "g9"];
pub const EVE: &str = "2025-03-03";
pub const DAY: &str = "2025-03-04";
pub const NORMAL: Parameters = plain(1200.0, -250.0, 150.0, 1.5);
/// Each bond's months to maturity from 20 March 2025. Its id is `M` and that number.
pub const LADDER: [u32; 16] = [4, 8, 13, 18, 26, 35, 46, 59, 74, 88, 105, 123, 146, 170, 193, 220];
/// A correction that trades have put at zero. One of exactly zero is that of a bond that has yet to trade.
pub const KNOWN_ZERO: f64 = 1e-9;

pub const fn plain(b1: f64, b2: f64, b3: f64, t1: f64) -> Parameters {
    [b1, b2, b3, t1, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
}

pub fn date(text: &str) -> NaiveDate {
    text.parse().unwrap()
}

pub fn next_day(day: NaiveDate) -> NaiveDate {
    day + TimeDelta::days(if day.weekday() == Weekday::Fri { 3 } else { 1 })
}

pub fn rate(x: &Parameters, t: f64) -> f64 {
    let decay = (-t / x[3]).exp();
    let mut rate = x[0] + (x[1] + x[2]) * x[3] / t * (1.0 - decay) - x[2] * decay;
    let mut centre = 0.0;
    let mut width = 0.6;
    for g in &x[4..] {
        rate += g * (-((t - centre) / width).powi(2)).exp();
        centre += width;
        width *= 1.6;
    }
    rate
}

pub fn discount(x: &Parameters, t: f64) -> f64 {
    (-rate(x, t) * t / 1e4).exp()
}

pub fn spot(x: &Parameters, t: f64) -> f64 {
    1e4 * (rate(x, t) / 1e4).exp_m1()
}

/// Ten percent is paid on each of these but the first, and the face value on the last.
fn coupon_dates(months: u32) -> Vec<NaiveDate> {
    let maturity = date("2025-03-20") + Months::new(months);
    (0..months / 12 + 3).rev().map(|back| maturity - Months::new(12 * back)).collect()
}

fn worth(months: u32, day: NaiveDate, discount: impl Fn(f64) -> f64) -> f64 {
    let ahead: Vec<f64> = coupon_dates(months)
        .into_iter()
        .filter(|due| *due > day)
        .map(|due| (due - day).num_days() as f64 / 365.0)
        .collect();
    ahead.iter().map(|t| 10.0 * discount(*t)).sum::<f64>() + 100.0 * discount(ahead[ahead.len() - 1])
}

pub fn dirty_price(months: u32, day: &str, x: &Parameters) -> f64 {
    worth(months, date(day), |t| discount(x, t))
}

pub fn fair_yield(months: u32, day: &str, x: &Parameters) -> f64 {
    let price = dirty_price(months, day, x);
    let mut low = -2000.0;
    let mut high = 20_000.0;
    for _ in 0..40 {
        let middle: f64 = (low + high) / 2.0;
        let is_low = worth(months, date(day), |t| (1.0 + middle / 1e4).powf(-t)) > price;
        (low, high) = if is_low { (middle, high) } else { (low, middle) };
    }
    low
}

/// For settlement on the next trading day.
pub fn clean_price(months: u32, day: &str, yield_bp: f64) -> f64 {
    let settled = next_day(date(day));
    let dates = coupon_dates(months);
    let period = dates.windows(2).find(|period| period[1] > settled).unwrap();
    let accrued = 10.0 * (settled - period[0]).num_days() as f64 / (period[1] - period[0]).num_days() as f64;
    worth(months, settled, |t| (1.0 + yield_bp / 1e4).powf(-t)) - (accrued * 1000.0).round() / 1000.0
}

fn time(day: &str, second: u32) -> String {
    format!("{day}T{}+03:00", NaiveTime::from_num_seconds_from_midnight_opt(36_000 + second, 0).unwrap())
}

pub struct Market {
    pub scratch: Scratch,
    trades: String,
    orders: String,
}

impl Market {
    /// Bonds, and nothing to start from.
    pub fn cold(bonds: &[u32]) -> Self {
        let trades = "time,id,price,quantity\n".to_owned();
        let market =
            Self { scratch: Scratch::new(), trades, orders: "time,id,order,action,side,price,quantity\n".to_owned() };
        market.scratch.write("data/bonds.csv", "id,issuer,sector,currency,face_value,volume,maturity_date\n");
        market.scratch.write("data/cashflows.csv", "id,date,type,amount,start\n");
        market.scratch.write("data/calendar.csv", "date,open\n2024-01-01,false\n");
        for months in bonds {
            let dates = coupon_dates(*months);
            market
                .append("bonds", &format!("M{months},Russia,government,RUB,1000,1000000,{}\n", dates[dates.len() - 1]));
            let coupons: String =
                dates.windows(2).map(|p| format!("M{months},{},coupon,100,{}\n", p[1], p[0])).collect();
            market.append("cashflows", &coupons);
        }
        market
    }

    /// With parameters published on `eve`, and a base in which only `others` are not base issues.
    pub fn warm(eve: &str, x: &Parameters, others: &[(u32, f64)]) -> Self {
        let market = Self::cold(&LADDER);
        let cells = x.map(|parameter| parameter.to_string()).join(",");
        market.scratch.write("data/curve.csv", format!("date,{}\n{eve},{cells}\n", NAMES.join(",")));
        let row = |months: u32| match others.iter().find(|other| other.0 == months) {
            Some((_, correction)) => format!("{eve},M{months},{correction},false\n"),
            None => format!("{eve},M{months},0,true\n"),
        };
        market.scratch.write("data/curve_bonds.csv", format!("date,id,correction,base\n{}", LADDER.map(row).concat()));
        market
    }

    pub fn append(&self, table: &str, rows: &str) {
        let name = format!("data/{table}.csv");
        self.scratch.write(&name, self.scratch.read(&name) + rows);
    }

    /// Amends ZCYC's `curve` settings from `effective`.
    pub fn amend(&self, effective: &str, curve: &str) {
        let shipped = std::fs::read_to_string(crate::support::repository("indices/curves/ZCYC.yaml")).unwrap();
        self.scratch.write(
            "indices/ZCYC.yaml",
            format!("{shipped}  - {{ effective: {effective}, reason: A test, curve: {curve} }}\n"),
        );
    }

    /// `second` counts from 10:00.
    pub fn trade(&mut self, day: &str, second: u32, months: u32, yield_bp: f64, quantity: u32) {
        self.trades +=
            &format!("{},M{months},{:.6},{quantity}\n", time(day, second), clean_price(months, day, yield_bp));
    }

    /// One trade in each of `bonds`, on the curve `x`.
    pub fn round(&mut self, day: &str, second: u32, bonds: &[u32], x: &Parameters) {
        bonds.iter().for_each(|months| self.trade(day, second, *months, fair_yield(*months, day, x), 1000));
    }

    /// An order on `DAY`.
    pub fn add(&mut self, second: u32, months: u32, order: &str, side: &str, yield_bp: f64, quantity: u32) {
        let price = clean_price(months, DAY, yield_bp);
        self.orders += &format!("{},M{months},{order},add,{side},{price:.6},{quantity}\n", time(DAY, second));
    }

    pub fn change(&mut self, second: u32, months: u32, order: &str, action: &str, quantity: &str) {
        self.orders += &format!("{},M{months},{order},{action},,,{quantity}\n", time(DAY, second));
    }

    pub fn written(&self) -> &Scratch {
        self.scratch.write("data/trades.csv", &self.trades).write("data/orders.csv", &self.orders)
    }

    pub fn table(&self, name: &str) -> Vec<Record> {
        self.written().csv(&format!("curve ZCYC --data data --decimals 8 --table {name}"))
    }

    pub fn bond(&self, months: u32) -> Record {
        self.table("bonds").into_iter().find(|row| row["id"] == format!("M{months}")).unwrap()
    }

    pub fn parameters(&self) -> Parameters {
        let rows = self.table("parameters");
        NAMES.map(|name| number(&rows[0], name))
    }

    /// The last close's largest distance from the curve `x`, at the published terms within `from` and `to` years.
    pub fn error(&self, x: &Parameters, from: f64, to: f64) -> f64 {
        let rows = self.table("yields");
        let within = rows.iter().filter(|row| (from..=to).contains(&number(row, "term")));
        within.map(|row| (100.0 * number(row, "spot") - spot(x, number(row, "term"))).abs()).reduce(f64::max).unwrap()
    }

    pub fn warnings(&self) -> String {
        self.written().run("run ZCYC --data data").succeeds().stderr
    }
}
