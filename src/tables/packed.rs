//! Compressed files and workbooks, unpacked to text in memory.

use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, Xlsx};
use chrono::{NaiveTime, TimeDelta};

use crate::basics::diagnostic::{Code, Diagnostic, Place};

/// A file may unpack to this many times its size, or to `ALWAYS_ALLOWED`. Tables come to about ten times.
const LARGEST_RATIO: u64 = 100;
const ALWAYS_ALLOWED: u64 = 64 << 20;
/// Cells further right than this are not part of any table.
const WIDEST_SHEET: u32 = 1024;
const LONGEST_SHEET: u32 = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Packing {
    Gzip,
    Workbook,
    /// The binary format of Excel 2003, which is also the wrapping of any workbook with a password.
    OldWorkbook,
}

impl Packing {
    pub fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            [b'P', b'K', 3, 4, ..] => Some(Self::Workbook),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Some(Self::OldWorkbook),
            _ => None,
        }
    }
}

fn allowance(packed: &[u8]) -> u64 {
    ALWAYS_ALLOWED.max(packed.len() as u64 * LARGEST_RATIO)
}

fn too_large(file: &str, allowed: u64) -> Diagnostic {
    Diagnostic::error(Code::LimitExceeded, format!("this file unpacks to more than the limit of {} MiB", allowed >> 20))
        .at(Place::new(file, 0, 0))
        .fix("if it is a table, unpack it yourself or save it as CSV")
}

pub(crate) fn gunzip(file: &str, packed: &[u8]) -> Result<Vec<u8>, Diagnostic> {
    let (mut bytes, allowed) = (Vec::new(), allowance(packed));
    flate2::bufread::MultiGzDecoder::new(packed).take(allowed + 1).read_to_end(&mut bytes).map_err(|cause| {
        Diagnostic::error(Code::InvalidTable, format!("this gzip file is damaged or cut off: {cause}"))
            .at(Place::new(file, 0, 0))
            .fix("get the file again")
    })?;
    if bytes.len() as u64 > allowed { Err(too_large(file, allowed)) } else { Ok(bytes) }
}

pub(super) fn unreadable_workbook(file: &str, cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(Code::InvalidTable, format!("this cannot be read as an .xlsx workbook: {cause}"))
        .at(Place::new(file, 0, 0))
        .fix("save it as .xlsx without a password, or as CSV")
}

/// The sheet named `table`, or else the first, as CSV with one line for each of its rows.
pub(super) fn sheet_as_csv(file: &str, packed: &[u8], table: &str) -> Result<Vec<u8>, Diagnostic> {
    let allowed = allowance(packed);
    if unpacks_beyond(packed, allowed).map_err(|cause| unreadable_workbook(file, cause))? {
        return Err(too_large(file, allowed));
    }
    let unreadable = |cause: calamine::XlsxError| unreadable_workbook(file, cause);
    let mut workbook = Xlsx::new(Cursor::new(packed)).map_err(unreadable)?;
    let names = workbook.sheet_names();
    let name = names.iter().find(|name| name.trim().eq_ignore_ascii_case(table)).or(names.first());
    let name = name.ok_or_else(|| unreadable_workbook(file, "it has no sheet"))?;

    let (mut cells, mut size) = (Vec::new(), 0);
    let mut reader = workbook.worksheet_cells_reader(name).map_err(unreadable)?;
    while let Some(cell) = reader.next_cell().map_err(unreadable)? {
        let ((row, column), text) = (cell.get_position(), cell_text(cell.get_value()));
        // One shared string can fill any number of cells.
        size += text.len() as u64;
        if size > allowed {
            return Err(too_large(file, allowed));
        } else if !text.is_empty() && (column >= WIDEST_SHEET || row >= LONGEST_SHEET) {
            return Err(unreadable_workbook(
                file,
                format!("it has a cell beyond column {WIDEST_SHEET} or the last row"),
            ));
        }
        cells.extend((!text.is_empty()).then_some((row, column, text)));
    }
    cells.sort_by_key(|(row, column, _)| (*row, *column));
    cells.dedup_by_key(|(row, column, _)| (*row, *column));
    let width = cells.iter().map(|(_, column, _)| *column).max().unwrap_or(0);
    let (mut csv, mut line) = (Vec::new(), 0);
    for row in cells.chunk_by(|a, b| a.0 == b.0) {
        csv.resize(csv.len() + (row[0].0 - line) as usize, b'\n');
        let mut at = 0;
        for (_, column, text) in row {
            csv.resize(csv.len() + (column - at) as usize, b',');
            csv.extend_from_slice(text.as_bytes());
            at = *column;
        }
        csv.resize(csv.len() + (width - at) as usize, b',');
        line = row[0].0;
        if csv.len() as u64 > allowed {
            return Err(too_large(file, allowed));
        }
    }
    Ok(csv)
}

/// Unpacks every part, since the sizes that an archive states may be false.
fn unpacks_beyond(packed: &[u8], allowed: u64) -> io::Result<bool> {
    let (mut archive, mut size) = (zip::ZipArchive::new(Cursor::new(packed))?, 0);
    for at in 0..archive.len() {
        size += io::copy(&mut archive.by_index(at)?.take(allowed + 1 - size), &mut io::sink())?;
        if size > allowed {
            return Ok(true);
        }
    }
    Ok(false)
}

fn cell_text(value: &DataRef<'_>) -> String {
    let quoted = |text: &str| match text.contains([',', '"', '\n', '\r']) {
        true => format!("\"{}\"", text.replace('"', "\"\"").replace(['\n', '\r'], " ")),
        false => text.to_owned(),
    };
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        // A spreadsheet shows 15 digits; the rest is the noise of binary fractions.
        DataRef::Float(number) => format!("{number:.14e}").parse::<f64>().unwrap_or(*number).to_string(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::SharedString(text) => quoted(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => quoted(text),
        DataRef::Error(error) => error.to_string(),
        DataRef::DateTime(time) if !(1.0..3e6).contains(&time.as_f64()) => time.as_f64().to_string(),
        DataRef::DateTime(time) => match time.as_datetime() {
            Some(time) if time.time() - NaiveTime::MIN < TimeDelta::milliseconds(1) => time.date().to_string(),
            Some(time) => time.to_string(),
            None => time.as_f64().to_string(),
        },
    }
}
