//! All indices.

use maud::html;
use schemars::JsonSchema;
use serde::Deserialize;

use super::layout::{address_of, layout};
use super::publication;
use crate::basics::date::Date;
use crate::basics::text::counted;
use crate::families::Run;
use crate::language::Index;
use crate::report::summary;
use crate::report::table::linked_table;
use crate::server::route::{Call, Fault, Message, Reply};
use crate::tables::Table;

#[derive(Deserialize, JsonSchema)]
struct Query {
    search: Option<String>,
}

pub(super) fn page(call: &Call<'_>) -> Result<Reply, Fault> {
    let Query { search } = call.query()?;
    let runs = call.loaded.runs();
    let warnings = call.loaded.engine.warnings();
    let failures = call.loaded.outcomes().filter_map(|(index, run)| {
        Some(vec![index.code().to_owned().into(), index.name().to_owned().into(), run.as_ref().err()?.summary().into()])
    });
    let failures = Table::from_rows(&["code", "name", "reason"], failures);
    let remark = |index: &Index, run: &Run| {
        let last = run.points.last().map_or(Date::MIN, |point| point.time.date());
        match publication::standings(call, index, run, last..=last) {
            Ok(standings) => standings.last().map_or(html! {}, |standing| publication::link(index, standing)),
            Err(_) => html! { small { a href="/ledger" { "the ledger cannot be read" } } },
        }
    };
    let body = html! {
        form.controls role="search" { label.grow { "Search" input #search type="search" name="search" value=[search] placeholder="A code or a name"; } }
        p #nothing hidden { "No index matches this search." }
        (summary(&call.loaded.calculator(), &runs, call.state.options.workbench.decimals, address_of, &remark))
        @if !failures.is_empty() { section {
            h2 { "Cannot be calculated from these data" }
            (linked_table(&failures, &|column, code| (column == "code").then(|| format!("/indices/{code}"))))
        } }
        @if !warnings.is_empty() {
            details { summary { (counted(warnings.len(), "warning")) " about the files" } @for warning in &warnings { p { (Message::from(warning).sentence()) } } }
        }
    };
    Ok(layout(
        call,
        "Indices",
        html! { (runs.len()) " of " (runs.len() + failures.len()) " can be calculated from these data" },
        body,
    ))
}
