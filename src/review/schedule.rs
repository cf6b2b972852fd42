//! When reviews are held and when their lists take effect.

use crate::basics::date::Date;
use crate::language::Index;
use crate::language::spec::ReviewSchedule;
use crate::market::Calendar;

/// No review is further than this from a day on which its list is in force.
const LONGEST_REACH_MONTHS: i32 = 25;

/// The first and last day that count for trading activity.
pub(crate) type Window = (Date, Date);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Dates {
    /// The last day whose facts the review sees.
    pub day: Date,
    /// The first day whose return its list earns.
    pub effective: Date,
    pub window: Option<Window>,
}

/// A day of the month starting on `month`, by its date or else by its place among the trading days. One beyond the month
/// is its last. A date may be a closed day.
fn day_of(calendar: &Calendar, month: Date, day: Option<i32>, trading_day: Option<i32>) -> Date {
    let last = month.add_months(1) - 1;
    match trading_day {
        Some(back @ ..0) => {
            calendar.days_before(last + 1, back.unsigned_abs() as usize).max(calendar.on_or_after(month))
        }
        Some(count) => calendar.days_after(month - 1, count as usize).min(calendar.on_or_before(last)),
        None => (month + (day.unwrap_or(1) - 1)).min(last),
    }
}

impl Dates {
    /// The review of the month starting on `month`, held on `day`.
    fn new(review: &ReviewSchedule, calendar: &Calendar, month: Date, day: Date) -> Self {
        let own = &review.effective;
        let effective = match own.trading_days_later {
            Some(days) => calendar.days_after(day, days),
            None => day_of(calendar, month.add_months(own.months_later.unwrap_or(0)), own.day, own.trading_day),
        };
        Self {
            day: calendar.days_before(day, review.cut_off),
            effective: calendar.on_or_after(effective.max(day + 1)),
            window: review.look_back_months.map(|months| (month.add_months(-months), month - 1)),
        }
    }

    /// The same review by the facts of `day`, if it is later than that. Its look-back keeps its length.
    pub(super) fn as_known_on(self, day: Date) -> Self {
        let moved = |(first, last): Window| if last <= day { (first, last) } else { (day - (last - first), day) };
        Self { day: self.day.min(day), window: self.window.map(moved), ..self }
    }

    /// A review held on any `day`, scheduled or not.
    pub fn on(index: &Index, calendar: &Calendar, day: Date) -> Option<Self> {
        // A scheduled review goes by its cut-off, and may be asked for by that day or by its own.
        let cut_off = calendar.days_before(day, index.at(day).review.as_ref()?.cut_off);
        let regular = scheduled(index, calendar, cut_off, day)
            .into_iter()
            .rfind(|dates| dates.day == day || dates.day == cut_off);
        regular.or_else(|| Some(Self::new(index.at(day).review.as_ref()?, calendar, day.first_of_month(), day)))
    }
}

/// The reviews from the one whose list is in force on `first`, to the last one held by `last`.
pub(crate) fn scheduled(index: &Index, calendar: &Calendar, first: Date, last: Date) -> Vec<Dates> {
    let start = first.first_of_month().add_months(-LONGEST_REACH_MONTHS);
    let mut reviews = Vec::new();
    for month in (0..=start.months_until(last) + 4).map(|months| start.add_months(months)) {
        for version in &index.versions {
            let Some(review) = version.spec.review.as_ref().filter(|review| review.months.contains(&month.month()))
            else {
                continue;
            };
            if month > last && review.cut_off == 0 {
                continue;
            }
            let dates = Dates::new(
                review,
                calendar,
                month,
                calendar.on_or_after(day_of(calendar, month, review.day, review.trading_day)),
            );
            if dates.day <= last && index.version_at(dates.day).from == version.from {
                // After a change of schedule, a later review may overtake an earlier one.
                reviews.retain(|earlier: &Dates| earlier.effective < dates.effective);
                reviews.push(dates);
            }
        }
    }
    reviews.split_off(reviews.partition_point(|dates| dates.effective <= first).saturating_sub(1))
}

/// The review whose list is in force on `day`.
pub(crate) fn in_force(index: &Index, calendar: &Calendar, day: Date) -> Option<Dates> {
    scheduled(index, calendar, day, day).first().copied()
}
