//! When reviews are held and when their lists take effect.

use crate::basics::date::Date;
use crate::language::Index;
use crate::language::spec::{IfClosed, MonthDay, ReviewSchedule};
use crate::market::{Calendar, Market};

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

/// A day of the month starting on `month`. One beyond the month is its last. Only a trading day is sure to be open.
fn day_of(calendar: &Calendar, month: Date, day: MonthDay) -> Date {
    let last = month.add_months(1) - 1;
    match day {
        MonthDay::TradingDay(back @ ..0) => {
            calendar.days_before(last + 1, back.unsigned_abs() as usize).max(calendar.on_or_after(month))
        }
        MonthDay::TradingDay(count) => calendar.days_after(month - 1, count as usize).min(calendar.on_or_before(last)),
        MonthDay::Date(day) => (month + (day - 1)).min(last),
        MonthDay::Weekday(weekday, week) => weekday.in_month_of(month, week),
    }
}

impl Dates {
    /// The review of the month starting on `month`, held on `day`.
    fn new(review: &ReviewSchedule, calendar: &Calendar, month: Date, day: Date) -> Self {
        let own = &review.effective;
        let effective = match own.trading_days_later {
            Some(days) => calendar.days_after(day, days),
            None => day_of(calendar, month.add_months(own.months_later.unwrap_or(0)), own.month_day()),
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
    pub fn on(index: &Index, market: &Market, day: Date) -> Option<Self> {
        let calendar = index.trading_days(market);
        if index.at(day).given_list().is_some() {
            let unscheduled = Self { day, effective: calendar.days_after(day, 1), window: None };
            return Some(
                scheduled(index, market, day, day).into_iter().rfind(|dates| dates.day == day).unwrap_or(unscheduled),
            );
        }
        // A scheduled review goes by its cut-off, and may be asked for by that day or by its own.
        let review = index.at(day).review.as_ref()?;
        let cut_off = calendar.days_before(day, review.cut_off);
        let regular =
            scheduled(index, market, cut_off, day).into_iter().rfind(|dates| dates.day == day || dates.day == cut_off);
        Some(regular.unwrap_or_else(|| Self::new(review, calendar, day.first_of_month(), day)))
    }
}

/// The reviews from the one whose list is in force on `first`, to the last one held by `last`.
pub(crate) fn scheduled(index: &Index, market: &Market, first: Date, last: Date) -> Vec<Dates> {
    let mut reviews = by_rule(index, index.trading_days(market), first, last);
    let given = by_given_lists(index, market, last);
    if !given.is_empty() {
        reviews.extend(given);
        reviews.sort_by_key(|dates| dates.effective);
    }
    from_the_one_in_force(reviews, first)
}

fn from_the_one_in_force(mut reviews: Vec<Dates>, day: Date) -> Vec<Dates> {
    reviews.split_off(reviews.partition_point(|dates| dates.effective <= day).saturating_sub(1))
}

/// Each given list counts as a review on the day that sets its weights.
fn by_given_lists(index: &Index, market: &Market, last: Date) -> Vec<Dates> {
    let calendar = index.trading_days(market);
    let mut reviews = Vec::new();
    for version in &index.versions {
        for list in version.spec.given_list().and_then(|name| market.lists.get(name).ok()).unwrap_or_default() {
            let day = calendar.on_or_before(list.as_of.unwrap_or(list.from - 1));
            let dates = Dates { day, effective: calendar.on_or_after(list.from), window: None };
            if day <= last && index.version_at(day).from == version.from {
                reviews.retain(|earlier: &Dates| earlier.effective < dates.effective);
                reviews.push(dates);
            }
        }
    }
    reviews
}

/// The same as [`scheduled`], of the reviews that the definition itself dates.
pub(crate) fn by_rule(index: &Index, calendar: &Calendar, first: Date, last: Date) -> Vec<Dates> {
    let ends = index.versions.iter().filter_map(|version| match version.spec.given_list() {
        Some(_) => Some(version.from).filter(|from| *from > Date::MIN),
        None => version.spec.review.as_ref()?.last,
    });
    let start = ends.fold(first, Date::min).first_of_month().add_months(-LONGEST_REACH_MONTHS);
    let mut reviews = Vec::new();
    for month in (0..=start.months_until(last) + 4).map(|months| start.add_months(months)) {
        for version in index.versions.iter().filter(|version| version.spec.given_list().is_none()) {
            let Some(review) = version.spec.review.as_ref().filter(|review| review.months.contains(&month.month()))
            else {
                continue;
            };
            if month > last && review.cut_off == 0 && review.if_closed == IfClosed::Next {
                continue;
            }
            let nominal = day_of(calendar, month, review.month_day());
            let day = if review.if_closed == IfClosed::Next {
                calendar.on_or_after(nominal)
            } else {
                calendar.on_or_before(nominal)
            };
            let dates = Dates::new(review, calendar, month, day);
            let is_held = review.last.is_none_or(|last| nominal <= last);
            if is_held && dates.day <= last && index.version_at(dates.day).from == version.from {
                // After a change of schedule, a later review may overtake an earlier one.
                reviews.retain(|earlier: &Dates| earlier.effective < dates.effective);
                reviews.push(dates);
            }
        }
    }
    from_the_one_in_force(reviews, first)
}

/// The review whose list is in force on `day`.
pub(crate) fn in_force(index: &Index, market: &Market, day: Date) -> Option<Dates> {
    scheduled(index, market, day, day).first().copied()
}
