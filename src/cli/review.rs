use super::Verdict;
use super::common::{Data, Decimals, Definitions, Waivers, say};
use super::output::Output;
use crate::basics::date::Date;
use crate::basics::diagnostic::Result;
use crate::basics::number::{brief, round};
use crate::basics::text::counted;
use crate::engine::rows::WEIGHT_DECIMALS;
use crate::tables::{Cell, Format, Sheet};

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
        let (index, options) = (catalog.get(&self.code)?, self.waivers.options());
        let market = definitions.load_market(&self.data.data, &catalog)?;
        let mut review = crate::review(index, self.date.civil(), &catalog, &market, &options)?;
        definitions.warn(&review.warnings);

        let format = self.output.format();
        let constituents = review.bonds.iter().filter(|bond| bond.included).count();
        let frozen = if review.frozen { ", too few for the level to move" } else { "" };
        say(format!(
            "{}: the review of {} lists {} from {}{frozen}",
            index.code(),
            self.date,
            counted(constituents, "bond"),
            review.effective
        ));
        if format == Format::Table {
            review.bonds.sort_by_key(|bond| std::cmp::Reverse((bond.included, bond.weight)));
        }
        let decimals = self.decimals.decimals.unwrap_or(if format == Format::Table { 6 } else { WEIGHT_DECIMALS });
        let rows = review.bonds.iter().map(|bond| -> [Cell<'_>; 6] {
            [
                index.code().into(),
                bond.id.as_str().into(),
                bond.included.into(),
                bond.weight.map(|weight| round(weight, decimals)).into(),
                bond.volume.map(|volume| brief(volume, decimals.max(6))).into(),
                bond.reason.as_str().into(),
            ]
        });
        self.output
            .write(|out| Sheet::write(format, &["index", "id", "included", "weight", "volume", "reason"], rows, out))?;
        Ok(Verdict::Passed)
    }
}
