//! Floating rates, from a series of fixings.

use std::sync::Arc;

use crate::basics::date::Date;
use crate::basics::number::Fixed;
use crate::market::as_of;
use crate::tables::Keyword;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Fixing {
    /// One value, from before the period.
    #[default]
    Advance,
    /// Each day's value, compounded from one trading day to the next.
    Compounded,
    /// The mean of each day's value.
    Average,
}

impl Keyword for Fixing {
    const WORDS: &'static [(&'static str, Self)] =
        &[("advance", Self::Advance), ("compounded", Self::Compounded), ("average", Self::Average)];
}

/// What the bonds table says of a floating rate.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FloatingRate {
    /// An id in the series table.
    pub series: Arc<str>,
    /// In percent a year, as is the floor.
    pub spread: Fixed,
    /// The least that a period pays, with the spread.
    pub floor: Option<Fixed>,
    pub fixing: Fixing,
    /// In trading days.
    pub lag: usize,
}

/// The values of a series, and the days on which it is observed.
#[derive(Debug, Default)]
pub(crate) struct Observations {
    pub values: Vec<(Date, f64)>,
    pub trading_days: Arc<[Date]>,
}

impl Observations {
    /// The latest value by `date`, as a fraction.
    fn rate(&self, date: Date) -> Option<f64> {
        as_of(&self.values, date).map(|(_, percent)| percent / 100.0)
    }

    /// The trading day `lag` before `date`, or with no lag that day itself.
    fn day_before(&self, date: Date, lag: usize) -> Option<Date> {
        if lag == 0 {
            return Some(date);
        }
        self.trading_days.get(self.trading_days.partition_point(|day| *day < date).checked_sub(lag)?).copied()
    }
}

impl FloatingRate {
    /// The day of the last value that the interest from `start` to `end` depends on.
    pub(super) fn last_fixing(&self, observations: &Observations, start: Date, end: Date) -> Option<Date> {
        match self.fixing {
            Fixing::Advance => observations.day_before(start, self.lag),
            Fixing::Compounded | Fixing::Average => observations.day_before(end, self.lag + 1),
        }
    }

    /// The interest on 1 from `start` to `end`, where `years` measures any part of that time. The value of `known_on` stands
    /// in for later ones, as simple interest. `None` if the series begins too late.
    pub(super) fn interest(
        &self,
        observations: &Observations,
        (start, end): (Date, Date),
        known_on: Date,
        years: impl Fn(Date, Date) -> f64,
    ) -> Option<f64> {
        let of_reference = match self.fixing {
            Fixing::Advance => {
                observations.rate(observations.day_before(start, self.lag)?.min(known_on))? * years(start, end)
            }
            Fixing::Compounded | Fixing::Average => {
                self.daily_interest(observations, (start, end), known_on, &years)?
            }
        };
        let of_rate = |percent: Fixed| percent.float() / 100.0 * years(start, end);
        let interest = of_reference + of_rate(self.spread);
        Some(self.floor.map_or(interest, |floor| interest.max(of_rate(floor))))
    }

    /// Each day belongs to the latest trading day on or before it.
    fn daily_interest(
        &self,
        observations: &Observations,
        (start, end): (Date, Date),
        known_on: Date,
        years: impl Fn(Date, Date) -> f64,
    ) -> Option<f64> {
        let days = &observations.trading_days;
        let mut at = days.partition_point(|day| *day <= start).checked_sub(1)?;
        let mut from = start;
        let mut interest = 0.0;
        while from < end {
            let observed = days[at.checked_sub(self.lag)?];
            let until = days.get(at + 1).filter(|_| observed <= known_on).map_or(end, |next| end.min(*next));
            let simple = observations.rate(observed.min(known_on))? * years(from, until);
            interest += if self.fixing == Fixing::Compounded { (1.0 + interest) * simple } else { simple };
            from = until;
            at += 1;
        }
        Some(interest)
    }
}
