//! One column of a table, whose values all have one type.

use std::sync::Arc;

use chrono::{DateTime, FixedOffset, NaiveDate, Utc};
use rust_decimal::Decimal;

use super::Cell;

/// The values of one column of a [`Table`](crate::Table). `None` is an empty cell.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Column {
    /// Ids, names and reasons.
    Text(Vec<Option<Arc<str>>>),
    /// Figures, each with the decimal places that it is published to.
    Decimal(Vec<Option<Decimal>>),
    /// For data that are held as floats. No result has this type.
    Float(Vec<Option<f64>>),
    /// Counts.
    Integer(Vec<Option<i64>>),
    /// True or false.
    Flag(Vec<Option<bool>>),
    /// Days.
    Date(Vec<Option<NaiveDate>>),
    /// Times within a day, on the market's own clock.
    Time(Vec<Option<DateTime<FixedOffset>>>),
    /// When things were recorded.
    Timestamp(Vec<Option<DateTime<Utc>>>),
    /// Lists of texts, or cells of several types, such as the `time` of daily and intraday indices together.
    Mixed(Vec<Cell<'static>>),
}

/// What a column of a result is declared as, which it keeps even if it has no values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ColumnType {
    Text,
    Decimal,
    Integer,
    Flag,
    Date,
    Timestamp,
    List,
}

/// Evaluates `$body` with the vector of whichever type the column has.
macro_rules! with_values {
    ($column:expr, $values:ident => $body:expr) => {
        match $column {
            Column::Text($values) => $body,
            Column::Decimal($values) => $body,
            Column::Float($values) => $body,
            Column::Integer($values) => $body,
            Column::Flag($values) => $body,
            Column::Date($values) => $body,
            Column::Time($values) => $body,
            Column::Timestamp($values) => $body,
            Column::Mixed($values) => $body,
        }
    };
}

impl Column {
    pub(super) fn of_type(kind: ColumnType) -> Self {
        match kind {
            ColumnType::Text => Self::Text(Vec::new()),
            ColumnType::Decimal => Self::Decimal(Vec::new()),
            ColumnType::Integer => Self::Integer(Vec::new()),
            ColumnType::Flag => Self::Flag(Vec::new()),
            ColumnType::Date => Self::Date(Vec::new()),
            ColumnType::Timestamp => Self::Timestamp(Vec::new()),
            ColumnType::List => Self::Mixed(Vec::new()),
        }
    }

    /// Of the same type, without values.
    pub(super) fn emptied(&self) -> Self {
        match self {
            Self::Text(_) => Self::Text(Vec::new()),
            Self::Decimal(_) | Self::Float(_) => Self::Decimal(Vec::new()),
            Self::Integer(_) => Self::Integer(Vec::new()),
            Self::Flag(_) => Self::Flag(Vec::new()),
            Self::Date(_) => Self::Date(Vec::new()),
            Self::Time(_) => Self::Time(Vec::new()),
            Self::Timestamp(_) => Self::Timestamp(Vec::new()),
            Self::Mixed(_) => Self::Mixed(Vec::new()),
        }
    }

    pub(crate) fn len(&self) -> usize {
        with_values!(self, values => values.len())
    }

    #[inline(always)]
    pub(crate) fn cell(&self, row: usize) -> Cell<'_> {
        match self {
            Self::Text(values) => values[row].as_deref().into(),
            Self::Decimal(values) => values[row].into(),
            Self::Float(values) => values[row].map_or(Cell::Empty, Cell::exact),
            Self::Integer(values) => values[row].map(Decimal::from).into(),
            Self::Flag(values) => values[row].into(),
            Self::Date(values) => values[row].into(),
            Self::Time(values) => values[row].map_or(Cell::Empty, Cell::Time),
            Self::Timestamp(values) => values[row].map_or(Cell::Empty, Cell::Timestamp),
            Self::Mixed(cells) => cells[row].clone(),
        }
    }

    pub(crate) fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        (0..self.len()).map(|row| self.cell(row))
    }

    /// A cell of another type changes the column's: to its own if it is the first value, and else to [`Self::Mixed`].
    #[inline(always)]
    pub(super) fn push(&mut self, cell: Cell<'_>) {
        match (&mut *self, cell) {
            (Self::Mixed(cells), cell) => cells.push(cell.into_owned()),
            (column, Cell::Empty) => with_values!(column, values => values.push(Default::default())),
            (Self::Text(values), Cell::Text(text)) => {
                // Codes and statuses repeat from row to row, and then share one text.
                let repeated = values.last().and_then(Option::as_ref).filter(|last| ***last == *text).cloned();
                values.push(Some(repeated.unwrap_or_else(|| text.into())));
            }
            (Self::Decimal(values), Cell::Number(number)) => values.push(Some(number)),
            (Self::Integer(values), Cell::Number(number))
                if number.scale() == 0
                    && let Ok(count) = i64::try_from(number.mantissa()) =>
            {
                values.push(Some(count))
            }
            (Self::Flag(values), Cell::Flag(flag)) => values.push(Some(flag)),
            (Self::Date(values), Cell::Date(date)) => values.push(Some(date)),
            (Self::Time(values), Cell::Time(time)) => values.push(Some(time)),
            (Self::Timestamp(values), Cell::Timestamp(time)) => values.push(Some(time)),
            (_, cell) => self.retype_for(cell),
        }
    }

    #[cold]
    fn retype_for(&mut self, cell: Cell<'_>) {
        let rows = self.len();
        let is_blank = self.cells().all(|own| own == Cell::Empty);
        *self = match cell {
            Cell::Text(_) if is_blank => Self::Text(vec![None; rows]),
            Cell::Number(_) if is_blank => Self::Decimal(vec![None; rows]),
            Cell::Flag(_) if is_blank => Self::Flag(vec![None; rows]),
            Cell::Date(_) if is_blank => Self::Date(vec![None; rows]),
            Cell::Time(_) if is_blank => Self::Time(vec![None; rows]),
            Cell::Timestamp(_) if is_blank => Self::Timestamp(vec![None; rows]),
            _ => Self::Mixed(self.cells().map(Cell::into_owned).collect()),
        };
        self.push(cell);
    }
}
