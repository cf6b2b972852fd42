//! A volatility index in a stream: the board is read at each moment of the definition's cadence.

use chrono::TimeDelta;

use super::cadence::{hours_at, next_tick};
use super::event::Event;
use super::outbox::Outbox;
use crate::date::{Date, Instant};
use crate::definition::Index;
use crate::engine::volatility::{Gauge, Update};
use crate::market::Market;
use crate::problem::Problem;

pub(super) struct Desk<'a> {
    index: &'a Index,
    gauge: Gauge<'a>,
    /// When the next value is due. Without a cadence, that is the time of the snapshot being read.
    due: Option<Instant>,
    /// The last day with an event. On a day without any, the market counts as closed.
    day: Option<Date>,
    last_read: Option<Instant>,
}

impl<'a> Desk<'a> {
    /// Starts from the data folder's snapshots before `first`.
    pub fn open(index: &'a Index, waived: &'a [String], market: &Market, first: Instant) -> Result<Self, Problem> {
        let mut gauge = Gauge::new(index, waived);
        gauge.replay(market, |time| time < first, |gauge, _, _| gauge.forget_faults())?;
        Ok(Self { index, gauge, due: None, day: None, last_read: None })
    }

    /// Gives the values due before `now`, or with `inclusive` at `now` too.
    pub fn advance(
        &mut self,
        market: &Market,
        now: Instant,
        inclusive: bool,
        out: &mut Outbox<'a>,
    ) -> Result<(), Problem> {
        while let Some(time) = self.due.take_if(|due| *due < now || inclusive && *due == now) {
            let mut points = Vec::new();
            self.gauge.read(market, time, &mut points).map_err(|problem| problem.about(self.index.code()))?;
            points.into_iter().for_each(|point| out.value(self.index, point));
            out.warn_of(self.index, self.gauge.warnings.drain(..));
            self.last_read = Some(time);
            self.due =
                hours_at(self.index, time).and_then(|hours| next_tick(hours, time, time + TimeDelta::nanoseconds(1)));
        }
        Ok(())
    }

    pub fn is_waiting(&self, now: Instant) -> bool {
        self.due.is_some_and(|due| due < now)
    }

    pub fn take(&mut self, event: &Event) {
        let update = match event {
            Event::Option(chain) => Update::Chain(chain),
            Event::Smile(smile) => Update::Smile(smile),
            Event::Future(quote) => Update::Future(quote),
            _ => return,
        };
        let time = update.time();
        let Some(hours) = self.gauge.take(update).and(hours_at(self.index, time)) else { return };
        if hours.every_seconds.is_none() {
            self.due = Some(time).filter(|_| self.last_read < Some(time));
        } else if self.day.replace(hours.date_of(time)) != Some(hours.date_of(time)) {
            self.due = next_tick(hours, time, time);
        }
    }
}
