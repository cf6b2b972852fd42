use std::path::PathBuf;

use super::Verdict;
use super::common::say;
use super::output::Output;
use crate::basics::date::{Date, Moment};
use crate::basics::diagnostic::Result;
use crate::basics::text::some_of;
use crate::ledger::proposals::Proposal;
use crate::ledger::{HistoryQuery, Ledger};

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
    /// List the entries instead, with their actors, waivers and reasons
    #[arg(long, conflicts_with_all = ["all", "from", "to"])]
    entries: bool,
    /// Show the figures of the proposals that wait for approval instead
    #[arg(long, conflicts_with_all = ["codes", "all", "from", "to", "as_of", "entries"])]
    waiting: bool,
    #[command(flatten)]
    output: Output,
}

impl Args {
    pub fn run(self) -> Result<Verdict> {
        self.output.ensure_not_overwritten(&self.ledger, "the ledger itself")?;
        let ledger = Ledger::open(&self.ledger)?;
        if self.waiting {
            return self.output.write_table(&ledger.waiting_table()?).map(|()| Verdict::Passed);
        }

        let from = self.from.map(Date::civil);
        let to = self.to.map(Date::civil);
        let as_of = self.as_of.map(|time| time.to_string());
        let query = HistoryQuery { codes: self.codes, from, to, as_of, all_versions: self.all };
        self.output.write_table(&if self.entries {
            ledger.entries_table(&query)
        } else {
            ledger.history_table(&query)
        }?)?;
        for Proposal { number, entry, .. } in ledger.waiting()? {
            let actor = entry.actor().unwrap_or_default();
            say(format!(
                "note: proposal {number} by {actor}, for {}, is waiting; --waiting shows its figures",
                some_of(entry.indices(), 5)
            ));
        }

        Ok(Verdict::Passed)
    }
}
