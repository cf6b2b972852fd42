//! A market that is read for a short period, and has the figures of other days only once they are asked for.
//!
//! Values are always those of the whole table. If anything comes up that would be reported, the work is done again
//! on the whole table, so that every message is the usual one.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, PoisonError};

use super::prices::{PriceScan, check_figures};
use super::{BondId, DataWarning, FileWarning, Market, PriceSource, Scales, cross_checks};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Log, Result};
use crate::basics::memo::Memo;
use crate::basics::revision::Revision;
use crate::tables::DataFolder;

/// The checks of a file's units look at so many days at least, as a single row may not show a fault.
const LEAST_CHECKED_DAYS: i32 = 31;

type Days = (Date, Date);

/// What the checks have found so far in prices that are not read whole.
#[derive(Default)]
pub(super) struct Findings {
    /// By bond, sources of its price and days.
    of_bonds: Memo<(BondId, Vec<PriceSource>, Days), Vec<DataWarning>>,
    /// Not a [`Memo`], whose lock must not be held while work is shared out between threads.
    of_file: Mutex<BTreeMap<Days, Arc<[FileWarning]>>>,
}

impl Market {
    /// Reads `folder` for `work`, which calculates only `period` if that is given, and returns the market with the outcome.
    /// `work` may be called twice. Nothing may ask the market for prices afterwards, as they would go unchecked.
    ///
    /// `complete` is given each market before `work` is.
    pub(crate) fn read_for_work<T>(
        folder: &DataFolder,
        scales: &Arc<Scales>,
        period: Option<RangeInclusive<Date>>,
        complete: impl Fn(Self) -> Self,
        work: impl Fn(&Arc<Self>) -> T,
    ) -> Result<(Arc<Self>, T)> {
        let log = Log::default();
        let market = Self::read_for(period, folder, scales, Revision::CURRENT, &log);
        if !market.needs_whole_table() {
            let market = Arc::new(complete(Self { warnings: log.finish()?, ..market }));
            let outcome = work(&market);
            if !market.needs_whole_table() {
                return Ok((market, outcome));
            }
        }
        let market = Arc::new(complete(Self::from_folder(folder, scales, Revision::CURRENT)?));
        let outcome = work(&market);
        Ok((market, outcome))
    }

    /// Whether what has been calculated so far must be calculated again, on the whole table of prices.
    fn needs_whole_table(&self) -> bool {
        self.prices.source.as_ref().is_some_and(|source| {
            let log = Log::default();
            check_figures(&self.bonds, &self.prices, &log);
            source.needs_whole_table() || !log.into_sorted().is_empty()
        })
    }

    /// The warnings about files that pass `is_told`, for a calculation that rests on the prices from `first` to `last`.
    pub(crate) fn file_warnings_if(
        &self,
        is_told: impl Fn(&FileWarning) -> bool,
        (first, last): Days,
    ) -> Vec<&FileWarning> {
        if let Some(source) = &self.prices.source
            && self.suspected_on((first.min(last - LEAST_CHECKED_DAYS), last)).iter().any(&is_told)
        {
            source.ask_for_whole_table();
        }
        self.file_warnings.iter().filter(|warning| is_told(warning)).collect()
    }

    fn suspected_on(&self, days: Days) -> Arc<[FileWarning]> {
        let known = || self.findings.of_file.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(found) = known().get(&days) {
            return found.clone();
        }
        self.prices.read_ahead([days]);
        let found = cross_checks::suspected_on(&self.bonds, &self.prices, days);
        known().entry(days).or_insert(found.into()).clone()
    }

    /// At least the warnings about the terms of `bonds`, and about their prices from `sources` on any of `days`. The caller
    /// must pass over all others.
    pub(crate) fn data_warnings_of(
        &self,
        bonds: impl Iterator<Item = BondId>,
        sources: &[PriceSource],
        days: Days,
    ) -> Cow<'_, [DataWarning]> {
        if self.prices.source.is_none() {
            return Cow::Borrowed(&self.data_warnings);
        }
        let scan = PriceScan { bonds: &self.bonds, prices: &self.prices, limits: self.format.limits };
        let of_bond =
            |bond| self.findings.of_bonds.get((bond, sources.to_vec(), days), || scan.of_bond(bond, sources, days));
        let mut found: Vec<DataWarning> = bonds.collect::<BTreeSet<_>>().into_iter().flat_map(of_bond).collect();
        found.sort_by_key(|warning| (warning.date, warning.bond));
        Cow::Owned([&self.data_warnings[..], &found].concat())
    }
}
