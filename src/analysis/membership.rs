//! One instrument across all indices.

use rayon::prelude::*;

use crate::basics::date::Date;
use crate::basics::diagnostic::Result;
use crate::families::{Calculator, Run, find_instrument};
use crate::language::Index;
use crate::tables::Table;

/// Whether the instrument `id` is in each index that has constituents on `date`, and why. Those that hold it come first.
pub(crate) fn memberships<'a>(
    calculator: &Calculator<'a>,
    runs: &[(&'a Index, &Run)],
    id: &str,
    date: Date,
) -> Result<Table> {
    let held = runs.iter().filter_map(|(index, _)| index.family().constituents());
    let mut found: Vec<_> = held.map(|held| find_instrument(held.universe(calculator.market), id)).collect();
    if found.iter().all(Result::is_err) {
        found.pop().transpose()?;
    }
    let verdict = |&(index, run): &(&'a Index, &Run)| {
        let universe = index.family().constituents()?.universe(calculator.market);
        let instrument = universe.find(id)?;
        let is_live = !universe.has_ended(instrument, date);
        let list = run.history.on(date)?;
        let is_in = list.contains(instrument) && is_live;
        let reason = match index.family().review(calculator, index, list.review.day) {
            Err(error) => error.summary(),
            Ok(report) => match report.outcome_of(instrument) {
                None => format!("not in the {} table by the review", universe.kind().table),
                Some(outcome) if outcome.included == is_in => report.reason(outcome),
                Some(_)
                    if let Some(cause) = universe
                        .ending(instrument, date, date)
                        .filter(|_| !is_live)
                        .and_then(|ending| ending.cause()) =>
                {
                    format!("{cause} since the review")
                }
                Some(outcome) => format!(
                    "{} since the review, which found: {}",
                    if is_in { "added" } else { "removed" },
                    report.reason(outcome)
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
    Ok(Table::from_rows(&["index", "status", "review", "reason"], rows))
}
