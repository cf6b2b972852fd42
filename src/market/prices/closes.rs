//! Reads the closes of shares into the same storage by day as the prices of bonds.

use std::sync::{Mutex, PoisonError};

use super::columns::{DayParts, FigureColumns, PriceColumns};
use super::day::{Figure, PriceRow, Quote};
use super::id_order::IdOrders;
use super::rows::Block;
use super::{Prices, usable_days};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Diagnostic, Log};
use crate::basics::fixed_vec::FixedVec;
use crate::basics::number::Fixed;
use crate::market::calendar::Calendar;
use crate::market::ids::Ids;
use crate::tables::{Batch, ColumnHandle, Heading, InputTable, Layout, Origin, Row};

pub(in crate::market) const LAYOUT: Layout =
    Layout { name: "equity_prices", required: &["date", "id", "close"], optional: &["turnover"] };

/// Turnover is stored in millions, since a day's may be beyond what a [`Fixed`] holds.
const MILLION: i64 = 1_000_000;
const MILLION_PLACES: u32 = 6;

struct Columns {
    date: ColumnHandle<'static>,
    id: ColumnHandle<'static>,
    close: ColumnHandle<'static>,
    turnover: ColumnHandle<'static>,
}

fn in_millions(money: f64) -> Option<Fixed> {
    Fixed::from_float(money / MILLION as f64)
}

impl Columns {
    fn new(heading: &Heading) -> Self {
        let [date, id, close, turnover] = ["date", "id", "close", "turnover"].map(|name| heading.column(name));
        Self { date, id, close, turnover }
    }

    /// All but the date. `None` if its share may be one whose own row is already reported as faulty.
    fn row(&self, row: &Row<'_>, ids: &Ids) -> Result<Option<PriceRow>, Diagnostic> {
        let Some(share) = ids.named_in(row, &self.id)? else { return Ok(None) };
        let close = row.unsigned::<Fixed>(&self.close)?;
        if close == Some(Fixed::ZERO) {
            let fix = "leave the cell empty on a day without a close; a share that is worth nothing has a `delisting`";
            return Err(row.fault(&self.close, "is zero").fix(fix));
        }
        let too_large = || row.fault(&self.turnover, "is too large").fix("give the day's turnover in money");
        let turnover = row.unsigned(&self.turnover)?.map(|money| in_millions(money).ok_or_else(too_large));
        let mut parsed = PriceRow::new(share, row.line as u32);
        parsed.set(Figure::Close, close);
        parsed.set(Figure::Turnover, turnover.transpose()?);
        Ok(Some(parsed))
    }

    /// The same by column. `None` leaves the batch to be read by row.
    fn figures(&self, batch: &Batch<'_>) -> Option<FigureColumns> {
        let closes = batch.numbers(&self.close)?;
        let turnover = self.turnover(batch)?;
        closes.bounds().is_none_or(|(least, _)| least > Fixed::ZERO).then_some(())?;
        turnover.bounds().is_none_or(|(least, _)| least >= Fixed::ZERO).then_some(())?;
        let mut figures = FigureColumns::blank(batch.len());
        figures.columns[Figure::Close as usize] = closes;
        figures.columns[Figure::Turnover as usize] = turnover;
        Some(figures)
    }

    fn turnover(&self, batch: &Batch<'_>) -> Option<FixedVec> {
        let converted = |money: Option<f64>| money.map_or(Some(None), |money| in_millions(money).map(Some));
        match batch.numbers(&self.turnover) {
            Some(FixedVec::Narrow { places, cells }) if places + MILLION_PLACES <= Fixed::PLACES => {
                Some(FixedVec::Narrow { places: places + MILLION_PLACES, cells })
            }
            Some(blank @ FixedVec::Blank(_)) => Some(blank),
            Some(cells) => (0..cells.len()).map(|at| converted(cells.get(at).map(Fixed::float))).collect(),
            None => batch.values(&self.turnover)?.into_iter().map(converted).collect(),
        }
    }
}

impl Prices {
    /// For `count` shares.
    pub(in crate::market) fn read_closes(
        table: Option<InputTable>,
        (ids, count): (&Ids, usize),
        calendar: &Calendar,
        log: &Log,
    ) -> Self {
        let Some(table) = table else { return Self::new(Vec::new(), count, Origin::default(), None) };
        let columns = Columns::new(&table.heading);
        let orders = IdOrders::default();
        let conflicts = Mutex::new(Vec::new());
        let repeated = |line: u32, first: u32, differs: bool| {
            if differs {
                conflicts.lock().unwrap_or_else(PoisonError::into_inner).push((line as usize, first as usize));
            }
        };
        let add_batch = |block: &mut Block, batch: &Batch<'_>| {
            let figures = columns.figures(batch)?;
            let dates = batch.dates(&columns.date)?;
            let instruments = orders.instruments_of(batch, &columns.id, ids)?;
            block.parts.add(&dates, &PriceColumns { instruments, lines: batch.lines().collect(), figures }, &repeated);
            Some(())
        };
        let add = |block: &mut Block, row: &Row<'_>| {
            let date = block.date(row, &columns.date)?;
            columns.row(row, ids)?.into_iter().for_each(|row| block.add(date, row, &repeated));
            Ok(())
        };
        let blocks = table.fold_batches(log, Some(&add_batch), add, |block| block.finish(&repeated));
        let days = usable_days(DayParts::join(blocks, &repeated), calendar, &table, log);
        table.report_conflicts(conflicts.into_inner().unwrap_or_else(PoisonError::into_inner), &["id", "date"], log);
        Self::new(days, count, table.origin, None)
    }

    /// One row of closes by itself.
    pub fn parse_close(row: &Row<'_>, ids: &Ids) -> Result<Option<(Date, PriceRow)>, Diagnostic> {
        let columns = Columns::new(row.heading);
        let date = row.get(&columns.date)?;
        Ok(columns.row(row, ids)?.map(|parsed| (date, parsed)))
    }
}

impl PriceRow {
    /// In the share's currency.
    pub fn set_turnover(&mut self, money: f64) {
        self.set(Figure::Turnover, in_millions(money));
    }
}

impl Quote<'_> {
    /// In the share's currency.
    pub fn turnover(self) -> Option<f64> {
        self.get(Figure::Turnover).map(|millions| millions.0 as f64 / (Fixed::ONE.0 / MILLION) as f64)
    }
}
