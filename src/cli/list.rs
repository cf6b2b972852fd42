use super::Verdict;
use super::common::{Definitions, Output};
use crate::definition::spec::Frequency;
use crate::output::{Cell, Sheet};
use crate::problem::Result;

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
        let rows = catalog.indices().map(|index| -> [Cell<'_>; 6] {
            let spec = index.latest();
            [
                index.code().into(),
                index.kind().name().into(),
                if spec.frequency == Frequency::RealTime { "real_time" } else { "end_of_day" }.into(),
                spec.inception.as_ref().map(|inception| inception.date).into(),
                spec.inception.as_ref().map(|inception| inception.value.0).into(),
                index.name().into(),
            ]
        });
        let columns = ["code", "kind", "frequency", "inception_date", "inception_value", "name"];
        self.output.write(|out| Sheet::write(self.output.format(), &columns, rows, out))?;
        Ok(Verdict::Passed)
    }
}
