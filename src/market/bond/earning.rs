//! How a coupon from a bond's terms is earned, where it does not accrue evenly.

use std::sync::Arc;

use super::coupon_dates::CouponDates;
use super::floating::{FloatingRate, Observations};
use crate::basics::date::Date;
use crate::basics::day_count::DayCount;
use crate::basics::number::Fixed;

#[derive(Clone, Debug)]
pub(super) enum Rate {
    /// In percent a year.
    Fixed(Fixed),
    Floating(FloatingRate, Arc<Observations>),
}

/// A part of a coupon's period with one rate and one face.
#[derive(Clone, Debug)]
pub(super) struct Stretch {
    pub start: Date,
    pub end: Date,
    pub face: Fixed,
    pub rate: Rate,
}

#[derive(Clone, Debug)]
pub(crate) struct Earning {
    /// In order, and never empty.
    pub(super) stretches: Vec<Stretch>,
    pub dates: CouponDates,
    pub day_count: DayCount,
}

impl Earning {
    pub fn start(&self) -> Date {
        self.stretches[0].start
    }

    /// Under `ACT/ACT`, an odd period is measured by the regular ones that it lies in.
    fn years(&self, from: Date, to: Date) -> f64 {
        let CouponDates { cycle, frequency, .. } = self.dates;
        match self.day_count.days_a_year() {
            Some(days_a_year) => {
                let days = |date| self.day_count.days(self.start(), date);
                f64::from(days(to) - days(from)) / f64::from(days_a_year)
            }
            None => (cycle.position(to) - cycle.position(from)) / f64::from(frequency),
        }
    }

    /// The money earned on the days before `date`, by the fixings known on `known_on`. `None` if some are missing.
    pub fn by(&self, date: Date, known_on: Date) -> Option<f64> {
        let interest = |stretch: &Stretch| {
            let end = stretch.end.min(date);
            let on_one = match &stretch.rate {
                Rate::Fixed(percent) => percent.float() / 100.0 * self.years(stretch.start, end),
                Rate::Floating(rate, observations) => {
                    rate.interest(observations, (stretch.start, end), known_on, |from, to| self.years(from, to))?
                }
            };
            Some(stretch.face.float() * on_one)
        };
        self.stretches.iter().take_while(|stretch| stretch.start < date).map(interest).sum()
    }

    /// A year's interest at the pace of `date`.
    pub fn yearly(&self, date: Date) -> Option<f64> {
        let stretch = self.stretches.iter().find(|stretch| date < stretch.end)?;
        let earned = self.by(stretch.end, date)? - self.by(stretch.start, date)?;
        Some(earned / self.years(stretch.start, stretch.end))
    }

    /// The series of its first floating rate that is not wholly fixed by `date`.
    pub fn unfixed_series(&self, date: Date) -> Option<&Arc<str>> {
        self.stretches.iter().find_map(|stretch| match &stretch.rate {
            Rate::Fixed(_) => None,
            Rate::Floating(rate, observations) => {
                let last = rate.last_fixing(observations, stretch.start, stretch.end);
                last.is_none_or(|last| last > date).then_some(&rate.series)
            }
        })
    }
}
