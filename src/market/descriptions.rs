//! Checks that what `format.yaml` says of tables fits the tables that there are.

use super::{LAYOUTS, bonds, equity, options};
use crate::basics::diagnostic::Log;
use crate::basics::text::{quoted, slip_of, suggest};
use crate::tables::{DataFolder, Description, Layout};

pub(super) fn check(folder: &DataFolder, log: &Log) {
    folder.warnings.iter().for_each(|warning| log.add(warning.clone()));
    for (table, descriptions) in folder.format.tables.iter() {
        let Some(layout) = LAYOUTS.iter().find(|layout| layout.name == table) else {
            let usual = || LAYOUTS.iter().map(|layout| layout.name);
            // Any other name may be that of a table of the user's own.
            if slip_of(table, usual()).is_some() || folder.files_of(table).is_empty() {
                let fault = folder.setting_fault(&["tables", table], format!("there is no table {}", quoted(table)));
                log.add(fault.fix(suggest(table, usual())));
            }
            continue;
        };
        for (at, description) in descriptions.all().iter().enumerate() {
            let place = descriptions.path_to(at);
            for (keys, message, fix) in faults(layout, description) {
                let path: Vec<&str> = ["tables", table].into_iter().chain(place.as_deref()).chain(keys).collect();
                log.add(folder.setting_fault(&path, message).fix(fix));
            }
        }
    }
}

/// Each with the keys that lead to it, and its fix.
fn faults<'d>(layout: &Layout, description: &'d Description) -> Vec<(Vec<&'d str>, String, String)> {
    let table = layout.name;
    let mut faults = Vec::new();
    // Any other column of a table of instruments is a field of the user's own.
    for (name, path) in
        description.named_columns().into_iter().filter(|_| ![bonds::LAYOUT.name, equity::SHARES.name].contains(&table))
    {
        if layout.columns().all(|known| known != name) {
            let fix = format!("our name comes first, as in `date: TRADEDATE`; {}", suggest(name, layout.columns()));
            faults.push((path, format!("the {table} table has no column {}", quoted(name)), fix));
        }
    }
    for (key, own_table) in description.units.keys().into_iter().filter(|(_, own)| *own != table) {
        let message = format!("these units do not apply to the {table} table");
        faults.push((vec!["units", key], message, format!("`{key}` goes with {own_table}")));
    }
    if description.name_column.is_some() && !description.file.as_ref().is_some_and(|file| file.contains('*')) {
        let message = "a column can come only from the part of a file's name that `*` stands for";
        faults.push((vec!["name_column"], message.to_owned(), "give a `file` such as `quotes/*.csv`".to_owned()));
    }
    if description.side_by_side.is_some() && (table != options::LAYOUT.name || description.wide.is_some()) {
        let message = "only an options table that is not wide has calls and puts side by side";
        faults.push((vec!["side_by_side"], message.to_owned(), "remove it".to_owned()));
    }
    faults
}
