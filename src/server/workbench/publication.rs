//! What the pages say of the ledger, beside values that they have calculated from today's files.

use std::ops::RangeInclusive;

use maud::{Markup, html};

use super::layout::{address, explanation_of, sortable};
use crate::basics::date::Date;
use crate::basics::text::counted;
use crate::families::Run;
use crate::language::Index;
use crate::ledger::Record;
use crate::ledger::standing::{Standing, State};
use crate::server::route::{Call, Fault};
use crate::tables::Table;

/// The latest ones.
const MOST_ROWS: usize = 200;

/// There are none without a ledger, or if that does not have the index.
pub(super) fn standings(
    call: &Call<'_>,
    index: &Index,
    run: &Run,
    dates: RangeInclusive<Date>,
) -> Result<Vec<Standing>, Fault> {
    if call.state.options.ledger.is_none() {
        return Ok(Vec::new());
    }
    Ok(call.state.ledger()?.standings(&call.loaded.calculator(), index, run, dates)?)
}

fn word(state: &State) -> &'static str {
    match state {
        State::Published => "published",
        State::Restated => "restated",
        State::Differs => "published otherwise",
        State::Withdrawn => "withdrawn",
        State::Proposed(..) => "awaiting approval",
        State::HeldBack(_) => "held back",
        State::Unpublished => "not published",
    }
}

/// A few words to set beside the calculated value.
pub(super) fn label(standing: &Standing) -> String {
    match (&standing.state, &standing.published) {
        (State::Proposed(_, value), _) if !is_calculated(standing, value) => format!("proposed as {value}"),
        (State::Differs, Some((_, record))) if is_calculated(standing, &record.value) => {
            "published with other details".to_owned()
        }
        (State::Differs, Some((_, record))) => format!("published as {}", record.value),
        (state, _) => word(state).to_owned(),
    }
}

fn is_calculated(standing: &Standing, value: &str) -> bool {
    standing.calculated.as_ref().is_some_and(|record| record.value == value)
}

/// A value with its status and further figures, each named.
fn in_words(record: &Record) -> String {
    let figures = [
        ("status", &record.status),
        ("yield", &record.yield_percent),
        ("duration", &record.duration_days),
        ("constituents", &record.constituents),
    ];
    let given = figures.into_iter().filter(|(_, text)| !text.is_empty());
    format!("{} ({})", record.value, Vec::from_iter(given.map(|(name, text)| format!("{name} {text}"))).join(", "))
}

fn page_of(index: &Index, standing: &Standing) -> String {
    address("/ledger", &[("index", index.code()), ("to", &standing.time.date().to_string())])
}

pub(super) fn link(index: &Index, standing: &Standing) -> Markup {
    html! { small { a href=(page_of(index, standing)) { (label(standing)) } } }
}

fn earlier_values(standing: &Standing) -> String {
    Vec::from_iter(standing.earlier.iter().map(|record| record.value.as_str())).join(", then ")
}

/// One value in full.
pub(super) fn notice(index: &Index, standing: &Standing) -> Markup {
    let Standing { time, calculated, published, earlier, state } = standing;
    let is_settled = matches!(state, State::Published | State::Restated);
    html! { p.notice.publication.settled[is_settled] {
        @if let Some((entry, record)) = published {
            "The value of " (time.to_string()) " is published as " b { (record.value) }
            @if !record.series.is_empty() { " for the series " (record.series) }
            ", by entry " (entry) ". "
            @if !earlier.is_empty() { "It is a restatement of " (earlier_values(standing)) ". " }
        }
        @match state {
            State::Published | State::Restated => {},
            State::Differs => {
                "This page is calculated from today's files, which give "
                @if let Some((calculated, (_, record))) = calculated.as_ref().zip(published.as_ref()) {
                    b { (in_words(calculated)) } " where the ledger has " (in_words(record)) ". "
                } @else { "no value for it. " }
            },
            State::Withdrawn => { "The value of " (time.to_string()) " was published as " (earlier_values(standing)) ", and is withdrawn. " },
            State::Proposed(number, value) => {
                "The value of " (time.to_string()) " is not published: proposal " (number) " waits for approval. "
                @if !is_calculated(standing, value) { "It would publish " b { (value) } ", which is not what today's files give. " }
            },
            State::HeldBack(reason) => { "The value of " (time.to_string()) " is held back. " (reason) ". " },
            State::Unpublished => { "The value of " (time.to_string()) " is not published. " },
        }
        a href=(page_of(index, standing)) { "See the ledger" }
    } }
}

/// How many of a period's values are in each state, and those that are not simply published.
pub(super) fn summary(index: &Index, standings: &[Standing]) -> Markup {
    let mut counts = indexmap::IndexMap::<&str, usize>::new();
    standings.iter().for_each(|standing| *counts.entry(word(&standing.state)).or_default() += 1);
    let counts: Vec<String> = counts.iter().map(|(state, count)| format!("{count} {state}")).collect();
    let row = |standing: &Standing| {
        let published = standing.published.as_ref().map(|(_, record)| record.row()[3].clone().into_owned());
        vec![
            standing.time.into(),
            standing.calculated.as_ref().map(|record| record.row()[3].clone().into_owned()).unwrap_or_default(),
            published.unwrap_or_default(),
            if standing.published.is_some() { word(&standing.state).into() } else { label(standing).into() },
            earlier_values(standing).into(),
        ]
    };
    let notable = standings.iter().rev().filter(|standing| standing.state != State::Published);
    let table =
        Table::from_rows(&["time", "calculated", "published", "state", "earlier"], notable.take(MOST_ROWS).map(row));
    let links = |column: &str, time: &str| (column == "time").then(|| explanation_of(index.code(), time));
    html! { section.publication {
        h2 { "Publication" }
        p { "This period has " (counted(standings.len(), "value")) ": " (counts.join(", ")) "." }
        @if !table.is_empty() { (sortable(&table, &links)) }
        @if table.len() == MOST_ROWS { p.hint { "These are the latest " (MOST_ROWS) ". Choose an earlier period to see others." } }
    } }
}
