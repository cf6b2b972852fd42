use std::path::PathBuf;

use super::Verdict;
use super::choices::{CHECKS, one_of};
use super::common::{Data, Definitions, Period, say};
use super::hints::render;
use super::output::Output;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::text::counted;
use crate::engine::rows::VALUES;
use crate::families::Check;
use crate::ledger::{Approval, Inputs, Ledger, Publication, PublishOutcome, Record, Role};
use crate::tables::{Cell, ColumnType, DataFolder, Format, Table};

/// In a table; CSV and JSON have them all.
const MOST_ROWS: usize = 100;

/// Calculate, and add the new values to a ledger with all that they were made from
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook publish RGBI RGBI-tr --data demo-market --ledger published.ledger")]
pub(super) struct Args {
    /// With none, every index that the data can serve
    #[arg(value_name = "CODE")]
    codes: Vec<String>,
    #[command(flatten)]
    data: Data,
    /// The ledger; it is made if need be
    #[arg(long, value_name = "FILE")]
    ledger: PathBuf,
    /// Why a check is accepted, or published values change. With it they are restated, and the old ones kept
    #[arg(long, value_name = "TEXT", value_parser = reason)]
    reason: Option<String>,
    /// Publish a day that this check holds back, and record that; repeatable
    #[arg(long, value_name = "CHECK", requires = "reason", value_delimiter = ',', value_parser = one_of(CHECKS))]
    accept: Vec<Check>,
    /// Show what would happen, and record nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    period: Period,
    #[command(flatten)]
    output: Output,
}

fn reason(text: &str) -> Result<String, &'static str> {
    Some(text.trim().to_owned()).filter(|text| !text.is_empty()).ok_or("say why the values change")
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        self.data.ensure_not_overwritten(self.output.output.as_deref())?;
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
        }?;
        let approval = Approval { reason: self.reason.clone(), accept: self.accept.clone(), dry_run: self.dry_run };
        let publication = ledger.publish(&indices, &inputs, &options, &approval)?;
        definitions.warn(&publication.warnings);
        self.print(&publication)?;
        let intraday = publication.changed.iter().filter(|(_, new)| new.role == Role::Noted).count();
        if intraday > 0 {
            say(format!(
                "note: {} would differ, but intraday values are never restated",
                counted(intraday, "intraday value")
            ));
        }
        if let Some(Record { index, time, .. }) = publication.gap.first() {
            let count = counted(publication.gap.len(), "value");
            let message = format!("the ledger has a gap of {count} before --from, beginning with {index} on {time}");
            say(Diagnostic::warning(Code::MissingData, message).fix("give an earlier --from to fill it"));
        }
        let new = counted(publication.new.len(), "new value");
        let restated = publication.changed.len() - intraday;
        publication.failures.iter().for_each(|failure| say(render(failure)));
        match publication.outcome {
            PublishOutcome::WouldRecord => say(format!("a dry run: this would publish {new} and restate {restated}")),
            PublishOutcome::NothingNew if !publication.failures.is_empty() => say("nothing is published"),
            PublishOutcome::Recorded(entry) => say(format!(
                "published {new} and restated {restated}, as entry {} with the seal {}",
                entry.id, entry.seal
            )),
            PublishOutcome::NothingNew => say("nothing new to publish"),
            PublishOutcome::Refused(error) => return Err(error),
        }
        Ok(Verdict::of(publication.failures.is_empty()))
    }

    /// The values that change, and those that are new if they are recorded.
    fn print(&self, publication: &Publication) -> Result<()> {
        let is_recorded = matches!(publication.outcome, PublishOutcome::Recorded(_));
        let columns = [VALUES, &[("change", ColumnType::Text), ("was", ColumnType::Text)]].concat();
        let changed = publication.changed.iter().map(|(old, new)| {
            let change = match (new.role, is_recorded) {
                (Role::Noted, _) => "left standing",
                (Role::Withdrawn, true) => "withdrawn",
                (Role::Withdrawn, false) => "would be withdrawn",
                (_, true) => "restated",
                (_, false) => "would be restated",
            };
            [new.row(), vec![change.into(), old.describe().into()]].concat()
        });
        let format = self.output.format();
        let new = if is_recorded || matches!(publication.outcome, PublishOutcome::WouldRecord) {
            &publication.new[..]
        } else {
            &[]
        };
        let shown = if format == Format::Table { MOST_ROWS } else { usize::MAX };
        let latest = new[new.len().saturating_sub(shown)..].iter().map(|new| {
            [new.row(), vec![if is_recorded { "new" } else { "would be new" }.into(), Cell::Empty]].concat()
        });
        if publication.changed.len().max(new.len()) > shown {
            say(format!("note: at most {shown} changed and {shown} new values are shown; --format csv gives all"));
        } else if format == Format::Table && publication.changed.len() + new.len() == 0 {
            return Ok(());
        }
        self.output.write_table(&Table::of(&columns, changed.take(shown).chain(latest)))
    }
}
