//! YAML to a resolved index: parse, check against the schema, follow `extends`, apply amendments, check the meaning.

mod catalog;
mod check;
mod index;
mod lint;
mod merge;
mod rule;
mod scalar;
mod scale;
mod schema;
mod source;
pub(crate) mod spec;
mod words;
mod yaml;

pub use catalog::Catalog;
pub use index::Index;
pub(crate) use rule::{Rule, Script};
pub(crate) use scalar::{Clause, ClockTime, Number, Zone};
pub(crate) use scale::{Rating, Scales};
pub(crate) use schema::{definition_schemas, read_settings, read_settings_over, schema_for};
pub(crate) use source::Source;
pub(crate) use yaml::to_yaml;
