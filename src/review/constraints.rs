//! A definition's caps and floors, applied to one list.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::ReviewContext;
use super::caps::{self, Grouping, Limit, MOST_ROUNDS, Weight};
use super::selection::group_of;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::text::{cite, counted, some_of};
use crate::basics::yaml::Number;
use crate::basics::{deadline, fast_paths};
use crate::language::Clause;
use crate::language::describe::percent;
use crate::language::fields::Field;
use crate::language::spec::{Cap, Fallback, Floor, LargeGroups, Largest};
use crate::market::Value;

/// Far below any published digit, and far above the rounding of a division.
const SLACK: Decimal = Decimal::from_parts(1, 0, 0, false, 24);
/// How far the large groups may seem to be over their limits, in the result and in an estimate of it.
const RESULT_SLACK: Decimal = Decimal::from_parts(1, 0, 0, false, 15);
const ESTIMATE_SLACK: Decimal = Decimal::from_parts(1, 0, 0, false, 7);
/// For all the estimates of one list together.
const MOST_ESTIMATE_ROUNDS: usize = 10 * MOST_ROUNDS;

/// The caps and floors of one list.
struct Constraints<'c> {
    context: &'c ReviewContext<'c>,
    /// They sum to 1.
    weights: &'c [Decimal],
    groupings: Vec<Grouping>,
    /// Of each grouping, for messages.
    names: Vec<String>,
    /// The cap that also limits its large groups together: its place, its groups' own limits, and that one.
    with_large: Option<(usize, Vec<Decimal>, Together)>,
}

#[derive(Clone, Copy)]
enum Together {
    Large(LargeGroups),
    Largest(Largest),
}

/// What to scale each instrument by so that every cap and floor holds. `weights` sum to 1.
pub(super) fn factors(context: &ReviewContext<'_>, weights: &[Decimal]) -> Result<Vec<Decimal>, Diagnostic> {
    let weighting = &context.spec.weighting;
    let mut constraints = Constraints { context, weights, groupings: Vec::new(), names: Vec::new(), with_large: None };
    weighting.caps.iter().try_for_each(|(id, cap)| constraints.add_cap(id, cap))?;
    weighting.floors.iter().try_for_each(|(id, floor)| constraints.add_floor(id, floor))?;
    let factors = match constraints.with_large.take() {
        None => constraints.solve(),
        Some((at, limits, Together::Large(large))) => constraints.solve_with_large(at, &limits, large)?,
        Some((at, limits, Together::Largest(largest))) => constraints.solve_with_largest(at, &limits, largest),
    };
    deadline::check()?;
    factors.ok_or_else(|| not_met(conflict_in_words(context, &constraints.in_conflict()), context))
}

fn conflict_in_words(context: &ReviewContext<'_>, names: &[impl std::fmt::Display]) -> String {
    let date = context.facts.date;
    let listed = some_of(names, 10);
    if names.len() == 1 {
        format!("the cap {listed} cannot be met on {date} with its limit on the large groups together")
    } else if context.spec.weighting.floors.is_empty() {
        let cause = "each can alone, but between them they leave less than 100%";
        format!("the caps {listed} cannot be met together on {date}: {cause}")
    } else {
        format!("the limits {listed} cannot be met together on {date}, though each can alone")
    }
}

fn not_met(message: String, context: &ReviewContext<'_>) -> Diagnostic {
    Diagnostic::error(Code::CapNotMet, message)
        .fix(format!("add {}s by a decision, loosen the rules, or raise the cap", context.noun()))
}

/// How many groups of this `share` make a whole.
fn in_a_whole(share: Decimal) -> Decimal {
    Decimal::ONE.checked_div(share).unwrap_or(Decimal::MAX)
}

impl Constraints<'_> {
    fn add_cap(&mut self, id: &str, cap: &Cap) -> Result<(), Diagnostic> {
        let max = cap.max.0;
        let (grouping, limits, held) = self.group("cap", id, &cap.per, (max, &cap.except), &cap.clause)?;
        let large = cap.large.filter(|large| large.above.0 < max);
        // As many as may be large, at the cap, and the rest just short of large.
        let beside_large = large.map(|large| {
            let count = (large.total.0 / max).floor();
            count + ((Decimal::ONE - count * max) / large.above.0).ceil()
        });
        let beside_largest = cap
            .largest
            .map(|own| (in_a_whole(own.total.0).min(u32::MAX.into()) * Decimal::from(own.count)).round_dp(20).ceil());
        let together = beside_large.or(beside_largest);
        if held.iter().sum::<Decimal>() < Decimal::ONE || together > Some(held.len().into()) {
            let needed = match cap.except.is_empty() {
                true => format!("at least {}", together.unwrap_or_default().max(in_a_whole(max).ceil())),
                false => "more groups, for their limits to come to 100%".to_owned(),
            };
            return self.fall_back("cap", cap.if_too_few, grouping, held.len(), needed);
        }
        if let Some(together) = large.map(Together::Large).or(cap.largest.map(Together::Largest)) {
            self.with_large = Some((self.groupings.len(), limits.clone(), together));
        }
        self.groupings.push(Grouping { limit: Limit::Caps(limits), ..grouping });
        Ok(())
    }

    fn add_floor(&mut self, id: &str, floor: &Floor) -> Result<(), Diagnostic> {
        let min = floor.min.0;
        let (grouping, _, held) = self.group("floor", id, &floor.per, (min, &floor.except), &floor.clause)?;
        if held.iter().sum::<Decimal>() > Decimal::ONE {
            let needed = match floor.except.is_empty() {
                true => format!("at most {}", in_a_whole(min).floor()),
                false => "fewer groups, for their limits to stay within 100%".to_owned(),
            };
            return self.fall_back("floor", floor.if_too_many, grouping, held.len(), needed);
        }
        self.groupings.push(grouping);
        Ok(())
    }

    /// The instruments by the field `per`, with their limits as floors; then each group's limit, and those of the groups that
    /// have any weight.
    fn group(
        &mut self,
        noun: &str,
        id: &str,
        per: &Field,
        (limit, except): (Decimal, &BTreeMap<String, Number>),
        clause: &Option<Clause>,
    ) -> Result<(Grouping, Vec<Decimal>, Vec<Decimal>), Diagnostic> {
        self.names.push(format!("`{id}`{} of {} per {per}", cite(clause.as_ref()), percent(limit)));
        let setting = format!("{noun} `{id}`");
        let mut keys = IndexSet::new();
        let group = |row| Ok(keys.insert_full(group_of(self.context, row, per, &setting)?).0);
        let group_of = (0..self.weights.len()).map(group).collect::<Result<_, Diagnostic>>()?;
        let own_limit = |key: &Value| except.get(&key.to_string()).map_or(limit, |own| own.0);
        let limits: Vec<Decimal> =
            keys.iter().map(|key| if except.is_empty() { limit } else { own_limit(key) }).collect();
        let grouping = Grouping { limit: Limit::Floors(limits.clone()), group_of };
        let held = grouping
            .totals(self.weights)
            .iter()
            .zip(&limits)
            .filter(|(total, _)| !total.is_zero())
            .map(|(_, own)| *own)
            .collect();
        Ok((grouping, limits, held))
    }

    /// The names of the first two limits that exclude each other, or else of all.
    fn in_conflict(&self) -> Vec<&String> {
        let mut pairs = (0..self.groupings.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
        let floats: Vec<f64> = self.weights.iter().copied().map(f64::of).collect();
        let clashes = |pair: &[usize; 2]| {
            caps::factors(&floats, &pair.map(|at| self.groupings[at].clone()), &mut { MOST_ROUNDS }).is_none()
        };
        let pair = (self.groupings.len() > 2).then(|| pairs.find(clashes)).flatten();
        pair.map_or(self.names.iter().collect(), |pair| pair.map(|at| &self.names[at]).into())
    }

    /// Lowers the cap in place `at`, whose groups have `limits`, as little as lets its `largest` groups keep within their total.
    fn solve_with_largest(&mut self, at: usize, limits: &[Decimal], largest: Largest) -> Option<Vec<Decimal>> {
        /// These leave the cap exact to about 15 places.
        const HALVINGS: usize = 50;
        // `None` if a cap this low cannot be met, and otherwise the factors if the total holds.
        let mut try_cap = |max: Decimal| {
            self.groupings[at].limit = Limit::Caps(limits.iter().map(|own| max.min(*own)).collect());
            let factors = self.solve()?;
            let mut shares = shares(&self.groupings[at], self.weights, &factors);
            shares.sort_by(|a, b| b.cmp(a));
            Some(
                (shares.iter().take(largest.count).sum::<Decimal>() <= largest.total.0 + RESULT_SLACK)
                    .then_some(factors),
            )
        };
        let mut high = Decimal::ONE;
        if let Some(factors) = try_cap(high)? {
            return Some(factors);
        }
        let mut low = largest.total.0 / Decimal::from(largest.count) + SLACK;
        let mut best = try_cap(low).flatten();
        for _ in 0..HALVINGS {
            let middle = (low + high) / Decimal::TWO;
            match try_cap(middle) {
                Some(None) => high = middle,
                met => {
                    best = met.flatten().or(best);
                    low = middle;
                }
            }
        }
        best
    }

    /// For a limit that this many `groups` cannot meet.
    fn fall_back(
        &mut self,
        noun: &str,
        fallback: Fallback,
        grouping: Grouping,
        groups: usize,
        needed: String,
    ) -> Result<(), Diagnostic> {
        if fallback == Fallback::Error || groups == 0 {
            let message = format!(
                "the {noun} {} cannot be met on {}: it needs {needed}, and the list of {} has {groups}",
                self.names[self.groupings.len()],
                self.context.facts.date,
                counted(self.weights.len(), self.context.noun())
            );
            return Err(not_met(message, self.context));
        }
        let equal = vec![Decimal::ONE / Decimal::from(groups) + SLACK; grouping.totals(self.weights).len()];
        self.groupings.push(Grouping { limit: Limit::Caps(equal), ..grouping });
        Ok(())
    }

    fn solve(&self) -> Option<Vec<Decimal>> {
        let mut rounds = MOST_ROUNDS;
        caps::factors(self.weights, &self.groupings, &mut rounds)
    }

    /// Only the largest groups of the cap in place `at` may be large: as many of them as their total allows. That keeps
    /// their order. There may be a thousand counts to try, so floats rule out those that are plainly too many.
    fn solve_with_large(
        &mut self,
        at: usize,
        own_limits: &[Decimal],
        large: LargeGroups,
    ) -> Result<Option<Vec<Decimal>>, Diagnostic> {
        let totals = self.groupings[at].totals(self.weights);
        let mut order: Vec<usize> = (0..totals.len()).collect();
        order.sort_by_key(|group| std::cmp::Reverse(totals[*group]));
        let most = (large.total.0 / large.above.0).floor().to_usize().unwrap_or(0).min(order.len());
        let floats: Vec<f64> = self.weights.iter().copied().map(f64::of).collect();
        let mut rounds = MOST_ESTIMATE_ROUNDS;
        let mut next = Some(most);
        while let Some(count) = next {
            next = count.checked_sub(1);
            let mut limits = Vec::from_iter(own_limits.iter().map(|own| large.above.0.min(*own)));
            order[..count].iter().for_each(|group| limits[*group] = own_limits[*group]);
            self.groupings[at].limit = Limit::Caps(limits);
            let estimate = fast_paths::are_on().then(|| caps::factors(&floats, &self.groupings, &mut rounds)).flatten();
            if rounds == 0 {
                let message = format!(
                    "the caps {} do not settle within the limit of {MOST_ESTIMATE_ROUNDS} rounds",
                    some_of(&self.names, 10)
                );
                return Err(Diagnostic::error(Code::LimitExceeded, message).fix("raise `large.above`, or loosen a cap"));
            }
            if let Some(shares) = estimate.map(|factors| shares(&self.groupings[at], &floats, &factors)) {
                let excess = excess(&shares, large, ESTIMATE_SLACK);
                if excess > 0.0 {
                    next = next.map(|next| next.min(most_worth_trying(&order[..count], &shares, excess)));
                    continue;
                }
            }
            // Fewer large groups are a tighter limit still.
            let Some(factors) = self.solve() else { break };
            if excess(&shares(&self.groupings[at], self.weights, &factors), large, RESULT_SLACK) <= Decimal::ZERO {
                return Ok(Some(factors));
            }
        }
        Ok(None)
    }
}

/// Each group's share of the whole, with `weights` scaled by `factors`.
fn shares<W: Weight>(grouping: &Grouping, weights: &[W], factors: &[W]) -> Vec<W> {
    let scaled: Vec<W> =
        weights.iter().zip(factors).map(|(weight, factor)| weight.times(*factor).unwrap_or(W::ZERO)).collect();
    let totals = grouping.totals(&scaled);
    let whole: W = totals.iter().copied().sum();
    totals.into_iter().map(|total| total.over(whole).unwrap_or(W::ZERO)).collect()
}

/// By how much the large groups come to more than they may.
fn excess<W: Weight>(shares: &[W], large: LargeGroups, slack: Decimal) -> W {
    let least_large = W::of(large.above.0 + slack);
    shares.iter().copied().filter(|share| *share > least_large).sum::<W>() - W::of(large.total.0 + slack)
}

/// How many of the groups that `may_be_large` to try next. Holding some back lowers the large groups' total by no more
/// than their own shares, as the others gain. Only half of the `excess` is relied on, since other caps shift weight too.
fn most_worth_trying(may_be_large: &[usize], shares: &[f64], excess: f64) -> usize {
    let mut held_back = 0.0;
    let suffices = |group: &usize| {
        held_back += shares[*group];
        held_back >= excess / 2.0
    };
    may_be_large.iter().rposition(suffices).unwrap_or(0)
}
