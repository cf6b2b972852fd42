//! Warns of events between reviews that may call for a decision. The engine never acts on them by itself.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Composition, History, Membership, ReviewContext, Reviewer, Window, needs};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::fast_paths;
use crate::basics::text::cite;
use crate::language::spec::{Spec, Watch};
use crate::language::{Clause, Index, RuleKey};
use crate::market::{InstrumentId, Value};

#[derive(Clone)]
pub(super) struct WatchedEvent {
    date: Date,
    instrument: InstrumentId,
    what: Arc<str>,
    /// Of this instrument alone.
    warning: Diagnostic,
}

pub(super) type WatchedEvents = Result<Arc<[WatchedEvent]>, Diagnostic>;

/// All that the events depend on, if they are the same for every index.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct WatchKey {
    reviewed: Date,
    window: Option<Window>,
    end: Date,
    valuation: String,
    name: String,
    watch: Watch,
    rule: Option<(Arc<RuleKey>, Option<Clause>)>,
}

impl Reviewer<'_> {
    /// Each date on which something watchable happens to an instrument, in order.
    fn events(&self) -> &[(Date, InstrumentId)] {
        self.shared.events.get_or_init(|| {
            let mut events = self.universe.changes(self.market);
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
                if let Some(days) = watch.days_without_price {
                    for (date, instrument, since) in self.stopped_prices(spec, list, days, first, end) {
                        let what = format!("it has had no price since {since}");
                        if told.insert((name, instrument, what.as_str().into())) {
                            of_list.push((date, self.warning(name, watch, date, &what, [instrument].into_iter())));
                        }
                    }
                    continue;
                }
                let all = self.watched_events(spec, (name, watch), list, end)?;
                // An event before a list takes effect is met again by that list, and is told once.
                let is_news = |event: &&WatchedEvent| {
                    list.contains(event.instrument) && told.insert((name, event.instrument, event.what.clone()))
                };
                let watched_events: Vec<&WatchedEvent> = all.iter().filter(is_news).collect();
                for alike in
                    watched_events.chunk_by(|a, b| (a.date, &a.what) == (b.date, &b.what)).filter(|_| end >= first)
                {
                    let WatchedEvent { date, what, .. } = alike[0];
                    let warning = match alike {
                        [only] => only.warning.clone(),
                        _ => self.warning(name, watch, *date, what, alike.iter().map(|event| event.instrument)),
                    };
                    of_list.push((*date, warning));
                }
            }
            of_list.sort_by_key(|(date, _)| *date);
            warnings.extend(of_list.into_iter().map(|(_, warning)| warning));
        }
        Ok(warnings)
    }

    /// Each day from `first` to `last` by which a constituent has gone `days` trading days without a price, with the constituent
    /// and the day of its last price.
    fn stopped_prices(
        &self,
        spec: &Spec,
        list: &Composition,
        days: usize,
        first: Date,
        last: Date,
    ) -> Vec<(Date, InstrumentId, Date)> {
        let calendar = spec.trading_days(self.market);
        let mut stopped = Vec::new();
        for &instrument in &list.constituents {
            let mut date = list.from.max(first);
            while date <= last && !self.universe.has_ended(instrument, date) {
                let Some((_, priced_on)) = self.universe.last_price(self.market, spec, instrument, date) else { break };
                let due = calendar.days_after(priced_on, days);
                if due <= date {
                    stopped.push((due, instrument, priced_on));
                }
                date = if due > date { due } else { calendar.days_after(date, days) };
            }
        }
        stopped
    }

    fn warning(
        &self,
        name: &str,
        watch: &Watch,
        date: Date,
        what: &str,
        instruments: impl ExactSizeIterator<Item = InstrumentId>,
    ) -> Diagnostic {
        let noun = if instruments.len() > 1 { "constituents" } else { "constituent" };
        let clause = cite(watch.clause.as_ref());
        let ids: Vec<&str> = instruments.map(|instrument| &**self.universe.id(instrument, date)).collect();
        Diagnostic::warning(
            Code::ConstituentEvent,
            format!("{name} of {noun} {} by {date}{clause}: {what}", ids.join(", ")),
        )
        .fix("a constituent stays until the next review, unless a decision removes it")
    }

    /// What `watch` sees from a list's review to `end`, by date and then by kind. Unless it depends on the index, it
    /// is found once for all instruments, and shared.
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
            // On the review's own day no rule can newly fail, but a field may already show an event.
            let mut all = Vec::from_iter(watch.field.as_ref().map(|_| reviewed.clone()));
            for (date, mut instruments) in self.moments(list, end, has_hook) {
                instruments.retain(|instrument| is_shared || list.contains(*instrument));
                let facts = || self.facts_of(spec, date, list.review.window, &instruments).map(Arc::new);
                all.push(if is_shared {
                    self.shared.event_facts.get((date, list.review.window, self.universe.valuation_key(spec)), facts)
                } else {
                    facts()
                }?);
            }
            let membership = Membership::of(&list.constituents);
            for facts in all {
                let [then, now] =
                    [&*reviewed, &*facts].map(|facts| ReviewContext::new(self, facts, spec, list.from, &membership));
                let is_wanted = |(_, instrument): &(usize, InstrumentId)| {
                    (is_shared || list.contains(*instrument))
                        && (facts.date > list.review.day || self.universe.has_open_event(*instrument, facts.date))
                };
                for (row, instrument) in facts.instruments().iter().copied().enumerate().filter(is_wanted) {
                    let Some(what) = self.event(watch, &then, &now, row, list) else { continue };
                    let warning = self.warning(name, watch, facts.date, &what, [instrument].into_iter());
                    found.push(WatchedEvent { date: facts.date, instrument, what: what.into(), warning });
                }
            }
            found.sort_by(|a, b| (a.date, &a.what, a.instrument).cmp(&(b.date, &b.what, b.instrument)));
            Ok(found.into())
        };
        match watch.field.as_ref().or(rule.and_then(|rule| rule.field.as_ref())) {
            None if rule.is_none() => Ok(Arc::default()),
            Some(field)
                if field.is_shared()
                    && fast_paths::are_on()
                    && !self.universe.is_valued_by_hook(spec)
                    && rule.is_none_or(|rule| rule.for_members.is_none()) =>
            {
                let key = WatchKey {
                    reviewed: list.review.day,
                    window: list.review.window,
                    end,
                    valuation: self.universe.valuation_key(spec),
                    name: name.to_owned(),
                    watch: watch.clone(),
                    rule: rule.map(|rule| (rule.key(), rule.clause.clone())),
                };
                self.shared.watched_events.get(key, || find(true))
            }
            _ => find(false),
        }
    }

    /// The days after a list's review, to `end`, on which to look at some instruments again.
    fn moments(&self, list: &Composition, end: Date, has_hook: bool) -> Vec<(Date, Vec<InstrumentId>)> {
        let events = self.events();
        let reviewed = list.review.day;
        let events = &events
            [events.partition_point(|(date, _)| *date <= reviewed)..events.partition_point(|(date, _)| *date <= end)];
        let affected =
            |day: &[(Date, InstrumentId)]| (day[0].0, day.iter().map(|(_, instrument)| *instrument).collect());
        let mut moments: Vec<(Date, Vec<InstrumentId>)> = events.chunk_by(|a, b| a.0 == b.0).map(affected).collect();
        // A hook may read anybody's rating, such as the sovereign's.
        if has_hook {
            let dates =
                self.market.ratings.changes().map(|(_, date)| date).filter(|date| (reviewed + 1..=end).contains(date));
            moments.extend(dates.collect::<BTreeSet<_>>().into_iter().map(|date| (date, list.constituents.clone())));
        }
        moments
    }

    /// What has happened to the instrument in `row` of `now`, if it is what `watch` looks for.
    fn event(
        &self,
        watch: &Watch,
        then: &ReviewContext<'_>,
        now: &ReviewContext<'_>,
        row: usize,
        list: &Composition,
    ) -> Option<String> {
        let earlier_row = then.facts.row_of(now.facts.instruments()[row]);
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
        let passed = earlier_row.is_none_or(|row| then.passes(rule, row).unwrap_or(false));
        let passes = now.passes(rule, row);
        if !passed
            || passes == Ok(true)
            || fields.iter().any(|field| self.lacks(now.spec, field, list.review).is_some())
        {
            return None;
        }
        if let Err(fault) = passes {
            return Some(format!("rule `{id}` can no longer be tested: {}", fault.message()));
        }
        let values: Vec<String> =
            fields.iter().map(|field| format!("{field} is {}", now.value(row, field).unwrap_or_default())).collect();
        Some(format!("it no longer passes rule `{id}`{}; {}", cite(rule.clause.as_ref()), values.join(", ")))
    }
}
