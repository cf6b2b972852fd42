//! Runs a yield curve from day to day: published days are evaluated, and days with events calculated.

use std::collections::{BTreeMap, BTreeSet};

use rust_decimal::Decimal;

use super::base::{Base, Origin};
use super::formula::{Constituent, Session, Shape, State, spot_percent};
use super::settings::{Curve, Restart};
use super::warnings::WarningState;
use crate::basics::date::{Date, Instant, Moment, rfc3339};
use crate::basics::deadline;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::number::Fixed;
use crate::basics::progress::bar;
use crate::families::calculator::Calculator;
use crate::families::point::{Point, Series, Status};
use crate::families::run::Run;
use crate::language::Index;
use crate::market::{Market, Order, Parameters, Trade, as_of};
use crate::review::Reviewer;

/// Beyond this many in a day, unused trades and orders are only counted.
const MOST_REMARKS: usize = 10;

#[derive(Clone, Copy)]
pub(crate) enum BondEvent<'a> {
    Trade(&'a Trade),
    Order(&'a Order),
}

impl BondEvent<'_> {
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

pub(super) fn status_of(session: Option<&Session<'_>>) -> Status {
    session.map_or(Status::Published, |session| if session.has_news() { Status::Ok } else { Status::Carried })
}

/// One curve's way through the days.
pub(crate) struct Tracker<'a> {
    index: &'a Index,
    /// Those asked for; empty for the definition's.
    terms: &'a [Fixed],
    state: Option<State>,
    base: Option<Base>,
    remarks: usize,
    pub warnings: Vec<Diagnostic>,
}

pub(crate) fn curve_of(index: &Index, date: Date) -> Result<&Curve, Diagnostic> {
    index
        .at(date)
        .section::<Curve>()
        .ok_or_else(|| Diagnostic::error(Code::NotApplicable, "this index is not a yield curve"))
}

/// A point of a curve, but for its term and value. There is no `session` on a day that is only evaluated.
pub(crate) fn like_of(time: Moment, session: Option<&Session<'_>>) -> Point {
    let constituents = session.map(|session| session.observed().count() as u32);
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
    pub fn new(index: &Index, date: Date, asked: &[Fixed]) -> Result<Self, Diagnostic> {
        let curve = curve_of(index, date)?;
        let shape = Shape::new(&curve.bumps);
        let terms = curve.terms_or(asked).into_iter();
        Ok(Self(terms.map(|term| (term, shape.bells(term.float()))).collect()))
    }

    pub fn each(&self, parameters: &Parameters, like: Point, mut visit: impl FnMut(Point)) -> Result<(), Diagnostic> {
        for (term, bells) in &self.0 {
            let percent = spot_percent(parameters, term.float(), bells);
            let value = Some(percent).filter(|percent| percent.abs() < 1e6).map(to_twelve_places).ok_or_else(|| {
                Diagnostic::error(
                    Code::CalculationFailed,
                    format!("the parameters of {} give no sensible yield at {term} years", like.time),
                )
            })?;
            visit(Point { series: Series::Term(*term), value, ..like });
        }
        Ok(())
    }
}

impl<'a> Tracker<'a> {
    pub fn new(index: &'a Index, terms: &'a [Fixed]) -> Self {
        Self { index, terms, state: None, base: None, remarks: 0, warnings: Vec::new() }
    }

    /// The constituents of the base in force on `date`.
    pub fn constituents(&mut self, reviewer: &Reviewer<'_>, date: Date) -> Result<Vec<Constituent>> {
        let market = reviewer.market;
        let curve = curve_of(self.index, date)?;
        let origin = Origin::on(self.index, market, date);
        let base = match self.base.take() {
            Some(base) if base.origin == origin => base,
            before => {
                let base = Base::new(reviewer, self.index, origin)?;
                self.warnings.extend(base.caveat().filter(|_| before.is_none_or(|before| before.caveat().is_none())));
                base
            }
        };
        let shape = Shape::new(&curve.bumps);
        let settlement = market.calendar.days_after(date, curve.trades.settlement_days);
        let mut constituents = Vec::new();
        for terms in &self.base.insert(base).constituents {
            let bond = &market.bonds[terms.bond];
            match Constituent::new(bond, *terms, &shape, date, settlement) {
                Some(constituent) => constituents.push(constituent),
                None if bond.schedule(date).is_redeemed_by(settlement) => {}
                None => self.warnings.push(Diagnostic::warning(
                    Code::SuspectData,
                    format!("{} is left out of the base: not all its payments are set", bond.id),
                )),
            }
        }
        Ok(constituents)
    }

    /// The state at the end of `date`: ours, unless published parameters or corrections are as recent.
    pub fn state_by(&self, market: &Market, date: Date) -> Option<State> {
        let runs_free = curve_of(self.index, date).is_ok_and(|curve| curve.published.restart == Restart::Never);
        if runs_free && self.state.is_some() {
            return self.state.clone();
        }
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
        let market = reviewer.market;
        let constituents = self.constituents(reviewer, date)?;
        let mut before = self.state_by(market, date - 1);
        let curve = curve_of(self.index, date)?;
        if let Some((own, before)) =
            self.state.as_ref().zip(before.as_mut()).filter(|_| curve.published.restart == Restart::State)
        {
            before.keep_yields_of(own, &constituents, market.revision);
        }
        // Corrections that come without parameters are those that a new base starts with.
        let starting = as_of(&market.curve_bonds, date)
            .filter(|(dated, _)| *dated == date && as_of(&market.curve, date).is_none_or(|(d, _)| *d < date));
        if let Some((before, (_, rows))) = before.as_mut().zip(starting) {
            before.corrections = rows.iter().map(|row| (row.bond, row.correction)).collect();
        }
        let nights = before.as_ref().map_or(0, |before| market.calendar.days(before.date + 1, date).count().max(1));
        self.remarks = 0;
        Ok(Session::open(curve, date, constituents, before.as_ref(), nights, market.revision))
    }

    /// Returns whether the event is in a bond of the base.
    pub fn take(&mut self, market: &Market, session: &mut Session<'_>, event: BondEvent<'_>) -> bool {
        let is_ours = match event {
            BondEvent::Trade(trade) => session.trade(trade),
            BondEvent::Order(order) => session.order(order),
        };
        if !session.remarks.is_empty() {
            self.report_remarks(market, session, &format!("at {}", rfc3339(event.time())));
        }
        is_ours
    }

    fn report_remarks(&mut self, market: &Market, session: &mut Session<'_>, when: &str) {
        for (bond, remark) in session.remarks.drain(..) {
            self.remarks += 1;
            self.warnings.extend((self.remarks <= MOST_REMARKS).then(|| {
                Diagnostic::warning(Code::SuspectData, format!("{} {when}: {remark}", market.bonds[bond].id))
            }));
        }
    }

    pub fn close(&mut self, market: &Market, session: &mut Session<'_>, date: Date) -> Option<State> {
        session.remarks.clear();
        session.refit();
        session.anchor();
        self.report_remarks(market, session, &format!("on {date}"));
        if self.remarks > MOST_REMARKS {
            self.warnings.push(Diagnostic::warning(
                Code::SuspectData,
                format!("{} more trades and orders of {date} are not used", self.remarks - MOST_REMARKS),
            ));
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
        mut visit: impl FnMut(Close<'a>) -> Result<(), Diagnostic>,
    ) -> Result<()> {
        let market = reviewer.market;
        let index = self.index;
        let mut events: Vec<BondEvent<'_>> =
            market.trades.iter().map(BondEvent::Trade).chain(market.orders.iter().map(BondEvent::Order)).collect();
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
        let bar = bar("calculating the curve", dates.len());
        let mut warning_state = WarningState::default();
        for date in bar.wrap_iter(dates.into_iter()) {
            deadline::check()?;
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
                Some(close) if date >= from => {
                    warning_state.check(market, curve_of(index, date)?, self.terms, &close);
                    visit(close)?
                }
                _ if date < from => self.warnings.retain(|warning| warning.help().is_some()),
                _ => {}
            }
        }
        self.warnings.extend(warning_state.into_warnings());
        Ok(())
    }
}

pub(super) fn run(calculator: &Calculator<'_>, index: &Index) -> Result<Run> {
    let request = calculator.request;
    let mut tracker = Tracker::new(index, &calculator.request.terms);
    let mut run = Run::default();
    tracker.replay(
        &calculator.reviewer(&*calculator.market.bonds),
        request.from.unwrap_or(Date::MIN),
        request.to.unwrap_or(Date::MAX),
        |close| {
            let State { date, parameters, .. } = &close.state;
            let like = like_of(Moment::Day(*date), close.session.as_ref());
            Terms::new(index, *date, &request.terms)?.each(parameters, like, |point| run.points.push(point))
        },
    )?;
    if run.points.is_empty() {
        return Err(no_curve().into());
    }
    Ok(Run { warnings: tracker.warnings, ..run })
}

pub(super) fn no_curve() -> Diagnostic {
    Diagnostic::missing_data(
        Code::MissingData,
        "for those dates the data have neither curve parameters nor trades in bonds of the base",
    )
    .fix("supply curve.csv or trades.csv")
}
