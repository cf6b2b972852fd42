use super::Verdict;
use super::common::Definitions;
use super::output::Output;
use crate::basics::diagnostic::Result;

/// List the indices
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook list --indices my-indices --format csv")]
pub(super) struct Args {
    #[command(flatten)]
    output: Output,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        self.output.write_table(&definitions.load()?.table())?;
        Ok(Verdict::Passed)
    }
}
