use std::path::PathBuf;

use super::Verdict;
use super::output::Output;
use crate::basics::date::{Date, Moment};
use crate::basics::diagnostic::Result;
use crate::engine::rows::COLUMNS;
use crate::ledger::{Entry, HistoryQuery, HistoryRow, Ledger};
use crate::tables::{Cell, Keyword, Sheet};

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
        self.output.ensure_not_overwritten(&self.ledger, "the ledger itself")?;
        let ledger = Ledger::open(&self.ledger)?;
        let format = self.output.format();
        let from = self.from.map(Date::civil);
        let to = self.to.map(Date::civil);
        let as_of = self.as_of.map(|time| time.to_string());
        let query = HistoryQuery { codes: self.codes, from, to, as_of, all_versions: self.all };
        if self.entries {
            let columns = [
                "entry",
                "kind",
                "recorded_at",
                "engine",
                "waived",
                "reason",
                "seal",
                "indices",
                "revision",
                "accepted",
            ];
            let rows = ledger.entries(&query)?.into_iter().map(|entry| {
                let waived = Cell::List(entry.waived());
                let indices = Cell::List(entry.indices());
                let revision = entry.revision().into();
                let accepted = Cell::List(entry.accepted());
                let Entry { id, kind, recorded_at, engine, reason, seal, .. } = entry;
                [
                    (id as usize).into(),
                    kind.into(),
                    recorded_at.into(),
                    engine.into(),
                    waived,
                    reason.into(),
                    seal.into(),
                    indices,
                    revision,
                    accepted,
                ]
            });
            self.output.write(|out| Sheet::write(format, &columns, rows, out))?;
        } else {
            let history = ledger.history(&query)?;
            let columns = [&COLUMNS[..], &["entry", "recorded_at", "role", "current", "reason"]].concat();
            let rows = history.iter().map(|HistoryRow { record, entry, is_current }| {
                let about = [
                    (entry.id as usize).into(),
                    entry.recorded_at.as_str().into(),
                    record.role.word().into(),
                    (*is_current).into(),
                    entry.reason.as_deref().into(),
                ];
                [&record.row()[..], &about].concat()
            });
            self.output.write(|out| Sheet::write(format, &columns, rows, out))?;
        }
        Ok(Verdict::Passed)
    }
}
