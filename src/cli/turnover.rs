use super::Verdict;
use super::common::{Data, Decimals, Definitions, Period};
use super::output::Output;
use super::settings::Settings;
use crate::basics::diagnostic::Result;
use crate::engine::Options;

/// Show what each review or decision changed in the list
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook turnover RGBI --data demo-market")]
pub(super) struct Args {
    code: String,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    data: Data,
    #[command(flatten)]
    period: Period,
    #[command(flatten)]
    decimals: Decimals,
    #[command(flatten)]
    output: Output,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        let options = |index: &_| Ok(Options { decimals: self.decimals.decimals, ..self.period.options(&[index])? });
        let table = definitions.tabulate(
            (&self.code, &self.settings),
            &self.data,
            &self.output,
            options,
            |engine, index, options| engine.turnover(index.code(), options),
        )?;
        self.output.write_table(&table)?;
        Ok(Verdict::Passed)
    }
}
