//! Reads the prices table by column, as [`Columns::row`] would by row. `None` leaves a batch to that.

use std::ops::RangeInclusive;

use super::columns::{DayParts, FigureColumns, PriceColumns, Repeated};
use super::day::Figure;
use super::rows::Columns;
use crate::basics::number::Fixed;
use crate::market::bonds::Bonds;
use crate::tables::Batch;

/// The values that a row may have without a fault, given the usual ones.
pub(super) fn accepted(figure: Figure, usual: &RangeInclusive<Fixed>) -> RangeInclusive<Fixed> {
    let least = match figure {
        Figure::Yield => Fixed::whole(-100) + Fixed(1),
        Figure::Accrued => Fixed::ZERO - Fixed::LIMIT,
        _ if figure.is_none_if_zero() => Fixed::ZERO,
        _ => *usual.start(),
    };
    least..=*usual.end()
}

impl Columns {
    pub fn figures_of(&self, batch: &Batch<'_>) -> Option<FigureColumns> {
        let mut figures = FigureColumns::blank(batch.len());
        for (figure, column, usual) in &self.figures {
            let mut cells = batch.numbers(column)?;
            let accepted = accepted(*figure, usual);
            let Some((least, most)) = cells.bounds() else { continue };
            (accepted.contains(&least) && accepted.contains(&most)).then_some(())?;
            if least == Fixed::ZERO && figure.is_none_if_zero() {
                cells.empty_zeros();
            }
            figures.columns[*figure as usize] = cells;
        }
        let trades = batch.numbers(&self.trades)?;
        trades.bounds().is_none_or(|(least, _)| least >= Fixed::ZERO).then_some(())?;
        figures.traded =
            figures.columns[if self.has_price { Figure::Price } else { Figure::Close } as usize].are_given();
        figures.traded.iter_mut().zip(trades.are_zero()).for_each(|(traded, is_zero)| *traded &= !is_zero);
        Some(figures)
    }

    /// Adds the rows of `batch`, which have these `figures`, to `parts`.
    pub fn add_batch(
        &self,
        (batch, figures): (&Batch<'_>, FigureColumns),
        bonds: &Bonds,
        parts: &mut DayParts,
        repeated: Repeated<'_>,
    ) -> Option<()> {
        let dates = batch.dates(&self.date)?;
        let instruments = self.ids.instruments_of(batch, &self.id, &bonds.ids)?;
        parts.add(&dates, &PriceColumns { instruments, lines: batch.lines().collect(), figures }, repeated);
        Some(())
    }
}
