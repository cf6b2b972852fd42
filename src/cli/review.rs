use std::cmp::Reverse;

use indexmap::IndexMap;

use super::Verdict;
use super::common::{Data, Decimals, Definitions, Waivers, say};
use super::output::Output;
use super::settings::Settings;
use crate::basics::date::Date;
use crate::basics::diagnostic::Result;
use crate::basics::number::brief;
use crate::basics::text::{counted, some_of};
use crate::engine::{Options, review_table};
use crate::review::Report;
use crate::tables::{Cell, Format, Table};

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
        let is_for_reading = self.output.format() == Format::Table;
        let mut summary = None;
        let table = definitions.tabulate(
            (&self.code, &self.settings),
            &self.data,
            &self.output,
            |_| Ok(options),
            |engine, index, options| {
                engine.report(index.code(), self.date.civil(), options, |index, report| {
                    let table = review_table(index, self.date.civil(), report, options.decimals);
                    let constituents = counted(
                        report.outcomes.iter().filter(|outcome| outcome.included).count(),
                        report.universe.kind().noun,
                    );
                    let frozen = if report.frozen { ", too few for the level to move" } else { "" };
                    say(format!(
                        "{}: the review of {} lists {constituents} from {}{frozen}",
                        index.code(),
                        self.date,
                        report.dates.effective
                    ));
                    if !is_for_reading {
                        return table;
                    }
                    let mut order: Vec<usize> = (0..table.len()).collect();
                    order.sort_by_key(|row| Reverse((report.outcomes[*row].included, report.outcomes[*row].weight)));
                    summary = (!self.all).then(|| summarise(report, &table, &order));
                    table.select(order).with_warnings(report.warnings.clone())
                })
            },
        )?;
        match summary {
            Some(tables) => self.output.write(|out| write_summary(&tables, out)),
            None => self.output.write_table(&table),
        }?;
        Ok(Verdict::Passed)
    }
}

/// The constituents, and the other instruments counted by cause. `table` is that of `report`, whose rows are taken in `order`.
fn summarise(report: &Report<'_>, table: &Table, order: &[usize]) -> [Table; 2] {
    let cell = |row: usize, name| table.get(row, name).unwrap_or_default().into_owned();
    let (constituents, others): (Vec<usize>, Vec<usize>) =
        order.iter().partition(|row| report.outcomes[**row].included);
    let constituent = |row: usize| {
        let outcome = &report.outcomes[row];
        vec![
            cell(row, "id"),
            cell(row, "weight"),
            outcome.volume.map(|volume| brief(volume, 0)).into(),
            report.remarks(outcome).into(),
        ]
    };
    let mut causes = IndexMap::<String, Vec<Cell<'_>>>::new();
    for row in others {
        causes.entry(report.cause(&report.outcomes[row])).or_default().push(cell(row, "id"));
    }
    causes.sort_by(|_, a, _, b| b.len().cmp(&a.len()));
    let cause = |(cause, ids): (String, Vec<Cell<'_>>)| vec![ids.len().into(), cause.into(), some_of(ids, 3).into()];
    [
        Table::from_rows(&["id", "weight", "volume", "remarks"], constituents.into_iter().map(constituent)),
        Table::from_rows(&["left out", "first cause", report.universe.kind().table], causes.into_iter().map(cause)),
    ]
}

/// Within [`WIDTH`].
fn write_summary([constituents, causes]: &[Table; 2], out: &mut dyn std::io::Write) -> std::io::Result<()> {
    let mut text = Vec::new();
    constituents.write(Format::Table, &mut text)?;
    if !causes.is_empty() {
        text.push(b'\n');
        causes.write(Format::Table, &mut text)?;
        text.extend(b"\n--all gives every one with all its reasons.\n");
    }
    String::from_utf8_lossy(&text).lines().try_for_each(|line| {
        match line.char_indices().nth(WIDTH - 3).filter(|_| line.chars().count() > WIDTH) {
            Some((end, _)) => writeln!(out, "{}...", &line[..end]),
            None => writeln!(out, "{line}"),
        }
    })
}
