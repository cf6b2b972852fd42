//! Warns of events between reviews that may call for a decision. The engine never acts on them by itself.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::context::ReviewContext;
use super::facts::{Candidate, Facts};
use super::history::History;
use super::{Composition, Reviewer, needs};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::text::cite;
use crate::language::spec::{Spec, ValuationKey, Watch};
use crate::language::{Clause, Index, RuleKey};
use crate::market::{BondId, Value};

#[derive(Clone)]
pub(super) struct WatchedEvent {
    date: Date,
    bond: BondId,
    what: Arc<str>,
    /// Of this bond alone.
    warning: Diagnostic,
}

pub(super) type WatchedEvents = Result<Arc<[WatchedEvent]>, Diagnostic>;
/// The review's day and look-back, the last day, the pricing, and the watch with its name and its rule.
pub(super) type WatchKey =
    (Date, Option<(Date, Date)>, Date, ValuationKey, String, Watch, Option<(Arc<RuleKey>, Option<Clause>)>);

impl Reviewer<'_> {
    /// Each date on which something watchable happens to a bond, in order.
    fn events(&self) -> &[(Date, BondId)] {
        self.events.get_or_init(|| {
            let bonds = &self.market.bonds;
            let mut events = Vec::new();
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
    ) -> Result<Vec<Diagnostic>, Diagnostic> {
        let mut warnings = Vec::new();
        let mut told = FxHashSet::default();
        for (at, list) in history.compositions.iter().enumerate() {
            let spec = index.at(list.review.day);
            let end = history.compositions.get(at + 1).map_or(last, |next| next.from - 1);
            let mut of_list = Vec::new();
            for (name, watch) in &spec.decisions.watch {
                let all = self.watched_events(spec, (name, watch), list, end)?;
                // An event before a list takes effect is met again by that list, and is told once.
                let is_news = |event: &&WatchedEvent| {
                    list.contains(event.bond) && told.insert((name, event.bond, event.what.clone()))
                };
                let watched_events: Vec<&WatchedEvent> = all.iter().filter(is_news).collect();
                for alike in
                    watched_events.chunk_by(|a, b| (a.date, &a.what) == (b.date, &b.what)).filter(|_| end >= first)
                {
                    of_list.push((
                        alike[0].date,
                        if let [only] = alike {
                            only.warning.clone()
                        } else {
                            self.warning(
                                name,
                                watch,
                                alike[0].date,
                                &alike[0].what,
                                alike.iter().map(|event| event.bond),
                            )
                        },
                    ));
                }
            }
            of_list.sort_by_key(|(date, _)| *date);
            warnings.extend(of_list.into_iter().map(|(_, warning)| warning));
        }
        Ok(warnings)
    }

    fn warning(
        &self,
        name: &str,
        watch: &Watch,
        date: Date,
        what: &str,
        bonds: impl ExactSizeIterator<Item = BondId>,
    ) -> Diagnostic {
        let noun = if bonds.len() > 1 { "constituents" } else { "constituent" };
        let clause = cite(watch.clause.as_ref());
        let ids: Vec<&str> = bonds.map(|bond| &**self.market.bonds[bond].id_on(date)).collect();
        Diagnostic::warning(
            Code::ConstituentEvent,
            format!("{name} of {noun} {} by {date}{clause}: {what}", ids.join(", ")),
        )
        .fix("a constituent stays until the next review, unless a decision removes it")
    }

    /// What `watch` sees from a list's review to `end`, by date and then by kind. Unless it depends on the index, it
    /// is found once for all bonds, and shared.
    fn watched_events(
        &self,
        spec: &Spec,
        (name, watch): (&str, &Watch),
        list: &Composition,
        end: Date,
    ) -> WatchedEvents {
        let rule =
            self.applied(&spec.eligibility).find(|(id, _)| Some(*id) == watch.rule.as_deref()).map(|(_, rule)| rule);
        let find = |is_shared: bool| {
            let reviewed = self.facts(spec, list.review)?;
            let mut found = Vec::new();
            let has_hook = rule.is_some_and(|rule| rule.script.is_some());
            // On the review's own day no rule can newly fail, but an issuer may be in default on another bond.
            let mut all = Vec::from_iter(watch.field.as_ref().map(|_| reviewed.clone()));
            for (date, mut bonds) in self.moments(list, end, has_hook) {
                bonds.retain(|bond| is_shared || list.contains(*bond));
                let facts = || Facts::new(self.market, spec, date, list.review.window, bonds).map(Arc::new);
                all.push(if is_shared {
                    self.event_facts.get((date, list.review.window, spec.valuation_key()), facts)
                } else {
                    facts()
                }?);
            }
            for facts in all {
                let [then, now] =
                    [&*reviewed, &*facts].map(|facts| ReviewContext::new(self, facts, spec, list.from, &list.bonds));
                let is_wanted = |(_, candidate): &(usize, &Candidate<'_>)| {
                    let is_tainted = || self.market.bonds.is_issuer_in_default(&candidate.terms.issuer, facts.date);
                    (is_shared || list.contains(candidate.bond)) && (facts.date > list.review.day || is_tainted())
                };
                for (row, &Candidate { bond, .. }) in facts.rows.iter().enumerate().filter(is_wanted) {
                    let Some(what) = self.event(watch, &then, &now, row, list) else { continue };
                    let warning = self.warning(name, watch, facts.date, &what, [bond].into_iter());
                    found.push(WatchedEvent { date: facts.date, bond, what: what.into(), warning });
                }
            }
            found.sort_by(|a, b| (a.date, &a.what, a.bond).cmp(&(b.date, &b.what, b.bond)));
            Ok(found.into())
        };
        match watch.field.as_ref().or(rule.and_then(|rule| rule.field.as_ref())) {
            None if rule.is_none() => Ok(Arc::default()),
            Some(field)
                if field.is_shared()
                    && spec.pricing.script.is_none()
                    && rule.is_none_or(|rule| rule.for_members.is_none()) =>
            {
                let rule = rule.map(|rule| (rule.key(), rule.clause.clone()));
                let key = (
                    list.review.day,
                    list.review.window,
                    end,
                    spec.valuation_key(),
                    name.to_owned(),
                    watch.clone(),
                    rule,
                );
                self.watched_events.get(key, || find(true))
            }
            _ => find(false),
        }
    }

    /// The days after a list's review, to `end`, on which to look at some bonds again.
    fn moments(&self, list: &Composition, end: Date, has_hook: bool) -> Vec<(Date, Vec<BondId>)> {
        let events = self.events();
        let reviewed = list.review.day;
        let events = &events
            [events.partition_point(|(date, _)| *date <= reviewed)..events.partition_point(|(date, _)| *date <= end)];
        let affected = |day: &[(Date, BondId)]| (day[0].0, day.iter().map(|(_, bond)| *bond).collect());
        let mut moments: Vec<(Date, Vec<BondId>)> = events.chunk_by(|a, b| a.0 == b.0).map(affected).collect();
        // A hook may read anybody's rating, such as the sovereign's.
        if has_hook {
            let dates =
                self.market.ratings.changes().map(|(_, date)| date).filter(|date| (reviewed + 1..=end).contains(date));
            moments.extend(dates.collect::<BTreeSet<_>>().into_iter().map(|date| (date, list.bonds.clone())));
        }
        moments
    }

    /// What has happened to the bond in `row` of `now`, if it is what `watch` looks for.
    fn event(
        &self,
        watch: &Watch,
        then: &ReviewContext<'_>,
        now: &ReviewContext<'_>,
        row: usize,
        list: &Composition,
    ) -> Option<String> {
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
        // A constituent that a decision let in against the rule, or without its data, has not newly failed it.
        let passed = earlier_row.is_none_or(|row| then.test(id, rule, row).unwrap_or(false));
        let passes = now.test(id, rule, row);
        if !passed || passes == Ok(true) || fields.iter().any(|f| needs::missing(self.market, f, list.review).is_some())
        {
            return None;
        }
        if let Err(fault) = passes {
            let cause = fault.message().split_once(": ").map_or(fault.message(), |(_, cause)| cause);
            return Some(format!("rule `{id}` can no longer be tested: {cause}"));
        }
        let values: Vec<String> =
            fields.iter().map(|field| format!("{field} is {}", now.value(row, field).unwrap_or_default())).collect();
        Some(format!("it no longer passes rule `{id}`{}; {}", cite(rule.clause.as_ref()), values.join(", ")))
    }
}
