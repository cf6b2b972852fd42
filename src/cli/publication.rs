//! What `publish`, `propose` and `approve` print.

use super::Verdict;
use super::common::say;
use super::hints::render;
use super::output::Output;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::text::counted;
use crate::engine::rows::VALUES;
use crate::ledger::{Publication, PublishOutcome, Record, Role};
use crate::tables::{Cell, ColumnType, Format, Table};

/// In a table; CSV and JSON have them all.
const MOST_ROWS: usize = 100;

pub(super) fn reason(text: &str) -> Result<String, &'static str> {
    Some(text.trim().to_owned()).filter(|text| !text.is_empty()).ok_or("say why")
}

pub(super) fn report(publication: Publication, output: &Output) -> Result<Verdict> {
    print_values(&publication, output)?;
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
        PublishOutcome::NothingNew => say("nothing new to publish"),
        PublishOutcome::Recorded(entry) => {
            if publication.new.is_empty() && publication.changed.is_empty() {
                say("note: there are other changes to announce, so deliver the day again");
            }
            say(format!("published {new} and restated {restated}, as entry {} with the seal {}", entry.id, entry.seal));
        }
        PublishOutcome::Proposed(entry) => {
            let number = entry.proposal().unwrap_or_default();
            let seal = &entry.seal;
            say(format!(
                "proposal {number} would publish {new} and restate {restated}; it is entry {}, with the seal {seal}",
                entry.id
            ));
        }
        PublishOutcome::Refused(error) => return Err(error),
    }
    Ok(Verdict::of(publication.failures.is_empty()))
}

/// The values that change, and those that are new. A program that reads CSV or JSON gets no new value that is refused or
/// held back, as it might pass it on.
fn print_values(publication: &Publication, output: &Output) -> Result<()> {
    let is_for_people = output.format() == Format::Table;
    let is_recorded = matches!(publication.outcome, PublishOutcome::Recorded(_));
    let is_refused = matches!(publication.outcome, PublishOutcome::Refused(_));
    let held = publication.held_back.iter();
    let changed = publication.changed.iter().map(|(old, new)| changed_row(old, new, is_recorded));
    let held_changes = held.clone().filter_map(|(old, new)| Some(changed_row(old.as_ref()?, new, false)));
    let changed: Vec<_> = changed.chain(held_changes).collect();

    let new = publication.new.iter().filter(|_| is_for_people || !is_refused);
    let new = new.map(|new| (new, if is_recorded { "new" } else { "would be new" }));
    let held_news = held.filter(|(old, _)| is_for_people && old.is_none()).map(|(_, new)| (new, "held back"));
    let new: Vec<_> = new.chain(held_news).collect();

    let shown = if is_for_people { MOST_ROWS } else { usize::MAX };
    if changed.len().max(new.len()) > shown {
        say(format!("note: at most {shown} changed and {shown} new values are shown; --format csv gives all"));
    } else if is_for_people && changed.len() + new.len() == 0 {
        return Ok(());
    }
    let latest = new[new.len().saturating_sub(shown)..].iter();
    let latest = latest.map(|(new, change)| [new.row(), vec![(*change).into(), Cell::Empty]].concat());
    let columns = [VALUES, &[("change", ColumnType::Text), ("was", ColumnType::Text)]].concat();
    output.write_table(&Table::of(&columns, changed.into_iter().take(shown).chain(latest)))
}

fn changed_row<'r>(old: &Record, new: &'r Record, is_recorded: bool) -> Vec<Cell<'r>> {
    let change = match (new.role, is_recorded) {
        (Role::Noted, _) => "left standing",
        (Role::Withdrawn, true) => "withdrawn",
        (Role::Withdrawn, false) => "would be withdrawn",
        (_, true) => "restated",
        (_, false) => "would be restated",
    };
    [new.row(), vec![change.into(), old.describe().into()]].concat()
}
