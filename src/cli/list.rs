use super::Verdict;
use super::common::Definitions;
use super::output::Output;
use crate::basics::date::Date;
use crate::basics::diagnostic::Result;
use crate::tables::{Cell, Sheet};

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
            [
                index.code().into(),
                index.kind().into(),
                if index.is_real_time() { "real_time" } else { "end_of_day" }.into(),
                index.inception().map(|(date, _)| Date::from(date)).into(),
                index.inception().map(|(_, level)| level).into(),
                index.name().into(),
            ]
        });
        let columns = ["code", "kind", "frequency", "inception_date", "inception_value", "name"];
        self.output.write(|out| Sheet::write(self.output.format(), &columns, rows, out))?;
        Ok(Verdict::Passed)
    }
}
