//! Some rows of delimited text, read a column at a time.

use wide::u16x8;

use super::blocks::separators;
use super::cells::{Cells, ShortText};
use super::notation::Notation;
use super::parse::FromCell;
use super::short_numbers;
use crate::basics::fixed_vec::FixedVec;
use crate::basics::number::Fixed;

/// Few enough to stay in the processor's first cache while each column is read.
const BATCH_BYTES: usize = 20 << 10;
/// A number is read as the eight bytes that end with it, so that many come before the text.
const MARGIN: usize = 8;
/// With this much room, no `u16` can point outside the text, and the compiler leaves out its checks.
const ROOM: usize = (1 << 16) + MARGIN;

/// For each set of eight bits: the place after each that is set, and how many are.
static PLACES_AFTER: ([[u16; 8]; 256], [u8; 256]) = {
    let mut places = [[0; 8]; 256];
    let mut counts = [0_u8; 256];
    let mut step = 0;
    while step < 256 * 8 {
        let bits = step / 8;
        let bit = step % 8;
        if bits >> bit & 1 == 1 {
            places[bits][counts[bits] as usize] = bit as u16 + 1;
            counts[bits] += 1;
        }
        step += 1;
    }
    (places, counts)
};

/// Finds the cells of text without quotation marks.
pub(super) struct Splitter {
    delimiter: u8,
    width: usize,
    bytes: Vec<u8>,
    starts: Vec<u16>,
}

impl Splitter {
    pub fn new(delimiter: u8, width: usize) -> Self {
        Self { delimiter, width, bytes: vec![0; ROOM], starts: vec![0; ROOM] }
    }

    /// The first lines of `text`. `None` if there is no whole one, or one has another number of cells or another ending.
    pub fn split<'a>(&'a mut self, text: &'a str) -> Option<TextBatch<'a>> {
        let length = memchr::memrchr(b'\n', &text.as_bytes()[..text.len().min(BATCH_BYTES)])? + 1;
        let text = &text[..length];
        let padded = &mut self.bytes[MARGIN..][..length.next_multiple_of(64)];
        padded[..length].copy_from_slice(text.as_bytes());
        padded[length..].fill(0);
        let cells = find_starts(padded, self.delimiter, self.starts.first_chunk_mut()?);
        let starts = &self.starts[1..];
        let rows = memchr::memchr_iter(b'\n', padded).count();
        let width = self.width;
        let has_returns = text.ends_with("\r\n");
        let ends_line = |row: &[u16]| {
            let line = &padded[..row[width - 1].into()];
            line.ends_with(b"\n") && line.ends_with(b"\r\n") == has_returns
        };
        (cells == rows * width && starts[..cells].chunks_exact(width).all(ends_line)).then_some(())?;
        Some(TextBatch {
            text,
            rows,
            width,
            has_returns,
            bytes: self.bytes.first_chunk()?,
            starts: self.starts.first_chunk()?,
        })
    }
}

/// Notes where each cell after the first starts, and returns how many end.
fn find_starts(text: &[u8], delimiter: u8, starts: &mut [u16; ROOM]) -> usize {
    let mut next = 1_u16;
    let mut offset = u16x8::ZERO;
    for chunk in text.as_chunks::<64>().0 {
        let bits = separators(chunk, delimiter);
        for at in 0..8 {
            // Writing all eight, of which the next step overwrites the unused ones, takes no branch.
            let bits = usize::from((bits >> (8 * at)) as u8);
            starts[next.into()..][..8].copy_from_slice(&(u16x8::new(PLACES_AFTER.0[bits]) + offset).to_array());
            next += u16::from(PLACES_AFTER.1[bits]);
            offset += u16x8::splat(8);
        }
    }
    usize::from(next) - 1
}

pub(crate) struct TextBatch<'a> {
    pub(super) text: &'a str,
    pub(super) rows: usize,
    width: usize,
    /// Whether its lines end in a carriage return too.
    has_returns: bool,
    /// The text again, after the margin.
    bytes: &'a [u8; ROOM],
    /// Where each cell starts in the text, and where one more would.
    starts: &'a [u16; ROOM],
}

impl TextBatch<'_> {
    /// Where each cell of `column` starts and ends.
    #[inline(always)]
    fn spans(&self, column: usize) -> impl Iterator<Item = (u16, u16)> {
        let starts = self.starts;
        let width = self.width;
        let gap = 1 + u16::from(self.has_returns && column + 1 == self.width);
        (0..self.rows).map(move |row| {
            let cell = usize::from((row * width + column) as u16);
            (starts[cell], starts[cell + 1] - gap)
        })
    }

    /// Each cell of `column` as it is written.
    #[inline(always)]
    pub(super) fn raw(&self, column: usize) -> impl Iterator<Item = &[u8]> {
        self.spans(column).map(|span| self.written(span))
    }

    #[inline(always)]
    fn written(&self, (start, end): (u16, u16)) -> &[u8] {
        &self.bytes[MARGIN..][start.into()..end.into()]
    }

    /// The cells of a row.
    pub(super) fn row(&self, row: usize) -> impl Iterator<Item = &str> {
        let cell = |ends: &[u16]| self.text[ends[0].into()..usize::from(ends[1]) - 1].trim_end_matches('\r');
        self.starts[row * self.width..][..=self.width].windows(2).map(cell)
    }

    /// `None` if the cell cannot be read, and `Some(None)` if it has no value.
    #[inline(always)]
    fn cell<T: FromCell>(&self, (start, end): (u16, u16), notation: &Notation) -> Option<Option<T>> {
        let cells = Cells { text: self.text, starts: &[start.into(), usize::from(end) + 1] };
        T::from_plain(cells, 0, notation).map(Some).or_else(|| T::from_written(cells.get(0), notation).ok())
    }

    /// Each cell of `column`; `None` if one cannot be read.
    #[inline]
    pub(super) fn cells<T: FromCell>(&self, column: usize, notation: &Notation) -> Option<Vec<Option<T>>> {
        let mut cells = Vec::with_capacity(self.rows);
        for span in self.spans(column) {
            cells.push(self.cell(span, notation)?);
        }
        Some(cells)
    }

    /// Each value of `column` with the number of rows that repeat it; `None` if one is empty or cannot be read.
    pub(super) fn runs<T: FromCell>(&self, column: usize, notation: &Notation) -> Option<Vec<(T, usize)>> {
        let mut runs = Vec::<(T, usize)>::new();
        let mut last = None;
        for span in self.spans(column) {
            let written = ShortText::new(self.written(span));
            match runs.last_mut() {
                Some((_, count)) if written.is_some() && written == last => *count += 1,
                _ => runs.push((self.cell(span, notation)??, 1)),
            }
            last = written;
        }
        Some(runs)
    }

    /// `None` if a cell cannot be read.
    pub(super) fn numbers(&self, column: usize, notation: &Notation) -> Option<FixedVec> {
        self.short_numbers(column, notation)
            .or_else(|| Some(self.cells::<Fixed>(column, notation)?.into_iter().collect()))
    }

    /// The quick way, which gives `None` for any but the plainest numbers.
    fn short_numbers(&self, column: usize, notation: &Notation) -> Option<FixedVec> {
        let mut words = vec![0; self.rows.next_multiple_of(4)];
        let mut lengths = vec![0; self.rows];
        for (((start, end), word), length) in self.spans(column).zip(&mut words).zip(&mut lengths) {
            *length = end - start;
            *word = short_numbers::word(*self.bytes[end.into()..].first_chunk()?, (*length).into());
        }
        short_numbers::read(&words, &lengths, |places| notation.trusts_points || places != 3)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tables::{Block, DataFormat, Heading, Row};

    #[test]
    fn a_column_is_read_as_its_rows_are() {
        let mut random = fastrand::Rng::with_seed(21);
        let notation = Notation::for_json(&DataFormat::default());
        let heading = Heading::new(String::new(), ["a", "b", "c"].map(str::to_owned).into(), notation.clone());
        let mut splitter = Splitter::new(b',', 3);
        let mut read = 0;
        for _ in 0..3000 {
            let odd = ["", ".", "-1.5", " 7", "NA", "1e3", "1.2.3", "я", "99999999", ".0000001", "123456.789", "7."];
            let cell = |random: &mut fastrand::Rng| match random.u8(..8) {
                0 => odd[random.usize(..odd.len())].to_owned(),
                _ => format!("{:.*}", random.usize(..5), random.f64() * 200.0),
            };
            let end = ["\n", "\r\n"][random.usize(..2)];
            let line = |_| format!("{},x,{}{end}", cell(&mut random), cell(&mut random));
            let text: String = (0..6).map(line).collect();
            let batch = splitter.split(&text).unwrap();
            for (column, name) in [(0, "a"), (2, "c")] {
                let mut expected = Vec::new();
                let block = Block { bytes: text.clone().into_bytes(), first_line: 1 };
                let take = |line, cells: Cells<'_>| {
                    expected.push(Row { heading: &heading, cells, line }.optional::<Fixed>(name).ok())
                };
                block.each_row("", b',', take).unwrap();
                let found = batch.numbers(column, &notation).map(|cells| (0..6).map(|at| cells.get(at)).collect());
                assert_eq!(found, expected.into_iter().collect::<Option<Vec<_>>>(), "{text}");
                read += usize::from(batch.short_numbers(column, &notation).is_some());
            }
        }
        assert!(read > 2000);
    }

    #[test]
    fn lines_of_another_width_are_left_alone_even_if_the_cells_add_up() {
        let mut splitter = Splitter::new(b',', 2);
        assert_eq!(splitter.split("1,2\n3,4\n5,").map(|batch| batch.rows), Some(2));
        for text in ["1,2,3\n4\n", "1,2\n\n", "1\n2\n", "1,2", "1,2\r\n3,4\n"] {
            assert!(splitter.split(text).is_none(), "{text}");
        }
    }
}
