//! The types of columns that a user names, which are told from their cells.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::value::{Type, Value};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Diagnostic, Log};
use crate::basics::revision::{Correction, Revision};
use crate::tables::{ColumnHandle, InputTable, NESTED_VALUE, Row, is_missing, named_date};

pub(super) fn cell(row: &Row<'_>, column: &ColumnHandle<'_>, kind: Type) -> Result<Value, Diagnostic> {
    Ok(match kind {
        Type::Number => row.optional::<Decimal>(column)?.into(),
        Type::Flag => row.optional::<bool>(column)?.into(),
        Type::Date => row.optional::<Date>(column)?.into(),
        Type::Text | Type::Rating => row.optional::<Arc<str>>(column)?.into(),
    })
}

/// What the text of one cell could be.
struct Reading {
    /// A number, a flag and a date.
    fits: [bool; 3],
    /// Whether it is a usual way to write that there is no value.
    is_gap: bool,
    is_empty: bool,
    is_nested: bool,
}

/// The first type that all the cells of a column have. `None` for lists and the like, whose cells would all seem equal.
pub(super) fn column_type(table: &InputTable, name: &str, revision: Revision) -> Option<Type> {
    let is_current = revision.has(Correction::OwnColumnTypes);
    let read = |row: &Row<'_>| {
        let text = row.text(name);
        // Leading zeros mark a code, not a quantity.
        let is_code = text.len() > 1 && text.starts_with('0') && text.as_bytes()[1].is_ascii_digit();
        let is_date = row.could_be::<Date>(text) && (is_current || named_date(text).is_none());
        let is_gap = is_current && is_missing(text);
        let fits = [row.could_be::<Decimal>(text) && !is_code || is_gap, row.could_be::<bool>(text), is_date || is_gap];
        Ok(Reading { fits, is_gap, is_empty: text.is_empty(), is_nested: text == NESTED_VALUE })
    };
    let rows = table.rows(&Log::default(), read);
    let cells = || rows.iter().map(|(cell, _)| cell);
    if is_current && cells().any(|cell| cell.is_nested) {
        return None;
    }
    // A column of nothing but `NA` may well mean North America.
    if cells().all(|cell| cell.is_gap) && cells().any(|cell| !cell.is_empty) {
        return Some(Type::Text);
    }
    let mut kinds = [Type::Number, Type::Flag, Type::Date].into_iter().enumerate();
    Some(kinds.find(|(at, _)| cells().all(|cell| cell.fits[*at])).map_or(Type::Text, |(_, kind)| kind))
}
