//! Reads the prices table row by row, which takes any spelling and reports each fault.

use std::ops::RangeInclusive;

use super::columns::{DayParts, PriceColumns, Repeated};
use super::day::{Figure, PriceRow};
use super::id_order::IdOrders;
use super::thirty_seconds::ThirtySeconds;
use crate::basics::date::Date;
use crate::basics::diagnostic::Diagnostic;
use crate::basics::number::Fixed;
use crate::market::bonds::Bonds;
use crate::market::later_columns::LaterColumns;
use crate::tables::{ColumnHandle, Heading, Limits, PriceUnit, Row, ShortText};

/// Few enough to stay in the processor's cache.
const ROWS_AT_ONCE: usize = 1024;

pub(super) struct Columns {
    pub date: ColumnHandle<'static>,
    pub id: ColumnHandle<'static>,
    pub trades: ColumnHandle<'static>,
    /// Each with the values that need no further check.
    pub figures: Vec<(Figure, ColumnHandle<'static>, RangeInclusive<Fixed>)>,
    /// Without these, a close shows that the bond has traded.
    pub has_price: bool,
    pub ids: IdOrders,
}

impl Columns {
    pub fn new(heading: &Heading, limits: Limits) -> Self {
        let usual = |figure| match figure {
            Figure::FaceValue => Fixed(1)..=Fixed::LIMIT,
            Figure::Price | Figure::Bid | Figure::Ask | Figure::Close => {
                Fixed(1)..=Fixed::whole(limits.highest_price.into())
            }
            Figure::QuotePresence => Fixed::ZERO..=Fixed::ONE,
            Figure::Accrued | Figure::Yield | Figure::Duration | Figure::Turnover => Fixed::ZERO..=Fixed::LIMIT,
        };
        let figures = Figure::ALL.into_iter().filter(|figure| super::LAYOUT.optional.contains(&figure.column()));
        let figures = figures.map(|figure| (figure, heading.column(figure.column()), usual(figure)));
        Self {
            date: heading.column("date"),
            id: heading.column("id"),
            trades: heading.column("trades"),
            figures: figures.filter(|(_, column, _)| column.position.is_some()).collect(),
            has_price: heading.column("price").position.is_some() || heading.column("bid").position.is_some(),
            ids: IdOrders::default(),
        }
    }

    /// All but the date. `None` if its bond may be one whose own row is already reported as faulty.
    #[inline]
    pub fn row(&self, row: &Row<'_>, bonds: &Bonds, later: &LaterColumns) -> Result<Option<PriceRow>, Diagnostic> {
        let Some(bond) = bonds.named_in(row, &self.id)? else { return Ok(None) };
        let mut parsed = PriceRow::new(bond, row.line as u32);
        let is_in_32nds = row.heading.units.price == Some(PriceUnit::ThirtySeconds);
        for (figure, column, usual) in &self.figures {
            match row.plain::<Fixed>(column) {
                _ if is_in_32nds && Figure::PRICES.contains(figure) => {
                    let price = row.optional::<ThirtySeconds>(column)?.map(|price| price.0);
                    parsed.set(*figure, within(usual, price, *figure, row, column)?);
                }

                Some(value) if usual.contains(&value) && !figure.is_later() => parsed.set(*figure, Some(value)),
                None if row.raw(column).is_empty() => {}
                _ => parsed.set(*figure, any_figure(row, *figure, column, usual, later)?),
            }
        }
        let price = parsed.get(Figure::Price).or(parsed.get(Figure::Close).filter(|_| !self.has_price));
        parsed.traded = row.unsigned::<Fixed>(&self.trades)? != Some(Fixed::ZERO) && price.is_some();
        Ok(Some(parsed))
    }
}

#[inline(never)]
fn any_figure(
    row: &Row<'_>,
    figure: Figure,
    column: &ColumnHandle<'_>,
    usual: &RangeInclusive<Fixed>,
    later: &LaterColumns,
) -> Result<Option<Fixed>, Diagnostic> {
    let read = || {
        let value = row.optional::<Fixed>(column).map_err(|fault| match row.optional::<ThirtySeconds>(column) {
            Ok(_) if Figure::PRICES.contains(&figure) && row.text(column).contains('-') => {
                fault.fix("if it is in 32nds, put `units: { price: 32nds }` under `tables: prices:` in format.yaml")
            }
            _ => fault,
        })?;
        within(usual, value, figure, row, column)
    };
    if figure.is_later() { Ok(later.cell(figure.column(), read)) } else { read() }
}

fn within(
    usual: &RangeInclusive<Fixed>,
    value: Option<Fixed>,
    figure: Figure,
    row: &Row<'_>,
    column: &ColumnHandle<'_>,
) -> Result<Option<Fixed>, Diagnostic> {
    match value {
        Some(value) if !usual.contains(&value) => checked(figure, value, row, column),
        value => Ok(value),
    }
}

/// The rows of one block of the file.
#[derive(Default)]
pub(super) struct Block {
    pub parts: DayParts,

    /// The rows that are not yet among the parts, and their dates with the number of rows that repeat each.
    rows: Vec<PriceRow>,
    dates: Vec<(Date, usize)>,
    /// Rows mostly come in runs of one date, which is then parsed once.
    last_date: Option<(ShortText, Date)>,
}

impl Block {
    #[inline]
    pub fn date(&mut self, row: &Row<'_>, column: &ColumnHandle<'_>) -> Result<Date, Diagnostic> {
        let text = ShortText::new(row.raw(column));
        if let Some((_, date)) = self.last_date.filter(|(last, _)| Some(*last) == text) {
            return Ok(date);
        }
        row.get(column).inspect(|date| self.last_date = text.map(|text| (text, *date)))
    }

    #[inline]
    pub fn add(&mut self, date: Date, row: PriceRow, repeated: Repeated<'_>) {
        match self.dates.last_mut().filter(|(last, _)| *last == date) {
            Some((_, count)) => *count += 1,
            None => self.dates.push((date, 1)),
        }
        self.rows.push(row);
        if self.rows.len() == ROWS_AT_ONCE {
            self.flush(repeated);
        }
    }

    fn flush(&mut self, repeated: Repeated<'_>) {
        self.parts.add(&self.dates, &PriceColumns::new(&self.rows), repeated);
        self.rows.clear();
        self.dates.clear();
    }

    pub fn finish(mut self, repeated: Repeated<'_>) -> DayParts {
        self.flush(repeated);
        self.parts.finish(repeated)
    }
}

/// For a value beyond the usual ones.
#[cold]
fn checked(
    figure: Figure,
    value: Fixed,
    row: &Row<'_>,
    column: &ColumnHandle<'_>,
) -> Result<Option<Fixed>, Diagnostic> {
    let (cause, fix) = match figure {
        Figure::Yield if value > Fixed::whole(-100) => return Ok(Some(value)),
        Figure::Yield => ("is not a yield", "give it in percent, above -100"),
        // Whether the bond is ex coupon is checked once the schedules are known.
        Figure::Accrued => return Ok(Some(value)),
        _ if value < Fixed::ZERO => ("is negative", "correct the value"),
        _ if value == Fixed::ZERO && figure.is_none_if_zero() => return Ok(None),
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
