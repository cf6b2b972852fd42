//! A table of columns in memory, read in the same typed batches as a Parquet file.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use rust_decimal::Decimal;

use super::typed_batch::{BATCH_ROWS, Dictionary, Meaning, TypedBatch, TypedColumn, Values};
use super::{Cell, Column, Format, Table};
use crate::basics::bits::Bits;

/// One thread's share.
const SHARE_ROWS: usize = 32 * BATCH_ROWS;
/// The header counts as line 1.
const FIRST_LINE: usize = 2;

/// Named columns, ours or another library's.
pub(crate) trait Columns: Send + Sync {
    fn names(&self) -> Vec<String>;

    fn row_count(&self) -> usize;

    /// Passes on `rows` in order, at most [`BATCH_ROWS`] at a time.
    fn each_batch(&self, rows: Range<usize>, visit: &mut dyn FnMut(&TypedBatch));

    /// For whatever needs bytes, as a ledger does.
    fn write_parquet(&self, out: &mut Vec<u8>) -> io::Result<()>;
}

impl Columns for Table {
    fn names(&self) -> Vec<String> {
        self.columns().map(|(name, _)| name.to_owned()).collect()
    }

    fn row_count(&self) -> usize {
        self.len()
    }

    fn each_batch(&self, rows: Range<usize>, visit: &mut dyn FnMut(&TypedBatch)) {
        for first in rows.clone().step_by(BATCH_ROWS) {
            let rows = first..rows.end.min(first + BATCH_ROWS);
            let columns = self.columns().map(|(_, column)| Some(typed(column, rows.clone()))).collect();
            visit(&TypedBatch { rows: rows.len(), columns });
        }
    }

    fn write_parquet(&self, out: &mut Vec<u8>) -> io::Result<()> {
        self.write(Format::Parquet, out)
    }
}

pub(super) fn last_line(table: &dyn Columns) -> usize {
    FIRST_LINE + table.row_count()
}

/// The lines of each share.
pub(super) fn shares(table: &dyn Columns) -> Vec<Range<usize>> {
    let end = last_line(table);
    (FIRST_LINE..end).step_by(SHARE_ROWS).map(|first| first..end.min(first + SHARE_ROWS)).collect()
}

/// Passes on the rows on `lines`, each batch with its first line.
pub(super) fn each_batch(table: &dyn Columns, lines: Range<usize>, visit: &mut dyn FnMut(&TypedBatch, usize)) {
    let mut first_line = lines.start;
    table.each_batch(lines.start - FIRST_LINE..lines.end - FIRST_LINE, &mut |batch| {
        visit(batch, first_line);
        first_line += batch.rows;
    });
}

fn typed(column: &Column, rows: Range<usize>) -> TypedColumn {
    match column {
        Column::Float(cells) => present(&cells[rows], |numbers| Values::Float(numbers.copied().collect())),
        Column::Integer(cells) => {
            present(&cells[rows], |numbers| Values::Whole(numbers.copied().collect(), Meaning::Number(0)))
        }
        Column::Flag(cells) => {
            present(&cells[rows], |flags| Values::Whole(flags.map(|flag| (*flag).into()).collect(), Meaning::Flag))
        }
        Column::Date(cells) => present(&cells[rows], |dates| {
            Values::Whole(dates.map(|date| date.to_epoch_days().into()).collect(), Meaning::Day)
        }),
        Column::Text(cells) => present(&cells[rows], |texts| Values::texts(texts.map(|text| text.as_bytes()))),
        Column::Decimal(cells) if let Some(values) = decimals(&cells[rows.clone()]) => {
            present(&cells[rows], |_| values)
        }
        // A time keeps its offset only in its spelling.
        _ => {
            let spelt = |row| Some(column.cell(row)).filter(|cell| *cell != Cell::Empty).map(|cell| cell.plain());
            present(&rows.map(spelt).collect::<Vec<_>>(), |texts| Values::texts(texts.map(String::as_bytes)))
        }
    }
}

/// `convert` gets the cells that are not empty.
fn present<'c, T>(
    cells: &'c [Option<T>],
    convert: impl FnOnce(std::iter::Flatten<std::slice::Iter<'c, Option<T>>>) -> Values,
) -> TypedColumn {
    let given = Bits::passing(cells, Option::is_some);
    let count = given.count();
    let dictionary = Arc::new(Dictionary::new(convert(cells.iter().flatten()), count));
    TypedColumn { dictionary, keys: None, present: (count < cells.len()).then_some(given) }
}

/// `None` if they do not fit 128 bits at one number of places.
fn decimals(cells: &[Option<Decimal>]) -> Option<Values> {
    let places = cells.iter().flatten().map(Decimal::scale).max().unwrap_or(0);
    let digits = |number: &Decimal| number.mantissa().checked_mul(10_i128.pow(places - number.scale()));
    Some(Values::Long(cells.iter().flatten().map(digits).collect::<Option<_>>()?, places))
}
