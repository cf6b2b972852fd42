use super::Verdict;
use super::choices::{CURVE_TABLES, one_of};
use super::common::{Data, Decimals, Definitions, Terms, Waivers};
use super::output::Output;
use super::settings::Settings;
use crate::basics::date::Date;
use crate::basics::diagnostic::Result;
use crate::engine::Options;
use crate::families::CurveTable;

/// Evaluate one day's yield curve: its yields, its bonds or its parameters
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook curve ZCYC --data demo-market --terms 0,0.5,4")]
pub(super) struct Args {
    code: String,
    /// The day [default: the last]
    #[arg(long)]
    date: Option<Date>,
    /// Which table to write
    #[arg(long, default_value = "yields", value_parser = one_of(CURVE_TABLES))]
    table: CurveTable,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    terms: Terms,
    #[command(flatten)]
    data: Data,
    #[command(flatten)]
    waivers: Waivers,
    #[command(flatten)]
    decimals: Decimals,
    #[command(flatten)]
    output: Output,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        let options = Options { terms: self.terms.terms, decimals: self.decimals.decimals, ..self.waivers.options() };
        let table = definitions.tabulate(
            (&self.code, &self.settings),
            &self.data,
            &self.output,
            |_| Ok(options),
            |engine, index, options| engine.curve(index.code(), self.date.map(Date::civil), self.table, options),
        )?;
        self.output.write_table(&table)?;
        Ok(Verdict::Passed)
    }
}
