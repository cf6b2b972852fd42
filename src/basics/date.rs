//! Calendar dates and instants.

use std::fmt;
use std::ops::{Add, Sub};
use std::str::FromStr;

use chrono::{DateTime, Datelike, FixedOffset, Months, NaiveDate, SecondsFormat};
use serde::{Deserialize, Serialize};

/// ACT/365: every rulebook here counts a year as 365 days.
pub(crate) const DAYS_A_YEAR: i32 = 365;

pub(crate) type Instant = DateTime<FixedOffset>;

pub(crate) fn rfc3339(time: Instant) -> String {
    time.to_rfc3339_opts(SecondsFormat::AutoSi, false)
}

/// A date, held as days since 1970-01-01 so that day counts are subtractions.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Date(i32);

impl Date {
    /// Earlier and later than any date that can be read, yet safe to add days to.
    pub const MIN: Self = Self(-700_000);
    pub const MAX: Self = Self(3_000_000);

    pub const EPOCH: Self = Self(0);

    pub fn new(year: i32, month: u32, day: u32) -> Option<Self> {
        NaiveDate::from_ymd_opt(year, month, day).filter(|_| (1900..=9999).contains(&year)).map(Self::from)
    }

    /// The date on the clock that `time` is written in.
    pub fn of(time: Instant) -> Self {
        time.date_naive().into()
    }

    /// By the system's clock and time zone.
    pub fn today() -> Self {
        Self::of(chrono::Local::now().fixed_offset())
    }

    pub fn civil(self) -> NaiveDate {
        NaiveDate::from_epoch_days(self.0).unwrap_or_default()
    }

    pub fn is_weekend(self) -> bool {
        // Day 0 was a Thursday.
        (self.0 + 3).rem_euclid(7) >= 5
    }

    pub fn days_from_monday(self) -> i32 {
        self.civil().weekday().num_days_from_monday() as i32
    }

    pub fn month(self) -> u32 {
        self.civil().month()
    }

    pub fn first_of_month(self) -> Self {
        self - self.civil().day0() as i32
    }

    /// The same day `months` later, or that month's last day if it is shorter.
    pub fn add_months(self, months: i32) -> Self {
        let date = self.civil();
        let step = Months::new(months.unsigned_abs());
        let moved = if months < 0 { date.checked_sub_months(step) } else { date.checked_add_months(step) };
        moved.map_or(self, Self::from)
    }

    /// Whole calendar months from `self` to `later`.
    pub fn months_until(self, later: Self) -> i32 {
        let from = self.civil();
        let to = later.civil();
        let months = (to.year() - from.year()) * 12 + to.month() as i32 - from.month() as i32;
        months - i32::from(self.add_months(months) > later)
    }

    pub fn through(self, last: Self) -> impl DoubleEndedIterator<Item = Self> {
        (self.0..=last.0).map(Self)
    }
}

impl From<NaiveDate> for Date {
    fn from(date: NaiveDate) -> Self {
        Self(date.to_epoch_days()).clamp(Self::MIN, Self::MAX)
    }
}

impl Add<i32> for Date {
    type Output = Self;
    fn add(self, days: i32) -> Self {
        Self(self.0 + days)
    }
}

impl Sub<i32> for Date {
    type Output = Self;
    fn sub(self, days: i32) -> Self {
        Self(self.0 - days)
    }
}

impl Sub for Date {
    type Output = i32;
    fn sub(self, earlier: Self) -> i32 {
        self.0 - earlier.0
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.civil(), f)
    }
}

impl fmt::Debug for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Date {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let parse = || {
            let (year, rest) = text.split_once('-')?;
            let (month, day) = rest.split_once('-')?;
            Self::new(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?)
        };
        parse().ok_or_else(|| format!("`{text}` is not a date; write it like 2019-12-31"))
    }
}

impl TryFrom<String> for Date {
    type Error = String;
    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Date> for String {
    fn from(date: Date) -> Self {
        date.to_string()
    }
}

/// When a value holds: a day's close, or an instant within a day.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Moment {
    Day(Date),
    At(Instant),
}

impl Moment {
    pub fn date(self) -> Date {
        match self {
            Self::Day(date) => date,
            Self::At(time) => Date::of(time),
        }
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Day(date) => date.fmt(f),
            Self::At(time) => f.write_str(&rfc3339(*time)),
        }
    }
}

impl FromStr for Moment {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let time = DateTime::parse_from_rfc3339(text).map(Self::At);
        time.or_else(|_| text.parse().map(Self::Day)).map_err(|_| {
            format!("`{text}` is neither a date like 2019-12-31 nor a time like 2019-12-31T18:45:00+03:00")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn date(text: &str) -> Date {
        text.parse().unwrap()
    }

    #[test]
    fn a_month_is_a_calendar_month() {
        assert_eq!(date("2019-01-15").months_until(date("2019-02-14")), 0);
        assert_eq!(date("2019-01-15").months_until(date("2019-02-15")), 1);
        assert_eq!(date("2019-01-31").months_until(date("2019-02-28")), 1);
        assert_eq!(date("2019-03-01").months_until(date("2019-02-15")), -1);
    }

    #[test]
    fn weekends_fall_on_saturday_and_sunday() {
        let week: Vec<bool> = date("2019-02-11").through(date("2019-02-17")).map(Date::is_weekend).collect();
        assert_eq!(week, [false, false, false, false, false, true, true]);
    }
}
