//! Every streamed index at once: passes each event, and the passing of time, to those that it concerns.

use super::event::Event;
use super::outbox::Outbox;
use super::spool::Spool;
use super::{Plan, bonds, curve, volatility};
use crate::date::{Date, Instant};
use crate::definition::Index;
use crate::definition::spec::Family;
use crate::engine::{Run, curve::Event as Dealing};
use crate::market::{Market, Trade};
use crate::problem::Result;

pub(super) struct Floor<'a> {
    plan: &'a Plan<'a>,
    bonds: bonds::Desk<'a>,
    gauges: Vec<volatility::Desk<'a>>,
    curves: Vec<curve::Desk<'a>>,
    spool: Spool,
    /// How many of the market's trades are the data folder's. After them comes only the first of each streamed day,
    /// which shows a review that its look-back is covered.
    own_trades: usize,
    now: Option<Instant>,
}

impl<'a> Floor<'a> {
    /// Cuts `market` off where the stream begins, on `date` and if known at `time`, and takes up from there.
    pub fn open(
        plan: &'a Plan<'a>,
        market: &mut Market,
        runs: &[(&'a Index, Run)],
        (date, time): (Date, Option<Instant>),
        out: &mut Outbox<'a>,
    ) -> Result<Self> {
        let first = time.unwrap_or_else(|| date.civil().and_time(chrono::NaiveTime::MIN).and_utc().fixed_offset());
        let (trades, orders) = market.cut_off(date, first);
        let of = |family| plan.indices.iter().copied().filter(move |index| index.kind().family() == family);
        let named = |index: &Index, error: crate::Error| error.about(index.code());
        let gauge = |index| {
            volatility::Desk::open(index, &plan.request.waived, market, first)
                .map_err(|problem| named(index, problem.into()))
        };
        let curve = |index: &'a Index| {
            curve::Desk::open(index, plan, market, index.date_of(first).max(date)).map_err(|error| named(index, error))
        };
        let mut floor = Self {
            plan,
            bonds: bonds::Desk::open(runs, date)?,
            gauges: of(Family::Volatility).map(gauge).collect::<Result<_>>()?,
            curves: of(Family::Curve).map(curve).collect::<Result<_>>()?,
            spool: Spool::default(),
            own_trades: market.trades.len(),
            now: None,
        };
        // The folder's earlier trades and orders of the first day count, but their values are past.
        let mut earlier: Vec<Event> =
            trades.into_iter().map(Event::Trade).chain(orders.into_iter().map(Event::Order)).collect();
        earlier.sort_by_key(Event::time);
        for event in earlier {
            floor.take(market, event, out)?;
            out.values.retain(|(_, point)| point.time.date() < date);
        }
        Ok(floor)
    }

    pub fn take(&mut self, market: &mut Market, event: Event, out: &mut Outbox<'a>) -> Result<()> {
        if let Some(time) = event.time() {
            self.advance(market, time, out)?;
        }
        self.gauges.iter_mut().for_each(|gauge| gauge.take(&event));
        match event {
            Event::Trade(trade) => self.trade(market, &trade, out)?,
            Event::Order(order) => self.deal(market, Dealing::Order(&order), out)?,
            Event::Price(date, row) => {
                self.bonds.turn_to(self.plan, market, date, midday(date), out)?;
                self.bonds.price(row);
            }
            _ => {}
        }
        Ok(())
    }

    /// Whether any value would fall due if the clock moved on to `time`.
    pub fn is_waiting(&self, time: Instant) -> bool {
        self.gauges.iter().any(|gauge| gauge.is_waiting(time))
            || self.bonds.is_waiting(time)
            || self.curves.iter().any(|curve| curve.is_waiting(time))
    }

    /// Gives all that is due before `time`.
    fn advance(&mut self, market: &mut Market, time: Instant, out: &mut Outbox<'a>) -> Result<()> {
        if self.now >= Some(time) {
            return Ok(());
        }
        self.now = Some(time);
        let start = out.values.len();
        self.gauges.iter_mut().try_for_each(|gauge| gauge.advance(market, time, false, out))?;
        if self.gauges.len() > 1 {
            out.values[start..].sort_by_key(|(_, point)| point.time);
        }
        self.bonds.release(Some(time), out)?;
        self.bonds.close(self.plan, market, Some(time), out)?;
        for curve in &mut self.curves {
            curve.release(Some(time), out)?;
            curve.close(market, Some(time), out)?;
        }
        Ok(())
    }

    fn trade(&mut self, market: &mut Market, trade: &Trade, out: &mut Outbox<'a>) -> Result<()> {
        self.bonds.turn_to(self.plan, market, self.bonds.date_of(trade.time), trade.time, out)?;
        self.bonds.trade(market, trade, out)?;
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
        self.deal(market, Dealing::Trade(trade), out)
    }

    fn deal(&mut self, market: &mut Market, event: Dealing<'_>, out: &mut Outbox<'a>) -> Result<()> {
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

    /// Gives the values that wait only for later events, of which there are none for now.
    pub fn pause(&mut self, market: &Market, out: &mut Outbox<'a>) -> Result<()> {
        if let Some(now) = self.now {
            self.gauges.iter_mut().try_for_each(|gauge| gauge.advance(market, now, true, out))?;
        }
        self.bonds.release(None, out)?;
        Ok(self.curves.iter_mut().try_for_each(|curve| curve.release(None, out))?)
    }

    /// Gives the closes of the open day as it stands.
    pub fn close(&mut self, market: &mut Market, out: &mut Outbox<'a>) -> Result<()> {
        self.bonds.close(self.plan, market, None, out)?;
        Ok(self.curves.iter_mut().try_for_each(|curve| curve.close(market, None, out))?)
    }
}

/// A time that is on `date` in nearly every zone.
pub(super) fn midday(date: Date) -> Instant {
    (date.civil().and_time(chrono::NaiveTime::MIN) + chrono::TimeDelta::hours(12)).and_utc().fixed_offset()
}
