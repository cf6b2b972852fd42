//! Runs bond indices together: indices with the same lists share them, and all share each bond's daily value.

use std::collections::BTreeSet;
use std::hash::Hash;
use std::sync::Arc;

use indexmap::IndexMap;
use rayon::prelude::*;
use rust_decimal::Decimal;

use super::formula::{Basket, Step, Totals, value_baskets};
use super::holdings::{Holding, holdings, too_large};
use super::settings::{Pricing, Valuation, ValuationKey};
use super::warnings::{WarningState, about_data};
use super::{Kind, needs, reviewer};
use crate::basics::date::{Date, Moment};
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::progress::bar;
use crate::basics::revision::{Correction, Revision};
use crate::basics::{deadline, fast_paths};
use crate::families::Request;
use crate::families::calculator::Calculator;
use crate::families::point::{Point, Series, Status};
use crate::families::run::Run;
use crate::families::start::{self, Start};
use crate::language::spec::{Formula, Spec};
use crate::language::{Index, Version};
use crate::market::Market;
use crate::review::{Composition, History};

/// Long enough to pay for setting up, short enough to share out between threads.
const LONGEST_SEGMENT: usize = 70;

/// The lists of all the indices that have the same rules and start.
struct SharedCompositions<'a> {
    index: &'a Index,
    /// The last trading day on or before the start.
    base: Date,
    history: Result<Arc<History>>,
}

/// One index's level on its way through the days.
struct ChainedLevel<'a> {
    index: &'a Index,
    shared: usize,
    level: Decimal,
    run: Run,
    warning_state: WarningState,
}

pub(super) fn basket<'a>(spec: &'a Spec, list: &'a Composition) -> Basket<'a> {
    Basket { list, currency: spec.currency.as_deref() }
}

pub(super) fn run(calculator: &Calculator<'_>, indices: &[&Index]) -> Vec<Result<Run>> {
    let market = calculator.market;
    // Indices that run together have the same calendar.
    let calendar = indices.first().map_or(&market.calendar, |index| index.trading_days(market));
    let span = market.require(&["bonds", "prices"]).and_then(|()| {
        market.prices.span().ok_or_else(|| Diagnostic::missing_data(Code::MissingData, "the prices table is empty"))
    });
    let (first, last_price) = match span {
        Ok(span) => span,
        Err(missing) => return indices.iter().map(|_| Err(missing.clone().into())).collect(),
    };
    let last = calculator.request.to.map_or(last_price, |to| to.min(last_price));

    let starts: Vec<_> = indices.par_iter().map(|index| begin(calculator, index, (first, last_price), last)).collect();
    let mut first_with_key = IndexMap::new();
    let mut chains: Vec<Result<ChainedLevel<'_>>> = Vec::new();
    for (&index, start) in indices.iter().zip(starts) {
        chains.push(start.map(|start| {
            let entry = first_with_key.entry((sharing_key(market, index), calendar.on_or_before(start.date)));
            let shared = entry.index();
            entry.or_insert(index);
            ChainedLevel::new(calculator, index, shared, &start)
        }));
    }
    reviewer(calculator).prepare(first_with_key.iter().map(|((_, base), index)| (*index, *base + 1)), last);
    let firsts: Vec<(&Index, Date)> = first_with_key.iter().map(|((_, base), index)| (*index, *base)).collect();
    let open = |(index, base)| SharedCompositions {
        index,
        base,
        history: start::lists_from(&reviewer(calculator), index, base, last),
    };
    let all_shared: Vec<SharedCompositions<'_>> = firsts.into_par_iter().with_max_len(1).map(open).collect();
    for chain in &mut chains {
        match chain.as_mut().map(|chain| (&all_shared[chain.shared].history, chain)) {
            Ok((Ok(history), chain)) => {
                chain.run.history = history.clone();
                chain.run.warnings = history.warnings.clone();
            }
            Ok((Err(error), _)) => *chain = Err(error.clone()),
            Err(_) => {}
        }
    }

    let earliest =
        all_shared.iter().filter(|shared| shared.history.is_ok()).map(|shared| shared.base).min().unwrap_or(Date::MAX);
    let days: Vec<Date> = calendar.days(earliest, last).collect();
    let wanted = days.iter().filter(|date| calculator.request.wants(**date)).count();
    chains.par_iter_mut().flatten().for_each(|chain| chain.run.points.reserve_exact(wanted));
    let segments = segments(&all_shared, &days);
    let bar = bar("calculating", segments.len());
    for batch in segments.chunks(4 * rayon::current_num_threads()) {
        if let Err(stopped) = deadline::check() {
            return indices.iter().map(|_| Err(stopped.clone().into())).collect();
        }
        let totals: Vec<_> =
            batch.par_iter().with_max_len(1).map(|days| value_all(market, &all_shared, days)).collect();
        chains.par_iter_mut().for_each(|slot| {
            for (days, totals) in batch.iter().zip(&totals) {
                let Ok(chain) = slot else { return };
                if let Some(Err(diagnostic)) =
                    totals[chain.shared].as_ref().map(|totals| chain.advance(calculator, days, totals))
                {
                    *slot = Err(diagnostic.into());
                }
            }
        });
        bar.inc(batch.len() as u64);
    }
    chains.into_par_iter().map(|chain| chain.map(|chain| chain.finish(calculator, last))).collect()
}

/// Equal for indices with the same compositions and valuation.
fn sharing_key<'i>(market: &Market, index: &'i Index) -> impl Eq + Hash + use<'i> {
    // The warnings about a decision point at its own row, so an index that has any shares with no other.
    let is_alone = !market.decisions.of(index.code()).is_empty() || !fast_paths::are_on();
    let rules = |version: &'i Version| {
        let spec = &version.spec;
        (version.from, spec.composition_key(), Pricing::of(spec), Valuation::of(spec))
    };
    (is_alone.then_some(index.code()), index.versions.iter().map(rules).collect::<Vec<_>>())
}

fn begin(calculator: &Calculator<'_>, index: &Index, span: (Date, Date), last: Date) -> Result<Start> {
    if index.specs().any(|spec| Kind::of(&spec.formula) == Kind::TotalReturn) {
        calculator.market.require(&["cashflows"])?;
    }
    needs::check_sector(&reviewer(calculator), index)?;
    start::within_prices(calculator, index, span, last)
}

/// Runs of days over which no composition changes. Each begins with the close that its first return is measured from.
fn segments<'d>(all_shared: &[SharedCompositions<'_>], days: &'d [Date]) -> Vec<&'d [Date]> {
    let mut changes = BTreeSet::from([days.len()]);
    for shared in all_shared {
        let lists = shared.history.iter().flat_map(|history| &history.compositions).map(|list| list.from);
        let dates = lists.chain(shared.index.versions.iter().map(|version| version.from)).chain([shared.base + 1]);
        changes.extend(dates.map(|date| days.partition_point(|day| *day < date)));
    }
    let mut segments = Vec::new();
    let mut start = 1;
    for change in changes {
        while start < change {
            let end = change.min(start + LONGEST_SEGMENT);
            segments.push(&days[start - 1..end]);
            start = end;
        }
    }
    segments
}

/// Each group's totals on `days`; `None` for one that has not started.
fn value_all(
    market: &Market,
    all_shared: &[SharedCompositions<'_>],
    days: &[Date],
) -> Vec<Option<Result<Vec<Totals>, Diagnostic>>> {
    let mut by_pricing = IndexMap::<ValuationKey, (&Spec, Vec<usize>, Vec<Basket<'_>>)>::new();
    for (at, shared) in all_shared.iter().enumerate().filter(|(_, shared)| shared.base <= days[0]) {
        let spec = shared.index.at(days[1]);
        if let Some(list) = shared.history.as_ref().ok().and_then(|history| history.on(days[1])) {
            let (_, owners, baskets) =
                by_pricing.entry(ValuationKey::of(spec)).or_insert((spec, Vec::new(), Vec::new()));
            owners.push(at);
            baskets.push(basket(spec, list));
        }
    }
    let mut totals = vec![None; all_shared.len()];
    for (spec, owners, baskets) in by_pricing.into_values() {
        owners
            .into_iter()
            .zip(value_baskets(market, spec, &baskets, days))
            .for_each(|(at, valued)| totals[at] = Some(valued));
    }
    totals
}

impl<'a> ChainedLevel<'a> {
    fn new(calculator: &Calculator<'_>, index: &'a Index, shared: usize, start: &Start) -> Self {
        let run = start.run(calculator);
        Self { index, shared, level: start.level, run, warning_state: WarningState::default() }
    }

    fn advance(
        &mut self,
        calculator: &Calculator<'_>,
        days: &[Date],
        totals: &Result<Vec<Totals>, Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let history = self.run.history.clone();
        let formula = &self.index.at(days[1]).formula;
        let Some(list) = history.on(days[1]) else { return Ok(()) };
        let totals = totals.as_ref().map_err(Clone::clone)?;
        for (days, totals) in days.windows(2).zip(totals.windows(2)) {
            let bought = (!list.entry_cost.is_zero())
                .then(|| totals[0].bought_for(entry_cost(calculator.request, self.index, list, (days[0], days[1]))));
            let before = (days[0], bought.as_ref().unwrap_or(&totals[0]));
            let today = (Moment::Day(days[1]), &totals[1]);
            let point = next_point((formula, list.frozen, self.level), before, today, calculator.market.revision)?;
            let point = point.ok_or_else(|| diagnose(calculator.market, self.index, list, days[1]))?;
            self.level = point.value;
            if calculator.request.wants(days[1]) {
                self.warning_state.check(
                    calculator.market,
                    self.index,
                    list,
                    (&point, &totals[1]),
                    &mut self.run.warnings,
                );
                self.run.points.push(point);
            }
        }
        Ok(())
    }

    fn finish(mut self, calculator: &Calculator<'_>, last: Date) -> Run {
        let market = calculator.market;
        if let Some(first) = self.run.points.first_mut().filter(|point| point.constituents.is_none()) {
            let date = first.time.date();
            let spec = self.index.at(first.time.date());
            if let Some(list) = self.run.history.on(date)
                && let Some(Ok(totals)) = value_baskets(market, spec, &[basket(spec, list)], &[date]).pop()
            {
                first.status = if list.frozen { Status::Frozen } else { Status::Ok };
                *first = with_analytics(*first, &totals[0]);
            }
        }
        if let Some((first, last)) = self.run.points.first().zip(self.run.points.last()) {
            let found = about_data(market, self.index, &self.run.history, (first.time.date(), last.time.date()));
            self.run.warnings.extend(found);
        }
        self.run.warnings.extend(start::early_end(calculator, self.index, last));
        self.run
    }
}

/// What the new bonds of `list` cost beyond their value in the step between two closes. An index's first list is bought
/// at its value.
pub(super) fn entry_cost(request: &Request, index: &Index, list: &Composition, (from, to): (Date, Date)) -> Decimal {
    let is_first = request.first_day(index).is_some_and(|first| (from..to).contains(&first));
    if from < list.from && list.from <= to && !is_first { list.entry_cost } else { Decimal::ZERO }
}

/// The value that follows `level` when a list goes from one total to another. `None` if they lack something.
#[inline]
pub(super) fn next_point(
    (formula, is_frozen, level): (&Formula, bool, Decimal),
    before: (Date, &Totals),
    (time, today): (Moment, &Totals),
    revision: Revision,
) -> Result<Option<Point>, Diagnostic> {
    let mut point = Point::new(time, Series::Main, level, Status::Frozen);
    if !is_frozen {
        let Some(step) = Step::new(Kind::of(formula), before, (time.date(), today)) else { return Ok(None) };
        if !step.is_void() {
            point.value = step.apply(formula, level)?;
            point.status = if today.fresh == 0 && today.live > 0 { Status::Carried } else { Status::Ok };
            if before.1.live == 0 && revision.has(Correction::EmptiedLists) {
                point.status =
                    if step.after == step.before && formula.step.is_none() { Status::Frozen } else { Status::Cash };
            }
        }
    }
    if let Some(growth) = today.cash_growth.filter(|_| point.status == Status::Frozen) {
        point.value = level.checked_mul(growth).ok_or_else(|| too_large(time.date()))?;
        point.status = Status::Cash;
    }
    Ok(Some(with_analytics(point, today)))
}

/// Why a step could not be made.
#[cold]
pub(super) fn diagnose(market: &Market, index: &Index, list: &Composition, date: Date) -> Diagnostic {
    let kind = Kind::of(&index.at(date).formula);
    let cause = |holding: &Holding| {
        let gap = gap(holding, kind)?;
        let bond = &market.bonds[holding.bond];
        let lacking =
            bond.schedule(date).lacking_series(holding.before.0.purchase.settled, holding.after.0.purchase.settled);
        let (gap, table) =
            lacking.map_or((gap.to_owned(), "cashflows"), |lacking| (format!("needs {lacking}"), "series"));
        let diagnostic = Diagnostic::error(Code::CalculationFailed, format!("on {date} constituent {} {gap}", bond.id));
        Some(diagnostic.fix(format!("complete its rows in the {table} table, or remove it by a decision")))
    };
    match holdings(market, index, list, date).map(|constituents| constituents.iter().find_map(cause)) {
        Err(diagnostic) | Ok(Some(diagnostic)) => diagnostic,
        Ok(None) => too_large(date),
    }
}

fn with_analytics(point: Point, totals: &Totals) -> Point {
    let moving = |figure: Option<_>| figure.filter(|_| point.status.is_invested());
    Point {
        yield_percent: moving(totals.yield_percent),
        duration_days: moving(totals.duration_days),
        constituents: Some(totals.live),
        priced: totals.fresh,
        ..point
    }
}

/// What stops a formula of this kind from using the holding.
fn gap(holding: &Holding, kind: Kind) -> Option<&'static str> {
    let before = &holding.before.0;
    let after = &holding.after.0;
    match kind {
        _ if after.principal.is_none() => Some("repays an amount that is not set"),
        Kind::TotalReturn if after.coupon.is_none() => Some("pays a coupon that is not set"),
        Kind::TotalReturn if before.accrued.and(after.accrued).is_none() => {
            Some("has no accrued interest, because its current coupon's amount or start is unknown")
        }
        _ => None,
    }
}
