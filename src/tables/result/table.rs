//! Named, typed columns, with what the calculation had to say of them.

use std::borrow::Cow;
use std::io::{self, Write};

use serde_json::Value as Json;

use super::writer::{self, Format};
use super::{Cell, Column, ColumnType};
use crate::basics::diagnostic::{Code, Diagnostic, Result};

/// The columns of a kind of result.
pub(crate) type Schema = [(&'static str, ColumnType)];

/// Named columns of equal length. Every result with rows is one, and data can be given as one too.
///
/// ```
/// use rulebook::{Cell, Column, Table};
///
/// let table = Table::new([("id", Column::Text(vec![Some("B1".into())])), ("price", Column::Float(vec![Some(99.5)]))])?;
/// assert_eq!(table.get(0, "price"), Some(Cell::Number("99.5".parse()?)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    names: Vec<Cow<'static, str>>,
    columns: Vec<Column>,
    facts: Vec<(&'static str, Cell<'static>)>,
    warnings: Vec<Diagnostic>,
}

impl Table {
    /// A table of these columns, each with its name.
    ///
    /// # Errors
    /// If they differ in length.
    pub fn new(columns: impl IntoIterator<Item = (impl Into<String>, Column)>) -> Result<Self> {
        let (names, columns) = columns.into_iter().map(|(name, column)| (Cow::Owned(name.into()), column)).unzip();
        let table = Self { names, columns, ..Self::default() };
        if let Some((name, column)) = table.columns().find(|(_, column)| column.len() != table.len()) {
            let message = format!("the column `{name}` has {} values, and the first has {}", column.len(), table.len());
            return Err(Diagnostic::error(Code::InvalidTable, message).fix("give `None` for an empty cell").into());
        }
        Ok(table)
    }

    /// How many rows it has.
    pub fn len(&self) -> usize {
        self.columns.first().map_or(0, Column::len)
    }

    /// Whether it has no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Each column with its name, in order.
    pub fn columns(&self) -> impl Iterator<Item = (&str, &Column)> {
        self.names.iter().map(|name| &**name).zip(&self.columns)
    }

    /// The column of this name.
    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns().find(|(own, _)| *own == name).map(|(_, column)| column)
    }

    /// One cell. `None` if there is no such row or column.
    pub fn get(&self, row: usize, column: &str) -> Option<Cell<'_>> {
        self.column(column).filter(|_| row < self.len()).map(|column| column.cell(row))
    }

    /// What holds for the table as a whole, such as the `effective` day of a review. It is not written with the rows.
    pub fn facts(&self) -> impl Iterator<Item = (&str, &Cell<'static>)> {
        self.facts.iter().map(|(name, cell)| (*name, cell))
    }

    /// The warnings of the calculation behind it. They are not written with the rows.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Writes its rows in `format`.
    ///
    /// # Errors
    /// Those of `out`, or if the format cannot hold so many rows or is left out of the build.
    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        writer::write(self, format, out)
    }
}

impl Table {
    pub(crate) fn of<'c, Row: IntoIterator<Item = Cell<'c>>>(
        schema: &Schema,
        rows: impl IntoIterator<Item = Row>,
    ) -> Self {
        let (names, columns) = schema.iter().map(|(name, kind)| (Cow::Borrowed(*name), Column::of_type(*kind))).unzip();
        let mut table = Self { names, columns, ..Self::default() };
        rows.into_iter().for_each(|row| table.push(row));
        table
    }

    /// Without rows, for columns whose names the user chooses.
    pub(crate) fn with_columns<'n>(columns: impl Iterator<Item = (&'n str, ColumnType)>) -> Self {
        let (names, columns) = columns.map(|(name, kind)| (Cow::Owned(name.to_owned()), Column::of_type(kind))).unzip();
        Self { names, columns, ..Self::default() }
    }

    /// For a table within a document, whose columns take the types of their cells.
    pub(crate) fn from_rows(names: &[&'static str], rows: impl IntoIterator<Item = Vec<Cell<'static>>>) -> Self {
        Self::of(&names.iter().map(|name| (*name, ColumnType::Decimal)).collect::<Vec<_>>(), rows)
    }

    /// Columns beyond the end of `row` get an empty cell.
    #[inline]
    pub(crate) fn push<'c>(&mut self, row: impl IntoIterator<Item = Cell<'c>>) {
        let mut columns = self.columns.iter_mut();
        // A row is often a chain of iterators, which is much slower to step through than to consume.
        row.into_iter().for_each(|cell| {
            if let Some(column) = columns.next() {
                column.push(cell);
            }
        });
        columns.for_each(|column| column.push(Cell::Empty));
    }

    pub(crate) fn with_facts(self, facts: impl IntoIterator<Item = (&'static str, Cell<'static>)>) -> Self {
        Self { facts: facts.into_iter().collect(), ..self }
    }

    pub(crate) fn with_warnings(self, warnings: Vec<Diagnostic>) -> Self {
        Self { warnings, ..self }
    }

    /// Empty if it has no such fact.
    pub(crate) fn fact(&self, name: &str) -> Cell<'static> {
        self.facts().find(|(own, _)| *own == name).map(|(_, cell)| cell.clone()).unwrap_or_default()
    }

    #[inline]
    pub(crate) fn row(&self, row: usize) -> impl Iterator<Item = Cell<'_>> {
        self.columns.iter().map(move |column| column.cell(row))
    }

    /// The same columns with only these rows, in this order.
    pub(crate) fn select(&self, rows: impl IntoIterator<Item = usize>) -> Self {
        let columns = self.columns.iter().map(Column::emptied).collect();
        let mut table = Self { names: self.names.clone(), columns, ..Self::default() };
        rows.into_iter().for_each(|row| table.push(self.row(row)));
        table
    }

    /// `other` has the same columns.
    pub(crate) fn append(&mut self, other: &Self) {
        (0..other.len()).for_each(|row| self.push(other.row(row)));
    }

    pub(crate) fn json(&self) -> Json {
        let object = |row| {
            Json::Object(self.columns().map(|(name, column)| (name.to_owned(), column.cell(row).json())).collect())
        };
        (0..self.len()).map(object).collect()
    }
}
