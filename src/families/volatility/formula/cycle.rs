//! Whether a series is weekly, where the data do not say.

use super::Fault;
use super::board::Listing;
use crate::basics::date::Date;
use crate::families::volatility::settings::{MonthlyExpiry, SeriesChoice};
use crate::market::Cycle;

/// A holiday moves an expiry by at most this many days.
const LONGEST_SHIFT_DAYS: i32 = 3;

impl MonthlyExpiry {
    /// Lower is nearer to the regular expiry of its month. A holiday moves that earlier rather than later.
    pub(super) fn distance(self, date: Date) -> (i32, Date) {
        ((self.weekday.in_month_of(date, self.week) - date).abs(), date)
    }
}

pub(super) fn cycle_of(listing: &Listing, choice: &SeriesChoice) -> Cycle {
    let is_off = |rule: MonthlyExpiry| listing.has_nearer_series || rule.distance(listing.date).0 > LONGEST_SHIFT_DAYS;
    let is_weekly = listing.is_among_weeklies && choice.monthly_expiry.is_some_and(is_off);
    listing.cycle.unwrap_or(if is_weekly { Cycle::Weekly } else { Cycle::Monthly })
}

/// For a series that counts as monthly only because nothing says otherwise.
pub(super) fn warning(listing: &Listing, choice: &SeriesChoice, waived: &[String]) -> Option<Fault> {
    let is_open = listing.cycle.is_none() && listing.is_among_weeklies && choice.monthly_expiry.is_none();
    let mut rules = choice.eligibility.iter().filter(|(id, _)| !waived.contains(id));
    (is_open && rules.any(|(_, rule)| rule.field.as_deref() == Some("cycle"))).then(|| {
        let detail = "some month has several expiries, and all count as monthly; add the column `cycle` to the data, \
                      or `series.monthly_expiry` to the definition";
        Fault::new("unknown cycle", detail.to_owned())
    })
}
