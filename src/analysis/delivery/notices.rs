//! What licensees are told: the changes that are coming, and the values that have been restated.

use super::Recalculated;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::text::{capitalised, some_of};
use crate::ledger::Role;
use crate::ledger::announcements::{Announcement, ChangeKind, coming_changes};
use crate::ledger::published_day::Restatement;
use crate::market::Decision;
use crate::review::describe_decision;
use crate::tables::{Cell, ColumnType, Schema, Table};

pub(super) const SCHEMA: &Schema = &[
    ("index", ColumnType::Text),
    ("date", ColumnType::Date),
    ("kind", ColumnType::Text),
    ("effective", ColumnType::Date),
    ("announced", ColumnType::Date),
    ("id", ColumnType::Text),
    ("text", ColumnType::Text),
    ("warning", ColumnType::Text),
];

pub(super) fn add(day: &Recalculated<'_, '_>, table: &mut Table, warnings: &mut Vec<Diagnostic>) {
    let Recalculated { calculator, index, date, published, .. } = *day;
    let recorded = published.entry.as_ref().map(|entry| entry.announcements(index.code())).unwrap_or_default();
    let after = recorded.iter().map(|change| change.effective - 1).fold(date, Date::min);
    for (mut change, decision) in coming_changes(calculator, index, after, date) {
        let known = recorded.iter().find(|known| known.is_same_change(&change));
        change.announced = known.map_or(change.announced, |known| known.announced.map(|announced| announced.min(date)));
        // One that is in force is told only if it comes without any notice.
        if change.effective <= date && known.is_none_or(|known| known.announced < Some(date)) {
            continue;
        }
        let late = change.lateness(index, index.trading_days(calculator.market));
        warnings.extend(late.iter().map(|late| Diagnostic::warning(Code::LateNotice, late).about(index.code())));
        table.push([
            index.code().into(),
            date.into(),
            change.kind.name().into(),
            change.effective.into(),
            change.announced.into(),
            Cell::from(Some(change.id.clone()).filter(|id| !id.is_empty())),
            text(day, &change, decision).into(),
            late.map(|late| format!("late: {late}")).into(),
        ]);
    }
    for Restatement { old, new, reason } in &published.restatements {
        let now = if new.role == Role::Withdrawn { "withdrawn".to_owned() } else { format!("now {}", new.describe()) };
        let text = format!("The value {} is {now}: {}", old.describe(), reason.as_deref().unwrap_or_default());
        let series = Some(old.series.as_str()).filter(|series| !series.is_empty());
        let cells = [date.into(), "restatement".into(), old.date().into(), Cell::Empty, series.into(), text.into()];
        table.push([index.code().into()].into_iter().chain(cells).chain([Cell::Empty]));
    }
}

fn text(day: &Recalculated<'_, '_>, change: &Announcement, decision: Option<&Decision>) -> String {
    let reviewer = day.calculator.reviewer_of(day.index).map(|reviewer| reviewer.as_known_on(day.date));
    match (change.kind, decision, reviewer) {
        (ChangeKind::Decision, Some(decision), Ok(reviewer)) => {
            capitalised(&describe_decision(decision, reviewer.universe))
        }
        (ChangeKind::Review, _, Ok(reviewer)) => {
            let history = reviewer.compositions(day.index, change.effective, change.effective).unwrap_or_default();
            let before = reviewer.membership_on(day.index, change.effective - 1);
            let Some((new, old)) = history.on(change.effective).zip(before.on(change.effective - 1)) else {
                return "A new list takes effect".to_owned();
            };
            let [added, dropped] = new.changes_from(old, reviewer.universe);
            let named = |ids: Vec<String>| if ids.is_empty() { "nothing".to_owned() } else { some_of(ids, 50) };
            format!("The review of {} adds {}, and drops {}", new.review.day, named(added), named(dropped))
        }
        _ => format!(
            "The rules change: {}",
            day.index.version_at(change.effective).reason.as_deref().unwrap_or_default()
        ),
    }
}
