use std::path::PathBuf;

use super::Verdict;
use super::common::{Data, Decimals, Definitions, Output, Period, Terms, format_of, load_market, select};
use crate::engine::{Engine, Request};
use crate::files::write_atomically;
use crate::output::{Format, values};
use crate::problem::Result;

/// Calculate indices over history
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook run RGBI RGBI-tr --data demo-market --output values.csv")]
pub(super) struct Args {
    /// With none, every index that the data can serve; a table then has one line for each
    #[arg(value_name = "CODE")]
    codes: Vec<String>,
    #[command(flatten)]
    data: Data,
    #[command(flatten)]
    period: Period,
    #[command(flatten)]
    terms: Terms,
    /// Also write each day's members and weights to this CSV or JSON file
    #[arg(long, value_name = "FILE")]
    constituents: Option<PathBuf>,
    #[command(flatten)]
    decimals: Decimals,
    #[command(flatten)]
    output: Output,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        self.data.spare(self.output.output.as_deref())?;
        self.data.spare(self.constituents.as_deref())?;
        self.constituents.iter().try_for_each(|path| self.output.spare(path, "the file for the constituents too"))?;
        let catalog = definitions.load()?;
        let indices = select(&catalog, &self.codes)?;
        let request = Request { terms: self.terms.terms, ..self.period.request(&catalog, &indices)? };
        let market = load_market(&self.data.data, &catalog, definitions)?;
        let engine = Engine::new(&catalog, &market, &request);
        let runs = definitions.calculate(&engine, &indices, !self.codes.is_empty())?;
        if let Some(path) = &self.constituents {
            write_atomically(path, |out| {
                values::write_constituents(&market, &runs, format_of(path).unwrap_or(Format::Csv), out)
            })?;
        }
        let (format, decimals) = (self.output.format(), self.decimals.decimals);
        self.output.write(|out| match format {
            Format::Table if self.codes.is_empty() => values::write_summary(&runs, decimals, out),
            _ => values::write(&runs, format, decimals, out),
        })?;
        // The process is about to end, which frees all this much faster than freeing it piece by piece.
        std::mem::forget((runs, engine));
        std::mem::forget((market, catalog));
        Ok(Verdict::Passed)
    }
}
