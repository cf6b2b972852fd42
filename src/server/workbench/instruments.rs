//! Finding a bond or a share, and why it is in or out of each index.

use maud::{Markup, html};
use schemars::JsonSchema;
use serde::Deserialize;

use super::layout::{address, facts, layout, or_fault, sortable};
use super::typed;
use crate::analysis::membership::{memberships, search};
use crate::basics::date::Date;
use crate::basics::text::{capitalised, counted};
use crate::families::{Run, find_instrument};
use crate::language::Index;
use crate::language::fields::InstrumentKind;
use crate::market::{InstrumentId, Value};
use crate::review::Universe;
use crate::server::route::{Call, Fault, Reply};
use crate::tables::Table;

const MOST_FOUND: usize = 200;

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
struct Query {
    id: String,
    date: String,
}

pub(super) fn page(call: &Call<'_>, universe: &dyn Universe) -> Result<Reply, Fault> {
    let InstrumentKind { noun, plural, .. } = universe.kind();
    let query: Query = call.query()?;
    let mut runs = call.loaded.runs();
    runs.retain(|(index, _)| index.plural() == *plural);
    let last =
        runs.iter().filter_map(|(_, run)| Some(run.points.last()?.time.date())).max().unwrap_or_else(Date::today);
    let date = typed::last_day(&query.date).map(|date| date.unwrap_or(last));
    let text = query.id.trim();
    let found =
        date.as_ref().ok().filter(|_| !text.is_empty()).map_or(Vec::new(), |date| search(universe, text, *date));
    let title = match (&found[..], &date) {
        ([only], Ok(date)) => universe.id(*only, *date).to_string(),
        _ => capitalised(plural),
    };
    let content = date.map_err(Fault::from).and_then(|date| match found[..] {
        _ if text.is_empty() => Ok(
            html! { p.hint { "Find a " (noun) " to see which indices hold it, and what keeps it out of the others." } },
        ),
        [] => Ok(one(call, universe, &runs, find_instrument(universe, text)?, date)),
        [only] => Ok(one(call, universe, &runs, only, date)),
        _ => Ok(several(universe, &found, date)),
    });
    let body = html! {
        form.controls role="search" autocomplete="off" {
            label.grow { (capitalised(noun)) input type="search" name="id" value=(query.id) required placeholder="Part of an id, or of an issuer's name"; }
            (typed::date_field("Date", "date", &if query.date.is_empty() { last.to_string() } else { query.date }))
            button { "Look up" }
        }
        (or_fault(content))
    };
    Ok(layout(call, &title, html! { "Why a " (noun) " is in or out of each index" }, body))
}

/// What its table says of it on `date`.
pub(super) fn description(universe: &dyn Universe, instrument: InstrumentId, date: Date) -> Markup {
    let issue = universe.issue(instrument, date);
    let terms = universe.terms(instrument, date).into_iter().filter(|(_, value)| !value.is_missing());
    let usual = [("issuer", issue.issuer.to_owned()), ("currency", issue.currency.to_owned())];
    let ending = universe.ending(instrument, date, date).map(|ending| ("state", ending.to_string()));
    facts(usual.into_iter().chain(ending).chain(terms.map(|(name, value)| (name, value.to_string()))))
}

fn one<'c>(
    call: &'c Call<'_>,
    universe: &dyn Universe,
    runs: &[(&'c Index, &Run)],
    instrument: InstrumentId,
    date: Date,
) -> Markup {
    let id = &**universe.id(instrument, date);
    let day = date.to_string();
    let table = memberships(&call.loaded.calculator(), runs, id, date);
    let links = |column: &str, code: &str| {
        (column == "index").then(|| address(&format!("/indices/{code}/explain"), &[("at", &day), ("bond", id)]))
    };
    html! {
        (description(universe, instrument, date))
        h2 { "In the indices on " (day) }
        @if table.is_empty() { p { "No index has a list on this day." } } @else { (sortable(&table, &links)) }
    }
}

fn several(universe: &dyn Universe, found: &[InstrumentId], date: Date) -> Markup {
    let kind = universe.kind();
    let row = |instrument: &InstrumentId| {
        let issue = universe.issue(*instrument, date);
        let maturity = universe.terms(*instrument, date).into_iter().find_map(|term| match term {
            ("maturity_date", Value::Date(date)) => Some(date),
            _ => None,
        });
        vec![
            universe.id(*instrument, date).to_string().into(),
            issue.issuer.to_owned().into(),
            issue.currency.to_owned().into(),
            maturity.into(),
        ]
    };
    let table = Table::from_rows(&["id", "issuer", "currency", "maturity"], found.iter().take(MOST_FOUND).map(row));
    let links = |column: &str, id: &str| {
        (column == "id").then(|| address(&format!("/{}", kind.plural), &[("id", id), ("date", &date.to_string())]))
    };
    html! {
        p { (counted(found.len(), kind.noun)) " match." @if found.len() > MOST_FOUND { " These are the first " (MOST_FOUND) "." } }
        (sortable(&table, &links))
    }
}
