use std::collections::HashMap;
use std::collections::hash_map::Entry as Slot;
use std::path::PathBuf;

use chrono::{SecondsFormat, Utc};

use super::Verdict;
use super::common::Output;
use crate::date::{Date, Moment};
use crate::input::Keyword;
use crate::ledger::{Entry, Filter, Ledger, Role, versions};
use crate::output::{Cell, Sheet, values};
use crate::problem::{Problem, Result};

/// Show the values in a ledger
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook history RGBI --ledger published.ledger --all")]
pub(super) struct Args {
    /// With none, every index in the ledger
    #[arg(value_name = "CODE")]
    codes: Vec<String>,
    #[arg(long, value_name = "FILE", help = "The ledger")]
    ledger: PathBuf,
    /// Every version of each value, not only the current one
    #[arg(long)]
    all: bool,
    /// What was on record at this time, or at the end of this date in UTC
    #[arg(long, value_name = "TIME")]
    as_of: Option<Moment>,
    /// The first date to give
    #[arg(long, value_name = "DATE")]
    from: Option<Date>,
    /// The last date to give
    #[arg(long, value_name = "DATE")]
    to: Option<Date>,
    /// List the publications and streams instead, with their waivers and reasons
    #[arg(long, conflicts_with_all = ["all", "from", "to"])]
    entries: bool,
    #[command(flatten)]
    output: Output,
}

impl Args {
    pub fn run(self) -> Result<Verdict> {
        self.output.spare(&self.ledger, "the ledger itself")?;
        let ledger = Ledger::open(&self.ledger)?;
        let last = match self.as_of {
            None => ledger.last_entry()?,
            Some(Moment::Day(date)) => ledger.last_entry_by(&format!("{date}T24"))?,
            Some(Moment::At(time)) => {
                ledger.last_entry_by(&time.with_timezone(&Utc).to_rfc3339_opts(SecondsFormat::Micros, true))?
            }
        };
        let runs = ledger.runs()?;
        let known: indexmap::IndexSet<String> = runs.iter().flat_map(|entry| entry.asked().codes).collect();
        let spelt = |code: &String| {
            known.get(code).or_else(|| known.iter().find(|known| known.eq_ignore_ascii_case(code))).cloned().ok_or_else(
                || {
                    let problem = Problem::error(format!("{} has no values of {code}", self.ledger.display()));
                    if known.is_empty() {
                        problem
                    } else {
                        problem.fix(crate::text::suggest(code, known.iter().map(String::as_str)))
                    }
                },
            )
        };
        let codes = self.codes.iter().map(spelt).collect::<Result<Vec<_>, _>>()?;
        if self.entries {
            let is_wanted = |entry: &&Entry| {
                entry.id <= last && (codes.is_empty() || entry.asked().codes.iter().any(|code| codes.contains(code)))
            };
            return self.write_entries(runs.iter().filter(is_wanted)).map(|()| Verdict::Passed);
        }

        let filter = Filter { codes, from: self.from, to: self.to, entries: Some((0, last)), published_only: false };
        let figures = versions(ledger.figures(&filter)?).into_values().flatten();
        let mut figures: Vec<_> =
            figures.filter(|(_, figure, stands)| *stands || self.all && figure.role != Role::Noted).collect();
        // A day's close comes after its intraday values.
        figures.sort_by_cached_key(|(_, figure, _)| {
            (figure.code().to_owned(), figure.time().map(Moment::date), !figure.is_intraday())
        });
        let mut entries = HashMap::new();
        for (id, ..) in &figures {
            if let Slot::Vacant(slot) = entries.entry(*id) {
                let Entry { recorded_at, reason, .. } = ledger.entry(*id)?;
                slot.insert((recorded_at, reason));
            }
        }
        let columns = [&values::COLUMNS[..], &["entry", "recorded_at", "role", "current", "reason"]].concat();
        let rows = figures.iter().map(|(id, figure, stands)| {
            let (recorded_at, reason) = &entries[id];
            let record = [
                (*id as usize).into(),
                recorded_at.as_str().into(),
                figure.role.word().into(),
                (*stands).into(),
                reason.as_deref().into(),
            ];
            [&figure.row()[..], &record].concat()
        });
        self.output.write(|out| Sheet::write(self.output.format(), &columns, rows, out))?;
        Ok(Verdict::Passed)
    }

    fn write_entries<'e>(&self, entries: impl Iterator<Item = &'e Entry>) -> Result<()> {
        let rows = entries.map(|entry| -> [Cell<'_>; 8] {
            let (asked, text) = (entry.asked(), |text: &'e String| Cell::from(text.as_str()));
            let (indices, waived, reason) =
                (Cell::List(asked.codes), Cell::List(asked.waived), entry.reason.as_deref().into());
            [
                (entry.id as usize).into(),
                text(&entry.kind),
                text(&entry.recorded_at),
                text(&entry.engine),
                waived,
                reason,
                text(&entry.seal),
                indices,
            ]
        });
        let columns = ["entry", "kind", "recorded_at", "engine", "waived", "reason", "seal", "indices"];
        self.output.write(|out| Sheet::write(self.output.format(), &columns, rows, out))
    }
}
