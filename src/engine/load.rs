//! Loading the catalog of definitions, with every family's settings, and a market to go with it.

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;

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

    /// The indices with these codes, without repeats.
    pub(crate) fn select(&self, codes: &[impl AsRef<str>]) -> Result<Vec<&Index>> {
        let named = codes.iter().map(|code| self.get(code.as_ref()).map(|index| (index.code(), index)));
        Ok(named.collect::<Result<IndexMap<_, _>>>()?.into_values().collect())
    }

    /// `indices` without repeats, or with none, all.
    pub(crate) fn or_all<'c>(&'c self, indices: &[&'c Index]) -> Vec<&'c Index> {
        let named: IndexMap<&str, &Index> = indices.iter().map(|index| (index.code(), *index)).collect();
        if named.is_empty() { self.listed().collect() } else { named.into_values().collect() }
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
        Self::from_folder(data, &catalog.scales, Revision::CURRENT).map(|market| market.held_against(catalog))
    }

    /// With the warnings that take the definitions to find.
    pub(super) fn held_against(mut self, catalog: &Catalog) -> Self {
        self.warnings.extend(stray_decisions(&self, catalog));
        self
    }
}

/// A decision under a misspelt code would otherwise be passed over in silence.
pub(crate) fn stray_decisions(market: &Market, catalog: &Catalog) -> Vec<Diagnostic> {
    let all = market.decisions.all().iter().chain(market.equities.decisions.all());
    let strays = all.filter(|decision| catalog.get(&decision.index).is_err());
    let stray = |decision: &Decision| {
        let near = nearest(&decision.index, catalog.codes());
        Diagnostic::warning(
            Code::UnknownIndex,
            format!("this decision is for `{}`, which is not a known index", decision.index),
        )
        .at(decision.place.clone())
        .fix(near.map_or("load the folder with its definition".to_owned(), |near| format!("did you mean `{near}`?")))
    };
    strays.map(stray).chain(misplaced_decisions(market, catalog)).collect()
}

/// So would one about a bond in an index of shares, or the other way round.
fn misplaced_decisions(market: &Market, catalog: &Catalog) -> Vec<Diagnostic> {
    let misplaced = |decision: &Decision| {
        let universe = catalog.get(&decision.index).ok()?.family().constituents()?.universe(market);
        let is_seen = universe.decisions(market, &decision.index).iter().any(|own| own.place == decision.place);
        let message =
            || format!("this decision is not used, as {} holds only {}", decision.index, universe.kind().plural);
        (!is_seen).then(|| {
            Diagnostic::warning(Code::InvalidDecision, message())
                .at(decision.place.clone())
                .fix("correct the id or the index")
        })
    };
    let all = market.decisions.all().iter().chain(market.equities.decisions.all());
    all.filter(|_| market.equities.shares.len() > 0).filter_map(misplaced).collect()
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
