//! Caps and floors on groups of instruments, several at once.
//!
//! Each group of each cap has a factor of at most 1, and an instrument's value is scaled by the factors of its groups.
//! Each cap's factors are solved in turn, given the others', until none moves. A group then has a factor below 1
//! only if it is at its cap, so the result does not depend on the order of the caps. A floor is the same, with
//! factors of at least 1.

use std::cmp::Ordering;
use std::iter::Sum;
use std::ops::{Add, Sub};

use rust_decimal::Decimal;

use crate::basics::deadline;
use crate::basics::number::to_float;

/// Limits that have not settled by then are taken to contradict each other.
pub(super) const MOST_ROUNDS: usize = 5_000;

/// What weights are worked out in: decimals for a result, or floats for a quick estimate of one.
pub(super) trait Weight: Copy + PartialOrd + Add<Output = Self> + Sub<Output = Self> + Sum {
    const ZERO: Self;
    const ONE: Self;
    /// A factor that moves by no more than this in a round has settled.
    const SETTLED: Self;
    /// A factor this small means that the caps push against each other without end.
    const VANISHED: Self;

    fn of(number: Decimal) -> Self;

    /// `None`, here and below, if the result is out of range.
    fn times(self, other: Self) -> Option<Self>;

    fn over(self, other: Self) -> Option<Self>;
}

impl Weight for Decimal {
    const ZERO: Self = Self::ZERO;
    const ONE: Self = Self::ONE;
    const SETTLED: Self = Self::from_parts(1, 0, 0, false, 20);
    const VANISHED: Self = Self::from_parts(1, 0, 0, false, 14);

    fn of(number: Decimal) -> Self {
        number
    }

    fn times(self, other: Self) -> Option<Self> {
        self.checked_mul(other)
    }

    fn over(self, other: Self) -> Option<Self> {
        self.checked_div(other)
    }
}

impl Weight for f64 {
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;
    const SETTLED: Self = 1e-11;
    const VANISHED: Self = 1e-14;

    fn of(number: Decimal) -> Self {
        to_float(number)
    }

    fn times(self, other: Self) -> Option<Self> {
        Some(self * other).filter(|product| product.is_finite())
    }

    fn over(self, other: Self) -> Option<Self> {
        Some(self / other).filter(|quotient| quotient.is_finite())
    }
}

#[derive(Clone)]
pub(super) enum Limit {
    /// One for each group, as are floors.
    Caps(Vec<Decimal>),
    Floors(Vec<Decimal>),
}

#[derive(Clone)]
pub(super) struct Grouping {
    pub limit: Limit,
    /// Each instrument's group, counted from 0.
    pub group_of: Vec<usize>,
}

impl Grouping {
    fn count(&self) -> usize {
        self.group_of.iter().max().map_or(0, |last| last + 1)
    }

    pub fn totals<W: Weight>(&self, weights: &[W]) -> Vec<W> {
        let mut totals = vec![W::ZERO; self.count()];
        for (group, weight) in self.group_of.iter().zip(weights) {
            totals[*group] = totals[*group] + *weight;
        }
        totals
    }

    /// Each group's limit, and the side of it on which a group must not be.
    fn limits<W: Weight>(&self) -> (Vec<W>, Ordering) {
        match &self.limit {
            Limit::Caps(caps) => (caps.iter().copied().map(W::of).collect(), Ordering::Greater),
            Limit::Floors(floors) => (floors.iter().copied().map(W::of).collect(), Ordering::Less),
        }
    }
}

/// The factors that hold groups with these `totals` to their `limits`. The furthest beyond its limit is held first, as
/// each that is held moves the rest.
fn group_factors<W: Weight>(totals: &[W], limits: &[W], beyond: Ordering) -> Option<Vec<W>> {
    let weighed = (0..totals.len()).filter(|group| totals[*group] != W::ZERO);
    if beyond == Ordering::Greater && weighed.clone().map(|group| limits[group]).sum::<W>() < W::ONE {
        return None;
    }
    let mut order: Vec<(Option<W>, usize)> = weighed.map(|group| (totals[group].over(limits[group]), group)).collect();
    order.sort_by(|a, b| {
        let rising = a.0.partial_cmp(&b.0).unwrap_or(Ordering::Equal);
        if beyond == Ordering::Greater { rising.reverse() } else { rising }
    });
    // The total of the groups that are not held, and the share that is left for them.
    let mut free = order.iter().map(|(_, group)| totals[*group]).sum::<W>();
    let mut room = W::ONE;
    for &(_, group) in &order[..order.len().checked_sub(1)?] {
        if totals[group].times(room)?.partial_cmp(&limits[group].times(free)?) != Some(beyond) {
            break;
        }
        free = free - totals[group];
        room = room - limits[group];
    }
    let factor = |(total, limit): (&W, &W)| {
        let bound = limit.times(free)?.over(room)?;
        if *total != W::ZERO && total.partial_cmp(&bound) == Some(beyond) { bound.over(*total) } else { Some(W::ONE) }
    };
    totals.iter().zip(limits).map(factor).collect()
}

/// What to scale each instrument by so that every limit holds. `weights` sum to 1; the largest factor is 1. `None` if
/// the limits cannot all hold, or do not settle in the `rounds` that are left, from which those that it takes are deducted.
pub(super) fn factors<W: Weight>(weights: &[W], groupings: &[Grouping], rounds: &mut usize) -> Option<Vec<W>> {
    let limits: Vec<(Vec<W>, Ordering)> = groupings.iter().map(Grouping::limits).collect();
    let mut by_group: Vec<Vec<W>> = groupings.iter().map(|grouping| vec![W::ONE; grouping.count()]).collect();
    // An instrument's factors together, but for that of one grouping.
    let product = |by_group: &[Vec<W>], instrument: usize, except: Option<usize>| {
        let mut others = (0..groupings.len()).filter(|at| Some(*at) != except);
        others.try_fold(W::ONE, |product, at| product.times(by_group[at][groupings[at].group_of[instrument]]))
    };
    let highest = W::ONE.over(W::VANISHED)?;
    for _ in 0..MOST_ROUNDS {
        *rounds = rounds.checked_sub(1).filter(|_| !deadline::has_passed())?;
        let mut has_moved = false;
        for (at, (grouping, (limits, beyond))) in groupings.iter().zip(&limits).enumerate() {
            let scaled = |instrument: usize| weights[instrument].times(product(&by_group, instrument, Some(at))?);
            let scaled: Vec<W> = (0..weights.len()).map(scaled).collect::<Option<_>>()?;
            let factors = group_factors(&grouping.totals(&scaled), limits, *beyond)?;
            if groupings.len() > 1 && factors.iter().any(|factor| *factor < W::VANISHED || *factor > highest) {
                return None;
            }
            has_moved |= by_group[at]
                .iter()
                .zip(&factors)
                .any(|(old, new)| *old - *new > W::SETTLED || *new - *old > W::SETTLED);
            by_group[at] = factors;
        }
        if !has_moved {
            let factors: Vec<W> =
                (0..weights.len()).map(|instrument| product(&by_group, instrument, None)).collect::<Option<_>>()?;
            let largest = factors.iter().copied().reduce(|a, b| if a > b { a } else { b }).unwrap_or(W::ONE);
            return factors.iter().map(|factor| factor.over(largest)).collect();
        }
    }
    None
}
