//! One calculated value.

use std::fmt;

use rust_decimal::Decimal;

use crate::basics::date::{Date, Moment};
use crate::basics::number::{Fixed, round_with};
use crate::language::spec::Rounding;

/// How a value came to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// Calculated.
    Ok,
    /// The list is too short, so the level stands still.
    Frozen,
    /// There was nothing new to calculate from.
    Carried,
    /// Evaluated from published parameters.
    Published,
    /// It holds no constituents, and moves only with its cash.
    Cash,
}

impl Status {
    /// Whether the level rests on the prices of any constituents that the index has.
    pub(crate) fn is_invested(self) -> bool {
        !matches!(self, Self::Frozen | Self::Cash)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Frozen => "frozen",
            Self::Cash => "cash",
            Self::Carried => "carried",
            Self::Published => "published",
        }
    }
}

/// Which of an index's values this is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Series {
    Main,
    Expiry(Date),
    /// In years.
    Term(Fixed),
}

impl fmt::Display for Series {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Main => Ok(()),
            Self::Expiry(date) => date.fmt(f),
            Self::Term(years) => years.fmt(f),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Point {
    pub time: Moment,
    pub series: Series,
    /// Unrounded.
    pub value: Decimal,
    pub status: Status,
    pub yield_percent: Option<Fixed>,
    pub duration_days: Option<Fixed>,
    pub constituents: Option<u32>,
    /// How many of them have a price of that day.
    pub priced: u32,
    /// What they are worth, for an index that has a divisor.
    pub market_value: Option<f64>,
}

impl Point {
    pub fn new(time: Moment, series: Series, value: Decimal, status: Status) -> Self {
        Self {
            time,
            series,
            value,
            status,
            yield_percent: None,
            duration_days: None,
            constituents: None,
            priced: 0,
            market_value: None,
        }
    }

    /// The value, yield and duration as published. `decimals` overrides the definition's rounding of all three.
    pub fn published(&self, rounding: &Rounding, decimals: Option<u32>) -> (Decimal, Option<Decimal>, Option<Decimal>) {
        let figure =
            |figure: Option<Fixed>, places: u32| Some(figure?.rounded(decimals.map_or(places, |wanted| wanted.min(6))));
        (
            round_level(self.value, decimals.unwrap_or(rounding.value)),
            figure(self.yield_percent, rounding.yield_percent),
            figure(self.duration_days, rounding.duration),
        )
    }
}

/// Divisions leave an exact half a hair short in the last of its 28 digits, so that hair counts as there.
fn round_level(level: Decimal, decimals: u32) -> Decimal {
    const NOISY_DIGITS: u32 = 6;
    let is_full = level.mantissa().unsigned_abs() >= 10_u128.pow(26) && level.scale() > decimals + NOISY_DIGITS;
    round_with(level, decimals, if is_full { 10_i128.pow(NOISY_DIGITS) / 2 } else { 0 })
}
