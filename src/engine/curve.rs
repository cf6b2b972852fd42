//! Runs a yield curve from day to day: published days are evaluated, and days with events calculated.

use std::collections::{BTreeMap, BTreeSet};

use rust_decimal::Decimal;

use super::{Engine, Point, Run, Series, Status};
use crate::date::{Date, Instant, Moment, rfc3339};
use crate::definition::Index;
use crate::definition::spec::Curve;
use crate::formula::yield_curve::{Member, Session, Shape, State, spot_percent};
use crate::market::{Market, Order, Parameters, Trade, as_of};
use crate::number::Fixed;
use crate::problem::{Problem, Result};
use crate::review::{Base, Origin, Reviewer};

/// Beyond this many in a day, unused trades and orders are only counted.
const MOST_REMARKS: usize = 10;

#[derive(Clone, Copy)]
pub(crate) enum Event<'a> {
    Trade(&'a Trade),
    Order(&'a Order),
}

impl Event<'_> {
    pub fn time(self) -> Instant {
        match self {
            Self::Trade(trade) => trade.time,
            Self::Order(order) => order.time,
        }
    }
}

/// The curve at one close.
pub(crate) struct Close<'a> {
    pub state: State,
    /// `None` on a day that is only evaluated.
    pub session: Option<Session<'a>>,
}

fn status_of(session: Option<&Session<'_>>) -> Status {
    session.map_or(Status::Published, |session| if session.has_news() { Status::Ok } else { Status::Carried })
}

/// One curve's way through the days.
pub(crate) struct Tracker<'a> {
    index: &'a Index,
    state: Option<State>,
    base: Option<Base>,
    remarks: usize,
    pub warnings: Vec<Problem>,
}

pub(crate) fn curve_of(index: &Index, date: Date) -> Result<&Curve, Problem> {
    index.at(date).curve.as_ref().ok_or_else(|| Problem::error("this index is not a yield curve"))
}

/// A point of a curve, but for its term and value. There is no `session` on a day that is only evaluated.
pub(crate) fn like_of(time: Moment, session: Option<&Session<'_>>) -> Point {
    let constituents = session.map(|session| session.members().len() as u32);
    Point { constituents, ..Point::new(time, Series::Main, 0.into(), status_of(session)) }
}

/// The terms at which a curve gives its spot yields, each with the heights of the bells there.
pub(crate) struct Terms(Vec<(Fixed, [f64; 9])>);

/// Many times as fast as a general conversion, which counts with a value for each term and event.
fn to_twelve_places(percent: f64) -> Decimal {
    Decimal::new((percent * 1e12).round() as i64, 12)
}

impl Terms {
    /// Those `asked` for, or else the definition's.
    pub fn new(index: &Index, date: Date, asked: &[Fixed]) -> Result<Self, Problem> {
        let curve = curve_of(index, date)?;
        let (shape, own) = (Shape::new(&curve.bumps), curve.terms.iter().filter(|_| asked.is_empty()));
        let terms = own.filter_map(|term| Fixed::from_decimal(term.0)).chain(asked.iter().copied());
        Ok(Self(terms.map(|term| (term, shape.bells(term.float()))).collect()))
    }

    pub fn each(&self, parameters: &Parameters, like: Point, mut visit: impl FnMut(Point)) -> Result<(), Problem> {
        for (term, bells) in &self.0 {
            let percent = spot_percent(parameters, term.float(), bells);
            let value = Some(percent).filter(|percent| percent.abs() < 1e6).map(to_twelve_places).ok_or_else(|| {
                Problem::error(format!("the parameters of {} give no sensible yield at {term} years", like.time))
            })?;
            visit(Point { series: Series::Term(*term), value, ..like });
        }
        Ok(())
    }
}

impl<'a> Tracker<'a> {
    pub fn new(index: &'a Index) -> Self {
        Self { index, state: None, base: None, remarks: 0, warnings: Vec::new() }
    }

    /// The members of the base in force on `date`.
    pub fn members(&mut self, reviewer: &Reviewer<'_>, date: Date) -> Result<Vec<Member>> {
        let (market, curve) = (reviewer.market, curve_of(self.index, date)?);
        let origin = Origin::on(self.index, market, date);
        let base = match self.base.take() {
            Some(base) if base.origin == origin => base,
            before => {
                let base = reviewer.base(self.index, origin)?;
                self.warnings.extend(base.caveat().filter(|_| before.is_none_or(|before| before.caveat().is_none())));
                base
            }
        };
        let (shape, settlement) =
            (Shape::new(&curve.bumps), market.calendar.days_after(date, curve.trades.settlement_days));
        let mut members = Vec::new();
        for terms in &self.base.insert(base).members {
            let bond = &market.bonds[terms.bond];
            match Member::new(bond, *terms, &shape, date, settlement) {
                Some(member) => members.push(member),
                None if bond.schedule(date).is_redeemed_by(settlement) => {}
                None => self.warnings.push(Problem::warning(format!(
                    "{} is left out of the base: not all its payments are set",
                    bond.id
                ))),
            }
        }
        Ok(members)
    }

    /// The state at the end of `date`: ours, unless published parameters or corrections are as recent.
    fn state_by(&self, market: &Market, date: Date) -> Option<State> {
        let published =
            as_of(&market.curve, date).filter(|(dated, _)| self.state.as_ref().is_none_or(|own| own.date <= *dated));
        let mut state = match published {
            Some(&(date, parameters)) => State {
                date,
                parameters,
                corrections: self.state.iter().flat_map(|own| own.corrections.clone()).collect(),
            },
            None => self.state.clone()?,
        };
        let is_news = |dated: Date| {
            self.state.as_ref().is_none_or(|own| dated > own.date || dated == own.date && published.is_some())
        };
        if let Some((_, rows)) = as_of(&market.curve_bonds, date).filter(|(dated, _)| is_news(*dated)) {
            state.corrections = rows.iter().map(|row| (row.bond, row.correction)).collect();
        }
        Some(state)
    }

    /// Starts `date` from the state before it.
    pub fn open(&mut self, reviewer: &Reviewer<'_>, date: Date) -> Result<Session<'a>> {
        let (market, members) = (reviewer.market, self.members(reviewer, date)?);
        let mut before = self.state_by(market, date - 1);
        // Corrections that come without parameters are those that a new base starts with.
        let starting = as_of(&market.curve_bonds, date)
            .filter(|(dated, _)| *dated == date && as_of(&market.curve, date).is_none_or(|(d, _)| *d < date));
        if let Some((before, (_, rows))) = before.as_mut().zip(starting) {
            before.corrections = rows.iter().map(|row| (row.bond, row.correction)).collect();
        }
        let nights = before.as_ref().map_or(0, |before| market.calendar.days(before.date + 1, date).count().max(1));
        self.remarks = 0;
        Ok(Session::open(curve_of(self.index, date)?, date, members, before.as_ref(), nights))
    }

    /// Returns whether the event is in a bond of the base.
    pub fn take(&mut self, market: &Market, session: &mut Session<'_>, event: Event<'_>) -> bool {
        let is_ours = match event {
            Event::Trade(trade) => session.trade(trade),
            Event::Order(order) => session.order(order),
        };
        if !session.remarks.is_empty() {
            self.hear(market, session, &format!("at {}", rfc3339(event.time())));
        }
        is_ours
    }

    fn hear(&mut self, market: &Market, session: &mut Session<'_>, when: &str) {
        for (bond, remark) in session.remarks.drain(..) {
            self.remarks += 1;
            self.warnings.extend(
                (self.remarks <= MOST_REMARKS)
                    .then(|| Problem::warning(format!("{} {when}: {remark}", market.bonds[bond].id))),
            );
        }
    }

    pub fn close(&mut self, market: &Market, session: &mut Session<'_>, date: Date) -> Option<State> {
        session.remarks.clear();
        session.refit();
        self.hear(market, session, &format!("on {date}"));
        if self.remarks > MOST_REMARKS {
            self.warnings.push(Problem::warning(format!(
                "{} more trades and orders of {date} are not used",
                self.remarks - MOST_REMARKS
            )));
        }
        self.state = session.state().or(self.state.take());
        session.state()
    }

    /// Goes through the data folder's days up to `to`, passing those from `from` on to `visit`.
    pub fn replay(
        &mut self,
        reviewer: &Reviewer<'_>,
        from: Date,
        to: Date,
        mut visit: impl FnMut(Close<'a>) -> Result<(), Problem>,
    ) -> Result<()> {
        let (market, index) = (reviewer.market, self.index);
        let mut events: Vec<Event<'_>> =
            market.trades.iter().map(Event::Trade).chain(market.orders.iter().map(Event::Order)).collect();
        events.sort_by_key(|event| event.time());
        let mut by_day = BTreeMap::new();
        let mut rest = &events[..];
        while let Some(date) = rest.first().map(|event| index.date_of(event.time())) {
            let (day, later) = rest.split_at(rest.partition_point(|event| index.date_of(event.time()) <= date));
            by_day.insert(date, day);
            rest = later;
        }
        let dates: BTreeSet<Date> = by_day
            .keys()
            .copied()
            .chain(market.curve.iter().map(|(date, _)| *date))
            .filter(|date| *date <= to)
            .collect();
        let bar = crate::progress::bar("calculating the curve", dates.len());
        for date in bar.wrap_iter(dates.into_iter()) {
            let mut close = None;
            if let Some(events) = by_day.get(&date) {
                let mut session = self.open(reviewer, date)?;
                if events.iter().filter(|event| self.take(market, &mut session, **event)).count() > 0 {
                    close = self.close(market, &mut session, date).map(|state| Close { state, session: Some(session) });
                }
            }
            let published = || {
                self.state_by(market, date)
                    .filter(|state| state.date == date)
                    .map(|state| Close { state, session: None })
            };
            match close.or_else(published) {
                Some(close) if date >= from => visit(close)?,
                _ if date < from => self.warnings.retain(|warning| warning.suggestion().is_some()),
                _ => {}
            }
        }
        Ok(())
    }
}

pub(super) fn run(engine: &Engine<'_>, index: &Index) -> Result<Run> {
    let (request, mut tracker, mut run) = (engine.request, Tracker::new(index), Run::default());
    tracker.replay(&engine.reviewer, request.from.unwrap_or(Date::MIN), request.to.unwrap_or(Date::MAX), |close| {
        let State { date, parameters, .. } = &close.state;
        let like = like_of(Moment::Day(*date), close.session.as_ref());
        Terms::new(index, *date, &request.terms)?.each(parameters, like, |point| run.points.push(point))
    })?;
    if run.points.is_empty() {
        return Err(no_curve().into());
    }
    Ok(Run { warnings: tracker.warnings, ..run })
}

fn no_curve() -> Problem {
    Problem::lack("for those dates the data have neither curve parameters nor trades in bonds of the base")
        .fix("supply curve.csv or trades.csv")
}

/// A bond of the base beside the curve. Yields are in basis points.
pub(crate) struct Placed {
    pub terms: crate::review::BaseBond,
    pub years: f64,
    pub estimate: crate::formula::yield_curve::Estimate,
    pub correction: f64,
    /// Clean, in percent of face.
    pub corrected_price: f64,
    /// At its last trade, its bid and its ask.
    pub market_yields: [Option<f64>; 3],
}

/// The curve at one close, with its bonds.
pub(crate) struct Picture {
    pub state: State,
    pub shape: Shape,
    pub status: Status,
    pub is_cold_start: bool,
    pub bonds: Vec<Placed>,
    pub warnings: Vec<Problem>,
}

/// The curve at the close of `date`, or at the last close if there is none.
pub(crate) fn picture(engine: &Engine<'_>, index: &Index, date: Option<Date>) -> Result<Picture> {
    let (mut tracker, mut last) = (Tracker::new(index), None);
    curve_of(index, Date::MAX)?;
    tracker.replay(&engine.reviewer, date.unwrap_or(Date::MIN), date.unwrap_or(Date::MAX), |close| {
        last = Some(close);
        Ok(())
    })?;
    let close = last.ok_or_else(|| {
        let earlier = tracker.state_by(engine.market, date.unwrap_or(Date::MAX));
        earlier.map_or_else(no_curve, |state| no_curve().fix(format!("the latest earlier close is on {}", state.date)))
    })?;
    let (status, Close { state, session }) = (status_of(close.session.as_ref()), close);
    let evaluated = if session.is_none() && engine.market.has("bonds") {
        tracker.members(&engine.reviewer, state.date)?
    } else {
        Vec::new()
    };
    let place = |(at, member): (usize, &Member)| {
        let (estimate, correction) =
            (member.estimate(&state.parameters)?, state.corrections.get(&member.terms.bond).copied().unwrap_or(0.0));
        let market_yields = session.as_ref().map_or([None; 3], |session| session.market_yields(at));
        let corrected_price = member.settled.price_at(estimate.yield_bp + correction);
        Some(Placed {
            terms: member.terms,
            years: member.years(),
            estimate,
            correction,
            corrected_price,
            market_yields,
        })
    };
    let mut bonds: Vec<Placed> =
        session.iter().flat_map(Session::members).chain(&evaluated).enumerate().filter_map(place).collect();
    bonds.sort_by(|a, b| a.years.total_cmp(&b.years));
    Ok(Picture {
        shape: Shape::new(&curve_of(index, state.date)?.bumps),
        status,
        is_cold_start: session.is_some_and(|session| session.is_cold()),
        warnings: tracker.warnings,
        state,
        bonds,
    })
}
