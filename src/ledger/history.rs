//! Reading a ledger: its values, and its entries.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use chrono::{NaiveDate, SecondsFormat, Utc};
use indexmap::IndexSet;
use rust_decimal::Decimal;

use super::Ledger;
use super::entry::Entry;
use super::record::{Filter, Record, Role, versions};
use crate::basics::date::{Date, Moment};
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::text::suggest;
use crate::engine::rows::VALUES;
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

    /// The publications and streams of the query's `codes` by its `as_of`, in order.
    ///
    /// # Errors
    /// As [`Self::history`].
    pub fn entries(&self, query: &HistoryQuery) -> Result<Vec<Entry>> {
        let last = self.last_entry_of(query)?;
        let codes = self.codes_of(query)?;
        let mut runs = self.runs()?;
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
        use ColumnType::{Flag, Integer, Text, Timestamp};
        let of_entry =
            [("entry", Integer), ("recorded_at", Timestamp), ("role", Text), ("current", Flag), ("reason", Text)];
        let mut table = Table::of::<[_; 0]>(&[VALUES, &of_entry].concat(), []);
        for HistoryRow { record, entry, is_current } in &self.history(query)? {
            let about = [
                Decimal::from(entry.id).into(),
                entry.timestamp(),
                record.role.word().into(),
                (*is_current).into(),
                entry.reason.as_deref().into(),
            ];
            table.push(record.row().into_iter().chain(about));
        }
        Ok(table)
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
            ]
        };
        Ok(Table::of(&schema, self.entries(query)?.into_iter().map(row)))
    }

    fn last_entry_of(&self, query: &HistoryQuery) -> Result<i64> {
        let Some(time) = &query.as_of else { return self.last_entry() };
        self.last_entry_by(&match time.parse().map_err(|cause| Diagnostic::error(Code::InvalidOption, cause))? {
            Moment::Day(date) => format!("{date}T24"),
            Moment::At(time) => time.with_timezone(&Utc).to_rfc3339_opts(SecondsFormat::Micros, true),
        })
    }

    /// The query's codes, as the ledger spells them.
    fn codes_of(&self, query: &HistoryQuery) -> Result<Vec<String>> {
        let known: IndexSet<String> = self.runs()?.iter().flat_map(Entry::indices).collect();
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
