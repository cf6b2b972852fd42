//! Cuts delimited text into blocks of whole rows, which can be parsed on separate threads.

use std::io::Read;

use wide::{i8x16, u8x16};

use super::cells::{CellBuffer, Cells};
use super::text_batch::{Splitter, TextBatch};
use crate::basics::diagnostic::{Code, Diagnostic, Place};
use crate::basics::encoding::decode_bytewise;

/// A longer line is not a row of any table, so reading stops rather than filling memory.
pub(super) const LONGEST_LINE: usize = 1 << 16;

pub(crate) struct Block {
    pub bytes: Vec<u8>,
    pub first_line: usize,
}

pub(super) struct Blocks<'a> {
    file: &'a str,
    source: Option<Box<dyn Read + Send + 'a>>,
    delimiter: u8,
    block_bytes: usize,
    rest: Vec<u8>,
    line: usize,
}

impl<'a> Blocks<'a> {
    pub fn new(file: &'a str, source: Box<dyn Read + Send + 'a>, size: u64, delimiter: u8, line: usize) -> Self {
        // Small blocks stay in the processor's cache. Those of a long file are larger, so that fewer days are cut in
        // two.
        let block_bytes = (size / 256).clamp(4 * LONGEST_LINE as u64, 8 << 20) as usize;
        Self { file, source: Some(source), delimiter, block_bytes, rest: Vec::new(), line }
    }
}

impl Iterator for Blocks<'_> {
    type Item = Result<Block, Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut source = self.source.take()?;
        let mut bytes = Vec::with_capacity(self.block_bytes + self.rest.len());
        bytes.append(&mut self.rest);
        let read = match source.by_ref().take(self.block_bytes as u64).read_to_end(&mut bytes) {
            Ok(read) => read,
            Err(cause) => return Some(Err(Diagnostic::io("read", self.file, cause))),
        };
        if read == self.block_bytes {
            let Some(end) = end_of_rows(&bytes, self.delimiter) else {
                return Some(Err(too_long(self.file, self.line)));
            };
            self.rest = bytes.split_off(end);
            self.source = Some(source);
        }
        let first_line = self.line;
        self.line += memchr::memchr_iter(b'\n', &bytes).count();
        Some(Ok(Block { bytes, first_line }))
    }
}

/// Where the last whole row of `bytes` ends. A line break inside quotes ends no row.
fn end_of_rows(bytes: &[u8], delimiter: u8) -> Option<usize> {
    if memchr::memchr(b'"', bytes).is_none() {
        return memchr::memrchr(b'\n', bytes).map(|at| at + 1);
    }
    let mut reader = csv_reader(bytes, delimiter);
    let mut record = csv::ByteRecord::new();
    let mut last_start = 0;
    while let Ok(true) = reader.read_byte_record(&mut record) {
        last_start = record.position().map_or(0, |position| position.byte() as usize);
    }
    (last_start > 0).then_some(last_start)
}

fn csv_reader(bytes: &[u8], delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(bytes)
}

pub(super) fn too_long(file: &str, line: usize) -> Diagnostic {
    Diagnostic::error(Code::LimitExceeded, format!("this row is longer than the limit of {} KiB", LONGEST_LINE >> 10))
        .at(Place::new(file, line, 0))
        .fix("look for a quotation mark that is never closed, and check that the file is a table")
}

pub(crate) fn damaged(file: &str, line: usize) -> Diagnostic {
    Diagnostic::error(Code::InvalidTable, "the text is damaged here, or mixes encodings")
        .at(Place::new(file, line, 0))
        .fix("save the file as UTF-8, UTF-16 or windows-1251")
}

impl Block {
    /// Calls `visit` with the line number and cells of each row that is not blank.
    pub fn each_row(
        &self,
        file: &str,
        delimiter: u8,
        mut visit: impl FnMut(usize, Cells<'_>),
    ) -> Result<(), Diagnostic> {
        self.decoded(file)?.each_row(file, delimiter, &mut visit)
    }

    pub(super) fn decoded(&self, file: &str) -> Result<Lines<'_>, Diagnostic> {
        let text = decode_bytewise(&self.bytes).map_err(|line| damaged(file, self.first_line + line - 1))?;
        Ok(Lines { is_simple: is_simple(text.as_bytes()), text, start: 0, first_line: self.first_line })
    }
}

/// The text of a block, of which the part from `start` is still to be read.
pub(super) struct Lines<'a> {
    text: std::borrow::Cow<'a, str>,
    is_simple: bool,
    start: usize,
    first_line: usize,
}

impl Lines<'_> {
    /// Offers rows of `width` cells to `take`, with the line of the first, until it refuses some or they are not plain.
    pub fn take_batches(&mut self, delimiter: u8, width: usize, take: &mut dyn FnMut(&TextBatch<'_>, usize) -> bool) {
        let mut splitter = Splitter::new(delimiter, width);
        while self.is_simple
            && let Some(batch) = splitter.split(&self.text[self.start..])
            && take(&batch, self.first_line)
        {
            self.start += batch.text.len();
            self.first_line += batch.rows;
        }
    }

    /// As [`Block::each_row`].
    pub fn each_row(
        &self,
        file: &str,
        delimiter: u8,
        visit: &mut dyn FnMut(usize, Cells<'_>),
    ) -> Result<(), Diagnostic> {
        let text = &self.text[self.start..];

        let mut emit = |line: usize, length: usize, cells: Cells<'_>| {
            if length > LONGEST_LINE {
                return Err(too_long(file, line));
            }
            if cells.bytes(0).first().is_some_and(u8::is_ascii_graphic)
                || cells.iter().any(|cell| !cell.trim().is_empty())
            {
                visit(line, cells);
            }
            Ok(())
        };
        if self.is_simple {
            return split_simple(text, delimiter, |row, length, cells| emit(self.first_line + row, length, cells));
        }
        let mut reader = csv_reader(text.as_bytes(), delimiter);
        let mut record = csv::StringRecord::new();
        let mut buffer = CellBuffer::default();
        while reader.read_record(&mut record).map_err(|cause| Diagnostic::io("read", file, cause))? {
            // A record's position is before any blank lines that precede it.
            let (start, line) = record.position().map_or((0, 1), |at| (at.byte() as usize, at.line() as usize));
            let breaks = text.as_bytes()[start..].iter().take_while(|byte| matches!(byte, b'\r' | b'\n'));
            let line = self.first_line + line - 1 + breaks.filter(|byte| **byte == b'\n').count();
            emit(line, record.as_slice().len(), buffer.fill(&record))?;
        }
        Ok(())
    }
}

/// Whether there is no quotation mark, and no carriage return but before a line feed.
fn is_simple(bytes: &[u8]) -> bool {
    memchr::memchr2_iter(b'"', b'\r', bytes).all(|at| bytes[at] == b'\r' && bytes.get(at + 1) == Some(&b'\n'))
}

/// A bit for each of the bytes that is `delimiter` or a line feed.
#[inline(always)]
pub(super) fn separators(bytes: &[u8; 64], delimiter: u8) -> u64 {
    let bits_of = |sixteen: &[u8; 16]| {
        let bytes = u8x16::new(*sixteen);
        let found = bytes.cmp_eq(u8x16::splat(delimiter)) | bytes.cmp_eq(u8x16::splat(b'\n'));
        u64::from(bytemuck::cast::<_, i8x16>(found).move_mask() as u16)
    };
    bytes.as_chunks().0.iter().enumerate().fold(0, |bits, (at, sixteen)| bits | bits_of(sixteen) << (16 * at))
}

/// Passes each line's number from 0, its length and its cells to `emit`. Without quotes, this is several
/// times as fast as the CSV parser.
#[inline]
fn split_simple(
    text: &str,
    delimiter: u8,
    mut emit: impl FnMut(usize, usize, Cells<'_>) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    let bytes = text.as_bytes();
    let (whole, rest) = bytes.as_chunks::<64>();
    let mut last = [0; 64];
    last[..rest.len()].copy_from_slice(rest);
    last[rest.len()] = b'\n';
    let mut starts = vec![0];
    let mut cells = 0;
    let mut row = 0;
    for at in 0..=whole.len() {
        let chunk = whole.get(at).unwrap_or(&last);
        if starts.len() <= cells + chunk.len() {
            starts.resize(2 * (cells + chunk.len()), 0);
        }
        let starts = &mut starts[..];
        let mut bits = separators(chunk, delimiter);
        while bits != 0 {
            let offset = bits.trailing_zeros() as usize;
            let end = at * 64 + offset;
            bits = bits & (bits - 1);
            cells += 1;
            starts[cells] = end + 1;
            if chunk[offset] == b'\n' {
                starts[cells] -= usize::from(bytes[..end].last() == Some(&b'\r'));
                emit(row, end - starts[0], Cells { text, starts: &starts[..=cells] })?;
                starts[0] = end + 1;
                cells = 0;
                row += 1;
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fast_split_gives_what_the_csv_parser_gives() {
        let mut random = fastrand::Rng::with_seed(9);
        for _ in 0..500 {
            let pieces = ["a", "1.5", "я", " ", ",", ",", "\n", "\r\n"];
            let text: String = (0..random.usize(..200)).map(|_| pieces[random.usize(..pieces.len())]).collect();
            let rows = |text: String| {
                let mut rows = Vec::new();
                let block = Block { bytes: text.into_bytes(), first_line: 1 };
                block
                    .each_row("", b',', |line, cells| rows.push((line, cells.iter().collect::<Vec<_>>().join("|"))))
                    .unwrap();
                rows
            };
            // A last row of one quoted, empty cell is blank, and takes the text to the parser.
            assert_eq!(rows(text.clone()), rows(format!("{text}\n\"\"")), "{text:?}");
        }
    }
}
