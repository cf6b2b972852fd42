//! Reads one thread's share of a file, in batches as far as it can and then row by row.

use super::batch::{Batch, BatchCells};
use super::blocks::Block;
use super::cells::{CellBuffer, Cells};
use super::in_memory;
use super::part::{Body, Part};
use super::row::Row;
use super::typed_batch::TypedBatch;
use crate::basics::diagnostic::{Diagnostic, Log};
use crate::basics::fast_paths;

/// More errors than this in one table are counted rather than shown.
pub(super) const MOST_ERRORS: usize = 50;

pub(crate) type AddBatch<'a, S> = &'a (dyn Fn(&mut S, &Batch<'_>) -> Option<()> + Sync);

/// Takes the rows of one share. It keeps the reading of files from being compiled anew for each table.
pub(super) trait RowTaker {
    fn takes_batches(&self) -> bool;
    fn take_batch(&mut self, batch: &Batch<'_>) -> Option<()>;
    fn take_row(&mut self, row: &Row<'_>) -> Result<(), Diagnostic>;
}

pub(super) struct Folder<'a, S, Add> {
    pub state: S,
    pub add_batch: Option<AddBatch<'a, S>>,
    pub add: Add,
}

impl<S, Add: Fn(&mut S, &Row<'_>) -> Result<(), Diagnostic>> RowTaker for Folder<'_, S, Add> {
    fn takes_batches(&self) -> bool {
        self.add_batch.is_some()
    }

    fn take_batch(&mut self, batch: &Batch<'_>) -> Option<()> {
        self.add_batch?(&mut self.state, batch)
    }

    fn take_row(&mut self, row: &Row<'_>) -> Result<(), Diagnostic> {
        (self.add)(&mut self.state, row)
    }
}

/// One thread's share of a file.
pub(super) enum Share {
    Block(Result<Block, Diagnostic>),
    /// By its lines.
    RowGroup(std::ops::Range<usize>),
}

/// Returns the first faults of rows, and how many rows have any. A fault of the file is noted in `log`.
pub(super) fn read_share(part: &Part, share: Share, taker: &mut dyn RowTaker, log: &Log) -> (Vec<Diagnostic>, usize) {
    let mut diagnostics = Vec::new();
    let mut failed = 0;
    let mut buffer = CellBuffer::default();
    let mut take_line = |taker: &mut dyn RowTaker, line: usize, cells: Cells<'_>| {
        part.each_row(line, cells, &mut buffer, |row| {
            if let Err(diagnostic) = row.and_then(|row| taker.take_row(row)) {
                failed += 1;
                diagnostics.extend((failed <= MOST_ERRORS).then_some(diagnostic));
            }
        });
    };
    let file = &part.header.place.file;
    let heading = &part.headings[0];
    let in_batches = part.is_plain && taker.takes_batches() && fast_paths::are_on();
    log.keep(match (share, &part.body) {
        (Share::Block(block), Body::Text(body)) => block.and_then(|block| {
            let mut lines = block.decoded(file)?;
            if in_batches {
                lines.take_batches(body.delimiter, part.header.names.len(), &mut |batch, first_line| {
                    taker.take_batch(&Batch { heading, first_line, cells: BatchCells::Text(batch) }).is_some()
                });
            }
            lines.each_row(file, body.delimiter, &mut |line, cells| take_line(taker, line, cells))
        }),
        (Share::RowGroup(lines), body) => {
            let mut cells = CellBuffer::default();
            let visit = &mut |batch: &TypedBatch, first_line: usize| {
                if in_batches
                    && taker.take_batch(&Batch { heading, first_line, cells: BatchCells::Typed(batch) }).is_some()
                {
                    return;
                }
                for row in 0..batch.rows {
                    batch.fill(row, heading.notation.format.time_zone, &mut cells);
                    if cells.cells().iter().any(|cell| !cell.is_empty()) {
                        take_line(taker, first_line + row, cells.cells());
                    }
                }
            };
            match body {
                Body::Parquet(file) => file.each_batch(lines, &|_| true, visit),
                Body::Columns(table) => {
                    in_memory::each_batch(&**table, lines, visit);
                    Ok(())
                }
                Body::Text(_) => Ok(()),
            }
        }
        _ => Ok(()),
    });
    (diagnostics, failed)
}
