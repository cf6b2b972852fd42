//! The checks before publication, and the parts of them that families share.

use serde::{Deserialize, Serialize};

use super::{Point, Run};
use crate::basics::date::Date;
use crate::basics::number::Fixed;
use crate::basics::text::counted;
use crate::language::Index;
use crate::market::{InstrumentId, Market, PriceDay, Prices, Quote};

/// How many trading days show what is usual.
const RECENT_DAYS: usize = 20;
/// So few prices may come by chance this often without holding a thinly traded index back.
const CHANCE: f64 = 1e-4;

/// A check that a day must pass, or be accepted in spite of, before it is published.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Check {
    /// Far fewer constituents have a price than on recent days.
    Coverage,
    /// Every price is as on the day before.
    Unchanged,
    /// The value moves by more than its limit.
    Move,
    /// The day is after today.
    Future,
    /// One constituent's price moves far more than the others'.
    Outlier,
    /// A share's close jumps without a corporate action, or does not follow one.
    CorporateAction,
}

impl Check {
    /// As messages and the ledger spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Coverage => "coverage",
            Self::Unchanged => "unchanged",
            Self::Move => "move",
            Self::Future => "future",
            Self::Outlier => "outlier",
            Self::CorporateAction => "corporate_action",
        }
    }
}

/// A check, with what says why a day fails it, if it does.
pub(crate) type DayCheck = (Check, fn(&CheckedDay<'_>) -> Option<String>);

/// A value that is about to be published.
pub(crate) struct CheckedDay<'a> {
    pub market: &'a Market,
    pub index: &'a Index,
    pub run: &'a Run,
    pub point: &'a Point,
    /// The value before it in the same series.
    pub before: &'a Point,
    /// All the run's values before it.
    pub earlier: &'a [Point],
}

impl CheckedDay<'_> {
    pub fn date(&self) -> Date {
        self.point.time.date()
    }

    /// The fraction of the usual share of priced constituents that is needed. `None` if nothing is.
    pub(super) fn least_coverage(&self) -> Option<f64> {
        let limit = self.index.at(self.date()).publication.coverage();
        (limit > 0.0 && self.point.status.is_invested()).then_some(limit)
    }

    /// The check [`Check::Coverage`] for an index with constituents. `has_prices` says whether any instrument has one.
    pub(super) fn coverage(&self, has_prices: bool) -> Option<String> {
        let limit = self.least_coverage()?;
        let count = self.point.constituents?;
        let priced = self.point.priced;
        let recent = &self.earlier[self.earlier.len().saturating_sub(RECENT_DAYS)..];
        let recently_priced: f64 = recent.iter().map(|day| f64::from(day.priced)).sum();
        let recently_held: f64 = recent.iter().map(|day| f64::from(day.constituents.unwrap_or(0))).sum();
        let is_far_fewer = f64::from(priced) * recently_held < limit * recently_priced * f64::from(count);
        let is_unusual = || {
            at_most(priced, count, (recently_priced + 1.0) / (recently_held + 2.0)) < CHANCE
                || priced == 0 && recently_priced == recently_held
        };
        (!has_prices || is_far_fewer && is_unusual()).then(|| {
            let usual = 100.0 * recently_priced / recently_held.max(1.0);
            format!("{priced} of {count} constituents have a price, against {usual:.0}% on recent days")
        })
    }

    /// The check [`Check::Unchanged`] for an index with constituents. `price` is an instrument's in a day of `prices`.
    pub(super) fn unchanged(&self, prices: &Prices, price: impl Fn(Quote<'_>) -> Option<Fixed>) -> Option<String> {
        let previous = self.before.time.date();
        let before = prices.on(previous)?;
        let today = prices.on(self.date())?;
        let price = |day: &PriceDay, instrument: InstrumentId| price(day.quote(instrument)?);
        // How many of `instruments` have a price today, provided that each is as on the day before.
        let repeated = |instruments: &[InstrumentId]| {
            let mut priced = instruments.iter().filter_map(|own| Some((price(today, *own)?, price(before, *own))));
            priced.try_fold(0, |count, (now, then)| (Some(now) == then).then_some(count + 1))
        };
        // A few prices may well stand still, unless the whole table does.
        let own = repeated(&self.run.history.on(self.date())?.constituents).filter(|count| *count > 0)?;
        (own.max(repeated(&today.instruments()).unwrap_or(0)) >= self.index.at(self.date()).publication.unchanged())
            .then(|| format!("all {} are as on {previous}", counted(own, "price")))
    }
}

/// The binomial chance of at most `successes` in `trials`.
fn at_most(successes: u32, trials: u32, chance: f64) -> f64 {
    let trials = f64::from(trials);
    let ln_factorial = |n: f64| libm::lgamma(n + 1.0);
    let exactly = |k: f64| {
        (ln_factorial(trials) - ln_factorial(k) - ln_factorial(trials - k)
            + k * chance.ln()
            + (trials - k) * (1.0 - chance).ln())
        .exp()
    };
    (0..=successes).map(f64::from).map(exactly).sum()
}
