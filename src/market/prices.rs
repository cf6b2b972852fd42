//! The prices table, by far the longest: read in blocks on all cores and stored by day.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use rayon::prelude::*;

use super::bonds::{Bond, BondId, Bonds};
use super::calendar::Calendar;
use super::later_columns::LaterColumns;
use super::price_day::{Figure, PriceDay, PriceRow, Quote};
use super::warnings::without_far_days;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Log, Place};
use crate::basics::number::Fixed;
use crate::basics::revision::Revision;
use crate::basics::text::{counted, some_of};
use crate::tables::{Column, Heading, Layout, Limits, Row, ShortText, Table};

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

#[derive(Debug, Default)]
pub(crate) struct Prices {
    days: Vec<PriceDay>,
    /// The first and last date on which each bond has a row.
    spans: Vec<(Date, Date)>,
    /// By bond: whether any row gives its face.
    has_face: Vec<bool>,
    /// The file and the names of its columns.
    origin: (String, Vec<String>),
}

/// The rows of one block of the file.
#[derive(Default)]
struct Block {
    /// Rows mostly come in runs of one date, which is then parsed once.
    run_text: Option<ShortText>,
    run: usize,
    days: Vec<(Date, Vec<PriceRow>)>,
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

struct Columns<'a> {
    date: Column<'a>,
    id: Column<'a>,
    trades: Column<'a>,
    /// Each with the values that need no further check.
    figures: Vec<(Figure, Column<'a>, RangeInclusive<Fixed>)>,
    /// Without these, a close shows that the bond has traded.
    has_price: bool,
    later: &'a LaterColumns,
}

impl<'a> Columns<'a> {
    fn new(heading: &Heading, limits: Limits, later: &'a LaterColumns) -> Self {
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
        }
    }
}

impl Block {
    #[inline]
    fn add(&mut self, row: &Row<'_>, columns: &Columns<'_>, bonds: &Bonds) -> Result<(), Diagnostic> {
        let text = ShortText::new(row.raw(&columns.date));
        if text.is_none() || text != self.run_text {
            let date = row.get(&columns.date)?;
            self.run = *self.day_of.entry(date).or_insert(self.days.len());
            if self.run == self.days.len() {
                let like_the_last = self.days.last().map_or(0, |(_, rows)| rows.len());
                self.days.push((date, Vec::with_capacity(like_the_last)));
            }
            self.run_text = text;
            self.id_order.turn_day();
        }
        let Some(bond) = self.id_order.bond(row, &columns.id, bonds)? else { return Ok(()) };
        let mut parsed = PriceRow::new(bond, row.line as u32);
        for (figure, column, usual) in &columns.figures {
            let read = || match row.optional::<Fixed>(column)? {
                Some(value) if !usual.contains(&value) => checked(*figure, value, row, column),
                value => Ok(value),
            };
            parsed.set(*figure, if figure.is_later() { columns.later.cell(figure.column(), read) } else { read()? });
        }
        let trades = row.unsigned::<Fixed>(&columns.trades)?;
        parsed.traded =
            parsed.get(Figure::Price).or(parsed.get(Figure::Close).filter(|_| !columns.has_price)).is_some()
                && trades != Some(Fixed::ZERO);
        self.days[self.run].1.push(parsed);
        Ok(())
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
            "give it in percent, like 99.5; if it is right, raise `limits.highest_price` in format.yaml",
        ),
        Figure::QuotePresence => ("is above 1", "give the share of the day as a fraction, like 0.3"),
        _ => return Ok(Some(value)),
    };
    Err(row.fault(column, cause).fix(fix))
}

pub(super) const NEGATIVE_ACCRUED_FIX: &str =
    "correct the value, or if the bond is ex coupon, give that coupon's `ex_date` in the cashflows table";

/// Accrued interest is negative only ex coupon.
#[inline]
pub(super) fn is_possible_accrued(bond: &Bond, date: Date, accrued: Fixed) -> bool {
    accrued >= Fixed::ZERO || bond.schedule(date).period(date).ex_coupon.is_some()
}

fn is_imported(row: &Row<'_>) -> bool {
    ["history", "snapshot", "previous_day"].contains(&row.text("source"))
}

impl Prices {
    pub(super) fn read(
        table: Option<Table>,
        bonds: &Bonds,
        calendar: &Calendar,
        limits: Limits,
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
            log.add(
                Diagnostic::error(Code::InvalidTable, "the header has no column `price`")
                    .at(table.place(0, ""))
                    .fix("add it, or `bid` and `ask`"),
            );
        }
        let columns = Columns::new(&table.heading, limits, later);
        let conflict = |line: u32, first: u32| log.add(table.conflict(line as usize, first as usize, &["id", "date"]));
        let pack = |block: Block| -> Vec<PriceDay> {
            block.days.into_iter().map(|(date, mut rows)| PriceDay::new(date, &mut rows, conflict)).collect()
        };

        let mut parts = BTreeMap::<Date, Vec<PriceDay>>::new();
        for day in table.fold(log, |block: &mut Block, row| block.add(row, &columns, bonds), pack).into_iter().flatten()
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
        let origin = (table.heading.file.clone(), table.heading.names.clone());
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
        let (file, columns) = &self.origin;
        Place::new(file, line, columns.iter().position(|name| name == figure.column()).map_or(0, |at| at + 1))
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
        let (first, last) = self.spans.get(bond as usize).copied().unwrap_or((Date::MAX, Date::MIN));
        self.between(first, last.min(date)).iter().rev().filter_map(move |day| day.quote(bond))
    }
}
