//! A market that is read for a short period, and has the figures of other days only once they are asked for.
//!
//! Values are always those of the whole table. Anything that would be reported raises doubt instead, and the work is then
//! done again on the whole table, so that every message is the usual one.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::prices::{PriceScan, Prices, check_figures};
use super::{BondId, DataWarning, FileWarning, Market, PriceSource};
use crate::basics::date::Date;
use crate::basics::diagnostic::Log;
use crate::basics::memo::Memo;

/// The checks of a file's units need some coupon dates, however short the period is.
const LEAST_CHECKED_DAYS: i32 = 31;

/// By bond, sources of its price and days.
pub(super) type BondWarnings = Memo<(BondId, Vec<PriceSource>, (Date, Date)), Vec<DataWarning>>;

/// Reads, and returns, the days on which to check the units of `prices`. `None` if all have been read.
pub(super) fn read_checked_days(prices: &Prices, period: RangeInclusive<Date>) -> Option<(Date, Date)> {
    let (start, end) = prices.span().filter(|_| prices.source.is_some())?;
    let last = (*period.end()).max(start + LEAST_CHECKED_DAYS).min(end);
    let first = (*period.start()).min(last - LEAST_CHECKED_DAYS);
    prices.read_ahead([(first, last)]);
    // So that a bond's last row by any of these days is among them.
    prices.between(first, last).first().map(|day| (day.date, last))
}

impl Market {
    /// Whether what has been calculated so far must be calculated again, on the whole table of prices.
    pub(crate) fn is_doubtful(&self) -> bool {
        self.prices.source.as_ref().is_some_and(|source| {
            let log = Log::default();
            check_figures(&self.bonds, &self.prices, &log);
            source.is_doubtful() || !log.into_sorted().is_empty()
        })
    }

    /// The warnings about files that pass `is_told`.
    pub(crate) fn file_warnings_if(&self, is_told: impl Fn(&FileWarning) -> bool) -> Vec<&FileWarning> {
        let told: Vec<&FileWarning> = self.file_warnings.iter().filter(|warning| is_told(warning)).collect();
        // Only those about prices name a field.
        self.prices
            .source
            .iter()
            .filter(|_| told.iter().any(|warning| warning.field.is_some()))
            .for_each(|source| source.doubt());
        told
    }

    /// At least the warnings about the terms of `bonds`, and about their prices from `sources` on any of `days`. The caller
    /// must pass over all others.
    pub(crate) fn data_warnings_of(
        &self,
        bonds: impl Iterator<Item = BondId>,
        sources: &[PriceSource],
        days: (Date, Date),
    ) -> Cow<'_, [DataWarning]> {
        if self.prices.source.is_none() {
            return Cow::Borrowed(&self.data_warnings);
        }
        let scan = PriceScan { bonds: &self.bonds, prices: &self.prices, limits: self.format.limits };
        let of_bond =
            |bond| self.bond_warnings.get((bond, sources.to_vec(), days), || scan.of_bond(bond, sources, days));
        let mut found: Vec<DataWarning> = bonds.collect::<BTreeSet<_>>().into_iter().flat_map(of_bond).collect();
        found.sort_by_key(|warning| (warning.date, warning.bond));
        Cow::Owned([&self.data_warnings[..], &found].concat())
    }
}
