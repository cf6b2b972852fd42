//! Day count conventions, by which interest accrues.

use chrono::Datelike;

use super::date::Date;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum DayCount {
    /// Actual days over those of the coupon period, as ICMA has it.
    #[default]
    ActualActual,
    /// The bond basis: a 31st counts as the 30th, but at the end only if the start is a 30th or 31st.
    Thirty360,
    /// The eurobond basis: every 31st counts as the 30th.
    ThirtyE360,
    Actual365,
    Actual360,
}

impl DayCount {
    #[inline]
    pub fn days(self, start: Date, end: Date) -> i32 {
        match self {
            Self::ActualActual | Self::Actual365 | Self::Actual360 => end - start,
            Self::Thirty360 | Self::ThirtyE360 => self.days_of_thirty(start, end),
        }
    }

    fn days_of_thirty(self, start: Date, end: Date) -> i32 {
        let start = start.civil();
        let end = end.civil();
        let first = start.day().min(30);
        let last = if first == 30 || self == Self::ThirtyE360 { end.day().min(30) } else { end.day() };
        let months = 12 * (end.year() - start.year()) + end.month() as i32 - start.month() as i32;
        30 * months + last as i32 - first as i32
    }

    /// `None` if a year is as long as its coupon periods make it.
    pub fn days_a_year(self) -> Option<i32> {
        match self {
            Self::ActualActual => None,
            Self::Actual365 => Some(365),
            Self::Thirty360 | Self::ThirtyE360 | Self::Actual360 => Some(360),
        }
    }
}
