//! A yield curve in a stream: a value on each trade and order in its base, and one at each close.

use chrono::TimeDelta;

use super::base::Origin;
use super::formula::Session;
use super::history::{BondEvent, Terms, Tracker, like_of};
use super::spool::Spool;
use crate::basics::date::{Date, Instant, Moment};
use crate::basics::diagnostic::{Diagnostic, Result};
use crate::families::Calculator;
use crate::families::cadence::Throttle;
use crate::families::live::{Event, LiveFamily, LiveStart, Plan};
use crate::families::outbox::Outbox;
use crate::language::Index;
use crate::language::spec::Frequency;
use crate::market::{Market, Trade};

/// A cold start's fit takes a thousand times as long as an update, so during its day it is redone only this often.
const REFIT_EVERY: TimeDelta = TimeDelta::seconds(60);

pub(super) struct LiveCurves<'a> {
    plan: &'a Plan<'a>,
    curves: Vec<LiveIndex<'a>>,
    spool: Spool,
    /// How many of the market's trades are the data folder's. After them comes only the first of each streamed day,
    /// which shows a review that its look-back is covered.
    own_trades: usize,
}

impl<'a> LiveCurves<'a> {
    pub fn open(start: &LiveStart<'a, '_>, indices: Vec<&'a Index>) -> Result<Self> {
        let LiveStart { plan, market, date, time, .. } = *start;
        let open = |index: &'a Index| {
            LiveIndex::open(index, plan, market, index.date_of(time).max(date))
                .map_err(|error| error.about(index.code()))
        };
        let curves = indices.into_iter().map(open).collect::<Result<_>>()?;
        Ok(Self { plan, curves, spool: Spool::default(), own_trades: market.trades.len() })
    }

    fn trade(&mut self, market: &mut Market, trade: &Trade, out: &mut Outbox<'a>) -> Result<()> {
        let Some(index) = self.curves.first().map(|curve| curve.index) else { return Ok(()) };
        let date = index.date_of(trade.time);
        if market.trades[self.own_trades..].last().is_none_or(|last| index.date_of(last.time) < date) {
            let reviews =
                self.curves.iter().flat_map(|curve| curve.index.specs()).filter_map(|spec| spec.review.as_ref());
            self.spool.turn_to(date, reviews.filter_map(|review| review.look_back_months).max().unwrap_or(0) + 1)?;
            market.trades.push(*trade);
            market.first_trade.get_or_insert(trade.time);
        }
        self.spool.push(trade)?;
        self.distribute(market, BondEvent::Trade(trade), out)
    }

    fn distribute(&mut self, market: &mut Market, event: BondEvent<'_>, out: &mut Outbox<'a>) -> Result<()> {
        for curve in &mut self.curves {
            if let Some(date) = curve.unopened(event.time()) {
                let firsts = curve.needs_trades(market, date).then(|| market.trades.split_off(self.own_trades));
                if firsts.is_some() {
                    self.spool.read_into(&mut market.trades)?;
                }
                curve
                    .open_day(self.plan, market, event.time(), out)
                    .map_err(|error| error.about(curve.index.code()))?;
                if let Some(firsts) = firsts {
                    market.trades.splice(self.own_trades.., firsts);
                    market.trades.shrink_to_fit();
                }
            }
            curve.take(market, event, out)?;
        }
        Ok(())
    }
}

impl<'a> LiveFamily<'a> for LiveCurves<'a> {
    fn advance(&mut self, market: &mut Market, time: Instant, out: &mut Outbox<'a>) -> Result<()> {
        for curve in &mut self.curves {
            curve.release(Some(time), out)?;
            curve.close(market, Some(time), out)?;
        }
        Ok(())
    }

    fn take(&mut self, market: &mut Market, event: &Event, out: &mut Outbox<'a>) -> Result<()> {
        match event {
            Event::Trade(trade) => self.trade(market, trade, out),
            Event::Order(order) => self.distribute(market, BondEvent::Order(order), out),
            _ => Ok(()),
        }
    }

    fn is_waiting(&self, time: Instant) -> bool {
        self.curves.iter().any(|curve| curve.is_waiting(time))
    }

    fn pause(&mut self, _: &Market, _: Option<Instant>, out: &mut Outbox<'a>) -> Result<()> {
        Ok(self.curves.iter_mut().try_for_each(|curve| curve.release(None, out))?)
    }

    fn close(&mut self, market: &mut Market, out: &mut Outbox<'a>) -> Result<()> {
        Ok(self.curves.iter_mut().try_for_each(|curve| curve.close(market, None, out))?)
    }
}

struct LiveIndex<'a> {
    index: &'a Index,
    tracker: Tracker<'a>,
    day: Option<Day<'a>>,
    origin: Option<Origin>,
}

struct Day<'a> {
    date: Date,
    session: Session<'a>,
    terms: Terms,
    throttle: Throttle,
    has_events: bool,
    refitted: Option<Instant>,
}

impl<'a> LiveIndex<'a> {
    /// Starts from the data folder's days before `date`.
    fn open(index: &'a Index, plan: &'a Plan<'a>, market: &Market, date: Date) -> Result<Self> {
        let mut tracker = Tracker::new(index, &plan.request.terms);
        tracker.replay(
            &Calculator::new(plan.catalog, market, &plan.request).reviewer(&*market.bonds),
            date,
            date - 1,
            |_| Ok(()),
        )?;
        Ok(Self { index, tracker, day: None, origin: None })
    }

    /// The date of `time`, if that day is not open yet.
    fn unopened(&self, time: Instant) -> Option<Date> {
        Some(self.index.date_of(time)).filter(|date| self.day.as_ref().is_none_or(|day| day.date < *date))
    }

    /// Whether the base of `date` is a new one that is made from the trades of a look-back.
    fn needs_trades(&self, market: &Market, date: Date) -> bool {
        let origin = Origin::on(self.index, market, date);
        matches!(origin, Origin::Review(_)) && self.origin != Some(origin)
    }

    fn open_day(&mut self, plan: &Plan<'_>, market: &Market, time: Instant, out: &mut Outbox<'a>) -> Result<()> {
        let date = self.index.date_of(time);
        let session =
            self.tracker.open(&Calculator::new(plan.catalog, market, &plan.request).reviewer(&*market.bonds), date)?;
        let terms = Terms::new(self.index, date, &plan.request.terms)?;
        let throttle = Throttle::new(self.index, time, plan.every);
        self.day = Some(Day { date, session, terms, throttle, has_events: false, refitted: None });
        self.origin = Some(Origin::on(self.index, market, date));
        out.warn_of(self.index, self.tracker.warnings.drain(..));
        Ok(())
    }

    fn take(&mut self, market: &Market, event: BondEvent<'_>, out: &mut Outbox<'a>) -> Result<(), Diagnostic> {
        let Some(day) = &mut self.day else { return Ok(()) };
        if !self.tracker.take(market, &mut day.session, event) {
            return Ok(());
        }
        day.has_events = true;
        out.warn_of(self.index, self.tracker.warnings.drain(..));
        let is_live = self.index.at(day.date).frequency == Frequency::RealTime;
        day.throttle.event(event.time()).filter(|_| is_live).map_or(Ok(()), |time| day.emit(self.index, time, out))
    }

    fn is_waiting(&self, now: Instant) -> bool {
        self.day.as_ref().is_some_and(|day| self.unopened(now).is_some() || day.throttle.is_due(Some(now)))
    }

    /// Gives a value that was held back; `now` is `None` when the input has ended.
    fn release(&mut self, now: Option<Instant>, out: &mut Outbox<'a>) -> Result<(), Diagnostic> {
        let Some(day) = &mut self.day else { return Ok(()) };
        let is_live = self.index.at(day.date).frequency == Frequency::RealTime;
        day.throttle.due(now).filter(|_| is_live).map_or(Ok(()), |time| day.emit(self.index, time, out))
    }

    /// Closes the open day, if `now` is past it or the input has ended.
    fn close(&mut self, market: &Market, now: Option<Instant>, out: &mut Outbox<'a>) -> Result<(), Diagnostic> {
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
    fn emit(&mut self, index: &'a Index, time: Instant, out: &mut Outbox<'a>) -> Result<(), Diagnostic> {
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
