//! Holds an index's reviews one after another. Runs and reports alike get their lists from [`Reviewer::hold`].

use std::collections::BTreeSet;
use std::sync::Arc;

use super::selection::Remarks;
use super::weighting::{Terms, Weighed};
use super::{Composition, Dates, History, Membership, Reviewer, decisions, needs, scheduled};
use crate::basics::date::Date;
use crate::basics::deadline;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::text::{cite, counted};
use crate::language::Index;
use crate::language::fields::{Field, Source};
use crate::language::spec::Spec;
use crate::market::{Decision, InstrumentId};

/// One review that is to be held.
#[derive(Clone, Copy)]
pub(super) struct Occasion {
    /// As far as they are known: see [`Reviewer::as_known_on`].
    pub dates: Dates,
    /// The review's own day, whose rules and constituents it goes by.
    pub held_on: Date,
    /// For a review outside the schedule: the last scheduled one, whose decisions it takes over.
    pub follows: Option<Dates>,
}

/// What went into the latest list of a review.
pub(super) struct Listing<'a> {
    pub list: Composition,
    pub weighed: Weighed,
    pub previous: Arc<Membership>,
    /// What the indices of a union hold, or a given list has.
    pub union: Option<BTreeSet<InstrumentId>>,
    /// What eligibility and selection give. `None` if decisions name the whole list.
    pub by_rules: Option<Vec<InstrumentId>>,
    pub remarks: Remarks,
    pub decisions: Vec<&'a Decision>,
}

/// Where the fields that a review reads come from.
fn sources_read(spec: &Spec) -> impl Iterator<Item = Source> {
    let of_rules = spec.eligibility.values().flat_map(|rule| needs::rule_inputs(spec, rule));
    of_rules.chain(needs::setting_inputs(spec).into_iter().map(|(_, field)| field)).map(Field::source)
}

/// Whether a review depends on more lists than the one before it.
fn reads_tenure(spec: &Spec) -> bool {
    spec.selection.minimum_run.or(spec.selection.lockout).is_some()
        || sources_read(spec).any(|source| matches!(source, Source::Tenure(_)))
}

/// Whether a review depends on who the constituents were before it.
pub(super) fn has_memory(spec: &Spec) -> bool {
    spec.eligibility.values().any(|rule| rule.for_members.is_some())
        || sources_read(spec).any(|source| source == Source::Membership)
        || spec.selection.top.as_ref().is_some_and(|top| top.protected_ranks().is_some())
        || spec.selection.one_per.as_ref().is_some_and(|one| one.buffer.is_some())
        || reads_tenure(spec)
}

impl<'a> Reviewer<'a> {
    /// The lists in force from `first` to `last`, with warnings of events that may call for a decision.
    pub fn history(&self, index: &Index, first: Date, last: Date) -> Result<History> {
        let mut history = self.compositions(index, first, last)?;
        self.universe.buy(self, index, &mut history, first)?;
        history.warnings.splice(..0, self.rule_warnings(index.at(last)));
        let warnings = self.watch(index, &history, first, last)?;
        history.warnings.extend(warnings);
        Ok(history)
    }

    /// The same lists, with only the warnings of their reviews, and without what buying them has cost.
    pub fn compositions(&self, index: &Index, first: Date, last: Date) -> Result<History> {
        self.check_schedule(index)?;
        let mut reviews = scheduled(index, self.market, first, last);
        reviews.retain(|dates| dates.effective <= last);
        if reviews.first().is_none_or(|dates| dates.effective > first) {
            return Err(match index.at(first).given_list() {
                Some(name) => Diagnostic::missing_data(
                    Code::MissingData,
                    format!("the list {name} has no rows from {first} or earlier"),
                )
                .fix("start later"),
                None => Diagnostic::error(Code::ReviewFailed, format!("no review takes effect by {first}")),
            }
            .into());
        }
        let occasions = reviews.into_iter().map(|dates| self.occasion(dates)).collect();
        self.hold_all(index, occasions, first, last).map(|(history, _)| history)
    }

    /// A review of the schedule.
    pub(super) fn occasion(&self, dates: Dates) -> Occasion {
        Occasion { dates: dates.as_known_on(self.known_on), held_on: dates.day, follows: None }
    }

    /// A review on any `day`. `None` if the index has no reviews.
    pub(super) fn occasion_on(&self, index: &Index, day: Date) -> Option<Occasion> {
        let dates = Dates::on(index, self.market, day)?;
        let follows = scheduled(index, self.market, dates.day, dates.day).pop().filter(|regular| *regular != dates);
        Some(Occasion { follows, ..self.occasion(dates) })
    }

    /// The lists that `occasions` give from `first` to `last`, and what went into the last of them.
    pub(super) fn hold_all(
        &self,
        index: &Index,
        mut occasions: Vec<Occasion>,
        first: Date,
        last: Date,
    ) -> Result<(History, Option<Listing<'a>>)> {
        let mut history = History::default();
        if let Some(earliest) = occasions.first().filter(|_| index.specs().any(has_memory)) {
            occasions.splice(..0, self.remembered_reviews(index, *earliest));
            history.compositions = self.published_before(index, occasions[0].dates.effective);
        }
        let mut listing = None;
        for (at, occasion) in occasions.iter().enumerate() {
            let end = occasions.get(at + 1).map_or(last, |next| next.dates.effective - 1);
            let needed_from = if at == 0 { first.min(end) } else { occasion.dates.effective };
            let earlier_warnings = history.warnings.len();
            listing = self.hold(index, *occasion, needed_from, end, &mut history)?;
            if end < first {
                history.warnings.truncate(earlier_warnings);
            }
        }
        let in_force = history.compositions.partition_point(|list| list.from <= first).saturating_sub(1);
        history.compositions.drain(..in_force);
        Ok((history, listing))
    }

    /// The reviews before `next` that its list depends on. Buffers need them all since inception, or since the data
    /// allow, so that a list does not depend on where a run starts.
    fn remembered_reviews(&self, index: &Index, next: Occasion) -> Vec<Occasion> {
        let Some((data_start, _)) = self.price_span() else {
            return Vec::new();
        };
        let calendar = index.trading_days(self.market);
        let first_return = index.latest().inception.as_ref().map(|inception| calendar.on_or_after(inception.date + 1));
        let earliest = first_return.map_or(data_start, |first| first.max(data_start));
        let mut reviews = scheduled(index, self.market, earliest, earliest.max(next.dates.effective));
        reviews.retain(|dates| dates.day < next.held_on && dates.effective < next.dates.effective);
        let mut occasions: Vec<Occasion> = reviews.into_iter().map(|dates| self.occasion(dates)).collect();
        let decided = self.decisions(index.code());
        let can_be_held = |at: &usize| {
            let end = occasions.get(at + 1).unwrap_or(&next).dates.effective - 1;
            let in_force = decisions::in_force(&decided, occasions[*at].held_on, end);
            // Decisions stand in for a review only where no published list does.
            self.can_be_held(index, occasions[*at].dates)
                || self.published.of(index.code()).is_empty() && decisions::include_any(&in_force)
        };
        let start = (0..occasions.len()).rev().take_while(can_be_held).last().unwrap_or(occasions.len());
        occasions.split_off(start)
    }

    /// Adds the lists of one review to `history`, up to `end`. They must be there from `needed_from` on.
    fn hold(
        &self,
        index: &Index,
        occasion: Occasion,
        needed_from: Date,
        end: Date,
        history: &mut History,
    ) -> Result<Option<Listing<'a>>> {
        let Occasion { dates, held_on, follows } = occasion;
        let spec = index.at(held_on);
        let decided = self.decisions(index.code());
        let previous = Arc::new(match reads_tenure(spec) {
            true => Membership::with_tenure(history, held_on),
            false => Membership::of(history.on(held_on).map_or(&[], |list| &list.constituents)),
        });
        let given = self.given(spec, dates)?;
        let sources = self.check_needs(index, dates).and_then(|()| self.sources(index, occasion, needed_from, end));
        // The constituents last decided on, of which some may have ended before they could be weighed.
        let mut latest: Option<(Vec<InstrumentId>, Listing<'a>)> = None;
        let mut days = self.change_days(spec, &decided, sources.as_deref().unwrap_or_default(), dates.effective, end);
        // The next day from which the list is weighed again, because it has passed a cap.
        let mut capped_again = None;
        while let Some(day) = days.pop_first() {
            deadline::check()?;
            let in_force = match follows {
                Some(regular) => decisions::in_force(&decided, regular.day, regular.effective.max(held_on)),
                None => decisions::in_force(&decided, held_on, day),
            };
            let mut union = None;
            let mut remarks = Remarks::new();
            let by_rules = match &sources {
                _ if decisions::give_initial_list(index, &in_force) => None,
                Err(missing)
                    if missing.is_missing_data()
                        && self.predates_data(spec, dates)
                        && decisions::include_any(&in_force) =>
                {
                    history.warnings.extend(latest.is_none().then(|| stand_in_warning(dates, day)));
                    None
                }
                Err(_) if latest.is_none() => continue,
                Err(error) => return Err(error.clone()),
                Ok(sources) => {
                    let Some(held) = union_on(sources, day) else { continue };
                    let listed = given.as_ref().map(|given| given.keys().copied().collect());
                    union = listed.or(spec.universe.is_some().then_some(held));
                    Some(self.choose(spec, dates, &previous, union.as_ref(), &mut remarks)?)
                }
            };
            let constituents =
                self.apply_decisions(spec, dates, by_rules.as_deref(), &in_force, &mut history.warnings)?;
            let weighed = match latest.take() {
                Some((unchanged, listing)) if unchanged == constituents && capped_again != Some(day) => listing.weighed,
                _ => {
                    let terms = Terms { spec, dates, previous: &previous, decisions: &in_force, given: given.as_ref() };
                    let mut weighed = self.weigh(&terms, day, constituents.clone())?;
                    weighed.list.is_capped_again = capped_again == Some(day);
                    history.warnings.extend(weighed.list.frozen.then(|| self.frozen_warning(spec, &weighed.list)));
                    weighed
                }
            };
            let until = days.first().map_or(end, |next| *next - 1);
            let mut lists = self.lists_of(spec, &weighed, &in_force, day, until);
            capped_again = self.first_day_beyond_caps(spec, &lists, days.first().copied().unwrap_or(end))?;
            days.extend(capped_again);
            lists.retain(|list| capped_again.is_none_or(|day| list.from < day));
            lists.into_iter().for_each(|list| history.push_if_new(list));
            let Some(list) = history.compositions.last().cloned() else { continue };
            let previous = previous.clone();
            let listing = Listing { list, weighed, previous, union, by_rules, remarks, decisions: in_force };
            latest = Some((constituents, listing));
        }
        match sources {
            Err(error) if history.on(needed_from).is_none_or(|list| list.review != dates) => Err(error),
            _ => Ok(latest.map(|(_, listing)| listing)),
        }
    }

    /// The lists of the indices of a union. They reach back to the review's effective day if the data allow, so that
    /// weights are set on the same day wherever a run starts.
    fn sources(&self, index: &Index, occasion: Occasion, needed_from: Date, end: Date) -> Result<Vec<Arc<History>>> {
        let Occasion { dates, held_on, follows } = occasion;
        let lists = |code: &String| {
            let source = self.catalog.get(code)?;
            let lists = match follows {
                Some(_) => self.unscheduled_source(index, source, held_on, dates.effective),
                None => match self.source_lists(source, dates.effective, end) {
                    Err(error) if error.is_missing_data() && dates.effective < needed_from => {
                        self.source_lists(source, needed_from, end)
                    }
                    lists => lists,
                },
            };
            lists.map_err(|error| error.about(code))
        };
        index.at(held_on).universe.iter().flat_map(|union| &union.union_of).map(lists).collect()
    }

    /// They are worked out once, as unions of unions would otherwise take time in the number of paths to them.
    fn source_lists(&self, source: &Index, first: Date, last: Date) -> Result<Arc<History>> {
        let key = (source.code().to_owned(), first, last, self.known_on);
        self.shared.sources.get(key, || self.compositions(source, first, last).map(Arc::new))
    }

    /// What `source` holds on `effective`, for a review of `union` on a `day` outside its schedule. If both have the same
    /// schedule, the source is reviewed on that day too.
    fn unscheduled_source(&self, union: &Index, source: &Index, day: Date, effective: Date) -> Result<Arc<History>> {
        let reviews = |index| {
            let reviews = scheduled(index, self.market, day, day.add_months(12)).into_iter();
            reviews.map(|dates| (dates.day, dates.effective))
        };
        match self.occasion_on(source, day).filter(|_| reviews(union).eq(reviews(source))) {
            Some(occasion) => self.shared.unscheduled_sources.get((source.code().to_owned(), day), || {
                self.hold_all(source, vec![occasion], effective, effective).map(|(history, _)| Arc::new(history))
            }),
            None => self.as_known_on(day).source_lists(source, effective, effective),
        }
    }

    /// `first`, and the trading days up to `last` on which a decision starts or ends or a source's list changes.
    fn change_days(
        &self,
        spec: &Spec,
        decided: &[&Decision],
        sources: &[Arc<History>],
        first: Date,
        last: Date,
    ) -> BTreeSet<Date> {
        let dated = decided.iter().flat_map(|decision| [Some(decision.date), decision.until.map(|until| until + 1)]);
        let changes =
            dated.flatten().chain(sources.iter().flat_map(|source| &source.compositions).map(|list| list.from));
        let days = changes.map(|day| spec.trading_days(self.market).on_or_after(day));
        days.filter(|day| (first..=last).contains(day)).chain([first]).collect()
    }

    /// Whether a review, or its look-back, is earlier than the first price.
    fn predates_data(&self, spec: &Spec, dates: Dates) -> bool {
        let first_needed =
            dates.window.map_or(dates.day, |(first, _)| spec.trading_days(self.market).on_or_after(first));
        self.price_span().is_none_or(|(start, _)| first_needed < start)
    }

    fn frozen_warning(&self, spec: &Spec, list: &Composition) -> Diagnostic {
        let clause = cite(spec.minimum.as_ref().and_then(|minimum| minimum.clause.as_ref()));
        let length = counted(list.constituents.len(), self.noun());
        let message = format!("the list of {} has {length}, so the level is frozen{clause}", list.from);
        Diagnostic::warning(Code::SuspectValue, message)
    }
}

/// The constituents of all `sources` on `day`; `None` if one of them has no list yet.
fn union_on(sources: &[Arc<History>], day: Date) -> Option<BTreeSet<InstrumentId>> {
    let compositions = sources.iter().map(|source| source.on(day)).collect::<Option<Vec<_>>>()?;
    Some(compositions.iter().flat_map(|list| list.constituents.iter().copied()).collect())
}

/// Without it, a mere addition could pass for the whole index.
fn stand_in_warning(dates: Dates, day: Date) -> Diagnostic {
    let message = format!(
        "the data start too late for the review of {}, so from {day} the `include` decisions are the whole list",
        dates.day
    );
    Diagnostic::warning(Code::SuspectValue, message).fix("if they were meant as additions, supply earlier prices")
}
