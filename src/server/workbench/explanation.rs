//! How a value came about, and why a bond or a share is in or out.

use maud::html;
use schemars::JsonSchema;
use serde::Deserialize;

use super::layout::{address, address_of, document, layout, or_fault, sortable, tabs};
use crate::analysis::explain;
use crate::analysis::membership::memberships;
use crate::basics::date::{Date, Moment};
use crate::basics::text::capitalised;
use crate::engine::Options;
use crate::language::fields::InstrumentKind;
use crate::server::route::{Call, Fault, Reply, invalid, parse};

#[derive(Deserialize, JsonSchema)]
struct ValueQuery {
    at: String,
    bond: Option<String>,
}

pub(super) fn of_value(call: &Call<'_>) -> Result<Reply, Fault> {
    let index = call.index()?;
    let ValueQuery { at, bond } = call.query()?;
    let date = parse("at", Some(&at))?.map_or(String::new(), |time: Moment| time.date().to_string());
    let options = Options { to: None, ..call.state.options.workbench.clone() };
    let explained = explain(index, &at, bond.as_deref(), call.loaded.catalog(), call.loaded.market(), &options);
    let held = index.family().constituents().map(|own| own.universe(call.loaded.market()));
    let universe = held.unwrap_or(&*call.loaded.market().bonds);
    let kind = universe.kind();
    let links = |column: &str, id: &str| {
        (["id", kind.noun].contains(&column) && universe.find(id).is_some())
            .then(|| address(&format!("/{}", kind.plural), &[("id", id), ("date", &date)]))
    };
    let title = explained.as_ref().map_or(index.code(), |explained| &explained.title).to_owned();
    let body = html! {
        form.controls {
            label { "Date or time" input name="at" value=(at) required; }
            label { (capitalised(kind.noun)) input name="bond" value=[&bond] placeholder="All"; }
            button { "Explain" }
            a href=(address(&address_of(index), &[("to", &date)])) { "The index as of this day" }
        }
        (or_fault(explained.map_err(Fault::from).map(|explained| html! {
            @for warning in explained.warnings().iter().take(5) { p.notice { (warning.message()) } }
            (document(&explained, &links))
        })))
    };
    Ok(layout(call, &title, tabs(call, index), body))
}

#[derive(Deserialize, JsonSchema)]
struct InstrumentQuery {
    id: Option<String>,
    #[schemars(with = "Option<String>")]
    date: Option<Date>,
}

pub(super) fn of_instrument(call: &Call<'_>, kind: &InstrumentKind) -> Result<Reply, Fault> {
    let InstrumentKind { noun, plural, table, .. } = kind;
    let InstrumentQuery { id, date } = call.query()?;
    let mut runs = call.loaded.runs();
    runs.retain(|(index, _)| index.plural() == *plural);
    let with_lists = runs.iter().filter(|(_, run)| !run.history.compositions.is_empty());
    let last = with_lists.filter_map(|(_, run)| Some(run.points.last()?.time.date())).max();
    let date = date.or(last);
    let id = id.as_deref().map(str::trim);
    let day = date.map(|date| date.to_string()).unwrap_or_default();
    let verdicts = |id: &str| {
        let date = date
            .filter(|date| Some(*date) <= last)
            .ok_or_else(|| invalid(format!("no index of {plural} reaches this day")))?;
        let table = memberships(&call.loaded.calculator(), &runs, id, date)?;
        let links = |column: &str, code: &str| {
            (column == "index").then(|| address(&format!("/indices/{code}/explain"), &[("at", &day), ("bond", id)]))
        };
        Ok(if table.is_empty() {
            html! { p { "No index has a list on this day." } }
        } else {
            sortable(&table, &links)
        })
    };
    let body = html! {
        form.controls {
            label.grow { (capitalised(noun)) input name="id" value=[id] required placeholder={ "An id from the " (table) " table" }; }
            label { "Date" input type="date" name="date" value=(day); }
            button { "Look up" }
        }
        @match id { Some(id) => (or_fault(verdicts(id))), None => p.hint { "Type a " (noun) "'s id to see which indices hold it, and what keeps it out of the others." } }
    };
    Ok(layout(call, id.unwrap_or(&capitalised(plural)), html! { "Why a " (noun) " is in or out of each index" }, body))
}
