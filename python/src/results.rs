//! Tables, documents and diagnostics on their way to Python. They are made without the GIL.

use std::sync::Arc;

use arrow_array::builder::{ListBuilder, StringBuilder};
use arrow_array::{
    ArrayRef, BooleanArray, Date32Array, Decimal128Array, Int64Array, RecordBatch, StringArray,
    TimestampMicrosecondArray,
};
use pyo3::prelude::*;
use pyo3::types::PyList;
use rulebook::{Cell, Column, Diagnostic, Error, Severity, Style, bindings};
use rust_decimal::Decimal;

use crate::frame::Frame;

/// The most that Arrow's decimals of 128 bits hold.
const DIGITS: u8 = 38;

pub struct Diagnostics(pub Vec<Diagnostic>);

impl<'py> IntoPyObject<'py> for Diagnostics {
    type Target = PyList;
    type Output = Bound<'py, PyList>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let class = py.import("rulebook._diagnostics")?.getattr("Diagnostic")?;
        let convert = |own: &Diagnostic| {
            let severity = match own.severity() {
                Severity::Warning => "warning",
                Severity::MissingData => "missing_data",
                _ => "error",
            };
            let (line, column) = own.span().map(|span| (span.line, span.column)).unzip();
            let code = own.code().as_str();
            let text = own.to_string();
            class.call1((code, severity, own.message(), own.help(), own.subject(), own.file(), line, column, text))
        };
        PyList::new(py, self.0.iter().map(convert).collect::<PyResult<Vec<_>>>()?)
    }
}

/// The arguments of `rulebook.Table`: its rows, its facts as one row, and its warnings.
#[derive(IntoPyObject)]
pub struct Table(Frame, Option<Frame>, Diagnostics);

impl Table {
    /// `warnings` come before the table's own.
    pub fn new(table: &rulebook::Table, mut warnings: Vec<Diagnostic>) -> Result<Self, Error> {
        warnings.extend_from_slice(table.warnings());
        let rows = table.columns().map(|(name, column)| (name, array_of(column)));
        let facts: Vec<_> = table.facts().map(|(name, cell)| (name, array_of(&column_of(cell)))).collect();
        let facts = (!facts.is_empty()).then(|| frame_of(facts)).transpose()?;
        Ok(Self(frame_of(rows.collect())?, facts, Diagnostics(warnings)))
    }
}

/// The arguments of `rulebook.Document`: its JSON, text and Markdown, its tables, and its warnings.
#[derive(IntoPyObject)]
pub struct Document(String, String, String, Vec<(&'static str, Table)>, Diagnostics);

impl Document {
    pub fn new(document: &rulebook::Document, mut warnings: Vec<Diagnostic>) -> Result<Self, Error> {
        warnings.extend_from_slice(document.warnings());
        let [json, text, markdown] = [Style::Json, Style::Text, Style::Markdown].map(|style| {
            let mut bytes = Vec::new();
            // Writing to memory cannot fail.
            _ = document.write(style, &mut bytes);
            String::from_utf8_lossy(&bytes).into_owned()
        });
        let tables = bindings::tables_of(document).map(|(key, table)| Ok((key, Table::new(table, Vec::new())?)));
        Ok(Self(json, text, markdown, tables.collect::<Result<_, Error>>()?, Diagnostics(warnings)))
    }
}

fn frame_of(columns: Vec<(&str, ArrayRef)>) -> Result<Frame, Error> {
    let nullable = columns.into_iter().map(|(name, array)| (name, array, true));
    RecordBatch::try_from_iter_with_nullable(nullable).map(Frame::from).map_err(|_| bindings::internal_fault())
}

fn column_of(cell: &Cell<'static>) -> Column {
    match cell {
        Cell::Number(number) => Column::Decimal(vec![Some(*number)]),
        Cell::Flag(flag) => Column::Flag(vec![Some(*flag)]),
        Cell::Date(date) => Column::Date(vec![Some(*date)]),
        _ => Column::Mixed(vec![cell.clone()]),
    }
}

fn array_of(column: &Column) -> ArrayRef {
    let instants = |micros: Vec<Option<i64>>| Arc::new(TimestampMicrosecondArray::from(micros).with_timezone("UTC"));
    match column {
        Column::Text(texts) => Arc::new(StringArray::from_iter(texts.iter().map(Option::as_deref))),
        Column::Decimal(numbers) => Arc::new(decimals(numbers)),
        Column::Integer(counts) => Arc::new(Int64Array::from_iter(counts)),
        Column::Flag(flags) => Arc::new(BooleanArray::from_iter(flags)),
        Column::Date(dates) => {
            Arc::new(Date32Array::from_iter(dates.iter().map(|date| date.map(|date| date.to_epoch_days()))))
        }
        Column::Time(times) => instants(times.iter().map(|time| time.map(|time| time.timestamp_micros())).collect()),
        Column::Timestamp(times) => {
            instants(times.iter().map(|time| time.map(|time| time.timestamp_micros())).collect())
        }
        Column::Mixed(cells) => mixed(cells),
        // The other types are only for data that go in.
        _ => Arc::new(StringArray::new_null(0)),
    }
}

/// With the most places that any of them has, as far as the largest leaves room for those.
fn decimals(numbers: &[Option<Decimal>]) -> Decimal128Array {
    let whole_digits = |number: &Decimal| {
        number.mantissa().unsigned_abs().checked_ilog10().map_or(0, |log| (log + 1).saturating_sub(number.scale()))
    };
    let room = u32::from(DIGITS) - 1 - numbers.iter().flatten().map(whole_digits).max().unwrap_or(0);
    let places = numbers.iter().flatten().map(Decimal::scale).max().unwrap_or(0).min(room);
    let digits = |number: Decimal| {
        let number = number.round_dp_with_strategy(places, rust_decimal::RoundingStrategy::MidpointAwayFromZero);
        number.mantissa() * 10_i128.pow(places - number.scale())
    };
    Decimal128Array::from_iter(numbers.iter().map(|number| number.map(digits)))
        .with_data_type(arrow_schema::DataType::Decimal128(DIGITS, places as i8))
}

/// Lists stay lists. Cells of several types become text, as the command prints them.
fn mixed(cells: &[Cell<'static>]) -> ArrayRef {
    if !cells.iter().all(|cell| matches!(cell, Cell::List(_) | Cell::Empty)) {
        let text = |cell: &Cell<'_>| (*cell != Cell::Empty).then(|| cell.to_string());
        return Arc::new(StringArray::from_iter(cells.iter().map(text)));
    }
    let mut lists = ListBuilder::new(StringBuilder::new());
    for cell in cells {
        lists.append_option(if let Cell::List(items) = cell { Some(items.iter().map(Some)) } else { None });
    }
    Arc::new(lists.finish())
}
