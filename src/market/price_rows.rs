//! Reads rows of the prices table, from text or from typed columns.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::bonds::BondId;
use super::bonds::Bonds;
use super::later_columns::LaterColumns;
use super::price_day::Figure;
use super::price_day::PriceDay;
use super::price_day::PriceRow;
use super::price_day::{EMPTY, PriceColumns};
use crate::basics::date::Date;
use crate::basics::diagnostic::Diagnostic;
use crate::basics::number::Fixed;
use crate::tables::Batch;
use crate::tables::Column;
use crate::tables::Heading;
use crate::tables::Limits;
use crate::tables::Row;
use crate::tables::ShortText;

/// So many rows of one date are worth packing at once.
const LONG_RUN: usize = 256;

/// The rows of one block of the file.
#[derive(Default)]
pub(super) struct Block {
    /// Rows mostly come in runs of one date, which is then parsed once.
    run_text: Option<ShortText>,
    run: usize,
    pub(super) days: Vec<(Date, Vec<PriceRow>)>,
    /// Long runs of one date, packed while they were still in the processor's cache.
    packed: Vec<PriceDay>,
    /// The latest run of typed rows.
    typed: PriceColumns,
    typed_date: Option<Date>,
    day_of: BTreeMap<Date, usize>,
    id_order: IdOrder,
}

/// One day's ids mostly come in the order of the day before. Following it is faster than looking each up in a map,
/// which for many bonds does not fit the processor's cache.
#[derive(Default)]
struct IdOrder {
    before: Vec<(ShortText, BondId)>,
    next: usize,
    now: Vec<(ShortText, BondId)>,
}

impl IdOrder {
    /// How many bonds in a row may have gone since the day before.
    const REACH: usize = 4;

    fn turn_day(&mut self) {
        std::mem::swap(&mut self.before, &mut self.now);
        self.now.clear();
        self.next = 0;
    }

    #[inline(always)]
    fn bond(&mut self, row: &Row<'_>, id: &Column<'_>, bonds: &Bonds) -> Result<Option<BondId>, Diagnostic> {
        let Some(text) = ShortText::new(row.raw(id)) else { return bonds.named_in(row, id) };
        let bond = match self.before[self.next..].iter().take(Self::REACH).position(|(known, _)| *known == text) {
            Some(gone) => {
                self.next += gone + 1;
                Some(self.before[self.next - 1].1)
            }
            None => bonds.named_in(row, id)?,
        };
        self.now.extend(bond.map(|bond| (text, bond)));
        Ok(bond)
    }
}

pub(super) struct Columns<'a> {
    date: Column<'a>,
    id: Column<'a>,
    trades: Column<'a>,
    /// Each with the values that need no further check.
    figures: Vec<(Figure, Column<'a>, RangeInclusive<Fixed>)>,
    /// Without these, a close shows that the bond has traded.
    has_price: bool,
    later: &'a LaterColumns,
    /// Hears of different rows for one bond and day; see [`PriceDay::new`].
    pub(super) conflict: &'a (dyn Fn(u32, u32) + Sync),
}

impl<'a> Columns<'a> {
    #[inline]
    fn has_traded(&self, row: &PriceRow) -> bool {
        row.get(Figure::Price).or(row.get(Figure::Close).filter(|_| !self.has_price)).is_some()
    }

    #[inline(never)]
    fn figure(
        &self,
        row: &Row<'_>,
        figure: Figure,
        column: &Column<'_>,
        usual: &RangeInclusive<Fixed>,
    ) -> Result<Option<Fixed>, Diagnostic> {
        let read = || match row.optional::<Fixed>(column)? {
            Some(value) if !usual.contains(&value) => checked(figure, value, row, column),
            value => Ok(value),
        };
        if figure.is_later() { Ok(self.later.cell(figure.column(), read)) } else { read() }
    }

    pub(super) fn new(heading: &Heading, limits: Limits, later: &'a LaterColumns) -> Self {
        let usual = |figure| match figure {
            Figure::FaceValue => Fixed(1)..=Fixed::LIMIT,
            Figure::Price | Figure::Bid | Figure::Ask | Figure::Close => {
                Fixed(1)..=Fixed::whole(limits.highest_price.into())
            }
            Figure::QuotePresence => Fixed::ZERO..=Fixed::ONE,
            Figure::Accrued | Figure::Yield | Figure::Duration => Fixed::ZERO..=Fixed::LIMIT,
        };
        let figures = Figure::ALL.into_iter().map(|figure| (figure, heading.column(figure.column()), usual(figure)));
        Self {
            date: heading.column("date"),
            id: heading.column("id"),
            trades: heading.column("trades"),
            figures: figures.filter(|(_, column, _)| column.position.is_some()).collect(),
            has_price: heading.column("price").position.is_some() || heading.column("bid").position.is_some(),
            later,
            conflict: &|_, _| (),
        }
    }
}

impl Block {
    #[inline]
    pub(super) fn add(&mut self, row: &Row<'_>, columns: &Columns<'_>, bonds: &Bonds) -> Result<(), Diagnostic> {
        let text = ShortText::new(row.raw(&columns.date));
        if text.is_none() || text != self.run_text {
            self.turn_to(row.get(&columns.date)?, columns);
            self.run_text = text;
            self.id_order.turn_day();
        }
        let Some(bond) = self.id_order.bond(row, &columns.id, bonds)? else { return Ok(()) };
        let mut parsed = PriceRow::new(bond, row.line as u32);
        for (figure, column, usual) in &columns.figures {
            match row.plain::<Fixed>(column) {
                Some(value) if usual.contains(&value) && !figure.is_later() => parsed.set(*figure, Some(value)),
                None if row.raw(column).is_empty() => {}
                _ => parsed.set(*figure, columns.figure(row, *figure, column, usual)?),
            }
        }
        let trades = row.unsigned::<Fixed>(&columns.trades)?;
        parsed.traded = columns.has_traded(&parsed) && trades != Some(Fixed::ZERO);
        self.days[self.run].1.push(parsed);
        Ok(())
    }

    pub(super) fn finish(mut self, columns: &Columns<'_>) -> Vec<PriceDay> {
        self.end_typed_run(columns);
        self.packed
            .extend(self.days.into_iter().map(|(date, mut rows)| PriceDay::new(date, &mut rows, columns.conflict)));
        self.packed
    }

    fn turn_to(&mut self, date: Date, columns: &Columns<'_>) {
        // A day that comes back later is joined to its other part like one that two blocks share.
        if let Some((last, rows)) = self.days.get_mut(self.run)
            && rows.len() >= LONG_RUN
            && !self.day_of.contains_key(&date)
        {
            self.packed.push(PriceDay::new(*last, rows, columns.conflict));
            rows.clear();
            self.day_of.remove(&std::mem::replace(last, date));
            self.day_of.insert(date, self.run);
        }
        self.run = *self.day_of.entry(date).or_insert(self.days.len());
        if self.run == self.days.len() {
            let like_the_last = self.days.last().map_or(0, |(_, rows)| rows.len());
            self.days.push((date, Vec::with_capacity(like_the_last)));
        }
    }

    /// Adds typed rows as [`Self::add`] would their text. `None`, with nothing added, if any cell needs a closer look.
    pub(super) fn add_batch(
        &mut self,
        batch: &Batch,
        lines_before: usize,
        columns: &Columns<'_>,
        bonds: &Bonds,
    ) -> Option<()> {
        let (dates, id) = (batch.dates(columns.date.position?)?, columns.id.position?);
        let mut rows = PriceColumns { first_line: (lines_before + batch.first_line) as u32, ..PriceColumns::default() };
        rows.bonds.reserve_exact(batch.rows);
        for at in 0..batch.rows {
            rows.bonds.push(bonds.find_bytes(batch.text(id, at)?)?);
        }
        let mut is_usual = columns.later.are_read();
        for (figure, column, usual) in &columns.figures {
            let is_signed = matches!(figure, Figure::Yield | Figure::Accrued);
            let (least, most) = (if is_signed { Fixed::whole(-100).0 + 1 } else { usual.start().0 }, usual.end().0);
            let cells = batch.fixed(column.position?, Fixed(EMPTY))?;
            is_usual &=
                cells.iter().fold(true, |all, cell| all & ((*cell == EMPTY) | (least <= *cell) & (*cell <= most)));
            rows.figures[*figure as usize] = cells;
        }
        rows.traded = vec![false; batch.rows];
        for figure in [Figure::Price, Figure::Close].into_iter().take(if columns.has_price { 1 } else { 2 }) {
            rows.traded
                .iter_mut()
                .zip(&rows.figures[figure as usize])
                .for_each(|(traded, cell)| *traded |= *cell != EMPTY);
        }
        if let Some(column) = columns.trades.position {
            for (traded, trades) in rows.traded.iter_mut().zip(batch.fixed(column, Fixed::ONE)?) {
                is_usual &= trades >= 0;
                *traded &= trades != 0;
            }
        }
        is_usual.then_some(())?;
        let mut start = 0;
        for run in dates.chunk_by(|a, b| a == b) {
            let follows = self.typed.first_line + self.typed.bonds.len() as u32 == rows.first_line + start as u32;
            if self.typed_date != Some(run[0]) || !follows {
                self.end_typed_run(columns);
            }
            self.typed_date = Some(run[0]);
            self.typed.extend(&rows, start..start + run.len());
            start += run.len();
        }
        Some(())
    }

    fn end_typed_run(&mut self, columns: &Columns<'_>) {
        let Some(date) = self.typed_date.take() else { return };
        if let Some(day) = (self.typed.bonds.len() >= LONG_RUN).then(|| self.typed.to_day(date)).flatten() {
            self.packed.push(day);
        } else {
            self.turn_to(date, columns);
            self.days[self.run].1.extend(self.typed.rows());
            self.run_text = None;
        }
        self.typed.clear();
    }
}

/// For a value beyond the usual ones.
#[cold]
fn checked(figure: Figure, value: Fixed, row: &Row<'_>, column: &Column<'_>) -> Result<Option<Fixed>, Diagnostic> {
    let (cause, fix) = match figure {
        Figure::Yield if value > Fixed::whole(-100) => return Ok(Some(value)),
        Figure::Yield => ("is not a yield", "give it in percent, above -100"),
        // Whether the bond is ex coupon is checked once the schedules are known.
        Figure::Accrued => return Ok(Some(value)),
        _ if value < Fixed::ZERO => ("is negative", "correct the value"),
        Figure::Bid | Figure::Ask | Figure::Close | Figure::FaceValue if value == Fixed::ZERO => return Ok(None),
        Figure::Price if value == Fixed::ZERO => ("is zero", "leave the cell empty on a day without trades"),
        // An imported row names its source, whose units are known; structured notes do trade that high.
        Figure::Price | Figure::Bid | Figure::Ask | Figure::Close if !is_imported(row) => (
            "looks like money instead of percent of face",
            "give it in percent, like 99.5, or put `units: { price: money }` under `tables: prices:` in format.yaml; if it is right, raise `limits.highest_price` in format.yaml",
        ),
        Figure::QuotePresence => ("is above 1", "give the share of the day as a fraction, like 0.3"),
        _ => return Ok(Some(value)),
    };
    Err(row.fault(column, cause).fix(fix))
}

fn is_imported(row: &Row<'_>) -> bool {
    ["history", "snapshot", "previous_day"].contains(&row.text("source"))
}
