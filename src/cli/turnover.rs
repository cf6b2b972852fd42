use rust_decimal::Decimal;

use super::Verdict;
use super::common::{Data, Decimals, Definitions, Period};
use super::output::Output;
use crate::basics::date::Date;
use crate::basics::diagnostic::Result;
use crate::basics::number::round;
use crate::tables::{Cell, Sheet};

/// Show what each review or decision changed in the list
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook turnover RGBI --data demo-market")]
pub(super) struct Args {
    code: String,
    #[command(flatten)]
    data: Data,
    #[command(flatten)]
    period: Period,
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
        let options = self.period.options(&[index])?;
        let market = definitions.load_market(&self.data.data, &catalog)?;
        let rows =
            crate::rebalancings(index, &catalog, &market, &options)?.into_iter().map(|change| -> [Cell<'_>; 7] {
                let turnover = change
                    .turnover
                    .map(|share| round(share * Decimal::ONE_HUNDRED, self.decimals.decimals.unwrap_or(2)));
                let [review, effective] = [change.review, change.effective].map(|date| Date::from(date).into());
                [
                    index.code().into(),
                    review,
                    effective,
                    change.constituents.into(),
                    change.added.len().into(),
                    change.dropped.len().into(),
                    turnover.into(),
                ]
            });
        let columns = ["index", "review", "effective", "constituents", "added", "dropped", "turnover"];
        self.output.write(|out| Sheet::write(self.output.format(), &columns, rows, out))?;
        Ok(Verdict::Passed)
    }
}
