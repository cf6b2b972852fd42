//! A table as HTML.

use maud::{Markup, html};

use crate::tables::{Cell, Table};

/// The address that a cell links to, given its column and its text.
pub(crate) type Links<'a> = &'a dyn Fn(&str, &str) -> Option<String>;

pub(crate) fn table(table: &Table) -> Markup {
    linked_table(table, &|_, _| None)
}

/// Columns without any value are left out.
pub(crate) fn linked_table(table: &Table, links: Links<'_>) -> Markup {
    let shown: Vec<_> = (table.columns())
        .filter(|(_, column)| column.cells().any(|cell| !cell.plain().is_empty()))
        .map(|(name, column)| (name, column, column.cells().any(|cell| matches!(cell, Cell::Number(_)))))
        .collect();
    html! {
        div.scroll tabindex="0" { table {
            thead { tr { @for (name, _, is_numeric) in &shown { th.number[*is_numeric] { (name.replace('_', " ")) } } } }
            tbody { @for row in 0..table.len() {
                tr { @for (name, column, is_numeric) in &shown {
                    @let cell = column.cell(row);
                    @let text = cell.plain();
                    td.number[*is_numeric].date[matches!(cell, Cell::Date(_) | Cell::Time(_))] {
                        @match links(name, &text) { Some(href) => a href=(href) { (text) }, None => (text) }
                    }
                } }
            } }
        } }
    }
}
