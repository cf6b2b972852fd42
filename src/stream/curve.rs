//! A yield curve in a stream: a value on each trade and order in its base, and one at each close.

use chrono::TimeDelta;

use super::Plan;
use super::cadence::Thinner;
use super::outbox::Outbox;
use crate::date::{Date, Instant, Moment};
use crate::definition::Index;
use crate::definition::spec::Frequency;
use crate::engine::curve::{Event, Terms, Tracker, like_of};
use crate::formula::yield_curve::Session;
use crate::market::Market;
use crate::problem::{Problem, Result};
use crate::review::{Origin, Reviewer};

/// A cold start's fit takes a thousand times as long as an update, so during its day it is redone only this often.
const REFIT_EVERY: TimeDelta = TimeDelta::seconds(60);

pub(super) struct Desk<'a> {
    pub index: &'a Index,
    tracker: Tracker<'a>,
    day: Option<Day<'a>>,
    origin: Option<Origin>,
}

struct Day<'a> {
    date: Date,
    session: Session<'a>,
    terms: Terms,
    thinner: Thinner,
    has_events: bool,
    refitted: Option<Instant>,
}

impl<'a> Desk<'a> {
    /// Starts from the data folder's days before `date`.
    pub fn open(index: &'a Index, plan: &'a Plan<'a>, market: &Market, date: Date) -> Result<Self> {
        let mut tracker = Tracker::new(index);
        tracker.replay(&Reviewer::new(plan.catalog, market, &plan.request.waived), date, date - 1, |_| Ok(()))?;
        Ok(Self { index, tracker, day: None, origin: None })
    }

    /// The date of `time`, if that day is not open yet.
    pub fn unopened(&self, time: Instant) -> Option<Date> {
        Some(self.index.date_of(time)).filter(|date| self.day.as_ref().is_none_or(|day| day.date < *date))
    }

    /// Whether the base of `date` is a new one that is made from the trades of a look-back.
    pub fn needs_trades(&self, market: &Market, date: Date) -> bool {
        let origin = Origin::on(self.index, market, date);
        matches!(origin, Origin::Review(_)) && self.origin != Some(origin)
    }

    pub fn open_day(&mut self, plan: &Plan<'_>, market: &Market, time: Instant, out: &mut Outbox<'a>) -> Result<()> {
        let date = self.index.date_of(time);
        let session = self.tracker.open(&Reviewer::new(plan.catalog, market, &plan.request.waived), date)?;
        let (terms, thinner) =
            (Terms::new(self.index, date, &plan.request.terms)?, Thinner::new(self.index, time, plan.every));
        self.day = Some(Day { date, session, terms, thinner, has_events: false, refitted: None });
        self.origin = Some(Origin::on(self.index, market, date));
        out.warn_of(self.index, self.tracker.warnings.drain(..));
        Ok(())
    }

    pub fn take(&mut self, market: &Market, event: Event<'_>, out: &mut Outbox<'a>) -> Result<(), Problem> {
        let Some(day) = &mut self.day else { return Ok(()) };
        if !self.tracker.take(market, &mut day.session, event) {
            return Ok(());
        }
        day.has_events = true;
        out.warn_of(self.index, self.tracker.warnings.drain(..));
        let is_live = self.index.at(day.date).frequency == Frequency::RealTime;
        day.thinner.event(event.time()).filter(|_| is_live).map_or(Ok(()), |time| day.give(self.index, time, out))
    }

    pub fn is_waiting(&self, now: Instant) -> bool {
        self.day.as_ref().is_some_and(|day| self.unopened(now).is_some() || day.thinner.is_due(Some(now)))
    }

    /// Gives a value that was held back; `now` is `None` when the input has ended.
    pub fn release(&mut self, now: Option<Instant>, out: &mut Outbox<'a>) -> Result<(), Problem> {
        let Some(day) = &mut self.day else { return Ok(()) };
        let is_live = self.index.at(day.date).frequency == Frequency::RealTime;
        day.thinner.due(now).filter(|_| is_live).map_or(Ok(()), |time| day.give(self.index, time, out))
    }

    /// Closes the open day, if `now` is past it or the input has ended.
    pub fn close(&mut self, market: &Market, now: Option<Instant>, out: &mut Outbox<'a>) -> Result<(), Problem> {
        if now.is_some_and(|now| self.unopened(now).is_none()) {
            return Ok(());
        }
        self.release(None, out)?;
        let Some(mut day) = self.day.take().filter(|day| day.has_events) else { return Ok(()) };
        if let Some(state) = self.tracker.close(market, &mut day.session, day.date) {
            let like = like_of(Moment::Day(day.date), Some(&day.session));
            day.terms.each(&state.parameters, like, |point| out.value(self.index, point))?;
        }
        out.warn_of(self.index, self.tracker.warnings.drain(..));
        Ok(())
    }
}

impl<'a> Day<'a> {
    fn give(&mut self, index: &'a Index, time: Instant, out: &mut Outbox<'a>) -> Result<(), Problem> {
        if self.session.is_cold() {
            if self.refitted.is_some_and(|refitted| time - refitted < REFIT_EVERY) {
                return Ok(());
            }
            self.session.refit();
            self.session.remarks.clear();
            self.refitted = self.session.parameters().map(|_| time);
        }
        let Some(parameters) = self.session.parameters() else { return Ok(()) };
        self.terms.each(&parameters, like_of(Moment::At(time), Some(&self.session)), |point| out.value(index, point))
    }
}
