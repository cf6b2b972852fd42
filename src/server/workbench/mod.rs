//! The workbench. Its pages are made here from the report's parts, with all text escaped; short scripts add the
//! hovering, sorting and editing.

mod editor;
mod explanation;
mod history_chart;
mod index;
mod instruments;
mod layout;
mod ledger;
mod overview;
mod publication;
mod typed;

pub(super) use self::layout::fault_page;
use super::route::{Handler, Reply, Work};
use crate::report;

macro_rules! script {
    ($name:literal) => {
        (concat!("/", $name), Work::Read, |_| {
            Ok(Reply::new("text/javascript; charset=utf-8", include_str!(concat!("scripts/", $name))))
        })
    };
}

pub(super) static ROUTES: &[(&str, Work, Handler)] = &[
    ("/", Work::Read, overview::page),
    ("/indices/{code}", Work::Read, index::page),
    ("/indices/{code}/constituents.csv", Work::Read, index::constituents),
    ("/indices/{code}/explain", Work::Read, explanation::page),
    ("/indices/{code}/edit", Work::Read, editor::page),
    ("/indices/{code}/vocabulary", Work::Read, editor::vocabulary),
    ("/edit", Work::Preview, editor::effect),
    ("/edit/reach", Work::Preview, editor::reach),
    ("/edit/sweep", Work::Preview, editor::sweep),
    ("/edit/version", Work::Read, editor::version),
    ("/bonds", Work::Read, |call| instruments::page(call, &*call.loaded.market().bonds)),
    ("/shares", Work::Read, |call| instruments::page(call, &call.loaded.market().equities)),
    ("/ledger", Work::Read, ledger::page),
    ("/style.css", Work::Read, |_| {
        let styles = [report::STYLE, include_str!("style.css"), include_str!("editor/style.css")];
        Ok(Reply::new("text/css; charset=utf-8", styles.concat()))
    }),
    ("/icon.svg", Work::Read, |_| Ok(Reply::new("image/svg+xml", include_str!("icon.svg")))),
    script!("chart.js"),
    script!("code-box.js"),
    script!("completion.js"),
    script!("drafts.js"),
    script!("editor.js"),
    script!("live.js"),
    script!("pages.js"),
    script!("sweep.js"),
    script!("yaml.js"),
];
