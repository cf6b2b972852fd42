//! The demo's trades and orders in government bonds, on its last days, from a known curve that moves as they come.

use std::io::{self, Write};

use super::economy::{Day, Economy};
use super::issues::{Issue, Issues};
use super::{DemoOptions, random, wobble};
use crate::basics::date::Date;
use crate::market::bond::{Purchase, Yield};
use crate::market::{CURVE, Sector};

const DAYS: usize = 10;
const BONDS: usize = 30;
/// From 10:00 Moscow time.
const SESSION_MILLISECONDS: u64 = 31_200_000;

pub(super) fn write_parameters(days: &[Day], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}", CURVE.required.join(","))?;
    days.iter().try_for_each(|Day { date, curve: [b1, b2, b3, t1], .. }| {
        writeln!(out, "{date},{b1:.6},{b2:.6},{b3:.6},{t1},0,0,0,0,0,0,0,0,0")
    })
}

/// The days with trades, after the one that they start from.
pub(super) fn days(economy: &Economy) -> &[Day] {
    &economy.days[economy.days.len().saturating_sub(DAYS + 1)..]
}

/// The clean price, for settlement on the next trading day, at the yield that the curve gives the bond.
fn dealt_price(bond: &Issue, day: &Day, settlement: Date, off_curve: f64) -> f64 {
    let mut flows = Vec::new();
    bond.schedule.cash_flows(Purchase::on(day.date), &mut flows);
    let dirty = flows.iter().map(|flow| flow.amount * libm::exp(-day.zero_rate(flow.years) * flow.years)).sum();
    let rate = Yield::from_dirty_price(&flows, dirty).map_or(0.0, |found| found.rate) + off_curve;
    bond.schedule.cash_flows(Purchase::on(settlement), &mut flows);
    let period = bond.schedule.period(settlement);
    let dirty: f64 = flows.iter().map(|flow| flow.amount * libm::exp(-rate * flow.years)).sum();
    (dirty - period.accrued(settlement).unwrap_or_default().float()) / period.face.float() * 100.0
}

/// The trades, orders and curve_bonds tables.
pub(super) fn tables(settings: &DemoOptions, economy: &Economy, market: &Issues) -> io::Result<[Vec<u8>; 3]> {
    let mut trades = Vec::new();
    let mut orders = Vec::new();
    let mut base = Vec::new();
    writeln!(trades, "time,id,price,quantity")?;
    writeln!(orders, "time,id,order,action,side,price,quantity")?;
    writeln!(base, "date,id,correction")?;
    let days = days(economy);
    let mut random = random(settings.seed, 5, 0);
    let suits = |bond: &&Issue| {
        let is_live = bond.issued <= days[0].date && bond.maturity > economy.last + 120;
        is_live && bond.sector == Sector::Government && bond.currency == "RUB" && bond.is_plain()
    };
    let bonds: Vec<&Issue> = market.bonds.iter().filter(suits).take(BONDS).collect();
    bonds.iter().try_for_each(|bond| writeln!(base, "{},{},0", days[0].date, bond.id))?;

    let mut number = 0;
    for pair in days.windows(2).filter(|_| !bonds.is_empty()) {
        let date = pair[1].date;
        let mut resting = vec![[None; 2]; bonds.len()];
        let settlement = (date + 1).through(date + 7).find(|day| Economy::is_open(*day)).unwrap_or(date + 1);
        // Each round is a trade, then a new bid and ask in place of the bond's old ones.
        let rounds = u64::from(settings.events.div_ceil(5));
        for round in 0..rounds {
            let share = (round + 1) as f64 / rounds as f64;
            let now = Day {
                curve: std::array::from_fn(|j| pair[0].curve[j] + (pair[1].curve[j] - pair[0].curve[j]) * share),
                ..pair[1]
            };
            let ms = 36_000_000 + round * SESSION_MILLISECONDS / rounds;
            let time = |step: u64| {
                format!(
                    "{date}T{:02}:{:02}:{:02}.{:03}{step}+03:00",
                    ms / 3_600_000,
                    ms / 60_000 % 60,
                    ms / 1000 % 60,
                    ms % 1000
                )
            };
            let which = random.usize(..bonds.len());
            let bond = bonds[which];
            let id = &bonds[which].id;
            writeln!(
                trades,
                "{},{id},{:.3},{}",
                time(0),
                dealt_price(bond, &now, settlement, wobble(&mut random, 3e-4)),
                random.u32(1..5000)
            )?;
            for (side, (name, sign)) in [("buy", 1.0), ("sell", -1.0)].into_iter().enumerate() {
                number += 1;
                if let Some(old) = resting[which][side].replace(number) {
                    writeln!(orders, "{},{id},{old},cancel,,,", time(1 + 2 * side as u64))?;
                }
                let price = dealt_price(bond, &now, settlement, sign * (3e-4 + wobble(&mut random, 1e-4)));
                writeln!(
                    orders,
                    "{},{id},{number},add,{name},{price:.3},{}",
                    time(2 + 2 * side as u64),
                    random.u32(100..20_000)
                )?;
            }
        }
    }
    Ok([trades, orders, base])
}
