use std::path::PathBuf;
use std::sync::Arc;

use super::Verdict;
use super::common::{Data, Decimals, Definitions, Period, Terms};
use super::output::{Output, format_of, write_rows_to};
use super::settings::Settings;
use crate::basics::diagnostic::Result;
use crate::engine::rows::summary;
use crate::engine::{Calculations, Engine, Options};
use crate::families::Calculator;
use crate::tables::Format;

/// Calculate indices over history
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook run RGBI RGBI-tr --data demo-market --output values.csv")]
pub(super) struct Args {
    /// With none, every index that the data can serve; a table then has one line for each
    #[arg(value_name = "CODE")]
    codes: Vec<String>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    data: Data,
    #[command(flatten)]
    period: Period,
    #[command(flatten)]
    terms: Terms,
    /// Also write each day's constituents and weights to this CSV, JSON, Parquet or Excel file
    #[arg(long, value_name = "FILE")]
    constituents: Option<PathBuf>,
    /// Add the columns modified_duration, convexity, coupon and term
    #[arg(long)]
    analytics: bool,
    #[command(flatten)]
    decimals: Decimals,
    #[command(flatten)]
    output: Output,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        self.data.ensure_not_overwritten(self.output.output.as_deref())?;
        self.data.ensure_not_overwritten(self.constituents.as_deref())?;
        self.constituents
            .iter()
            .try_for_each(|path| self.output.ensure_not_overwritten(path, "the file for the constituents too"))?;
        let catalog = Arc::new(definitions.load_with(&self.settings, &self.codes)?);
        let indices = catalog.select(&self.codes)?;
        let options =
            Options { terms: self.terms.terms, decimals: self.decimals.decimals, ..self.period.options(&indices)? };
        // The further columns and the constituents are worked out only as they are written.
        let needed = if self.analytics || self.constituents.is_some() { &Options::default() } else { &options };
        let wanted = catalog.or_all(&indices);
        let request = options.request(&catalog, &wanted)?;
        let calculate = |engine: &Engine| Calculator::new(&catalog, engine.market(), &request).run(&wanted);
        let (engine, outcomes) = Engine::for_work(&catalog, &self.data.data, needed, calculate)?;
        definitions.introduce(engine.market());
        let calculations = Calculations::of_outcomes(&indices, outcomes, &catalog, engine.market(), request)
            .rounded_to(options.decimals);
        let verdict = definitions.accept(&calculations)?;
        if let Some(path) = &self.constituents {
            let format = format_of(path).unwrap_or(Format::Csv);
            write_rows_to(Some(path), format, |out| calculations.write_constituents(format, out))?;
        }
        self.output.write(|out| match self.output.format() {
            format if self.analytics => calculations.write_with_analytics(format, out),
            Format::Table if self.codes.is_empty() => {
                summary(&calculations.runs, options.decimals).write(Format::Table, out)
            }
            format => calculations.write(format, out),
        })?;
        // The process is about to end, which frees all this much faster than freeing it piece by piece.
        std::mem::forget(calculations);
        std::mem::forget(engine);
        Ok(verdict)
    }
}
