use std::path::PathBuf;

use super::Verdict;
use super::common::{Decimals, Definitions, MADE_UP, Period, say};
use super::hints::{render, with_hint};
use super::output::Prose;
use super::settings::Settings;
use crate::analysis::diff::changes;
use crate::basics::diagnostic::Result;
use crate::engine::Options;
use crate::language::Catalog;
use crate::market::MADE_UP_LABEL;
use crate::tables::DataFolder;

/// Compare two sets of definitions: the rules that change, and their effect on history
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook diff main indices --data demo-market --format markdown")]
pub(super) struct Args {
    /// A folder, a git revision, or REVISION:FOLDER; each is laid over the shipped definitions
    old: String,
    /// The same, after the change
    new: String,
    /// A data folder, to see which constituents enter and leave and how values move
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Fail if an edit rewrites past values, where an amendment would not
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    settings: Settings,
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
        let named: Vec<PathBuf> = named.filter(|_| definitions.indices.is_empty()).collect();
        let folders = if named.is_empty() { definitions.folders() } else { named };
        let old = Catalog::load_revision(&self.old, &folders)?;
        let mut new = Catalog::load_revision(&self.new, &folders)?;
        definitions.project.apply_to(&mut new);
        let new = self.settings.apply(new, &[] as &[&str])?;
        definitions.warn(old.warnings().iter().chain(new.warnings()));
        // A change that touches no index needs no data, which may then be absent.
        let data = self.data.filter(|_| !changes([&old, &new]).is_empty()).map(DataFolder::open).transpose()?;
        let period = if data.is_some() { self.period.options(&[])? } else { Options::default() };
        let options = Options { decimals: self.decimals.decimals, ..period };
        if data.as_ref().is_some_and(|data| data.has_file(MADE_UP_LABEL)) {
            say(MADE_UP);
        }
        let mut document = crate::diff(&old, &new, data.as_ref(), &options)?;
        document.map_faults(with_hint);
        definitions.warn(document.warnings());
        self.output.write(&document)?;
        let objections: Vec<_> = document.objections.iter().filter(|own| self.strict || !own.is_warning()).collect();
        objections.iter().for_each(|objection| say(render(objection)));
        Ok(Verdict::of(objections.is_empty()))
    }
}
