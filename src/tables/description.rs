//! What `format.yaml` says of a table whose file is laid out in its own way.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value as Json;

use crate::basics::yaml::{schema_of, text_of};

/// Our name for each column, with the file's heading for it; or with `None`, if the file's column is not to be read.
pub(crate) type Headings = IndexMap<String, Option<Scalar>>;

/// How to read one table.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Description {
    /// The file within the data folder, or with `*` and `?`, several that are read as one table.
    pub file: Option<String>,
    /// The sheet of a workbook.
    pub sheet: Option<Scalar>,
    /// Our name for a column, and the file's heading for it. `null` leaves out the file's column of our name.
    #[serde(default)]
    pub columns: Headings,
    /// Columns that the file lacks, each with its value in every row.
    #[serde(default)]
    pub constants: IndexMap<String, Scalar>,
    /// What the numbers are in, where that is not the usual.
    #[serde(default)]
    pub units: Units,
    /// For a matrix, whose other headings are values of one of our columns.
    pub wide: Option<Wide>,
    /// For an option chain with a call and a put in each row.
    pub side_by_side: Option<SideBySide>,
}

/// Text, which YAML may have taken for a number or a flag.
#[derive(Clone, Debug, Deserialize)]
#[serde(from = "Json")]
pub(crate) struct Scalar(pub String);

schema_of!(Scalar, { "type": ["string", "number", "boolean"] });

impl From<Json> for Scalar {
    fn from(json: Json) -> Self {
        Self(text_of(json))
    }
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Wide {
    /// The column whose values the headings are, such as `id`.
    pub across: String,
    /// The column whose values the cells are, such as `price`.
    pub value: String,
}

/// A heading that the file has twice goes first to the call, and then to the put.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SideBySide {
    /// Our name for each of the call's columns, and the file's heading for it.
    pub call: IndexMap<String, Scalar>,
    /// The same for the put.
    pub put: IndexMap<String, Scalar>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Units {
    /// Of `price`, `bid`, `ask` and `close` in prices. A dirty price includes accrued interest. The default is `percent`.
    pub price: Option<PriceUnit>,
    /// Of `accrued` in prices. The default is `money`.
    pub accrued: Option<AmountUnit>,
    /// Of `yield` in prices. The default is `percent`.
    #[serde(rename = "yield")]
    pub yield_rate: Option<RateUnit>,
    /// Of `duration` in prices. The default is `days`.
    pub duration: Option<TimeUnit>,
    /// Of the `amount` of puts and calls in cashflows. The default is `percent`.
    pub put: Option<AmountUnit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum PriceUnit {
    Percent,
    DirtyPercent,
    Money,
    DirtyMoney,
    Fraction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum AmountUnit {
    Money,
    Percent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum RateUnit {
    Percent,
    Fraction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum TimeUnit {
    Days,
    Years,
}

impl Description {
    /// Each of our columns that it names, with the path of keys to that name.
    pub fn named_columns(&self) -> Vec<(&str, Vec<&str>)> {
        let mut named: Vec<_> = self.columns.keys().map(|name| (&**name, vec!["columns", name])).collect();
        named.extend(self.constants.keys().map(|name| (&**name, vec!["constants", name])));
        if let Some(Wide { across, value }) = &self.wide {
            named.extend([(&**across, vec!["wide", "across"]), (&**value, vec!["wide", "value"])]);
        }
        for (right, columns) in self.sides() {
            named.extend(columns.keys().map(|name| (&**name, vec!["side_by_side", right, name])));
        }
        named
    }

    pub(super) fn sides(&self) -> impl Iterator<Item = (&'static str, &IndexMap<String, Scalar>)> {
        self.side_by_side.iter().flat_map(|sides| [("call", &sides.call), ("put", &sides.put)])
    }
}
