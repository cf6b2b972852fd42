//! A long Parquet table of prices, whose figures are read only for the days that a calculation asks for.

use std::collections::BTreeSet;
use std::ops::{Range, RangeInclusive};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use super::batches::accepted;
use super::columns::{DayParts, FigureColumns};
use super::day::{Figure, PriceDay};
use super::rows::Columns;
use crate::basics::date::Date;
use crate::basics::number::Fixed;
use crate::market::bonds::Bonds;
use crate::tables::{Batch, ColumnHandle, InputTable, Sections};

/// A shorter table is read whole in a few hundredths of a second, with every check.
const LEAST_ROWS: usize = 500_000;
/// The table must span this many times the period.
const LEAST_PERIODS: i32 = 4;
const DAYS_AT_ONCE: usize = 256;

pub(in crate::market) struct PriceSections {
    sections: Sections,
    columns: Columns,
    /// For each section: its figures while they are of use, and how many of its rows are still to be taken.
    read: Vec<Mutex<(Option<FigureColumns>, usize)>>,
    /// Whether something has come up that only reading the whole table reports rightly.
    needs_whole_table: AtomicBool,
}

impl PriceSections {
    /// Every day with its bonds, but not yet its figures. `None` if that would save little, or if the dates, the ids or
    /// the file's statistics show anything out of the ordinary.
    pub(super) fn open(
        sections: Sections,
        columns: Columns,
        bonds: &Bonds,
        period: &RangeInclusive<Date>,
    ) -> Option<(Arc<Self>, Vec<PriceDay>)> {
        let read = sections.lines.iter().map(|lines| Mutex::new((None, lines.len()))).collect();
        let source = Arc::new(Self { sections, columns, read, needs_whole_table: AtomicBool::new(false) });
        (source.is_long_beside(period)? && source.has_accepted_bounds()).then_some(())?;
        let columns = &source.columns;
        let repeated = |_, _, _| source.ask_for_whole_table();
        let outline = |section| {
            let mut parts = DayParts::default();
            let add = &mut |batch: &Batch<'_>| {
                columns.add_batch((batch, FigureColumns::blank(batch.len())), bonds, &mut parts, &repeated)
            };
            source.sections.read(section, &[columns.date, columns.id], add).map(|()| parts.finish(&repeated))
        };
        let days =
            DayParts::join((0..source.read.len()).into_par_iter().map(outline).collect::<Option<_>>()?, &repeated);
        let are_together = days.iter().all(|day| day.line_span().len() == day.len());
        let days = days.into_iter().map(|day| day.with_source(source.clone())).collect();
        (are_together && !source.needs_whole_table()).then_some((source, days))
    }

    /// Goes by the dates of the first section and the last, which must not overlap.
    fn is_long_beside(&self, period: &RangeInclusive<Date>) -> Option<bool> {
        let span = |section: usize| {
            let date = self.columns.date;
            let mut dates = Vec::new();
            self.sections.read(section, &[date], &mut |batch| batch.dates(&date).map(|runs| dates.extend(runs)))?;
            Some((dates.iter().min()?.0, dates.iter().max()?.0))
        };
        (self.sections.lines.iter().map(Range::len).sum::<usize>() >= LEAST_ROWS).then_some(())?;
        let head = span(0)?;
        let tail = span(self.read.len() - 1)?;
        let (first, first_until) = head.min(tail);
        let (last_from, last) = head.max(tail);
        let wanted = last.min(*period.end()) - first.max(*period.start());
        Some(first_until < last_from && wanted * LEAST_PERIODS <= last - first)
    }

    fn has_accepted_bounds(&self) -> bool {
        let is_within = |column: &ColumnHandle<'_>, range: RangeInclusive<Fixed>| {
            let mut bounds = self.sections.summaries(column).into_iter().filter_map(|summary| summary.bounds);
            bounds.all(|(least, most)| range.start().float() <= least && most <= range.end().float())
        };
        self.columns.figures.iter().all(|(figure, column, usual)| is_within(column, accepted(*figure, usual)))
            && is_within(&self.columns.trades, Fixed::ZERO..=Fixed::LIMIT)
    }

    pub(super) fn table(&self) -> &InputTable {
        &self.sections.table
    }

    /// Whether any row may have `figure`.
    pub(super) fn may_have(&self, figure: Figure) -> bool {
        let columns = self.columns.figures.iter().filter(|(own, ..)| *own == figure);
        columns.flat_map(|(_, column, _)| self.sections.summaries(column)).any(|summary| !summary.is_blank)
    }

    pub fn ask_for_whole_table(&self) {
        self.needs_whole_table.store(true, Relaxed);
    }

    pub fn needs_whole_table(&self) -> bool {
        self.needs_whole_table.load(Relaxed)
    }

    fn holding(&self, lines: &Range<u32>) -> Range<usize> {
        let all = &self.sections.lines;
        all.partition_point(|own| own.end <= lines.start as usize)
            ..all.partition_point(|own| own.start < lines.end as usize)
    }

    /// Reads `days` on all cores. It must not be called while a lock is held.
    pub(super) fn read_ahead<'d>(&self, days: impl Iterator<Item = &'d PriceDay>) {
        let unread: Vec<&PriceDay> = days.filter(|day| !day.is_read()).collect();
        // A few sections at a time, since they take more room than their days will.
        for days in unread.chunks(DAYS_AT_ONCE) {
            let sections: BTreeSet<usize> = days.iter().flat_map(|day| self.holding(&day.line_span())).collect();
            sections.into_par_iter().for_each(|section| self.take_from(section, 0, |_| ()));
            days.par_iter().for_each(|day| _ = day.traded());
        }
    }

    /// The figures on `lines`, each of which is taken once. Those that cannot be read are blank, and the whole table is asked for.
    pub(super) fn take(&self, lines: Range<u32>) -> FigureColumns {
        let mut figures = FigureColumns::default();
        for section in self.holding(&lines) {
            let own = &self.sections.lines[section];
            let rows = own.start.max(lines.start as usize) - own.start..own.end.min(lines.end as usize) - own.start;
            self.take_from(section, rows.len(), |all| figures.extend(all, rows));
        }
        figures
    }

    fn take_from(&self, section: usize, rows: usize, take: impl FnOnce(&FigureColumns)) {
        let (figures, left) = &mut *self.read[section].lock().unwrap_or_else(PoisonError::into_inner);
        take(figures.get_or_insert_with(|| self.read_section(section)));
        *left -= rows;
        figures.take_if(|_| *left == 0);
    }

    fn read_section(&self, section: usize) -> FigureColumns {
        let columns = self.columns.figures.iter().map(|(_, column, _)| *column).chain([self.columns.trades]);
        let mut all = FigureColumns::default();
        let add = &mut |batch: &Batch<'_>| self.columns.figures_of(batch).map(|some| all.extend(&some, 0..batch.len()));
        if self.sections.read(section, &columns.collect::<Vec<_>>(), add).is_none() {
            self.ask_for_whole_table();
            return FigureColumns::blank(self.sections.lines[section].len());
        }
        all
    }
}
