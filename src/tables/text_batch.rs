//! Some rows of delimited text, read a column at a time.

use std::hint::select_unpredictable;

use super::blocks::separators;
use super::cells::{Cells, ShortNumber, ShortText};
use super::notation::Notation;
use super::parse::FromCell;
use crate::basics::fixed_vec::{EMPTY, FixedVec};
use crate::basics::number::Fixed;

/// Few enough to stay in the processor's first cache while each column is read.
const BATCH_BYTES: usize = 20 << 10;
/// A number is read as the eight bytes that end with it, so that many come before the text.
const MARGIN: usize = 8;
/// With this much room, no `u16` can point outside the text, and the compiler leaves out its checks.
const ROOM: usize = (1 << 16) + MARGIN;

/// For each set of eight bits: the place after each that is set, and how many are.
static PLACES_AFTER: [([u16; 8], u8); 256] = {
    let (mut table, mut step) = ([([0; 8], 0_u8); 256], 0);
    while step < 256 * 8 {
        let (bits, bit) = (step / 8, step % 8);
        if bits >> bit & 1 == 1 {
            table[bits].0[table[bits].1 as usize] = bit as u16 + 1;
            table[bits].1 += 1;
        }
        step += 1;
    }
    table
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
        Self { delimiter, width, bytes: vec![0; ROOM], starts: vec![0; BATCH_BYTES + 16] }
    }

    /// The first lines of `text`. `None` if there is no whole one, or one has another number of cells.
    pub fn split<'a>(&'a mut self, text: &'a str) -> Option<TextBatch<'a>> {
        let length = memchr::memrchr(b'\n', &text.as_bytes()[..text.len().min(BATCH_BYTES)])? + 1;
        let (text, padded) = (&text[..length], &mut self.bytes[MARGIN..][..length.next_multiple_of(64)]);
        padded[..length].copy_from_slice(text.as_bytes());
        padded[length..].fill(0);
        let (starts, mut cells) = (&mut self.starts[1..], 0);
        for (offset, chunk) in (0_u16..).step_by(64).zip(padded.as_chunks::<64>().0) {
            for (at, bits) in (0..8).zip(separators(chunk, self.delimiter).to_le_bytes()) {
                // Writing all eight, of which the next step overwrites the spare ones, takes no branch.
                let (places, count) = &PLACES_AFTER[usize::from(bits)];
                starts[cells..][..8].copy_from_slice(&places.map(|place| place + offset + 8 * at));
                cells += usize::from(*count);
            }
        }
        let (rows, width) = (memchr::memchr_iter(b'\n', padded).count(), self.width);
        let is_line_end = |row: &[u16]| padded[usize::from(row[width - 1]) - 1] == b'\n';
        (cells == rows * width && starts[..cells].chunks_exact(width).all(is_line_end)).then_some(())?;
        Some(TextBatch { text, rows, width, bytes: self.bytes.first_chunk()?, starts: &self.starts[..=cells] })
    }
}

pub(crate) struct TextBatch<'a> {
    pub(super) text: &'a str,
    pub(super) rows: usize,
    width: usize,
    /// The text again, after the margin.
    bytes: &'a [u8; ROOM],
    /// Where each cell starts in the text, and where one more would.
    starts: &'a [u16],
}

impl TextBatch<'_> {
    /// Where each cell of `column` starts and ends.
    #[inline(always)]
    fn spans(&self, column: usize) -> impl Iterator<Item = (u16, u16)> {
        let (bytes, is_last) = (self.bytes, column + 1 == self.width);
        let (starts, nexts) = (self.starts[..].chunks_exact(self.width), self.starts[1..].chunks_exact(self.width));
        starts.zip(nexts).map(move |(starts, nexts)| {
            let end = nexts[column] - 1;
            (starts[column], end - u16::from(is_last && bytes[MARGIN - 1 + usize::from(end)] == b'\r'))
        })
    }

    /// Each cell of `column` as it is written.
    #[inline(always)]
    pub(super) fn raw(&self, column: usize) -> impl Iterator<Item = &[u8]> {
        self.spans(column).map(|(start, end)| &self.bytes[MARGIN..][usize::from(start)..usize::from(end)])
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
        self.spans(column).try_for_each(|span| self.cell(span, notation).map(|cell| cells.push(cell))).map(|()| cells)
    }

    /// Each value of `column` with the number of rows that repeat it; `None` if one is empty or cannot be read.
    pub(super) fn runs<T: FromCell>(&self, column: usize, notation: &Notation) -> Option<Vec<(T, usize)>> {
        let (mut runs, mut last) = (Vec::<(T, usize)>::new(), None);
        for (span, written) in self.spans(column).zip(self.raw(column)) {
            let written = ShortText::new(written);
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

    /// `None` unless every cell is a [`ShortNumber`], and they fit one narrow column.
    fn short_numbers(&self, column: usize, notation: &Notation) -> Option<FixedVec> {
        const FACTORS: [u64; 8] = [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000];
        let (mut cells, mut places_of, mut faults) = (vec![0; self.rows], vec![0; self.rows], 0);
        for (((start, end), cell), places) in self.spans(column).zip(&mut cells).zip(&mut places_of) {
            let bytes = *self.bytes[end.into()..].first_chunk()?;
            let number = ShortNumber::new(bytes, (end - start).into());
            faults |= number.faults;
            (*cell, *places) = (select_unpredictable(start == end, EMPTY, number.digits as i32), number.places as u8);
        }
        if faults != 0 || !notation.trusts_points && places_of.contains(&3) {
            return None;
        }
        let (places, mut largest) = (places_of.iter().copied().fold(0, u8::max), 0);
        let is_full = |(cell, own): (&i32, &u8)| (*own == places) | (*cell == EMPTY);
        if !cells.iter().zip(&places_of).fold(true, |all, cell| all & is_full(cell)) {
            for (cell, own) in cells.iter_mut().zip(places_of) {
                let digits = (*cell & i32::MAX) as u64 * FACTORS[usize::from(places - own) % 8];
                (*cell, largest) = (*cell & EMPTY | digits as i32, largest | digits);
            }
        }
        (largest <= i32::MAX as u64).then_some(FixedVec::Narrow { places: places.into(), cells })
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
        let (mut splitter, mut read) = (Splitter::new(b',', 3), 0);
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
        for text in ["1,2,3\n4\n", "1,2\n\n", "1\n2\n", "1,2"] {
            assert!(splitter.split(text).is_none(), "{text}");
        }
    }
}
