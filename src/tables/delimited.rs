//! A delimited file: finding its header, and the rows below it.

use std::sync::Arc;

use super::blocks::{Block, Blocks, LONGEST_LINE, too_long};
use super::content::Content;
use super::header::Header;
use super::notation::{DataFormat, Evidence, Notation};
use super::row::trim;
use crate::basics::diagnostic::{Code, Diagnostic, Place};

const DELIMITERS: [u8; 4] = *b",;\t|";

/// The rows below the header.
#[derive(Clone)]
pub(super) struct Delimited {
    file: String,
    pub content: Content,
    offset: u64,
    first_line: usize,
    pub delimiter: u8,
    is_workbook: bool,
}

impl Delimited {
    /// The header is the first row with most of the `expected` headings, or failing any, with most cells.
    pub fn open(
        file: &str,
        (content, is_workbook): (Content, bool),
        expected: &[String],
    ) -> Result<(Header, Self), Diagnostic> {
        let head = content.read(file, 2 * LONGEST_LINE as u64)?;
        let mut offset = 0;
        let mut best = None::<((usize, usize), Header, u64, u8)>;
        for (line, text) in (1..).zip(head.split_inclusive(|byte| *byte == b'\n')).take(100) {
            if text.len() > LONGEST_LINE {
                return Err(too_long(file, line));
            }
            offset += text.len() as u64;
            for delimiter in DELIMITERS {
                let mut written = Vec::new();
                let row = Block { bytes: text.to_vec(), first_line: 1 };
                _ = row.each_row("", delimiter, |_, cells| written = cells.iter().map(str::to_owned).collect());
                let header = Header::new(written, Place::new(file, line, 0));
                let found = expected.iter().filter(|name| header.names.contains(name)).count();
                let score =
                    (found, if found == 0 { header.names.iter().filter(|name| !name.is_empty()).count() } else { 0 });
                if best.as_ref().map_or((0, 0), |(most, ..)| *most) < score {
                    best = Some((score, header, offset, delimiter));
                }
            }
            if best.as_ref().is_some_and(|((found, _), ..)| *found == expected.len() && *found > 0) {
                break;
            }
        }
        let (_, header, offset, delimiter) = best.ok_or_else(|| {
            let fix = format!("the table needs the columns {}", expected.join(", "));
            Diagnostic::error(Code::InvalidTable, "no header row found").at(Place::new(file, 1, 0)).fix(fix)
        })?;
        let first_line = header.place.line + 1;
        Ok((header, Self { file: file.to_owned(), content, offset, first_line, delimiter, is_workbook }))
    }

    /// Leaves out the notes below the table. They begin with the first row after the last well-filled one that follows an
    /// empty line, has another width than the `header`, or has a single cell.
    pub fn cut_off_footer(&mut self, header: &Header) -> Result<(), Diagnostic> {
        let width = header.names.iter().filter(|name| !name.is_empty()).count();
        let mut last_line = header.place.line;
        let mut footer = None;
        for block in self.blocks()?.flatten() {
            // Whatever is unreadable above the footer is reported by the reading proper.
            let _ = block.each_row(&self.file, self.delimiter, |line, cells| {
                let filled = cells.iter().filter(|cell| !trim(cell).is_empty()).count();
                let has_width = cells.len() >= width && filled <= header.names.len();
                if has_width && 2 * filled > width && filled > 1 {
                    footer = None;
                } else if !has_width || filled <= 1 || line > last_line + 1 {
                    footer = footer.or(Some(line));
                }
                last_line = line;
            });
        }
        if let Some(line) = footer {
            let mut bytes = self.content.read(&self.file, u64::MAX)?;
            let end = memchr::memchr_iter(b'\n', &bytes).nth(line - 2).map_or(bytes.len(), |last| last + 1);
            bytes.truncate(end);
            self.content = Content::Memory(Arc::new(bytes));
        }
        Ok(())
    }

    pub fn notation(&self, format: &DataFormat) -> Notation {
        let sample = self.clone();
        let mut notation = Notation::new(format.clone(), self.delimiter == b',', Box::new(move || sample.evidence()));
        notation.trusts_points |= self.is_workbook;
        notation
    }

    pub fn blocks(&self) -> Result<Blocks<'_>, Diagnostic> {
        let source = self.content.open_at(self.offset).map_err(|cause| Diagnostic::io("read", &self.file, cause))?;
        Ok(Blocks::new(&self.file, source, self.content.size(), self.delimiter, self.first_line))
    }

    /// No row has a higher line number.
    pub fn last_line(&self) -> usize {
        let last = self.blocks().into_iter().flatten().flatten().last();
        last.map_or(self.first_line, |block| block.first_line + memchr::memchr_iter(b'\n', &block.bytes).count())
    }

    fn evidence(&self) -> Evidence {
        let mut evidence = Evidence::default();
        for block in self.blocks().into_iter().flatten().flatten() {
            // Whatever is unreadable here is reported by the reading proper.
            let _ = block.each_row(&self.file, self.delimiter, |_, cells| {
                cells.iter().for_each(|cell| evidence.observe(trim(cell), self.is_workbook));
            });
        }
        evidence
    }
}
