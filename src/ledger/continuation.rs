//! What a calculation takes over from the ledger when it cannot simply start afresh.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::Ledger;
use super::record::{Filter, most_exact, versions};
use super::request::RecordedRequest;
use crate::basics::date::Date;
use crate::basics::diagnostic::Result;
use crate::families::{Calculator, Request};
use crate::language::Index;

/// By the table of their instruments: the first day with a price, for `indices` and those under them.
pub(super) fn first_prices(calculator: &Calculator<'_>, indices: &[&Index]) -> BTreeMap<String, Date> {
    let first = |index: &Index| {
        let universe = index.family().constituents()?.universe(calculator.market);
        Some((universe.kind().table.to_owned(), universe.price_span(calculator.market)?.0))
    };
    calculator.catalog.with_sources(indices).into_iter().filter_map(first).collect()
}

impl Ledger {
    /// The calculator's request, with the published levels of the indices that were rebased or whose early data have been
    /// dropped, and with the published lists of the latter.
    pub(super) fn continued(&self, calculator: &Calculator<'_>, indices: &[&Index]) -> Result<Request> {
        let requests: Vec<RecordedRequest> = self.key_publications()?.into_iter().map(|(_, request)| request).collect();
        let mut first_days = BTreeMap::new();
        let mut continued = Vec::new();
        let mut shortened = Vec::new();
        for &index in indices.iter().filter(|index| index.family().has_level()) {
            let own = || requests.iter().filter_map(|request| Some((request, request.starts.get(index.code())?.0)));
            let Some((first_request, first)) = own().next() else { continue };
            let rebase = own().rfind(|(request, _)| request.rebased).map(|(_, date)| date);
            let family = index.family();
            let misses_start = match rebase {
                Some(day) => {
                    family.first_day(calculator, index) > Some(day) || !family.can_go_on_from(calculator, index, day)
                }
                None => family.start_date(calculator, index).is_none_or(|start| start > first),
            };
            let has_lost_prices = first_prices(calculator, &[index])
                .iter()
                .any(|(table, now)| first_request.first_prices.get(table).is_some_and(|then| now > then));
            first_days.extend(rebase.map(|date| (index.code().to_owned(), date)));
            if misses_start || has_lost_prices {
                shortened.push(index);
            }
            if misses_start || has_lost_prices || rebase.is_some() {
                continued.push(index);
            }
        }
        // No level is carried on from before its data, and a rebased index with all its data needs only its first.
        let from = continued.iter().filter_map(|index| index.family().first_day(calculator, index)).min();
        let to = first_days.values().copied().max().filter(|_| shortened.is_empty());
        let levels = self.levels(&continued, from, to, &first_days)?;
        let mut request = Request { levels, first_days, ..calculator.request.clone() };
        if !shortened.is_empty() {
            request.published_lists = self.published_lists(&calculator.catalog.with_sources(&shortened))?;
        }
        Ok(request)
    }

    /// The unrounded levels that stand, without those before an index's latest rebase, which are on another scale.
    fn levels(
        &self,
        indices: &[&Index],
        from: Option<Date>,
        to: Option<Date>,
        rebased_on: &BTreeMap<String, Date>,
    ) -> Result<BTreeMap<String, Vec<(Date, Decimal)>>> {
        let mut levels: BTreeMap<_, _> = indices.iter().map(|index| (index.code().to_owned(), Vec::new())).collect();
        if indices.is_empty() {
            return Ok(levels);
        }
        let filter = Filter { codes: levels.keys().cloned().collect(), published_only: true, from, to, entries: None };
        for record in versions(self.records(&filter)?).values().filter_map(|versions| most_exact(versions)) {
            let level = record.date().zip(record.exact.parse().ok());
            let level = level.filter(|(date, _)| rebased_on.get(&record.index) <= Some(date));
            levels.entry(record.index.clone()).or_default().extend(level);
        }
        Ok(levels)
    }
}
