//! YAML files: a tree that keeps its positions, checked against a JSON Schema.

mod node;
mod scalar;
mod schema;
mod source;
mod syntax;
mod violations;

pub(crate) use self::node::{Content, Node, Size, parse_decimal, to_yaml};
pub(crate) use self::scalar::{ClockTime, Number, Zone, schema_of, text_of};
pub(crate) use self::schema::{Validator, deserialize, read_settings, read_settings_over, require_keys, schema_for};
pub(crate) use self::source::Source;
pub(crate) use self::syntax::{percent_as_fraction, stray_key_fix};
