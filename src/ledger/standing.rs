//! How the values of a calculation stand to those on record.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use super::record::{Filter, Key, Record, Role, versions};
use super::{Ledger, checks};
use crate::basics::date::{Date, Moment};
use crate::basics::diagnostic::Result;
use crate::families::{Calculator, Run};
use crate::language::Index;

/// So many values after the last published one are checked, as a long backlog would take long.
const MOST_CHECKED: usize = 500;

pub(crate) struct Standing {
    pub time: Moment,
    /// What the calculation gives, unless only the ledger has this time.
    pub calculated: Option<Record>,
    /// The value that stands in the ledger, with its entry.
    pub published: Option<(i64, Record)>,
    /// Those that it has replaced, in order.
    pub earlier: Vec<Record>,
    pub state: State,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum State {
    Published,
    Restated,
    /// The calculation no longer gives what stands.
    Differs,
    Withdrawn,
    /// The number of the proposal, and the value in it.
    Proposed(i64, String),
    /// It fails a check, or follows a day that does, with this message.
    HeldBack(String),
    Unpublished,
}

impl Ledger {
    /// One for each headline value of `run` on `dates`, and for each close that only the ledger has, in order. There are
    /// none if the ledger does not have the index.
    pub(crate) fn standings(
        &self,
        calculator: &Calculator<'_>,
        index: &Index,
        run: &Run,
        dates: RangeInclusive<Date>,
    ) -> Result<Vec<Standing>> {
        if !self.codes()?.contains(index.code()) {
            return Ok(Vec::new());
        }
        let known = versions(self.records(&Filter {
            codes: vec![index.code().to_owned()],
            from: Some(*dates.start()),
            to: Some(*dates.end()),
            entries: None,
            published_only: !index.family().is_intraday(),
        })?);
        let mut proposed = BTreeMap::new();
        for proposal in self.waiting()?.iter().filter(|own| own.entry.indices().iter().any(|code| code == index.code()))
        {
            let records = self.proposed_records(&proposal.entry)?;
            proposed.extend(records.iter().map(|own| (own.key(), State::Proposed(proposal.number, own.value.clone()))));
        }
        let failure = self.first_failure(calculator, index, run, *dates.end())?;
        let standing = |(key, (time, calculated)): (Key, (Moment, Option<Record>))| {
            let own = known.get(&key).map_or(&[][..], Vec::as_slice);
            let published = own.iter().rfind(|(_, record, stands)| *stands && record.role != Role::Indicative);
            let replaced = own.iter().filter(|(_, record, stands)| !stands && record.role == Role::Published);
            let earlier: Vec<Record> = replaced.map(|(_, record, _)| record.clone()).collect();
            let failure = failure.as_ref().filter(|(from, _)| *from <= time.date());
            let is_calculated = |record: &Record| calculated.as_ref().is_some_and(|own| record.agrees_with(own));
            let state = match published {
                Some((_, record, _)) if !is_calculated(record) => State::Differs,
                Some(_) if earlier.is_empty() => State::Published,
                Some(_) => State::Restated,
                None if let Some(proposal) = proposed.get(&key) => proposal.clone(),
                None if !earlier.is_empty() => State::Withdrawn,
                None if let Some((_, message)) = failure => State::HeldBack(message.clone()),
                None => State::Unpublished,
            };
            let published = published.map(|(entry, record, _)| (*entry, record.clone()));
            Standing { time, calculated, published, earlier, state }
        };

        let mut times = BTreeMap::new();
        for (key, versions) in known.iter().filter(|_| !index.family().is_intraday()) {
            let close = versions.iter().find(|(_, record, _)| record.role == Role::Published);
            if let Some(time) = close.and_then(|(_, record, _)| record.moment()) {
                times.insert(key.clone(), (time, None));
            }
        }
        for point in run.headline().filter(|point| dates.contains(&point.time.date())) {
            let calculated = Record::new(Role::Published, index, point);
            times.insert(calculated.key(), (point.time, Some(calculated)));
        }
        Ok(times.into_iter().map(standing).collect())
    }

    /// The first day after the last published one, up to `last`, that `publish` would hold back, and why.
    fn first_failure(
        &self,
        calculator: &Calculator<'_>,
        index: &Index,
        run: &Run,
        last: Date,
    ) -> Result<Option<(Date, String)>> {
        // A first load of history is not held back.
        let Some(published) = self.last_published_day(index.code())? else { return Ok(None) };
        let date_at = |at: &usize| run.points[*at].time.date();
        let is_pending = |at: &usize| (published + 1..=last).contains(&date_at(at));
        let places: Vec<usize> = (0..run.points.len()).filter(is_pending).take(MOST_CHECKED).collect();
        let dates: BTreeSet<Date> = places.iter().map(date_at).collect();
        let mut findings = checks::check(calculator.market, index, run, &places);
        findings.extend(checks::underneath(calculator, run, &dates, &BTreeMap::new()));
        let first = findings.iter().min_by_key(|finding| finding.dates[0]);
        Ok(first.map(|finding| (finding.dates[0], finding.diagnostic().message().to_owned())))
    }
}
