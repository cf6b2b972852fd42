//! An index's constituents, with how many of each it holds, from one list to the next.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::{IndexMap, IndexSet};
use rust_decimal::Decimal;

use super::{Dates, Universe};
use crate::basics::date::Date;
use crate::basics::diagnostic::Diagnostic;
use crate::basics::number::Fixed;
use crate::language::Index;
use crate::market::{InstrumentId, Market};

/// The constituents of an index from one day until its next list.
#[derive(Clone, Debug)]
pub(crate) struct Composition {
    /// The first day whose return it earns.
    pub from: Date,
    pub review: Dates,
    /// Ascending.
    pub constituents: Vec<InstrumentId>,
    pub(super) volumes: Volumes,
    /// The close at which the volumes are as stated, if splits then change them.
    pub counted_on: Option<Date>,
    /// Whether it differs from the list before only because volumes follow the units issued.
    pub is_volume_update: bool,
    /// Whether it was weighed between reviews, because the list before had passed a cap.
    pub is_capped_again: bool,
    /// The constituents that were bought too late for a payment that is still to be settled, each with its record date.
    pub late_entries: Vec<(InstrumentId, Date)>,
    /// The new constituents that are bought at another price than their own, each with that price as its market quotes it.
    pub entry_prices: Vec<(InstrumentId, Fixed)>,
    /// What its new constituents cost beyond their value on its eve, in the index's currency.
    pub entry_cost: Decimal,
    /// Whether it is too short for the index to move.
    pub frozen: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Volumes {
    /// Each whole issue at the review, which takes no room to store.
    Issued,
    Set(Vec<Decimal>),
}

impl Composition {
    pub(super) fn of_whole_issues(from: Date, review: Dates, constituents: Vec<InstrumentId>) -> Self {
        Self {
            from,
            review,
            constituents,
            volumes: Volumes::Issued,
            counted_on: None,
            is_volume_update: false,
            is_capped_again: false,
            late_entries: Vec::new(),
            entry_prices: Vec::new(),
            entry_cost: Decimal::ZERO,
            frozen: false,
        }
    }

    /// Each constituent with the number of its units that the index holds, as stated.
    pub fn holdings<'a>(&'a self, universe: &'a dyn Universe) -> impl Iterator<Item = (InstrumentId, Decimal)> + 'a {
        self.constituents.iter().enumerate().map(move |(at, &instrument)| match &self.volumes {
            Volumes::Set(volumes) => (instrument, volumes[at]),
            Volumes::Issued => (instrument, universe.issue(instrument, self.review.day).units),
        })
    }

    /// The same at the close of `date`, after any splits.
    pub fn holdings_on<'a>(
        &'a self,
        universe: &'a dyn Universe,
        date: Date,
    ) -> impl Iterator<Item = (InstrumentId, Decimal)> + 'a {
        self.holdings(universe)
            .map(move |(instrument, volume)| (instrument, self.moved(universe, instrument, volume, date)))
    }

    /// What one of its stated volumes is at the close of `date`.
    fn moved(&self, universe: &dyn Universe, instrument: InstrumentId, volume: Decimal, date: Date) -> Decimal {
        self.counted_on.map_or(volume, |counted_on| universe.after_splits(instrument, volume, counted_on, date))
    }

    /// The volume to state for one that is to be `volume` at the close of `date`.
    pub(super) fn stated(
        &self,
        universe: &dyn Universe,
        instrument: InstrumentId,
        volume: Decimal,
        date: Date,
    ) -> Decimal {
        self.counted_on.map_or(volume, |counted_on| universe.after_splits(instrument, volume, date, counted_on))
    }

    /// All that it holds at the close of `date`, in order: its constituents, and what these have brought it.
    pub fn positions_on(&self, universe: &dyn Universe, date: Date) -> BTreeMap<InstrumentId, Decimal> {
        let mut positions: BTreeMap<_, _> = self.holdings_on(universe, date).collect();
        for (instrument, volume) in universe.received(self, date) {
            let held = positions.entry(instrument).or_default();
            *held = held.saturating_add(volume);
        }
        positions
    }

    /// The index has no claim to this instrument's payments whose record date is this or earlier.
    pub fn bought_on(&self, instrument: InstrumentId) -> Date {
        let record_dates = self.late_entries.iter().filter(|(late, _)| *late == instrument).map(|(_, date)| *date);
        record_dates.max().unwrap_or(Date::MIN)
    }

    pub fn holds_whole_issues(&self) -> bool {
        self.volumes == Volumes::Issued
    }

    pub fn contains(&self, instrument: InstrumentId) -> bool {
        self.constituents.binary_search(&instrument).is_ok()
    }

    /// The constituents' ids on its first day.
    pub fn ids(&self, universe: &dyn Universe) -> Vec<String> {
        self.constituents.iter().map(|instrument| universe.id(*instrument, self.from).to_string()).collect()
    }

    /// The ids of the constituents that are new since the list `before`, and of those that have left.
    pub fn changes_from(&self, before: &Self, universe: &dyn Universe) -> [Vec<String>; 2] {
        let [old, new] = [before, self].map(|list| list.constituents.iter().copied().collect::<BTreeSet<_>>());
        [new.difference(&old), old.difference(&new)]
            .map(|instruments| instruments.map(|instrument| universe.id(*instrument, self.from).to_string()).collect())
    }
}

/// An index's lists through time.
#[derive(Clone, Debug, Default)]
pub(crate) struct History {
    /// In date order.
    pub compositions: Vec<Composition>,
    pub warnings: Vec<Diagnostic>,
}

impl History {
    pub fn on(&self, day: Date) -> Option<&Composition> {
        self.compositions[..self.compositions.partition_point(|list| list.from <= day)].last()
    }

    /// The lists in force on any day from `first` to `last`.
    pub fn between(&self, first: Date, last: Date) -> &[Composition] {
        let through = |day: Date| self.compositions.partition_point(|list| list.from <= day);
        if first > last { &[] } else { &self.compositions[through(first).saturating_sub(1)..through(last)] }
    }

    pub(super) fn push_if_new(&mut self, list: Composition) {
        let is_same = |last: &Composition| {
            last.review == list.review && last.constituents == list.constituents && last.volumes == list.volumes
        };
        if !self.compositions.last().is_some_and(is_same) {
            self.compositions.push(list);
        }
    }

    /// A warning for each currency of its lists whose rate into that of `index` stands for too long.
    pub fn stale_rates(
        &self,
        market: &Market,
        universe: &dyn Universe,
        index: &Index,
        (first, last): (Date, Date),
    ) -> Vec<Diagnostic> {
        let mut warnings = IndexMap::new();
        let lists = self.between(first, last);
        for (at, list) in lists.iter().enumerate() {
            let Some(to) = index.at(list.from).currency.as_deref() else { continue };
            let until = lists.get(at + 1).map_or(last, |next| next.from - 1);
            let held = list.constituents.iter().map(|own| universe.issue(*own, list.review.day).currency);
            for from in held.collect::<IndexSet<_>>() {
                if let Some(warning) =
                    market.fx.stale(from, to, index.trading_days(market).days(list.from.max(first), until))
                {
                    warnings.entry((from, to)).or_insert(warning);
                }
            }
        }
        warnings.into_values().collect()
    }
}
