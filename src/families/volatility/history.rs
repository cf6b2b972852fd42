//! Runs a volatility index: a value for each snapshot, and the last one where none can be calculated.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rust_decimal::Decimal;

use super::formula::{Board, Calculation, Fault, Setting, calculate, volatility};
use super::settings::Variance;
use crate::basics::date::{Date, Instant, Moment, rfc3339};
use crate::basics::deadline;
use crate::basics::diagnostic::{Code, Diagnostic, Error, Result};
use crate::basics::number::from_float;
use crate::families::calculator::Calculator;
use crate::families::point::{Point, Series, Status};
use crate::families::run::Run;
use crate::language::Index;
use crate::language::spec::Hours;
use crate::market::{Chain, FutureQuote, Market, Smile};

/// A row that changes the board.
#[derive(Clone, Copy)]
pub(crate) enum BoardUpdate<'a> {
    Chain(&'a Chain),
    Smile(&'a Smile),
    Future(&'a FutureQuote),
}

impl BoardUpdate<'_> {
    pub fn time(self) -> Instant {
        match self {
            Self::Chain(chain) => chain.time,
            Self::Smile(smile) => smile.time,
            Self::Future(quote) => quote.time,
        }
    }
}

/// One index's state from one snapshot to the next.
pub(crate) struct VolatilityState<'a> {
    index: &'a Index,
    waived: &'a [String],
    board: Board,
    last: BTreeMap<Series, Decimal>,
    /// The faults of the last snapshot, so that one that lasts is told once.
    faults: Vec<(Series, &'static str)>,
    /// Whether a snapshot that leaves out options has been told of.
    told_partial: bool,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> VolatilityState<'a> {
    pub fn new(index: &'a Index, waived: &'a [String], market: &Market) -> Self {
        Self {
            index,
            waived,
            board: Board::new(market.revision),
            last: BTreeMap::new(),
            faults: Vec::new(),
            told_partial: false,
            warnings: Vec::new(),
        }
    }

    fn settings(&self, time: Instant) -> Option<(&'a Variance, &'a Hours)> {
        let spec = self.index.at(self.index.date_of(time));
        spec.section::<Variance>().zip(spec.hours.as_ref())
    }

    /// Takes in a row. For one of this index's series, returns how many options it leaves as they were.
    pub fn take(&mut self, update: BoardUpdate<'_>) -> Option<usize> {
        let (variance, hours) = self.settings(update.time())?;
        let is_ours = |underlying: &str| underlying.eq_ignore_ascii_case(&variance.underlying);
        match update {
            BoardUpdate::Chain(chain) if is_ours(&chain.underlying) => {
                return Some(self.board.quote(chain, variance, hours));
            }
            BoardUpdate::Smile(smile) if is_ours(&smile.underlying) => self.board.smile(smile, variance, hours),
            BoardUpdate::Future(quote) => self.board.future_quote(quote),
            _ => return None,
        }
        matches!(update, BoardUpdate::Smile(_)).then_some(0)
    }

    /// Takes in the rows of one time. Returns that time if any is of this index's series.
    fn take_snapshot(&mut self, snapshot: &[BoardUpdate<'_>]) -> Option<Instant> {
        let mut time = None;
        for update in snapshot {
            let Some(left) = self.take(*update) else { continue };
            time = Some(update.time());
            if let BoardUpdate::Chain(chain) = update
                && left > 0
                && !std::mem::replace(&mut self.told_partial, true)
            {
                let series = chain.expiry.date();
                let time = rfc3339(chain.time);
                let message = format!(
                    "series {series} at {time}: the snapshot leaves out {left} options, whose earlier rows of the day stand"
                );
                self.warnings.push(Diagnostic::warning(Code::SuspectValue, message));
            }
        }
        time
    }

    /// Adds the values at `time` to `points`.
    pub fn read(&mut self, market: &Market, time: Instant, points: &mut Vec<Point>) -> Result<Calculation, Diagnostic> {
        self.calculate(market, time).inspect(|calculation| self.publish(market, calculation, points))
    }

    fn calculate(&self, market: &Market, time: Instant) -> Result<Calculation, Diagnostic> {
        let (variance, hours) = self
            .settings(time)
            .ok_or_else(|| Diagnostic::error(Code::InvalidDefinition, "the definition has no `variance`"))?;
        calculate(&self.board, Setting { variance, hours, market, waived: self.waived, time })
    }

    /// Adds to `points` the values of `calculation`, or the last ones where it has none.
    fn publish(&mut self, market: &Market, calculation: &Calculation, points: &mut Vec<Point>) {
        let time = calculation.time;
        let Some((variance, hours)) = self.settings(time) else { return };
        let main = (Series::Main, calculation.blended.as_ref().map(|blended| blended.variance));
        let subs = calculation
            .expiries
            .iter()
            .map(|expiry| (Series::Expiry(expiry.date), expiry.strip.as_ref().map(|s| s.variance)));

        let mut faults = Vec::<(Series, Fault, &str)>::new();
        let mut last = BTreeMap::new();
        for (series, outcome) in std::iter::once(main).chain(subs) {
            let is_published = series == Series::Main || variance.series.sub_indices;
            let fresh = outcome.ok().and_then(|variance| from_float(volatility(variance)));
            let value = fresh.or(self.last.get(&series).copied()).filter(|_| is_published);
            let status = if fresh.is_some() { Status::Ok } else { Status::Carried };
            points.extend(value.map(|value| Point::new(Moment::At(time), series, value, status)));
            last.extend(value.map(|value| (series, value)));
            match outcome {
                Err(fault) => faults.push((
                    series,
                    fault.clone(),
                    if value.is_some() { "; its last value stands" } else { "; it has no value" },
                )),
                Ok(variance) if variance < 0.0 => {
                    faults.push((
                        series,
                        Fault { cause: "negative variance", detail: format!("the blend is {variance:.6}") },
                        "; its size is used",
                    ));
                }
                Ok(_) => {}
            }
        }
        self.last = last;
        faults.extend(closed_market(market, hours, time).map(|fault| (Series::Main, fault, "")));
        faults.extend(calculation.warnings.iter().map(|(date, fault)| (Series::Expiry(*date), fault.clone(), "")));
        for (series, fault, effect) in
            faults.iter().rev().filter(|(series, fault, _)| !self.faults.contains(&(*series, fault.cause)))
        {
            let subject =
                if *series == Series::Main { "the main index".to_owned() } else { format!("series {series}") };
            self.warnings.push(Diagnostic::warning(
                Code::SuspectValue,
                format!("{subject} at {}: {fault}{effect}", rfc3339(time)),
            ));
        }
        self.faults = faults.iter().map(|(series, fault, _)| (*series, fault.cause)).collect();
    }

    /// Drops the warnings so far, so that a fault that lasts is told again.
    pub fn forget_faults(&mut self) {
        self.warnings.clear();
        self.faults.clear();
    }

    /// Goes through the data folder's snapshots while `wanted`, passing each one's values to `visit`.
    pub fn replay(
        &mut self,
        market: &Market,
        wanted: impl Fn(Instant) -> bool,
        mut visit: impl FnMut(&mut Self, &[Point], Calculation),
    ) -> Result<(), Diagnostic> {
        let mut points = Vec::new();
        for snapshot in snapshots(&updates(market), wanted) {
            if let Some(time) = self.take_snapshot(snapshot) {
                points.clear();
                let calculation = self.read(market, time, &mut points)?;
                visit(self, &points, calculation);
            }
        }
        Ok(())
    }
}

/// In order of time.
fn updates(market: &Market) -> Vec<BoardUpdate<'_>> {
    let futures = market.futures.iter().map(BoardUpdate::Future);
    let mut updates: Vec<BoardUpdate<'_>> = futures
        .chain(market.smiles.iter().map(BoardUpdate::Smile))
        .chain(market.chains.iter().map(BoardUpdate::Chain))
        .collect();
    updates.sort_by_key(|update| update.time());
    updates
}

fn snapshots<'u, 'm>(updates: &'u [BoardUpdate<'m>], wanted: impl Fn(Instant) -> bool) -> Vec<&'u [BoardUpdate<'m>]> {
    updates.chunk_by(|a, b| a.time() == b.time()).take_while(|snapshot| wanted(snapshot[0].time())).collect()
}

/// The calculation of each of `snapshots` that has one, without its terms, and the warnings about its rows.
///
/// Each core takes a stretch of them, after bringing a board of its own up to there, which is much quicker than calculating.
fn calculate_all(
    calculator: &Calculator<'_>,
    index: &Index,
    snapshots: &[&[BoardUpdate<'_>]],
) -> Result<Vec<(Calculation, Vec<Diagnostic>)>, Diagnostic> {
    let share = snapshots.len().div_ceil(rayon::current_num_threads()).max(1);
    let stretch = |(number, own): (usize, &[&[BoardUpdate<'_>]])| {
        let mut state = VolatilityState::new(index, &calculator.request.waived, calculator.market);
        snapshots[..number * share].iter().for_each(|snapshot| _ = state.take_snapshot(snapshot));
        state.warnings.clear();
        let mut calculations = Vec::with_capacity(own.len());
        for snapshot in own {
            deadline::check()?;
            let Some(time) = state.take_snapshot(snapshot) else { continue };
            let mut calculation = state.calculate(calculator.market, time)?;
            calculation
                .expiries
                .iter_mut()
                .flat_map(|expiry| &mut expiry.strip)
                .for_each(|strip| strip.terms = Vec::new());
            calculations.push((calculation, std::mem::take(&mut state.warnings)));
        }
        Ok(calculations)
    };
    // Collected in order first, so that the error is the earliest at any number of threads.
    let stretches: Vec<Result<Vec<_>, Diagnostic>> = snapshots.par_chunks(share).enumerate().map(stretch).collect();
    Ok(stretches.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
}

fn closed_market(market: &Market, hours: &Hours, time: Instant) -> Option<Fault> {
    let date = hours.date_of(time);
    if !market.calendar.allows(date) || !market.has("calendar") && date.is_weekend() {
        return Some(Fault { cause: "closed day", detail: format!("{date} is not a trading day") });
    }
    let detail = || format!("it is {} in {}; check the times' zone", hours.local(time).time(), hours.time_zone.0);
    (!hours.is_open(time)).then(|| Fault { cause: "outside its hours", detail: detail() })
}

pub(super) fn run(calculator: &Calculator<'_>, index: &Index) -> Result<Run> {
    let market = calculator.market;
    let request = calculator.request;
    let from = request.from.unwrap_or(Date::MIN);
    let to = request.to.unwrap_or(Date::MAX);
    let mut run = Run::default();
    let mut state = VolatilityState::new(index, &request.waived, market);
    let mut has_snapshots = false;
    let updates = updates(market);
    for (calculation, about_rows) in
        calculate_all(calculator, index, &snapshots(&updates, |time| index.date_of(time) <= to))?
    {
        if index.date_of(calculation.time) >= from {
            has_snapshots = true;
            state.publish(market, &calculation, &mut run.points);
            run.warnings.extend(about_rows.into_iter().chain(state.warnings.drain(..)));
        } else {
            state.publish(market, &calculation, &mut Vec::new());
            state.forget_faults();
        }
    }
    if !has_snapshots {
        let underlying = index.latest().section::<Variance>().map_or("", |variance| &variance.underlying);
        let dates = if request.from.or(request.to).is_some() { " on those dates" } else { "" };
        return Err(Diagnostic::missing_data(
            Code::MissingData,
            format!("the data have no options or smiles on {underlying}{dates}"),
        )
        .into());
    }
    if run.points.is_empty() {
        Error::unless_empty(
            run.warnings
                .iter()
                .take(20)
                .map(|warning| Diagnostic::error(Code::CalculationFailed, warning.message()))
                .collect(),
        )?;
    }
    Ok(run)
}
