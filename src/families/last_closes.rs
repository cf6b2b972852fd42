//! The closes that a stream's levels go on from. Each new one is calculated as `run` calculates it.

use rust_decimal::Decimal;

use super::calculator::{Calculator, Request};
use super::live::{LiveStart, Plan, refuse_own_calendar};
use super::outbox::Outbox;
use super::run::Run;
use crate::basics::date::{Date, Instant};
use crate::basics::diagnostic::{Code, Diagnostic, Error, Result};
use crate::language::Index;
use crate::language::spec::Frequency;
use crate::market::Market;

/// Without a calendar, a longer gap before a day is more likely missing data than a holiday.
const LONGEST_HOLIDAY_DAYS: i32 = 12;

pub(super) struct LastCloses<'a> {
    plan: &'a Plan<'a>,
    /// Each index with its last close, unrounded.
    closes: Vec<(&'a Index, Date, Decimal)>,
}

impl<'a> LastCloses<'a> {
    /// Each index's last close before the stream's first day.
    pub fn new(start: &LiveStart<'a, '_>, indices: &[&Index]) -> Result<Self> {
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
        Ok(Self { plan: start.plan, closes: runs.map(close).collect::<Result<_>>()? })
    }

    pub fn date_of(&self, time: Instant) -> Date {
        self.closes.first().map_or(Date::of(time), |(index, ..)| index.date_of(time))
    }

    pub fn indices(&self) -> impl Iterator<Item = &'a Index> + use<'a, '_> {
        self.closes.iter().map(|(index, ..)| *index)
    }

    /// Those that have values during the day `date`, each with its level.
    pub fn real_time(&self, date: Date) -> Vec<(&'a Index, Decimal)> {
        let live = self.closes.iter().filter(|(index, ..)| index.at(date).frequency == Frequency::RealTime);
        live.map(|(index, _, level)| (*index, *level)).collect()
    }

    /// Forgets the indices that have been stopped, or have ended before `date`.
    pub fn keep_going(&mut self, date: Date, out: &Outbox<'a>) {
        self.closes.retain(|(index, ..)| date <= index.last_day() && out.is_going(index));
    }

    /// Whether some index has yet to close on `previous`, the trading day before `date`. It warns of a suspect gap.
    pub fn lags_behind(&self, previous: Date, date: Date, out: &mut Outbox<'a>) -> bool {
        let Some(closed) = self.closes.iter().map(|(_, closed, _)| *closed).min() else { return false };
        if closed >= previous && date - closed > LONGEST_HOLIDAY_DAYS {
            let message = format!("the previous close is that of {closed}, long before {date}");
            let fix = "add the prices of the days between to the data folder";
            out.warn(Diagnostic::warning(Code::SuspectData, message).fix(fix));
        }
        closed < previous
    }

    /// Gives the closes up to `date`, whose prices have been added to `market`.
    pub fn advance_to(&mut self, market: &Market, date: Date, out: &mut Outbox<'a>) -> Result<()> {
        self.keep_going(Date::MIN, out);
        let levels =
            self.closes.iter().map(|(index, closed, level)| (index.code().to_owned(), vec![(*closed, *level)]));
        let request = Request {
            levels: levels.collect(),
            first_days: self.plan.request.first_days_of(self.plan.indices.iter().copied()),
            ..self.plan.request.with_same_rules()
        };
        let indices: Vec<&Index> = self.indices().collect();
        let runs = Calculator::new(self.plan.catalog, market, &request).run(&indices);
        let mut failures = Vec::new();
        for ((index, closed, level), run) in self.closes.iter_mut().zip(runs) {
            let Ok(run) = run.map_err(|error| failures.push((*index, error.about(index.code())))) else { continue };
            for point in run.points.into_iter().filter(|point| point.time.date() > *closed) {
                *level = point.value;
                out.value(index, point);
            }
            *closed = date;
            out.warn_of(index, run.warnings);
        }
        failures.into_iter().try_for_each(|(index, error)| out.stop(self.plan, &[index], error))?;
        self.keep_going(Date::MIN, out);
        Ok(())
    }
}
