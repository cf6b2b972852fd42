//! One sheet of a workbook, as CSV.

use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use chrono::{NaiveTime, TimeDelta};

use super::{LONGEST_SHEET, SheetChoice};
use crate::basics::diagnostic::{Code, Diagnostic, Log, Place};
use crate::basics::text::{counted, quoted, suggest};
use crate::tables::packed::{allowance, too_large, unreadable_workbook};

/// Cells further right than this are not part of any table.
const WIDEST_SHEET: u32 = 1024;

/// The chosen sheet, as CSV with one line for each of its rows.
pub(crate) fn sheet_as_csv(
    file: &str,
    packed: &[u8],
    choice: SheetChoice<'_>,
    log: &Log,
) -> Result<Vec<u8>, Diagnostic> {
    let allowed = allowance(packed.len() as u64);
    if unpacks_beyond(packed, allowed).map_err(|cause| unreadable_workbook(file, cause))? {
        return Err(too_large(file, allowed));
    }
    let unreadable = |cause: calamine::XlsxError| unreadable_workbook(file, cause);
    let mut workbook = Xlsx::new(Cursor::new(packed)).map_err(unreadable)?;
    let sheets = workbook.sheets_metadata();
    let named = sheets.iter().find(|sheet| sheet.name.trim().eq_ignore_ascii_case(choice.name));
    if named.is_none() && choice.is_required {
        let fix = suggest(choice.name, sheets.iter().map(|sheet| sheet.name.as_str()));
        let message = format!("this workbook has no sheet {}", quoted(choice.name));
        return Err(Diagnostic::error(Code::InvalidTable, message).at(Place::new(file, 0, 0)).fix(fix));
    }
    let shown = sheets.iter().find(|sheet| {
        choice.takes_hidden || sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet
    });
    let name =
        &named.or(shown).or(sheets.first()).ok_or_else(|| unreadable_workbook(file, "it has no sheet"))?.name.clone();
    let mut unsaved = Vec::new();

    let mut cells = Vec::new();
    let mut size = 0;
    let mut reader = workbook.worksheet_cells_reader(name).map_err(unreadable)?;
    while let Some(cell) = reader.next_cell_with_formula().map_err(unreadable)? {
        let (row, column) = cell.pos;
        let text = cell_text(&cell.value);
        // A result of empty text is saved as such.
        unsaved.extend((cell.formula.is_some() && cell.value == DataRef::Empty).then_some(cell.pos));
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
    if let Some((row, column)) = unsaved.first() {
        let message = format!(
            "this formula has no saved result, so it is read as an empty cell ({} like it)",
            counted(unsaved.len(), "cell")
        );
        let place = Place::new(file, *row as usize + 1, *column as usize + 1);
        log.add(
            Diagnostic::warning(Code::SuspectData, message)
                .at(place)
                .fix("open the workbook in a spreadsheet, and save it again"),
        );
    }
    cells.sort_by_key(|(row, column, _)| (*row, *column));
    cells.dedup_by_key(|(row, column, _)| (*row, *column));
    let width = cells.iter().map(|(_, column, _)| *column).max().unwrap_or(0);
    let mut csv = Vec::new();
    let mut line = 0;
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
    let mut archive = zip::ZipArchive::new(Cursor::new(packed))?;
    let mut size = 0;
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
