//! What was published, restated and accepted.

use maud::{Markup, html};
use schemars::JsonSchema;
use serde::Deserialize;

use super::layout::{address, layout, or_fault, sortable};
use crate::basics::date::Date;
use crate::basics::text::some_of;
use crate::ledger::{HistoryQuery, HistoryRow, Ledger};
use crate::server::route::{Call, Fault, Reply, invalid};
use crate::tables::{Cell, Keyword, Table};

/// The latest ones.
const MOST_ROWS: usize = 500;

#[derive(Deserialize, JsonSchema)]
struct Query {
    index: Option<String>,
    #[schemars(with = "Option<String>")]
    to: Option<Date>,
}

pub(super) fn page(call: &Call<'_>) -> Result<Reply, Fault> {
    let Query { index, to } = call.query()?;
    let path = call
        .state
        .options
        .ledger
        .as_ref()
        .ok_or_else(|| invalid("this server was started without a ledger".to_owned()))?;
    let ledger = Ledger::open(path)?;
    let codes: indexmap::IndexSet<String> =
        ledger.entries(&HistoryQuery::default())?.iter().flat_map(|entry| entry.indices()).collect();
    let query = HistoryQuery {
        codes: index.iter().cloned().collect(),
        to: to.map(Date::civil),
        all_versions: true,
        ..HistoryQuery::default()
    };
    let body = html! {
        form.controls {
            label { "Index" select name="index" { option value="" { "All" } @for code in &codes { option selected[Some(code) == index.as_ref()] { (code) } } } }
            label { "Values up to" input type="date" name="to" value=[to.map(|date| date.to_string())]; }
            button { "Show" }
        }
        (or_fault(record(&ledger, &query)))
    };
    Ok(layout(call, "Ledger", html! { "What was published, restated and accepted" }, body))
}

fn record(ledger: &Ledger, query: &HistoryQuery) -> Result<Markup, Fault> {
    let entries = ledger.entries(query)?.into_iter().rev().map(|entry| {
        let indices = some_of(entry.indices(), 4);
        let accepted = Cell::List(entry.accepted());
        let waived = Cell::List(entry.waived());
        vec![
            (entry.id as usize).into(),
            entry.recorded_at.into(),
            entry.kind.into(),
            indices.into(),
            accepted,
            waived,
            entry.reason.into(),
        ]
    });
    let entries =
        Table::from_rows(&["entry", "recorded at", "kind", "indices", "accepted", "waived", "reason"], entries);
    let history = if query.codes.is_empty() { Vec::new() } else { ledger.history(query)? };
    let is_replaced = |row: &&HistoryRow| !row.is_current;
    let replaced: std::collections::HashSet<_> =
        history.iter().filter(is_replaced).map(|row| (&row.record.time, &row.record.series)).collect();
    let restated = history.iter().filter(|row| replaced.contains(&(&row.record.time, &row.record.series)));
    let links = |column: &str, code: &str| {
        (column == "indices" && !code.contains(' ')).then(|| address("/ledger", &[("index", code)]))
    };
    Ok(html! {
        h2 { "Entries" }
        @if entries.is_empty() { p { "Nothing has been recorded yet." } } @else { (sortable(&entries, &links)) }
        @if query.codes.is_empty() { p.hint { "Choose an index to see its values and restatements." } } @else {
            h2 { "Restated values" }
            @if replaced.is_empty() { p { "No value has been restated." } } @else { (values(restated)) }
            h2 { "Current values" }
            (values(history.iter().filter(|row| row.is_current)))
        }
    })
}

fn values<'h>(rows: impl DoubleEndedIterator<Item = &'h HistoryRow>) -> Markup {
    let mut rows = rows.rev().map(|HistoryRow { record, entry, is_current }| {
        let [time, series, value] = [&record.time, &record.series, &record.value].map(|text| text.clone().into());
        let state = if *is_current { "current" } else { "replaced" };
        vec![
            time,
            series,
            value,
            record.role.word().into(),
            state.into(),
            (entry.id as usize).into(),
            entry.reason.clone().into(),
        ]
    });
    let table = Table::from_rows(
        &["time", "series", "value", "role", "state", "entry", "reason"],
        rows.by_ref().take(MOST_ROWS),
    );
    html! { (sortable(&table, &|_, _| None)) @if rows.next().is_some() { p.hint { "These are the latest " (MOST_ROWS) ". Set a date to see earlier ones." } } }
}
