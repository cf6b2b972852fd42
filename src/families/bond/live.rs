//! Bond indices in a stream. During a day they move on running weighted average prices; the close is then
//! calculated as `run` calculates it, from a day of prices made of those averages.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::checks::USUAL_OUTLIER_LIMIT;
use super::formula::{LiveTotals, Totals, value_baskets};
use super::history::{basket, diagnose, entry_cost, next_point};
use super::mark::Mark;
use super::reviewer;
use super::settings::{Pricing, ValuationKey};
use super::valuer::Valuer;
use crate::basics::date::{Date, Instant, Moment};
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::number::Fixed;
use crate::basics::revision::{Correction, Revision};
use crate::families::cadence::Throttle;
use crate::families::calculator::Calculator;
use crate::families::doubted_trades::{self, DoubtedTrades};
use crate::families::last_closes::LastCloses;
use crate::families::live::{Event, LiveFamily, LiveStart, Plan, midday};
use crate::families::outbox::Outbox;
use crate::families::outliers;
use crate::families::point::Point;
use crate::language::Index;
use crate::market::bond::CashFlow;
use crate::market::{BondId, Figure, Market, PriceDay, PriceRow, PriceSource, Trade};

pub(super) struct LiveBonds<'a> {
    plan: &'a Plan<'a>,
    closes: LastCloses<'a>,
    day: Option<Day<'a>>,
    /// The latest date begun, whether or not the market was open on it.
    reached: Option<Date>,
}

struct Day<'a> {
    date: Date,
    previous: Date,
    /// By bond.
    trading: Vec<DayTrading>,
    /// The stream's rows of the prices table, whose figures prevail at the close.
    given: BTreeMap<BondId, PriceRow>,
    live: Vec<LiveIndex<'a>>,
    doubted: DoubtedTrades,
}

#[derive(Clone, Default)]
struct DayTrading {
    /// The sums of price times quantity, and of quantity.
    turnover: Decimal,
    quantity: Decimal,
    average: Option<Fixed>,
    last: Option<Fixed>,

    /// For a constituent of real-time indices: each different way in which they value it.
    held: Vec<Held>,
}

#[derive(Clone)]
struct Held {
    /// The valuation, and when the bond was bought.
    key: (ValuationKey, Date),
    source: PriceSource,
    mark: Mark,
    /// What a buyer receives, if all of it is set.
    flows: Option<Vec<CashFlow>>,
    /// The places in [`Day::live`] of the indices that hold it so.
    holders: Vec<usize>,
}

/// A real-time index during the day.
struct LiveIndex<'a> {
    index: &'a Index,
    level: Decimal,
    before: Totals,
    now: LiveTotals,
    is_frozen: bool,
    revision: Revision,
    throttle: Throttle,
}

impl<'a> LiveBonds<'a> {
    /// Starts from each index's last close before `date`.
    pub fn open(start: &LiveStart<'a, '_>, indices: &[&Index]) -> Result<Self> {
        Ok(Self { plan: start.plan, closes: LastCloses::new(start, indices)?, day: None, reached: None })
    }

    /// Makes `date` the open day. `time` is any on it.
    fn turn_to(&mut self, market: &mut Market, date: Date, time: Instant, out: &mut Outbox<'a>) -> Result<()> {
        if self.reached >= Some(date) {
            return Ok(());
        }
        self.close_day(market, None, out)?;
        self.reached = Some(date);
        self.closes.keep_going(date, out);
        if !market.calendar.allows(date) {
            out.warn(Diagnostic::warning(
                Code::EventRejected,
                format!("the trades of {date} are left out of bond indices: the calendar has it closed"),
            ));
            return Ok(());
        }
        market.calendar.observe([date]);
        let previous = market.calendar.on_or_before(date - 1);
        if self.closes.lags_behind(previous, date, out) {
            self.add_day(market, PriceDay::new(previous, &[]), out)?;
        }
        let limits = self.closes.indices().map(|index| outliers::limit(index, date, USUAL_OUTLIER_LIMIT));
        let limit = limits.filter(|_| market.revision.has(Correction::DoubtedTrades)).fold(f64::INFINITY, f64::min);
        let mut day = Day {
            date,
            previous,
            trading: vec![DayTrading::default(); market.bonds.len()],
            given: BTreeMap::new(),
            live: Vec::new(),
            doubted: DoubtedTrades::new(limit),
        };
        let calculator = Calculator::new(self.plan.catalog, market, &self.plan.request);
        for (index, level) in self.closes.real_time(date) {
            let pricing = Pricing::of(index.at(date));
            if pricing.script.is_some() || pricing.source().figure() == Figure::Bid {
                out.warn_of(
                    index,
                    [Diagnostic::warning(
                        Code::NotApplicable,
                        "it is not priced from trades, so it has values only at the close",
                    )],
                );
            } else {
                let throttle = Throttle::new(index, time, self.plan.every);
                if let Err(error) = day.follow(&calculator, index, level, throttle) {
                    out.stop(self.plan, &[index], error.about(index.code()))?;
                    day.trading
                        .iter_mut()
                        .flat_map(|bond| &mut bond.held)
                        .for_each(|held| held.holders.retain(|at| *at < day.live.len()));
                }
            }
        }
        self.closes.keep_going(date, out);
        self.day = Some(day);
        Ok(())
    }

    fn trade(&mut self, market: &Market, trade: &Trade, out: &mut Outbox<'a>) -> Result<()> {
        let Some(day) = &mut self.day else { return Ok(()) };
        let at_close = || {
            market
                .prices
                .back_from(trade.instrument, day.previous)
                .find_map(|quote| quote.get(Figure::Price).or(quote.get(Figure::Close)))
        };
        let last = day.trading[trade.instrument as usize].last.or_else(at_close);
        let Some(last) = last.filter(|last| !day.doubted.is_near(trade.price, *last)) else {
            return self.add_trade(trade, trade.time, out);
        };
        let borne_out = day.doubted.admit(trade, last);
        out.warn(doubted_trades::warning(&market.bonds[trade.instrument].id, last, trade, &borne_out, "prices"));
        borne_out.iter().try_for_each(|earlier| self.add_trade(earlier, trade.time, out))
    }

    /// `now` is later than the trade's own time if it has had to wait.
    fn add_trade(&mut self, trade: &Trade, now: Instant, out: &mut Outbox<'a>) -> Result<()> {
        let Some(day) = &mut self.day else { return Ok(()) };
        let trading = &mut day.trading[trade.instrument as usize];
        let sums = || {
            let turnover = trading
                .turnover
                .checked_add(Decimal::new(trade.price.0, Fixed::PLACES).checked_mul(trade.quantity)?)?;
            let quantity = trading.quantity.checked_add(trade.quantity)?;
            Some((turnover, quantity, Fixed::from_decimal(turnover.checked_div(quantity)?)?))
        };
        let Some((turnover, quantity, average)) = sums() else {
            out.warn(Diagnostic::warning(
                Code::EventRejected,
                format!("the trade at {} is too large to calculate with, and is not used", trade.time),
            ));
            return Ok(());
        };
        trading.turnover = turnover;
        trading.quantity = quantity;
        trading.average = Some(average);
        trading.last = Some(trade.price);
        let mut moved = Vec::new();
        for Held { source, mark, flows, holders, .. } in &mut trading.held {
            let price = if *source == PriceSource::Close { trade.price } else { average };
            let Some(new) = mark.at_price(price, day.date, flows.as_deref()) else { continue };
            let old = std::mem::replace(mark, new);
            holders.iter().for_each(|at| day.live[*at].now.replace(trade.instrument, &old, &new));
            moved.extend_from_slice(holders);
        }
        moved.sort_unstable();
        for at in moved {
            if let Some(time) = day.live[at].throttle.event(now) {
                day.live[at].emit(self.plan, (day.previous, day.date), time, out)?;
            }
        }
        Ok(())
    }

    /// Gives the values that were held back; `now` is `None` when the input has ended.
    fn release(&mut self, now: Option<Instant>, out: &mut Outbox<'a>) -> Result<()> {
        let Some(day) = &mut self.day else { return Ok(()) };
        day.live.iter_mut().try_for_each(|live| {
            live.throttle.due(now).map_or(Ok(()), |time| live.emit(self.plan, (day.previous, day.date), time, out))
        })
    }

    /// Closes the open day, if `now` is past it or not given.
    fn close_day(&mut self, market: &mut Market, now: Option<Instant>, out: &mut Outbox<'a>) -> Result<()> {
        if self.day.as_ref().is_none_or(|day| now.is_some_and(|now| self.closes.date_of(now) <= day.date)) {
            return Ok(());
        }
        self.release(None, out)?;
        let Some(Day { date, trading, mut given, .. }) = self.day.take() else { return Ok(()) };
        for (bond, trading) in (0..).zip(&trading).filter(|(_, trading)| trading.average.is_some()) {
            let row = given.entry(bond).or_insert(PriceRow::new(bond, 0));
            row.set(Figure::Price, row.get(Figure::Price).or(trading.average));
            row.set(Figure::Close, row.get(Figure::Close).or(trading.last));
            row.traded = true;
        }
        self.add_day(market, PriceDay::new(date, &given.into_values().collect::<Vec<_>>()), out)
    }

    /// Adds a day of prices, and gives the closes up to it.
    fn add_day(&mut self, market: &mut Market, prices: PriceDay, out: &mut Outbox<'a>) -> Result<()> {
        let date = prices.date;
        market.prices.push(prices);
        self.closes.advance_to(market, date, out)
    }
}

impl<'a> LiveFamily<'a> for LiveBonds<'a> {
    fn advance(&mut self, market: &mut Market, time: Instant, out: &mut Outbox<'a>) -> Result<()> {
        self.release(Some(time), out)?;
        self.close_day(market, Some(time), out)
    }

    fn take(&mut self, market: &mut Market, event: &Event, out: &mut Outbox<'a>) -> Result<()> {
        match event {
            Event::Trade(trade) => {
                self.turn_to(market, self.closes.date_of(trade.time), trade.time, out)?;
                self.trade(market, trade, out)?;
            }
            Event::Price(date, row) => {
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

    fn pause(&mut self, _: &Market, _: Option<Instant>, out: &mut Outbox<'a>) -> Result<()> {
        self.release(None, out)
    }

    fn close(&mut self, market: &mut Market, out: &mut Outbox<'a>) -> Result<()> {
        self.close_day(market, None, out)
    }
}

impl<'a> Day<'a> {
    /// Values `index` as it stands before the day's first trade.
    fn follow(
        &mut self,
        calculator: &Calculator<'_>,
        index: &'a Index,
        level: Decimal,
        throttle: Throttle,
    ) -> Result<()> {
        let market = calculator.market;
        let spec = index.at(self.date);
        let history = reviewer(calculator).history(index, self.date, self.date)?;
        let Some(list) = history.on(self.date) else { return Ok(()) };
        let key = |bond| (ValuationKey::of(spec), list.bought_on(bond));
        for &bond in &list.constituents {
            let held = &mut self.trading[bond as usize].held;
            if let Some(alike) = held.iter_mut().find(|held| held.key == key(bond)) {
                alike.holders.push(self.live.len());
                continue;
            }
            let mut valuer = Valuer::new(market, bond, spec, self.previous)?.bought_on(list.bought_on(bond));
            let mut flows = Vec::new();
            let Some(mark) = valuer.mark(self.date, None, &mut flows)? else { continue };
            let is_set = market.bonds[bond].schedule(self.date).cash_flows(mark.purchase, &mut flows);
            held.push(Held {
                key: key(bond),
                source: Pricing::of(spec).source(),
                mark,
                flows: is_set.then_some(flows),
                holders: vec![self.live.len()],
            });
        }
        let before = value_baskets(market, spec, &[basket(spec, list)], &[self.previous]).pop().transpose()?;
        let mark = |bond: BondId| {
            self.trading[bond as usize].held.iter().find(|held| held.key == key(bond)).map(|held| held.mark)
        };
        let now = LiveTotals::new(market, spec, basket(spec, list), self.date, mark)?;
        let before = before.and_then(|totals| totals.first().copied()).unwrap_or_default();
        let before = before.bought_for(entry_cost(calculator.request, index, list, (self.previous, self.date)));
        let live = LiveIndex { index, level, before, now, is_frozen: list.frozen, revision: market.revision, throttle };
        // What is unknown now stays so all day, and is better told before the first value.
        let formula = (&spec.formula, list.frozen, level);
        if next_point(
            formula,
            (self.previous, &live.before),
            (Moment::Day(self.date), &live.now.totals()),
            market.revision,
        )?
        .is_none()
        {
            return Err(diagnose(market, index, list, self.date).into());
        }
        self.live.push(live);
        Ok(())
    }
}

impl<'a> LiveIndex<'a> {
    fn emit(&self, plan: &Plan<'_>, (previous, date): (Date, Date), time: Instant, out: &mut Outbox<'a>) -> Result<()> {
        let formula = (&self.index.at(date).formula, self.is_frozen, self.level);
        match next_point(formula, (previous, &self.before), (Moment::Day(date), &self.now.totals()), self.revision) {
            _ if !out.is_going(self.index) => {}
            Ok(point) => {
                point.into_iter().for_each(|point| out.value(self.index, Point { time: Moment::At(time), ..point }))
            }
            Err(fault) => out.stop(plan, &[self.index], fault.about(self.index.code()).into())?,
        }
        Ok(())
    }
}
