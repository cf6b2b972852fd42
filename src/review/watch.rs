//! Warns of events between reviews that may call for a decision. The engine never acts on them by itself.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::facts::Facts;
use super::sitting::Sitting;
use super::{History, List, Reviewer, needs};
use crate::date::Date;
use crate::definition::Index;
use crate::definition::spec::{Spec, Watch};
use crate::market::BondId;
use crate::problem::Problem;
use crate::text::cite;
use crate::value::Value;

impl Reviewer<'_> {
    /// Each date on which something watchable happens to a bond, in order.
    fn events(&self) -> &[(Date, BondId)] {
        self.events.get_or_init(|| {
            let (bonds, mut events) = (&self.market.bonds, Vec::new());
            for id in bonds.ids() {
                for (at, (from, terms)) in bonds[id].history.iter().enumerate() {
                    events.extend((at > 0).then_some((*from, id)));
                    events.extend(
                        bonds.of_issuer(&terms.issuer).iter().filter(|_| terms.in_default).map(|other| (*from, *other)),
                    );
                }
            }
            for (subject, date) in self.market.ratings.changes() {
                events.extend(bonds.of_issuer(subject).iter().copied().chain(bonds.find(subject)).map(|id| (date, id)));
            }
            events.sort_unstable();
            events.dedup();
            events
        })
    }

    pub(super) fn watch(
        &self,
        index: &Index,
        history: &History,
        first: Date,
        last: Date,
    ) -> Result<Vec<Problem>, Problem> {
        let (mut warnings, mut told) = (Vec::new(), HashSet::new());
        for (at, list) in history.lists.iter().enumerate() {
            let spec = index.at(list.review.day);
            if spec.decisions.watch.is_empty() {
                continue;
            }
            let end = history.lists.get(at + 1).map_or(last, |next| next.from - 1);
            let reviewed = self.facts(spec, list.review)?;
            for (date, bonds) in self.moments(spec, list, end) {
                let facts = Facts::new(self.market, &spec.pricing, date, list.review.window, bonds)?;
                let [then, now] = [&*reviewed, &facts].map(|facts| Sitting {
                    facts,
                    spec,
                    effective: list.from,
                    members: &list.bonds,
                });
                let mut members = IndexMap::<_, Vec<&str>>::new();
                for (row, (name, watch)) in
                    (0..facts.rows.len()).flat_map(|row| spec.decisions.watch.iter().map(move |watch| (row, watch)))
                {
                    let Some(event) = self.event(watch, &then, &now, row, list) else { continue };
                    // An event before a list takes effect is met again by that list, and is told once.
                    if told.insert((name, facts.rows[row].bond, event.clone())) && end >= first {
                        members.entry((name, event)).or_default().push(facts.id(row));
                    }
                }
                for ((name, event), ids) in members {
                    let (noun, clause) = (
                        if ids.len() > 1 { "members" } else { "member" },
                        cite(spec.decisions.watch[name].clause.as_ref()),
                    );
                    let message = format!("{name} of {noun} {} by {date}{clause}: {event}", ids.join(", "));
                    warnings.push(
                        Problem::warning(message)
                            .fix("a member stays until the next review, unless a decision removes it"),
                    );
                }
            }
        }
        Ok(warnings)
    }

    /// The days from a list's review to `end` on which to look at some of its members again.
    fn moments(&self, spec: &Spec, list: &List, end: Date) -> Vec<(Date, Vec<BondId>)> {
        let (events, reviewed) = (self.events(), list.review.day);
        let events = &events
            [events.partition_point(|(date, _)| *date <= reviewed)..events.partition_point(|(date, _)| *date <= end)];
        let affected = |day: &[(Date, BondId)]| {
            (day[0].0, day.iter().map(|(_, bond)| *bond).filter(|bond| list.contains(*bond)).collect())
        };
        let mut moments: Vec<(Date, Vec<BondId>)> = events.chunk_by(|a, b| a.0 == b.0).map(affected).collect();
        moments.retain(|(_, bonds)| !bonds.is_empty());
        // A hook may read anybody's rating, such as the sovereign's.
        let mut watched = spec.decisions.watch.values().filter_map(|watch| spec.eligibility.get(watch.rule.as_ref()?));
        if watched.any(|rule| rule.script.is_some()) {
            let dates =
                self.market.ratings.changes().map(|(_, date)| date).filter(|date| (reviewed + 1..=end).contains(date));
            moments.extend(
                dates.collect::<std::collections::BTreeSet<_>>().into_iter().map(|date| (date, list.bonds.clone())),
            );
        }
        // The issuer may have been in default on another bond already.
        let bonds = &self.market.bonds;
        let defaulted =
            bonds.in_default().iter().filter_map(|id| bonds[*id].terms(reviewed).filter(|terms| terms.in_default));
        let tainted: std::collections::BTreeSet<BondId> =
            defaulted.flat_map(|terms| bonds.of_issuer(&terms.issuer)).copied().collect();
        moments.push((reviewed, tainted.into_iter().filter(|bond| list.contains(*bond)).collect()));
        moments.sort();
        moments
    }

    /// What has happened to the bond in `row` of `now`, if it is what `watch` looks for.
    fn event(&self, watch: &Watch, then: &Sitting<'_>, now: &Sitting<'_>, row: usize, list: &List) -> Option<String> {
        let earlier_row = then.facts.row_of(now.facts.rows[row].bond);
        if let Some(field) = &watch.field {
            let before = earlier_row.and_then(|row| then.value(row, field).ok()).unwrap_or_default();
            let after = now.value(row, field).ok()?;
            return match after {
                Value::Flag(raised) => raised.then(|| format!("{field} is true")),
                _ if before.is_missing() || after.compare(&before).is_some_and(|order| order.is_le()) => None,
                _ => Some(format!("{field} was {before} and is {after}")),
            };
        }
        let (id, rule) = self.applied(&now.spec.eligibility).find(|(id, _)| Some(*id) == watch.rule.as_deref())?;
        let fields = needs::rule_inputs(now.spec, rule);
        // A member that a decision let in against the rule, or without its data, has not newly failed it.
        let passed = earlier_row.is_none_or(|row| then.test(id, rule, row).unwrap_or(false));
        if !passed
            || now.test(id, rule, row).unwrap_or(false)
            || fields.iter().any(|f| needs::lack(self.market, f, list.review).is_some())
        {
            return None;
        }
        let values: Vec<String> =
            fields.iter().map(|field| format!("{field} is {}", now.facts.value(row, field))).collect();
        Some(format!("it no longer passes rule `{id}`{}; {}", cite(rule.clause.as_ref()), values.join(", ")))
    }
}
