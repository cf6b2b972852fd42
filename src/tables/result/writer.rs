//! A table written as aligned text, CSV, JSON, Parquet or a workbook.

use std::io::{self, Write};

use super::{Cell, Table, push_csv_row};
use crate::tables::{parquet, workbook};

/// How rows are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Aligned columns, for reading
    Table,
    /// With a header row
    Csv,
    /// An object for each row
    Json,
    /// With typed dates and decimals
    Parquet,
    /// An Excel workbook
    Xlsx,
}

pub(super) fn write(table: &Table, format: Format, out: &mut dyn Write) -> io::Result<()> {
    match format {
        Format::Csv | Format::Json => {
            let mut text = format.opening(table);
            format.push_rows(table, true, &mut text);
            out.write_all(&text)?;
            out.write_all(format.closing())
        }
        Format::Parquet => parquet::write(table, out),
        Format::Xlsx => Format::Xlsx.check_length(table).and_then(|()| workbook::write(table, out)),
        Format::Table => aligned(table, out),
    }
}

impl Format {
    /// Whether rows can go out as they come. The other formats must first know their columns' widths or types.
    pub(super) fn is_streamed(self) -> bool {
        matches!(self, Self::Csv | Self::Json)
    }

    pub(super) fn check_length(self, table: &Table) -> io::Result<()> {
        if self == Self::Xlsx && table.len() >= workbook::LONGEST_SHEET as usize {
            return Err(io::Error::other(
                "it has more rows than a sheet holds; write CSV or Parquet, or a shorter period",
            ));
        }
        Ok(())
    }

    /// For a streamed format, as are the next two.
    pub(super) fn opening(self, table: &Table) -> Vec<u8> {
        let mut text = Vec::new();
        match self {
            Self::Json => text.push(b'['),
            _ => push_csv_row(table.columns().map(|(name, _)| Cell::from(name)), &mut text),
        }
        text
    }

    pub(super) fn push_rows(self, table: &Table, is_first: bool, text: &mut Vec<u8>) {
        if self != Self::Json {
            return (0..table.len()).for_each(|row| push_csv_row(table.row(row), text));
        }
        let keys = table.json_keys();
        for row in 0..table.len() {
            text.extend_from_slice(if is_first && row == 0 { b"\n" } else { b",\n" });
            table.push_json_row(&keys, row, text);
        }
    }

    pub(super) fn closing(self) -> &'static [u8] {
        if self == Self::Json { b"\n]\n" } else { b"" }
    }
}

impl Table {
    /// One object a line.
    pub(crate) fn push_json_lines(&self, text: &mut Vec<u8>) {
        let keys = self.json_keys();
        for row in 0..self.len() {
            self.push_json_row(&keys, row, text);
            text.push(b'\n');
        }
    }

    fn json_keys(&self) -> Vec<String> {
        self.columns().map(|(name, _)| format!("{}:", serde_json::Value::from(name))).collect()
    }

    fn push_json_row(&self, keys: &[String], row: usize, text: &mut Vec<u8>) {
        text.push(b'{');
        for (at, (key, cell)) in keys.iter().zip(self.row(row)).enumerate() {
            text.extend((at > 0).then_some(b','));
            text.extend_from_slice(key.as_bytes());
            cell.push_json(text);
        }
        text.push(b'}');
    }
}

/// Columns without any value are left out, unless there are no rows.
fn aligned(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    let mut lines = vec![String::new(); table.len() + 1];
    for (name, column) in table.columns() {
        let texts: Vec<String> = column.cells().map(|cell| cell.plain().replace(char::is_control, " ")).collect();
        let widest = texts.iter().map(|text| text.chars().count()).max();
        if widest == Some(0) {
            continue;
        }
        let width = widest.unwrap_or(0).max(name.chars().count());
        let is_numeric = column.cells().any(|cell| matches!(cell, Cell::Number(_)));
        for (line, text) in lines.iter_mut().zip([name].into_iter().chain(texts.iter().map(String::as_str))) {
            let padding = " ".repeat(width - text.chars().count());
            line.extend(if is_numeric { [&padding, text, "  "] } else { [text, &padding, "  "] });
        }
    }
    lines.iter().try_for_each(|line| writeln!(out, "{}", line.trim_end()))
}
