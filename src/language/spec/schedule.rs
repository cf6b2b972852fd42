//! When reviews are held.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::basics::date::Date;
use crate::language::Clause;

/// When the list is reviewed. A date that is not a trading day moves to the next one that is.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ReviewSchedule {
    /// The months with a review, 1 to 12.
    #[schemars(length(min = 1), inner(range(min = 1, max = 12)))]
    pub months: Vec<u32>,
    /// The day of the month.
    #[schemars(range(min = 1, max = 31))]
    pub day: Option<i32>,
    /// In place of `day`: 1 is the month's first trading day, and -1 its last.
    #[schemars(range(min = -23, max = 23))]
    pub trading_day: Option<i32>,
    /// In place of `day`: a day of the week, such as the third Friday with `week: 3`.
    pub weekday: Option<Weekday>,
    /// 1 for the month's first such weekday, and -1 for its last.
    #[schemars(range(min = -4, max = 4))]
    pub week: Option<i8>,
    /// Where a review on a closed day moves to: the `next` trading day unless set.
    #[serde(default)]
    pub if_closed: IfClosed,
    /// No review is held after this day, and the last list stays.
    pub last: Option<Date>,
    /// The review goes by the facts of this many trading days earlier.
    #[serde(default)]
    #[schemars(range(max = 60))]
    pub cut_off: usize,
    pub effective: Effective,
    /// How many whole months before the review's month count for trading activity.
    #[schemars(range(min = 1, max = 24))]
    pub look_back_months: Option<i32>,
    pub clause: Option<Clause>,
}

/// When the new list takes effect.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Effective {
    /// 0 for the review's own month.
    #[schemars(range(min = 0, max = 11))]
    pub months_later: Option<i32>,
    #[schemars(range(min = 1, max = 31))]
    pub day: Option<i32>,
    /// In place of `day`: 1 is the month's first trading day, and -1 its last.
    #[schemars(range(min = -23, max = 23))]
    pub trading_day: Option<i32>,
    /// In place of `day`: a day of the week, such as the third Friday with `week: 3`.
    pub weekday: Option<Weekday>,
    /// 1 for the month's first such weekday, and -1 for its last.
    #[schemars(range(min = -4, max = 4))]
    pub week: Option<i8>,
    /// In place of the others: so many trading days after the review.
    #[schemars(range(min = 1, max = 60))]
    pub trading_days_later: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Weekday {
    Monday,
    Tuesday,
    Wednesday,
    Thursday,
    Friday,
}

impl Weekday {
    pub const NAMES: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

    /// The `week`th such day in the month of `date`, counted from 1, or back from -1.
    pub fn in_month_of(self, date: Date, week: i8) -> Date {
        let first = date.first_of_month().add_months((week < 0).into());
        first + (self as i32 - first.days_from_monday()).rem_euclid(7) + 7 * (i32::from(week) - i32::from(week > 0))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum IfClosed {
    #[default]
    Next,
    Previous,
}

/// One of the ways to name a day of each month.
#[derive(Clone, Copy)]
pub(crate) enum MonthDay {
    Date(i32),
    /// Counted from 1, or back from -1, as is a week.
    TradingDay(i32),
    Weekday(Weekday, i8),
}

impl MonthDay {
    fn of(day: Option<i32>, trading_day: Option<i32>, weekday: Option<Weekday>, week: Option<i8>) -> Self {
        let by_weekday = weekday.zip(week).map(|(weekday, week)| Self::Weekday(weekday, week));
        trading_day.map(Self::TradingDay).or(by_weekday).unwrap_or(Self::Date(day.unwrap_or(1)))
    }
}

impl ReviewSchedule {
    pub fn month_day(&self) -> MonthDay {
        MonthDay::of(self.day, self.trading_day, self.weekday, self.week)
    }
}

impl Effective {
    pub fn month_day(&self) -> MonthDay {
        MonthDay::of(self.day, self.trading_day, self.weekday, self.week)
    }
}
