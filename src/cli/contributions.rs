use super::Verdict;
use super::common::{Data, Decimals, Definitions, Period, say};
use super::output::Output;
use super::settings::Settings;
use crate::basics::diagnostic::Result;
use crate::engine::Options;

/// Split an index's return by bond or by any field, into price, interest and currency
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  rulebook contributions MCXCBITR --by industry --from 2021-12-30 --to 2022-12-30 --data demo-market"
)]
pub(super) struct Args {
    code: String,
    /// The field of the bonds to group by
    #[arg(long, value_name = "FIELD", default_value = "id")]
    by: String,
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
            |engine, index, options| {
                let table = engine.contributions(index.code(), &self.by, options)?;
                say(format!("{}: these add up to its return of {}%", index.code(), table.fact("return")));
                Ok(table)
            },
        )?;
        self.output.write_table(&table)?;
        Ok(Verdict::Passed)
    }
}
