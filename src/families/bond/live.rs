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
use crate::basics::date::{Date, Instant, Moment, rfc3339};
use crate::basics::diagnostic::{Code, Diagnostic, Error, Result};
use crate::basics::number::Fixed;
use crate::basics::revision::{Correction, Revision};
use crate::families::cadence::Throttle;
use crate::families::calculator::{Calculator, Request};
use crate::families::doubted_trades::DoubtedTrades;
use crate::families::live::{Event, LiveFamily, LiveStart, Plan, midday, refuse_own_calendar};
use crate::families::outbox::Outbox;
use crate::families::outliers;
use crate::families::point::Point;
use crate::families::run::Run;
use crate::language::Index;
use crate::language::spec::Frequency;
use crate::market::bond::CashFlow;
use crate::market::{BondId, Figure, Market, PriceDay, PriceRow, PriceSource, Trade};

/// Without a calendar, a longer gap before a day is more likely missing data than a holiday.
const LONGEST_HOLIDAY_DAYS: i32 = 12;

pub(super) struct LiveBonds<'a> {
    plan: &'a Plan<'a>,
    /// Each index with its last close, unrounded.
    closes: Vec<(&'a Index, Date, Decimal)>,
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
        let date = start.date;
        indices.iter().try_for_each(|index| refuse_own_calendar(index))?;
        let close = |(index, run): &(&'a Index, Run)| {
            let last = run.points.iter().rfind(|point| point.time.date() < date).ok_or_else(|| {
                Diagnostic::error(
                    Code::NoStartingLevel,
                    format!("{}: the data folder gives no close before {date}, the stream's first day", index.code()),
                )
                .fix("add earlier prices, and a level to start from")
            })?;
            Ok::<_, Error>((*index, last.time.date(), last.value))
        };
        let runs = start.runs.iter().filter(|(index, _)| indices.iter().any(|own| own.code() == index.code()));
        Ok(Self { plan: start.plan, closes: runs.map(close).collect::<Result<_>>()?, day: None, reached: None })
    }

    fn date_of(&self, time: Instant) -> Date {
        self.closes.first().map_or(Date::of(time), |(index, ..)| index.date_of(time))
    }

    /// Makes `date` the open day. `time` is any on it.
    fn turn_to(&mut self, market: &mut Market, date: Date, time: Instant, out: &mut Outbox<'a>) -> Result<()> {
        if self.reached >= Some(date) {
            return Ok(());
        }
        self.close_day(market, None, out)?;
        self.reached = Some(date);
        self.closes.retain(|(index, ..)| date <= index.last_day());
        if !market.calendar.allows(date) {
            out.warn(Diagnostic::warning(
                Code::EventRejected,
                format!("the trades of {date} are left out of bond indices: the calendar has it closed"),
            ));
            return Ok(());
        }
        market.calendar.observe([date]);
        let previous = market.calendar.on_or_before(date - 1);
        match self.closes.iter().map(|(_, closed, _)| *closed).min() {
            Some(closed) if closed < previous => self.add_day(market, PriceDay::new(previous, &[]), out)?,
            Some(closed) if date - closed > LONGEST_HOLIDAY_DAYS => {
                let message = format!("the previous close is that of {closed}, long before {date}");
                out.warn(
                    Diagnostic::warning(Code::SuspectData, message)
                        .fix("add the prices of the days between to the data folder"),
                );
            }
            _ => {}
        }
        let limits = self.closes.iter().map(|(index, ..)| outliers::limit(index, date, USUAL_OUTLIER_LIMIT));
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
        for &(index, _, level) in
            self.closes.iter().filter(|(index, ..)| index.at(date).frequency == Frequency::RealTime)
        {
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
        self.closes.retain(|(index, ..)| out.is_going(index));
        self.day = Some(day);
        Ok(())
    }

    fn trade(&mut self, market: &Market, trade: &Trade, out: &mut Outbox<'a>) -> Result<()> {
        let Some(day) = &mut self.day else { return Ok(()) };
        let at_close = || {
            market
                .prices
                .back_from(trade.bond, day.previous)
                .find_map(|quote| quote.get(Figure::Price).or(quote.get(Figure::Close)))
        };
        let last = day.trading[trade.bond as usize].last.or_else(at_close);
        let Some(last) = last.filter(|last| !day.doubted.is_near(trade.price, *last)) else {
            return self.add_trade(trade, trade.time, out);
        };
        let borne_out = day.doubted.admit(trade, last);
        let id = &market.bonds[trade.bond].id;
        let jump = format!("the price of {id} jumps from {last} to {} at {}", trade.price, rfc3339(trade.time));
        let outcome = if borne_out.is_empty() {
            "the trade is left out until another bears it out"
        } else {
            "others bear that out, so it is used"
        };
        out.warn(
            Diagnostic::warning(Code::SuspectData, format!("{jump}; {outcome}"))
                .fix("to set the day's price, send it as a row of `prices` before the close"),
        );
        borne_out.iter().try_for_each(|earlier| self.add_trade(earlier, trade.time, out))
    }

    /// `now` is later than the trade's own time if it has had to wait.
    fn add_trade(&mut self, trade: &Trade, now: Instant, out: &mut Outbox<'a>) -> Result<()> {
        let Some(day) = &mut self.day else { return Ok(()) };
        let trading = &mut day.trading[trade.bond as usize];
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
            holders.iter().for_each(|at| day.live[*at].now.replace(trade.bond, &old, &new));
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
        if self.day.as_ref().is_none_or(|day| now.is_some_and(|now| self.date_of(now) <= day.date)) {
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
        self.closes.retain(|(index, ..)| out.is_going(index));
        let date = prices.date;
        market.prices.push(prices);
        let levels =
            self.closes.iter().map(|(index, closed, level)| (index.code().to_owned(), vec![(*closed, *level)]));
        let request = Request {
            levels: levels.collect(),
            first_days: self.plan.request.first_days_of(self.plan.indices.iter().copied()),
            ..self.plan.request.with_same_rules()
        };
        let mut failures = Vec::new();
        let indices: Vec<&Index> = self.closes.iter().map(|(index, ..)| *index).collect();
        for ((index, closed, level), run) in
            self.closes.iter_mut().zip(Calculator::new(self.plan.catalog, market, &request).run(&indices))
        {
            let Ok(run) = run.map_err(|error| failures.push((*index, error.about(index.code())))) else { continue };
            for point in run.points.into_iter().filter(|point| point.time.date() > *closed) {
                *level = point.value;
                out.value(index, point);
            }
            *closed = date;
            out.warn_of(index, run.warnings);
        }
        failures.into_iter().try_for_each(|(index, error)| out.stop(self.plan, &[index], error))?;
        self.closes.retain(|(index, ..)| out.is_going(index));
        Ok(())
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
                self.turn_to(market, self.date_of(trade.time), trade.time, out)?;
                self.trade(market, trade, out)?;
            }
            Event::Price(date, row) => {
                self.turn_to(market, *date, midday(*date), out)?;
                self.day.iter_mut().for_each(|day| _ = day.given.insert(row.bond, *row));
            }
            _ => {}
        }
        Ok(())
    }

    fn is_waiting(&self, now: Instant) -> bool {
        self.day.as_ref().is_some_and(|day| {
            day.date < self.date_of(now) || day.live.iter().any(|live| live.throttle.is_due(Some(now)))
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
