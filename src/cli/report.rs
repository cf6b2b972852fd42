use std::path::PathBuf;

use rayon::prelude::*;

use super::Verdict;
use super::common::{Data, Decimals, Definitions, Period, load_market, select, write_to};
use crate::definition::Index;
use crate::engine::{Engine, Run};
use crate::files::write_atomically;
use crate::output::report::{OVERVIEW_FILE, factsheet, file_name, overview};
use crate::problem::Result;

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
    data: Data,
    #[command(flatten)]
    period: Period,
    #[command(flatten)]
    decimals: Decimals,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        let catalog = definitions.load()?;
        let indices = select(&catalog, &self.codes)?;
        let request = self.period.request(&catalog, &indices)?;
        let market = load_market(&self.data.data, &catalog, definitions)?;
        let (engine, decimals) = (Engine::new(&catalog, &market, &request), self.decimals.decimals);
        let runs = definitions.calculate(&engine, &indices, !self.codes.is_empty())?;
        let page = |(index, run): &(&Index, Run)| {
            Ok((file_name(index), factsheet(&engine, index, run, decimals).map_err(|error| error.about(index.code()))?))
        };
        let pages: Vec<(String, String)> = runs.par_iter().map(page).collect::<Result<_>>()?;
        for (name, html) in pages.into_iter().chain([(OVERVIEW_FILE.to_owned(), overview(&engine, &runs, decimals))]) {
            write_atomically(&self.out.join(name), |out| out.write_all(html.as_bytes()))?;
        }
        write_to(None, |out| writeln!(out, "{}", self.out.join(OVERVIEW_FILE).display()))?;
        Ok(Verdict::Passed)
    }
}
