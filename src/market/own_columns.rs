//! The types of columns that a user names, which are told from their cells.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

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

/// The first type that all the cells of a column have. `None` for lists and the like, whose cells would all seem equal.
pub(super) fn column_type(table: &InputTable, name: &str, revision: Revision) -> Option<Type> {
    let is_nested = AtomicBool::new(false);
    let is_current = revision.has(Correction::OwnColumnTypes);
    let fits = |row: &Row<'_>| {
        let text = row.text(name);
        if text == NESTED_VALUE {
            is_nested.store(true, Ordering::Relaxed);
        }
        // Leading zeros mark a code, not a quantity.
        let is_code = text.len() > 1 && text.starts_with('0') && text.as_bytes()[1].is_ascii_digit();
        let is_date = row.could_be::<Date>(text) && (is_current || named_date(text).is_none());
        let is_gap = is_current && is_missing(text);
        let fits = [row.could_be::<Decimal>(text) && !is_code || is_gap, row.could_be::<bool>(text), is_date || is_gap];
        Ok((fits, is_gap, text.is_empty()))
    };
    let rows = table.rows(&Log::default(), fits);
    if is_nested.into_inner() && is_current {
        return None;
    }
    // A column of nothing but `NA` may well mean North America.
    if rows.iter().all(|((_, is_gap, _), _)| *is_gap) && rows.iter().any(|((.., is_empty), _)| !is_empty) {
        return Some(Type::Text);
    }
    let mut kinds = [Type::Number, Type::Flag, Type::Date].into_iter().enumerate();
    Some(kinds.find(|(at, _)| rows.iter().all(|((fits, ..), _)| fits[*at])).map_or(Type::Text, |(_, kind)| kind))
}
