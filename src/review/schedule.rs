//! When reviews are held and when their lists take effect.

use crate::basics::date::Date;
use crate::language::Index;
use crate::language::spec::ReviewSchedule;
use crate::market::Calendar;

/// No review is further than this from a day on which its list is in force.
const LONGEST_REACH_MONTHS: i32 = 25;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Dates {
    /// The last day whose facts the review sees.
    pub day: Date,
    /// The first day whose return its list earns.
    pub effective: Date,
    /// The first and last day that count for trading activity.
    pub window: Option<(Date, Date)>,
}

/// That `day` of the month starting on `month`, or the month's last day if it is shorter.
fn day_of(month: Date, day: i32) -> Date {
    (month + (day - 1)).min(month.add_months(1) - 1)
}

impl Dates {
    /// The review of the month starting on `month`, held on `day`.
    fn new(review: &ReviewSchedule, calendar: &Calendar, month: Date, day: Date) -> Self {
        let effective = day_of(month.add_months(review.effective.months_later), review.effective.day);
        Self {
            day,
            effective: calendar.on_or_after(effective.max(day + 1)),
            window: review.look_back_months.map(|months| (month.add_months(-months), month - 1)),
        }
    }

    /// A review held on any `day`, scheduled or not.
    pub fn on(index: &Index, calendar: &Calendar, day: Date) -> Option<Self> {
        let regular = scheduled(index, calendar, day, day).into_iter().find(|dates| dates.day == day);
        regular.or_else(|| Some(Self::new(index.at(day).review.as_ref()?, calendar, day.first_of_month(), day)))
    }
}

/// The reviews from the one whose list is in force on `first`, to the last one held by `last`.
pub(crate) fn scheduled(index: &Index, calendar: &Calendar, first: Date, last: Date) -> Vec<Dates> {
    let start = first.first_of_month().add_months(-LONGEST_REACH_MONTHS);
    let mut reviews = Vec::new();
    for month in (0..=start.months_until(last)).map(|months| start.add_months(months)) {
        for version in &index.versions {
            let Some(review) = version.spec.review.as_ref().filter(|review| review.months.contains(&month.month()))
            else {
                continue;
            };
            let day = calendar.on_or_after(day_of(month, review.day));
            if day <= last && index.version_at(day).from == version.from {
                let dates = Dates::new(review, calendar, month, day);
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
