//! A delimited file: finding its header, and reading its rows on all cores.

use std::io::Read;

use rayon::prelude::*;

use super::blocks::{Block, Blocks, LONGEST_LINE, too_long};
use super::cells::Cells;
use super::folder::Content;
use super::notation::{DataFormat, Evidence, Notation};
use super::row::{Heading, Row, trim};
use crate::basics::diagnostic::{Code, Diagnostic, Error, Log, Place, Result};
use crate::basics::progress::bar;
use crate::basics::text::{nearest, quoted, slip_of};

/// More errors than this in one table are counted rather than shown.
const MOST_ERRORS: usize = 50;
const DELIMITERS: [u8; 4] = *b",;\t|";

/// The columns that a table has.
#[derive(Debug)]
pub(crate) struct Layout {
    pub name: &'static str,
    pub required: &'static [&'static str],
    pub optional: &'static [&'static str],
}

impl Layout {
    pub fn columns(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.required.iter().chain(self.optional).copied()
    }
}

pub(crate) struct Table {
    pub heading: Heading,
    body: Body,
}

/// The rows below the header.
#[derive(Clone)]
struct Body {
    file: String,
    content: Content,
    offset: u64,
    first_line: usize,
    delimiter: u8,
    is_workbook: bool,
}

impl Body {
    fn blocks(&self) -> Result<Blocks<'_>, Diagnostic> {
        let source = self.content.open_at(self.offset).map_err(|cause| Diagnostic::io("read", &self.file, cause))?;
        Ok(Blocks::new(&self.file, source, self.content.size(), self.delimiter, self.first_line))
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

fn column_names(line: &[u8], delimiter: u8) -> Vec<String> {
    let mut names = Vec::new();
    let _ = Block { bytes: line.to_vec(), first_line: 1 }.each_row("", delimiter, |_, cells| {
        let words = |cell: &str| trim(cell).trim_matches('"').split_whitespace().collect::<Vec<_>>().join("_");
        names = cells.iter().map(|cell| words(cell).replace('-', "_").to_lowercase()).collect();
    });
    names
}

impl Table {
    /// Finds the header of `layout` below any title rows.
    pub(super) fn open(
        file: String,
        content: Content,
        layout: &Layout,
        format: &DataFormat,
        log: &Log,
    ) -> Result<Self> {
        let (content, is_workbook) = content.into_plain(&file, layout.name)?;
        let mut head = Vec::new();
        let read = content.open_at(0).and_then(|source| source.take(2 * LONGEST_LINE as u64).read_to_end(&mut head));
        read.map_err(|cause| Diagnostic::io("read", &file, cause))?;

        let mut offset = 0;
        let mut best: Option<(usize, Vec<String>, usize, u64, u8)> = None;
        for (line, text) in (1..).zip(head.split_inclusive(|byte| *byte == b'\n')).take(100) {
            if text.len() > LONGEST_LINE {
                return Err(too_long(&file, line).into());
            }
            offset += text.len() as u64;
            for delimiter in DELIMITERS {
                let names = column_names(text, delimiter);
                let found = layout.required.iter().filter(|name| names.iter().any(|known| known == *name)).count();
                if best.as_ref().map_or(0, |(most, ..)| *most) < found {
                    best = Some((found, names, line, offset, delimiter));
                }
            }
            if best.as_ref().is_some_and(|(found, ..)| *found == layout.required.len()) {
                break;
            }
        }
        let expected = format!("the {} table needs the columns {}", layout.name, layout.required.join(", "));
        let Some((_, names, line, offset, delimiter)) = best else {
            return Err(Diagnostic::error(Code::InvalidTable, "no header row found")
                .at(Place::new(&file, 1, 0))
                .fix(expected)
                .into());
        };
        check_header(&names, layout, &Place::new(&file, line, 0), &expected, log)?;

        let body = Body { file: file.clone(), content, offset, first_line: line + 1, delimiter, is_workbook };
        let sample = body.clone();
        let mut notation = Notation::new(format.clone(), delimiter == b',', Box::new(move || sample.evidence()));
        notation.trusts_points |= is_workbook;
        Ok(Self { heading: Heading { file, names, notation }, body })
    }

    pub fn has(&self, column: &str) -> bool {
        self.heading.column(column).position.is_some()
    }

    pub fn place(&self, line: usize, column: &str) -> Place {
        Row { heading: &self.heading, cells: Cells::NONE, line }.place(column)
    }

    /// Folds each block of rows into a state of its own, and returns the finished states in file order.
    /// A row that fails is left out and noted in `log`.
    pub fn fold<S: Default, T: Send>(
        &self,
        log: &Log,
        add: impl Fn(&mut S, &Row<'_>) -> Result<(), Diagnostic> + Sync,
        finish: impl Fn(S) -> T + Sync,
    ) -> Vec<T> {
        let Some(blocks) = log.keep(self.body.blocks()) else { return Vec::new() };
        let bar = bar(&format!("reading {}", self.heading.file), self.body.content.size() as usize);
        let parse = |(order, block): (usize, Result<Block, Diagnostic>)| {
            let (mut state, mut diagnostics, mut failed) = (S::default(), Vec::new(), 0);
            let outcome = block.and_then(|block| {
                bar.inc(block.bytes.len() as u64);
                block.each_row(&self.heading.file, self.body.delimiter, |line, cells| {
                    let row = Row { heading: &self.heading, cells, line };
                    if let Err(diagnostic) = check_width(&row).and_then(|()| add(&mut state, &row)) {
                        failed += 1;
                        diagnostics.extend((failed <= MOST_ERRORS).then_some(diagnostic));
                    }
                })
            });
            log.keep(outcome);
            (order, finish(state), diagnostics, failed)
        };
        let mut parts: Vec<_> = blocks.enumerate().par_bridge().map(parse).collect();
        parts.sort_unstable_by_key(|(order, ..)| *order);

        let failed: usize = parts.iter().map(|(.., failed)| failed).sum();
        parts.iter_mut().flat_map(|part| part.2.drain(..)).take(MOST_ERRORS).for_each(|diagnostic| log.add(diagnostic));
        if failed > MOST_ERRORS {
            let more = format!("{} more rows have errors", failed - MOST_ERRORS);
            log.add(Diagnostic::error(Code::InvalidTable, more).at(Place::new(&self.heading.file, 0, 0)));
        }
        parts.into_iter().map(|(_, state, ..)| state).collect()
    }

    /// Each row as `parse` reads it, with its line, in file order.
    pub fn rows<T: Send>(
        &self,
        log: &Log,
        parse: impl Fn(&Row<'_>) -> Result<T, Diagnostic> + Sync,
    ) -> Vec<(T, usize)> {
        let add = |rows: &mut Vec<_>, row: &Row<'_>| parse(row).map(|parsed| rows.push((parsed, row.line)));
        self.fold(log, add, |rows| rows).into_iter().flatten().collect()
    }

    /// The rows in order of `key`. A repeated row counts once; different rows with one key are an error.
    pub fn unique_rows<T: Send + PartialEq, K: Ord>(
        &self,
        log: &Log,
        parse: impl Fn(&Row<'_>) -> Result<T, Diagnostic> + Sync,
        key: impl Fn(&T) -> K,
        key_columns: &[&str],
    ) -> Vec<(T, usize)> {
        let mut rows = self.rows(log, parse);
        rows.sort_by_key(|(row, _)| key(row));
        let mut conflicts = 0;
        rows.dedup_by(|(row, line), (first, first_line)| {
            let repeated = key(row) == key(first);
            if repeated && row != first && conflicts < MOST_ERRORS {
                conflicts += 1;
                log.add(self.conflict(*line, *first_line, key_columns));
            }
            repeated
        });
        rows
    }

    pub fn conflict(&self, line: usize, first_line: usize, key_columns: &[&str]) -> Diagnostic {
        let key: Vec<&str> = key_columns.iter().copied().filter(|column| self.has(column)).collect();
        Diagnostic::error(
            Code::ConflictingRows,
            format!("this row conflicts with line {first_line}: a duplicate {}, other values", key.join(", ")),
        )
        .at(self.place(line, key.first().unwrap_or(&"")))
        .fix("keep the row that is right and remove the other")
    }
}

fn check_header(names: &[String], layout: &Layout, place: &Place, expected: &str, log: &Log) -> Result<()> {
    let at = |position: usize| Place { column: position + 1, ..place.clone() };
    let absent = |name: &&str| !names.iter().any(|known| known == name);
    let unknown = || names.iter().map(String::as_str).filter(|name| layout.columns().all(|known| known != *name));
    let mut diagnostics = Vec::new();
    for name in layout.required.iter().copied().filter(absent) {
        let fix = nearest(name, unknown()).map_or(expected.to_owned(), |near| format!("rename `{near}` to `{name}`"));
        diagnostics.push(
            Diagnostic::error(Code::InvalidTable, format!("the header has no column `{name}`"))
                .at(place.clone())
                .fix(fix),
        );
    }
    for (position, name) in names.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
        if names[..position].contains(name) {
            let message = format!("the header has the column {} twice", quoted(name));
            diagnostics.push(
                Diagnostic::error(Code::InvalidTable, message).at(at(position)).fix("remove or rename one of them"),
            );
            break;
        }
        let meant = slip_of(name, layout.optional.iter().copied().filter(absent));
        if let Some(meant) = meant.filter(|_| layout.columns().all(|known| known != name)) {
            let message = format!("column {} is not one that the engine reads", quoted(name));
            log.add(
                Diagnostic::warning(Code::InvalidTable, message)
                    .at(at(position))
                    .fix(format!("did you mean `{meant}`?")),
            );
        }
    }
    Error::unless_empty(diagnostics)
}

/// A short row may be a cut-off file and a long one an unquoted decimal comma; either would misread silently.
#[inline(always)]
fn check_width(row: &Row<'_>) -> Result<(), Diagnostic> {
    if row.cells.len() == row.heading.names.len() { Ok(()) } else { check_other_width(row) }
}

fn check_other_width(row: &Row<'_>) -> Result<(), Diagnostic> {
    let (names, cells) = (&row.heading.names, row.cells);
    let fix = if cells.len() < names.len() && names[cells.len()..].iter().any(|name| !name.is_empty()) {
        "give every column a cell, even an empty one, and check that the file is not cut off"
    } else if cells.iter().skip(names.len()).any(|cell| !trim(cell).is_empty()) {
        "put quotation marks around a cell that contains the delimiter"
    } else {
        return Ok(());
    };
    Err(Diagnostic::error(
        Code::InvalidTable,
        format!("this row has {} cells, but the header has {}", cells.len(), names.len()),
    )
    .at(Place::new(&row.heading.file, row.line, cells.len().min(names.len() + 1)))
    .fix(fix))
}
