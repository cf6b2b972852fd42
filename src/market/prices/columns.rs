//! Rows of the prices table on their way from the file into days.

use std::ops::Range;

use rayon::prelude::*;

use super::day::{FIGURES, Figure, PriceDay, PriceRow};
use crate::basics::bits::RankedBits;
use crate::basics::date::Date;
use crate::basics::fixed_vec::{FixedVec, gather};
use crate::market::InstrumentId;

/// So many rows of one date are worth packing at once.
const LONG_RUN: usize = 256;

/// Hears of a further row for one instrument and day; see [`PriceDay::from_columns`].
pub(super) type Repeated<'a> = &'a (dyn Fn(u32, u32, bool) + Sync);

#[derive(Default)]
pub(super) struct FigureColumns {
    pub traded: Vec<bool>,
    pub columns: [FixedVec; FIGURES],
}

impl FigureColumns {
    pub fn blank(rows: usize) -> Self {
        Self { traded: vec![false; rows], columns: std::array::from_fn(|_| FixedVec::Blank(rows)) }
    }

    pub fn extend(&mut self, other: &Self, rows: Range<usize>) {
        self.traded.extend_from_slice(&other.traded[rows.clone()]);
        self.columns.iter_mut().zip(&other.columns).for_each(|(own, theirs)| own.extend(theirs, rows.clone()));
    }

    pub fn gathered(&self, rows: &[u32]) -> Self {
        let columns = self.columns.each_ref().map(|column| column.gathered(rows));
        Self { traded: gather(&self.traded, rows), columns }
    }

    fn differ(&self, a: usize, b: usize) -> bool {
        self.traded[a] != self.traded[b] || self.columns.iter().any(|column| column.get(a) != column.get(b))
    }
}

#[derive(Default)]
pub(super) struct PriceColumns {
    pub instruments: Vec<InstrumentId>,
    pub lines: Vec<u32>,
    pub figures: FigureColumns,
}

impl PriceColumns {
    pub fn new(rows: &[PriceRow]) -> Self {
        let columns = Figure::ALL.map(|figure| rows.iter().map(|row| row.get(figure)).collect());
        Self {
            instruments: rows.iter().map(|row| row.instrument).collect(),
            lines: rows.iter().map(|row| row.line).collect(),
            figures: FigureColumns { traded: rows.iter().map(|row| row.traded).collect(), columns },
        }
    }

    fn len(&self) -> usize {
        self.instruments.len()
    }

    fn extend(&mut self, other: &Self, rows: Range<usize>) {
        self.instruments.extend_from_slice(&other.instruments[rows.clone()]);
        self.lines.extend_from_slice(&other.lines[rows.clone()]);
        self.figures.extend(&other.figures, rows);
    }

    fn clear(&mut self) {
        self.instruments.clear();
        self.lines.clear();
        self.figures.traded.clear();
        self.figures.columns.iter_mut().for_each(FixedVec::clear);
    }

    pub fn gathered(&self, rows: &[u32]) -> Self {
        let figures = self.figures.gathered(rows);
        Self { instruments: gather(&self.instruments, rows), lines: gather(&self.lines, rows), figures }
    }

    /// The first row of each of its `instruments`, in their order.
    pub fn order(&self, instruments: &RankedBits, repeated: &dyn Fn(u32, u32, bool)) -> Vec<u32> {
        let mut order = vec![u32::MAX; instruments.len()];
        let mut rows = Vec::from_iter(0..self.len());
        if instruments.len() < self.len() {
            rows.sort_by_key(|row| self.lines[*row]);
        }
        for (row, rank) in rows.into_iter().filter_map(|row| Some((row, instruments.rank(self.instruments[row])?))) {
            match order[rank] {
                u32::MAX => order[rank] = row as u32,
                first => {
                    repeated(self.lines[row], self.lines[first as usize], self.figures.differ(row, first as usize))
                }
            }
        }
        order
    }
}

/// Sorts the rows of one block of the file into days.
#[derive(Default)]
pub(super) struct DayParts {
    /// The latest rows, which are of one date.
    run: PriceColumns,
    run_date: Option<Date>,
    /// Long runs, packed while they were still in the processor's cache.
    packed: Vec<PriceDay>,
    /// The other rows, and their dates.
    loose: PriceColumns,
    loose_dates: Vec<Date>,
}

enum Part<'a> {
    Packed(Box<PriceDay>),
    Loose(&'a PriceColumns, Range<usize>),
}

impl DayParts {
    /// `dates` are those of `rows`, each with the number of rows that repeat it.
    pub fn add(&mut self, dates: &[(Date, usize)], rows: &PriceColumns, repeated: Repeated<'_>) {
        // Many short runs are not worth looking at one by one.
        if dates.len() > 2 + rows.len() / 64 {
            self.loose.extend(rows, 0..rows.len());
            return self.loose_dates.extend(dates.iter().flat_map(|(date, count)| std::iter::repeat_n(*date, *count)));
        }
        let mut start = 0;
        for &(date, count) in dates {
            if self.run_date != Some(date) {
                self.end_run(repeated);
            }
            self.run.extend(rows, start..start + count);
            self.run_date = Some(date);
            start += count;
        }
    }

    fn end_run(&mut self, repeated: Repeated<'_>) {
        let Some(date) = self.run_date.take() else { return };
        if self.run.len() >= LONG_RUN {
            self.packed.push(PriceDay::from_columns(date, &self.run, repeated));
        } else {
            self.loose.extend(&self.run, 0..self.run.len());
            self.loose_dates.resize(self.loose.len(), date);
        }
        self.run.clear();
    }

    /// Puts the loose rows in order of date.
    pub fn finish(mut self, repeated: Repeated<'_>) -> Self {
        self.end_run(repeated);
        let mut order: Vec<(Date, u32)> = self.loose_dates.into_iter().zip(0..).collect();
        order.sort_unstable();
        let (loose_dates, order): (_, Vec<u32>) = order.into_iter().unzip();
        Self { packed: self.packed, loose: self.loose.gathered(&order), loose_dates, ..Self::default() }
    }

    /// The days of all finished `blocks`, in order.
    pub fn join(mut blocks: Vec<Self>, repeated: Repeated<'_>) -> Vec<PriceDay> {
        let mut parts = std::collections::BTreeMap::<Date, Vec<Part<'_>>>::new();
        for Self { packed, loose, loose_dates, .. } in &mut blocks {
            packed.drain(..).for_each(|day| parts.entry(day.date).or_default().push(Part::Packed(Box::new(day))));
            let mut start = 0;
            for run in loose_dates.chunk_by(|a, b| a == b) {
                parts.entry(run[0]).or_default().push(Part::Loose(loose, start..start + run.len()));
                start += run.len();
            }
        }
        let day = |(date, parts): (Date, Vec<Part<'_>>)| {
            let mut rows = PriceColumns::default();
            let is_alone = parts.len() == 1;
            for part in parts {
                match part {
                    Part::Packed(day) if is_alone => return *day,
                    Part::Packed(day) => rows.extend(&day.to_columns(), 0..day.len()),
                    Part::Loose(loose, range) => rows.extend(loose, range),
                }
            }
            PriceDay::from_columns(date, &rows, repeated)
        };
        parts.into_par_iter().map(day).collect()
    }
}
