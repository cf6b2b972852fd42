//! Cuts delimited text into blocks of whole rows, which can be parsed on separate threads.

use std::io::Read;

use super::encoding::decode_bytewise;
use crate::problem::{Place, Problem};

const BLOCK_BYTES: usize = 1 << 20;
/// A longer line is not a row of any table, so reading stops rather than filling memory.
pub(super) const LONGEST_LINE: usize = 1 << 16;

pub(super) struct Block {
    pub bytes: Vec<u8>,
    pub first_line: usize,
}

pub(super) struct Blocks<'a> {
    file: &'a str,
    source: Option<Box<dyn Read + Send + 'a>>,
    delimiter: u8,
    rest: Vec<u8>,
    line: usize,
}

impl<'a> Blocks<'a> {
    pub fn new(file: &'a str, source: Box<dyn Read + Send + 'a>, delimiter: u8, line: usize) -> Self {
        Self { file, source: Some(source), delimiter, rest: Vec::new(), line }
    }
}

impl Iterator for Blocks<'_> {
    type Item = Result<Block, Problem>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut source = self.source.take()?;
        let mut bytes = Vec::with_capacity(BLOCK_BYTES + self.rest.len());
        bytes.append(&mut self.rest);
        let read = match source.by_ref().take(BLOCK_BYTES as u64).read_to_end(&mut bytes) {
            Ok(read) => read,
            Err(cause) => return Some(Err(Problem::io("read", self.file, cause))),
        };
        if read == BLOCK_BYTES {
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
    let (mut record, mut last_start) = (csv::ByteRecord::new(), 0);
    while let Ok(true) = reader.read_byte_record(&mut record) {
        last_start = record.position().map_or(0, |position| position.byte() as usize);
    }
    (last_start > 0).then_some(last_start)
}

fn csv_reader(bytes: &[u8], delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(bytes)
}

pub(super) fn too_long(file: &str, line: usize) -> Problem {
    Problem::error(format!("this row is longer than the limit of {} KiB", LONGEST_LINE >> 10))
        .at(Place::new(file, line, 0))
        .fix("look for a quotation mark that is never closed, and check that the file is a table")
}

pub(super) fn damaged(file: &str, line: usize) -> Problem {
    Problem::error("the text is damaged here, or mixes encodings")
        .at(Place::new(file, line, 0))
        .fix("save the file as UTF-8, UTF-16 or windows-1251")
}

impl Block {
    /// Calls `visit` with the line number and cells of each row that is not blank.
    pub fn each_row(&self, file: &str, delimiter: u8, mut visit: impl FnMut(usize, &[&str])) -> Result<(), Problem> {
        let text = decode_bytewise(&self.bytes).map_err(|line| damaged(file, self.first_line + line - 1))?;
        let mut emit = |line: usize, length: usize, cells: &[&str]| {
            if length > LONGEST_LINE {
                return Err(too_long(file, line));
            }
            let filled = |cell: &&str| cell.starts_with(|c: char| c.is_ascii_graphic()) || !cell.trim().is_empty();
            if cells.iter().any(filled) {
                visit(line, cells);
            }
            Ok(())
        };
        let mut reader = csv_reader(text.as_bytes(), delimiter);
        let mut record = csv::StringRecord::new();
        while reader.read_record(&mut record).map_err(|cause| Problem::io("read", file, cause))? {
            // A record's position is before any blank lines that precede it.
            let (start, line) = record.position().map_or((0, 1), |at| (at.byte() as usize, at.line() as usize));
            let breaks = text.as_bytes()[start..].iter().take_while(|byte| matches!(byte, b'\r' | b'\n'));
            let line = self.first_line + line - 1 + breaks.filter(|byte| **byte == b'\n').count();
            emit(line, record.as_slice().len(), &record.iter().collect::<Vec<_>>())?;
        }
        Ok(())
    }
}
