//! One row of a table, with errors that point at its cells.

use super::cells::Cells;
use super::description::Units;
use super::notation::Notation;
use super::parse::FromCell;
use crate::basics::diagnostic::{Code, Diagnostic, Place};
use crate::basics::text::quoted;

/// What the rows of one table have in common.
#[derive(Clone)]
pub(crate) struct Heading {
    pub file: String,
    /// Lower case, with underscores for spaces; empty for a column without a name.
    pub names: Vec<String>,
    pub notation: Notation,
    /// What the file's numbers are in.
    pub units: Units,

    /// How many lines the table's earlier files have.
    pub(super) lines_before: usize,
    /// Which cell of the file each column is, from 1; 0 for none.
    pub(super) cell_numbers: Vec<usize>,
}

impl Heading {
    pub fn new(file: String, names: Vec<String>, notation: Notation) -> Self {
        Self {
            file,
            cell_numbers: (1..=names.len()).collect(),
            names,
            notation,
            units: Units::default(),
            lines_before: 0,
        }
    }

    pub fn column<'a>(&self, name: &'a str) -> ColumnHandle<'a> {
        ColumnHandle { name, position: self.names.iter().position(|known| known == name) }
    }
}

/// A column looked up once, for tables too long to look it up in each row.
#[derive(Clone, Copy)]
pub(crate) struct ColumnHandle<'a> {
    pub name: &'a str,
    pub position: Option<usize>,
}

pub(crate) trait ColumnName: Copy {
    fn within(&self, heading: &Heading) -> ColumnHandle<'_>;

    /// Beyond any cell if the table has no such column.
    #[inline(always)]
    fn position(self, heading: &Heading) -> usize {
        self.within(heading).position.unwrap_or(usize::MAX)
    }
}

impl ColumnName for &str {
    fn within(&self, heading: &Heading) -> ColumnHandle<'_> {
        heading.column(self)
    }
}

impl ColumnName for &ColumnHandle<'_> {
    #[inline(always)]
    fn within(&self, _: &Heading) -> ColumnHandle<'_> {
        **self
    }
}

pub(crate) struct Row<'a> {
    pub heading: &'a Heading,
    pub cells: Cells<'a>,
    pub line: usize,
}

impl<'a> Row<'a> {
    /// The trimmed text of a cell; empty if the table has no such column.
    #[inline]
    pub fn text(&self, column: impl ColumnName) -> &'a str {
        let cell = self.cells.get(column.position(self.heading));
        let printed = |byte: Option<&u8>| byte.is_none_or(u8::is_ascii_graphic);
        if printed(cell.as_bytes().first()) && printed(cell.as_bytes().last()) { cell } else { trim(cell) }
    }

    /// The cell as it is written.
    #[inline(always)]
    pub fn raw(&self, column: impl ColumnName) -> &'a [u8] {
        self.cells.bytes(column.position(self.heading))
    }

    #[inline(always)]
    pub fn optional<T: FromCell>(&self, column: impl ColumnName) -> Result<Option<T>, Diagnostic> {
        let at = column.position(self.heading);
        match T::from_plain(self.cells, at, &self.heading.notation) {
            Some(value) => Ok(Some(value)),
            None if self.cells.bytes(at).is_empty() => Ok(None),
            None => self.respelt(column),
        }
    }

    /// The value of a cell in the plainest spelling, which is read without a call. `None` for any other cell.
    #[inline(always)]
    pub fn plain<T: FromCell>(&self, column: impl ColumnName) -> Option<T> {
        T::from_plain(self.cells, column.position(self.heading), &self.heading.notation)
    }

    #[inline(never)]
    fn respelt<T: FromCell>(&self, column: impl ColumnName) -> Result<Option<T>, Diagnostic> {
        T::from_written(self.text(column), &self.heading.notation)
            .map_err(|why| self.fault(column, why.cause).fix(why.fix))
    }

    #[inline(always)]
    pub fn get<T: FromCell>(&self, column: impl ColumnName) -> Result<T, Diagnostic> {
        self.optional(column)?.ok_or_else(|| self.empty(column))
    }

    /// Whether `text` is empty or a `T`, or would be one once a setting says how to read it.
    pub fn could_be<T: FromCell>(&self, text: &str) -> bool {
        text.is_empty() || T::from_cell(text, &self.heading.notation).map_or_else(|why| why.is_ambiguous(), |_| true)
    }

    /// Text that must be there, such as an id.
    #[inline]
    pub fn name(&self, column: impl ColumnName) -> Result<&'a str, Diagnostic> {
        Some(self.text(column)).filter(|text| !text.is_empty()).ok_or_else(|| self.empty(column))
    }

    /// A number that cannot be below zero.
    #[inline(always)]
    pub fn unsigned<T: FromCell + Default + PartialOrd>(
        &self,
        column: impl ColumnName,
    ) -> Result<Option<T>, Diagnostic> {
        match self.optional::<T>(column)? {
            Some(number) if number < T::default() => Err(self.fault(column, "is negative").fix("correct the value")),
            number => Ok(number),
        }
    }

    /// A number that must be there and above zero.
    #[inline(always)]
    pub fn positive<T: FromCell + Default + PartialOrd>(&self, column: impl ColumnName) -> Result<T, Diagnostic> {
        match self.unsigned::<T>(column)?.ok_or_else(|| self.empty(column))? {
            number if number > T::default() => Ok(number),
            _ => Err(self.fault(column, "is zero").fix("give a value above zero")),
        }
    }

    #[cold]
    pub fn empty(&self, column: impl ColumnName) -> Diagnostic {
        let name = column.within(self.heading).name;
        let text = self.text(column);
        let message = if text.is_empty() {
            format!("column `{name}` is empty")
        } else {
            format!("column `{name}` has no value, only {}", quoted(text))
        };
        Diagnostic::error(Code::InvalidCell, message).at(self.place(column)).fix("fill it in, or remove the row")
    }

    /// An error that reads "`text` in column `name` {cause}".
    #[cold]
    pub fn fault(&self, column: impl ColumnName, cause: &str) -> Diagnostic {
        let name = column.within(self.heading).name;
        Diagnostic::error(Code::InvalidCell, format!("{} in column `{name}` {cause}", quoted(self.text(column))))
            .at(self.place(column))
    }

    pub fn place(&self, column: impl ColumnName) -> Place {
        let Heading { file, lines_before, cell_numbers, .. } = self.heading;
        let cell = column.within(self.heading).position.and_then(|at| cell_numbers.get(at));
        Place::new(file, self.line.saturating_sub(*lines_before), cell.copied().unwrap_or(0))
    }
}

/// Removes white space, and the invisible marks that come with pasted text.
pub(crate) fn trim(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'))
}
