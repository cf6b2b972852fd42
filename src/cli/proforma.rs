use rust_decimal::Decimal;

use super::Verdict;
use super::common::{Data, Decimals, Definitions, Waivers, say};
use super::output::Output;
use super::settings::Settings;
use crate::basics::date::Date;
use crate::basics::diagnostic::Result;
use crate::basics::number::round;
use crate::engine::Options;
use crate::tables::{Cell, Format, Table};

/// Show the coming list as it looks on a day, with its additions, drops and weights
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook proforma RGBI --date 2021-05-18 --data demo-market")]
pub(super) struct Args {
    code: String,
    /// The day whose facts and prices to go by
    #[arg(long)]
    date: Date,
    #[command(flatten)]
    settings: Settings,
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
        let options =
            Options { decimals: self.output.weight_decimals(self.decimals.decimals), ..self.waivers.options() };
        let mut table = definitions.tabulate(
            (&self.code, &self.settings),
            &self.data,
            &self.output,
            |_| Ok(options),
            |engine, index, options| {
                let table = engine.proforma(index.code(), self.date.civil(), options)?;
                say(format!("{}: {}", index.code(), self.summary(&table)));
                Ok(table)
            },
        )?;
        if self.output.format() == Format::Table {
            table = with_reasons_for_drops_only(&table);
        }
        self.output.write_table(&table)?;
        Ok(Verdict::Passed)
    }

    fn summary(&self, table: &Table) -> String {
        let review = table.fact("review");
        let held = if matches!(review, Cell::Date(day) if day > self.date.civil()) {
            "is still to be held"
        } else {
            "was held"
        };
        let turnover = if let Cell::Number(share) = table.fact("turnover") { share } else { Decimal::ZERO };
        let turnover = round(turnover * Decimal::ONE_HUNDRED, 2);
        format!(
            "the list from {} has a turnover of {turnover}%; its review {held} on {review}",
            table.fact("effective")
        )
    }
}

/// The others' reasons are all alike, and would make the table too wide for a terminal.
fn with_reasons_for_drops_only(table: &Table) -> Table {
    let mut shown = table.select([]);
    for row in 0..table.len() {
        let is_dropped = table.get(row, "change") == Some("drop".into());
        let cells = table
            .columns()
            .map(|(name, column)| if name != "reason" || is_dropped { column.cell(row) } else { Cell::Empty });
        shown.push(cells);
    }
    shown
}
