//! One published day as it was calculated, from the ledger alone.

use std::collections::BTreeMap;

use super::announcements::Announcement;
use super::contents::Cache;
use super::entry::{Entry, PUBLISH};
use super::record::{Filter, Record, Role, versions};
use super::{HistoryQuery, Ledger};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::text::some_of;
use crate::families::{Calculator, Request, Run};
use crate::language::{Catalog, Index};
use crate::market::Market;

/// The numbers of two entries, where there are such.
type BeforeAndAfter = (Option<i64>, Option<i64>);

/// What the ledger has of one index for one day.
pub(crate) struct PublishedDay {
    pub code: String,
    /// The values that stand.
    pub values: Vec<Record>,
    /// The publication that knows most of the day. There is none if all its values were streamed.
    pub entry: Option<Entry>,
    /// The values that have been restated or withdrawn since the day before was published.
    pub restatements: Vec<Restatement>,
}

pub(crate) struct Restatement {
    pub old: Record,
    pub new: Record,
    pub reason: Option<String>,
}

/// The definitions and data of one publication, to calculate by the method of its time.
pub(crate) struct RecordedInputs {
    pub catalog: Catalog,
    pub market: Market,
    request: Request,
}

impl Entry {
    /// The changes to the index `code` that it announces.
    pub(crate) fn announcements(&self, code: &str) -> Vec<Announcement> {
        let all = self.recorded_request().announcements.into_iter().flat_map(|own| own.changes);
        all.filter(|change| change.index == code).collect()
    }
}

impl RecordedInputs {
    pub fn calculator(&self) -> Calculator<'_> {
        Calculator::new(&self.catalog, &self.market, &self.request)
    }
}

impl PublishedDay {
    /// Fails unless `run` ends with the value that stands.
    pub fn ensure_reproduced(&self, index: &Index, run: &Run) -> Result<(), Diagnostic> {
        let found = run.points.last().map(|point| Record::new(Role::Published, index, point));
        if found
            .zip(self.values.last())
            .is_some_and(|(found, own)| found.subject() == own.subject() && found.value == own.value)
        {
            return Ok(());
        }
        let message = format!("{}: the inputs on record do not give its published value", self.code);
        Err(Diagnostic::error(Code::ReplayDiffers, message).fix("replay the ledger"))
    }
}

impl Ledger {
    /// The indices of `query` on `date`, or with no codes, those that have a value of that day. The second result names
    /// the others.
    pub(crate) fn published_days(&self, query: &HistoryQuery, date: Date) -> Result<(Vec<PublishedDay>, Vec<String>)> {
        let last = self.last_entry_of(query)?;
        let codes = if query.codes.is_empty() { self.codes()?.into_iter().collect() } else { self.codes_of(query)? };
        let filter = Filter {
            codes: codes.clone(),
            from: Some(date),
            to: Some(date),
            entries: Some((0, last)),
            published_only: false,
        };
        let mut standing = BTreeMap::<String, Vec<(i64, Record)>>::new();
        for (id, record, stands) in versions(self.records(&filter)?).into_values().flatten() {
            if stands && record.role != Role::Indicative {
                standing.entry(record.index.clone()).or_default().push((id, record));
            }
        }
        let mut days = Vec::new();
        let mut missing = Vec::new();
        let spans = self.entries_around(date, last)?;
        for code in codes {
            let Some(mut values) = standing.remove(&code) else {
                missing.push(code);
                continue;
            };
            let (previous, next) = spans.get(&code).copied().unwrap_or_default();
            let published = values.iter().filter(|(_, record)| record.role == Role::Published).map(|(id, _)| *id).max();
            // A streamed value of an index with a close says nothing of that close.
            if published.is_none() && !self.has_only_intraday_values(&code, &values)? {
                missing.push(code);
                continue;
            }
            if values.iter().any(|(_, record)| record.role == Role::Published && !record.is_intraday()) {
                values.retain(|(_, record)| record.role == Role::Published);
            }
            let entry = published.map(|id| self.last_to_announce(&code, id, next.unwrap_or(last + 1))).transpose()?;
            let since = previous.unwrap_or(0) + 1;
            let restatements =
                entry.as_ref().map(|entry| self.restatements(&code, since, entry.id, date)).transpose()?;
            let values = values.into_iter().map(|(_, record)| record).collect();
            days.push(PublishedDay { code, values, entry, restatements: restatements.unwrap_or_default() });
        }
        if days.is_empty() || !query.codes.is_empty() && !missing.is_empty() {
            let of = if query.codes.is_empty() { "any index".to_owned() } else { some_of(&missing, 10) };
            let message = format!("{} has no published value of {of} on {date}", self.path.display());
            return Err(Diagnostic::error(Code::NotPublished, message).fix("publish that day first").into());
        }
        Ok((days, missing))
    }

    /// Whether the stream that recorded `values` took the index `code` to have no level, and so no close to publish.
    fn has_only_intraday_values(&self, code: &str, values: &[(i64, Record)]) -> Result<bool> {
        let Some(stream) = values.first().map(|(id, _)| self.entry(*id)).transpose()?.and_then(|batch| batch.parent)
        else {
            return Ok(false);
        };
        Ok(!self.entry(stream)?.recorded_request().starts.contains_key(code))
    }

    /// By code: the entries, up to `last`, that first published the last day before `date`, and any day after it.
    fn entries_around(&self, date: Date, last: i64) -> Result<BTreeMap<String, BeforeAndAfter>> {
        let sql = "WITH days AS (SELECT code, substr(time, 1, 10) AS day, min(entry) AS first FROM figures
                WHERE entry IN (SELECT id FROM entries WHERE kind = ?1 AND id <= ?2) AND role = 'published' GROUP BY 1, 2)
            SELECT code, max(CASE WHEN day < ?3 THEN first END), min(CASE WHEN day > ?3 THEN first END) FROM days GROUP BY code";
        let read = |row: &rusqlite::Row<'_>| Ok((row.get(0)?, (row.get(1)?, row.get(2)?)));
        self.checked(
            self.db
                .prepare(sql)
                .and_then(|mut query| query.query_map((PUBLISH, last, date.to_string()), read)?.collect()),
        )
    }

    /// The publication `first`, or a later one before `next` that has other changes to announce for the index `code`.
    fn last_to_announce(&self, code: &str, first: i64, next: i64) -> Result<Entry> {
        let mut chosen = self.entry(first)?;
        for id in self.entry_ids("kind = ? AND id > ? AND id < ?", (PUBLISH, first, next))? {
            let later = self.entry(id)?;
            if later.recorded_request().has(code) && later.announcements(code) != chosen.announcements(code) {
                chosen = later;
            }
        }
        Ok(chosen)
    }

    /// Of the values up to `date`, by the entries from `first` to `last`.
    fn restatements(&self, code: &str, first: i64, last: i64, date: Date) -> Result<Vec<Restatement>> {
        let filter = Filter { codes: vec![code.to_owned()], to: Some(date), published_only: true, ..Filter::default() };
        let recent = self.records(&Filter { entries: Some((first, last)), codes: filter.codes.clone(), ..filter })?;
        let is_restating = |id: &i64| self.entry(*id).map(|entry| entry.reason.is_some());
        let mut ids: Vec<i64> = recent.iter().map(|(id, _)| *id).collect();
        ids.dedup();
        // Every restatement has a reason, which spares most days the search.
        if !ids.iter().map(is_restating).collect::<Result<Vec<_>>>()?.contains(&true) {
            return Ok(Vec::new());
        }
        let from = recent.iter().filter_map(|(_, record)| record.date()).min();
        let mut found = Vec::new();
        for mut versions in versions(self.records(&Filter { from, entries: Some((0, last)), ..filter })?).into_values()
        {
            versions.retain(|(_, record, _)| record.role != Role::Noted);
            for [(_, old, _), (id, new, _)] in versions.array_windows().filter(|[_, (id, ..)]| *id >= first) {
                found.push(Restatement { old: old.clone(), new: new.clone(), reason: self.entry(*id)?.reason });
            }
        }
        Ok(found)
    }

    /// For calculating up to `date`.
    pub(crate) fn recorded_inputs(&self, entry: &Entry, date: Date) -> Result<RecordedInputs> {
        let recorded = entry.recorded_request();
        entry.ensure_known_revision()?;
        let files = self.files(entry, "", &mut Cache::default())?;
        let catalog = files.catalog(recorded.revision)?;
        let market = Market::from_folder(&files.folder("data")?, &catalog.scales, recorded.revision)?;
        Ok(RecordedInputs { catalog, market, request: Request { from: None, to: Some(date), ..recorded.to_request() } })
    }
}
