//! Reviews: eligibility, selection, decisions, weighting and caps, giving an index's lists through time.

mod analytics;
mod caps;
mod cash;
mod claims;
mod column;
mod constraints;
mod context;
mod daily_volumes;
mod decisions;
mod derived_fields;
mod facts;
mod history;
mod holdings;
mod mark;
mod needs;
mod report;
mod rule_warnings;
mod rules;
mod schedule;
mod selection;
mod valuer;
mod watch;
mod weighting;

use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;
use rayon::prelude::*;
use rust_decimal::Decimal;

pub(crate) use self::analytics::analytics;
pub(crate) use self::cash::{cash_held, cash_value};
pub(crate) use self::context::{Finding, ReviewContext, Verdict};
pub(crate) use self::decisions::in_force as decisions_in_force;
pub(crate) use self::facts::Facts;
pub(crate) use self::history::History;
pub(crate) use self::holdings::{Holding, enter_and_leave, holdings, ids, turnover, turnover_between, weights};
pub(crate) use self::mark::Mark;
pub(crate) use self::report::{Outcome, Report};
pub(crate) use self::rules::first_failed;
pub(crate) use self::schedule::{Dates, in_force, scheduled};
pub(crate) use self::valuer::Valuer;
use crate::basics::date::Date;
use crate::basics::diagnostic::Diagnostic;
use crate::basics::memo::Memo;
use crate::language::spec::{Rules, Spec, ValuationKey};
use crate::language::{Catalog, Index, Rule};
use crate::market::{BondId, Market, Terms, Value};

/// The constituents of an index from one day until its next list.
#[derive(Clone, Debug)]
pub(crate) struct Composition {
    /// The first day whose return it earns.
    pub from: Date,
    pub review: Dates,
    /// Ascending.
    pub bonds: Vec<BondId>,
    volumes: Volumes,
    /// The constituents that were bought too late for a coupon that is still to be settled, each with its record date.
    late_entries: Vec<(BondId, Date)>,
    /// What its new bonds cost beyond their value on its eve, in the index's currency.
    pub entry_cost: Decimal,
    /// Whether it is too short for the index to move.
    pub frozen: bool,
}

#[derive(Clone, Debug, PartialEq)]
enum Volumes {
    /// Each bond's whole issue at the review, which takes no room to store.
    Issued,
    Set(Vec<Decimal>),
}

impl Composition {
    /// Each constituent with the number of its bonds that the index holds.
    pub fn holdings<'a>(&'a self, market: &'a Market) -> impl Iterator<Item = (BondId, Decimal)> + 'a {
        self.constituents(market).map(|(bond, volume, _)| (bond, volume))
    }

    /// The same, with each constituent's terms at the review.
    pub fn constituents<'m>(&self, market: &'m Market) -> impl Iterator<Item = (BondId, Decimal, &'m Terms)> {
        self.bonds.iter().enumerate().map(|(at, &bond)| {
            let terms = market.bonds[bond].nearest_terms(self.review.day);
            (bond, if let Volumes::Set(volumes) = &self.volumes { volumes[at] } else { terms.volume }, terms)
        })
    }

    /// The index has no claim to this bond's coupons whose record date is this or earlier.
    pub fn bought_on(&self, bond: BondId) -> Date {
        self.late_entries.iter().filter(|(late, _)| *late == bond).map(|(_, date)| *date).max().unwrap_or(Date::MIN)
    }

    pub fn has_late_entries(&self) -> bool {
        !self.late_entries.is_empty()
    }

    pub fn holds_whole_issues(&self) -> bool {
        self.volumes == Volumes::Issued
    }

    pub fn contains(&self, bond: BondId) -> bool {
        self.bonds.binary_search(&bond).is_ok()
    }
}

type FactsKey = (Date, Option<(Date, Date)>, ValuationKey);

/// Reviews any index on one market. Facts and the verdicts of rules are shared between the indices.
pub(crate) struct Reviewer<'a> {
    pub catalog: &'a Catalog,
    pub market: &'a Market,
    waived: &'a [String],
    facts: Memo<FactsKey, Result<Arc<Facts<'a>>, Diagnostic>>,
    /// The facts of the bonds to which something happens on a day between reviews.
    event_facts: Memo<FactsKey, Result<Arc<Facts<'a>>, Diagnostic>>,
    events: OnceLock<Vec<(Date, BondId)>>,
    watched_events: Memo<watch::WatchKey, watch::WatchedEvents>,
}

impl<'a> Reviewer<'a> {
    pub fn new(catalog: &'a Catalog, market: &'a Market, waived: &'a [String]) -> Self {
        Self {
            catalog,
            market,
            waived,
            facts: Memo::default(),
            event_facts: Memo::default(),
            events: OnceLock::new(),
            watched_events: Memo::default(),
        }
    }

    pub fn is_waived(&self, rule: &str) -> bool {
        self.waived.iter().any(|waived| waived == rule)
    }

    fn applied<'r>(&self, rules: &'r Rules) -> impl Iterator<Item = (&'r str, &'r Rule)> {
        rules.iter().map(|(id, rule)| (id.as_str(), rule)).filter(|(id, _)| !self.is_waived(id))
    }

    /// Works out on all cores the facts of the reviews that `indices` hold from `first` to `last`. Otherwise the
    /// indices, which go through the same reviews in the same order, would mostly wait for one another.
    pub fn prepare<'i>(&self, indices: impl Iterator<Item = (&'i Index, Date)>, last: Date) {
        let mut alike = IndexMap::<_, (&Index, IndexMap<_, &Rule>)>::new();
        let mut earliest = last;
        for (index, first) in indices {
            let key = (first, &index.latest().review, index.latest().valuation_key());
            let (_, rules) = alike.entry(key).or_insert((index, IndexMap::new()));
            rules.extend(self.applied(&index.at(last).eligibility).map(|(_, rule)| (rule.key(), rule)));
            earliest = earliest.min(first);
        }
        let mut reviews = Vec::new();
        for ((first, ..), (index, rules)) in &alike {
            let held = scheduled(index, &self.market.calendar, *first, last).into_iter();
            reviews
                .extend(held.filter(|dates| dates.effective <= last).map(|dates| (index.at(dates.day), dates, rules)));
        }
        let looked_at = |dates: &Dates| (dates.window.map_or(dates.day, |(first, _)| first), dates.day);
        self.market
            .prices
            .read_ahead(reviews.iter().map(|(_, dates, _)| looked_at(dates)).chain([(earliest - 1, last)]));
        // A failure is met again, and reported, by the index that it concerns.
        reviews.into_par_iter().with_max_len(1).for_each(|(spec, dates, rules)| {
            _ = self
                .facts(spec, dates)
                .map(|facts| Vec::from_iter(rules.values()).into_par_iter().for_each(|rule| facts.prepare(rule)))
        });
    }

    /// Each constituent's value of the field `name` on `date`. One that is redeemed by then has none.
    pub fn values_of(&self, spec: &Spec, list: &Composition, name: &str, date: Date) -> Result<Vec<Value>, Diagnostic> {
        let facts = Facts::new(self.market, spec, date, list.review.window, list.bonds.iter().copied())?;
        let context = ReviewContext::new(self, &facts, spec, list.from, &list.bonds);
        let field = context.field(name)?;
        list.bonds
            .iter()
            .map(|bond| facts.row_of(*bond).map_or(Ok(Value::Missing), |row| context.value(row, &field)))
            .collect()
    }

    /// The facts of all bonds on the day of a review.
    fn facts(&self, spec: &Spec, dates: Dates) -> Result<Arc<Facts<'a>>, Diagnostic> {
        let key = (dates.day, dates.window, spec.valuation_key());
        self.facts
            .get(key, || Facts::new(self.market, spec, dates.day, dates.window, self.market.bonds.ids()).map(Arc::new))
    }
}
