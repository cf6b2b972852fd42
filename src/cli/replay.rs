use std::path::PathBuf;

use super::Verdict;
use super::common::write_to;
use crate::ledger::Ledger;
use crate::problem::{Error, Problem, Result};
use crate::text::counted;

/// Recalculate a ledger's values from the ledger alone, and check that no record has changed
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook replay --ledger published.ledger")]
pub(super) struct Args {
    #[arg(long, value_name = "FILE", help = "The ledger")]
    ledger: PathBuf,
    /// Recalculate only this publication or stream, as `history --entries` numbers them; repeatable
    #[arg(long, value_name = "N")]
    entry: Vec<i64>,
    /// Also write each --entry's definitions, data and lists to a folder of its number below this one
    #[arg(long, value_name = "DIR", requires = "entry")]
    extract: Option<PathBuf>,
    /// Once all is found sound, write a copy of the ledger to this new file; safe while others write
    #[arg(long, value_name = "FILE")]
    backup: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<Verdict> {
        let ledger = Ledger::open(&self.ledger)?;
        let (last, mut lines) = (ledger.last_entry()?, Vec::new());
        let only = self.entry.iter().map(|id| match id {
            1.. if *id <= last => ledger.run_of(*id),
            _ => Err(Problem::error(format!("the ledger has no entry {id}"))
                .fix("`rulebook history --entries` lists them")
                .into()),
        });
        let only = only.collect::<Result<Vec<_>>>()?;
        for (folder, id) in
            self.extract.iter().flat_map(|folder| only.iter().map(|id| (folder.join(id.to_string()), id)))
        {
            lines.push(format!(
                "wrote {} to {}",
                counted(ledger.files_of(*id)?.extract(&folder)?, "file"),
                folder.display()
            ));
        }
        let findings = ledger.replay(&only)?;
        Error::unless_empty(findings.problems)?;
        lines.push(format!(
            "{} of {} recalculate as recorded",
            counted(findings.values, "value"),
            counted(findings.entries, "run")
        ));
        if last > 0 {
            lines.push(format!("every seal holds; that of the last entry, {last}, is {}", ledger.entry(last)?.seal));
        }
        if let Some(copy) = &self.backup {
            ledger.back_up(copy)?;
            lines.push(format!("wrote a copy to {}", copy.display()));
        }
        write_to(None, |out| writeln!(out, "{}", lines.join("\n")))?;
        Ok(Verdict::Passed)
    }
}
