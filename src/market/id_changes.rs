//! Bonds that have changed their id. All ids of one bond name the same [`Bond`], so an index holds on through a change.

use super::bonds::{BondId, Bonds};
use super::later_columns::LaterColumns;
use super::prices::{Figure, PriceDay, Prices};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::text::quoted;
use crate::tables::InputTable;

/// Two ids that trade apart for longer than this are two bonds.
const LONGEST_OVERLAP_DAYS: usize = 5;

/// Joins each bond that `replaces` another to it. `prices` have been read by the ids as they are written.
pub(super) fn apply(bonds: &mut Bonds, prices: &mut Prices, table: &InputTable, later: &LaterColumns) {
    let change = |new: BondId| {
        let (from, terms) = &bonds[new].history[0];
        Some((*from, new, terms.replaces.clone()?))
    };
    let mut changes: Vec<_> = bonds.ids().filter_map(change).collect();
    changes.sort();
    let mut has_changed = false;
    for (from, new, old_id) in changes {
        match predecessor(bonds, prices, (from, new), &old_id) {
            Ok(old) => {
                let id = bonds[new].id.clone();
                let stub = vec![(Date::MAX, bonds[new].history[0].1.clone())];
                let history = std::mem::replace(&mut bonds.all[new as usize].history, stub);
                let bond = &mut bonds.all[old as usize];
                bond.history.retain(|(since, _)| *since < from);
                bond.history.extend(history);
                bond.later_ids.push((from, id.clone()));
                bonds.ids.insert(&id, old);
                has_changed = true;
            }
            Err(cause) => {
                let fault = Diagnostic::error(
                    Code::InvalidCell,
                    format!("{} cannot replace {}: {cause}", bonds[new].id, quoted(&old_id)),
                );
                let fix = "give the bond's earlier id, and the day of the change under `from`";
                later.note("replaces", fault.at(table.place(0, "replaces")).fix(fix));
            }
        }
    }
    if has_changed {
        bonds.index_issuers();
        let holders: Vec<BondId> = bonds.ids().map(|id| bonds.find(&bonds[id].id).unwrap_or(id)).collect();
        bonds.data_warnings.iter_mut().for_each(|warning| warning.bond = holders[warning.bond as usize]);
        prices.rename(bonds, &holders);
    }
}

fn predecessor(
    bonds: &Bonds,
    prices: &Prices,
    (from, new): (Date, BondId),
    old_id: &str,
) -> Result<BondId, &'static str> {
    let old = bonds.find(old_id).filter(|old| *old != new).ok_or("the bonds table has no other bond of that id")?;
    let [before, after] = [old, new].map(|bond| bonds[bond].nearest_terms(from));
    let price = |day: &PriceDay, bond| day.quote(bond).map(|quote| (quote.get(Figure::Price), quote.get(Figure::Bid)));
    let are_apart = |day: &&PriceDay| {
        price(day, old).zip(price(day, new)).is_some_and(|(old, new)| old != new && old != (None, None))
    };
    if from <= bonds[old].history[0].0 {
        Err("its first row is not dated later")
    } else if **bonds[old].id_on(Date::MAX) != *old_id {
        Err("that id has been replaced already")
    } else if before.currency != after.currency {
        Err("their currencies differ")
    } else if prices.between(from, Date::MAX).iter().filter(are_apart).count() > LONGEST_OVERLAP_DAYS {
        Err("both go on trading, at different prices")
    } else {
        Ok(old)
    }
}
