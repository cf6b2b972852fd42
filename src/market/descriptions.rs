//! Checks that what `format.yaml` says of tables fits the tables that there are.

use super::{LAYOUTS, bonds, cashflows, options, prices};
use crate::basics::diagnostic::Log;
use crate::basics::text::{quoted, suggest};
use crate::tables::{DataFolder, Units};

pub(super) fn check(folder: &DataFolder, log: &Log) {
    for (table, description) in folder.format.tables.iter() {
        let fault = |path: &[&str], message: String, fix: String| {
            log.add(folder.setting_fault(&[&["tables", table.as_str()], path].concat(), message).fix(fix));
        };
        let Some(layout) = LAYOUTS.iter().find(|layout| layout.name == table) else {
            fault(
                &[],
                format!("there is no table {}", quoted(table)),
                suggest(table, LAYOUTS.iter().map(|layout| layout.name)),
            );
            continue;
        };
        // Any other column of the bonds table is a field of the user's own.
        for (name, path) in description.named_columns().into_iter().filter(|_| table != bonds::LAYOUT.name) {
            if layout.columns().all(|known| known != name) {
                let fix = format!("our name comes first, as in `date: TRADEDATE`; {}", suggest(name, layout.columns()));
                fault(&path, format!("the {table} table has no column {}", quoted(name)), fix);
            }
        }
        let Units { price, accrued, yield_rate, duration, put } = description.units;
        let of_prices = price.is_some() || accrued.is_some() || yield_rate.is_some() || duration.is_some();
        if of_prices && table != prices::LAYOUT.name || put.is_some() && table != cashflows::LAYOUT.name {
            let fix = "`price`, `accrued`, `yield` and `duration` go with prices, and `put` with cashflows";
            fault(&["units"], format!("these units do not apply to the {table} table"), fix.to_owned());
        }
        if description.side_by_side.is_some() && (table != options::LAYOUT.name || description.wide.is_some()) {
            fault(
                &["side_by_side"],
                "only an options table that is not wide has calls and puts side by side".to_owned(),
                "remove it".to_owned(),
            );
        }
    }
}
