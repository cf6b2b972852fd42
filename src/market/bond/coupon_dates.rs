//! The periods of coupons that are given by a bond's terms.

use crate::basics::date::Date;

/// A payment may be dated this far from its nominal day, to fall on a working one.
pub(crate) const SETTLEMENT_DAYS: i32 = 7;

/// Dates that lie a whole number of equal steps of months from one of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cycle {
    anchor: Date,
    months: i32,
    /// Whether all are the last day of their month.
    at_month_ends: bool,
}

impl Cycle {
    /// `frequency` divides 12. `end_of_month` counts only if `anchor` is the last day of its month.
    pub fn new(anchor: Date, frequency: i32, end_of_month: bool) -> Self {
        Self { anchor, months: 12 / frequency, at_month_ends: end_of_month && anchor.month() != (anchor + 1).month() }
    }

    /// The date so many steps after the anchor.
    pub fn date(self, steps: i32) -> Date {
        if self.at_month_ends {
            (self.anchor + 1).add_months(steps * self.months) - 1
        } else {
            self.anchor.add_months(steps * self.months)
        }
    }

    /// The steps to its last date on or before `date`.
    pub fn steps_to(self, date: Date) -> i32 {
        let near = (f64::from(date - self.anchor) / (DAYS_A_MONTH * f64::from(self.months))).floor() as i32;
        (near - 1..=near + 1).rfind(|steps| self.date(*steps) <= date).unwrap_or(near - 1)
    }

    /// The same, with the part of the next step that has passed.
    pub fn position(self, date: Date) -> f64 {
        let steps = self.steps_to(date);
        let start = self.date(steps);
        f64::from(steps) + f64::from(date - start) / f64::from(self.date(steps + 1) - start)
    }

    /// Its date within a few days of `date`, if it has one.
    pub fn near(self, date: Date) -> Option<Date> {
        Some(self.date(self.steps_to(date + SETTLEMENT_DAYS))).filter(|own| date - *own <= SETTLEMENT_DAYS)
    }
}

const DAYS_A_MONTH: f64 = 365.2425 / 12.0;

/// What a bond's coupon dates are counted from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CouponDates {
    pub cycle: Cycle,
    /// Coupons a year.
    pub frequency: i32,
    /// No coupon is paid before this.
    first: Option<Date>,
    pub maturity: Option<Date>,
}

impl CouponDates {
    /// They are counted back from maturity. Without one, or where that would miss the first coupon, they are counted
    /// forward. `None` if there is no date to count from.
    pub fn new(
        frequency: i32,
        end_of_month: bool,
        issued: Option<Date>,
        first: Option<Date>,
        maturity: Option<Date>,
    ) -> Option<Self> {
        let from = |anchor: Date| Cycle::new(anchor, frequency, end_of_month);
        let backward = maturity.map(from).filter(|cycle| first.is_none_or(|first| cycle.near(first).is_some()));
        let cycle = backward.or(first.or(issued).map(from))?;
        Some(Self { cycle, frequency, first: first.and_then(|first| cycle.near(first)), maturity })
    }

    /// The start and end of each period that ends after `after` and by `through`. None starts before `accrues_from`, and the
    /// first coupon's starts there however long ago that is.
    pub fn periods(self, after: Date, through: Date, accrues_from: Option<Date>) -> Vec<(Date, Date)> {
        let last = self.maturity.unwrap_or(Date::MAX);
        let earliest = accrues_from.max(self.first.map(|first| first - 1)).map_or(after, |date| date.max(after));
        let period = |steps: i32| {
            let regular_start = self.cycle.date(steps);
            let end = self.cycle.date(steps + 1).min(last);
            let start = match accrues_from {
                Some(date) if date > regular_start || Some(end) == self.first => date,
                _ => regular_start,
            };
            (start, end)
        };
        let is_due = |(start, end): &(Date, Date)| start < end && earliest < *end && *end <= through;
        (self.cycle.steps_to(earliest)..).map(period).take_while(is_due).collect()
    }
}
