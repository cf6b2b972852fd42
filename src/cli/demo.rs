use std::path::PathBuf;

use super::Verdict;
use super::common::{Definitions, say};
use super::output::write_to;
use crate::basics::diagnostic::Result;
use crate::demo::{DemoOptions, write_demo_market};
use crate::engine::rows::summary;
use crate::engine::{Options, calculate_all};
use crate::tables::Format;

/// Make up a market, and calculate every index on it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook demo demo-market --bonds 1000 --years 5")]
pub(super) struct Args {
    /// A new or empty folder, or an earlier demo's
    dir: PathBuf,
    /// How many bonds are outstanding at any time
    #[arg(long, value_name = "N", default_value_t = DemoOptions::default().bonds, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    bonds: u32,
    /// How many years of prices, from November 2020
    #[arg(long, value_name = "N", default_value_t = DemoOptions::default().years, value_parser = clap::value_parser!(i32).range(1..=100))]
    years: i32,
    /// The same seed gives the same market
    #[arg(long, value_name = "N", default_value_t = DemoOptions::default().seed)]
    seed: u64,
    /// How many trades and orders a day in government bonds, on the last ten days
    #[arg(long, value_name = "N", default_value_t = DemoOptions::default().events, value_parser = clap::value_parser!(u32).range(..=2_000_000))]
    events: u32,
    /// Put accrued interest, yield and duration in the prices table, as the exchange does
    #[arg(long)]
    analytics: bool,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        let catalog = definitions.load()?;
        let Self { dir, bonds, years, seed, events, analytics } = self;
        write_demo_market(&dir, &DemoOptions { bonds, years, seed, events, analytics }, &catalog)?;
        let market = definitions.load_market(&dir, &catalog)?;
        let calculations = calculate_all(&[], &catalog, &market, &Options::default())?;
        calculations
            .failures()
            .iter()
            .for_each(|(index, error)| say(format!("skipped {}: {}", index.code(), error.summary())));
        write_to(None, |out| {
            writeln!(out, "A made-up market: none of these values is real.\n")?;
            summary(&calculations.runs, None).write(Format::Table, out)?;
            writeln!(out, "\nIts tables are in {0}. Next, try: rulebook run RGBI --data {0}", dir.display())
        })?;
        Ok(Verdict::Passed)
    }
}
