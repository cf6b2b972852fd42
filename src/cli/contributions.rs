use super::Verdict;
use super::common::{Data, Decimals, Definitions, Period, say};
use super::output::Output;
use crate::basics::diagnostic::Result;
use crate::basics::number::round;
use crate::tables::{Cell, Sheet};

/// Split an index's return by bond or by any field, into price, interest and currency
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  rulebook contributions MCXCBITR --by industry --from 2021-12-30 --to 2022-12-30 --data demo-market"
)]
pub(super) struct Args {
    code: String,
    /// The field of the bonds to group by
    #[arg(long, value_name = "FIELD", default_value = "id")]
    by: String,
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
        let all = crate::contributions(index, &self.by, &catalog, &market, &options)?;
        let decimals = self.decimals.decimals.unwrap_or(6);
        say(format!(
            "{}: these add up to its return of {}%",
            index.code(),
            round(all.iter().map(|own| own.total).sum(), decimals)
        ));
        let rows = all.iter().map(|own| -> [Cell<'_>; 6] {
            let [price, interest, currency, total] =
                [own.price, own.interest, own.currency, own.total].map(|percent| round(percent, decimals).into());
            [index.code().into(), own.group.as_str().into(), price, interest, currency, total]
        });
        self.output.write(|out| {
            Sheet::write(self.output.format(), &["index", "group", "price", "interest", "currency", "total"], rows, out)
        })?;
        Ok(Verdict::Passed)
    }
}
