//! An index's lists through time.

use std::collections::BTreeSet;

use super::schedule::{Dates, scheduled};
use super::selection::Remarks;
use super::weighting::Weighed;
use super::{Composition, Reviewer, decisions, needs};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::text::{cite, counted};
use crate::language::Index;
use crate::language::fields::{BondField, Field};
use crate::language::spec::{Spec, VolumeUpdates};
use crate::market::{BondId, Decision};

#[derive(Clone, Debug, Default)]
pub(crate) struct History {
    /// In date order.
    pub compositions: Vec<Composition>,
    pub warnings: Vec<Diagnostic>,
}

impl History {
    pub fn on(&self, day: Date) -> Option<&Composition> {
        self.compositions[..self.compositions.partition_point(|list| list.from <= day)].last()
    }

    /// The lists in force on any day from `first` to `last`.
    pub fn between(&self, first: Date, last: Date) -> &[Composition] {
        let through = |day: Date| self.compositions.partition_point(|list| list.from <= day);
        if first > last { &[] } else { &self.compositions[through(first).saturating_sub(1)..through(last)] }
    }

    fn push_if_new(&mut self, list: Composition) {
        let is_same =
            |last: &Composition| (last.review, &last.bonds, &last.volumes) == (list.review, &list.bonds, &list.volumes);
        if !self.compositions.last().is_some_and(is_same) {
            self.compositions.push(list);
        }
    }
}

/// Whether a review depends on who the constituents were before it.
pub(super) fn has_memory(spec: &Spec) -> bool {
    let reads_membership =
        |fields: Vec<&Field>| fields.iter().any(|field| field.built_in() == Some(BondField::IsMember));
    spec.eligibility.values().any(|rule| rule.for_members.is_some() || reads_membership(needs::rule_inputs(spec, rule)))
        || spec.selection.top.as_ref().is_some_and(|top| top.protected_ranks().is_some())
        || spec.selection.one_per.as_ref().is_some_and(|one| one.buffer.is_some())
        || needs::setting_inputs(spec).iter().any(|(_, field)| field.built_in() == Some(BondField::IsMember))
}

impl Reviewer<'_> {
    /// The lists in force from `first` to `last`, with warnings of events that may call for a decision.
    pub fn history(&self, index: &Index, first: Date, last: Date) -> Result<History> {
        let mut history = self.compositions(index, first, last)?;
        self.mark_late_entries(index, &mut history, first);
        self.price_entrants(index, &mut history, first)?;
        history.warnings.splice(..0, self.rule_warnings(index.at(last)));
        let warnings = self.watch(index, &history, first, last)?;
        history.warnings.extend(warnings);
        Ok(history)
    }

    /// The reviews to hold for the lists from `first` to `last`. Buffers need them all since inception, or since
    /// the data allow, so that a list does not depend on where a run starts.
    fn reviews_for(&self, index: &Index, first: Date, last: Date) -> Vec<Dates> {
        let calendar = &self.market.calendar;
        let data_start = self.market.prices.span().map_or(first, |(start, _)| start);
        let inception =
            index.latest().inception.as_ref().map_or(data_start, |inception| calendar.on_or_after(inception.date + 1));
        let earliest = if index.specs().any(has_memory) { first.min(inception.max(data_start)) } else { first };
        let mut reviews = scheduled(index, calendar, earliest, last);
        reviews.retain(|dates| dates.effective <= last);
        let wanted = reviews.partition_point(|dates| dates.effective <= first).saturating_sub(1);
        let decided = self.market.decisions.of(index.code());
        let usable = |at: &usize| {
            let dates = reviews[*at];
            let end = reviews[at + 1].effective - 1;
            self.check_needs(index, dates).is_ok()
                || decisions::include_any(&decisions::in_force(&decided, dates.day, end))
        };
        let start = (0..wanted).rev().take_while(usable).last().unwrap_or(wanted);
        reviews.split_off(start)
    }

    pub(super) fn compositions(&self, index: &Index, first: Date, last: Date) -> Result<History> {
        let reviews = self.reviews_for(index, first, last);
        if reviews.first().is_none_or(|dates| dates.effective > first) {
            return Err(Diagnostic::error(Code::ReviewFailed, format!("no review takes effect by {first}")).into());
        }
        let mut history = History::default();
        for (at, dates) in reviews.iter().enumerate() {
            let end = reviews.get(at + 1).map_or(last, |next| next.effective - 1);
            let heard = history.warnings.len();
            self.extend(index, *dates, if at == 0 { first.min(end) } else { dates.effective }, end, &mut history)?;
            if end < first {
                history.warnings.truncate(heard);
            }
        }
        history.compositions.drain(..history.compositions.partition_point(|list| list.from <= first).saturating_sub(1));
        Ok(history)
    }

    /// Adds the lists of one review, up to `end`. They must be there from `needed_from` on.
    fn extend(&self, index: &Index, dates: Dates, needed_from: Date, end: Date, history: &mut History) -> Result<()> {
        let spec = index.at(dates.day);
        let decided = self.market.decisions.of(index.code());
        let previous = history.on(dates.day).map(|list| list.bonds.clone()).unwrap_or_default();
        let review = self.check_needs(index, dates).and_then(|()| self.sources(spec, dates, needed_from, end));
        // The constituents last decided on, and their list before any volume is set.
        let mut current: Option<(Vec<BondId>, Weighed)> = None;
        let days = self.change_days(&decided, review.as_deref().unwrap_or_default(), dates.effective, end);
        for &day in &days {
            let in_force = decisions::in_force(&decided, dates.day, day);
            let by_rules = match &review {
                _ if decisions::give_initial_list(index, &in_force) => None,
                Err(missing)
                    if missing.is_missing_data() && self.predates_data(dates) && decisions::include_any(&in_force) =>
                {
                    history.warnings.extend(current.is_none().then(|| stand_in_warning(dates, day)));
                    None
                }
                Err(_) if current.is_none() => continue,
                Err(error) => return Err(error.clone()),
                Ok(sources) => {
                    let Some(union) = union_on(sources, day) else { continue };
                    let universe = spec.universe.is_some().then_some(&union);
                    Some(self.choose(spec, dates, &previous, universe, &mut Remarks::new())?)
                }
            };
            let warnings = &mut history.warnings;
            let constituents = self.apply_decisions(spec, dates, by_rules.as_deref(), &in_force, warnings)?;
            let weighed = match current.take() {
                Some((unchanged, weighed)) if unchanged == constituents => weighed,
                _ => {
                    let weighed = self.weigh(spec, dates, day, constituents.clone(), &previous, &in_force)?;
                    warnings.extend(weighed.list.frozen.then(|| frozen_warning(spec, &weighed.list)));
                    weighed
                }
            };
            if spec.valuation.volumes == VolumeUpdates::Daily {
                let last = days.range(day + 1..).next().map_or(end, |next| *next - 1);
                for day in [day].into_iter().chain(self.volume_change_days(&weighed.list.bonds, day, last)) {
                    history.push_if_new(self.with_set_volumes(self.with_daily_volumes(&weighed, day), &in_force));
                }
            } else {
                history
                    .push_if_new(self.with_set_volumes(Composition { from: day, ..weighed.list.clone() }, &in_force));
            }
            current = Some((constituents, weighed));
        }
        match review {
            Err(error) if history.on(needed_from).is_none_or(|list| list.review != dates) => Err(error),
            _ => Ok(()),
        }
    }

    /// The lists of the indices of a union. They reach back to the review's effective day if the data allow, so that
    /// weights are set on the same day wherever a run starts.
    fn sources(&self, spec: &Spec, dates: Dates, needed_from: Date, end: Date) -> Result<Vec<History>> {
        let compositions = |code: &String| {
            let source = self.catalog.get(code)?;
            match self.compositions(source, dates.effective, end) {
                Err(error) if error.is_missing_data() && dates.effective < needed_from => {
                    self.compositions(source, needed_from, end)
                }
                compositions => compositions,
            }
            .map_err(|error| error.about(code))
        };
        spec.universe.iter().flat_map(|universe| &universe.union_of).map(compositions).collect()
    }

    /// `first`, and the trading days up to `last` on which a decision starts or ends or a source's list changes.
    fn change_days(&self, decided: &[&Decision], sources: &[History], first: Date, last: Date) -> BTreeSet<Date> {
        let dated = decided.iter().flat_map(|decision| [Some(decision.date), decision.until.map(|until| until + 1)]);
        let changes =
            dated.flatten().chain(sources.iter().flat_map(|source| &source.compositions).map(|list| list.from));
        let days = changes.map(|day| self.market.calendar.on_or_after(day));
        days.filter(|day| (first..=last).contains(day)).chain([first]).collect()
    }

    /// Whether a review, or its look-back, is earlier than the first price.
    pub(super) fn predates_data(&self, dates: Dates) -> bool {
        let first_needed = dates.window.map_or(dates.day, |(first, _)| self.market.calendar.on_or_after(first));
        self.market.prices.span().is_none_or(|(start, _)| first_needed < start)
    }
}

/// The constituents of all `sources` on `day`; `None` if one of them has no list yet.
fn union_on(sources: &[History], day: Date) -> Option<BTreeSet<BondId>> {
    let compositions = sources.iter().map(|source| source.on(day)).collect::<Option<Vec<_>>>()?;
    Some(compositions.iter().flat_map(|list| list.bonds.iter().copied()).collect())
}

/// Without it, a mere addition could pass for the whole index.
fn stand_in_warning(dates: Dates, day: Date) -> Diagnostic {
    let message = format!(
        "the data start too late for the review of {}, so from {day} the `include` decisions are the whole list",
        dates.day
    );
    Diagnostic::warning(Code::SuspectValue, message).fix("if they were meant as additions, supply earlier prices")
}

fn frozen_warning(spec: &Spec, list: &Composition) -> Diagnostic {
    let clause = cite(spec.minimum.as_ref().and_then(|minimum| minimum.clause.as_ref()));
    Diagnostic::warning(
        Code::SuspectValue,
        format!("the list of {} has {}, so the level is frozen{clause}", list.from, counted(list.bonds.len(), "bond")),
    )
}
