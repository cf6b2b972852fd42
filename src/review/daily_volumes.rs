//! Volumes that follow buybacks and taps between reviews.

use std::collections::BTreeSet;

use rust_decimal::Decimal;

use super::weighting::Weighed;
use super::{Composition, Reviewer, Volumes};
use crate::basics::date::Date;
use crate::market::BondId;

impl Reviewer<'_> {
    /// The trading days after `first` and up to `last` whose returns are the first on a new volume of one of `bonds`.
    pub(super) fn volume_change_days(&self, bonds: &[BondId], first: Date, last: Date) -> BTreeSet<Date> {
        let calendar = &self.market.calendar;
        let changes = bonds.iter().flat_map(|bond| self.market.bonds[*bond].history.windows(2));
        let dates =
            changes.filter(|pair| pair[0].1.volume != pair[1].1.volume && pair[1].0 < last).map(|pair| pair[1].0);
        dates
            .map(|date| calendar.on_or_after(calendar.on_or_after(date) + 1))
            .filter(|day| (first + 1..=last).contains(day))
            .collect()
    }

    /// The list from `day` on, holding the same share of each issue as it was weighed with, at the day before's volumes.
    pub(super) fn with_daily_volumes(&self, weighed: &Weighed, day: Date) -> Composition {
        let eve = self.market.calendar.on_or_before(day - 1);
        let volume = |(at, (bond, held)): (usize, (BondId, Decimal))| {
            let then = weighed.issued.get(at).copied().unwrap_or(held);
            let now = self.market.bonds[bond].nearest_terms(eve).volume;
            if held == then {
                now
            } else {
                now.checked_div(then).and_then(|growth| held.checked_mul(growth)).unwrap_or(held)
            }
        };
        let volumes = weighed.list.holdings(self.market).enumerate().map(volume).collect();
        Composition { from: day, volumes: Volumes::Set(volumes), ..weighed.list.clone() }
    }
}
