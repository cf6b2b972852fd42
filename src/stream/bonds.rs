//! Bond indices in a stream. During a day they move on running weighted average prices; the close is then
//! calculated as `run` calculates it, from a day of prices made of those averages.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::Plan;
use super::cadence::Thinner;
use super::outbox::Outbox;
use crate::bond::{CashFlow, Mark, Valuer};
use crate::date::{Date, Instant, Moment, rfc3339};
use crate::definition::Index;
use crate::definition::spec::{Frequency, PriceSource};
use crate::engine::bonds::{basket, next_point};
use crate::engine::{Engine, Request, Run};
use crate::formula::chain_linked::{LiveTotals, Totals, sweep};
use crate::market::{BondId, Figure, Market, PriceDay, PriceRow, Trade};
use crate::number::Fixed;
use crate::problem::{Error, Problem, Result};

/// Without a calendar, a longer gap before a day is more likely missing data than a holiday.
const LONGEST_HOLIDAY_DAYS: i32 = 12;

pub(super) struct Desk<'a> {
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
    dealt: Vec<Dealt>,
    /// The stream's rows of the prices table, whose figures prevail at the close.
    given: BTreeMap<BondId, PriceRow>,
    live: Vec<Live<'a>>,
}

#[derive(Clone, Default)]
struct Dealt {
    /// The sums of price times quantity, and of quantity.
    turnover: Decimal,
    quantity: Decimal,
    average: Option<Fixed>,
    /// Whether a jump has been told today.
    has_jumped: bool,
    /// For a member of a real-time index: its mark, and what a buyer receives if all of it is set.
    held: Option<Box<(Mark, Option<Vec<CashFlow>>)>>,
}

/// A real-time index during the day.
struct Live<'a> {
    index: &'a Index,
    level: Decimal,
    before: Totals,
    now: LiveTotals,
    is_frozen: bool,
    thinner: Thinner,
}

impl<'a> Desk<'a> {
    /// Starts from each index's last close before `date`.
    pub fn open(runs: &[(&'a Index, Run)], date: Date) -> Result<Self> {
        let close = |(index, run): &(&'a Index, Run)| {
            let last = run.points.iter().rfind(|point| point.time.date() < date).ok_or_else(|| {
                Problem::error(format!(
                    "{}: the data folder gives no close before {date}, the stream's first day",
                    index.code()
                ))
                .fix("add earlier prices, and a level to start from")
            })?;
            Ok::<_, Error>((*index, last.time.date(), last.value))
        };
        Ok(Self { closes: runs.iter().map(close).collect::<Result<_>>()?, day: None, reached: None })
    }

    pub fn date_of(&self, time: Instant) -> Date {
        self.closes.first().map_or(Date::of(time), |(index, ..)| index.date_of(time))
    }

    /// Makes `date` the open day. `time` is any on it.
    pub fn turn_to(
        &mut self,
        plan: &Plan<'_>,
        market: &mut Market,
        date: Date,
        time: Instant,
        out: &mut Outbox<'a>,
    ) -> Result<()> {
        if self.closes.is_empty() || self.reached >= Some(date) {
            return Ok(());
        }
        self.close(plan, market, None, out)?;
        self.reached = Some(date);
        if !market.calendar.allows(date) {
            out.warn(Problem::warning(format!(
                "the trades of {date} are left out of bond indices: the calendar has it closed"
            )));
            return Ok(());
        }
        market.calendar.observe([date]);
        let previous = market.calendar.on_or_before(date - 1);
        match self.closes.iter().map(|(_, closed, _)| *closed).min() {
            Some(closed) if closed < previous => {
                self.settle(plan, market, PriceDay::new(previous, &mut Vec::new(), |_, _| ()), out)?
            }
            Some(closed) if date - closed > LONGEST_HOLIDAY_DAYS => {
                let message = format!("the previous close is that of {closed}, long before {date}");
                out.warn(Problem::warning(message).fix("add the prices of the days between to the data folder"));
            }
            _ => {}
        }
        let mut day = Day {
            date,
            previous,
            dealt: vec![Dealt::default(); market.bonds.len()],
            given: BTreeMap::new(),
            live: Vec::new(),
        };
        let engine = Engine::new(plan.catalog, market, &plan.request);
        for &(index, _, level) in
            self.closes.iter().filter(|(index, ..)| index.at(date).frequency == Frequency::RealTime)
        {
            let pricing = &index.at(date).pricing;
            if pricing.script.is_some() || pricing.source == Some(PriceSource::Mid) {
                out.warn_of(
                    index,
                    [Problem::warning("it is not priced from trades, so it has values only at the close")],
                );
            } else {
                let thinner = Thinner::new(index, time, plan.every);
                day.follow(&engine, index, level, thinner).map_err(|error| error.about(index.code()))?;
            }
        }
        self.day = Some(day);
        Ok(())
    }

    pub fn trade(&mut self, market: &Market, trade: &Trade, out: &mut Outbox<'a>) -> Result<(), Problem> {
        let Some(day) = &mut self.day else { return Ok(()) };
        let dealt = &mut day.dealt[trade.bond as usize];
        let last = || market.prices.back_from(trade.bond, day.previous).find_map(|quote| quote.get(Figure::Price));
        if let Some(before) = dealt
            .average
            .or_else(last)
            .filter(|before| !dealt.has_jumped && market.limits.is_jump(*before, trade.price))
        {
            let (id, time) = (&market.bonds[trade.bond].id, rfc3339(trade.time));
            let message =
                format!("the price of {id} jumps from {before} to {} at {time}; the trade is used", trade.price);
            out.warn(
                Problem::warning(message)
                    .fix("if it is wrong, send the day's right price as a row of `prices` before the close"),
            );
            dealt.has_jumped = true;
        }
        let sums = || {
            let turnover =
                dealt.turnover.checked_add(Decimal::new(trade.price.0, Fixed::PLACES).checked_mul(trade.quantity)?)?;
            let quantity = dealt.quantity.checked_add(trade.quantity)?;
            Some((turnover, quantity, Fixed::from_decimal(turnover.checked_div(quantity)?)?))
        };
        let Some((turnover, quantity, average)) = sums() else {
            out.warn(Problem::warning(format!(
                "the trade at {} is too large to calculate with, and is not used",
                trade.time
            )));
            return Ok(());
        };
        (dealt.turnover, dealt.quantity, dealt.average) = (turnover, quantity, Some(average));
        let Some((mark, flows)) = dealt.held.as_deref_mut() else { return Ok(()) };
        let Some(new) = mark.at_price(average, day.date, flows.as_deref()) else { return Ok(()) };
        let old = std::mem::replace(mark, new);
        for live in day.live.iter_mut().filter(|live| live.now.holds(trade.bond)) {
            live.now.replace(trade.bond, &old, &new);
            if let Some(time) = live.thinner.event(trade.time) {
                live.give(day.previous, day.date, time, out)?;
            }
        }
        Ok(())
    }

    pub fn price(&mut self, row: PriceRow) {
        self.day.iter_mut().for_each(|day| _ = day.given.insert(row.bond, row));
    }

    pub fn is_waiting(&self, now: Instant) -> bool {
        self.day.as_ref().is_some_and(|day| {
            day.date < self.date_of(now) || day.live.iter().any(|live| live.thinner.is_due(Some(now)))
        })
    }

    /// Gives the values that were held back; `now` is `None` when the input has ended.
    pub fn release(&mut self, now: Option<Instant>, out: &mut Outbox<'a>) -> Result<(), Problem> {
        let Some(day) = &mut self.day else { return Ok(()) };
        day.live.iter_mut().try_for_each(|live| {
            live.thinner.due(now).map_or(Ok(()), |time| live.give(day.previous, day.date, time, out))
        })
    }

    /// Closes the open day, if `now` is past it or not given.
    pub fn close(
        &mut self,
        plan: &Plan<'_>,
        market: &mut Market,
        now: Option<Instant>,
        out: &mut Outbox<'a>,
    ) -> Result<()> {
        if self.day.as_ref().is_none_or(|day| now.is_some_and(|now| self.date_of(now) <= day.date)) {
            return Ok(());
        }
        self.release(None, out)?;
        let Some(Day { date, dealt, mut given, .. }) = self.day.take() else { return Ok(()) };
        for (bond, average) in
            (0..).zip(&dealt).filter(|(_, dealt)| dealt.average.is_some()).map(|(bond, dealt)| (bond, dealt.average))
        {
            let row = given.entry(bond).or_insert(PriceRow::new(bond, 0));
            row.set(Figure::Price, row.get(Figure::Price).or(average));
            row.traded = true;
        }
        self.settle(plan, market, PriceDay::new(date, &mut given.into_values().collect(), |_, _| ()), out)
    }

    /// Adds a day of prices, and gives the closes up to it.
    fn settle(&mut self, plan: &Plan<'_>, market: &mut Market, prices: PriceDay, out: &mut Outbox<'a>) -> Result<()> {
        let date = prices.date;
        market.prices.push(prices);
        let levels =
            self.closes.iter().map(|(index, closed, level)| (index.code().to_owned(), vec![(*closed, *level)]));
        let request = Request { waived: plan.request.waived.clone(), levels: levels.collect(), ..Request::default() };
        let indices: Vec<&Index> = self.closes.iter().map(|(index, ..)| *index).collect();
        for ((index, closed, level), run) in
            self.closes.iter_mut().zip(Engine::new(plan.catalog, market, &request).run(&indices))
        {
            let run = run.map_err(|error| error.about(index.code()))?;
            for point in run.points.into_iter().filter(|point| point.time.date() > *closed) {
                *level = point.value;
                out.value(index, point);
            }
            *closed = date;
            out.warn_of(index, run.warnings);
        }
        Ok(())
    }
}

impl<'a> Day<'a> {
    /// Values `index` as it stands before the day's first trade.
    fn follow(&mut self, engine: &Engine<'_>, index: &'a Index, level: Decimal, thinner: Thinner) -> Result<()> {
        let (market, spec) = (engine.market, index.at(self.date));
        let history = engine.reviewer.history(index, self.date, self.date)?;
        let Some(list) = history.on(self.date) else { return Ok(()) };
        for &bond in &list.bonds {
            let mut flows = Vec::new();
            let mark = Valuer::new(market, bond, &spec.pricing, self.previous)?.mark(self.date, None, &mut flows)?;
            let flows = market.bonds[bond].schedule(self.date).cash_flows(self.date, &mut flows).then_some(flows);
            self.dealt[bond as usize].held = mark.map(|mark| Box::new((mark, flows)));
        }
        let before = sweep(market, &spec.pricing, &[basket(spec, list)], &[self.previous]).pop().transpose()?;
        let mark = |bond: BondId| self.dealt[bond as usize].held.as_ref().map(|held| held.0);
        let now = LiveTotals::new(market, basket(spec, list), self.date, mark)?;
        let before = before.and_then(|totals| totals.first().copied()).unwrap_or_default();
        let live = Live { index, level, before, now, is_frozen: list.frozen, thinner };
        // What is unknown now stays so all day, and is better told before the first value.
        let formula = (&spec.formula, list.frozen, level);
        if next_point(formula, (self.previous, &live.before), (Moment::Day(self.date), &live.now.totals()))?.is_none() {
            return Err(crate::engine::bonds::diagnose(market, index, list, self.date).into());
        }
        self.live.push(live);
        Ok(())
    }
}

impl<'a> Live<'a> {
    fn give(&self, previous: Date, date: Date, time: Instant, out: &mut Outbox<'a>) -> Result<(), Problem> {
        let formula = (&self.index.at(date).formula, self.is_frozen, self.level);
        let point = next_point(formula, (previous, &self.before), (Moment::Day(date), &self.now.totals()));
        if let Some(point) = point.map_err(|problem| problem.about(self.index.code()))? {
            out.value(self.index, crate::engine::Point { time: Moment::At(time), ..point });
        }
        Ok(())
    }
}
