use rust_decimal::Decimal;

use super::Verdict;
use super::common::{Data, Decimals, Definitions, Waivers, say};
use super::output::Output;
use crate::basics::date::Date;
use crate::basics::diagnostic::Result;
use crate::basics::number::round;
use crate::engine::rows::WEIGHT_DECIMALS;
use crate::tables::{Cell, Format, Sheet};

/// Show the coming list as it looks on a day, with its additions, drops and weights
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook proforma RGBI --date 2021-05-18 --data demo-market")]
pub(super) struct Args {
    code: String,
    /// The day whose facts and prices to go by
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
        self.data.ensure_not_overwritten(self.output.output.as_deref())?;
        let catalog = definitions.load()?;
        let index = catalog.get(&self.code)?;
        let options = self.waivers.options();
        let market = definitions.load_market(&self.data.data, &catalog)?;
        let next = crate::proforma(index, self.date.civil(), &catalog, &market, &options)?;
        definitions.warn(&next.warnings);
        let held = if next.review > self.date.civil() { "is still to be held" } else { "was held" };
        let turnover = round(next.turnover * Decimal::ONE_HUNDRED, 2);
        say(format!(
            "{}: the list from {} has a turnover of {turnover}%; its review {held} on {}",
            index.code(),
            next.effective,
            next.review
        ));
        let format = self.output.format();
        let decimals = self.decimals.decimals.unwrap_or(if format == Format::Table { 6 } else { WEIGHT_DECIMALS });
        let rows = next.bonds.iter().map(|bond| -> [Cell<'_>; 7] {
            let change = match (bond.weight_before, bond.weight_after) {
                (None, _) => "add",
                (_, None) => "drop",
                _ => "keep",
            };
            let [before, after] = [bond.weight_before, bond.weight_after]
                .map(|weight| round(weight.unwrap_or_default(), decimals).into());
            let reason = (format != Format::Table || change == "drop").then_some(bond.reason.as_str());
            [
                index.code().into(),
                Date::from(next.effective).into(),
                bond.id.as_str().into(),
                change.into(),
                before,
                after,
                reason.into(),
            ]
        });
        self.output.write(|out| {
            Sheet::write(
                format,
                &["index", "effective", "id", "change", "weight_before", "weight_after", "reason"],
                rows,
                out,
            )
        })?;
        Ok(Verdict::Passed)
    }
}
