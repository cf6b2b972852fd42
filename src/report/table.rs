//! A table as HTML.

use maud::{Markup, html};

use crate::tables::{Cell, Grid};

/// The address that a cell links to, given its column and its text.
pub(crate) type Links<'a> = &'a dyn Fn(&str, &str) -> Option<String>;

pub(crate) fn table(grid: &Grid) -> Markup {
    linked_table(grid, &|_, _| None)
}

/// Columns without any value are left out.
pub(crate) fn linked_table(grid: &Grid, links: Links<'_>) -> Markup {
    let any = |at: usize, test: fn(&Cell<'_>) -> bool| grid.rows.iter().any(|row| test(&row[at]));
    let shown = (0..grid.columns.len()).filter(|at| any(*at, |cell| !cell.plain().is_empty()));
    let shown: Vec<(usize, bool)> = shown.map(|at| (at, any(at, |cell| matches!(cell, Cell::Number(_))))).collect();
    let content = |at: usize, text: String| html! { @match links(grid.columns[at], &text) { Some(href) => a href=(href) { (text) }, None => (text) } };
    html! {
        div.scroll { table {
            thead { tr { @for (at, numeric) in &shown { th.number[*numeric] { (grid.columns[*at].replace('_', " ")) } } } }
            tbody { @for row in &grid.rows {
                tr { @for (at, numeric) in &shown { td.number[*numeric].date[matches!(row[*at], Cell::Time(_))] { (content(*at, row[*at].plain())) } } }
            } }
        } }
    }
}
