//! A table that may be too long to hold at once, and is made in parts on all cores.

use std::io::{self, Write};
use std::ops::Range;

use rayon::prelude::*;

use super::{Format, Schema, Table};
use crate::basics::diagnostic::Result;
use crate::basics::progress::bar;

pub(crate) struct Batches<'a> {
    /// Without rows.
    empty: Table,
    count: usize,
    fill: Box<Fill<'a>>,
}

/// Adds the rows of the batch with this number.
type Fill<'a> = dyn Fn(usize, &mut Table) -> Result<()> + Sync + 'a;

impl<'a> Batches<'a> {
    /// One batch for each of `parts`.
    pub fn new<T: Sync + 'a>(
        schema: &Schema,
        parts: Vec<T>,
        fill: impl Fn(&T, &mut Table) -> Result<()> + Sync + 'a,
    ) -> Self {
        let count = parts.len();
        Self { empty: Table::of::<[_; 0]>(schema, []), count, fill: Box::new(move |at, table| fill(&parts[at], table)) }
    }

    pub fn collect(&self) -> Result<Table> {
        let mut whole = self.empty.clone();
        for round in self.rounds() {
            self.make(round, |batch| batch)?.iter().for_each(|batch| whole.append(batch));
        }
        Ok(whole)
    }

    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        let failed = |error: crate::basics::diagnostic::Error| io::Error::other(error.summary());
        let mut whole = self.empty.clone();
        if !format.is_streamed() {
            for round in self.rounds() {
                self.make(round, |batch| batch).map_err(failed)?.iter().for_each(|batch| whole.append(batch));
                format.check_length(&whole)?;
            }
            return whole.write(format, out);
        }
        let text_of = |batch: Table| {
            let mut text = Vec::with_capacity(64 * batch.len());
            format.push_rows(&batch, false, &mut text);
            text
        };
        out.write_all(&format.opening(&whole))?;
        let mut is_first = true;
        for round in self.rounds() {
            for text in self.make(round, text_of).map_err(failed)?.iter().filter(|text| !text.is_empty()) {
                // JSON has a comma before each row but the first.
                let skipped = usize::from(std::mem::take(&mut is_first) && format == Format::Json);
                out.write_all(&text[skipped..])?;
            }
        }
        out.write_all(format.closing())
    }

    /// The batches that are made together: enough to keep every core busy.
    fn rounds(&self) -> impl Iterator<Item = Range<usize>> {
        let step = 16 * rayon::current_num_threads();
        let rounds = (0..self.count).step_by(step).map(move |first| first..self.count.min(first + step));
        bar("writing", rounds.len()).wrap_iter(rounds)
    }

    /// Of several faults, it gives that of the first batch, whichever thread meets one first.
    fn make<T: Send>(&self, round: Range<usize>, finish: impl Fn(Table) -> T + Sync) -> Result<Vec<T>> {
        let batch = |at: usize| {
            let mut table = self.empty.clone();
            (self.fill)(at, &mut table).map(|()| finish(table))
        };
        round.into_par_iter().map(batch).collect::<Vec<_>>().into_iter().collect()
    }
}
