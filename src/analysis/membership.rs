//! One bond across all indices.

use rayon::prelude::*;

use crate::basics::date::Date;
use crate::basics::diagnostic::Result;
use crate::families::{Calculator, Run, find_bond};
use crate::language::Index;
use crate::tables::Grid;

/// Whether the bond `id` is in each index of bonds on `date`, and why. Those that hold it come first.
pub(crate) fn memberships<'a>(
    calculator: &Calculator<'a>,
    runs: &[(&'a Index, &Run)],
    id: &str,
    date: Date,
) -> Result<Grid> {
    let bond = find_bond(calculator.market, id)?;
    let is_live = !calculator.market.bonds[bond].schedule(date).is_redeemed_by(date);
    let verdict = |&(index, run): &(&'a Index, &Run)| {
        let list = run.history.on(date)?;
        let is_in = list.contains(bond) && is_live;
        let reason = match index.family().review(calculator, index, list.review.day) {
            Err(error) => error.summary(),
            Ok(report) => match report.outcomes.into_iter().find(|outcome| outcome.bond == bond) {
                None => "not in the bonds table by the review".to_owned(),
                Some(outcome) if outcome.included == is_in => outcome.reason,
                Some(_) if !is_live => "redeemed since the review".to_owned(),
                Some(outcome) => format!(
                    "{} since the review, which found: {}",
                    if is_in { "added" } else { "removed" },
                    outcome.reason
                ),
            },
        };
        Some((is_in, index.code().to_owned(), list.review.day, reason))
    };
    let mut verdicts: Vec<_> = runs.par_iter().filter_map(verdict).collect();
    verdicts.sort_by_key(|(is_in, ..)| !is_in);
    let rows = verdicts.into_iter().map(|(is_in, code, day, reason)| {
        vec![code.into(), if is_in { "in" } else { "out" }.into(), day.into(), reason.into()]
    });
    Ok(Grid::new(&["index", "status", "review", "reason"], rows))
}
