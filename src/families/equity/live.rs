//! Equity indices in a stream. During a day they move on last trades; the close is then calculated as `run`
//! calculates it, from a day of closes made of those trades.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::basket::Basket;
use super::checks::USUAL_OUTLIER_LIMIT;
use super::constituents::opened;
use super::reviewer;
use super::step::Step;
use crate::basics::date::{Date, Instant, Moment};
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::number::{Fixed, to_float};
use crate::families::cadence::Throttle;
use crate::families::doubted_trades::{self, DoubtedTrades};
use crate::families::last_closes::LastCloses;
use crate::families::{Calculator, Event, LiveFamily, LiveStart, Outbox, Plan, Point, midday, outliers};
use crate::language::Index;
use crate::market::equity::ShareId;
use crate::market::{Figure, Market, PriceDay, PriceRow, Trade};

pub(super) struct LiveShares<'a> {
    plan: &'a Plan<'a>,
    closes: LastCloses<'a>,
    day: Option<Day<'a>>,
    /// The latest date begun, whether or not the market was open on it.
    reached: Option<Date>,
}

struct Day<'a> {
    date: Date,
    last_trades: BTreeMap<ShareId, Fixed>,
    /// The stream's rows of the equity_prices table, whose closes prevail over last trades.
    given: BTreeMap<ShareId, PriceRow>,
    /// By share: the money that has been traded.
    turnover: BTreeMap<ShareId, f64>,
    live: Vec<LiveIndex<'a>>,
    doubted: DoubtedTrades,
}

/// A real-time index during the day.
struct LiveIndex<'a> {
    index: &'a Index,
    level: Decimal,
    basket: Basket,
    step: Step,
    is_frozen: bool,
    throttle: Throttle,
}

impl<'a> LiveShares<'a> {
    pub fn open(start: &LiveStart<'a, '_>, indices: &[&Index]) -> Result<Self> {
        Ok(Self { plan: start.plan, closes: LastCloses::new(start, indices)?, day: None, reached: None })
    }

    /// Makes `date` the open day. `time` is any on it.
    fn turn_to(&mut self, market: &mut Market, date: Date, time: Instant, out: &mut Outbox<'a>) -> Result<()> {
        if self.reached >= Some(date) {
            return Ok(());
        }
        self.close(market, out)?;
        self.reached = Some(date);
        self.closes.keep_going(date, out);
        let calendar = &mut market.equities.calendar;
        if !calendar.allows(date) {
            let message = format!("the trades of {date} are left out of equity indices: the calendar has it closed");
            out.warn(Diagnostic::warning(Code::EventRejected, message));
            return Ok(());
        }
        calendar.observe([date]);
        let previous = calendar.on_or_before(date - 1);
        if self.closes.lags_behind(previous, date, out) {
            self.add_day(market, PriceDay::new(previous, &[]), out)?;
        }
        let calculator = Calculator::new(self.plan.catalog, market, &self.plan.request);
        let mut live = Vec::new();
        for (index, level) in self.closes.real_time(date) {
            let throttle = Throttle::new(index, time, self.plan.every);
            match LiveIndex::open(&calculator, index, level, (previous, date), throttle) {
                Ok(opened) => live.extend(opened),
                Err(error) => out.stop(self.plan, &[index], error.about(index.code()))?,
            }
        }
        self.closes.keep_going(date, out);
        let limits = self.closes.indices().map(|index| outliers::limit(index, date, USUAL_OUTLIER_LIMIT));
        self.day = Some(Day {
            date,
            last_trades: BTreeMap::new(),
            given: BTreeMap::new(),
            turnover: BTreeMap::new(),
            live,
            doubted: DoubtedTrades::new(limits.fold(f64::INFINITY, f64::min)),
        });
        Ok(())
    }

    fn trade(&mut self, market: &Market, trade: &Trade, out: &mut Outbox<'a>) -> Result<()> {
        let Some(day) = &mut self.day else { return Ok(()) };
        let equities = &market.equities;
        let at_open = || Fixed::from_float(equities.last_close(trade.instrument, day.date, &equities.calendar)?.price);
        let last = day.last_trades.get(&trade.instrument).copied().or_else(at_open);
        let Some(last) = last.filter(|last| !day.doubted.is_near(trade.price, *last)) else {
            return day.add_trade(self.plan, market, trade, trade.time, out);
        };
        let borne_out = day.doubted.admit(trade, last);
        out.warn(doubted_trades::warning(
            equities.shares.id(trade.instrument),
            last,
            trade,
            &borne_out,
            "equity_prices",
        ));
        borne_out.iter().try_for_each(|earlier| day.add_trade(self.plan, market, earlier, trade.time, out))
    }

    /// Gives the values that were held back; `now` is `None` when the input has ended.
    fn release(&mut self, market: &Market, now: Option<Instant>, out: &mut Outbox<'a>) -> Result<()> {
        for live in self.day.iter_mut().flat_map(|day| &mut day.live) {
            live.throttle.due(now).map_or(Ok(()), |time| live.emit(self.plan, market, time, out))?;
        }
        Ok(())
    }

    /// Adds a day of closes, and gives the values up to it.
    fn add_day(&mut self, market: &mut Market, closes: PriceDay, out: &mut Outbox<'a>) -> Result<()> {
        let date = closes.date;
        market.equities.push(closes);
        self.closes.advance_to(market, date, out)
    }
}

impl<'a> LiveFamily<'a> for LiveShares<'a> {
    fn advance(&mut self, market: &mut Market, time: Instant, out: &mut Outbox<'a>) -> Result<()> {
        self.release(market, Some(time), out)?;
        let is_over = self.day.as_ref().is_some_and(|day| day.date < self.closes.date_of(time));
        if is_over { self.close(market, out) } else { Ok(()) }
    }

    fn take(&mut self, market: &mut Market, event: &Event, out: &mut Outbox<'a>) -> Result<()> {
        match event {
            Event::ShareTrade(trade) => {
                self.turn_to(market, self.closes.date_of(trade.time), trade.time, out)?;
                self.trade(market, trade, out)?;
            }
            Event::ShareClose(date, row) => {
                self.turn_to(market, *date, midday(*date), out)?;
                self.day.iter_mut().for_each(|day| _ = day.given.insert(row.instrument, *row));
            }
            _ => {}
        }
        Ok(())
    }

    fn is_waiting(&self, now: Instant) -> bool {
        self.day.as_ref().is_some_and(|day| {
            day.date < self.closes.date_of(now) || day.live.iter().any(|live| live.throttle.is_due(Some(now)))
        })
    }

    fn pause(&mut self, market: &Market, _: Option<Instant>, out: &mut Outbox<'a>) -> Result<()> {
        self.release(market, None, out)
    }

    fn close(&mut self, market: &mut Market, out: &mut Outbox<'a>) -> Result<()> {
        self.release(market, None, out)?;
        let Some(Day { date, last_trades, mut given, turnover, .. }) = self.day.take() else { return Ok(()) };
        for (share, price) in last_trades {
            let row = given.entry(share).or_insert(PriceRow::new(share, 0));
            row.set(Figure::Close, row.get(Figure::Close).or(Some(price)));
            if row.get(Figure::Turnover).is_none() {
                row.set_turnover(turnover[&share]);
            }
        }
        self.add_day(market, PriceDay::new(date, &given.into_values().collect::<Vec<_>>()), out)
    }
}

impl<'a> Day<'a> {
    /// `now` is later than the trade's own time if it has had to wait.
    fn add_trade(
        &mut self,
        plan: &Plan<'_>,
        market: &Market,
        trade: &Trade,
        now: Instant,
        out: &mut Outbox<'a>,
    ) -> Result<()> {
        let price = trade.price.float();
        self.last_trades.insert(trade.instrument, trade.price);
        *self.turnover.entry(trade.instrument).or_default() += price * to_float(trade.quantity);
        for live in &mut self.live {
            if live.basket.set_price(trade.instrument, price)
                && let Some(time) = live.throttle.event(now)
            {
                live.emit(plan, market, time, out)?;
            }
        }
        Ok(())
    }
}

impl<'a> LiveIndex<'a> {
    /// `index` as it stands before the first trade of the day `to`. `None` if it has no list.
    fn open(
        calculator: &Calculator<'_>,
        index: &'a Index,
        level: Decimal,
        (from, to): (Date, Date),
        throttle: Throttle,
    ) -> Result<Option<Self>> {
        let history = reviewer(calculator).history(index, to, to)?;
        let Some(list) = history.on(to) else { return Ok(None) };
        let (basket, step) = opened(calculator, index, list, (from, to))?;
        Ok(Some(Self { index, level, basket, step, is_frozen: list.frozen, throttle }))
    }

    fn emit(&self, plan: &Plan<'_>, market: &Market, time: Instant, out: &mut Outbox<'a>) -> Result<()> {
        if !out.is_going(self.index) {
            return Ok(());
        }
        let date = self.basket.date;
        let spec = self.index.at(date);
        let totals = self.step.totals(market, spec, &self.basket);
        let last_close = (self.step.previous, self.level);
        match totals.and_then(|totals| totals.next_point(spec, self.is_frozen, last_close, Moment::Day(date))) {
            Ok(point) => out.value(self.index, Point { time: Moment::At(time), ..point }),
            Err(fault) => out.stop(plan, &[self.index], fault.about(self.index.code()).into())?,
        }
        Ok(())
    }
}
