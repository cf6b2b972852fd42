//! The JSON Schemas of every kind of YAML file.

use serde_json::Value as Json;

use super::cases::CaseFile;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::text::suggest;
use crate::basics::yaml::schema_for;
use crate::engine::Project;
use crate::families::GRAMMAR;
use crate::market::ScaleSpec;
use crate::sources::moex::Mapping;
use crate::tables::DataFormat;

/// The JSON Schema with which editors complete and check files of a `kind`: `index`, `scale`, `cases`, `format`,
/// `mapping` or `project`.
///
/// # Errors
/// If there is no such kind.
pub fn schema(kind: &str) -> Result<Json> {
    let index: fn() -> Json = || GRAMMAR.index_file_schema();
    let schemas = [
        ("index", index),
        ("scale", schema_for::<ScaleSpec>),
        ("cases", schema_for::<CaseFile>),
        ("format", schema_for::<DataFormat>),
        ("mapping", schema_for::<Mapping>),
        ("project", schema_for::<Project>),
    ];
    let unknown = || {
        Diagnostic::error(Code::InvalidOption, format!("there is no schema `{kind}`"))
            .fix(suggest(kind, schemas.map(|(known, _)| known)))
    };
    Ok(schemas.iter().find(|(known, _)| *known == kind).ok_or_else(unknown)?.1())
}
