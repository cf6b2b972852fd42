use super::Verdict;
use super::common::Definitions;
use super::output::{Prose, write_to};
use super::settings::Settings;
use crate::basics::date::Date;
use crate::basics::diagnostic::Result;

/// Print a definition with everything it inherits, as YAML and in plain sentences
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook show RUCBITRBB3Y --at 2019-09-02")]
pub(super) struct Args {
    code: String,
    /// Show the rules in force on this date [default: all of them, with their amendments]
    #[arg(long, value_name = "DATE")]
    at: Option<Date>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    output: Prose,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        let catalog = definitions.load_with(&self.settings, &[&self.code])?;
        let index = catalog.get(&self.code)?;
        let date = self.at.map(Date::civil);
        write_to(self.output.output.as_deref(), |out| crate::show(index, date, self.output.style(), out))?;
        Ok(Verdict::Passed)
    }
}
