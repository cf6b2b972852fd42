use std::path::PathBuf;

use super::Verdict;
use super::actor::ActorFlags;
use super::choices::{CHECKS, one_of};
use super::common::{Data, Definitions, Period};
use super::output::Output;
use super::publication::{reason, report};
use crate::basics::date::Date;
use crate::basics::diagnostic::Result;
use crate::families::Check;
use crate::ledger::{Approval, Inputs, Ledger};
use crate::tables::DataFolder;

/// Calculate, and add the new values to a ledger with all that they were made from
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook publish RGBI RGBI-tr --data demo-market --ledger published.ledger")]
pub(super) struct Publish {
    #[command(flatten)]
    flags: Flags,
}

/// Record what `publish` would, as a proposal for a second person to approve
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  rulebook propose RGBI --data demo-market --ledger published.ledger --by first-desk"
)]
pub(super) struct Propose {
    #[command(flatten)]
    flags: Flags,
}

#[derive(clap::Args)]
struct Flags {
    /// With none, every index that the data can serve
    #[arg(value_name = "CODE")]
    codes: Vec<String>,
    #[command(flatten)]
    data: Data,
    /// The ledger; it is made if need be
    #[arg(long, value_name = "FILE")]
    ledger: PathBuf,
    /// Fail unless every index has a value of this day in the end
    #[arg(long, value_name = "DATE")]
    day: Option<Date>,
    /// Consent to the changes of published values, and say why; the old ones are kept
    #[arg(long, value_name = "TEXT", value_parser = reason)]
    restate: Option<String>,
    /// Publish a day that this check holds back, and record that; repeatable
    #[arg(long, value_name = "CHECK", requires = "reason", value_delimiter = ',', value_parser = one_of(CHECKS))]
    accept: Vec<Check>,
    /// Why a check is accepted. Without --accept, it serves as --restate
    #[arg(long, value_name = "TEXT", value_parser = reason)]
    reason: Option<String>,
    /// Show what would happen, and record nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    actor: ActorFlags,
    #[command(flatten)]
    period: Period,
    #[command(flatten)]
    output: Output,
}

impl Publish {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        self.flags.run(definitions, false)
    }
}

impl Propose {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        self.flags.run(definitions, true)
    }
}

impl Flags {
    fn run(self, definitions: &Definitions, is_proposal: bool) -> Result<Verdict> {
        self.data.ensure_not_overwritten(self.output.output.as_deref())?;
        let actor = self.actor.actor()?;
        let catalog = definitions.load()?;
        let indices = catalog.select(&self.codes)?;
        let options = self.period.options(&indices)?;
        let inputs = Inputs::read(&catalog, &DataFolder::open(&self.data.data)?)?;
        definitions.introduce(inputs.market());
        self.output.ensure_not_overwritten(&self.ledger, "the ledger itself")?;
        let ledger = if self.dry_run && !self.ledger.exists() {
            Ledger::in_memory(&self.ledger)
        } else {
            Ledger::create(&self.ledger)
        };
        let ledger = ledger?.acting_as(actor);
        let Self { reason, restate, accept, dry_run, .. } = self;
        let approval = Approval { reason, restate, day: self.day.map(Date::civil), accept, dry_run };
        let submit = if is_proposal { Ledger::propose } else { Ledger::publish };
        let publication = submit(&ledger, &indices, &inputs, &options, &approval)?;
        definitions.warn(&publication.warnings);
        report(publication, &self.output)
    }
}
