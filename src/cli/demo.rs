use std::path::PathBuf;

use super::Verdict;
use super::common::{Definitions, load_market, say, write_to};
use crate::demo::{Settings, write_market};
use crate::engine::{Engine, Request};
use crate::output::values;
use crate::problem::Result;

/// Make up a market, and calculate every index on it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook demo demo-market --bonds 1000 --years 5")]
pub(super) struct Args {
    /// A new or empty folder, or an earlier demo's
    dir: PathBuf,
    /// How many bonds are outstanding at any time
    #[arg(long, value_name = "N", default_value_t = 400, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    bonds: u32,
    /// How many years of prices, from November 2020
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(i32).range(1..=100))]
    years: i32,
    /// The same seed gives the same market
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// How many trades and orders a day in government bonds, on the last ten days
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = clap::value_parser!(u32).range(..=2_000_000))]
    events: u32,
    /// Put accrued interest, yield and duration in the prices table, as the exchange does
    #[arg(long)]
    analytics: bool,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        let catalog = definitions.load()?;
        let settings = Settings {
            bonds: self.bonds,
            years: self.years,
            seed: self.seed,
            events: self.events,
            analytics: self.analytics,
        };
        write_market(&self.dir, &settings, &catalog)?;

        let (market, request) = (load_market(&self.dir, &catalog, definitions)?, Request::default());
        let indices: Vec<_> = catalog.indices().collect();
        let mut runs = Vec::new();
        for (index, run) in indices.iter().zip(Engine::new(&catalog, &market, &request).run(&indices)) {
            match run {
                Ok(run) => runs.push((*index, run)),
                Err(error) => say(format!("skipped {}: {}", index.code(), error.summary())),
            }
        }
        write_to(None, |out| {
            writeln!(out, "A made-up market: none of these values is real.\n")?;
            values::write_summary(&runs, None, out)?;
            writeln!(out, "\nIts tables are in {0}. Next, try: rulebook run RGBI --data {0}", self.dir.display())
        })?;
        Ok(Verdict::Passed)
    }
}
