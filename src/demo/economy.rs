//! The demo's trading days, interest rates and exchange rate.

use std::io::{self, Write};

use chrono::Datelike;

use super::{DemoOptions, random, wobble};
use crate::basics::date::Date;

const HOLIDAYS: [(u32, u32); 8] = [(1, 1), (1, 2), (1, 7), (2, 23), (3, 8), (5, 1), (6, 12), (11, 4)];

#[derive(Clone, Copy)]
pub(super) struct Day {
    pub date: Date,
    /// The rouble curve's long rate, slope and hump, in basis points, and its time scale in years.
    pub curve: [f64; 4],
    /// Roubles for a dollar.
    pub dollar: f64,
}

impl Day {
    fn euros_a_dollar(&self) -> f64 {
        0.55 + self.dollar / 250.0
    }

    /// The continuous zero rate in roubles, as a fraction.
    pub fn zero_rate(&self, years: f64) -> f64 {
        let [level, slope, hump, scale] = self.curve;
        let decay = libm::exp(-years / scale);
        (level + (slope + hump) * (1.0 - decay) * scale / years - hump * decay) / 1e4
    }
}

pub(super) struct Economy {
    pub first: Date,
    pub last: Date,
    /// The eve of the first list that has a whole look-back.
    pub first_level: Date,
    pub days: Vec<Day>,
}

fn is_holiday(date: Date) -> bool {
    HOLIDAYS.contains(&(date.month(), date.civil().day()))
}

impl Economy {
    pub fn new(settings: &DemoOptions) -> Self {
        let first = Date::new(2020, 11, 1).unwrap_or(Date::MIN);
        let last = first.add_months(12 * settings.years) - 1;
        let mut random = random(settings.seed, 1, 0);
        let mut shifts = [0.0; 4];
        let day = |date| {
            // Each shift drifts back towards zero, so that rates stay plausible over any number of years.
            for (shift, size) in shifts.iter_mut().zip([6.0, 7.0, 8.0, 0.6]) {
                *shift = *shift * 0.995 + wobble(&mut random, size);
            }
            Day {
                date,
                curve: [820.0 + shifts[0], -180.0 + shifts[1], 60.0 + shifts[2], 1.5],
                dollar: 75.0 + shifts[3],
            }
        };
        let days: Vec<Day> = first.through(last).filter(|date| Self::is_open(*date)).map(day).collect();
        let first_level =
            days.iter().map(|day| day.date).take_while(|date| *date < first.add_months(4)).last().unwrap_or(first);
        Self { first, last, first_level, days }
    }

    pub fn is_open(date: Date) -> bool {
        !date.is_weekend() && !is_holiday(date)
    }

    pub fn write_calendar(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "date,open")?;
        let mut holidays = self.first.through(self.last + 7).filter(|date| is_holiday(*date) && !date.is_weekend());
        holidays.try_for_each(|date| writeln!(out, "{date},false"))
    }

    pub fn write_fx(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "date,from,to,rate")?;
        self.days.iter().try_for_each(|day| {
            writeln!(out, "{0},USD,RUB,{1:.4}\n{0},USD,EUR,{2:.6}", day.date, day.dollar, day.euros_a_dollar())
        })
    }

    /// An index of shares with calm and rough spells, a dollar money rate, and the dollar's forward in euros.
    pub fn write_series(&self, settings: &DemoOptions, out: &mut dyn Write) -> io::Result<()> {
        let mut random = random(settings.seed, 21, 0);
        let mut shares = 3000.0;
        writeln!(out, "date,id,value")?;
        for (at, day) in self.days.iter().enumerate() {
            shares *= 1.0002 + wobble(&mut random, if at / 60 % 3 == 2 { 0.03 } else { 0.009 });
            let date = day.date;
            let rate = 30.0 * day.zero_rate(0.1);
            let forward = day.euros_a_dollar() * 0.999;
            writeln!(out, "{date},EQUITY,{shares:.2}\n{date},RATE,{rate:.3}\n{date},USDEUR1M,{forward:.6}")?;
            writeln!(out, "{date},BORROW,{:.3}", rate / 5.0)?;
        }
        Ok(())
    }
}
