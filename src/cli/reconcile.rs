use std::path::PathBuf;

use super::Verdict;
use super::common::{Data, Decimals, Definitions, Period};
use super::output::Prose;
use super::settings::Settings;
use crate::basics::diagnostic::Result;
use crate::basics::tolerance::Tolerance;
use crate::engine::Options;

/// Compare calculated values with published ones
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook reconcile RGBI --published rgbi.csv --data data --tolerance 0.1%")]
pub(super) struct Args {
    code: String,
    /// A table of index, date, series (optional) and value, or the exchange's own history download
    #[arg(long, value_name = "FILE")]
    published: PathBuf,
    /// The largest error that passes: points, or a percentage [default: 0.25% for bonds, 5% for volatility, 0.25 for a curve]
    #[arg(long)]
    tolerance: Option<Tolerance>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    data: Data,
    #[command(flatten)]
    period: Period,
    #[command(flatten)]
    decimals: Decimals,
    #[command(flatten)]
    output: Prose,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        self.data.ensure_not_overwritten(self.output.output.as_deref())?;
        self.output.output.iter().try_for_each(|output| {
            super::output::ensure_not_overwritten(output, &self.published, "the file of published values")
        })?;
        let catalog = definitions.load_with(&self.settings, &[&self.code])?;
        let index = catalog.get(&self.code)?;
        let options = Options { decimals: self.decimals.decimals, ..self.period.options(&[index])? };
        let market = definitions.load_market(&self.data.data, &catalog)?;
        let result = crate::reconcile(index, &self.published, self.tolerance, &catalog, &market, &options)?;
        definitions.warn(result.document.warnings());
        self.output.write(&result.document)?;
        Ok(Verdict::of(result.passed))
    }
}
