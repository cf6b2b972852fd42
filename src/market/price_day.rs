//! One day of the prices table, stored by column.

use super::bonds::BondId;
use crate::basics::bits::Bits;
use crate::basics::date::Date;
use crate::basics::number::Fixed;
use std::hint::select_unpredictable;

/// The numeric columns of the prices table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Figure {
    /// Clean, in percent of face; so are the bid and the ask.
    Price,
    Bid,
    Ask,
    /// In money for one bond.
    Accrued,
    /// In percent.
    Yield,
    /// In days.
    Duration,
    /// The share of the day with two-sided quotes.
    QuotePresence,
    /// The day's last trade, clean, in percent of face.
    Close,
    /// Outstanding, in money for one bond.
    FaceValue,
}

impl Figure {
    pub const ALL: [Self; FIGURES] = [
        Self::Price,
        Self::Bid,
        Self::Ask,
        Self::Accrued,
        Self::Yield,
        Self::Duration,
        Self::QuotePresence,
        Self::Close,
        Self::FaceValue,
    ];

    /// Whether it came after the first release; see [`LaterColumns`](super::later_columns::LaterColumns).
    pub(super) fn is_later(self) -> bool {
        matches!(self, Self::Close | Self::FaceValue)
    }

    pub fn column(self) -> &'static str {
        ["price", "bid", "ask", "accrued", "yield", "duration", "quote_presence", "close", "face_value"][self as usize]
    }
}

const FIGURES: usize = 9;
pub(super) const EMPTY: i64 = i64::MIN;
const NARROW_EMPTY: i32 = i32::MIN;

/// One row of the table, before it is stored.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PriceRow {
    pub bond: BondId,
    pub line: u32,
    pub traded: bool,
    figures: [i64; FIGURES],
}

impl PriceRow {
    pub fn new(bond: BondId, line: u32) -> Self {
        Self { bond, line, traded: false, figures: [EMPTY; FIGURES] }
    }

    #[inline]
    pub fn set(&mut self, figure: Figure, value: Option<Fixed>) {
        self.figures[figure as usize] = value.map_or(EMPTY, |value| value.0);
    }

    #[inline]
    pub fn get(&self, figure: Figure) -> Option<Fixed> {
        Some(Fixed(self.figures[figure as usize])).filter(|value| value.0 != EMPTY)
    }
}

/// Rows that are not yet stored, by column. A figure that the table lacks has no cells.
#[derive(Default)]
pub(super) struct PriceColumns {
    pub bonds: Vec<BondId>,
    pub traded: Vec<bool>,
    pub figures: [Vec<i64>; FIGURES],
    /// The others follow it.
    pub first_line: u32,
}

impl PriceColumns {
    /// `rows` must follow its own in the file.
    pub fn extend(&mut self, other: &Self, rows: std::ops::Range<usize>) {
        if self.bonds.is_empty() {
            self.first_line = other.first_line + rows.start as u32;
        }
        self.bonds.extend_from_slice(&other.bonds[rows.clone()]);
        self.traded.extend_from_slice(&other.traded[rows.clone()]);
        for (own, theirs) in self.figures.iter_mut().zip(&other.figures) {
            own.extend_from_slice(theirs.get(rows.clone()).unwrap_or_default());
        }
    }

    pub fn clear(&mut self) {
        self.bonds.clear();
        self.traded.clear();
        self.figures.iter_mut().for_each(Vec::clear);
    }

    pub fn rows(&self) -> impl Iterator<Item = PriceRow> {
        (0..self.bonds.len()).map(|at| PriceRow {
            bond: self.bonds[at],
            line: self.first_line + at as u32,
            traded: self.traded[at],
            figures: self.figures.each_ref().map(|cells| cells.get(at).copied().unwrap_or(EMPTY)),
        })
    }

    /// `None` unless the bonds are in order.
    pub fn to_day(&self, date: Date) -> Option<PriceDay> {
        self.bonds.is_sorted_by(|a, b| a < b).then(|| PriceDay {
            date,
            bonds: self.bonds.clone(),
            lines: vec![self.first_line],
            traded: self.traded.iter().copied().collect(),
            figures: self.figures.each_ref().map(|cells| Packed::new(cells.iter().copied())),
        })
    }
}

/// A column in the narrowest form that loses nothing.
#[derive(Debug)]
enum Packed {
    Absent,
    /// Multiples of `unit`.
    Narrow {
        unit: i64,
        cells: Vec<i32>,
    },
    Wide(Vec<i64>),
}

impl Packed {
    fn new(cells: impl ExactSizeIterator<Item = i64> + Clone) -> Self {
        fn narrow<const UNIT: i64>(cells: impl ExactSizeIterator<Item = i64>) -> Option<Packed> {
            let mut fits = true;
            // Empty cells come at random, so a branch on them would often be mispredicted.
            let narrow = cells.map(|cell| {
                let (units, is_empty) = ((cell / UNIT) as i32, cell == EMPTY);
                fits &= is_empty | (i64::from(units) * UNIT == cell) & (units != NARROW_EMPTY);
                select_unpredictable(is_empty, NARROW_EMPTY, units)
            });
            let cells = narrow.collect();
            fits.then_some(Packed::Narrow { unit: UNIT, cells })
        }
        if cells.clone().all(|cell| cell == EMPTY) {
            return Self::Absent;
        }
        narrow::<100_000>(cells.clone())
            .or_else(|| narrow::<1_000>(cells.clone()))
            .unwrap_or_else(|| Self::Wide(cells.collect()))
    }

    #[inline(always)]
    fn get(&self, row: usize) -> Option<Fixed> {
        match self {
            Self::Absent => None,
            Self::Narrow { unit, cells } => (cells[row] != NARROW_EMPTY).then(|| Fixed(i64::from(cells[row]) * unit)),
            Self::Wide(cells) => (cells[row] != EMPTY).then(|| Fixed(cells[row])),
        }
    }
}

#[derive(Debug)]
pub(crate) struct PriceDay {
    pub date: Date,
    /// Ascending, without repeats.
    pub bonds: Vec<BondId>,
    /// Only the first, if the rows follow one another in the file.
    lines: Vec<u32>,
    traded: Bits,
    figures: [Packed; FIGURES],
}

impl PriceDay {
    /// A repeated row counts once. `conflict` hears of different rows for one bond, by their lines, later first.
    pub fn new(date: Date, rows: &mut Vec<PriceRow>, mut conflict: impl FnMut(u32, u32)) -> Self {
        if !rows.is_sorted_by(|a, b| a.bond < b.bond) {
            let mut order: Vec<(BondId, u32, u32)> =
                (0..).zip(&*rows).map(|(at, row)| (row.bond, row.line, at)).collect();
            order.sort_unstable();
            *rows = order.iter().map(|(.., at)| rows[*at as usize]).collect();
            rows.dedup_by(|row, first| {
                if row.bond == first.bond && (row.figures, row.traded) != (first.figures, first.traded) {
                    conflict(row.line, first.line);
                }
                row.bond == first.bond
            });
        }
        let in_a_run = rows.is_sorted_by(|a, b| b.line.wrapping_sub(a.line) == 1);
        Self {
            date,
            bonds: rows.iter().map(|row| row.bond).collect(),
            lines: rows.iter().map(|row| row.line).take(if in_a_run { 1 } else { rows.len() }).collect(),
            traded: rows.iter().map(|row| row.traded).collect(),
            figures: std::array::from_fn(|figure| Packed::new(rows.iter().map(|row| row.figures[figure]))),
        }
    }

    pub fn has(&self, figure: Figure) -> bool {
        !matches!(self.figures[figure as usize], Packed::Absent)
    }

    /// Whether any row's figure is below `limit`. This is much quicker than looking at each.
    pub(super) fn has_below(&self, figure: Figure, limit: Fixed) -> bool {
        match &self.figures[figure as usize] {
            Packed::Absent => false,
            Packed::Narrow { unit, cells } => {
                // Less one, the mark of an empty cell wraps round to the largest number.
                let least = cells.iter().map(|cell| cell.wrapping_sub(1)).min().filter(|least| *least < i32::MAX);
                least.is_some_and(|least| i64::from(least + 1) * unit < limit.0)
            }
            Packed::Wide(cells) => cells.iter().any(|cell| *cell != EMPTY && *cell < limit.0),
        }
    }

    #[inline]
    pub fn at(&self, row: usize) -> Quote<'_> {
        Quote { day: self, row }
    }

    pub fn quote(&self, bond: BondId) -> Option<Quote<'_>> {
        self.bonds.binary_search(&bond).ok().map(|row| self.at(row))
    }

    pub fn quotes(&self) -> impl Iterator<Item = Quote<'_>> + Clone {
        (0..self.bonds.len()).map(|row| self.at(row))
    }
}

/// One bond's row on one day.
#[derive(Clone, Copy)]
pub(crate) struct Quote<'a> {
    day: &'a PriceDay,
    row: usize,
}

impl Quote<'_> {
    #[inline(always)]
    pub fn get(self, figure: Figure) -> Option<Fixed> {
        self.day.figures[figure as usize].get(self.row)
    }

    pub fn date(self) -> Date {
        self.day.date
    }

    #[inline]
    pub fn bond(self) -> BondId {
        self.day.bonds[self.row]
    }

    pub fn line(self) -> usize {
        self.day.lines.get(self.row).map_or_else(|| self.day.lines[0] as usize + self.row, |line| *line as usize)
    }

    /// Whether it has a price and its count of trades is not zero.
    #[inline]
    pub fn traded(self) -> bool {
        self.day.traded.get(self.row)
    }

    pub(super) fn to_row(self) -> PriceRow {
        let mut row = PriceRow { traded: self.traded(), ..PriceRow::new(self.bond(), self.line() as u32) };
        Figure::ALL.into_iter().for_each(|figure| row.set(figure, self.get(figure)));
        row
    }
}
