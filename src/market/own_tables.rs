//! Tables of the user's own, which a definition joins to its instruments. Each is read when it is first needed.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::value::Value;
use super::{LAYOUTS, as_of, own_columns};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Log, Result};
use crate::basics::memo::Cache;
use crate::basics::revision::Revision;
use crate::basics::text::{quoted, suggest};
use crate::tables::{DataFolder, Layout, Origin, Row};

/// Which columns it must have is up to the definition.
const LAYOUT: Layout = Layout { name: "own", required: &[], optional: &[] };

/// How a table is to be read.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct OwnLayout {
    pub table: String,
    pub key: String,
    /// Without it, a row holds at all times.
    pub date: Option<String>,
    pub columns: Vec<String>,
}

pub(crate) struct OwnTable {
    /// By key: each row's cells in the order of [`OwnLayout::columns`], from its date on.
    rows: FxHashMap<Arc<str>, Vec<(Date, Vec<Value>)>>,
    /// Each key with its first line, in order.
    pub keys: Vec<(Arc<str>, usize)>,
    pub origin: Origin,
    pub warnings: Vec<Diagnostic>,
}

impl OwnTable {
    /// The latest row of `key` by `date`, with its own date.
    pub fn row(&self, key: &str, date: Date) -> Option<&(Date, Vec<Value>)> {
        as_of(self.rows.get(key)?, date)
    }

    /// The cells of one column, in no order.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &Value> {
        self.rows.values().flatten().map(move |(_, cells)| &cells[column])
    }
}

pub(crate) struct OwnTables {
    /// Without the usual tables, which would stay in memory with it.
    folder: DataFolder,
    revision: Revision,
    read: Cache<OwnLayout, Result<Arc<OwnTable>>>,
}

impl OwnTables {
    pub(super) fn new(folder: &DataFolder, revision: Revision) -> Self {
        Self { folder: folder.without(LAYOUTS.iter().map(|layout| layout.name)), revision, read: Cache::default() }
    }

    pub fn get(&self, layout: &OwnLayout) -> Result<Arc<OwnTable>> {
        self.read.get(layout.clone(), || self.read(layout).map(Arc::new))
    }

    fn read(&self, layout: &OwnLayout) -> Result<OwnTable> {
        let OwnLayout { table: name, key, date, columns } = layout;
        let log = Log::default();
        let Some(table) = self.folder.table_named(name, &LAYOUT, self.revision, &log) else {
            log.finish()?;
            let missing = Diagnostic::missing_data(Code::MissingTable, format!("the data folder has no {name}.csv"));
            return Err(missing.fix("add the table that the definition names under `tables`").into());
        };
        let key_columns: Vec<&str> = [key].into_iter().chain(date).map(String::as_str).collect();
        if let Some(absent) =
            key_columns.iter().copied().chain(columns.iter().map(String::as_str)).find(|own| !table.has(own))
        {
            let fault =
                Diagnostic::error(Code::InvalidTable, format!("the {name} table has no column {}", quoted(absent)));
            return Err(fault
                .at(table.place(1, ""))
                .fix(suggest(absent, table.heading.names.iter().map(String::as_str)))
                .into());
        }
        let typed = |column: &String| {
            own_columns::column_type(&table, column, self.revision).ok_or_else(|| {
                let message = format!("the column {} of the {name} table holds nested values", quoted(column));
                Diagnostic::error(Code::InvalidTable, message).fix("turn them into text or numbers")
            })
        };
        let kinds = columns.iter().map(typed).collect::<Result<Vec<_>, Diagnostic>>()?;
        let columns: Vec<_> = columns.iter().map(|column| table.heading.column(column)).zip(kinds).collect();
        let parse = |row: &Row<'_>| {
            let dated = date.as_ref().map_or(Ok(Date::MIN), |date| row.get(date.as_str()))?;
            let cells = columns.iter().map(|(column, kind)| own_columns::cell(row, column, *kind));
            Ok((row.get::<Arc<str>>(key.as_str())?, dated, cells.collect::<Result<Vec<_>, Diagnostic>>()?))
        };
        let mut rows = FxHashMap::<Arc<str>, Vec<_>>::default();
        let mut keys = Vec::new();
        for ((key, date, cells), line) in
            table.unique_rows(&log, parse, |(key, date, _)| (key.clone(), *date), &key_columns)
        {
            keys.extend((!rows.contains_key(&key)).then(|| (key.clone(), line)));
            rows.entry(key).or_default().push((date, cells));
        }
        Ok(OwnTable { rows, keys, origin: table.origin.clone(), warnings: log.finish()? })
    }
}
