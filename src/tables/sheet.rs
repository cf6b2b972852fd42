//! Rows of results, written as an aligned table, CSV, JSON, Parquet or a workbook.

use std::borrow::Cow;
use std::io::{self, Write};

use rust_decimal::Decimal;
use serde_json::Value as Json;

use super::digits::{push_decimal, push_moment};
use super::{parquet, workbook};
use crate::basics::date::{Date, Moment};
use crate::basics::number::{Fixed, from_float, round};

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

#[derive(Clone, Debug, Default)]
pub(crate) enum Cell<'a> {
    #[default]
    Empty,
    Text(Cow<'a, str>),
    Number(Decimal),
    Flag(bool),
    Time(Moment),
    List(Vec<String>),
}

impl<'a> From<&'a str> for Cell<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text.into())
    }
}

macro_rules! cell_from {
    ($($source:ty => $convert:expr),* $(,)?) => {$(
        impl From<$source> for Cell<'_> {
            fn from(source: $source) -> Self {
                $convert(source)
            }
        }
    )*};
}

cell_from! {
    String => |text: String| Self::Text(text.into()),
    Decimal => Self::Number,
    Fixed => |number: Fixed| Self::Number(number.decimal()),
    u32 => |count: u32| Self::Number(count.into()),
    usize => |count: usize| Self::Number(count.into()),
    bool => Self::Flag,
    Moment => Self::Time,
    Date => |date| Self::Time(Moment::Day(date)),
}

impl<T: Into<Self>> From<Option<T>> for Cell<'_> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

impl Cell<'_> {
    /// Empty if `value` is not a finite number.
    pub fn float(value: f64, decimals: u32) -> Self {
        from_float(value).map(|value| round(value, decimals)).into()
    }

    /// With all the digits needed to read `value` back.
    pub fn exact(value: f64) -> Self {
        value.to_string().parse::<Decimal>().ok().into()
    }

    pub fn into_owned(self) -> Cell<'static> {
        match self {
            Self::Empty => Cell::Empty,
            Self::Text(text) => Cell::Text(text.into_owned().into()),
            Self::Number(number) => Cell::Number(number),
            Self::Flag(flag) => Cell::Flag(flag),
            Self::Time(time) => Cell::Time(time),
            Self::List(items) => Cell::List(items),
        }
    }

    #[inline]
    fn push_plain(&self, out: &mut Vec<u8>) {
        match self {
            Self::Empty => {}
            Self::Text(text) => out.extend_from_slice(text.as_bytes()),
            Self::Number(number) => push_decimal(*number, out),
            Self::Flag(flag) => out.extend_from_slice(if *flag { b"true" } else { b"false" }),
            Self::Time(time) => push_moment(*time, out),
            Self::List(items) => out.extend_from_slice(items.join(", ").as_bytes()),
        }
    }

    pub fn plain(&self) -> String {
        let mut bytes = Vec::new();
        self.push_plain(&mut bytes);
        String::from_utf8(bytes).unwrap_or_default()
    }

    #[inline]
    pub fn push_csv(&self, out: &mut Vec<u8>) {
        let text = match self {
            Self::Text(text) => text,
            Self::List(_) => return Cell::from(self.plain()).push_csv(out),
            _ => return self.push_plain(out),
        };
        // A spreadsheet would run such text as a formula; the apostrophe keeps it text.
        let is_formula = text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r']);
        let guard = if is_formula { "'" } else { "" };
        if is_formula || text.bytes().any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r' | b';' | b'\t')) {
            out.extend_from_slice(format!("\"{guard}{}\"", text.replace('"', "\"\"")).as_bytes());
        } else {
            self.push_plain(out);
        }
    }

    fn push_json(&self, out: &mut Vec<u8>) {
        match self {
            Self::Empty => out.extend_from_slice(b"null"),
            Self::Number(_) | Self::Flag(_) => self.push_plain(out),
            Self::Text(_) | Self::Time(_) | Self::List(_) => out.extend(self.json().to_string().bytes()),
        }
    }

    pub fn json(&self) -> Json {
        match self {
            Self::Empty => Json::Null,
            Self::Number(_) | Self::Flag(_) => self.plain().parse().unwrap_or_default(),
            Self::Text(_) | Self::Time(_) => self.plain().into(),
            Self::List(items) => items.as_slice().into(),
        }
    }
}

pub(crate) fn push_csv_row(cells: &[Cell<'_>], out: &mut Vec<u8>) {
    for (at, cell) in cells.iter().enumerate() {
        out.extend((at > 0).then_some(b','));
        cell.push_csv(out);
    }
    out.push(b'\n');
}

pub(crate) fn push_json_row(columns: &[&str], cells: &[Cell<'_>], out: &mut Vec<u8>) {
    for (at, (column, cell)) in columns.iter().zip(cells).enumerate() {
        [if at == 0 { "{\"" } else { ",\"" }, column, "\":"]
            .iter()
            .for_each(|part| out.extend_from_slice(part.as_bytes()));
        cell.push_json(out);
    }
    out.push(b'}');
}

/// A small table, held whole.
#[derive(Clone, Debug, Default)]
pub(crate) struct Grid {
    pub columns: Vec<&'static str>,
    pub rows: Vec<Vec<Cell<'static>>>,
}

impl Grid {
    pub fn new(columns: &[&'static str], rows: impl IntoIterator<Item = Vec<Cell<'static>>>) -> Self {
        Self { columns: columns.to_vec(), rows: rows.into_iter().collect() }
    }

    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        Sheet::write(format, &self.columns, &self.rows, out)
    }

    pub fn json(&self) -> Json {
        let object = |row: &Vec<Cell<'_>>| {
            Json::Object(self.columns.iter().zip(row).map(|(key, cell)| ((*key).to_owned(), cell.json())).collect())
        };
        self.rows.iter().map(object).collect()
    }
}

/// Takes rows one at a time. CSV and JSON go out as they come; the others wait to know their widths or types.
pub(crate) struct Sheet<'w> {
    format: Format,
    columns: &'w [&'w str],
    out: &'w mut dyn Write,
    buffer: Vec<u8>,
    rows: usize,
    table: Vec<Vec<String>>,
    numeric: Vec<bool>,
    by_column: Vec<Vec<Cell<'static>>>,
}

impl<'w> Sheet<'w> {
    pub fn new(format: Format, columns: &'w [&'w str], out: &'w mut dyn Write) -> Self {
        let buffer = match format {
            Format::Csv => (columns.join(",") + "\n").into_bytes(),
            Format::Json => b"[".to_vec(),
            Format::Table | Format::Parquet | Format::Xlsx => Vec::new(),
        };
        Self {
            format,
            columns,
            out,
            buffer,
            rows: 0,
            table: Vec::new(),
            numeric: vec![false; columns.len()],
            by_column: vec![Vec::new(); columns.len()],
        }
    }

    pub fn write<'c, Row: AsRef<[Cell<'c>]>>(
        format: Format,
        columns: &[&str],
        rows: impl IntoIterator<Item = Row>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let mut sheet = Sheet::new(format, columns, out);
        rows.into_iter().try_for_each(|row| sheet.row(row.as_ref()))?;
        sheet.finish()
    }

    pub fn row(&mut self, cells: &[Cell<'_>]) -> io::Result<()> {
        match self.format {
            Format::Csv => push_csv_row(cells, &mut self.buffer),
            Format::Xlsx if self.rows + 1 >= workbook::LONGEST_SHEET as usize => {
                return Err(io::Error::other(
                    "it has more rows than a sheet holds; write CSV or Parquet, or a shorter period",
                ));
            }
            Format::Parquet | Format::Xlsx => {
                self.by_column.iter_mut().zip(cells).for_each(|(column, cell)| column.push(cell.clone().into_owned()))
            }
            Format::Json => {
                self.buffer.extend_from_slice(if self.rows == 0 { b"\n" } else { b",\n" });
                push_json_row(self.columns, cells, &mut self.buffer);
            }
            Format::Table => {
                self.numeric
                    .iter_mut()
                    .zip(cells)
                    .for_each(|(numeric, cell)| *numeric |= matches!(cell, Cell::Number(_)));
                self.table.push(cells.iter().map(|cell| cell.plain().replace(char::is_control, " ")).collect());
            }
        }
        self.rows += 1;
        if self.buffer.len() > 1 << 16 {
            self.out.write_all(&self.buffer)?;
            self.buffer.clear();
        }
        Ok(())
    }

    pub fn finish(self) -> io::Result<()> {
        self.out.write_all(&self.buffer)?;
        match self.format {
            Format::Csv => Ok(()),
            Format::Parquet => parquet::write(self.columns, &self.by_column, self.out),
            Format::Xlsx => workbook::write(self.columns, &self.by_column, self.out),
            Format::Json => self.out.write_all(b"\n]\n"),
            Format::Table => {
                let width = |at: usize| self.table.iter().map(|row| row[at].chars().count()).max();
                let shown = (0..self.columns.len()).filter(|at| width(*at) != Some(0));
                let shown: Vec<_> = shown.map(|at| (at, width(at).unwrap_or(0).max(self.columns[at].len()))).collect();
                let header: Vec<String> = self.columns.iter().map(|column| (*column).to_owned()).collect();
                for row in std::iter::once(&header).chain(&self.table) {
                    let padded = shown.iter().map(|&(at, width)| {
                        let padding = " ".repeat(width - row[at].chars().count());
                        if self.numeric[at] { format!("{padding}{}", row[at]) } else { format!("{}{padding}", row[at]) }
                    });
                    writeln!(self.out, "{}", padded.collect::<Vec<_>>().join("  ").trim_end())?;
                }
                Ok(())
            }
        }
    }
}
