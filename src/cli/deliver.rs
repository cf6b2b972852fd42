use std::path::PathBuf;

use super::Verdict;
use super::common::{Definitions, say};
use crate::basics::date::{Date, Moment};
use crate::basics::diagnostic::Result;
use crate::basics::text::counted;
use crate::ledger::Ledger;

/// Write one published day's files for licensees, from the ledger alone
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook deliver RGBI --ledger published.ledger --date 2021-05-18 --out delivery")]
pub(super) struct Args {
    /// With none, every index that has a value of that day
    #[arg(value_name = "CODE")]
    codes: Vec<String>,
    #[arg(long, value_name = "FILE", help = "The ledger")]
    ledger: PathBuf,
    /// The published day
    #[arg(long)]
    date: Date,
    /// The folder to write to; it is made if need be
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Give the files as they were at this time, or at the end of this date in UTC
    #[arg(long, value_name = "TIME")]
    as_of: Option<Moment>,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        let codes: Vec<&str> = self.codes.iter().map(String::as_str).collect();
        let as_of = self.as_of.map(|time| time.to_string());
        let delivery = Ledger::open(&self.ledger)?.deliver(&codes, self.date.civil(), as_of.as_deref())?;
        definitions.warn(&delivery.warnings);
        delivery.write(&self.out)?;
        let values = counted(delivery.levels.len(), "value");
        let notices = counted(delivery.notices.len(), "notice");
        say(format!("wrote the files of {} to {}, with {values} and {notices}", self.date, self.out.display()));
        Ok(Verdict::Passed)
    }
}
