//! What was published, restated and accepted, by whom, and what waits for approval.

use maud::{Markup, html};
use schemars::JsonSchema;
use serde::Deserialize;

use super::layout::{address, explanation_of, layout, or_fault, sortable};
use super::typed;
use crate::basics::date::Date;
use crate::basics::text::some_of;
use crate::ledger::proposals::Proposal;
use crate::ledger::{Entry, HistoryQuery, HistoryRow, Ledger, Role};
use crate::server::route::{Call, Fault, Reply};
use crate::tables::{Cell, Keyword, Table};

/// The latest ones.
const MOST_ROWS: usize = 500;

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
struct Query {
    index: String,
    to: String,
}

pub(super) fn page(call: &Call<'_>) -> Result<Reply, Fault> {
    let query: Query = call.query()?;
    let ledger = call.state.ledger()?;
    let codes: indexmap::IndexSet<String> =
        ledger.entries(&HistoryQuery::default())?.iter().flat_map(Entry::indices).collect();
    let body = html! {
        form.controls autocomplete="off" {
            label { "Index" select name="index" { option value="" { "All" } @for code in &codes { option selected[code.eq_ignore_ascii_case(&query.index)] { (code) } } } }
            (typed::date_field("Values up to", "to", &query.to))
            button { "Show" }
            @if let Ok(index) = call.loaded.catalog().get(&query.index) { a href={ "/indices/" (index.code()) } { "The index, from today's files" } }
        }
        (or_fault(record(&ledger, &query)))
    };
    Ok(layout(call, "Ledger", html! { "What was published, restated and accepted" }, body))
}

fn record(ledger: &Ledger, Query { index, to }: &Query) -> Result<Markup, Fault> {
    let query = HistoryQuery {
        codes: Vec::from_iter((!index.is_empty()).then(|| index.clone())),
        to: typed::last_day(to)?.map(Date::civil),
        all_versions: true,
        ..HistoryQuery::default()
    };
    let history = if index.is_empty() { Vec::new() } else { ledger.history(&query)? };
    let by_value = || history.chunk_by(|a, b| a.record.key() == b.record.key());
    let restated: Vec<_> = by_value().flat_map(restatement).collect();
    let current: Vec<_> = history.iter().filter(|row| row.is_current).map(|row| (row, "current")).collect();
    Ok(html! {
        (waiting(ledger, index)?)
        @if index.is_empty() { p.hint { "Choose an index to see its values and restatements." } } @else {
            section #restated { h2 { "Restated values" } @if restated.is_empty() { p { "No value has been restated." } } @else { (values(&restated)) } }
            section #current { h2 { "Current values" } @if current.is_empty() { p { "There are none." } } @else { (values(&current)) } }
        }
        section #entries { h2 { "Entries" } (entries(ledger.entries(&query)?)) }
    })
}

/// The `versions` of one value with their states, if it has been restated or withdrawn. A stream's close is only
/// indicative, so replacing it is no restatement.
fn restatement(versions: &[HistoryRow]) -> Vec<(&HistoryRow, &'static str)> {
    let official: Vec<&HistoryRow> = versions.iter().filter(|row| row.record.role != Role::Indicative).collect();
    if official.iter().all(|row| row.is_current) {
        return Vec::new();
    }
    let state = |at: usize| match official[at] {
        row if row.is_current => "current",
        row if row.record.role == Role::Withdrawn && at + 1 == official.len() => "stands",
        _ => "replaced",
    };
    (0..official.len()).map(|at| (official[at], state(at))).collect()
}

fn values(rows: &[(&HistoryRow, &'static str)]) -> Markup {
    let row = |(HistoryRow { record, entry, .. }, state): &(&HistoryRow, &'static str)| {
        let figures = if record.role == Role::Withdrawn { record.withdrawn_row() } else { record.row() };
        let about = [(entry.id as usize).into(), entry.actor().into(), entry.reason.clone().into()];
        let mut cells: Vec<_> = figures.into_iter().skip(1).map(Cell::into_owned).chain(about).collect();
        // Beside the value, they stay in view on a phone.
        cells.splice(3..3, [(*state).into(), record.role.word().into()]);
        cells
    };
    let names = [
        "time",
        "series",
        "value",
        "state",
        "role",
        "status",
        "yield",
        "duration",
        "constituents",
        "entry",
        "actor",
        "reason",
    ];
    let table = Table::from_rows(&names, rows.iter().rev().take(MOST_ROWS).map(row));
    let links = |column: &str, time: &str| (column == "time").then(|| explanation_of(&rows[0].0.record.index, time));
    html! {
        (sortable(&table, &links))
        @if rows.len() > MOST_ROWS { p.hint { "These are the latest " (MOST_ROWS) ". Set a date to see earlier ones." } }
    }
}

fn entries(entries: Vec<Entry>) -> Markup {
    let row = |entry: &Entry| {
        vec![
            (entry.id as usize).into(),
            entry.timestamp(),
            entry.kind.clone().into(),
            some_of(entry.indices(), 4).into(),
            entry.actor().into(),
            entry.key().unwrap_or("not signed".to_owned()).into(),
            entry.proposal().map(|number| number as usize).into(),
            Cell::List(entry.accepted()),
            Cell::List(entry.waived()),
            entry.reason.clone().into(),
        ]
    };
    let names =
        ["entry", "recorded at", "kind", "indices", "actor", "signing key", "proposal", "accepted", "waived", "reason"];
    let table = Table::from_rows(&names, entries.iter().rev().take(MOST_ROWS).map(row));
    let links = |column: &str, code: &str| {
        (column == "indices" && !code.contains(' ')).then(|| address("/ledger", &[("index", code)]))
    };
    html! {
        @if entries.is_empty() { p { "Nothing has been recorded yet." } } @else { (sortable(&table, &links)) }
        @if entries.len() > MOST_ROWS { p.hint { "These are the latest " (MOST_ROWS) "." } }
        @if entries.iter().any(|entry| entry.key().is_some()) { p.hint { "This page names the keys. A replay verifies their signatures." } }
    }
}

/// The proposals of the index `code`, or with none of all, and their figures.
fn waiting(ledger: &Ledger, code: &str) -> Result<Markup, Fault> {
    let is_wanted = |own: &str| code.is_empty() || own.eq_ignore_ascii_case(code);
    let mut proposals = ledger.waiting()?;
    proposals.retain(|proposal| proposal.entry.indices().iter().any(|own| is_wanted(own)));
    if proposals.is_empty() {
        return Ok(html! {});
    }
    let figures = ledger.waiting_table()?;
    let rows = (0..figures.len()).filter(|row| figures.get(*row, "index").is_some_and(|own| is_wanted(&own.plain())));
    let rows: Vec<usize> = rows.collect();
    Ok(html! { section #waiting {
        h2 { "Waiting for approval" }
        @for Proposal { number, entry, .. } in &proposals {
            p { "Proposal " (number) " by " (entry.actor().unwrap_or_default()) ", for " (some_of(entry.indices(), 5)) "." }
        }
        (sortable(&figures.select(rows.iter().copied().take(MOST_ROWS)), &|_, _| None))
        @if rows.len() > MOST_ROWS { p.hint { "These are the first " (MOST_ROWS) " of " (rows.len()) " figures." } }
    } })
}
