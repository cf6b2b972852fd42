//! Tools for methodology staff: what a number is made of, what a change does, and whether a definition is right.

pub(crate) mod cases;
pub(crate) mod diff;
mod effect;
pub(crate) mod explain;
mod explain_bonds;
pub(crate) mod reconcile;
pub(crate) mod revision;

use std::collections::BTreeSet;

use crate::market::{BondId, Market};

fn ids<'a>(market: &Market, bonds: impl IntoIterator<Item = &'a BondId>) -> Vec<String> {
    bonds.into_iter().map(|bond| market.bonds[*bond].id.to_string()).collect()
}

/// The ids of the bonds that are only in `after`, and of those only in `before`.
pub(crate) fn enter_and_leave(market: &Market, before: &[BondId], after: &[BondId]) -> [Vec<String>; 2] {
    let [before, after] = [before, after].map(|bonds| bonds.iter().copied().collect::<BTreeSet<_>>());
    [ids(market, after.difference(&before)), ids(market, before.difference(&after))]
}
