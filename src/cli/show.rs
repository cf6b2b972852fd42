use super::Verdict;
use super::common::{Definitions, Output};
use crate::date::Date;
use crate::definition::to_yaml;
use crate::output::Format;
use crate::problem::Result;

/// Print a definition with everything it inherits
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook show RUCBITRBB3Y --at 2019-09-02")]
pub(super) struct Args {
    code: String,
    /// Show the rules in force on this date [default: after the last amendment]
    #[arg(long, value_name = "DATE")]
    at: Option<Date>,
    #[command(flatten)]
    output: Output,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        let catalog = definitions.load()?;
        let resolved = catalog.get(&self.code)?.resolved(self.at.unwrap_or(Date::MAX));
        self.output.write(|out| match self.output.format() {
            Format::Json => writeln!(out, "{resolved:#}"),
            _ => out.write_all(to_yaml(&resolved).as_bytes()),
        })?;
        Ok(Verdict::Passed)
    }
}
