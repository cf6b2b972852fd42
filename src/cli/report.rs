use std::path::PathBuf;

use super::Verdict;
use super::common::{Data, Decimals, Definitions, Period};
use super::output::write_to;
use super::settings::Settings;
use crate::basics::diagnostic::Result;
use crate::engine::{Options, calculate_all};
use crate::report::write_report;

/// Write an HTML overview, and a factsheet for each index
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook report --data demo-market --out report")]
pub(super) struct Args {
    /// With none, every index that the data can serve
    #[arg(value_name = "CODE")]
    codes: Vec<String>,
    /// The folder to write; open its index.html
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    data: Data,
    #[command(flatten)]
    period: Period,
    #[command(flatten)]
    decimals: Decimals,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        let catalog = definitions.load_with(&self.settings, &self.codes)?;
        let indices = catalog.select(&self.codes)?;
        let options = Options { decimals: self.decimals.decimals, ..self.period.options(&indices)? };
        let market = definitions.load_market(&self.data.data, &catalog)?;
        let calculations = calculate_all(&indices, &catalog, &market, &options)?;
        let verdict = definitions.accept(&calculations)?;
        let overview = write_report(&calculations, &self.out)?;
        write_to(None, |out| writeln!(out, "{}", overview.display()))?;
        Ok(verdict)
    }
}
