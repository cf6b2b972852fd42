use std::path::PathBuf;

use super::Verdict;
use super::common::{Data, Definitions, Output, Period, read_market, say, select};
use crate::engine::{Engine, Request};
use crate::input::Folder;
use crate::ledger::{Asked, Files, Ledger, Proposal, Role};
use crate::output::{Cell, Format, Sheet, values};
use crate::problem::{Problem, Result};
use crate::text::counted;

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
    /// Why published values change. With it they are restated, and the old ones kept
    #[arg(long, value_name = "TEXT", value_parser = reason)]
    reason: Option<String>,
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
        self.data.spare(self.output.output.as_deref())?;
        let catalog = definitions.load()?;
        let indices = select(&catalog, &self.codes)?;
        let mut request = Request { from_start: true, ..self.period.request(&catalog, &indices)? };
        let files = Files::gather(&catalog, &Folder::open(&self.data.data)?)?;
        let market = read_market(&files.folder(&self.data.data.display().to_string())?, &catalog, definitions)?;
        self.output.spare(&self.ledger, "the ledger itself")?;
        let ledger = Ledger::create(&self.ledger)?;
        let (proposal, entry) = ledger.transaction(|| {
            request.levels = ledger.levels(&Engine::new(&catalog, &market, &request), &indices)?;
            let runs =
                definitions.calculate(&Engine::new(&catalog, &market, &request), &indices, !self.codes.is_empty())?;
            let proposal = ledger.propose(&runs, request.from)?;
            let is_due = if proposal.changed.is_empty() { !proposal.new.is_empty() } else { self.reason.is_some() };
            let served: Vec<_> = runs.iter().map(|(index, _)| *index).collect();
            let asked = Asked::new(&request, &served, runs.iter().map(|(index, run)| (*index, run)));
            let entry = is_due
                .then(|| ledger.publish(&proposal, &asked, &files.with_lists(&market, &runs), self.reason.clone()));
            Ok((proposal, entry.transpose()?))
        })?;

        self.print(&proposal, entry.is_some())?;
        let count = |role| proposal.changed.iter().filter(|(_, new)| new.role == role).count();
        let (intraday, daily) = (count(Role::Noted), count(Role::Published) + count(Role::Withdrawn));
        if intraday > 0 {
            say(format!(
                "note: {} would differ, but intraday values are never restated",
                counted(intraday, "intraday value")
            ));
        }
        if let Some(first) = proposal.skipped.first() {
            let (count, first) = (counted(proposal.skipped.len(), "value"), first.cells[..2].join(" on "));
            say(Problem::warning(format!("the ledger has a gap of {count} before --from, beginning with {first}"))
                .fix("give an earlier --from to fill it"));
        }
        match entry {
            Some(entry) => say(format!(
                "published {} and restated {daily}, as entry {} with the seal {}",
                counted(proposal.new.len(), "new value"),
                entry.id,
                entry.seal
            )),
            None if proposal.changed.is_empty() => say("nothing new to publish"),
            None => {
                let message = format!(
                    "{} would change, so nothing is published",
                    counted(proposal.changed.len(), "published value")
                );
                return Err(Problem::error(message)
                    .fix("if the new data and rules are right, say why with --reason")
                    .into());
            }
        }
        Ok(Verdict::Passed)
    }

    /// The values that change, and those that are new if they are recorded.
    fn print(&self, proposal: &Proposal, is_recorded: bool) -> Result<()> {
        let columns = [&values::COLUMNS[..], &["change", "was"]].concat();
        let changed = proposal.changed.iter().map(|(old, new)| {
            let change = match (new.role, is_recorded) {
                (Role::Noted, _) => "left standing",
                (Role::Withdrawn, true) => "withdrawn",
                (Role::Withdrawn, false) => "would be withdrawn",
                (_, true) => "restated",
                (_, false) => "would be restated",
            };
            [new.row(), vec![change.into(), old.describe().into()]].concat()
        });
        let (format, new) = (self.output.format(), if is_recorded { &proposal.new[..] } else { &[] });
        let shown = if format == Format::Table { MOST_ROWS } else { usize::MAX };
        let latest = new[new.len().saturating_sub(shown)..]
            .iter()
            .map(|new| [new.row(), vec!["new".into(), Cell::Empty]].concat());
        if proposal.changed.len().max(new.len()) > shown {
            say(format!("note: at most {shown} changed and {shown} new values are shown; --format csv gives all"));
        } else if format == Format::Table && proposal.changed.len() + new.len() == 0 {
            return Ok(());
        }
        self.output.write(|out| Sheet::write(format, &columns, changed.take(shown).chain(latest), out))
    }
}
