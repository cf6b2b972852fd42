//! Caps on groups of bonds, several at once.
//!
//! Each group of each cap has a factor of at most 1, and a bond's value is scaled by the factors of its groups.
//! Each cap's factors are solved in turn, given the others', until none moves. A group then has a factor below 1
//! only if it is at its cap, so the result does not depend on the order of the caps.

use rust_decimal::Decimal;

const MOST_ROUNDS: usize = 5_000;
const SETTLED: Decimal = Decimal::from_parts(1, 0, 0, false, 20);
/// A factor this small means that the caps push against each other without end.
const VANISHED: Decimal = Decimal::from_parts(1, 0, 0, false, 14);

pub(super) struct Grouping {
    pub max: Decimal,
    /// Each bond's group, counted from 0.
    pub group_of: Vec<usize>,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Impossible {
    TooFewGroups { cap: usize, groups: usize, needed: Decimal },
    Together,
}

impl Grouping {
    fn totals(&self, weights: impl Iterator<Item = Decimal>) -> Vec<Decimal> {
        let mut totals = vec![Decimal::ZERO; self.group_of.iter().max().map_or(0, |last| last + 1)];
        self.group_of.iter().zip(weights).for_each(|(group, weight)| totals[*group] += weight);
        totals
    }

    /// The factors that hold each group to the cap. The largest are capped one by one, as each raises the rest.
    fn factors(&self, totals: &[Decimal]) -> Option<Vec<Decimal>> {
        let mut descending: Vec<Decimal> = totals.iter().copied().filter(|total| !total.is_zero()).collect();
        descending.sort_unstable_by(|a, b| b.cmp(a));
        let (mut free, mut room) = (descending.iter().sum::<Decimal>(), Decimal::ONE);
        for total in &descending[..descending.len().checked_sub(1)?] {
            if total * room <= self.max * free {
                break;
            }
            (free, room) = (free - total, room - self.max);
        }
        let ceiling = (self.max * free).checked_div(room)?;
        totals
            .iter()
            .map(|total| if *total > ceiling { ceiling.checked_div(*total) } else { Some(Decimal::ONE) })
            .collect()
    }
}

/// What to scale each bond by so that every cap holds. `weights` sum to 1; the largest factor is 1.
pub(super) fn factors(weights: &[Decimal], caps: &[Grouping]) -> Result<Vec<Decimal>, Impossible> {
    for (cap, grouping) in caps.iter().enumerate() {
        let groups = grouping.totals(weights.iter().copied()).iter().filter(|total| !total.is_zero()).count();
        if Decimal::from(groups) * grouping.max < Decimal::ONE {
            let needed = Decimal::ONE.checked_div(grouping.max).map_or(Decimal::MAX, |needed| needed.ceil());
            return Err(Impossible::TooFewGroups { cap, groups, needed });
        }
    }
    let mut by_cap = vec![vec![Decimal::ONE; weights.len()]; caps.len()];
    let product = |by_cap: &[Vec<Decimal>], bond: usize, except: usize| {
        by_cap
            .iter()
            .enumerate()
            .filter(|(cap, _)| *cap != except)
            .fold(Decimal::ONE, |product, (_, own)| product * own[bond])
    };
    for _ in 0..MOST_ROUNDS {
        let mut moved = false;
        for (cap, grouping) in caps.iter().enumerate() {
            let totals =
                grouping.totals(weights.iter().enumerate().map(|(bond, weight)| weight * product(&by_cap, bond, cap)));
            let factors = grouping.factors(&totals).ok_or(Impossible::Together)?;
            for (old, group) in by_cap[cap].iter_mut().zip(&grouping.group_of) {
                moved |= (*old - factors[*group]).abs() > SETTLED;
                *old = factors[*group];
            }
            if caps.len() > 1 && factors.iter().any(|factor| *factor < VANISHED) {
                return Err(Impossible::Together);
            }
        }
        if !moved {
            let factors: Vec<Decimal> = (0..weights.len()).map(|bond| product(&by_cap, bond, caps.len())).collect();
            let largest = factors.iter().max().copied().unwrap_or(Decimal::ONE);
            return factors.iter().map(|factor| factor.checked_div(largest).ok_or(Impossible::Together)).collect();
        }
    }
    Err(Impossible::Together)
}
