//! One day of the prices table, stored by column.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::columns::{FigureColumns, PriceColumns};
use super::sections::PriceSections;
use crate::basics::bits::{Bits, RankedBits};
use crate::basics::date::Date;
use crate::basics::number::Fixed;
use crate::basics::packed_vec::PackedVec;
use crate::market::InstrumentId;

/// The numeric columns of the tables of prices.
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
    /// The day's last trade, clean, in percent of face. A share's is in money.
    Close,
    /// Outstanding, in money for one bond.
    FaceValue,
    /// Of a share, in millions.
    Turnover,
}

impl Figure {
    /// Those in percent of face.
    pub const PRICES: [Self; 4] = [Self::Price, Self::Bid, Self::Ask, Self::Close];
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
        Self::Turnover,
    ];

    /// Whether it came after the first release; see [`LaterColumns`](crate::market::later_columns::LaterColumns).
    pub(super) fn is_later(self) -> bool {
        matches!(self, Self::Close | Self::FaceValue)
    }

    /// Whether sources write zero for a missing value.
    pub(super) fn is_none_if_zero(self) -> bool {
        matches!(self, Self::Bid | Self::Ask | Self::Close | Self::FaceValue)
    }

    pub fn column(self) -> &'static str {
        ["price", "bid", "ask", "accrued", "yield", "duration", "quote_presence", "close", "face_value", "turnover"]
            [self as usize]
    }
}

pub(super) const FIGURES: usize = 10;
const EMPTY: i64 = i64::MIN;

/// One row of the table, before it is stored.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PriceRow {
    pub instrument: InstrumentId,
    pub line: u32,
    pub traded: bool,
    figures: [i64; FIGURES],
}

impl PriceRow {
    pub fn new(instrument: InstrumentId, line: u32) -> Self {
        Self { instrument, line, traded: false, figures: [EMPTY; FIGURES] }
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

/// Its rows are in order of instrument.
pub(crate) struct PriceDay {
    pub date: Date,
    pub(super) instruments: RankedBits,
    /// Only the first, if the rows follow one another in the file.
    lines: Vec<u32>,
    figures: OnceLock<Figures>,
    /// Where the figures come from, if they are read only once they are needed.
    source: Option<Arc<PriceSections>>,
}

struct Figures {
    traded: Bits,
    columns: [PackedVec; FIGURES],
}

impl Figures {
    fn new(rows: &FigureColumns) -> Self {
        Self { traded: rows.traded[..].into(), columns: rows.columns.each_ref().map(PackedVec::new) }
    }
}

impl PriceDay {
    /// Of several rows for one instrument, the first in the file counts.
    pub fn new(date: Date, rows: &[PriceRow]) -> Self {
        Self::from_columns(date, &PriceColumns::new(rows), &|_, _, _| ())
    }

    /// `repeated` hears of each later row for an instrument: its line, that of the first, and whether the two differ.
    pub(super) fn from_columns(date: Date, rows: &PriceColumns, repeated: &dyn Fn(u32, u32, bool)) -> Self {
        let (instruments, sorted) = match RankedBits::from_ascending(&rows.instruments) {
            Some(instruments) => (instruments, None),
            None => {
                let instruments = RankedBits::new(&rows.instruments);
                let sorted = rows.gathered(&rows.order(&instruments, repeated));
                (instruments, Some(sorted))
            }
        };
        let PriceColumns { lines, figures, .. } = sorted.as_ref().unwrap_or(rows);
        let in_a_run = lines.iter().zip(lines.iter().skip(1)).fold(true, |all, (a, b)| all & (b.wrapping_sub(*a) == 1));
        let lines = lines[..if in_a_run { lines.len().min(1) } else { lines.len() }].to_vec();
        Self { date, instruments, lines, figures: Figures::new(figures).into(), source: None }
    }

    pub(super) fn to_columns(&self) -> PriceColumns {
        let Figures { traded, columns } = self.figures();
        let count = self.len();
        let figures = FigureColumns {
            traded: (0..count).map(|row| traded.get(row)).collect(),
            columns: columns.each_ref().map(|column| column.unpacked(count)),
        };
        PriceColumns { instruments: self.instruments(), lines: (0..count).map(|row| self.line(row)).collect(), figures }
    }

    pub(in crate::market) fn to_rows(&self) -> Vec<PriceRow> {
        self.quotes().map(Quote::to_row).collect()
    }

    /// The same day, whose figures are to come from `source`.
    pub(super) fn with_source(self, source: Arc<PriceSections>) -> Self {
        Self { figures: OnceLock::new(), source: Some(source), ..self }
    }

    pub(super) fn is_read(&self) -> bool {
        self.figures.get().is_some()
    }

    #[inline(always)]
    fn figures(&self) -> &Figures {
        self.figures.get_or_init(|| {
            let lines = self.line_span();
            let mut rows = FigureColumns::default();
            self.source.iter().for_each(|source| rows = source.take(lines.clone()));
            if self.lines.len() > 1 {
                rows = rows.gathered(&self.lines.iter().map(|line| line - lines.start).collect::<Vec<_>>());
            }
            Figures::new(&rows)
        })
    }

    pub(super) fn len(&self) -> usize {
        self.instruments.len()
    }

    /// Those with a row, ascending.
    pub fn instruments(&self) -> Vec<InstrumentId> {
        self.instruments.to_vec()
    }

    pub(super) fn line(&self, row: usize) -> u32 {
        self.lines.get(row).map_or_else(|| self.lines[0] + row as u32, |line| *line)
    }

    /// From the first of its lines in the file to the last.
    pub(super) fn line_span(&self) -> Range<u32> {
        let first = self.lines.iter().min().unwrap_or(&0);
        let last = self.lines.iter().max().unwrap_or(&0);
        *first..(first + self.len() as u32).max(last + 1)
    }

    pub fn has(&self, figure: Figure) -> bool {
        self.column(figure).least().is_some()
    }

    /// By row.
    #[inline]
    pub fn column(&self, figure: Figure) -> &PackedVec {
        &self.figures().columns[figure as usize]
    }

    /// By row: see [`Quote::traded`].
    pub fn traded(&self) -> &Bits {
        &self.figures().traded
    }

    /// `row` must be that of `instrument`.
    #[inline(always)]
    pub(super) fn at(&self, row: usize, instrument: InstrumentId) -> Quote<'_> {
        Quote { day: self, figures: self.figures(), row: row as u32, instrument }
    }

    #[inline(always)]
    pub fn quote(&self, instrument: InstrumentId) -> Option<Quote<'_>> {
        self.instruments.rank(instrument).map(|row| self.at(row, instrument))
    }

    pub fn quotes(&self) -> impl Iterator<Item = Quote<'_>> + Clone {
        self.instruments().into_iter().enumerate().map(|(row, instrument)| self.at(row, instrument))
    }
}

/// One instrument's row on one day.
#[derive(Clone, Copy)]
pub(crate) struct Quote<'a> {
    day: &'a PriceDay,
    figures: &'a Figures,
    row: u32,
    instrument: InstrumentId,
}

impl Quote<'_> {
    #[inline(always)]
    pub fn get(self, figure: Figure) -> Option<Fixed> {
        self.figures.columns[figure as usize].get(self.row as usize)
    }

    pub fn date(self) -> Date {
        self.day.date
    }

    pub fn instrument(self) -> InstrumentId {
        self.instrument
    }

    pub fn line(self) -> usize {
        self.day.line(self.row as usize) as usize
    }

    /// Whether it has a price and its count of trades is not zero.
    pub fn traded(self) -> bool {
        self.figures.traded.get(self.row as usize)
    }

    fn to_row(self) -> PriceRow {
        let mut row = PriceRow { traded: self.traded(), ..PriceRow::new(self.instrument, self.line() as u32) };
        Figure::ALL.into_iter().for_each(|figure| row.set(figure, self.get(figure)));
        row
    }
}
