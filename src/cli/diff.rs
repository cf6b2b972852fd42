use std::path::PathBuf;

use super::Verdict;
use super::common::{Decimals, Definitions, Period, Prose, load_market};
use crate::engine::Engine;
use crate::market::Market;
use crate::output::Cell;
use crate::problem::Result;
use crate::staff::{diff, revision};

/// Compare two sets of definitions: the rules that change, and their effect on history
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook diff main indices --data demo-market --format markdown")]
pub(super) struct Args {
    /// A folder, a git revision, or REVISION:FOLDER; each is laid over the shipped definitions
    old: String,
    /// The same, after the change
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
            None => diff::describe([&old, &new], &changes, None, None)?,
            Some(data) => {
                let request = self.period.request(&new, &new.indices().chain(old.indices()).collect::<Vec<_>>())?;
                let market = load_market(data, &new, definitions)?;
                let old_market = (old.scale_texts != new.scale_texts).then(|| Market::load(data, &old)).transpose()?;
                let engines = [
                    Engine::new(&old, old_market.as_ref().unwrap_or(&market), &request),
                    Engine::new(&new, &market, &request),
                ];
                let mut document =
                    diff::describe([&old, &new], &changes, Some(engines.each_ref()), self.decimals.decimals)?;
                // A pull request's reader sees only the document, not what went to standard error.
                document.keys([("waived", Cell::List(request.waived.clone()))]);
                if !request.waived.is_empty() {
                    document.note(format!("Calculated with these rules waived: {}.", request.waived.join(", ")));
                }
                if market.is_made_up {
                    document.note("A made-up market: none of these values is real.");
                }
                document
            }
        };
        self.output.write(&document)?;
        Ok(Verdict::Passed)
    }
}
