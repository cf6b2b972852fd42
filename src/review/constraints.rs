//! A definition's caps and floors, applied to one list.

use indexmap::IndexSet;
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::caps::{self, Grouping, Limit};
use super::context::ReviewContext;
use super::selection::group_of;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::text::{cite, counted, some_of};
use crate::language::describe::percent;
use crate::language::spec::{Fallback, Weighting};

/// Far below any published digit, and far above the rounding of a division.
const SLACK: Decimal = Decimal::from_parts(1, 0, 0, false, 24);

/// What to scale each instrument by so that every cap and floor holds. `weights` sum to 1.
pub(super) fn factors(context: &ReviewContext<'_>, weights: &[Decimal]) -> Result<Vec<Decimal>, Diagnostic> {
    let Weighting { caps, floors, .. } = &context.spec.weighting;
    let date = context.facts.date;
    let not_met = |message: String| {
        Diagnostic::error(Code::CapNotMet, message).fix("add bonds by a decision, loosen the rules, or raise the cap")
    };
    let own_caps =
        caps.iter().map(|(id, cap)| ("cap", id, &cap.per, cap.max.0, &cap.clause, cap.if_too_few, cap.large));
    let own_floors =
        floors.iter().map(|(id, floor)| ("floor", id, &floor.per, floor.min.0, &floor.clause, floor.if_too_many, None));
    let mut groupings = Vec::new();
    let mut names = Vec::new();
    let mut with_large = None;
    for (noun, id, per, mut limit, clause, fallback, mut large) in own_caps.chain(own_floors) {
        let mut keys = IndexSet::new();
        let group = |row| Ok(keys.insert_full(group_of(context, row, per, &format!("{noun} `{id}`"))?).0);
        let mut grouping = Grouping {
            limit: Limit::Floor(limit),
            group_of: (0..weights.len()).map(group).collect::<Result<_, Diagnostic>>()?,
        };
        let totals = grouping.totals(weights.iter().copied());
        let groups = totals.iter().filter(|total| !total.is_zero()).count();
        let name = format!("`{id}`{} of {} per {per}", cite(clause.as_ref()), percent(limit));
        let whole = Decimal::ONE.checked_div(limit).unwrap_or(Decimal::MAX);
        // As many as may be large, at the cap, and the rest just short of large.
        let beside_large = large.filter(|large| large.above.0 < limit).map(|large| {
            let count = (large.total.0 / limit).floor();
            (count + ((Decimal::ONE - count * limit) / large.above.0).ceil()).max(whole.ceil())
        });
        let (fits, needs) = match noun {
            "cap" => (
                Decimal::from(groups) * limit >= Decimal::ONE && beside_large <= Some(groups.into()),
                format!("at least {}", beside_large.unwrap_or(whole.ceil())),
            ),
            _ => (Decimal::from(groups) * limit <= Decimal::ONE, format!("at most {}", whole.floor())),
        };
        if !fits && (fallback == Fallback::Error || groups == 0) {
            return Err(not_met(format!(
                "the {noun} {name} cannot be met on {date}: it needs {needs}, and the list of {} has {groups}",
                counted(weights.len(), "bond")
            )));
        } else if !fits {
            limit = Decimal::ONE / Decimal::from(groups) + SLACK;
            large = None;
        }
        if noun == "cap" || !fits {
            grouping.limit = Limit::Caps(vec![limit; totals.len()]);
        }
        with_large = with_large.or(large
            .filter(|large| large.above.0 < limit)
            .map(|large| (groupings.len(), limit, large.above.0, large.total.0, totals)));
        groupings.push(grouping);
        names.push(name);
    }
    let factors = match with_large {
        None => caps::factors(weights, &groupings),
        Some((at, max, above, total, totals)) => {
            // Only the largest groups may be large: as many of them as the total allows. That keeps their order.
            let mut order: Vec<usize> = (0..totals.len()).collect();
            order.sort_by_key(|group| std::cmp::Reverse(totals[*group]));
            let most = (total / above).floor().to_usize().unwrap_or(0).min(order.len());
            (0..=most).rev().find_map(|count| {
                let mut limits = vec![above; order.len()];
                order[..count].iter().for_each(|group| limits[*group] = max);
                groupings[at].limit = Limit::Caps(limits);
                let factors = caps::factors(weights, &groupings)?;
                let scaled = groupings[at].totals(weights.iter().zip(&factors).map(|(weight, factor)| weight * factor));
                let all = scaled.iter().sum::<Decimal>();
                let slack = Decimal::new(1, 15);
                (scaled.iter().filter(|own| **own > (above + slack) * all).sum::<Decimal>() <= (total + slack) * all)
                    .then_some(factors)
            })
        }
    };
    factors.ok_or_else(|| {
        not_met(format!(
            "the caps {} cannot be met together on {date}: each can alone, but between them they leave less than 100%",
            some_of(names, 10)
        ))
    })
}
