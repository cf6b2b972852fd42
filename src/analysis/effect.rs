//! What a change of definitions does to lists and values.

use std::collections::{BTreeMap, BTreeSet};

use rust_decimal::Decimal;

use super::diff::Change;
use super::summary::Summary;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Error, Result};
use crate::basics::number::round;
use crate::basics::text::capitalised;
use crate::families::{Calculator, Request, Run};
use crate::language::Index;
use crate::review;
use crate::tables::{Cell, Document, Table};

/// One index's runs before and after a change; `None` on a side that does not have it.
pub(super) struct Effect<'a> {
    runs: [Option<(&'a Index, Result<Run>)>; 2],
    /// The day on which both sides were set to 100, and why their own start could not be used.
    rebased: Option<(Date, String)>,
}

/// How much to tell of an effect.
#[derive(Clone, Copy)]
pub(super) enum Detail {
    Summary,
    /// The lists and values too, to these decimal places or else the usual ones.
    Full(Option<u32>),
}

fn run_both<'a>(changes: &[&Change<'a>], calculators: [&Calculator<'_>; 2]) -> Vec<Effect<'a>> {
    let mut runs = [0, 1].map(|side| {
        calculators[side].run(&changes.iter().filter_map(|change| change.sides[side]).collect::<Vec<_>>()).into_iter()
    });
    let effect = |change: &&Change<'a>| Effect {
        runs: [0, 1].map(|side| Some((change.sides[side]?, runs[side].next()?))),
        rebased: None,
    };
    changes.iter().map(effect).collect()
}

/// The close before the first review that the data allow on both sides; the first date asked for, if that is given.
fn first_close(change: &Change<'_>, calculators: [&Calculator<'_>; 2]) -> Option<Date> {
    let market = calculators[1].market;
    let request = calculators[1].request;
    let sides = || (0..2).filter_map(|side| Some((calculators[side], change.sides[side]?)));
    if request.rebase.is_some() || sides().any(|(_, index)| !index.family().has_level()) {
        return None;
    }
    request.from.or_else(|| {
        let (first, last) = sides().find_map(|(calculator, index)| calculator.reviewer_of(index).ok()?.price_span())?;
        let reviews = sides().flat_map(|(_, index)| review::scheduled(index, market, first, last));
        let days: BTreeSet<Date> =
            reviews.map(|dates| dates.effective).filter(|day| first < *day && *day <= last).collect();
        let has_lists = |day: &Date| {
            sides().all(|(calculator, index)| {
                let history = calculator.reviewer_of(index).map(|reviewer| reviewer.history(index, *day, *day));
                history.is_ok_and(|history| history.err().is_none_or(|error| !error.is_missing_data()))
            })
        };
        // If no review is possible, the last one's error says best what the data lack.
        let day = days.iter().copied().find(has_lists).or(days.last().copied())?;
        sides().next().map(|(_, index)| index.trading_days(market).on_or_before(day - 1))
    })
}

/// Each change's effect. Lists and returns need no published level, so an index without a start is rebased.
pub(super) fn calculate<'a>(changes: &[Change<'a>], calculators: [&Calculator<'_>; 2]) -> Vec<Effect<'a>> {
    let mut effects = run_both(&Vec::from_iter(changes), calculators);
    let mut restarts = BTreeMap::<Date, Vec<(usize, String)>>::new();
    for (at, effect) in effects.iter().enumerate() {
        if let Some(missing) = effect.errors().find(|error| error.is_missing_data())
            && let Some(day) = first_close(&changes[at], calculators)
        {
            restarts.entry(day).or_default().push((at, missing.summary()));
        }
    }
    for (day, lacking) in restarts {
        let request = Request { from: Some(day), rebase: Some(Decimal::ONE_HUNDRED), ..calculators[1].request.clone() };
        let rebased = calculators.map(|calculator| Calculator::new(calculator.catalog, calculator.market, &request));
        let again = run_both(&lacking.iter().map(|(at, _)| &changes[*at]).collect::<Vec<_>>(), rebased.each_ref());
        for ((at, reason), effect) in lacking.into_iter().zip(again) {
            // A side that has a level of its own keeps it, unless the other side gains by the restart.
            let failures = effect.errors().count();
            if failures < effects[at].errors().count() || failures == effect.runs.iter().flatten().count() {
                effects[at] = Effect { rebased: Some((day, reason)), ..effect };
            }
        }
    }
    effects
}

impl Effect<'_> {
    pub fn runs(&self) -> [Option<Run>; 2] {
        self.runs.each_ref().map(|side| side.as_ref()?.1.as_ref().ok().cloned())
    }

    pub fn is_rebased(&self) -> bool {
        self.rebased.is_some()
    }

    fn errors(&self) -> impl Iterator<Item = &Error> {
        self.runs.iter().flatten().filter_map(|(_, run)| run.as_ref().err())
    }

    /// Why the new definition cannot be calculated, if it cannot.
    pub fn failure(&self) -> Option<&Error> {
        self.runs[1].as_ref()?.1.as_ref().err()
    }

    /// The same, unless the old one could not be calculated either.
    pub fn new_failure(&self) -> Option<&Error> {
        self.failure().filter(|_| self.runs[0].as_ref().is_none_or(|(_, run)| run.is_ok()))
    }

    /// Returns the figures of the change, if both sides can be calculated.
    pub fn describe(
        self,
        calculators: [&Calculator<'_>; 2],
        detail: Detail,
        part: &mut Document,
    ) -> Result<Option<Summary>> {
        let mut results = [None, None];
        let mut faults = [None, None];
        for (side, run) in self.runs.into_iter().enumerate() {
            match run {
                Some((_, Err(error))) => faults[side] = Some(error),
                Some((index, Ok(run))) => results[side] = Some((index, run)),
                None => {}
            }
        }
        match faults {
            [Some(old), Some(new)] if old.summary() == new.summary() => {
                part.note_faults("These data cannot serve it", &new)
            }
            faults => {
                for (when, fault) in ["before", "after"].into_iter().zip(faults) {
                    if let Some(fault) = fault {
                        part.note_faults(format!("It cannot be calculated {when} the change"), &fault);
                    }
                }
            }
        }
        let rebased = self.rebased.filter(|_| results.iter().any(Option::is_some));
        part.keys([("rebased_on", rebased.as_ref().map(|(day, _)| *day).into())]);
        if let Some((day, reason)) = rebased {
            part.note(format!("The levels below are rebased to 100 on {day} ({reason})."));
        }
        let both = results[0].as_ref().zip(results[1].as_ref());
        let summary = both.map(|(old, new)| Summary::new(calculators, [old, new]));
        let Detail::Full(decimals) = detail else { return Ok(summary) };
        if let Some((old, new)) = both {
            let table = lists(calculators, [old, new])?;
            if table.is_empty() && !new.1.history.compositions.is_empty() {
                part.note(format!("No {} enters or leaves.", new.0.noun()));
            }
            part.table(
                "lists",
                format!(
                    "{} that enter and leave the list; turnover is the weight that moves, in percent",
                    capitalised(new.0.plural())
                ),
                table,
            );
        }
        part.table("values", "The last values, and the largest change on any day", values(&results, decimals));
        Ok(summary)
    }
}

fn lists(calculators: [&Calculator<'_>; 2], runs: [&(&Index, Run); 2]) -> Result<Table> {
    let first =
        runs.iter().filter_map(|(_, run)| run.points.first()).map(|point| point.time.date()).max().unwrap_or(Date::MAX);
    let dates: BTreeSet<Date> =
        runs.iter().flat_map(|(_, run)| &run.history.compositions).map(|list| list.from.max(first)).collect();
    let mut table =
        Table::from_rows(&["review", "effective", "members_before", "members_after", "turnover", "enter", "leave"], []);
    let last = runs.iter().filter_map(|(_, run)| run.points.last()).map(|point| point.time.date()).min();
    for date in dates.into_iter().filter(|date| Some(*date) <= last) {
        let [Some(old), Some(new)] = runs.map(|(_, run)| run.history.on(date)) else { continue };
        let weights = |side: usize, list| {
            let index = runs[side].0;
            let positions = index.constituents()?.at_close(calculators[side].market, index, list, date)?.positions;
            // As in any turnover, the weights are those among the constituents.
            let invested = positions.iter().map(|held| held.weight).sum::<Option<Decimal>>();
            Ok::<_, Error>(
                positions
                    .iter()
                    .map(|held| Some((held.instrument, held.weight?.checked_div(invested?)?)))
                    .collect::<Option<_>>(),
            )
        };
        let moved = weights(0, old)?.zip(weights(1, new)?).map(|(before, after)| review::turnover(&before, &after));
        let turnover = moved.map(|share| round(share * Decimal::ONE_HUNDRED, 2));
        if old.constituents != new.constituents || turnover.is_some_and(|turnover| !turnover.is_zero()) {
            let [enter, leave] =
                new.changes_from(old, runs[1].0.constituents()?.universe(calculators[1].market)).map(Cell::List);
            table.push(vec![
                new.review.day.into(),
                date.into(),
                old.constituents.len().into(),
                new.constituents.len().into(),
                turnover.into(),
                enter,
                leave,
            ]);
        }
    }
    Ok(table)
}

fn values(runs: &[Option<(&Index, Run)>; 2], decimals: Option<u32>) -> Table {
    let mut figures = BTreeMap::<_, BTreeMap<_, [Option<Decimal>; 2]>>::new();
    for (side, (index, run)) in runs.iter().enumerate().filter_map(|(side, run)| Some((side, run.as_ref()?))) {
        for point in &run.points {
            let (value, yield_percent, duration) = point.published(&index.at(point.time.date()).rounding, decimals);
            for (order, figure) in
                [Some(value), yield_percent, duration].into_iter().enumerate().filter(|(_, figure)| figure.is_some())
            {
                figures.entry((point.series, order)).or_default().entry(point.time).or_default()[side] = figure;
            }
        }
    }
    let rows = figures.iter().filter_map(|((series, order), history)| {
        let change = |[old, new]: &[Option<Decimal>; 2]| Some((*new)? - (*old)?);
        let (time, last) = history.last_key_value()?;
        let largest = history
            .iter()
            .filter_map(|(time, pair)| Some((change(pair)?, *time)))
            .rev()
            .max_by_key(|(change, _)| change.abs());
        let figure = ["level", "yield", "duration"][*order];
        let on = largest.filter(|(change, _)| !change.is_zero()).map(|(_, time)| time);
        Some(vec![
            figure.into(),
            series.to_string().into(),
            (*time).into(),
            last[0].into(),
            last[1].into(),
            change(last).into(),
            largest.map(|(change, _)| change).into(),
            on.into(),
        ])
    });
    Table::from_rows(&["figure", "series", "time", "before", "after", "change", "largest_change", "on"], rows)
}
