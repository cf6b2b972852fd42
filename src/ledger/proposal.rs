//! Publishing: which calculated values are new, and which would change what is on record.

use std::collections::BTreeMap;

use super::Ledger;
use super::entry::Entry;
use super::record::{Filter, Record, Role, versions};
use super::request::RecordedRequest;
use crate::basics::date::Date;
use crate::basics::diagnostic::Result;
use crate::basics::fast_paths;
use crate::families::{Calculator, Request, Run};
use crate::language::Index;

/// What a calculation would do to the ledger.
#[derive(Default)]
pub(crate) struct Proposal {
    pub new: Vec<Record>,
    /// Each value on record, with what would be recorded after it.
    pub changed: Vec<(Record, Record)>,
    /// Values that come after one on record, but before the first date asked for, and so stay unpublished.
    pub skipped: Vec<Record>,
    /// Levels that change only beyond their published decimals. A later day may go on from them.
    pub refined: Vec<Record>,
    /// By code, for each index with new values: the place of the first that follows all those on record, and whether
    /// there are any on record.
    pub news: BTreeMap<String, (usize, bool)>,
    /// Whether some calculated values are neither on record nor new.
    pub is_partial: bool,
}

/// Of the versions of a daily value, the one that stands, or a note of its unrounded level since.
fn most_exact(versions: &[(i64, Record, bool)]) -> Option<&Record> {
    versions.last().filter(|_| versions.iter().any(|(.., stands)| *stands)).map(|(_, record, _)| record)
}

impl Ledger {
    /// The calculator's request, with the published levels of those indices that cannot simply be calculated from their start again: it was
    /// given by hand, or the data no longer reach back to it.
    pub(super) fn continued(&self, calculator: &Calculator<'_>, indices: &[&Index]) -> Result<Request> {
        let mut levels = BTreeMap::new();
        let mut rebased_on = BTreeMap::new();
        let requests: Vec<RecordedRequest> = self.key_publications()?.into_iter().map(|(_, request)| request).collect();
        for index in indices.iter().filter(|index| index.family().has_level()) {
            let own =
                || requests.iter().filter_map(|request| Some((request.rebased, request.starts.get(index.code())?.0)));
            let Some((_, first)) = own().next() else { continue };
            let rebase = own().rfind(|(rebased, _)| *rebased).map(|(_, date)| date);
            rebased_on.extend(rebase.map(|date| (index.code(), date)));
            if rebase.is_some() || index.family().start_date(calculator, index).is_none_or(|start| start > first) {
                levels.insert(index.code().to_owned(), Vec::new());
            }
        }
        if !levels.is_empty() {
            // No level is carried on from before its data.
            let continued = indices.iter().filter(|index| levels.contains_key(index.code()));
            let from = continued.filter_map(|index| index.family().first_day(calculator, index)).min();
            let filter =
                Filter { codes: levels.keys().cloned().collect(), published_only: true, from, ..Filter::default() };

            // A rebased index goes on from its rebase while the data reach that, so the later levels are not needed.
            let firsts: Option<Vec<Date>> = indices
                .iter()
                .filter(|index| levels.contains_key(index.code()))
                .map(|index| {
                    let day = *rebased_on.get(index.code()).filter(|day| from <= Some(**day))?;
                    index.family().can_go_on_from(calculator, index, day).then_some(day)
                })
                .collect();
            let levels_read = self.records(&Filter { to: firsts.and_then(|days| days.into_iter().max()), ..filter })?;
            for versions in versions(levels_read).values() {
                let Some(record) = most_exact(versions) else { continue };
                let level = record.moment().map(|time| time.date()).zip(record.exact.parse().ok());
                // The levels before the latest rebase are on another scale.
                let level = level.filter(|(date, _)| rebased_on.get(&*record.index) <= Some(date));
                levels.entry(record.index.clone()).or_default().extend(level);
            }
        }
        let first_days = rebased_on.into_iter().map(|(code, date)| (code.to_owned(), date)).collect();
        Ok(Request { levels, first_days, ..calculator.request.clone() })
    }

    /// Compares `runs` with the record. Values before `from` are compared too, but are not new.
    pub(super) fn propose(
        &self,
        runs: &[(&Index, Run)],
        from: Option<Date>,
        publications: &[(Entry, RecordedRequest)],
    ) -> Result<Proposal> {
        let has = |request: &RecordedRequest, index: &Index| request.codes.iter().any(|code| code == index.code());
        let latest = publications
            .iter()
            .rfind(|(_, request)| runs.iter().any(|(index, _)| !index.family().is_intraday() && has(request, index)));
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
        let mut proposal = Proposal::default();
        let mut spans = BTreeMap::new();
        for (index, run) in runs {
            let open = first_open(index, run);
            spans.extend(
                run.points.get(open).zip(run.points.last()).map(|(first, last)| (index.code(), first.time..=last.time)),
            );
            let mut has_begun = open > 0;
            let is_known = publications.iter().any(|(_, request)| has(request, index));
            for (at, point) in run.points.iter().enumerate().skip(open) {
                let record = Record::new(Role::Published, index, point);
                let is_wanted = from <= Some(point.time.date());
                let known = recorded.remove(&record.key()).unwrap_or_default();
                let Some((_, standing, _)) = known.iter().rfind(|(.., stands)| *stands) else {
                    proposal.is_partial |= !is_wanted;
                    if is_wanted {
                        proposal.new.push(record);
                        proposal.news.entry(index.code().to_owned()).or_insert((at, is_known));
                    } else if has_begun {
                        proposal.skipped.push(record);
                    }
                    continue;
                };
                has_begun = true;
                proposal.news.remove(index.code());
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
                    proposal.changed.push((standing.clone(), Record { role, ..record }));
                } else if run.start.is_some()
                    && most_exact(&known).is_some_and(|last| last.exact.parse() != Ok(point.value))
                {
                    proposal.refined.push(Record { role: Role::Noted, ..record });
                }
            }
        }
        for (_, record, _) in
            recorded.into_values().flatten().filter(|(_, record, stands)| *stands && !record.is_intraday())
        {
            if spans.get(&*record.index).zip(record.moment()).is_some_and(|(span, time)| span.contains(&time)) {
                proposal.changed.push((record.clone(), Record { role: Role::Withdrawn, ..record }));
            }
        }
        Ok(proposal)
    }
}
