//! Which calculated values are new, and which would change what is on record.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::Ledger;
use super::entry::Entry;
use super::record::{Filter, Record, Role, most_exact, versions};
use super::request::RecordedRequest;
use crate::basics::date::Date;
use crate::basics::diagnostic::Result;
use crate::basics::fast_paths;
use crate::basics::number::to_float;
use crate::families::{Request, Run};
use crate::language::Index;

/// What a calculation would do to the ledger.
#[derive(Default)]
pub(crate) struct Comparison {
    pub new: Vec<Record>,
    /// Each value on record, with what would be recorded after it.
    pub changed: Vec<(Record, Record)>,
    /// Values that come after one on record, but before the first date asked for, and so stay unpublished.
    pub skipped: Vec<Record>,
    /// Levels that change only beyond their published decimals. A later day may go on from them.
    pub refined: Vec<Record>,
    /// By code, for each index with new values after all those on record.
    pub news: BTreeMap<String, News>,
    /// By code: the place in its run of each value that would be restated, with the published one.
    pub restated: BTreeMap<String, Vec<(usize, Decimal)>>,
    /// By code: the last published value before a new rebase.
    pub before_rebase: BTreeMap<String, Decimal>,
    /// Whether some calculated values are neither on record nor new.
    pub is_partial: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct News {
    /// The place of the first in its run.
    pub first: usize,
    /// Whether the index has never been published.
    pub is_first_load: bool,
}

/// A restated level whose return differs by less than this has only been carried along by an earlier day's change.
const SAME_RETURN: f64 = 1e-9;

impl Comparison {
    /// The places in `run` of the values that are new, or are restated for a cause of their own day.
    pub fn places_to_check(&self, index: &Index, run: &Run) -> Vec<usize> {
        let mut places = Vec::new();
        // The last restated place, with the ratio of its new value to the published one.
        let mut before = None;
        for &(at, published) in self.restated.get(index.code()).into_iter().flatten() {
            let ratio = to_float(run.points[at].value) / to_float(published);
            let is_carried_along = before.is_some_and(|(place, earlier): (usize, f64)| {
                place + 1 == at && (ratio / earlier - 1.0).abs() < SAME_RETURN
            });
            places.extend((!is_carried_along).then_some(at));
            before = Some((at, ratio));
        }
        places.extend(self.news.get(index.code()).into_iter().flat_map(|news| news.first..run.points.len()));
        places
    }
}

impl Ledger {
    /// Compares `runs` with the record. Values before the request's first date are compared too, but are not new.
    pub(super) fn compare(
        &self,
        runs: &[(&Index, Run)],
        request: &Request,
        publications: &[(Entry, RecordedRequest)],
    ) -> Result<Comparison> {
        let from = request.from;
        let latest = publications.iter().rfind(|(_, request)| {
            runs.iter().any(|(index, _)| !index.family().is_intraday() && request.has(index.code()))
        });
        let agreed = latest
            .and_then(|(_, request)| request.values.as_ref())
            .filter(|digest| fast_paths::are_on() && digest.holds_for(runs));
        // The place of the first value that is not known to be on record as it is.
        let first_open = |index: &Index, run: &Run| {
            let last = agreed
                .filter(|_| !index.family().is_intraday())
                .map_or(Date::MIN, |digest| digest.last_day(index.code()));
            run.points.partition_point(|point| point.time.date() <= last)
        };
        let mut recorded = BTreeMap::new();
        // A stream's values of an intraday index are as final as published ones. Its closes of the others are not.
        for published_only in [true, false] {
            let alike = runs.iter().filter(|(index, _)| published_only != index.family().is_intraday());
            let dates = || {
                alike
                    .clone()
                    .flat_map(|(index, run)| &run.points[first_open(index, run)..])
                    .map(|point| point.time.date())
            };
            let codes = alike.clone().map(|(index, _)| index.code().to_owned()).collect();
            if let Some((first, last)) = dates().min().zip(dates().max()) {
                let filter = Filter { codes, from: Some(first - 1), to: Some(last + 1), published_only, entries: None };
                recorded.append(&mut versions(self.records(&filter)?));
            }
        }
        let mut comparison = Comparison::default();
        let mut spans = BTreeMap::new();
        for (index, run) in runs {
            let open = first_open(index, run);
            spans.extend(
                run.points.get(open).zip(run.points.last()).map(|(first, last)| (index.code(), first.time..=last.time)),
            );
            let mut has_begun = open > 0;
            let is_first_load = !publications.iter().any(|(_, request)| request.has(index.code()));
            for (at, point) in run.points.iter().enumerate().skip(open) {
                let record = Record::new(Role::Published, index, point);
                let is_wanted = from <= Some(point.time.date());
                let known = recorded.remove(&record.key()).unwrap_or_default();
                let Some((_, standing, _)) = known.iter().rfind(|(.., stands)| *stands) else {
                    comparison.is_partial |= !is_wanted;
                    if is_wanted {
                        comparison.new.push(record);
                        comparison.news.entry(index.code().to_owned()).or_insert(News { first: at, is_first_load });
                    } else if has_begun {
                        comparison.skipped.push(record);
                    }
                    continue;
                };
                has_begun = true;
                comparison.news.remove(index.code());
                // A run's first level is given, so it has no status of its own, and may have no list to give a yield.
                let is_start = run.start.is_some_and(|(date, _)| date == point.time.date());
                let starts_alike = |other: &Record| {
                    other.value == record.value
                        && (point.constituents.is_none() || other.analytics() == record.analytics())
                };
                let is_known = |(_, other, stands): &(i64, Record, bool)| {
                    (*stands || other.role == Role::Noted && other.is_intraday())
                        && (other.agrees_with(&record) || is_start && starts_alike(other))
                };
                if !known.iter().any(is_known) {
                    let role = if record.is_intraday() { Role::Noted } else { Role::Published };
                    let published =
                        most_exact(&known).and_then(|last| last.exact.parse().ok()).filter(|_| role == Role::Published);
                    comparison
                        .restated
                        .entry(index.code().to_owned())
                        .or_default()
                        .extend(published.map(|value| (at, value)));
                    comparison.changed.push((standing.clone(), Record { role, ..record }));
                } else if run.start.is_some()
                    && most_exact(&known).is_some_and(|last| last.exact.parse() != Ok(point.value))
                {
                    comparison.refined.push(Record { role: Role::Noted, ..record });
                }
            }
        }
        for (_, record, _) in
            recorded.into_values().flatten().filter(|(_, record, stands)| *stands && !record.is_intraday())
        {
            if spans.get(&*record.index).zip(record.moment()).is_some_and(|(span, time)| span.contains(&time)) {
                comparison.changed.push((record.clone(), Record { role: Role::Withdrawn, ..record }));
            }
        }
        if let Some(day) = from.filter(|_| request.rebase.is_some()) {
            let starts_anew = |(_, news): &(&String, &News)| news.first == 0 && !news.is_first_load;
            let codes = comparison.news.iter().filter(starts_anew).map(|(code, _)| code.clone()).collect();
            comparison.before_rebase = self.last_values_before(codes, day)?;
        }
        Ok(comparison)
    }

    fn last_values_before(&self, codes: Vec<String>, day: Date) -> Result<BTreeMap<String, Decimal>> {
        if codes.is_empty() {
            return Ok(BTreeMap::new());
        }
        let filter = Filter { codes, to: Some(day - 1), published_only: true, ..Filter::default() };
        let versions = versions(self.records(&filter)?);
        let standing = versions.values().filter_map(|versions| most_exact(versions));
        Ok(standing.filter_map(|record| Some((record.index.clone(), record.exact.parse().ok()?))).collect())
    }
}
