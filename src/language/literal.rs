//! The values that a definition writes out: limits, choices and clauses.

use std::fmt;

use serde::Deserialize;
use serde_json::Value as Json;

use crate::basics::yaml::{parse_decimal, schema_of, text_of};
use crate::market::{Rating, Value};

schema_of!(Clause, { "type": ["string", "number"] });
schema_of!(Literal, { "type": ["string", "number", "boolean"] });

/// The part of the rulebook that a setting comes from.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize)]
pub(crate) struct Clause(String);

impl fmt::Display for Clause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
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
        self.readings
            .insert(self.readings.iter().take_while(|known| matches!(known, Value::Rating(_))).count(), rating.into());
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
