//! A run of a long table's rows, which is much quicker to read by column than by row.
//!
//! A batch reports no faults. If a cell needs a closer look, a method gives `None`, and the rows are read one by one.

use super::cells::CellBuffer;
use super::parse::FromCell;
use super::row::{ColumnHandle, Heading, Row};
use super::text_batch::TextBatch;
use super::typed_batch::TypedBatch;
use crate::basics::date::Date;
use crate::basics::fixed_vec::FixedVec;

pub(crate) struct Batch<'a> {
    pub(super) heading: &'a Heading,
    /// Within its file. Each further row is on the next line.
    pub(super) first_line: usize,
    pub(super) cells: BatchCells<'a>,
}

pub(super) enum BatchCells<'a> {
    Text(&'a TextBatch<'a>),
    Typed(&'a TypedBatch),
}

impl Batch<'_> {
    pub fn len(&self) -> usize {
        match self.cells {
            BatchCells::Text(text) => text.rows,
            BatchCells::Typed(typed) => typed.rows,
        }
    }

    /// In the table's numbering.
    pub fn lines(&self) -> std::ops::Range<u32> {
        let first = self.heading.lines_before + self.first_line;
        first as u32..(first + self.len()) as u32
    }

    /// Each date with the number of rows that repeat it.
    pub fn dates(&self, column: &ColumnHandle<'_>) -> Option<Vec<(Date, usize)>> {
        match self.cells {
            BatchCells::Text(text) => text.runs(column.position?, &self.heading.notation),
            BatchCells::Typed(typed) => typed.dates(column.position?, &self.heading.notation),
        }
    }

    /// All are empty if the table has no such column.
    pub fn numbers(&self, column: &ColumnHandle<'_>) -> Option<FixedVec> {
        match (&self.cells, column.position) {
            (_, None) => Some(FixedVec::Blank(self.len())),
            (BatchCells::Text(text), Some(column)) => text.numbers(column, &self.heading.notation),
            (BatchCells::Typed(typed), Some(column)) => typed.numbers(column),
        }
    }

    /// The number that `find` gives for each cell's text. A column must always be looked up with the same function.
    #[inline]
    pub fn looked_up(&self, column: &ColumnHandle<'_>, mut find: impl FnMut(&[u8]) -> Option<u32>) -> Option<Vec<u32>> {
        match self.cells {
            BatchCells::Text(text) => {
                let mut found = Vec::with_capacity(text.rows);
                for cell in text.raw(column.position?) {
                    found.push(find(cell)?);
                }
                Some(found)
            }
            BatchCells::Typed(typed) => typed.looked_up(column.position?, &mut find),
        }
    }

    /// Each cell's value, if the batch is text. All are empty if the table has no such column.
    pub fn values<T: FromCell + Clone>(&self, column: &ColumnHandle<'_>) -> Option<Vec<Option<T>>> {
        let BatchCells::Text(text) = self.cells else { return None };
        column.position.map_or_else(|| Some(vec![None; text.rows]), |column| text.cells(column, &self.heading.notation))
    }

    /// The first row, and those that differ from the one before in any of `columns`, if the batch is text.
    pub fn changes(&self, columns: &[ColumnHandle<'_>]) -> Option<Vec<usize>> {
        let BatchCells::Text(text) = self.cells else { return None };
        let mut rows = vec![0];
        for column in columns.iter().filter_map(|column| column.position) {
            let mut last = text.raw(column).next()?;
            for (row, cell) in text.raw(column).enumerate() {
                if !is_same(last, cell) {
                    rows.push(row);
                    last = cell;
                }
            }
        }
        rows.sort_unstable();
        rows.dedup();
        Some(rows)
    }

    /// One of its rows, whose cells are put in `buffer`.
    pub fn row<'r>(&'r self, row: usize, buffer: &'r mut CellBuffer) -> Row<'r> {
        match self.cells {
            BatchCells::Text(text) => _ = buffer.fill(text.row(row)),
            BatchCells::Typed(typed) => typed.fill(row, self.heading.notation.format.time_zone, buffer),
        }
        Row { heading: self.heading, cells: buffer.cells(), line: self.lines().start as usize + row }
    }
}

/// Like `==`, whose call to the C library takes longer than comparing a short cell.
#[inline(always)]
fn is_same(a: &[u8], b: &[u8]) -> bool {
    a.len() == b.len()
        && match a.len() {
            16..=32 => a.first_chunk::<16>() == b.first_chunk() && a.last_chunk::<16>() == b.last_chunk(),
            _ => a.iter().zip(b).all(|(a, b)| a == b),
        }
}
