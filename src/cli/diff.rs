use std::path::PathBuf;

use super::Verdict;
use super::common::{Decimals, Definitions, Period, Prose, load_market};
use crate::engine::Engine;
use crate::market::Market;
use crate::problem::Result;
use crate::staff::{diff, revision};

/// Compare two sets of definitions: the rules that change, and their effect on history
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook diff main indices --data demo-market --format markdown")]
pub(super) struct Args {
    /// A folder, a git revision, or REVISION:FOLDER; each is laid over the shipped definitions
    old: String,
    new: String,
    /// A data folder, to see which bonds enter and leave and how values move
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    #[command(flatten)]
    period: Period,
    #[command(flatten)]
    decimals: Decimals,
    #[command(flatten)]
    output: Prose,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        // Against a folder, a bare revision means that same folder as it was.
        let named = [&self.old, &self.new].into_iter().map(PathBuf::from).filter(|path| path.is_dir());
        let folders = if definitions.indices.is_empty() { named.collect() } else { definitions.folders() };
        let (old, new) = (revision::load(&self.old, &folders)?, revision::load(&self.new, &folders)?);
        definitions.warn(old.warnings.iter().chain(&new.warnings));
        let changes = diff::changes([&old, &new]);
        let document = match self.data.as_ref().filter(|_| !changes.is_empty()) {
            None => diff::describe(&changes, None, None)?,
            Some(data) => {
                let request = self.period.request(&new, &new.indices().chain(old.indices()).collect::<Vec<_>>())?;
                let market = load_market(data, &new, definitions)?;
                let old_market = (old.scale_texts != new.scale_texts).then(|| Market::load(data, &old)).transpose()?;
                let engines = [
                    Engine::new(&old, old_market.as_ref().unwrap_or(&market), &request),
                    Engine::new(&new, &market, &request),
                ];
                diff::describe(&changes, Some(engines.each_ref()), self.decimals.decimals)?
            }
        };
        self.output.write(&document)?;
        Ok(Verdict::Passed)
    }
}
