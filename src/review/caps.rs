//! Caps and floors on groups of instruments, several at once.
//!
//! Each group of each cap has a factor of at most 1, and an instrument's value is scaled by the factors of its groups.
//! Each cap's factors are solved in turn, given the others', until none moves. A group then has a factor below 1
//! only if it is at its cap, so the result does not depend on the order of the caps. A floor is the same, with
//! factors of at least 1.

use std::cmp::Ordering;

use rust_decimal::Decimal;

const MOST_ROUNDS: usize = 5_000;
const SETTLED: Decimal = Decimal::from_parts(1, 0, 0, false, 20);
/// A factor this small means that the caps push against each other without end.
const VANISHED: Decimal = Decimal::from_parts(1, 0, 0, false, 14);

pub(super) enum Limit {
    /// One for each group.
    Caps(Vec<Decimal>),
    Floor(Decimal),
}

pub(super) struct Grouping {
    pub limit: Limit,
    /// Each instrument's group, counted from 0.
    pub group_of: Vec<usize>,
}

impl Grouping {
    pub fn totals(&self, weights: impl Iterator<Item = Decimal>) -> Vec<Decimal> {
        let mut totals = vec![Decimal::ZERO; self.group_of.iter().max().map_or(0, |last| last + 1)];
        self.group_of.iter().zip(weights).for_each(|(group, weight)| totals[*group] += weight);
        totals
    }

    /// The factors that hold each group to its limit. The furthest beyond it are held one by one, as each moves the rest.
    fn factors(&self, totals: &[Decimal]) -> Option<Vec<Decimal>> {
        let (limit, beyond) = match &self.limit {
            Limit::Caps(caps) => (caps.clone(), Ordering::Greater),
            Limit::Floor(floor) => (vec![*floor; totals.len()], Ordering::Less),
        };
        let mut order: Vec<usize> = (0..totals.len()).filter(|group| !totals[*group].is_zero()).collect();
        if beyond == Ordering::Greater && order.iter().map(|group| limit[*group]).sum::<Decimal>() < Decimal::ONE {
            return None;
        }
        order.sort_by_cached_key(|group| {
            totals[*group]
                .checked_div(limit[*group])
                .map(|ratio| if beyond == Ordering::Greater { -ratio } else { ratio })
        });
        let mut free = order.iter().map(|group| totals[*group]).sum::<Decimal>();
        let mut room = Decimal::ONE;
        for &group in &order[..order.len().checked_sub(1)?] {
            if (totals[group] * room).cmp(&(limit[group] * free)) != beyond {
                break;
            }
            free = free - totals[group];
            room = room - limit[group];
        }
        let factor = |(total, limit): (&Decimal, &Decimal)| {
            let bound = (limit * free).checked_div(room)?;
            if !total.is_zero() && total.cmp(&bound) == beyond { bound.checked_div(*total) } else { Some(Decimal::ONE) }
        };
        totals.iter().zip(&limit).map(factor).collect()
    }
}

/// What to scale each instrument by so that every cap holds. `weights` sum to 1; the largest factor is 1. `None` if they
/// cannot all hold.
pub(super) fn factors(weights: &[Decimal], caps: &[Grouping]) -> Option<Vec<Decimal>> {
    let mut by_cap = vec![vec![Decimal::ONE; weights.len()]; caps.len()];
    let product = |by_cap: &[Vec<Decimal>], bond: usize, except: usize| {
        by_cap
            .iter()
            .enumerate()
            .filter(|(cap, _)| *cap != except)
            .fold(Decimal::ONE, |product, (_, own)| product.saturating_mul(own[bond]))
    };
    for _ in 0..MOST_ROUNDS {
        let mut moved = false;
        for (cap, grouping) in caps.iter().enumerate() {
            let totals =
                grouping.totals(weights.iter().enumerate().map(|(bond, weight)| weight * product(&by_cap, bond, cap)));
            let factors = grouping.factors(&totals)?;
            for (old, group) in by_cap[cap].iter_mut().zip(&grouping.group_of) {
                moved |= (*old - factors[*group]).abs() > SETTLED;
                *old = factors[*group];
            }
            if caps.len() > 1 && factors.iter().any(|factor| *factor < VANISHED || factor * VANISHED > Decimal::ONE) {
                return None;
            }
        }
        if !moved {
            let factors: Vec<Decimal> = (0..weights.len()).map(|bond| product(&by_cap, bond, caps.len())).collect();
            let largest = factors.iter().max().copied().unwrap_or(Decimal::ONE);
            return factors.iter().map(|factor| factor.checked_div(largest)).collect();
        }
    }
    None
}
