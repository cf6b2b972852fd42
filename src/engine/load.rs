//! Loading the catalog of definitions, with every family's settings, and a market to go with it.

use std::cell::OnceCell;
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;

use super::Options;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Log, Result};
use crate::basics::revision::Revision;
use crate::basics::text::nearest;
use crate::basics::yaml::Source;
use crate::families::GRAMMAR;
use crate::language::{Catalog, Index};
use crate::market::{Decision, Market};
use crate::tables::DataFolder;

impl Catalog {
    /// Loads and checks the shipped definitions and those in `folders`. A later folder replaces the definitions of the
    /// same code before it.
    ///
    /// # Errors
    /// Every fault in every file, each with its position.
    pub fn load(folders: &[impl AsRef<Path>]) -> Result<Self> {
        let log = Log::default();
        let own = folders.iter().map(|folder| Source::find(folder.as_ref(), &log));
        // The tests check the shipped definitions, so that each start of the program need not.
        Self::resolve(&GRAMMAR, std::iter::once(Source::shipped()).chain(own).collect(), true, Revision::CURRENT, log)
    }

    /// The shipped definitions alone.
    ///
    /// # Errors
    /// None, unless the build is faulty.
    pub fn shipped() -> Result<Self> {
        Self::load(&[] as &[&Path])
    }

    pub(crate) fn from_layers(layers: Vec<Vec<Arc<Source>>>, log: Log) -> Result<Self> {
        Self::by_revision(layers, Revision::CURRENT, log)
    }

    pub(crate) fn by_revision(layers: Vec<Vec<Arc<Source>>>, revision: Revision, log: Log) -> Result<Self> {
        Self::resolve(&GRAMMAR, layers, false, revision, log)
    }

    /// `indices` without repeats, or with none, all.
    pub(crate) fn or_all<'c>(&'c self, indices: &[&'c Index]) -> Vec<&'c Index> {
        let named: IndexMap<&str, &Index> = indices.iter().map(|index| (index.code(), *index)).collect();
        if named.is_empty() { self.indices().collect() } else { named.into_values().collect() }
    }
}

impl Market {
    /// Reads every table in `folder`. The catalog supplies the rating scales.
    ///
    /// # Errors
    /// Every unreadable or contradictory row, each with its file, line and column.
    pub fn load(folder: impl AsRef<Path>, catalog: &Catalog) -> Result<Self> {
        Self::new(&DataFolder::open(folder)?, catalog)
    }

    /// Reads tables that may be in memory: see [`DataFolder`].
    ///
    /// # Errors
    /// As [`Self::load`].
    pub fn new(data: &DataFolder, catalog: &Catalog) -> Result<Self> {
        Self::for_period(data, catalog, None)
    }

    fn for_period(data: &DataFolder, catalog: &Catalog, period: Option<RangeInclusive<Date>>) -> Result<Self> {
        let log = Log::default();
        let mut market = Self::read_for(period, data, &catalog.scales, Revision::CURRENT, &log);
        if market.is_doubtful() {
            return Self::new(data, catalog);
        }
        market.warnings = log.finish()?;
        market.warnings.extend(stray_decisions(&market, catalog));
        Ok(market)
    }
}

/// Holds the market of one piece of work, for which a long table of prices need not be read whole.
#[derive(Default)]
pub(crate) struct MarketOnDemand([OnceCell<Market>; 2]);

impl MarketOnDemand {
    /// The market in `folder`, and what `work` makes of it. `work` calculates the dates of `options`, and may be called
    /// twice. Nothing may ask the market for prices afterwards, as they would go unchecked.
    pub fn calculate<'m, T>(
        &'m self,
        folder: &Path,
        catalog: &Catalog,
        options: &Options,
        work: impl Fn(&'m Market) -> T,
    ) -> Result<(&'m Market, T)> {
        let data = DataFolder::open(folder)?;
        let [in_part, whole] = &self.0;
        let period = options.from.map_or(Date::MIN, Date::from)..=options.to.map_or(Date::MAX, Date::from);
        let period = options.from.or(options.to).map(|_| period);
        let market = Market::for_period(&data, catalog, period)?;
        let market = in_part.get_or_init(|| market);
        if let Some(outcome) = Some(work(market)).filter(|_| !market.is_doubtful()) {
            return Ok((market, outcome));
        }
        let market = Market::new(&data, catalog)?;
        let market = whole.get_or_init(|| market);
        Ok((market, work(market)))
    }
}

/// A decision under a misspelt code would otherwise be passed over in silence.
pub(crate) fn stray_decisions(market: &Market, catalog: &Catalog) -> Vec<Diagnostic> {
    let strays = market.decisions.all().iter().filter(|decision| catalog.get(&decision.index).is_err());
    let stray = |decision: &Decision| {
        let near = nearest(&decision.index, catalog.codes());
        Diagnostic::warning(
            Code::UnknownIndex,
            format!("this decision is for `{}`, which is not a known index", decision.index),
        )
        .at(decision.place.clone())
        .fix(near.map_or("load the folder with its definition".to_owned(), |near| format!("did you mean `{near}`?")))
    };
    strays.map(stray).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shipped_definitions_have_no_fault_when_all_are_checked() {
        let checked = Catalog::from_layers(vec![Source::shipped()], Log::default()).unwrap();
        assert_eq!(checked.warnings(), []);
        assert!(Catalog::shipped().unwrap().indices().map(Index::code).eq(checked.codes()));
    }
}
