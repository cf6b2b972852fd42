//! The workbench. Its pages are made here from the report's parts, with all text escaped; a short script adds the
//! hovering, sorting and editing.

mod editor;
mod explanation;
mod index;
mod layout;
mod ledger;
mod overview;

pub(super) use self::layout::fault_page;
use super::route::{Handler, Reply, Work};
use crate::report;
use crate::review::Universe;

const SCRIPT: &str = "text/javascript; charset=utf-8";

pub(super) static ROUTES: &[(&str, Work, Handler)] = &[
    ("/", Work::Read, overview::page),
    ("/indices/{code}", Work::Read, index::page),
    ("/indices/{code}/explain", Work::Read, explanation::of_value),
    ("/indices/{code}/edit", Work::Read, editor::page),
    ("/edit", Work::Preview, editor::effect),
    ("/bonds", Work::Read, |call| explanation::of_instrument(call, call.loaded.market().bonds.kind())),
    ("/shares", Work::Read, |call| explanation::of_instrument(call, call.loaded.market().equities.kind())),
    ("/ledger", Work::Read, ledger::page),
    ("/style.css", Work::Read, |_| {
        Ok(Reply::new("text/css; charset=utf-8", [report::STYLE, include_str!("style.css")].concat()))
    }),
    ("/pages.js", Work::Read, |_| Ok(Reply::new(SCRIPT, include_str!("pages.js")))),
    ("/editor.js", Work::Read, |_| Ok(Reply::new(SCRIPT, include_str!("editor.js")))),
    ("/icon.svg", Work::Read, |_| Ok(Reply::new("image/svg+xml", include_str!("icon.svg")))),
];
