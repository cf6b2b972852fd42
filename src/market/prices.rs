//! The prices table, by far the longest: read in blocks on all cores and stored by day.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::bonds::{Bond, BondId, Bonds};
use super::calendar::Calendar;
use super::later_columns::LaterColumns;
use super::price_day::{Figure, PriceDay, PriceRow, Quote};
use super::price_rows::{Block, Columns};
use super::warnings::without_far_days;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Log, Place};
use crate::basics::number::Fixed;
use crate::basics::revision::Revision;
use crate::basics::text::{counted, some_of};
use crate::tables::Batch;
use crate::tables::DataFormat;
use crate::tables::Origin;
use crate::tables::PriceUnit;
use crate::tables::{Layout, Limits, Row, Table};

pub(super) const LAYOUT: Layout = Layout {
    name: "prices",
    required: &["date", "id"],
    optional: &[
        "price",
        "bid",
        "ask",
        "accrued",
        "yield",
        "duration",
        "trades",
        "quote_presence",
        "close",
        "face_value",
    ],
};

#[derive(Default)]
pub(crate) struct Prices {
    days: Vec<PriceDay>,
    /// The first and last date on which each bond has a row.
    spans: Vec<(Date, Date)>,
    /// By bond: whether any row gives its face.
    has_face: Vec<bool>,
    origin: Origin,
}

pub(super) const NEGATIVE_ACCRUED_FIX: &str =
    "correct the value, or if the bond is ex coupon, give that coupon's `ex_date` in the cashflows table";

/// Accrued interest is negative only ex coupon.
#[inline]
pub(super) fn is_possible_accrued(bond: &Bond, date: Date, accrued: Fixed) -> bool {
    accrued >= Fixed::ZERO || bond.schedule(date).period(date).ex_coupon.is_some()
}

impl Prices {
    pub(super) fn read(
        table: Option<Table>,
        bonds: &Bonds,
        calendar: &Calendar,
        format: &DataFormat,
        later: &LaterColumns,
        log: &Log,
    ) -> Self {
        let empty = Self {
            spans: vec![(Date::MAX, Date::MIN); bonds.len()],
            has_face: vec![false; bonds.len()],
            ..Self::default()
        };
        let Some(table) = table else { return empty };
        if !table.has("price") && !table.has("bid") && !table.has("close") {
            log.add(table.lacks(&LAYOUT, "price"));
        }
        // Prices in money are held to the limit once they are in percent.
        let is_money = matches!(format.units(LAYOUT.name).price, Some(PriceUnit::Money | PriceUnit::DirtyMoney));
        let limits = if is_money { Limits { highest_price: 2_000_000_000, ..format.limits } } else { format.limits };

        let conflict = |line: u32, first: u32| log.add(table.conflict(line as usize, first as usize, &["id", "date"]));
        let mut columns = Columns::new(&table.heading, limits, later);
        columns.conflict = &conflict;
        let pack = |block: Block| block.finish(&columns);

        let typed = |block: &mut Block, batch: &Batch, lines_before| {
            block.add_batch(batch, lines_before, &columns, bonds).is_some()
        };
        let mut parts = BTreeMap::<Date, Vec<PriceDay>>::new();
        for day in table
            .fold_typed(log, typed, |block: &mut Block, row| block.add(row, &columns, bonds), pack)
            .into_iter()
            .flatten()
        {
            parts.entry(day.date).or_default().push(day);
        }
        let join = |(date, mut parts): (Date, Vec<PriceDay>)| match parts.len() {
            1 => parts.swap_remove(0),
            _ => {
                PriceDay::new(date, &mut parts.iter().flat_map(PriceDay::quotes).map(Quote::to_row).collect(), conflict)
            }
        };
        let days = parts.into_par_iter().map(join).filter(|day| !day.bonds.is_empty());
        let (days, closed): (Vec<_>, Vec<_>) = days.partition(|day| calendar.allows(day.date));
        if let Some(first) = closed.first() {
            let dates = some_of(closed.iter().map(|day| day.date), 5);
            let message = format!("prices of {} are left out: {dates}", counted(closed.len(), "closed day"));
            let place = table.place(first.at(0).line(), "date");
            log.add(
                Diagnostic::warning(Code::SuspectData, message)
                    .at(place)
                    .fix("if the market was open, say so in the calendar table"),
            );
        }
        let days = without_far_days(days, &table, log);
        let origin = table.origin.clone();
        let mut prices = Self { days: Vec::with_capacity(days.len()), origin, ..empty };
        days.into_iter().for_each(|day| prices.push(day));
        prices
    }

    /// One row by itself.
    pub fn parse_row(
        row: &Row<'_>,
        bonds: &Bonds,
        limits: Limits,
        revision: Revision,
    ) -> Result<Option<(Date, PriceRow)>, Diagnostic> {
        let (mut block, later) = (Block::default(), LaterColumns::new(revision));
        block.add(row, &Columns::new(row.heading, limits, &later), bonds)?;
        let Some((date, parsed)) = block.days.pop().and_then(|(date, mut rows)| Some((date, rows.pop()?))) else {
            return Ok(None);
        };
        if parsed.get(Figure::Accrued).is_some_and(|accrued| !is_possible_accrued(&bonds[parsed.bond], date, accrued)) {
            return Err(row.fault("accrued", "is negative").fix(NEGATIVE_ACCRUED_FIX));
        }
        Ok(Some((date, parsed)))
    }

    /// Gives each row to the bond that `holders` name for its id. Of two rows of one bond and day, that under the id then
    /// in use is kept.
    pub(super) fn rename(&mut self, bonds: &Bonds, holders: &[BondId]) {
        for day in std::mem::take(&mut self.days) {
            let holder = |id: BondId| holders[id as usize];
            if day.bonds.iter().all(|id| holder(*id) == *id) {
                self.push(day);
                continue;
            }
            let mut rows: Vec<PriceRow> = day.quotes().map(Quote::to_row).collect();
            rows.sort_by_key(|row| (holder(row.bond), *bonds[holder(row.bond)].id_on(day.date) != bonds[row.bond].id));
            rows.iter_mut().for_each(|row| row.bond = holder(row.bond));
            rows.dedup_by_key(|row| row.bond);
            self.push(PriceDay::new(day.date, &mut rows, |_, _| ()));
        }
    }

    pub fn gives_face_of(&self, bond: BondId) -> bool {
        self.has_face.get(bond as usize) == Some(&true)
    }

    /// The first and last date on which `bond` has a row. The first is the later if it has none.
    pub fn span_of(&self, bond: BondId) -> (Date, Date) {
        self.spans.get(bond as usize).copied().unwrap_or((Date::MAX, Date::MIN))
    }

    /// `days` have the same rows, with other figures.
    pub(super) fn replace_days(&mut self, days: Vec<PriceDay>) {
        self.days = days;
    }

    /// Forgets the days from `date` on.
    pub(super) fn cut_off(&mut self, date: Date) {
        self.days.retain(|day| day.date < date);
    }

    /// Adds a day later than all the others.
    pub fn push(&mut self, day: PriceDay) {
        for bond in &day.bonds {
            let span = &mut self.spans[*bond as usize];
            *span = (span.0.min(day.date), span.1.max(day.date));
        }
        if day.has(Figure::FaceValue) {
            day.quotes()
                .for_each(|quote| self.has_face[quote.bond() as usize] |= quote.get(Figure::FaceValue).is_some());
        }
        self.days.push(day);
    }

    /// Where a cell is in the file.
    pub fn place(&self, line: usize, figure: Figure) -> Place {
        self.origin.place(line, figure.column())
    }

    pub fn days(&self) -> &[PriceDay] {
        &self.days
    }

    /// The first and last date with a row.
    pub fn span(&self) -> Option<(Date, Date)> {
        Some((self.days.first()?.date, self.days.last()?.date))
    }

    pub fn between(&self, first: Date, last: Date) -> &[PriceDay] {
        let days = &self.days[..self.days.partition_point(|day| day.date <= last)];
        &days[days.partition_point(|day| day.date < first)..]
    }

    pub fn on(&self, date: Date) -> Option<&PriceDay> {
        self.between(date, date).first()
    }

    pub fn has(&self, figure: Figure) -> bool {
        self.days.iter().any(|day| day.has(figure))
    }

    /// A bond's rows on or before `date`, latest first.
    pub fn back_from(&self, bond: BondId, date: Date) -> impl Iterator<Item = Quote<'_>> {
        let (first, last) = self.span_of(bond);
        self.between(first, last.min(date)).iter().rev().filter_map(move |day| day.quote(bond))
    }
}
