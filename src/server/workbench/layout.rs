//! What all pages share.

use maud::{DOCTYPE, Markup, html};

use crate::basics::diagnostic::Error;
use crate::language::Index;
use crate::report::table::{Links, linked_table};
use crate::report::{footer, notices};
use crate::server::route::{Call, Fault, Message, Reply};
use crate::tables::document::{Block, sentence};
use crate::tables::{Cell, Document, Table};

/// `path` with those of `parameters` that have a value.
pub(super) fn address(path: &str, parameters: &[(&str, &str)]) -> String {
    let given = parameters.iter().filter(|(_, value)| !value.is_empty());
    let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(given).finish();
    if query.is_empty() { path.to_owned() } else { format!("{path}?{query}") }
}

/// A code has only characters that are safe in a link.
pub(super) fn address_of(index: &Index) -> String {
    format!("/indices/{}", index.code())
}

fn frame(title: &str, below: Markup, pages: &[(&str, &str)], body: Markup, footer: Markup) -> Reply {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) " · Rulebook" }
                link rel="icon" href="/icon.svg";
                link rel="stylesheet" href="/style.css";
                script type="module" src="/pages.js" {}
            }
            body {
                a.skip href="#content" { "Skip to the content" }
                header {
                    nav aria-label="Workbench" { b { "Rulebook" } a href="/" { "Indices" } @for (address, name) in pages { a href=(address) { (name) } } }
                    h1 { (title) }
                    p { (below) }
                }
                main #content tabindex="-1" { (body) }
                (footer)
            }
        }
    };
    Reply::new("text/html; charset=utf-8", page.into_string())
}

pub(super) fn layout(call: &Call<'_>, title: &str, below: Markup, body: Markup) -> Reply {
    let body = html! {
        div #stale { @if let Some(error) = call.stale { (stale_notice(error)) } }
        (notices(&call.loaded.calculator()))
        (body)
    };
    let market = call.loaded.market();
    let mut pages = Vec::new();
    pages.extend((market.has("bonds") || !market.has("equities")).then_some(("/bonds", "Bonds")));
    pages.extend(market.has("equities").then_some(("/shares", "Shares")));
    pages.extend(call.state.options.ledger.as_ref().map(|_| ("/ledger", "Ledger")));
    frame(title, below, &pages, body, footer(call.loaded.catalog()))
}

pub(super) fn stale_notice(error: &Error) -> Markup {
    html! { div.notice.fault role="alert" {
        "The files have changed and cannot be loaded, so this page shows their last good state." (fault_list(&error.clone().into()))
    } }
}

/// The links between the pages of one index.
pub(super) fn tabs(call: &Call<'_>, index: &Index) -> Markup {
    html! {
        a href=(address_of(index)) { (index.code()) }
        " · " a href={ (address_of(index)) "/edit" } { "Edit the rules" }
        " · " a href=(address(&format!("{}/edit", address_of(index)), &[("variant", &unused_code(call, index))])) { "New variant" }
        @if call.state.options.ledger.is_some() { " · " a href=(address("/ledger", &[("index", index.code())])) { "Published values" } }
    }
}

fn unused_code(call: &Call<'_>, index: &Index) -> String {
    let mut codes = (2..).map(|number| format!("{}-{number}", index.code()));
    codes.find(|code| call.loaded.catalog().get(code).is_err()).unwrap_or_default()
}

/// The address of the explanation of a value.
pub(super) fn explanation_of(code: &str, time: &str) -> String {
    address(&format!("/indices/{code}/explain"), &[("at", time)])
}

/// Names with their values.
pub(super) fn facts<'f>(facts: impl Iterator<Item = (&'f str, String)>) -> Markup {
    let given = facts.filter(|(_, text)| !text.is_empty());
    html! { dl.facts { @for (name, text) in given { div { dt { (name.replace('_', " ")) } dd { (text) } } } } }
}

fn fault_list(fault: &Fault) -> Markup {
    html! { ul { @for message in fault.diagnostics.iter().map(Message::sentence).take(20) { li { (message) } } } }
}

/// `content`, or in its place why there is none.
pub(super) fn or_fault(content: Result<Markup, Fault>) -> Markup {
    content.unwrap_or_else(|fault| html! { div.notice.fault role="alert" { (fault_list(&fault)) } })
}

pub(in crate::server) fn fault_page(fault: &Fault) -> Reply {
    let body = html! { div.notice.fault role="alert" { (fault_list(fault)) } p { a href="/" { "All indices" } } };
    frame(fault.status.canonical_reason().unwrap_or("Error"), html! {}, &[], body, html! {})
}

/// A table that scrolls under its headings, and can be sorted by them.
pub(super) fn sortable(table: &Table, links: Links<'_>) -> Markup {
    html! { div.sortable { (linked_table(table, links)) } }
}

fn in_words(cell: &Cell<'_>) -> String {
    match cell {
        Cell::Flag(flag) => if *flag { "yes" } else { "no" }.to_owned(),
        _ => cell.plain(),
    }
}

/// All but its title.
pub(super) fn document(whole: &Document, links: Links<'_>) -> Markup {
    html! { @for block in &whole.blocks { @match block {
        Block::Note(text, faults) => p { (sentence(text, faults)) },
        Block::Facts(own) => (facts(own.iter().map(|(key, cell)| (*key, in_words(cell))))),
        Block::Table { title, table, .. } if !table.is_empty() => { h3 { (title) } (sortable(table, links)) },
        Block::Parts(_, parts) => @for part in parts { h2 { (part.title) } (document(part, links)) },
        Block::Yaml(_, text) => pre { (text) },
        Block::Keys(_) | Block::Table { .. } => {},
    } } }
}
