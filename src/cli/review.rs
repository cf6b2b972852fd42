use indexmap::IndexMap;

use super::Verdict;
use super::common::{Data, Decimals, Definitions, Waivers, say};
use super::output::Output;
use crate::basics::date::Date;
use crate::basics::diagnostic::Result;
use crate::basics::number::{brief, round};
use crate::basics::text::{counted, some_of};
use crate::engine::Review;
use crate::engine::listings::write_review;
use crate::engine::rows::WEIGHT_DECIMALS;
use crate::tables::{Cell, Format, Sheet};

/// Of a terminal, in characters.
const WIDTH: usize = 120;

/// Show the list that a review gives, and why each bond is in or out
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook review RGBI --date 2021-05-17 --data demo-market")]
pub(super) struct Args {
    code: String,
    /// The day of the review; it need not be a scheduled one
    #[arg(long)]
    date: Date,
    /// In a table, list every bond with all its reasons, however wide that is
    #[arg(long)]
    all: bool,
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
        self.data.ensure_not_overwritten(self.output.output.as_deref())?;
        let catalog = definitions.load()?;
        let index = catalog.get(&self.code)?;
        let options = self.waivers.options();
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
        if format == Format::Table && !self.all {
            return self.output.write(|out| write_summary(&review, decimals, out)).map(|()| Verdict::Passed);
        }
        self.output.write(|out| write_review(index, &review, decimals, format, out))?;
        Ok(Verdict::Passed)
    }
}

/// The constituents, and then the other bonds counted by cause, within [`WIDTH`].
fn write_summary(review: &Review, decimals: u32, out: &mut dyn std::io::Write) -> std::io::Result<()> {
    let (constituents, others): (Vec<_>, Vec<_>) = review.bonds.iter().partition(|bond| bond.included);
    let rows = constituents.iter().map(|bond| -> [Cell<'_>; 4] {
        let remarks: Vec<&str> =
            bond.reason.split("; ").filter(|remark| !remark.starts_with("passes every rule")).collect();
        [
            bond.id.as_str().into(),
            bond.weight.map(|weight| round(weight, decimals)).into(),
            bond.volume.map(|volume| brief(volume, 0)).into(),
            remarks.join("; ").into(),
        ]
    });
    let mut text = Vec::new();
    Sheet::write(Format::Table, &["id", "weight", "volume", "remarks"], rows, &mut text)?;
    let mut causes = IndexMap::<&str, Vec<&str>>::new();
    others.iter().for_each(|bond| causes.entry(&bond.cause).or_default().push(&bond.id));
    causes.sort_by(|_, a, _, b| b.len().cmp(&a.len()));
    if !causes.is_empty() {
        text.push(b'\n');
        let rows = causes
            .iter()
            .map(|(cause, ids)| -> [Cell<'_>; 3] { [ids.len().into(), (*cause).into(), some_of(ids, 3).into()] });
        Sheet::write(Format::Table, &["left out", "first cause", "bonds"], rows, &mut text)?;
        text.extend(b"\n--all gives every bond with all its reasons.\n");
    }
    String::from_utf8_lossy(&text).lines().try_for_each(|line| {
        match line.char_indices().nth(WIDTH - 3).filter(|_| line.chars().count() > WIDTH) {
            Some((end, _)) => writeln!(out, "{}...", &line[..end]),
            None => writeln!(out, "{line}"),
        }
    })
}
