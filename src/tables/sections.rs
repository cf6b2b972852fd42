//! A Parquet table, of which some rows and columns can be read without the rest.

use std::ops::Range;

use super::batch::{Batch, BatchCells};
use super::input::InputTable;
use super::parquet::{ColumnSummary, ParquetFile};
use super::part::{Body, Part};
use super::row::ColumnHandle;

/// A row group of over twice this many rows is cut up. Writers make them of 100,000 to a million.
const SECTION_ROWS: usize = 1 << 16;

pub(crate) struct Sections {
    pub table: InputTable,
    /// Those of each section, in the table's numbering and in order.
    pub lines: Vec<Range<usize>>,
}

fn parquet_of(part: &Part) -> Option<&ParquetFile> {
    if let Body::Parquet(file) = &part.body { part.is_plain.then_some(file) } else { None }
}

impl Sections {
    /// `None` unless all of the table's files are Parquet, and have its columns as they stand.
    pub fn new(table: InputTable) -> Option<Self> {
        let mut lines = Vec::new();
        for part in &table.parts {
            for group in parquet_of(part)?.groups() {
                let first = part.headings[0].lines_before + group.start;
                let count = (group.len() / SECTION_ROWS).max(1);
                let cut = |at: usize| first + group.len() * at / count;
                lines.extend((0..count).map(|at| cut(at)..cut(at + 1)).filter(|lines| !lines.is_empty()));
            }
        }
        Some(Self { table, lines })
    }

    /// What the files say of `column` in each row group, without its cells being read.
    pub fn summaries(&self, column: &ColumnHandle<'_>) -> Vec<ColumnSummary> {
        let files = self.table.parts.iter().filter_map(parquet_of);
        column.position.map_or(Vec::new(), |column| files.flat_map(|file| file.summaries(column)).collect())
    }

    /// Passes a section's rows to `take`, with the cells of `columns` alone. `None` if it refuses any, or they are damaged.
    pub fn read(
        &self,
        section: usize,
        columns: &[ColumnHandle<'_>],
        take: &mut dyn FnMut(&Batch<'_>) -> Option<()>,
    ) -> Option<()> {
        let Range { start, end } = self.lines[section];
        let part = self.table.parts.iter().rfind(|part| part.headings[0].lines_before < start)?;
        let heading = &part.headings[0];
        let mut taken = Some(());
        let is_wanted = |position| columns.iter().any(|column| column.position == Some(position));
        let lines = start - heading.lines_before..end - heading.lines_before;
        let read = parquet_of(part)?.each_batch(lines, &is_wanted, &mut |batch, first_line| {
            taken = taken.and_then(|()| take(&Batch { heading, first_line, cells: BatchCells::Typed(batch) }));
        });
        read.ok().and(taken)
    }
}
