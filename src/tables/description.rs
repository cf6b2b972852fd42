//! What `format.yaml` says of a table whose file is laid out in its own way.

use std::borrow::Cow;

use indexmap::IndexMap;
use rust_decimal::Decimal;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::Deserialize;
use serde_json::{Value as Json, json};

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
    /// Our name for a column, and the file's heading for it. `null` leaves out the file's column of that name.
    #[serde(default)]
    pub columns: Headings,
    /// Columns that the file lacks, each with its value in every row.
    #[serde(default)]
    pub constants: IndexMap<String, Scalar>,
    /// A column that the files lack, whose value is the part of each one's name that `*` stands for.
    pub name_column: Option<String>,
    /// What the numbers are in, where that is not the usual.
    #[serde(default)]
    pub units: Units,
    /// Whether the file has notes below the table, which are left out.
    #[serde(default)]
    pub footer: bool,
    /// For a matrix, whose other headings are values of one of our columns.
    pub wide: Option<Wide>,
    /// For an option chain with a call and a put in each row.
    pub side_by_side: Option<SideBySide>,
}

/// One description, or a list of them whose files are read as one table.
#[derive(Clone, Debug, Deserialize)]
#[serde(untagged)]
pub(crate) enum Descriptions {
    Several(Vec<Description>),
    One(Box<Description>),
}

impl Description {
    /// The column that the name of the file `name` gives, with its value.
    pub(super) fn column_from_name(&self, name: &str) -> Option<(String, String)> {
        let (before, rest) = self.file.as_ref()?.split_once('*')?;
        let after = rest.rsplit('*').next()?;
        let length = name.chars().count().checked_sub(before.chars().count() + after.chars().count())?;
        Some((self.name_column.clone()?, name.chars().skip(before.chars().count()).take(length).collect()))
    }
}

impl Descriptions {
    pub fn all(&self) -> &[Description] {
        match self {
            Self::Several(descriptions) => descriptions,
            Self::One(description) => std::slice::from_ref(description),
        }
    }

    /// The keys that lead from the table's name to the description in place `at`.
    pub fn path_to(&self, at: usize) -> Option<String> {
        matches!(self, Self::Several(_)).then(|| at.to_string())
    }
}

impl JsonSchema for Descriptions {
    fn schema_name() -> Cow<'static, str> {
        "Descriptions".into()
    }

    /// One schema for both forms, so that a fault is told at its own key.
    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let mut schema = Description::json_schema(generator);
        schema.insert("type".to_owned(), json!(["object", "array"]));
        schema.insert("items".to_owned(), generator.subschema_for::<Description>().into());
        schema.insert("minItems".to_owned(), 1.into());
        schema
    }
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
    /// Of the `amount` of coupons in cashflows: money for one bond, which is the default, or percent of its face.
    pub coupon: Option<AmountUnit>,
    /// Of the `amount` of principal in cashflows: money for one bond, which is the default, or percent of its face at issue.
    pub principal: Option<AmountUnit>,
    /// Of `coupon_rate` and `floor` in bonds. The default is `percent`.
    pub coupon_rate: Option<RateUnit>,
    /// Of `spread` in bonds. The default is `percent`.
    pub spread: Option<RateUnit>,
    /// Of `volume` in bonds. The default is `bonds`.
    pub volume: Option<VolumeUnit>,
}

impl Units {
    /// Each key that is set, with the table that it goes with.
    pub fn keys(self) -> Vec<(&'static str, &'static str)> {
        let Self { price, accrued, yield_rate, duration, put, coupon, principal, coupon_rate, spread, volume } = self;
        let all = [
            (price.is_some(), "price", "prices"),
            (accrued.is_some(), "accrued", "prices"),
            (yield_rate.is_some(), "yield", "prices"),
            (duration.is_some(), "duration", "prices"),
            (put.is_some(), "put", "cashflows"),
            (coupon.is_some(), "coupon", "cashflows"),
            (principal.is_some(), "principal", "cashflows"),
            (coupon_rate.is_some(), "coupon_rate", "bonds"),
            (spread.is_some(), "spread", "bonds"),
            (volume.is_some(), "volume", "bonds"),
        ];
        all.into_iter().filter(|(is_set, ..)| *is_set).map(|(_, key, table)| (key, table)).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum PriceUnit {
    Percent,
    DirtyPercent,
    Money,
    DirtyMoney,
    Fraction,
    PercentOfOriginalFace,
    #[serde(rename = "32nds")]
    ThirtySeconds,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum AmountUnit {
    Money,
    Percent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum RateUnit {
    Percent,
    Fraction,
    BasisPoints,
}

impl RateUnit {
    /// How many percent one of `unit` is. Without a unit, a rate is in percent.
    pub fn in_percent(unit: Option<Self>) -> Decimal {
        match unit {
            None | Some(Self::Percent) => Decimal::ONE,
            Some(Self::Fraction) => Decimal::ONE_HUNDRED,
            Some(Self::BasisPoints) => Decimal::new(1, 2),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum VolumeUnit {
    Bonds,
    Money,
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
        let mut named: Vec<_> = self
            .columns
            .iter()
            .filter(|(_, heading)| heading.is_some())
            .map(|(name, _)| (&**name, vec!["columns", name]))
            .collect();
        named.extend(self.name_column.iter().map(|name| (&**name, vec!["name_column"])));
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
