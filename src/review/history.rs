//! An index's lists through time.

use std::collections::BTreeSet;

use rust_decimal::Decimal;

use super::facts::Facts;
use super::selection::{Remarks, select};
use super::sitting::Sitting;
use super::{Dates, List, Reviewer, Volumes, decisions, needs, scheduled, weighting};
use crate::date::Date;
use crate::definition::Index;
use crate::definition::spec::Spec;
use crate::market::{Action, BondId, Decision};
use crate::problem::{Problem, Result};
use crate::text::{cite, counted};

#[derive(Clone, Debug, Default)]
pub(crate) struct History {
    /// In date order.
    pub lists: Vec<List>,
    pub warnings: Vec<Problem>,
}

impl History {
    pub fn on(&self, day: Date) -> Option<&List> {
        self.lists[..self.lists.partition_point(|list| list.from <= day)].last()
    }
}

/// A list with what went into it.
pub(super) struct Weighed {
    pub list: List,
    /// The day whose prices set the weights.
    pub priced_on: Date,
    /// What the caps scaled each member by; empty if there are none.
    pub cap_factors: Vec<Decimal>,
}

/// Whether a review depends on who the members were before it.
pub(super) fn has_memory(spec: &Spec) -> bool {
    let reads_membership = |fields: Vec<&str>| fields.contains(&"is_member");
    spec.eligibility.values().any(|rule| rule.for_members.is_some() || reads_membership(needs::rule_inputs(spec, rule)))
        || spec.selection.top.as_ref().is_some_and(|top| top.buffer > 0)
        || spec.selection.one_per.as_ref().is_some_and(|one| one.buffer.is_some())
        || needs::setting_inputs(spec).iter().any(|(_, field)| *field == "is_member")
}

impl Reviewer<'_> {
    /// The lists in force from `first` to `last`, with warnings of events that may call for a decision.
    pub fn history(&self, index: &Index, first: Date, last: Date) -> Result<History> {
        let mut history = self.lists(index, first, last)?;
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
        let includes = self.market.decisions.of(index.code());
        let usable = |at: &usize| {
            let (dates, end) = (reviews[*at], reviews[at + 1].effective - 1);
            self.check_needs(index, dates).is_ok()
                || decisions::in_force(&includes, dates.day, end).iter().any(|d| d.action == Action::Include)
        };
        let start = (0..wanted).rev().take_while(usable).last().unwrap_or(wanted);
        reviews.split_off(start)
    }

    pub(super) fn lists(&self, index: &Index, first: Date, last: Date) -> Result<History> {
        let reviews = self.reviews_for(index, first, last);
        if reviews.first().is_none_or(|dates| dates.effective > first) {
            return Err(Problem::error(format!("no review takes effect by {first}")).into());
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
        history.lists.drain(..history.lists.partition_point(|list| list.from <= first).saturating_sub(1));
        Ok(history)
    }

    /// Adds the lists of one review, up to `end`. They must be there from `needed_from` on.
    fn extend(&self, index: &Index, dates: Dates, needed_from: Date, end: Date, history: &mut History) -> Result<()> {
        let (spec, calendar) = (index.at(dates.day), &self.market.calendar);
        let decided = self.market.decisions.of(index.code());
        let previous = history.on(dates.day).map(|list| list.bonds.clone()).unwrap_or_default();
        let review = self.check_needs(index, dates).and_then(|()| {
            let codes = spec.universe.iter().flat_map(|universe| &universe.union_of);
            let source = |code: &String| {
                self.lists(self.catalog.get(code)?, needed_from, end).map_err(|error| error.about(code))
            };
            codes.map(source).collect::<Result<Vec<History>>>()
        });
        let sources = review.as_deref().unwrap_or_default();

        let dated =
            decided.iter().flat_map(|decision| [Some(decision.date), decision.until.map(|last| last + 1)]).flatten();
        let changes = dated.chain(sources.iter().flat_map(|source| &source.lists).map(|list| list.from));
        let changes = changes.map(|day| calendar.on_or_after(day)).filter(|day| (dates.effective..=end).contains(day));
        let days: BTreeSet<Date> = changes.chain([dates.effective]).collect();

        let (mut chosen, mut current): (Option<Vec<BondId>>, Option<List>) = (None, None);
        for day in days {
            let in_force = decisions::in_force(&decided, dates.day, day);
            let has_inclusions = in_force.iter().any(|decision| decision.action == Action::Include);
            let by_rules = match &review {
                _ if decisions::give_initial_list(index, &in_force) => None,
                Err(lack)
                    if lack.is_lack()
                        && has_inclusions
                        && self.predates_data(dates)
                        && history.lists.iter().all(|list| list.review == dates) =>
                {
                    None
                }
                Err(_) if current.is_none() => continue,
                Err(error) => return Err(error.clone()),
                Ok(sources) if sources.is_empty() => match chosen {
                    Some(ref chosen) => Some(chosen),
                    None => Some(&*chosen.insert(self.choose(spec, dates, &previous, None, &mut Remarks::new())?)),
                },
                Ok(sources) => {
                    let Some(lists) = sources.iter().map(|source| source.on(day)).collect::<Option<Vec<_>>>() else {
                        continue;
                    };
                    let union: BTreeSet<BondId> = lists.iter().flat_map(|list| list.bonds.iter().copied()).collect();
                    Some(&*chosen.insert(self.choose(spec, dates, &previous, Some(&union), &mut Remarks::new())?))
                }
            };
            let members = decisions::apply(
                self.market,
                spec,
                by_rules.map(Vec::as_slice),
                &in_force,
                dates.effective,
                &mut history.warnings,
            )?;
            let list = match current.take().filter(|list| list.bonds == members) {
                Some(unchanged) => List { from: day, ..unchanged },
                None => {
                    let list = self.weigh(spec, dates, day, members, &previous, &in_force)?.list;
                    history.warnings.extend(list.frozen.then(|| frozen_warning(spec, &list)));
                    list
                }
            };
            let held = self.with_set_volumes(list.clone(), &in_force);
            if history
                .lists
                .last()
                .is_none_or(|last| (last.review, &last.bonds, &last.volumes) != (dates, &held.bonds, &held.volumes))
            {
                history.lists.push(held);
            }
            current = Some(list);
        }
        match review {
            Err(error) if history.on(needed_from).is_none_or(|list| list.review != dates) => Err(error),
            _ => Ok(()),
        }
    }

    /// Whether a review, or its look-back, is earlier than the first price.
    fn predates_data(&self, dates: Dates) -> bool {
        let first_needed = dates.window.map_or(dates.day, |(first, _)| self.market.calendar.on_or_after(first));
        self.market.prices.span().is_none_or(|(start, _)| first_needed < start)
    }

    /// The bonds that eligibility and selection give, out of `universe` or else out of all.
    pub(super) fn choose(
        &self,
        spec: &Spec,
        dates: Dates,
        members: &[BondId],
        universe: Option<&BTreeSet<BondId>>,
        remarks: &mut Remarks,
    ) -> Result<Vec<BondId>, Problem> {
        let facts = self.facts(spec, dates)?;
        let sitting = Sitting { facts: &facts, spec, effective: dates.effective, members };
        let listable = |row: &usize| {
            let candidate = &facts.rows[*row];
            candidate.mark.is_some()
                && !candidate.schedule.is_redeemed_by(dates.effective)
                && universe.is_none_or(|universe| universe.contains(&candidate.bond))
        };
        let eligible = sitting.eligible(self, (0..facts.rows.len()).filter(listable).collect())?;
        let mut chosen: Vec<BondId> =
            select(&sitting, eligible, remarks)?.into_iter().map(|row| facts.rows[row].bond).collect();
        // A bond that a decision has brought into a source since the review could not be tested at it.
        let untested = |bond: &&BondId| {
            facts
                .row_of(**bond)
                .map_or(self.market.bonds[**bond].terms(dates.day).is_none(), |row| facts.rows[row].mark.is_none())
        };
        chosen.extend(universe.into_iter().flatten().filter(untested));
        chosen.sort_unstable();
        Ok(chosen)
    }

    /// The list of `members` that earns from `day`. A review's own list is weighed on the review's day, and one
    /// changed later on the trading day before.
    pub(super) fn weigh(
        &self,
        spec: &Spec,
        dates: Dates,
        day: Date,
        mut members: Vec<BondId>,
        previous: &[BondId],
        decisions: &[&Decision],
    ) -> Result<Weighed, Problem> {
        let market = self.market;
        let mut weighed = Weighed {
            list: List {
                from: day,
                review: dates,
                bonds: Vec::new(),
                volumes: Volumes::Issued(dates.day),
                frozen: false,
            },
            priced_on: dates.day,
            cap_factors: Vec::new(),
        };
        let is_short = |members: &[BondId]| spec.minimum.as_ref().is_some_and(|minimum| members.len() < minimum.count);
        let plain = weighting::holds_whole_issues(&spec.weighting);
        if !plain || !decisions.is_empty() || day > dates.effective {
            let eve = market.calendar.on_or_before(day - 1);
            let facts = self.facts_for_weights(
                spec,
                dates,
                [dates.day, eve, day],
                day == dates.effective,
                &members,
                decisions,
            )?;
            weighed.priced_on = facts.date;
            members = facts.rows.iter().map(|candidate| candidate.bond).collect();
            // Volumes are fixed at the review; a bond that enters later brings that of the day before.
            let enters = |bond: BondId| {
                day > dates.effective && decisions.iter().any(|d| d.entrant() == Some(bond) && d.date > dates.effective)
            };
            let issued = |bond: &BondId| {
                let at_review = market.bonds[*bond].terms(dates.day).filter(|_| !enters(*bond));
                let entry = decisions.iter().find(|decision| decision.entrant() == Some(*bond));
                at_review.unwrap_or_else(|| market.bonds[*bond].nearest_terms(entry.map_or(eve, |d| d.date - 1))).volume
            };
            let mut volumes: Vec<Decimal> = members.iter().map(issued).collect();
            if !plain && !is_short(&members) {
                let sitting = Sitting { facts: &facts, spec, effective: day, members: previous };
                (volumes, weighed.cap_factors) = weighting::weigh(&sitting, &volumes)?;
            }
            weighed.list.volumes = Volumes::Set(volumes);
        }
        weighed.list.frozen = members.is_empty() || is_short(&members);
        weighed.list.bonds = members;
        Ok(weighed)
    }

    /// The facts of the unredeemed `members` on the first of `days` by which all have a price.
    fn facts_for_weights(
        &self,
        spec: &Spec,
        dates: Dates,
        [reviewed, eve, day]: [Date; 3],
        is_effective_day: bool,
        members: &[BondId],
        decisions: &[&Decision],
    ) -> Result<Facts<'_>, Problem> {
        let market = self.market;
        let live: Vec<BondId> =
            members.iter().copied().filter(|bond| !market.bonds[*bond].schedule(eve).is_redeemed_by(eve)).collect();
        // Only an initial list on the data's first day is weighed on its own day, whose return it does not earn.
        let opens_data = market.prices.span().is_some_and(|(start, _)| eve < start);
        let mut unpriced = None;
        for date in is_effective_day.then_some(reviewed).into_iter().chain([if opens_data { day } else { eve }]) {
            let facts = Facts::new(market, &spec.pricing, date, dates.window, live.iter().copied())?;
            unpriced = live.iter().find(|bond| facts.row_of(**bond).is_none_or(|row| facts.rows[row].mark.is_none()));
            if unpriced.is_none() {
                return Ok(facts);
            }
        }
        let id = unpriced.map_or("", |bond| &market.bonds[*bond].id);
        let problem = Problem::error(format!("{id} enters the list on {day}, but has no price by {eve}"))
            .fix("date the decision later");
        let decision = decisions.iter().find(|decision| decision.entrant().as_ref() == unpriced);
        Err(decision.into_iter().fold(problem, |problem, decision| problem.at(decision.place.clone())))
    }

    pub(super) fn with_set_volumes(&self, mut list: List, decisions: &[&Decision]) -> List {
        for decision in decisions {
            if let (Action::SetVolume(volume), Ok(at)) = (decision.action, list.bonds.binary_search(&decision.bond)) {
                let mut volumes: Vec<Decimal> = list.holdings(self.market).map(|(_, volume)| volume).collect();
                volumes[at] = volume;
                list.volumes = Volumes::Set(volumes);
            }
        }
        list
    }
}

fn frozen_warning(spec: &Spec, list: &List) -> Problem {
    let clause = cite(spec.minimum.as_ref().and_then(|minimum| minimum.clause.as_ref()));
    Problem::warning(format!(
        "the list of {} has {}, so the level is frozen{clause}",
        list.from,
        counted(list.bonds.len(), "bond")
    ))
}
