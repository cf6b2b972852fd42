use super::Verdict;
use super::common::Definitions;
use super::output::Output;
use crate::basics::diagnostic::Result;
use crate::engine::listings::write_indices;

/// List the indices
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook list --indices my-indices --format csv")]
pub(super) struct Args {
    #[command(flatten)]
    output: Output,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        let catalog = definitions.load()?;
        self.output.write(|out| write_indices(&catalog, self.output.format(), out))?;
        Ok(Verdict::Passed)
    }
}
