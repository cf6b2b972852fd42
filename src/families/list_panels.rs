//! The parts of a factsheet that every index with constituents has.

use std::cmp::Reverse;

use indexmap::IndexMap;
use rayon::prelude::*;
use rust_decimal::Decimal;

use super::panel::Panel;
use super::run::Run;
use crate::basics::date::Date;
use crate::basics::number::round;
use crate::basics::text::{counted, some_of};
use crate::language::Index;
use crate::review::Reviewer;
use crate::tables::{Cell, Table};

/// How many rows of a long table a factsheet shows.
const ROWS_SHOWN: usize = 10;
const GROUPS_SHOWN: usize = 8;

/// Names with their weights in percent.
pub(super) type Groups = Vec<(String, Decimal)>;

/// Adds up weights that are fractions, in the order in which the groups first appear.
pub(super) fn sums(members: impl Iterator<Item = (String, Decimal)>) -> Groups {
    let mut groups = IndexMap::<String, Decimal>::new();
    members.for_each(|(group, weight)| *groups.entry(group).or_default() += weight * Decimal::ONE_HUNDRED);
    groups.into_iter().collect()
}

/// The largest first, with the small ones as one.
pub(super) fn largest(mut groups: Groups) -> Groups {
    groups.sort_by_key(|(_, weight)| Reverse(*weight));
    if groups.len() > GROUPS_SHOWN + 1 {
        let rest = groups.split_off(GROUPS_SHOWN);
        groups.push((format!("{} others", rest.len()), rest.iter().map(|(_, weight)| weight).sum()));
    }
    groups
}

/// Each list up to `date`, the latest first.
pub(super) fn review_changes(reviewer: &Reviewer<'_>, index: &Index, run: &Run, date: Date) -> [Panel; 2] {
    let lists = &run.history.compositions;
    let lists = &lists[..lists.partition_point(|list| list.from <= date)];
    let changes = lists.par_iter().enumerate().rev().map(|(at, list)| {
        let before = at.checked_sub(1).map(|before| &lists[before]);
        let moves = before.map(|before| list.changes_from(before, reviewer.universe));
        let [enter, leave] = moves.unwrap_or_default().map(|ids| Cell::from(some_of(ids, 12)));
        let turnover = before.and_then(|before| reviewer.turnover_between(index, before, list));
        let turnover = turnover.map(|share| round(share * Decimal::ONE_HUNDRED, 2));
        vec![list.from.into(), list.review.day.into(), list.constituents.len().into(), turnover.into(), enter, leave]
    });
    let names = ["effective", "review", reviewer.universe.kind().plural, "turnover, %", "entered", "left"];
    [
        Panel::Heading("Review changes".into()),
        Panel::Excerpt(Table::from_rows(&names, changes.collect::<Vec<_>>()), ROWS_SHOWN),
    ]
}

/// `weights` are fractions, one for each instrument in `table`. Any cash makes up the rest.
pub(super) fn constituents(index: &Index, date: Date, table: Table, weights: &[Option<Decimal>]) -> Panel {
    let sum = weights.iter().copied().sum::<Option<Decimal>>();
    let percent = |share: Decimal| round(share * Decimal::ONE_HUNDRED, 2);
    let weight = match sum {
        Some(sum) if table.len() > weights.len() => format!(" at {}% and cash, 100.00% in all", percent(sum)),
        Some(sum) => format!(", {}% in all", percent(sum)),
        None => String::new(),
    };
    let total = format!("{}{weight}", counted(weights.len(), index.noun()));
    Panel::Constituents { date, table, shown: ROWS_SHOWN, total }
}
