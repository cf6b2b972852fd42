use std::sync::Arc;

use rust_decimal::Decimal;

use super::Verdict;
use super::common::{Data, Decimals, Definitions, Period, Waivers, level};
use super::output::Prose;
use super::settings::Settings;
use crate::basics::date::{Date, Moment};
use crate::basics::diagnostic::Result;
use crate::engine::{Engine, Options};

/// Show how one value came about
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook explain RGBI-tr --at 2021-06-01 --data demo-market")]
pub(super) struct Args {
    code: String,
    /// A date, or for a volatility index also a time
    #[arg(long, value_name = "TIME")]
    at: Moment,
    /// Give each rule's verdict on this bond or share instead
    #[arg(long, visible_alias = "share", value_name = "ID")]
    bond: Option<String>,
    /// List every constituent or strike, not only those that matter most
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    settings: Settings,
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
        self.data.ensure_not_overwritten(self.output.output.as_deref())?;
        let catalog = Arc::new(definitions.load_with(&self.settings, &[&self.code])?);
        let index = catalog.get(&self.code)?;
        let period = Period { from: self.from, to: Some(self.at.date()), rebase: self.rebase, waivers: self.waivers };
        let options = Options { decimals: self.decimals.decimals, ..period.options(&[index])? };

        let at = self.at.to_string();
        let explain = |engine: &Engine| engine.explain(index.code(), &at, self.bond.as_deref(), &options);
        let (engine, document) = Engine::for_work(&catalog, &self.data.data, &options, explain)?;
        definitions.introduce(engine.market());
        let document = document?;
        definitions.warn(document.warnings());
        self.output.write(&if self.all { document.in_full() } else { document })?;
        // As in `run`, the end of the process frees this faster.
        std::mem::forget(engine);
        Ok(Verdict::Passed)
    }
}
