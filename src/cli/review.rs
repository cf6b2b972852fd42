use super::Verdict;
use super::common::{Data, Decimals, Definitions, Output, Waivers, load_market, say};
use crate::date::Date;
use crate::engine::Engine;
use crate::number::{brief, round};
use crate::output::values::WEIGHT_DECIMALS;
use crate::output::{Cell, Format, Sheet};
use crate::problem::Result;
use crate::text::counted;

/// Show the list that a review gives, and why each bond is in or out
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook review RGBI --date 2021-05-17 --data demo-market")]
pub(super) struct Args {
    code: String,
    /// The day of the review; it need not be a scheduled one
    #[arg(long)]
    date: Date,
    #[command(flatten)]
    data: Data,
    #[command(flatten)]
    waivers: Waivers,
    #[command(flatten)]
    decimals: Decimals,
    #[command(flatten)]
    output: Output,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        self.data.spare(self.output.output.as_deref())?;
        let catalog = definitions.load()?;
        let index = catalog.get(&self.code)?;
        let request = self.waivers.request(&catalog, &[index])?;
        let market = load_market(&self.data.data, &catalog, definitions)?;
        let engine = Engine::new(&catalog, &market, &request);
        let mut report = engine.review(index, self.date).map_err(|error| error.about(index.code()))?;
        definitions.warn(&report.warnings);

        let format = self.output.format();
        let members = report.outcomes.iter().filter(|outcome| outcome.included).count();
        let frozen = if report.frozen { ", too few for the level to move" } else { "" };
        say(format!(
            "{}: the review of {} lists {} from {}{frozen}",
            index.code(),
            self.date,
            counted(members, "bond"),
            report.dates.effective
        ));
        if format == Format::Table {
            report.outcomes.sort_by_key(|outcome| std::cmp::Reverse((outcome.included, outcome.weight)));
        }
        let decimals = self.decimals.decimals.unwrap_or(if format == Format::Table { 6 } else { WEIGHT_DECIMALS });
        let rows = report.outcomes.iter().map(|outcome| -> [Cell<'_>; 6] {
            [
                index.code().into(),
                (&*market.bonds[outcome.bond].id).into(),
                outcome.included.into(),
                outcome.weight.map(|weight| round(weight, decimals)).into(),
                outcome.volume.map(|volume| brief(volume, decimals.max(6))).into(),
                outcome.reason.as_str().into(),
            ]
        });
        self.output
            .write(|out| Sheet::write(format, &["index", "id", "included", "weight", "volume", "reason"], rows, out))?;
        Ok(Verdict::Passed)
    }
}
