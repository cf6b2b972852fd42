//! Reading a ledger: its values, and its entries.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use chrono::{NaiveDate, SecondsFormat, Utc};
use indexmap::IndexSet;
use rust_decimal::Decimal;

use super::Ledger;
use super::entry::{Entry, PROPOSE, PUBLISH, REJECT, STREAM};
use super::record::{Filter, Record, Role, versions};
use crate::basics::date::{Date, Moment};
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::text::suggest;
use crate::engine::rows::VALUES;
use crate::families::Run;
use crate::language::Index;
use crate::tables::{Cell, ColumnType, Keyword, Table};

/// Which part of a ledger to read. Start from `HistoryQuery::default()`, which is all that stands now.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct HistoryQuery {
    /// With none, every index.
    pub codes: Vec<String>,
    /// The first date of the values.
    pub from: Option<NaiveDate>,
    /// The last date of the values.
    pub to: Option<NaiveDate>,
    /// What was on record at this RFC 3339 time, or at the end of this date in UTC.
    pub as_of: Option<String>,
    /// Every version of each value, not only the one that stands.
    pub all_versions: bool,
}

/// One version of a value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct HistoryRow {
    /// The value.
    pub record: Record,
    /// The entry that recorded it.
    pub entry: Arc<Entry>,
    /// Whether it stands, or stood at the time asked for.
    pub is_current: bool,
}

impl HistoryRow {
    pub(crate) fn table<'r>(rows: impl IntoIterator<Item = &'r Self>) -> Table {
        use ColumnType::{Flag, Integer, Text, Timestamp};
        let of_entry =
            [("entry", Integer), ("recorded_at", Timestamp), ("role", Text), ("current", Flag), ("reason", Text)];
        let row = |Self { record, entry, is_current }: &'r Self| {
            let about = [
                Decimal::from(entry.id).into(),
                entry.timestamp(),
                record.role.word().into(),
                (*is_current).into(),
                entry.reason.as_deref().into(),
            ];
            record.row().into_iter().chain(about)
        };
        Table::of(&[VALUES, &of_entry].concat(), rows.into_iter().map(row))
    }
}

impl Ledger {
    /// The values, by index and time.
    ///
    /// # Errors
    /// If the ledger has no values of a code, or cannot be read.
    pub fn history(&self, query: &HistoryQuery) -> Result<Vec<HistoryRow>> {
        let from = query.from.map(Date::from);
        let to = query.to.map(Date::from);
        let entries = Some((0, self.last_entry_of(query)?));
        let filter = Filter { codes: self.codes_of(query)?, from, to, entries, published_only: false };
        let mut records: Vec<_> = versions(self.records(&filter)?).into_values().flatten().collect();
        records.retain(|(_, record, stands)| *stands || query.all_versions && record.role != Role::Noted);
        // A day's close comes after its intraday values.
        records.sort_by_cached_key(|(_, record, _)| {
            (record.index.clone(), record.moment().map(Moment::date), !record.is_intraday())
        });
        let ids: BTreeSet<i64> = records.iter().map(|(id, ..)| *id).collect();
        let entry = |id| Ok((id, Arc::new(Entry { events: None, ..self.entry(id)? })));
        let entries: HashMap<i64, Arc<Entry>> = ids.into_iter().map(entry).collect::<Result<_>>()?;
        let row = |(id, record, is_current)| HistoryRow { record, entry: entries[&id].clone(), is_current };
        Ok(records.into_iter().map(row).collect())
    }

    /// The publications, streams, proposals and rejections of the query's `codes` by its `as_of`, in order.
    ///
    /// # Errors
    /// As [`Self::history`].
    pub fn entries(&self, query: &HistoryQuery) -> Result<Vec<Entry>> {
        let last = self.last_entry_of(query)?;
        let codes = self.codes_of(query)?;
        let ids = self.entry_ids("kind IN (?, ?, ?, ?)", [PUBLISH, STREAM, PROPOSE, REJECT])?;
        let mut runs = ids.into_iter().map(|id| self.entry(id)).collect::<Result<Vec<_>>>()?;
        runs.retain(|run| {
            run.id <= last && (codes.is_empty() || run.indices().iter().any(|code| codes.contains(code)))
        });
        Ok(runs)
    }

    /// The same values as [`Self::history`] gives, as a table: the columns of a run, and then those of each value's entry.
    ///
    /// # Errors
    /// As [`Self::history`].
    pub fn history_table(&self, query: &HistoryQuery) -> Result<Table> {
        Ok(HistoryRow::table(&self.history(query)?))
    }

    /// The same entries as [`Self::entries`] gives, as a table.
    ///
    /// # Errors
    /// As [`Self::history`].
    pub fn entries_table(&self, query: &HistoryQuery) -> Result<Table> {
        use ColumnType::{Integer, List, Text, Timestamp};
        let schema = [
            ("entry", Integer),
            ("kind", Text),
            ("recorded_at", Timestamp),
            ("engine", Text),
            ("waived", List),
            ("reason", Text),
            ("seal", Text),
            ("indices", List),
            ("revision", Integer),
            ("accepted", List),
            ("actor", Text),
            ("proposal", Integer),
            ("commit", List),
            ("key", Text),
        ];
        let row = |entry: Entry| {
            [
                Decimal::from(entry.id).into(),
                entry.kind.clone().into(),
                entry.timestamp(),
                entry.engine.clone().into(),
                Cell::List(entry.waived()),
                entry.reason.clone().into(),
                entry.seal.clone().into(),
                Cell::List(entry.indices()),
                entry.revision().into(),
                Cell::List(entry.accepted()),
                entry.actor().into(),
                entry.proposal().map(Decimal::from).into(),
                Cell::List(entry.recorded_request().commits),
                entry.key().into(),
            ]
        };
        Ok(Table::of(&schema, self.entries(query)?.into_iter().map(row)))
    }

    /// The latest value of an index, published or live. Of several series at one time, it is that of the index itself.
    pub(crate) fn latest(&self, code: &str) -> Result<HistoryRow> {
        let mut query = HistoryQuery { codes: vec![code.to_owned()], ..HistoryQuery::default() };
        let code = self.codes_of(&query)?.concat();
        let sql = "SELECT max(substr(time, 1, 10)) FROM figures WHERE code = ? AND substr(time, 1, 10) < ?";
        let mut before = "~".to_owned();
        // A day may have nothing left that stands.
        while let Some(day) =
            self.checked(self.db.query_row(sql, [&code, &before], |row| row.get::<_, Option<String>>(0)))?
        {
            query.from = day.parse().ok();
            let rows = self.history(&query)?;
            let same_time = rows.chunk_by(|a, b| a.record.time == b.record.time).next_back().unwrap_or_default();
            if let Some(row) = same_time.iter().rfind(|row| row.record.series.is_empty()).or(same_time.last()) {
                return Ok(row.clone());
            }
            before = day;
        }
        Err(Diagnostic::error(Code::NotPublished, format!("the ledger has no value of {code} yet")).into())
    }

    pub(crate) fn last_published_day(&self, code: &str) -> Result<Option<Date>> {
        let code = self.codes_of(&HistoryQuery { codes: vec![code.to_owned()], ..HistoryQuery::default() })?.concat();
        let sql = "SELECT max(substr(time, 1, 10)) FROM figures WHERE code = ? AND role = 'published'";
        let day: Option<String> = self.checked(self.db.query_row(sql, [code], |row| row.get(0)))?;
        Ok(day.and_then(|day| day.parse().ok()))
    }

    /// The values that the entries after `after` have added, up to the entry `last`, in the order recorded.
    pub(crate) fn added(&self, after: i64, last: i64) -> Result<Vec<HistoryRow>> {
        let records = self.records(&Filter { entries: Some((after + 1, last)), ..Filter::default() })?;
        let mut rows = Vec::new();
        for of_entry in records.chunk_by(|a, b| a.0 == b.0) {
            let entry = Arc::new(Entry { events: None, ..self.entry(of_entry[0].0)? });
            let row = |(_, record): &(i64, Record)| HistoryRow {
                record: record.clone(),
                entry: entry.clone(),
                is_current: record.role != Role::Withdrawn,
            };
            rows.extend(of_entry.iter().filter(|(_, record)| record.role != Role::Noted).map(row));
        }
        Ok(rows)
    }

    /// How many values of `run` are not published as they are: they differ, or the ledger has none.
    pub(crate) fn count_unpublished(&self, index: &Index, run: &Run) -> Result<usize> {
        let dates = || run.points.iter().map(|point| point.time.date());
        let codes = vec![index.code().to_owned()];
        let published_only = !index.family().is_intraday();
        let known = versions(self.records(&Filter {
            codes,
            from: dates().min(),
            to: dates().max(),
            entries: None,
            published_only,
        })?);
        let is_published = |own: &Record| {
            known.get(&own.key()).into_iter().flatten().any(|(_, record, stands)| *stands && record.agrees_with(own))
        };
        Ok(run.points.iter().filter(|point| !is_published(&Record::new(Role::Published, index, point))).count())
    }

    /// Those of every index that has been published or streamed.
    pub(super) fn codes(&self) -> Result<IndexSet<String>> {
        Ok(self.runs()?.iter().flat_map(Entry::indices).collect())
    }

    pub(super) fn last_entry_of(&self, query: &HistoryQuery) -> Result<i64> {
        let Some(time) = &query.as_of else { return self.last_entry() };
        self.last_entry_by(&match time.parse().map_err(|cause| Diagnostic::error(Code::InvalidOption, cause))? {
            Moment::Day(date) => format!("{date}T24"),
            Moment::At(time) => time.with_timezone(&Utc).to_rfc3339_opts(SecondsFormat::Micros, true),
        })
    }

    /// The query's codes, as the ledger spells them.
    pub(super) fn codes_of(&self, query: &HistoryQuery) -> Result<Vec<String>> {
        let known = self.codes()?;
        let spelt = |code: &String| {
            let found = known.get(code).or_else(|| known.iter().find(|known| known.eq_ignore_ascii_case(code)));
            found.cloned().ok_or_else(|| {
                let unknown =
                    Diagnostic::error(Code::UnknownIndex, format!("{} has no values of {code}", self.path.display()));
                if known.is_empty() { unknown } else { unknown.fix(suggest(code, known.iter().map(String::as_str))) }
                    .into()
            })
        };
        query.codes.iter().map(spelt).collect()
    }
}
