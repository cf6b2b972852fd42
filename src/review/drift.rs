//! Finds the closes between reviews at which drifting weights pass a cap.

use indexmap::IndexMap;
use rust_decimal::Decimal;

use super::selection::group_of;
use super::{Composition, Membership, ReviewContext, Reviewer, weighting};
use crate::basics::date::Date;
use crate::basics::diagnostic::Diagnostic;
use crate::language::spec::{Cap, Spec};
use crate::market::Value;

/// A weight that is only this far above a limit has not moved since it was capped.
const SLACK: Decimal = Decimal::from_parts(1, 0, 0, false, 12);

impl Reviewer<'_> {
    /// The first trading day up to `until` whose eve finds `lists` beyond a cap that is watched between reviews.
    pub(super) fn first_day_beyond_caps(
        &self,
        spec: &Spec,
        lists: &[Composition],
        until: Date,
    ) -> Result<Option<Date>, Diagnostic> {
        let watched: Vec<_> = spec.weighting.caps.iter().filter(|(_, cap)| cap.between_reviews.is_some()).collect();
        let Some(first) = lists.first().filter(|first| !watched.is_empty() && !first.frozen) else { return Ok(None) };
        let calendar = spec.trading_days(self.market);
        let last_close = self.price_span().map_or(Date::MIN, |(_, last)| last.min(self.known_on));
        let membership = Membership::of(&first.constituents);
        for close in calendar.days(first.from, last_close).take_while(|close| calendar.days_after(*close, 1) <= until) {
            let list = lists.iter().rfind(|list| list.from <= close).unwrap_or(first);
            let facts = self.facts_of(spec, close, list.review.window, &list.constituents)?;
            let context = ReviewContext::new(self, &facts, spec, list.from, &membership);
            let mut values = vec![Decimal::ZERO; facts.rows().len()];
            for (row, volume) in list
                .positions_on(self.universe, close)
                .into_iter()
                .filter_map(|(own, volume)| Some((facts.row_of(own)?, volume)))
            {
                values[row] =
                    weighting::unit_value(&context, row)?.checked_mul(volume).ok_or_else(weighting::too_large)?;
            }
            let weights = weighting::shares(&values)?;
            for (id, cap) in &watched {
                let mut groups = IndexMap::<Value, Decimal>::new();
                for (row, weight) in weights.iter().enumerate() {
                    *groups.entry(group_of(&context, row, &cap.per, &format!("cap `{id}`"))?).or_default() += weight;
                }
                if is_passed(cap, &groups) {
                    return Ok(Some(calendar.days_after(close, 1)));
                }
            }
        }
        Ok(None)
    }
}

fn is_passed(cap: &Cap, groups: &IndexMap<Value, Decimal>) -> bool {
    let Some(trigger) = &cap.between_reviews else { return false };
    // A group with a limit of its own has as much room above it as the others have.
    let room = trigger.max.map_or(Decimal::ZERO, |max| max.0 - cap.max.0) + SLACK;
    let limit = |group: &Value| cap.except.get(&group.to_string()).unwrap_or(&cap.max).0 + room;
    let mut weights: Vec<Decimal> = groups.values().copied().collect();
    weights.sort_by(|a, b| b.cmp(a));
    let above = |least: Decimal| weights.iter().take_while(|weight| **weight > least + SLACK).sum::<Decimal>();
    groups.iter().any(|(group, weight)| *weight > limit(group))
        || trigger.large.or(cap.large).is_some_and(|large| above(large.above.0) > large.total.0 + SLACK)
        || trigger
            .largest
            .or(cap.largest)
            .is_some_and(|own| weights.iter().take(own.count).sum::<Decimal>() > own.total.0 + SLACK)
}
