//! The scalar types of a definition, each with its schema.

use std::borrow::Cow;
use std::fmt;

use rust_decimal::Decimal;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::Deserialize;
use serde_json::Value as Json;

use super::scale::Rating;
use super::yaml::parse_decimal;
use crate::date::Date;
use crate::value::Value;

macro_rules! schema_of {
    ($type:ty, $schema:tt) => {
        impl JsonSchema for $type {
            fn schema_name() -> Cow<'static, str> {
                stringify!($type).into()
            }
            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                json_schema!($schema)
            }
        }
    };
}

schema_of!(Date, { "type": "string", "format": "date" });
schema_of!(Zone, { "type": "string", "format": "time-zone" });
schema_of!(ClockTime, { "type": "string", "format": "clock-time" });
schema_of!(Number, { "type": "number", "minimum": -1e18, "maximum": 1e18 });
schema_of!(Clause, { "type": ["string", "number"] });
schema_of!(Literal, { "type": ["string", "number", "boolean"] });
schema_of!(super::rule::Script, { "type": "string" });

fn text_of(json: Json) -> String {
    if let Json::String(text) = json { text } else { json.to_string() }
}

/// An exact decimal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "Json")]
pub(crate) struct Number(pub Decimal);

impl TryFrom<Json> for Number {
    type Error = String;
    fn try_from(json: Json) -> Result<Self, String> {
        let text = text_of(json);
        parse_decimal(&text).map(Self).ok_or_else(|| format!("`{text}` has more digits than a decimal can hold"))
    }
}

/// The part of the rulebook that a setting comes from.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize)]
pub(crate) struct Clause(String);

impl fmt::Display for Clause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// An IANA time zone, such as `Europe/Moscow`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Zone(pub chrono_tz::Tz);

impl TryFrom<String> for Zone {
    type Error = String;
    fn try_from(name: String) -> Result<Self, String> {
        name.parse().map(Self).map_err(|_| format!("`{name}` is not a time zone"))
    }
}

/// A time of day, such as `19:00` or `19:00:15`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct ClockTime(pub chrono::NaiveTime);

impl TryFrom<String> for ClockTime {
    type Error = String;
    fn try_from(text: String) -> Result<Self, String> {
        text.parse().map(Self).map_err(|_| format!("`{text}` is not a time of day"))
    }
}

/// A limit or choice in a rule. The field it is compared with decides how it is read.
#[derive(Clone, Debug, Deserialize)]
#[serde(from = "Json")]
pub(crate) struct Literal {
    text: String,
    readings: Vec<Value>,
}

impl From<Json> for Literal {
    fn from(json: Json) -> Self {
        let text = text_of(json);
        let readings = [
            parse_decimal(&text).map(Value::Number),
            text.parse().ok().map(Value::Flag),
            text.parse().ok().map(Value::Date),
            Some(text.as_str().into()),
        ];
        Self { readings: readings.into_iter().flatten().collect(), text }
    }
}

impl Literal {
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn readings(&self) -> &[Value] {
        &self.readings
    }

    pub(super) fn read_as_rating(&mut self, rating: Rating) {
        self.readings.insert(0, rating.into());
    }

    /// How `value` stands to this; `None` if this cannot be read as the same type.
    pub fn order_of(&self, value: &Value) -> Option<std::cmp::Ordering> {
        self.readings.iter().find_map(|reading| value.compare(reading))
    }
}

impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
