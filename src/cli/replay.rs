use std::path::PathBuf;

use super::Verdict;
use super::output::write_to;
use crate::basics::diagnostic::Result;
use crate::basics::text::counted;
use crate::ledger::{CorrectedValue, Ledger, Record, Replay, Signers};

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
    /// Also check that each signed entry was signed by its actor, by this OpenSSH `allowed_signers` file
    #[arg(long, value_name = "FILE")]
    signers: Option<PathBuf>,
    /// Also fail if a publication, proposal or rejection from this entry on is not signed
    #[arg(long, value_name = "N", requires = "signers")]
    signed_from: Option<i64>,
    /// Once all is found sound, write a copy of the ledger to this new file; safe while others write
    #[arg(long, value_name = "FILE")]
    backup: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<Verdict> {
        let ledger = Ledger::open(&self.ledger)?;
        let mut lines = Vec::new();
        for (entry, below) in self.extract.iter().flat_map(|below| self.entry.iter().map(move |entry| (*entry, below)))
        {
            let (folder, count) = ledger.extract(entry, below)?;
            lines.push(format!("wrote {} to {}", counted(count, "file"), folder.display()));
        }
        let Replay { runs, values, corrected, signed, last } = match &self.signers {
            Some(file) => ledger.replay_signed(
                &self.entry,
                &Signers::read(file)?.required_from(self.signed_from.unwrap_or(i64::MAX)),
            )?,
            None => ledger.replay(&self.entry)?,
        };
        lines.extend(corrected.iter().map(|CorrectedValue { entry, recorded, now, corrections }| {
            let subject = recorded.subject().join(" ");
            let now = now.as_ref().map_or("no value".to_owned(), Record::describe);
            let subject = subject.trim_end();
            let recorded = recorded.describe();
            let names = corrections.join(", ");
            format!("corrected: {subject} is on record in entry {entry} as {recorded}, and is now {now} ({names})")
        }));
        lines.push(format!("{} of {} recalculate as recorded", counted(values, "value"), counted(runs, "run")));
        if !corrected.is_empty() {
            lines.push(format!(
                "by the method of their time; today's corrects {}, which `publish --restate` restates",
                corrected.len()
            ));
        }
        lines.extend(
            last.map(|last| format!("every seal holds; that of the last entry, {}, is {}", last.id, last.seal)),
        );
        if self.signers.is_some() {
            lines.push(format!("each signature is its actor's; entries that are signed: {signed}"));
        } else if signed > 0 {
            lines.push(format!("entries that are signed: {signed}; --signers checks whose keys those are"));
        }
        if let Some(copy) = &self.backup {
            ledger.back_up(copy)?;
            lines.push(format!("wrote a copy to {}", copy.display()));
        }
        write_to(None, |out| writeln!(out, "{}", lines.join("\n")))?;
        Ok(Verdict::Passed)
    }
}
