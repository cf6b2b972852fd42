//! How a list's volumes change between reviews: by decisions, and by following buybacks and taps.

use std::collections::BTreeSet;

use rust_decimal::Decimal;

use super::composition::Volumes;
use super::weighting::Weighed;
use super::{Composition, Reviewer};
use crate::basics::date::Date;
use crate::language::spec::Spec;
use crate::market::{Action, Decision, InstrumentId};

impl Reviewer<'_> {
    /// The lists that hold the constituents of `weighed` from `first` to `last`. The first is from `first` on.
    pub(super) fn lists_of(
        &self,
        spec: &Spec,
        weighed: &Weighed,
        decisions: &[&Decision],
        first: Date,
        last: Date,
    ) -> Vec<Composition> {
        let Some(changes) = self.universe.volume_changes(spec, &weighed.list.constituents) else {
            return vec![self.with_set_volumes(Composition { from: first, ..weighed.list.clone() }, decisions)];
        };
        // A new volume counts at the close of its day, and so earns from the trading day after.
        let calendar = spec.trading_days(self.market);
        let known = changes.into_iter().filter(|date| *date < last && *date <= self.known_on);
        let days = known.map(|date| calendar.on_or_after(calendar.on_or_after(date) + 1));
        let days: BTreeSet<Date> = days.filter(|day| (first..=last).contains(day)).chain([first]).collect();
        let list = |day| {
            let list = Composition { is_volume_update: day > first, ..self.following_issues(spec, weighed, day) };
            self.with_set_volumes(list, decisions)
        };
        days.into_iter().map(list).collect()
    }

    /// The list from `day` on, holding the same share of each issue as it was weighed with, at the day before's units.
    fn following_issues(&self, spec: &Spec, weighed: &Weighed, day: Date) -> Composition {
        let eve = self.eve_of(spec, day);
        let volume = |(at, (instrument, held)): (usize, (InstrumentId, Decimal))| {
            let then = weighed.issued.get(at).copied().unwrap_or(held);
            let now = self.universe.issue(instrument, eve).units;
            if held == then {
                now
            } else {
                now.checked_div(then).and_then(|growth| held.checked_mul(growth)).unwrap_or(held)
            }
        };
        let volumes = weighed.list.holdings(self.universe).enumerate().map(volume).collect();
        Composition { from: day, volumes: Volumes::Set(volumes), ..weighed.list.clone() }
    }

    fn with_set_volumes(&self, mut list: Composition, decisions: &[&Decision]) -> Composition {
        for decision in decisions {
            if let Action::SetVolume(volume) = decision.action
                && let Ok(at) = list.constituents.binary_search(&decision.instrument)
            {
                let mut volumes: Vec<Decimal> = list.holdings(self.universe).map(|(_, volume)| volume).collect();
                volumes[at] = list.stated(self.universe, decision.instrument, volume, decision.date);
                list.volumes = Volumes::Set(volumes);
            }
        }
        list
    }

    /// The trading day before `day`, or the last day that is known if that is earlier.
    pub(super) fn eve_of(&self, spec: &Spec, day: Date) -> Date {
        spec.trading_days(self.market).on_or_before(day - 1).min(self.known_on)
    }
}
