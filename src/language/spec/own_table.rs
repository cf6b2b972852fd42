//! Tables of the user's own, whose columns become fields.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::language::Clause;
use crate::language::fields::Field;
use crate::market::OwnLayout;

/// A table in the data folder, whose latest row by the review gives an instrument further fields.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct JoinedTable {
    /// The field that rows are found by, such as `id` or `issuer`.
    pub key: Field,
    /// The table's column for that field, if it has another name.
    pub key_column: Option<String>,
    /// The column of the day from which a row counts. Without it, each key has one row.
    pub date: Option<String>,
    /// The columns that become fields. They prevail over those of the table of instruments.
    #[schemars(length(min = 1))]
    pub columns: Vec<String>,
    /// A row that is older than this many calendar days counts as missing.
    #[schemars(range(max = 100_000))]
    pub oldest_days: Option<i32>,
    pub clause: Option<Clause>,
}

/// Where a field from such a table is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct JoinedColumn {
    /// Its place under `tables`, and the column's among that table's `columns`.
    pub table: usize,
    pub column: usize,
}

impl JoinedTable {
    pub fn layout(&self, name: &str) -> OwnLayout {
        OwnLayout {
            table: name.to_owned(),
            key: self.key_column.clone().unwrap_or_else(|| self.key.to_string()),
            date: self.date.clone(),
            columns: self.columns.clone(),
        }
    }
}
