//! Rows of results as a workbook.

use std::io::{self, Write};

use chrono::Datelike;
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, XlsxError};

use crate::basics::number::to_float;
use crate::tables::{Cell, Table};

///  Text is stored as text, so it never runs as a formula, and so is a
/// time of day, whose offset a spreadsheet cannot hold.
pub(crate) fn write(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    let build = || -> Result<Vec<u8>, XlsxError> {
        let mut workbook = Workbook::new();
        let sheet = workbook.add_worksheet();
        let bold = Format::new().set_bold();
        let day = Format::new().set_num_format("yyyy-mm-dd");
        let places = |count: usize| Format::new().set_num_format(format!("{:.count$}", 0.0));
        let numbers: Vec<Format> = (0..=28).map(places).collect();
        for (at, (name, column)) in (0..).zip(table.columns()) {
            sheet.write_string_with_format(0, at, name, &bold)?;
            let widest =
                column.cells().take(1000).map(|cell| cell.plain().chars().count()).fold(name.len(), usize::max);
            sheet.set_column_width(at, widest.min(80) as f64 + 2.0)?;
            for (row, cell) in (1..).zip(column.cells()) {
                match &cell {
                    Cell::Empty => continue,
                    Cell::Number(number) => {
                        sheet.write_number_with_format(row, at, to_float(*number), &numbers[number.scale() as usize])?
                    }
                    Cell::Flag(flag) => sheet.write_boolean(row, at, *flag)?,
                    Cell::Date(date) => {
                        let date = ExcelDateTime::from_ymd(date.year() as u16, date.month() as u8, date.day() as u8)?;
                        sheet.write_datetime_with_format(row, at, date, &day)?
                    }
                    _ => sheet.write_string(row, at, cell.plain())?,
                };
            }
        }
        sheet.set_freeze_panes(1, 0)?;
        workbook.save_to_buffer()
    };
    out.write_all(&build().map_err(io::Error::other)?)
}
