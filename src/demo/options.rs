//! The demo's option markets, priced from a known volatility on the last few days.

use std::io::{self, Write};

use chrono::TimeZone;

use super::economy::Economy;
use super::{DemoOptions, random, wobble};
use crate::basics::date::{Date, rfc3339};
use crate::market::{Right, black};
use crate::tables::Keyword;

const DAYS: usize = 10;
const RATE_PERCENT: f64 = 1.0;

struct Underlying {
    name: &'static str,
    zone: chrono_tz::Tz,
    /// Of expiry, on its own clock.
    hour_and_minute: (u32, u32),
    /// The day of expiry in the month that begins on a date.
    expiry: fn(Date) -> Date,

    level: f64,
    strike_step: f64,
    tick: f64,
    volatility: f64,
    /// Of discounting; `None` if the options are on futures.
    currency: Option<&'static str>,
}

const UNDERLYINGS: [Underlying; 3] = [
    Underlying {
        name: "RTS",
        zone: chrono_tz::Europe::Moscow,
        hour_and_minute: (19, 0),
        expiry: seventeenth,
        level: 120_000.0,
        strike_step: 2500.0,
        tick: 10.0,
        volatility: 0.3,
        currency: None,
    },
    Underlying {
        name: "SMI",
        zone: chrono_tz::Europe::Zurich,
        hour_and_minute: (8, 30),
        expiry: seventeenth,
        level: 11_000.0,
        strike_step: 100.0,
        tick: 0.1,
        volatility: 0.17,
        currency: Some("CHF"),
    },
    Underlying {
        name: "SPX",
        zone: chrono_tz::America::Chicago,
        hour_and_minute: (8, 30),
        expiry: third_friday,
        level: 4200.0,
        strike_step: 50.0,
        tick: 0.05,
        volatility: 0.2,
        currency: Some("USD"),
    },
];

fn seventeenth(first: Date) -> Date {
    first + 16
}

fn third_friday(first: Date) -> Date {
    first + 14 + (4 - first.days_from_monday()).rem_euclid(7)
}

/// The options, futures and rates tables.
pub(super) fn tables(settings: &DemoOptions, economy: &Economy) -> io::Result<[Vec<u8>; 3]> {
    let mut options = Vec::new();
    let mut futures = Vec::new();
    let mut rates = Vec::new();
    writeln!(options, "time,underlying,expiry,strike,type,bid,ask,theoretical,future")?;
    writeln!(futures, "time,id,bid,ask,last,settlement")?;
    writeln!(rates, "date,currency,days,rate")?;
    let days = &economy.days[economy.days.len().saturating_sub(DAYS)..];
    for (number, underlying) in (0..).zip(&UNDERLYINGS) {
        let Underlying { name, zone, strike_step, tick, .. } = *underlying;
        let mut random = random(settings.seed, 4, number);
        let mut level = underlying.level;
        let mut volatility = underlying.volatility;
        let at = |date: Date, (hour, minute)| {
            Some(zone.from_local_datetime(&date.civil().and_hms_opt(hour, minute, 0)?).single()?.fixed_offset())
        };
        let rate = underlying.currency.map_or(0.0, |_| RATE_PERCENT / 100.0);
        for day in days {
            underlying
                .currency
                .map_or(Ok(()), |currency| writeln!(rates, "{},{currency},30,{RATE_PERCENT}", day.date))?;
            let Some(time) = at(day.date, (15, 0)) else { continue };
            level *= 1.0 + wobble(&mut random, 0.012);
            volatility *= 1.0 + wobble(&mut random, 0.06);
            for expiry in (1..=4).map(|months| (underlying.expiry)(days[0].date.first_of_month().add_months(months))) {
                let years = at(expiry, underlying.hour_and_minute)
                    .map_or(0.0, |end| (end - time).num_seconds() as f64 / 31_536_000.0);
                let time = rfc3339(time);
                let forward = (level * libm::exp(rate * years) / tick).round() * tick;
                let future = underlying.currency.map_or(format!("{name}-{expiry}"), |_| String::new());
                if !future.is_empty() {
                    writeln!(futures, "{time},{future},{},{},{forward},", forward - tick, forward + tick)?;
                }
                for strike in (1..)
                    .map(|steps| f64::from(steps) * strike_step)
                    .skip_while(|k| *k < 0.5 * level)
                    .take_while(|k| *k < 1.6 * level)
                {
                    let smiled = volatility * (1.0 + 0.15 * years) * (1.0 - 0.6 * libm::log(strike / forward));
                    for right in [Right::Call, Right::Put] {
                        let fair = black(right, forward, strike, years, smiled) * libm::exp(-rate * years);
                        let bid = ((fair / tick).round() - 1.0).max(0.0) * tick;
                        let ask = ((fair / tick).round() + 1.0) * tick;
                        writeln!(
                            options,
                            "{time},{name},{expiry},{strike},{},{bid:.2},{ask:.2},{fair:.2},{future}",
                            right.word()
                        )?;
                    }
                }
            }
        }
    }
    Ok([options, futures, rates])
}
