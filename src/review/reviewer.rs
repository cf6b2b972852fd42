//! What reviews are held with, and the work that the reviews of many indices share.

use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;
use rayon::prelude::*;

use super::watch::{WatchKey, WatchedEvents};
use super::{Composition, Dates, Facts, History, Membership, ReviewContext, Universe, Window, scheduled};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Diagnostic, Result};
use crate::basics::memo::Memo;
use crate::basics::{deadline, fast_paths};
use crate::language::spec::{Rules, Spec};
use crate::language::{Catalog, Index, Rule};
use crate::market::{Decision, InstrumentId, Market, PublishedLists, Value};

/// A day, a look-back, and how instruments are valued.
type FactsKey = (Date, Option<Window>, String);

/// The code of an index that others are unions of, the first and last day of its lists, and the last day that is known.
pub(super) type SourceKey = (String, Date, Date, Date);

/// What the reviews over one universe, with the same waivers, work out only once.
#[derive(Default)]
pub(crate) struct SharedWork<'a> {
    facts: Memo<FactsKey, Result<Arc<Facts<'a>>, Diagnostic>>,
    /// The facts of the instruments to which something happens on a day between reviews.
    pub(super) event_facts: Memo<FactsKey, Result<Arc<Facts<'a>>, Diagnostic>>,
    pub(super) events: OnceLock<Vec<(Date, InstrumentId)>>,
    pub(super) watched_events: Memo<WatchKey, WatchedEvents>,
    pub(super) sources: Memo<SourceKey, Result<Arc<History>>>,
    /// The same for reviews outside the schedule, by code and day.
    pub(super) unscheduled_sources: Memo<(String, Date), Result<Arc<History>>>,
    /// By [`Index::identity`] and day: whether the data give a list.
    pub(super) has_list: Memo<(String, Date), bool>,
}

/// Reviews any index over one universe.
#[derive(Clone)]
pub(crate) struct Reviewer<'a> {
    pub catalog: &'a Catalog,
    pub market: &'a Market,
    pub universe: &'a dyn Universe,
    pub(super) waived: &'a [String],
    pub(super) published: &'a PublishedLists,
    /// A review that is still to be held on this day goes by this day's facts.
    pub(super) known_on: Date,
    pub(super) shared: Arc<SharedWork<'a>>,
}

impl<'a> Reviewer<'a> {
    pub fn new(
        catalog: &'a Catalog,
        market: &'a Market,
        universe: &'a dyn Universe,
        waived: &'a [String],
        published: &'a PublishedLists,
        shared: Arc<SharedWork<'a>>,
    ) -> Self {
        Self { catalog, market, universe, waived, published, known_on: Date::MAX, shared }
    }

    /// The same reviewer, for whom nothing after `day` has happened yet, apart from the decisions that are announced.
    pub fn as_known_on(&self, day: Date) -> Self {
        Self { known_on: day.min(self.known_on), ..self.clone() }
    }

    pub fn is_waived(&self, rule: &str) -> bool {
        self.waived.iter().any(|waived| waived == rule)
    }

    pub(super) fn applied<'r>(&self, rules: &'r Rules) -> impl Iterator<Item = (&'r str, &'r Rule)> {
        rules.iter().map(|(id, rule)| (id.as_str(), rule)).filter(|(id, _)| !self.is_waived(id))
    }

    /// What messages call one of the instruments.
    pub fn noun(&self) -> &'static str {
        self.universe.kind().noun
    }

    /// The first and last day with a price.
    pub fn price_span(&self) -> Option<(Date, Date)> {
        self.universe.price_span(self.market)
    }

    pub fn decisions(&self, code: &str) -> Vec<&'a Decision> {
        self.universe.decisions(self.market, code)
    }

    /// Works out on all cores the facts of the reviews that `indices` hold from their first day to `last`. Otherwise the
    /// indices, which go through the same reviews in the same order, would mostly wait for one another.
    pub fn prepare<'i>(&self, indices: impl Iterator<Item = (&'i Index, Date)>, last: Date) {
        let mut alike = IndexMap::<_, (&Index, IndexMap<_, &Rule>)>::new();
        let mut earliest = last;
        for (index, first) in indices {
            let key = (
                first,
                &index.latest().review,
                index.latest().given_list(),
                self.universe.valuation_key(index.latest()),
            );
            let (_, rules) = alike.entry(key).or_insert((index, IndexMap::new()));
            rules.extend(self.applied(&index.at(last).eligibility).map(|(_, rule)| (rule.key(), rule)));
            earliest = earliest.min(first);
        }
        let mut reviews = Vec::new();
        let mut spans = Vec::new();
        for ((first, ..), (index, rules)) in &alike {
            for dates in scheduled(index, self.market, *first, last) {
                if dates.effective <= last {
                    reviews.push((index.at(dates.day), dates, rules));
                    spans.push((dates.window.map_or(dates.day, |(first, _)| first), dates.day));
                }
            }
        }
        spans.push((earliest - 1, last));
        self.universe.read_ahead(self.market, &spans);
        reviews.into_par_iter().with_max_len(1).for_each(|(spec, dates, rules)| {
            // A failure is met again, and reported, by the index that it concerns.
            if let Ok(facts) = self.facts(spec, dates) {
                Vec::from_iter(rules.values()).into_par_iter().for_each(|rule| facts.prepare(rule));
            }
        });
    }

    /// Each constituent's value of the field `name` on `date`. One that has ended by then has none.
    pub fn values_of(&self, spec: &Spec, list: &Composition, name: &str, date: Date) -> Result<Vec<Value>, Diagnostic> {
        let facts = self.facts_of(spec, date, list.review.window, &list.constituents)?;
        let membership = Membership::of(&list.constituents);
        let context = ReviewContext::new(self, &facts, spec, list.from, &membership);
        let field = context.field(name)?;
        let value = |instrument: &InstrumentId| {
            facts.row_of(*instrument).map_or(Ok(Value::Missing), |row| context.value(row, &field))
        };
        list.constituents.iter().map(value).collect()
    }

    /// The facts of all instruments on the day of a review.
    pub fn facts(&self, spec: &Spec, dates: Dates) -> Result<Arc<Facts<'a>>, Diagnostic> {
        self.facts_on(spec, dates.day, dates.window)
    }

    /// The same on any day. They are kept for as long as the calculation lasts.
    pub(super) fn facts_on(
        &self,
        spec: &Spec,
        date: Date,
        window: Option<Window>,
    ) -> Result<Arc<Facts<'a>>, Diagnostic> {
        let find = || Facts::of_all(self.market, self.universe, spec, date, window).map(Arc::new);
        if !fast_paths::are_on() {
            return find();
        }
        self.shared.facts.get((date, window, self.universe.valuation_key(spec)), find)
    }

    /// The facts of some instruments, which ascend, on any day.
    pub fn facts_of(
        &self,
        spec: &Spec,
        date: Date,
        window: Option<Window>,
        instruments: &[InstrumentId],
    ) -> Result<Facts<'a>, Diagnostic> {
        match self.shared.facts.known(&(date, window, self.universe.valuation_key(spec))) {
            Some(Ok(whole)) => deadline::check().map(|()| whole.subset(instruments)),
            _ => Facts::new(self.market, self.universe, spec, date, window, instruments),
        }
    }
}
