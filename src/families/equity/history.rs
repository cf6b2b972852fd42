//! Runs equity indices. Stretches of days are valued on all cores, and their returns are then chained.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::basket::Basket;
use super::step::{Step, Totals};
use super::{EquityFamily, Kind, reviewer};
use crate::basics::date::{Date, Moment};
use crate::basics::deadline;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::number::to_float;
use crate::families::{Calculator, Constituents, Run, Status, start};
use crate::language::Index;
use crate::market::equity::ShareId;
use crate::review::{Composition, History, Reviewer};

/// Long enough to pay for setting up a basket, short enough to share out between threads.
const LONGEST_STRETCH: usize = 130;
/// How many warnings about its constituents' data a run names for one index.
const MOST_DATA_WARNINGS: usize = 10;

/// What a stretch of days has given.
#[derive(Default)]
struct Valued {
    /// For each day but the first.
    totals: Vec<Totals>,
    warnings: Vec<Diagnostic>,
}

pub(super) fn run_all(calculator: &Calculator<'_>, indices: &[&Index]) -> Vec<Result<Run>> {
    indices.par_iter().map(|index| run(calculator, index)).collect()
}

fn run(calculator: &Calculator<'_>, index: &Index) -> Result<Run> {
    let market = calculator.market;
    EquityFamily.require_tables(market)?;
    market.equities.faults()?;
    let empty = || Diagnostic::missing_data(Code::MissingData, "the equity_prices table is empty");
    let span = market.equities.prices.span().ok_or_else(empty)?;
    let last = calculator.request.to.map_or(span.1, |to| to.min(span.1));
    let start = start::within_prices(calculator, index, span, last)?;
    let calendar = index.trading_days(market);
    let base = calendar.on_or_before(start.date);
    let reviewer = reviewer(calculator);
    reviewer.prepare([(index, base + 1)].into_iter(), last);
    let history = start::lists_from(&reviewer, index, base, last)?;

    let mut run = Run { history: history.clone(), warnings: history.warnings.clone(), ..start.run(calculator) };
    let days: Vec<Date> = calendar.days(base, last).collect();
    let stretches = stretches(&history, &days);
    let valued: Vec<_> =
        stretches.par_iter().map(|(list, days)| value(calculator, &reviewer, index, list, days)).collect();
    deadline::check()?;
    let mut level = start.level;
    let mut about_data = Vec::new();
    for ((list, days), valued) in stretches.iter().zip(valued) {
        let Valued { totals, warnings } = valued?;
        for (days, totals) in days.windows(2).zip(totals) {
            let point = totals.next_point(index.at(days[1]), list.frozen, (days[0], level), Moment::Day(days[1]))?;
            level = point.value;
            run.points.extend(calculator.request.wants(days[1]).then_some(point));
        }
        about_data.extend(warnings);
    }
    describe_start(&reviewer, index, &mut run);
    add_warnings(calculator, index, &mut run, about_data);
    run.warnings.extend(start::early_end(calculator, index, last));
    Ok(run)
}

/// Runs of days under one list. Each begins with the close that its first return is measured from.
fn stretches<'h>(history: &'h History, days: &'h [Date]) -> Vec<(&'h Composition, &'h [Date])> {
    let mut stretches = Vec::new();
    for (at, list) in history.compositions.iter().enumerate() {
        let until = history.compositions.get(at + 1).map_or(Date::MAX, |next| next.from);
        let [first, end] = [list.from, until].map(|date| days.partition_point(|day| *day < date));
        for start in (first.max(1)..end).step_by(LONGEST_STRETCH) {
            stretches.push((list, &days[start - 1..end.min(start + LONGEST_STRETCH)]));
        }
    }
    stretches
}

fn value(
    calculator: &Calculator<'_>,
    reviewer: &Reviewer<'_>,
    index: &Index,
    list: &Composition,
    days: &[Date],
) -> Result<Valued, Diagnostic> {
    deadline::check()?;
    let market = calculator.market;
    let equities = &market.equities;
    let calendar = index.trading_days(market);
    let mut basket = Basket::at_close(equities, calendar, list, days[0])?;
    let mut valued = Valued::default();
    for &date in &days[1..] {
        let spec = index.at(date);
        let step = Step::open(reviewer, spec, list, &mut basket, date)?;
        let mut notable = BTreeSet::from_iter(basket.close(equities, step.previous));
        let totals = step.totals(market, spec, &basket)?;
        if calculator.request.wants(date) && !list.frozen {
            notable.extend(step.applied.iter().map(|applied| applied.event.share));
            let doubt = |share: ShareId| equities.doubt_of_close(share, date, calendar).map(|doubt| doubt.warning);
            valued.warnings.extend(notable.into_iter().filter_map(doubt));
            if totals.priced < totals.count {
                valued.warnings.extend(stale_closes(calculator, &basket, step.previous));
            }
        }
        valued.totals.push(totals);
    }
    Ok(valued)
}

/// A warning of each close that has stood for too long since the close of `previous`.
fn stale_closes(calculator: &Calculator<'_>, basket: &Basket, previous: Date) -> Vec<Diagnostic> {
    let longest = i32::from(calculator.market.format.limits.longest_stale);
    let has_become_stale = |priced_on: Date| (previous - priced_on..basket.date - priced_on).contains(&longest);
    let warning = |share: ShareId, priced_on: Date| {
        let id = calculator.market.equities.shares.id(share);
        let message = format!("by {} constituent {id} has had no close since {priced_on}", basket.date);
        Diagnostic::warning(Code::SuspectData, message)
            .fix("add its closes, or a `delisting` if it has left; `limits.longest_stale` in format.yaml sets what counts as stale")
    };
    let stale = basket.holdings.iter().filter(|holding| has_become_stale(holding.priced_on));
    stale.map(|holding| warning(holding.share, holding.priced_on)).collect()
}

/// Gives the start's value the figures of the list that sets out from it.
fn describe_start(reviewer: &Reviewer<'_>, index: &Index, run: &mut Run) {
    let market = reviewer.market;
    let Some(first) = run.points.first_mut().filter(|point| point.constituents.is_none()) else { return };
    let date = first.time.date();
    let Some(list) = run.history.compositions.first() else { return };
    let Ok(portfolio) = EquityFamily.at_close(market, index, list, date) else { return };
    let positions = &portfolio.positions;
    if list.from <= date {
        first.status = if list.frozen { Status::Frozen } else { Status::Ok };
        first.constituents = Some(positions.len() as u32);
        first.priced = positions.iter().filter(|position| position.priced_on == date).count() as u32;
    }
    let values = positions.iter().map(|position| position.value.map(to_float));
    first.market_value =
        values.sum::<Option<f64>>().filter(|_| Kind::of(index.at(date)) == Kind::Price && !list.frozen);
}

/// `about_data` are those that the days have given.
fn add_warnings(calculator: &Calculator<'_>, index: &Index, run: &mut Run, mut about_data: Vec<Diagnostic>) {
    let market = calculator.market;
    let equities = &market.equities;
    let Some((first, last)) = run.points.first().zip(run.points.last()) else { return };
    let period = (first.time.date(), last.time.date());
    let lists = run.history.between(period.0, period.1);
    let is_held = |share: ShareId| lists.iter().any(|list| list.contains(share));
    let doubts =
        equities.doubts_of_actions().into_iter().filter(|doubt| doubt.date <= period.1 && is_held(doubt.share));
    about_data.extend(doubts.map(|doubt| doubt.warning));
    if about_data.len() > MOST_DATA_WARNINGS {
        about_data.truncate(MOST_DATA_WARNINGS);
        let more = Diagnostic::warning(Code::MoreSuspectData, "more constituents have doubtful data");
        about_data.push(more.fix("a check of the data folder lists them"));
    }
    run.warnings.extend(about_data);

    if !market.has("corporate_actions") && index.specs().any(|spec| Kind::of(spec) != Kind::Price) {
        let message = "there is no corporate_actions table, so no dividend is reinvested";
        run.warnings
            .push(Diagnostic::warning(Code::MissingData, message).fix("add it, even if it has only its header"));
    }
    if let Some(point) = run.points.iter().find(|point| point.status == Status::Carried) {
        let message = format!("no constituent has a close on {}, so the last ones stand", point.time);
        run.warnings.push(
            Diagnostic::warning(Code::SuspectValue, message)
                .fix("add the closes, or close the day in the calendar table"),
        );
    }
    if let Some(to) = index.latest().currency.as_deref() {
        let currency = |share: &ShareId| &*equities.shares.nearest_row(*share, Date::MIN).currency;
        let held: BTreeSet<&str> = lists.iter().flat_map(|list| &list.constituents).map(currency).collect();
        run.warnings
            .extend(held.into_iter().filter(|own| *own != to).find_map(|own| market.fx.suspicion_of(own)).cloned());
        run.warnings.extend(run.history.stale_rates(market, equities, index, period));
    }
}
