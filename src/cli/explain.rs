use rust_decimal::Decimal;

use super::Verdict;
use super::common::{Data, Decimals, Definitions, Period, Prose, Waivers, level, load_market};
use crate::date::{Date, Moment};
use crate::engine::Engine;
use crate::problem::Result;
use crate::staff::explain::{Question, explain};

/// Show how one value came about
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook explain RGBI-tr --at 2021-06-01 --data demo-market")]
pub(super) struct Args {
    code: String,
    /// A date, or for a volatility index also a time
    #[arg(long, value_name = "TIME")]
    at: Moment,
    /// Give each rule's verdict on this bond instead
    #[arg(long, value_name = "ID")]
    bond: Option<String>,
    /// List every member or strike, not only those that matter most
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    data: Data,
    /// As in the run that gave the value
    #[arg(long, value_name = "DATE")]
    from: Option<Date>,
    /// As in the run that gave the value
    #[arg(long, value_name = "LEVEL", requires = "from", value_parser = level)]
    rebase: Option<Decimal>,
    #[command(flatten)]
    waivers: Waivers,
    #[command(flatten)]
    decimals: Decimals,
    #[command(flatten)]
    output: Prose,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        self.data.spare(self.output.output.as_deref())?;
        let catalog = definitions.load()?;
        let index = catalog.get(&self.code)?;
        let period = Period { from: self.from, to: Some(self.at.date()), rebase: self.rebase, waivers: self.waivers };
        let request = crate::engine::Request { from_start: true, ..period.request(&catalog, &[index])? };
        let market = load_market(&self.data.data, &catalog, definitions)?;
        let question =
            Question { at: self.at, bond: self.bond.as_deref(), all: self.all, decimals: self.decimals.decimals };
        let (document, warnings) = explain(&Engine::new(&catalog, &market, &request), index, &question)
            .map_err(|error| error.about(index.code()))?;
        definitions.warn(&warnings);
        self.output.write(&document)?;
        Ok(Verdict::Passed)
    }
}
