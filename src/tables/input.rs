//! A table, from one file or several, whose rows are read on all cores.

use std::sync::{Mutex, PoisonError};

use indexmap::IndexSet;
use rayon::prelude::*;

use super::cells::Cells;
use super::description::Units;
use super::notation::DataFormat;
use super::part::{Body, Part, TableFile};
use super::row::{Heading, Row};
use super::share::{AddBatch, Folder, MOST_ERRORS, Share, read_share};
use crate::basics::diagnostic::{Code, Diagnostic, Log, Place, Result};
use crate::basics::progress::bar;
use crate::basics::revision::Revision;

/// The columns that a table has.
#[derive(Debug)]
pub(crate) struct Layout {
    pub name: &'static str,
    pub required: &'static [&'static str],
    pub optional: &'static [&'static str],
}

impl Layout {
    pub fn columns(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.required.iter().chain(self.optional).copied()
    }
}

pub(crate) struct InputTable {
    pub heading: Heading,
    pub origin: Origin,
    pub(super) parts: Vec<Part>,
}

/// Leads from a table's lines, which are numbered on through all its files, back to those files.
#[derive(Clone, Default)]
pub(crate) struct Origin(Vec<Heading>);

impl Origin {
    fn heading(&self, line: usize) -> Option<&Heading> {
        self.0.get(self.0.partition_point(|heading| heading.lines_before < line).saturating_sub(1))
    }

    pub fn place(&self, line: usize, column: &str) -> Place {
        self.heading(line)
            .map_or_else(Place::default, |heading| Row { heading, cells: Cells::NONE, line }.place(column))
    }

    /// Those of the file that `line` is in.
    pub fn units(&self, line: usize) -> Units {
        self.heading(line).map(|heading| heading.units).unwrap_or_default()
    }

    /// "line 7", with the file if there are several.
    pub fn describe(&self, line: usize) -> String {
        let Place { file, line, .. } = self.place(line, "");
        if self.0.len() == 1 { format!("line {line}") } else { format!("line {line} of {file}") }
    }
}

impl InputTable {
    /// `files` is not empty.
    pub(super) fn open(
        files: Vec<TableFile<'_>>,
        layout: &Layout,
        format: &DataFormat,
        revision: Revision,
        log: &Log,
    ) -> Result<Self> {
        let mut parts = files
            .into_iter()
            .map(|file| Part::open(file, layout, format, revision, log))
            .collect::<Result<Vec<_>>>()?;
        let mut names: Vec<String> = parts[0].shapes[0].columns.iter().map(|(name, _)| name.clone()).collect();
        let others = parts.iter().flat_map(|part| &part.shapes).flat_map(|shape| &shape.columns).map(|(name, _)| name);
        let others: IndexSet<&String> = others.filter(|name| !name.is_empty() && !names.contains(name)).collect();
        names.extend(others.into_iter().cloned());
        let mut lines_before = 0;
        let count = parts.len();
        for part in &mut parts {
            part.align(&names, lines_before);
            lines_before += if count > 1 { part.last_line() } else { 0 };
        }
        // A line alone does not say which of several rows is meant, nor so which cell.
        let vague = |part: &Part| {
            let first = &part.headings[0];
            let last = &part.headings[part.headings.len() - 1];
            let cell_numbers =
                first.cell_numbers.iter().zip(&last.cell_numbers).map(|(a, b)| if a == b { *a } else { 0 }).collect();
            Heading { cell_numbers, ..first.clone() }
        };
        Ok(Self { heading: parts[0].headings[0].clone(), origin: Origin(parts.iter().map(vague).collect()), parts })
    }

    pub fn has(&self, column: &str) -> bool {
        self.heading.column(column).position.is_some()
    }

    pub fn place(&self, line: usize, column: &str) -> Place {
        self.origin.place(line, column)
    }

    /// The error for a column that this table turns out to need.
    pub fn lacks(&self, layout: &Layout, column: &str) -> Diagnostic {
        self.parts[0].header.lacks(layout, &[column])
    }

    /// Folds each block of rows into a state of its own, and returns the finished states in file order.
    /// A row that fails is left out and noted in `log`.
    pub fn fold<S: Default, T: Send>(
        &self,
        log: &Log,
        add: impl Fn(&mut S, &Row<'_>) -> Result<(), Diagnostic> + Sync,
        finish: impl Fn(S) -> T + Sync,
    ) -> Vec<T> {
        self.fold_batches(log, None, add, finish)
    }

    /// The same, where `add_batch` may take many rows at once. It gives `None` to leave them to `add`.
    pub fn fold_batches<S: Default, T: Send>(
        &self,
        log: &Log,
        add_batch: Option<AddBatch<'_, S>>,
        add: impl Fn(&mut S, &Row<'_>) -> Result<(), Diagnostic> + Sync,
        finish: impl Fn(S) -> T + Sync,
    ) -> Vec<T> {
        let results = Mutex::new(Vec::new());
        let faults = Mutex::new(Vec::new());
        self.each_share(log, &|order, part, share| {
            let mut folder = Folder { state: S::default(), add_batch, add: &add };
            let (diagnostics, failed) = read_share(part, share, &mut folder, log);
            let finished = finish(folder.state);
            results.lock().unwrap_or_else(PoisonError::into_inner).push((order, finished));
            faults.lock().unwrap_or_else(PoisonError::into_inner).push((order, diagnostics, failed));
        });
        report(faults.into_inner().unwrap_or_else(PoisonError::into_inner), log);
        let mut results = results.into_inner().unwrap_or_else(PoisonError::into_inner);
        results.sort_unstable_by_key(|(order, _)| *order);
        results.into_iter().map(|(_, result)| result).collect()
    }

    /// Calls `read` on all cores, with each share and its place in the order of the files.
    fn each_share(&self, log: &Log, read: &(dyn Fn(usize, &Part, Share) + Sync)) {
        let size = |part: &Part| if let Body::Text(body) = &part.body { body.content.size() as usize } else { 0 };
        let bar = bar(&format!("reading {}", self.heading.file), self.parts.iter().map(size).sum());
        let shares = self.parts.iter().flat_map(|part| {
            let (blocks, groups) = match &part.body {
                Body::Text(body) => (log.keep(body.blocks()), Vec::new()),
                Body::Parquet(body) => (None, body.groups()),
                Body::Columns(table) => (None, super::in_memory::shares(&**table)),
            };
            let blocks = blocks
                .into_iter()
                .flatten()
                .inspect(|block| bar.inc(block.as_ref().map_or(0, |block| block.bytes.len() as u64)));
            blocks.map(Share::Block).chain(groups.into_iter().map(Share::RowGroup)).map(move |share| (part, share))
        });
        shares.enumerate().par_bridge().for_each(|(order, (part, share))| read(order, part, share));
    }

    /// Each row as `parse` reads it, with its line, in file order.
    pub fn rows<T: Send>(
        &self,
        log: &Log,
        parse: impl Fn(&Row<'_>) -> Result<T, Diagnostic> + Sync,
    ) -> Vec<(T, usize)> {
        let add = |rows: &mut Vec<_>, row: &Row<'_>| parse(row).map(|parsed| rows.push((parsed, row.line)));
        let shares = self.fold(log, add, |rows| rows);
        let mut rows = Vec::with_capacity(shares.iter().map(Vec::len).sum());
        shares.into_iter().for_each(|share| rows.extend(share));
        rows
    }

    /// The rows in order of `key`. A repeated row counts once; different rows with one key are an error.
    pub fn unique_rows<T: Send + PartialEq, K: Ord>(
        &self,
        log: &Log,
        parse: impl Fn(&Row<'_>) -> Result<T, Diagnostic> + Sync,
        key: impl Fn(&T) -> K,
        key_columns: &[&str],
    ) -> Vec<(T, usize)> {
        let mut rows = self.rows(log, parse);
        if !rows.is_sorted_by_key(|(row, _)| key(row)) {
            rows.sort_by_cached_key(|(row, _)| key(row));
        }
        let mut conflicts = Vec::new();
        rows.dedup_by(|(row, line), (first, first_line)| {
            let repeated = key(row) == key(first);
            if repeated && row != first {
                conflicts.push((*line, *first_line));
            }
            repeated
        });
        self.report_conflicts(conflicts, key_columns, log);
        rows
    }

    /// Each of `conflicts` is a row's line, and that of the first row with its key.
    pub fn report_conflicts(&self, mut conflicts: Vec<(usize, usize)>, key_columns: &[&str], log: &Log) {
        conflicts.sort_unstable();
        let shown = conflicts.iter().take(MOST_ERRORS).map(|(line, first)| self.conflict(*line, *first, key_columns));
        report(vec![(0, shown.collect(), conflicts.len())], log);
    }

    fn conflict(&self, line: usize, first_line: usize, key_columns: &[&str]) -> Diagnostic {
        let key: Vec<&str> = key_columns.iter().copied().filter(|column| self.has(column)).collect();
        let message = format!(
            "this row conflicts with {}: a duplicate {}, other values",
            self.origin.describe(first_line),
            key.join(", ")
        );
        Diagnostic::error(Code::ConflictingRows, message)
            .at(self.place(line, key.first().unwrap_or(&"")))
            .fix("keep the row that is right and remove the other")
    }
}

/// Logs the first faults, given for each share with its order and its count of failed rows, and then how many are left.
fn report(mut faults: Vec<(usize, Vec<Diagnostic>, usize)>, log: &Log) {
    faults.sort_unstable_by_key(|(order, ..)| *order);
    let failed: usize = faults.iter().map(|(.., failed)| failed).sum();
    let shown: Vec<Diagnostic> =
        faults.into_iter().flat_map(|(_, diagnostics, _)| diagnostics).take(MOST_ERRORS).collect();
    if let Some(last) = shown.last().and_then(Diagnostic::place).filter(|_| failed > MOST_ERRORS) {
        let more = format!("{} more rows have errors, from here on", failed - MOST_ERRORS);
        log.add(Diagnostic::error(Code::InvalidTable, more).at(Place::new(&last.file, last.line + 1, 0)));
    }
    shown.into_iter().for_each(|diagnostic| log.add(diagnostic));
}
