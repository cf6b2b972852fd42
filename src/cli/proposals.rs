use std::path::PathBuf;

use super::Verdict;
use super::actor::ActorFlags;
use super::common::say;
use super::output::Output;
use super::publication::{reason, report};
use crate::basics::diagnostic::Result;
use crate::ledger::Ledger;

/// Publish exactly the figures of someone else's proposal
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook approve 1 --ledger published.ledger --by second-desk")]
pub(super) struct Approve {
    /// The proposal's number; `history --waiting` shows its figures
    #[arg(value_name = "N")]
    number: i64,
    #[arg(long, value_name = "FILE", help = "The ledger")]
    ledger: PathBuf,
    #[command(flatten)]
    actor: ActorFlags,
    #[command(flatten)]
    output: Output,
}

impl Approve {
    pub fn run(self) -> Result<Verdict> {
        self.output.ensure_not_overwritten(&self.ledger, "the ledger itself")?;
        report(Ledger::open(&self.ledger)?.acting_as(self.actor.actor()?).approve(self.number)?, &self.output)
    }
}

/// Turn a proposal down
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  rulebook reject 1 --ledger published.ledger --reason \"The first price was right\""
)]
pub(super) struct Reject {
    /// The proposal's number
    #[arg(value_name = "N")]
    number: i64,
    #[arg(long, value_name = "FILE", help = "The ledger")]
    ledger: PathBuf,
    /// Why
    #[arg(long, value_name = "TEXT", value_parser = reason)]
    reason: Option<String>,
    #[command(flatten)]
    actor: ActorFlags,
}

impl Reject {
    pub fn run(self) -> Result<Verdict> {
        let entry =
            Ledger::open(&self.ledger)?.acting_as(self.actor.actor()?).reject(self.number, self.reason.as_deref())?;
        say(format!("rejected proposal {}, as entry {} with the seal {}", self.number, entry.id, entry.seal));
        Ok(Verdict::Passed)
    }
}
