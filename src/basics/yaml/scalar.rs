//! Scalar types that YAML files share, each with its schema.

use rust_decimal::Decimal;
use serde::Deserialize;
use serde_json::Value as Json;

use super::node::parse_decimal;
use crate::basics::date::Date;

/// Gives a type a fixed schema.
macro_rules! schema_of {
    ($type:ty, $schema:tt) => {
        impl schemars::JsonSchema for $type {
            fn schema_name() -> std::borrow::Cow<'static, str> {
                stringify!($type).into()
            }

            fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
                schemars::json_schema!($schema)
            }
        }
    };
}

pub(crate) use schema_of;

schema_of!(Date, { "type": "string", "format": "date" });
schema_of!(Zone, { "type": "string", "format": "time-zone" });
schema_of!(ClockTime, { "type": "string", "format": "clock-time" });
schema_of!(Number, { "type": "number", "minimum": -1e18, "maximum": 1e18 });

pub(crate) fn text_of(json: Json) -> String {
    if let Json::String(text) = json { text } else { json.to_string() }
}

/// An exact decimal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
#[serde(try_from = "Json")]
pub(crate) struct Number(pub Decimal);

impl TryFrom<Json> for Number {
    type Error = String;
    fn try_from(json: Json) -> Result<Self, String> {
        let text = text_of(json);
        parse_decimal(&text).map(Self).ok_or_else(|| format!("`{text}` has more digits than a decimal can hold"))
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
