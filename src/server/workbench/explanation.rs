//! How a value came about, or what an index's rules make of a bond or a share.

use maud::{Markup, html};
use schemars::JsonSchema;
use serde::Deserialize;

use super::layout::{address, address_of, document, layout, or_fault, tabs};
use super::{instruments, publication, typed};
use crate::analysis::explain;
use crate::basics::date::{Date, Moment};
use crate::basics::diagnostic::Diagnostic;
use crate::basics::text::{capitalised, counted};
use crate::engine::Options;
use crate::families::{Calculator, Request};
use crate::language::Index;
use crate::review::Universe;
use crate::server::route::{Call, Fault, Reply, invalid};

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
struct Query {
    at: String,
    bond: String,
}

pub(super) fn page(call: &Call<'_>) -> Result<Reply, Fault> {
    let index = call.index()?;
    let query: Query = call.query()?;
    let at = typed::moment(&query.at, index).and_then(|at| at.ok_or_else(|| invalid("give a date".to_owned())));
    let explained = at.clone().map_err(Fault::from).and_then(|at| explanation(call, index, at, query.bond.trim()));
    let title = explained.as_ref().map_or(index.code(), |(title, _)| title).to_owned();
    let body = html! {
        form.controls autocomplete="off" {
            label { "Date or time" input name="at" value=(query.at) required; }
            @if index.versions[0].syntax.instruments.is_some() {
                label { (capitalised(index.noun())) input name="bond" value=(query.bond) placeholder="All"; }
            }
            button { "Explain" }
            @if let Ok(at) = &at { a href=(address(&address_of(index), &[("to", &at.date().to_string())])) { "The index as of this day" } }
        }
        @if let Some(at) = at.ok().filter(|_| query.bond.trim().is_empty()) { (or_fault(standing(call, index, at, explained.is_ok()))) }
        (or_fault(explained.map(|(_, content)| content)))
    };
    Ok(layout(call, &title, tabs(call, index), body))
}

/// Its title and its content.
fn explanation(call: &Call<'_>, index: &Index, at: Moment, id: &str) -> Result<(String, Markup), Fault> {
    let market = call.loaded.market();
    let date = at.date();
    let universe: &dyn Universe = index.family().constituents().map_or(&*market.bonds, |own| own.universe(market));
    let kind = universe.kind();
    let id = Some(id).filter(|id| !id.is_empty());
    let options = Options { to: None, ..call.state.options.workbench.clone() };
    let explained = explain(index, &at.to_string(), id, call.loaded.catalog(), market, &options)?;
    let page_of = |id: &str| address(&format!("/{}", kind.plural), &[("id", id), ("date", &date.to_string())]);
    let links = |column: &str, id: &str| {
        (["id", kind.noun].contains(&column) && universe.find(id).is_some()).then(|| page_of(id))
    };
    let (of_the_day, earlier) = split_warnings(call, index, date, explained.warnings());
    let content = html! {
        @for warning in &of_the_day { p.notice.warning { (warning.message()) } }
        (document(&explained, &links))
        @if let Some((id, instrument)) = id.and_then(|id| Some((id, universe.find(id)?))) {
            h3 { "What it is" }
            (instruments::description(universe, instrument, date))
            p { a href=(page_of(id)) { "This " (kind.noun) " in every index" } }
        }
        @if !earlier.is_empty() {
            details { summary { (counted(earlier.len(), "warning")) " from earlier days" } @for warning in earlier.iter().rev() { p { (warning.message()) } } }
        }
    };
    Ok((explained.title, content))
}

/// Those that have arisen on `date`, and those that the calculation had given by the day before.
fn split_warnings<'w>(
    call: &Call<'_>,
    index: &Index,
    date: Date,
    warnings: &'w [Diagnostic],
) -> (Vec<&'w Diagnostic>, Vec<&'w Diagnostic>) {
    if warnings.is_empty() {
        return Default::default();
    }
    let Calculator { catalog, market, request, .. } = call.loaded.calculator();
    let eve = index.trading_days(market).on_or_before(date - 1);
    let request = Request { from_start: true, to: Some(eve), ..request.clone() };
    let before = Calculator::new(catalog, market, &request).run_one_unnamed(index).unwrap_or_default().warnings;
    warnings.iter().partition(|warning| !before.contains(warning))
}

/// The ledger may have a value that today's files do not give, and that therefore is not explained.
fn standing(call: &Call<'_>, index: &Index, at: Moment, is_explained: bool) -> Result<Markup, Fault> {
    if call.state.options.ledger.is_none() {
        return Ok(html! {});
    }
    let Calculator { catalog, market, request, .. } = call.loaded.calculator();
    let request = Request { from_start: true, to: Some(at.date()), ..request.clone() };
    let run = Calculator::new(catalog, market, &request).run_one(index).unwrap_or_default();
    let standings = publication::standings(call, index, &run, at.date()..=at.date())?;
    let is_by_then = |time: Moment| matches!((time, at), (_, Moment::Day(_)) | (Moment::Day(_), _)) || time <= at;
    Ok(match standings.iter().rfind(|standing| is_by_then(standing.time)) {
        Some(standing) => publication::notice(index, standing),
        None if !is_explained => html! {},
        None => html! { p.notice.publication { "The ledger has no value of " (index.code()) "." } },
    })
}
