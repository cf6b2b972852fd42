//! Prices that move far more than the others, as a mistyped one does.

use super::CheckedDay;
use crate::basics::date::Date;
use crate::basics::number::{Fixed, to_float};
use crate::basics::text::some_of;
use crate::language::Index;

/// A move must also be this many times as far from the others' as theirs are from each other. In a crash, long bonds fall
/// much further than short ones.
const TIMES_THE_SPREAD: f64 = 6.0;

/// One constituent's price of the day, beside its last one before.
pub(crate) struct PriceMove<'a> {
    pub id: &'a str,
    pub before: Fixed,
    pub after: Fixed,
}

impl PriceMove<'_> {
    /// As a fraction.
    pub fn change(&self) -> f64 {
        self.after.float() / self.before.float() - 1.0
    }
}

/// How far a price may move beyond the others, as a fraction. `usual` is the family's own limit.
pub(super) fn limit(index: &Index, date: Date, usual: f64) -> f64 {
    index.at(date).publication.outlier.map_or(usual, |limit| to_float(limit.0))
}

/// Of numbers in order, without the one in place `left_out`. It is zero if there are no others.
fn median_without(sorted: &[f64], left_out: usize) -> f64 {
    let Some(last) = sorted.len().checked_sub(2) else { return 0.0 };
    let other = |at: usize| sorted[at + usize::from(at >= left_out)];
    other(last / 2).midpoint(other(last.div_ceil(2)))
}

/// The check [`Check::Outlier`](super::Check::Outlier).
pub(super) fn check(day: &CheckedDay<'_>, mut moves: Vec<PriceMove<'_>>, usual_limit: f64) -> Option<String> {
    let limit = limit(day.index, day.date(), usual_limit);
    let changes = || moves.iter().map(PriceMove::change);
    if changes().fold(0.0, f64::max) - changes().fold(0.0, f64::min) <= limit {
        return None;
    }
    moves.sort_by(|a, b| a.change().total_cmp(&b.change()));
    let changes: Vec<f64> = moves.iter().map(PriceMove::change).collect();
    let middle = changes[(changes.len() - 1) / 2].midpoint(changes[changes.len() / 2]);
    let mut distances: Vec<f64> = changes.iter().map(|change| (change - middle).abs()).collect();
    distances.sort_by(f64::total_cmp);
    // The lower of two middle distances, and none at all for a pair, so that an outlier does not widen its own limit.
    let spread = if distances.len() > 2 { distances[(distances.len() - 1) / 2] } else { 0.0 };
    let limit = limit.max(TIMES_THE_SPREAD * spread);
    let mut outliers: Vec<usize> =
        (0..moves.len()).filter(|at| (changes[*at] - median_without(&changes, *at)).abs() > limit).collect();
    outliers.sort_by(|a, b| changes[*b].abs().total_cmp(&changes[*a].abs()));
    let others = median_without(&changes, *outliers.first()?);
    let told = outliers.iter().map(|at| {
        let PriceMove { id, before, after } = &moves[*at];
        format!("{id} goes from {before} to {after} ({:+.1}%)", 100.0 * changes[*at])
    });
    if moves.len() == 1 {
        return Some(format!("{}, and there is no other price to compare it with", some_of(told, 3)));
    }
    Some(format!("{}, while the others move by {:+.1}%", some_of(told, 3), 100.0 * others))
}
