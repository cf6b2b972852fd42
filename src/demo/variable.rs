//! The demo's dollar bonds with floating coupons and linked faces, and the series that they follow.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::economy::{Day, Economy};
use super::{DemoOptions, random, wobble};
use crate::basics::date::{DAYS_A_YEAR, Date};

/// The columns of the bonds table that only these bonds fill.
pub(super) const COLUMNS: &str = "day_count,coupon_rate,coupon_frequency,reference_rate,spread,fixing,fixing_lag,\
    inflation_index,inflation_lag,inflation_base";

/// How many bonds there are: a floating one and a linked one in turn.
fn count(settings: &DemoOptions) -> i32 {
    2 * (settings.bonds / 40).min(4) as i32
}

fn id(number: i32) -> String {
    format!("DEMO{:06}{}", 900_001 + number, if number % 2 == 0 { 'F' } else { 'L' })
}

/// The price index of the month that `date` is in.
fn price_index(economy: &Economy, date: Date) -> f64 {
    let months = f64::from(economy.first.add_months(-24).months_until(date.first_of_month()));
    250.0 * libm::exp(0.0025 * months + 0.002 * libm::sin(months))
}

pub(super) fn write_bonds(settings: &DemoOptions, economy: &Economy, out: &mut dyn Write) -> io::Result<()> {
    for number in 0..count(settings) {
        let issued = economy.first - 20 - 17 * number;
        let maturity = issued.add_months(12 * (settings.years + 3 + number));
        let (issuer, sector, coupons) = if number % 2 == 0 {
            let (fixing, lag) = if number % 4 == 0 { ("advance", 2) } else { ("compounded", 5) };
            ("Bank", "floating", format!("ACT/360,,4,USDRATE,0.{},{fixing},{lag},,,", 45 + 5 * number))
        } else {
            let base = price_index(economy, issued.add_months(-3));
            ("Treasury", "linked", format!("ACT/ACT,1.{number}25,2,,,,,CPI,3,{base:.3}"))
        };
        let volume = 500_000 + 150_000 * number;
        write!(out, "{},{issued},Demo {issuer} {},{sector},USD,1000,{volume},", id(number), number / 2 + 1)?;
        writeln!(
            out,
            "{maturity},{issued},1,false,false,false,true,{},{coupons}",
            ["bank", "state"][number as usize % 2]
        )?;
    }
    Ok(())
}

/// Adds their rows of the prices table for `day` to `text`.
pub(super) fn add_prices(settings: &DemoOptions, day: &Day, text: &mut String) {
    let mut random = random(settings.seed, 22, (day.date - Date::MIN) as u64);
    for number in 0..count(settings) {
        let years = if number % 2 == 0 { 0.2 } else { 3.0 };
        let price = 100.0 - 30.0 * years * (day.zero_rate(5.0) - 0.08) + wobble(&mut random, 0.03);
        let analytics = if settings.analytics { ",,," } else { "" };
        // Writing to a string cannot fail.
        let _ = writeln!(
            text,
            "{},{},{price:.3},{:.3},{:.3},{analytics}12,0.80",
            day.date,
            id(number),
            price - 0.1,
            price + 0.1
        );
    }
}

/// Both begin well before the prices, as a coupon or a face rests on earlier values.
pub(super) fn write_series(economy: &Economy, out: &mut dyn Write) -> io::Result<()> {
    let first = economy.first - DAYS_A_YEAR;
    for date in first.through(economy.first - 1).filter(|date| Economy::is_open(*date)) {
        writeln!(out, "{date},USDRATE,2.000")?;
    }
    economy.days.iter().try_for_each(|day| writeln!(out, "{},USDRATE,{:.3}", day.date, 30.0 * day.zero_rate(0.25)))?;
    let mut months = first.through(economy.last).filter(|date| *date == date.first_of_month());
    months.try_for_each(|month| writeln!(out, "{month},CPI,{:.3}", price_index(economy, month)))
}
