use std::path::PathBuf;

use super::Verdict;
use super::output::write_to;
use crate::basics::diagnostic::Result;

/// Write a JSON Schema, with which editors complete and check files
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook schema --output my-indices/index.schema.json")]
pub(super) struct Args {
    /// Which kind of file: index, scale, cases, format, mapping or project
    #[arg(default_value = "index")]
    kind: String,
    /// Write it to this file instead of standard output
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<Verdict> {
        let schema = crate::schema(&self.kind)?;
        write_to(self.output.as_deref(), |out| writeln!(out, "{schema:#}"))?;
        Ok(Verdict::Passed)
    }
}
