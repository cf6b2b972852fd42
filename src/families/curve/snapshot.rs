//! The curve at one close, with each bond of its base beside it.

use super::base::BaseBond;
use super::formula::{Constituent, Estimate, Session, Shape, State};
use super::history::{Close, Tracker, curve_of, no_curve, status_of};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Diagnostic, Result};
use crate::families::calculator::Calculator;
use crate::families::point::Status;
use crate::language::Index;

/// A bond of the base beside the curve. Yields are in basis points.
pub(crate) struct FittedBond {
    pub terms: BaseBond,
    pub years: f64,
    pub estimate: Estimate,
    pub correction: f64,
    /// Clean, in percent of face.
    pub corrected_price: f64,
    /// At its last trade, its bid and its ask.
    pub market_yields: [Option<f64>; 3],
}

/// The curve at one close, with its bonds.
pub(crate) struct CurveSnapshot {
    pub state: State,
    pub shape: Shape,
    pub status: Status,
    pub is_cold_start: bool,
    pub bonds: Vec<FittedBond>,
    pub warnings: Vec<Diagnostic>,
}

/// The curve at the close of `date`, or at the last close if there is none.
pub(crate) fn snapshot(calculator: &Calculator<'_>, index: &Index, date: Option<Date>) -> Result<CurveSnapshot> {
    let mut tracker = Tracker::new(index, &calculator.request.terms);
    let mut last = None;
    curve_of(index, Date::MAX)?;
    tracker.replay(
        &calculator.reviewer(&*calculator.market.bonds),
        date.unwrap_or(Date::MIN),
        date.unwrap_or(Date::MAX),
        |close| {
            last = Some(close);
            Ok(())
        },
    )?;
    let close = last.ok_or_else(|| {
        let earlier = tracker.state_by(calculator.market, date.unwrap_or(Date::MAX));
        earlier.map_or_else(no_curve, |state| no_curve().fix(format!("the latest earlier close is on {}", state.date)))
    })?;
    let status = status_of(close.session.as_ref());
    let Close { state, session } = close;
    let evaluated = if session.is_none() && calculator.market.has("bonds") {
        tracker.constituents(&calculator.reviewer(&*calculator.market.bonds), state.date)?
    } else {
        Vec::new()
    };
    let place = |(at, constituent): (usize, &Constituent)| {
        let estimate = constituent.estimate(&state.parameters)?;
        let correction = state.corrections.get(&constituent.terms.bond).copied().unwrap_or(0.0);
        let market_yields = session.as_ref().map_or([None; 3], |session| session.market_yields(at));
        let corrected_price = constituent.settled.price_at(estimate.yield_bp + correction);
        Some(FittedBond {
            terms: constituent.terms,
            years: constituent.years(),
            estimate,
            correction,
            corrected_price,
            market_yields,
        })
    };
    let mut bonds: Vec<FittedBond> =
        session.iter().flat_map(Session::constituents).chain(&evaluated).enumerate().filter_map(place).collect();
    bonds.sort_by(|a, b| a.years.total_cmp(&b.years));
    Ok(CurveSnapshot {
        shape: Shape::new(&curve_of(index, state.date)?.bumps),
        status,
        is_cold_start: session.is_some_and(|session| session.is_cold()),
        warnings: tracker.warnings,
        state,
        bonds,
    })
}
