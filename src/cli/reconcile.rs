use std::path::PathBuf;

use super::Verdict;
use super::common::{Data, Decimals, Definitions, Period, Prose, load_market};
use crate::engine::{Engine, Request, Series};
use crate::problem::Result;
use crate::staff::reconcile::{Tolerance, compare, read_published};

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
        self.data.spare(self.output.output.as_deref())?;
        let catalog = definitions.load()?;
        let index = catalog.get(&self.code)?;
        let mut published = read_published(&self.published, index.code())?;
        published.retain(|(_, date), _| {
            self.period.from.is_none_or(|from| from <= *date) && self.period.to.is_none_or(|to| *date <= to)
        });
        let terms =
            published.keys().filter_map(|(series, _)| if let Series::Term(term) = series { Some(*term) } else { None });
        let terms = terms.collect::<std::collections::BTreeSet<_>>().into_iter().collect();
        let request = Request { terms, ..self.period.request(&catalog, &[index])? };
        let market = load_market(&self.data.data, &catalog, definitions)?;
        let run = Engine::new(&catalog, &market, &request).run_one(index)?;
        definitions.warn(&run.warnings);
        let tolerance = self.tolerance.unwrap_or(Tolerance::usual(index.kind().family()));
        let (document, passed) = compare(index, &run, &published, tolerance, self.decimals.decimals)?;
        self.output.write(&document)?;
        Ok(Verdict::of(passed))
    }
}
