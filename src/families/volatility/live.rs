//! A volatility index in a stream: the board is read at each moment of the definition's cadence.

use chrono::TimeDelta;

use super::history::{BoardUpdate, VolatilityState};
use crate::basics::date::{Date, Instant};
use crate::basics::diagnostic::{Diagnostic, Result};
use crate::families::cadence::{hours_at, next_tick};
use crate::families::live::{Event, LiveFamily, LiveStart};
use crate::families::outbox::Outbox;
use crate::language::Index;
use crate::market::Market;

pub(super) struct LiveVolatility<'a>(Vec<LiveIndex<'a>>);

impl<'a> LiveVolatility<'a> {
    pub fn open(start: &LiveStart<'a, '_>, indices: Vec<&'a Index>) -> Result<Self> {
        let open = |index: &'a Index| {
            LiveIndex::open(index, &start.plan.request.waived, start.market, start.time)
                .map_err(|fault| fault.about(index.code()))
        };
        Ok(Self(indices.into_iter().map(open).collect::<Result<_, _>>()?))
    }
}

impl<'a> LiveFamily<'a> for LiveVolatility<'a> {
    fn advance(&mut self, market: &mut Market, time: Instant, out: &mut Outbox<'a>) -> Result<()> {
        let first = out.values.len();
        self.0.iter_mut().try_for_each(|index| index.advance(market, time, false, out))?;
        if self.0.len() > 1 {
            out.values[first..].sort_by_key(|(_, point)| point.time);
        }
        Ok(())
    }

    fn take(&mut self, _: &mut Market, event: &Event, _: &mut Outbox<'a>) -> Result<()> {
        self.0.iter_mut().for_each(|index| index.take(event));
        Ok(())
    }

    fn is_waiting(&self, time: Instant) -> bool {
        self.0.iter().any(|index| index.due.is_some_and(|due| due < time))
    }

    fn pause(&mut self, market: &Market, now: Option<Instant>, out: &mut Outbox<'a>) -> Result<()> {
        let Some(now) = now else { return Ok(()) };
        Ok(self.0.iter_mut().try_for_each(|index| index.advance(market, now, true, out))?)
    }

    /// A volatility index has no close of its own.
    fn close(&mut self, _: &mut Market, _: &mut Outbox<'a>) -> Result<()> {
        Ok(())
    }
}

struct LiveIndex<'a> {
    index: &'a Index,
    state: VolatilityState<'a>,
    /// When the next value is due. Without a cadence, that is the time of the snapshot being read.
    due: Option<Instant>,
    /// The last day with an event. On a day without any, the market counts as closed.
    day: Option<Date>,
    last_read: Option<Instant>,
}

impl<'a> LiveIndex<'a> {
    /// Starts from the data folder's snapshots before `first`.
    fn open(index: &'a Index, waived: &'a [String], market: &Market, first: Instant) -> Result<Self, Diagnostic> {
        let mut state = VolatilityState::new(index, waived, market);
        state.replay(market, |time| time < first, |state, _, _| state.forget_faults())?;
        Ok(Self { index, state, due: None, day: None, last_read: None })
    }

    /// Gives the values due before `now`, or with `inclusive` at `now` too.
    fn advance(
        &mut self,
        market: &Market,
        now: Instant,
        inclusive: bool,
        out: &mut Outbox<'a>,
    ) -> Result<(), Diagnostic> {
        while let Some(time) = self.due.take_if(|due| *due < now || inclusive && *due == now) {
            let mut points = Vec::new();
            self.state.read(market, time, &mut points).map_err(|diagnostic| diagnostic.about(self.index.code()))?;
            points.into_iter().for_each(|point| out.value(self.index, point));
            out.warn_of(self.index, self.state.warnings.drain(..));
            self.last_read = Some(time);
            self.due =
                hours_at(self.index, time).and_then(|hours| next_tick(hours, time, time + TimeDelta::nanoseconds(1)));
        }
        Ok(())
    }

    fn take(&mut self, event: &Event) {
        let update = match event {
            Event::Option(chain) => BoardUpdate::Chain(chain),
            Event::Smile(smile) => BoardUpdate::Smile(smile),
            Event::Future(quote) => BoardUpdate::Future(quote),
            _ => return,
        };
        let time = update.time();
        let Some(hours) = self.state.take(update).and(hours_at(self.index, time)) else { return };
        if hours.every_seconds.is_none() {
            self.due = Some(time).filter(|_| self.last_read < Some(time));
        } else if self.day.replace(hours.date_of(time)) != Some(hours.date_of(time)) {
            self.due = next_tick(hours, time, time);
        }
    }
}
