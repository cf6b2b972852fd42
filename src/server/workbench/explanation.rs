//! How a value came about, and why a bond is in or out.

use maud::html;
use schemars::JsonSchema;
use serde::Deserialize;

use super::layout::{address, address_of, document, layout, or_fault, sortable, tabs};
use crate::analysis::explain;
use crate::analysis::membership::memberships;
use crate::basics::date::{Date, Moment};
use crate::engine::Options;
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
    let links = |column: &str, id: &str| {
        (["id", "bond"].contains(&column) && call.loaded.market().bonds.find(id).is_some())
            .then(|| address("/bonds", &[("id", id), ("date", &date)]))
    };
    let title = explained.as_ref().map_or(index.code(), |explained| &explained.title).to_owned();
    let body = html! {
        form.controls {
            label { "Date or time" input name="at" value=(at) required; }
            label { "Bond" input name="bond" value=[&bond] placeholder="All"; }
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
struct BondQuery {
    id: Option<String>,
    #[schemars(with = "Option<String>")]
    date: Option<Date>,
}

pub(super) fn of_bond(call: &Call<'_>) -> Result<Reply, Fault> {
    let BondQuery { id, date } = call.query()?;
    let runs = call.loaded.runs();
    let of_bonds = runs.iter().filter(|(_, run)| !run.history.compositions.is_empty());
    let last = of_bonds.filter_map(|(_, run)| Some(run.points.last()?.time.date())).max();
    let date = date.or(last);
    let id = id.as_deref().map(str::trim);
    let day = date.map(|date| date.to_string()).unwrap_or_default();
    let verdicts = |id: &str| {
        let date = date
            .filter(|date| Some(*date) <= last)
            .ok_or_else(|| invalid("no index of bonds reaches this day".to_owned()))?;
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
            label.grow { "Bond" input name="id" value=[id] required placeholder="An id from the bonds table"; }
            label { "Date" input type="date" name="date" value=(day); }
            button { "Look up" }
        }
        @match id { Some(id) => (or_fault(verdicts(id))), None => p.hint { "Type a bond's id to see which indices hold it, and what keeps it out of the others." } }
    };
    Ok(layout(call, id.unwrap_or("Bonds"), html! { "Why a bond is in or out of each index" }, body))
}
