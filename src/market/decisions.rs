//! Decisions of the index's administrator, which no rule makes.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::InstrumentId;
use super::ids::Ids;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Diagnostic, Log, Place};
use crate::tables::{InputTable, Keyword, Layout, Row};

pub(super) const LAYOUT: Layout = Layout {
    name: "decisions",
    required: &["date", "index", "action", "id", "reason", "author"],
    optional: &["value", "until", "clause"],
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Verb {
    Exclude,
    Replace,
    Include,
    SetVolume,
}

impl Keyword for Verb {
    const WORDS: &'static [(&'static str, Self)] = &[
        ("include", Self::Include),
        ("exclude", Self::Exclude),
        ("replace", Self::Replace),
        ("set_volume", Self::SetVolume),
    ];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Action {
    Exclude,
    ReplaceWith(InstrumentId),
    Include,
    SetVolume(Decimal),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Decision {
    /// The first day whose return it affects.
    pub date: Date,
    pub index: Arc<str>,
    pub instrument: InstrumentId,
    pub action: Action,
    /// Its last day. Without one, it lapses when the list of a later review takes effect.
    pub until: Option<Date>,
    /// The clause of the rulebook that it is made under.
    pub clause: Option<Arc<str>>,
    pub reason: Arc<str>,
    pub author: Arc<str>,
    pub place: Place,
}

impl Decision {
    /// The instrument that it brings into the list.
    pub fn entrant(&self) -> Option<InstrumentId> {
        match self.action {
            Action::Include => Some(self.instrument),
            Action::ReplaceWith(entrant) => Some(entrant),
            Action::Exclude | Action::SetVolume(_) => None,
        }
    }
}

/// In the order in which they apply: by date, and within a day removals first.
#[derive(Debug, Default)]
pub(crate) struct Decisions(Vec<Decision>);

impl Decisions {
    /// Those about one kind of instrument. `is_wanted` tells their ids from those of other kinds.
    pub(super) fn read(
        table: Option<&InputTable>,
        ids: &Ids,
        is_wanted: impl Fn(&str) -> bool + Sync,
        log: &Log,
    ) -> Self {
        let Some(table) = table else { return Self::default() };
        let key = |found: &Option<Decision>| {
            found
                .as_ref()
                .map(|d| (d.date, d.index.to_uppercase(), d.instrument, matches!(d.action, Action::SetVolume(_))))
        };
        let wanted = |row: &Row<'_>| if is_wanted(row.text("id")) { parse(row, ids) } else { Ok(None) };
        let rows = table.unique_rows(log, wanted, key, &["date", "index", "id"]);
        let fitted = |(decision, line): (Option<Decision>, usize)| {
            Some(Decision { place: table.place(line, "id"), ..decision? })
        };
        let mut decisions: Vec<Decision> = rows.into_iter().filter_map(fitted).collect();
        decisions.sort_by_key(|decision| (decision.date, decision.action));
        Self(decisions)
    }

    pub fn all(&self) -> &[Decision] {
        &self.0
    }

    pub fn of<'a>(&'a self, code: &str) -> Vec<&'a Decision> {
        self.0.iter().filter(|decision| decision.index.eq_ignore_ascii_case(code)).collect()
    }
}

fn parse(row: &Row<'_>, ids: &Ids) -> Result<Option<Decision>, Diagnostic> {
    let verb: Verb = row.get("action")?;
    if matches!(verb, Verb::Replace | Verb::SetVolume) && row.text("value").is_empty() {
        let wanted = if verb == Verb::Replace { "the id of the one that comes in" } else { "the number to hold" };
        return Err(row.fault("action", "needs a `value`").fix(format!("put {wanted} in the column `value`")));
    }
    if verb == Verb::Replace && row.text("value") == row.text("id") {
        return Err(row.fault("value", "is the one that leaves").fix("give the id of the one that comes in"));
    }
    if matches!(verb, Verb::Include | Verb::Exclude) && !row.text("value").is_empty() {
        return Err(row
            .fault("value", "does not go with this action")
            .fix("leave it empty, or use `set_volume` or `replace`"));
    }
    let action = match verb {
        Verb::Include => Some(Action::Include),
        Verb::Exclude => Some(Action::Exclude),
        Verb::Replace => ids.named_in(row, "value")?.map(Action::ReplaceWith),
        Verb::SetVolume => Some(Action::SetVolume(row.positive("value")?)),
    };
    let date = row.get("date")?;
    let until = row.optional("until")?;
    if until.is_some_and(|until| until < date) {
        return Err(row.fault("until", "is before the decision's date").fix("give its last day, or leave it empty"));
    }
    let index = row.get("index")?;
    let reason = row.get("reason")?;
    let author = row.get("author")?;
    let instrument = ids.named_in(row, "id")?;
    let clause = row.optional("clause")?;
    Ok(instrument.zip(action).map(|(instrument, action)| Decision {
        date,
        index,
        instrument,
        action,
        until,
        clause,
        reason,
        author,
        place: Place::default(),
    }))
}
