use super::Verdict;
use super::common::{Data, Decimals, Definitions, Period};
use super::output::Output;
use super::settings::{Settings, key_and_value};
use crate::analysis::Grid;
use crate::basics::diagnostic::Result;
use crate::engine::Options;

/// Try many values of an index's settings, and compare the variants' return, risk and turnover
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook sweep RGBI --set eligibility.duration.above=1,2,3 --data demo-market")]
pub(super) struct Args {
    code: String,
    /// A setting or parameter, and the values to try; with several, every combination is tried
    #[arg(long, value_name = "KEY=A,B,C", required = true, value_parser = key_and_value)]
    set: Vec<(String, String)>,
    #[command(flatten)]
    data: Data,
    #[command(flatten)]
    period: Period,
    #[command(flatten)]
    decimals: Decimals,
    #[command(flatten)]
    output: Output,
}

/// Splits at the commas that are outside brackets and quotation marks.
fn values(text: &str) -> Vec<&str> {
    let mut depth = 0;
    let mut quote = None;
    let is_separator = |character: char| {
        match character {
            _ if quote == Some(character) => quote = None,
            _ if quote.is_some() => {}
            '"' | '\'' => quote = Some(character),
            '[' | '{' => depth += 1,
            ']' | '}' => depth -= 1,
            _ => return character == ',' && depth == 0,
        }
        false
    };
    text.split(is_separator).collect()
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        let grid = Grid::new(self.set.iter().map(|(key, text)| (key, values(text))))?;
        let options = |index: &_| Ok(Options { decimals: self.decimals.decimals, ..self.period.options(&[index])? });
        let unchanged = (&*self.code, &Settings::default());
        let table = definitions.tabulate(unchanged, &self.data, &self.output, options, |engine, index, options| {
            engine.sweep(index.code(), &grid, options)
        })?;
        self.output.write_table(&table)?;
        Ok(Verdict::Passed)
    }
}
