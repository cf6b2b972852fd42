//! The demo's daily bond prices.

use std::fmt::Write as _;
use std::io::{self, Write};

use rayon::prelude::*;

use super::economy::{Day, Economy};
use super::issues::{Issue, Issues};
use super::{DemoOptions, random, variable, wobble};
use crate::basics::date::Date;
use crate::basics::progress::bar;
use crate::market::bond::{CashFlow, Purchase, Yield};

/// Dollar rates are this share of rouble rates.
const DOLLAR_SHARE: f64 = 0.45;

/// The clean price in percent at which `bond` pays its spread over the day's curve. Leaves its payments in `flows`.
pub(super) fn fair_price(bond: &Issue, day: &Day, flows: &mut Vec<CashFlow>) -> f64 {
    bond.schedule.cash_flows(Purchase::on(day.date), flows);
    let share = if bond.currency == "RUB" { 1.0 } else { DOLLAR_SHARE };
    let present =
        |flow: &CashFlow| flow.amount * libm::exp(-(share * day.zero_rate(flow.years) + bond.spread) * flow.years);
    let period = bond.schedule.period(day.date);
    let accrued = period.accrued(day.date).unwrap_or_default();
    (flows.iter().map(present).sum::<f64>() - accrued.float()) / period.face.float() * 100.0
}

pub(super) fn write_prices(
    settings: &DemoOptions,
    economy: &Economy,
    market: &Issues,
    out: &mut dyn Write,
) -> io::Result<()> {
    writeln!(
        out,
        "date,id,price,bid,ask,{}trades,quote_presence",
        if settings.analytics { "accrued,yield,duration," } else { "" }
    )?;
    let bar = bar("making up prices", economy.days.len());
    for days in economy.days.chunks(64) {
        let texts: Vec<String> = days.par_iter().map(|day| rows_of(settings, market, day)).collect();
        texts.iter().try_for_each(|text| out.write_all(text.as_bytes()))?;
        bar.inc(days.len() as u64);
    }
    Ok(())
}

fn rows_of(settings: &DemoOptions, market: &Issues, day: &Day) -> String {
    let mut random = random(settings.seed, 3, (day.date - Date::MIN) as u64);
    let date = day.date.to_string();
    let mut text = String::new();
    let mut flows = Vec::new();
    for bond in market.bonds.iter().filter(|bond| (bond.issued..bond.maturity).contains(&day.date)) {
        let fair = fair_price(bond, day, &mut flows);
        // Noise shrinks with the time left, so that it never makes a wild yield.
        let noise = wobble(&mut random, 0.02) * flows.last().map_or(0.0, |flow| flow.years.min(2.0));
        let price = ((fair + noise) * 1000.0).round() / 1000.0;
        let trades = if random.f64() < bond.liquidity { random.u32(1..400) } else { 0 };
        // Writing to a string cannot fail.
        let _ = if trades > 0 {
            write!(text, "{date},{},{price:.3},", bond.id)
        } else {
            write!(text, "{date},{},,", bond.id)
        };
        let is_quoted = bond.is_quoted && random.u32(..40) > 0;
        let _ = if is_quoted { write!(text, "{:.3},{:.3},", price - 0.15, price + 0.15) } else { write!(text, ",,") };
        if settings.analytics {
            let period = bond.schedule.period(day.date);
            let accrued = period.accrued(day.date).unwrap_or_default().float();
            let _ = match Yield::from_dirty_price(&flows, price * period.face.float() / 100.0 + accrued) {
                Some(found) => write!(text, "{accrued:.2},{:.2},{:.0},", found.percent(), found.days()),
                None => write!(text, "{accrued:.2},,,"),
            };
        }
        let _ = writeln!(text, "{trades},{:.2}", bond.quote_presence + wobble(&mut random, 0.04));
    }
    variable::add_prices(settings, day, &mut text);
    text
}
