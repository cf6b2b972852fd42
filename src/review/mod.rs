//! Reviews: eligibility, selection, decisions, weighting and caps, giving an index's lists through time.

mod base;
mod caps;
mod decisions;
mod facts;
mod history;
mod needs;
mod report;
mod rules;
mod schedule;
mod selection;
mod sitting;
mod watch;
mod weighting;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rust_decimal::Decimal;

pub(crate) use self::base::{Base, BaseBond, Origin};
pub(crate) use self::decisions::in_force as decisions_in_force;
use self::facts::Facts;
pub(crate) use self::history::History;
pub(crate) use self::report::Report;
pub(crate) use self::rules::first_failed;
pub(crate) use self::schedule::{Dates, in_force, scheduled};
pub(crate) use self::sitting::Verdict;
use crate::date::Date;
use crate::definition::spec::{Rules, Spec};
use crate::definition::{Catalog, Rule};
use crate::market::{BondId, Market};
use crate::problem::Problem;

/// The members of an index from one day until its next list.
#[derive(Clone, Debug)]
pub(crate) struct List {
    /// The first day whose return it earns.
    pub from: Date,
    pub review: Dates,
    /// Ascending.
    pub bonds: Vec<BondId>,
    volumes: Volumes,
    /// Whether it is too short for the index to move.
    pub frozen: bool,
}

#[derive(Clone, Debug, PartialEq)]
enum Volumes {
    /// Each bond's whole issue on that date, which takes no room to store.
    Issued(Date),
    Set(Vec<Decimal>),
}

impl List {
    /// Each member with the number of its bonds that the index holds.
    pub fn holdings<'a>(&'a self, market: &'a Market) -> impl Iterator<Item = (BondId, Decimal)> + 'a {
        self.bonds.iter().enumerate().map(|(at, &bond)| match &self.volumes {
            Volumes::Issued(date) => (bond, market.bonds[bond].nearest_terms(*date).volume),
            Volumes::Set(volumes) => (bond, volumes[at]),
        })
    }

    pub fn contains(&self, bond: BondId) -> bool {
        self.bonds.binary_search(&bond).is_ok()
    }
}

/// Values that are worked out once and then shared between threads.
struct Memo<K, V>(Mutex<HashMap<K, Arc<OnceLock<V>>>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + std::hash::Hash, V: Clone> Memo<K, V> {
    fn get(&self, key: K, make: impl FnOnce() -> V) -> V {
        let cell = self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
        cell.get_or_init(make).clone()
    }
}

type FactsKey = (Date, Option<(Date, Date)>, String);

/// Reviews any index on one market. Facts and the verdicts of rules are shared between the indices.
pub(crate) struct Reviewer<'a> {
    pub catalog: &'a Catalog,
    pub market: &'a Market,
    waived: &'a [String],
    facts: Memo<FactsKey, Result<Arc<Facts<'a>>, Problem>>,
    events: OnceLock<Vec<(Date, BondId)>>,
}

impl<'a> Reviewer<'a> {
    pub fn new(catalog: &'a Catalog, market: &'a Market, waived: &'a [String]) -> Self {
        Self { catalog, market, waived, facts: Memo::default(), events: OnceLock::new() }
    }

    pub fn is_waived(&self, rule: &str) -> bool {
        self.waived.iter().any(|waived| waived == rule)
    }

    fn applied<'r>(&self, rules: &'r Rules) -> impl Iterator<Item = (&'r str, &'r Rule)> {
        rules.iter().map(|(id, rule)| (id.as_str(), rule)).filter(|(id, _)| !self.is_waived(id))
    }

    /// The facts of all bonds on the day of a review.
    fn facts(&self, spec: &Spec, dates: Dates) -> Result<Arc<Facts<'a>>, Problem> {
        let key = (dates.day, dates.window, spec.pricing.identity());
        self.facts.get(key, || {
            Facts::new(self.market, &spec.pricing, dates.day, dates.window, self.market.bonds.ids()).map(Arc::new)
        })
    }
}
