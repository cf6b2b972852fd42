use std::path::PathBuf;

use super::Verdict;
use super::common::{Definitions, write_to};
use crate::definition::Catalog;
use crate::problem::Result;
use crate::text::counted;

/// Check definitions, and report every fault in one pass
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook validate --indices my-indices")]
pub(super) struct Args {
    /// More files or folders to check, laid over the others
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        let catalog = Catalog::load(&[definitions.folders(), self.paths].concat())?;
        definitions.warn(&catalog.warnings);
        write_to(None, |out| writeln!(out, "{} are valid", counted(catalog.indices().count(), "index")))?;
        Ok(Verdict::Passed)
    }
}
