use std::path::PathBuf;

use super::Verdict;
use super::output::write_to;
use crate::basics::diagnostic::Result;
use crate::starter::write_repository;

/// Start a repository of your own definitions, with a template, two indices, a small market and tests
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook init our-indices")]
pub(super) struct Args {
    /// A new or empty folder
    dir: PathBuf,
}

impl Args {
    pub fn run(self) -> Result<Verdict> {
        write_repository(&self.dir)?;
        write_to(None, |out| {
            writeln!(out, "Read {}, or go into that folder and try: rulebook run", self.dir.join("README.md").display())
        })?;
        Ok(Verdict::Passed)
    }
}
