use std::path::PathBuf;

use super::Verdict;
use super::common::write_to;
use crate::definition::{definition_schemas, schema_for};
use crate::problem::{Problem, Result};
use crate::text::suggest;

/// Write a JSON Schema, with which editors complete and check files
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook schema --output my-indices/index.schema.json")]
pub(super) struct Args {
    /// Which kind of file: index, scale, cases, format or mapping
    #[arg(default_value = "index")]
    kind: String,
    /// Write it to this file instead of standard output
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<Verdict> {
        let mut schemas = definition_schemas();
        schemas.push(("cases", schema_for::<crate::staff::cases::CaseFile>()));
        schemas.push(("format", schema_for::<crate::input::Format>()));
        schemas.push(("mapping", schema_for::<crate::import::Mapping>()));
        let (_, schema) = schemas.iter().find(|(kind, _)| *kind == self.kind).ok_or_else(|| {
            Problem::error(format!("there is no schema `{}`", self.kind))
                .fix(suggest(&self.kind, schemas.iter().map(|(kind, _)| *kind)))
        })?;
        write_to(self.output.as_deref(), |out| writeln!(out, "{schema:#}"))?;
        Ok(Verdict::Passed)
    }
}
