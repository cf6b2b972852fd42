//! Runs bond indices together: indices with the same lists share them, and all share each bond's daily value.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexMap;
use rayon::prelude::*;
use rust_decimal::Decimal;

use super::start::{self, Start};
use super::{Engine, Point, Run, Series, Status};
use crate::date::{Date, Moment};
use crate::definition::Index;
use crate::definition::spec::{Formula, Spec};
use crate::formula::chain_linked::{Basket, Holding, Step, Totals, holdings, sweep};
use crate::market::{Doubt, Market};
use crate::problem::{Problem, Result};
use crate::review::{History, List};

/// Long enough to pay for setting up, short enough to share out between threads.
const LONGEST_SEGMENT: usize = 70;
/// How many doubts about its members a run names for one index.
const MOST_DOUBTS: usize = 5;

/// The lists of all the indices that have the same rules and start.
struct Book<'a> {
    index: &'a Index,
    /// The last trading day on or before the start.
    base: Date,
    history: Result<Arc<History>>,
}

/// One index's level on its way through the days.
struct Chain<'a> {
    index: &'a Index,
    book: usize,
    level: Decimal,
    run: Run,
    warned: [bool; 2],
}

pub(crate) fn basket<'a>(spec: &'a Spec, list: &'a List) -> Basket<'a> {
    Basket { list, currency: spec.currency.as_deref() }
}

/// The members of `list` over the step to `date`.
pub(crate) fn members_on(market: &Market, index: &Index, list: &List, date: Date) -> Result<Vec<Holding>, Problem> {
    let spec = index.at(date);
    let is_first_day = date < list.from || market.prices.span().is_some_and(|(first, _)| date <= first);
    let from = if is_first_day { date } else { market.calendar.on_or_before(date - 1) };
    holdings(market, &spec.pricing, basket(spec, list), from, date)
}

pub(super) fn run(engine: &Engine<'_>, indices: &[&Index]) -> Vec<Result<Run>> {
    let market = engine.market;
    let span = market
        .require(&["bonds", "prices"])
        .and_then(|()| market.prices.span().ok_or_else(|| Problem::lack("the prices table is empty")));
    let (first, last_price) = match span {
        Ok(span) => span,
        Err(lack) => return indices.iter().map(|_| Err(lack.clone().into())).collect(),
    };
    let last = engine.request.to.map_or(last_price, |to| to.min(last_price));

    let starts: Vec<_> = indices.par_iter().map(|index| begin(engine, index, (first, last_price), last)).collect();
    let mut shared = IndexMap::new();
    let mut chains: Vec<Result<Chain<'_>>> = Vec::new();
    for (&index, start) in indices.iter().zip(starts) {
        chains.push(start.map(|(start, key)| {
            let entry = shared.entry((key, market.calendar.on_or_before(start.date)));
            let book = entry.index();
            entry.or_insert(index);
            Chain::new(engine, index, book, &start)
        }));
    }
    engine.reviewer.prepare(shared.iter().map(|((_, base), index)| (*index, *base + 1)), last);
    let open = |((_, base), index): (&(String, Date), &&'_ Index)| (*base, lists_from(engine, index, *base, last));
    let histories: Vec<_> = Vec::from_iter(&shared).into_par_iter().map(open).collect();
    let books: Vec<Book<'_>> =
        shared.values().zip(histories).map(|(index, (base, history))| Book { index, base, history }).collect();
    for chain in &mut chains {
        match chain.as_mut().map(|chain| (&books[chain.book].history, chain)) {
            Ok((Ok(history), chain)) => {
                (chain.run.history, chain.run.warnings) = (history.clone(), history.warnings.clone())
            }
            Ok((Err(error), _)) => *chain = Err(error.clone()),
            Err(_) => {}
        }
    }

    let earliest = books.iter().filter(|book| book.history.is_ok()).map(|book| book.base).min().unwrap_or(Date::MAX);
    let days: Vec<Date> = market.calendar.days(earliest, last).collect();
    let wanted = days.iter().filter(|date| engine.request.wants(**date)).count();
    chains.iter_mut().flatten().for_each(|chain| chain.run.points.reserve_exact(wanted));
    let segments = segments(&books, &days);
    let bar = crate::progress::bar("calculating", segments.len());
    for batch in segments.chunks(2 * rayon::current_num_threads()) {
        let totals: Vec<_> = batch.par_iter().map(|days| value_books(market, &books, days)).collect();
        chains.par_iter_mut().for_each(|slot| {
            for (days, totals) in batch.iter().zip(&totals) {
                let Ok(chain) = slot else { return };
                if let Some(Err(problem)) =
                    totals[chain.book].as_ref().map(|totals| chain.advance(engine, days, totals))
                {
                    *slot = Err(problem.into());
                }
            }
        });
        bar.inc(batch.len() as u64);
    }
    chains.into_iter().map(|chain| chain.map(|chain| chain.finish(engine, last))).collect()
}

/// The index's start, and a text that is the same for indices with the same lists and valuation.
fn begin(engine: &Engine<'_>, index: &Index, span: (Date, Date), last: Date) -> Result<(Start, String)> {
    if index.specs().any(|spec| spec.formula.kind == crate::definition::spec::Kind::TotalReturn) {
        engine.market.require(&["cashflows"])?;
    }
    engine.reviewer.check_sector(index)?;
    let start = start::find(engine, index, span)?;
    if let Some(from) = engine.request.from.filter(|from| *from > span.1) {
        return Err(Problem::lack(format!("--from {from} is after the last prices, of {}", span.1)).into());
    } else if start.date > last {
        return Err(Problem::lack(format!("--to {last} is before its start on {}", start.date)).into());
    }
    let decisions = engine.market.decisions.of(index.code());
    let decided: Vec<_> =
        decisions.iter().map(|decision| (decision.date, decision.bond, decision.action, decision.until)).collect();
    let rules: Vec<_> = index.versions.iter().map(|version| (version.from, version.spec.list_identity())).collect();
    Ok((start, format!("{decided:?}{rules:?}")))
}

fn lists_from(engine: &Engine<'_>, index: &Index, base: Date, last: Date) -> Result<Arc<History>> {
    let first_return = engine.market.calendar.on_or_after(base + 1);
    if first_return > last {
        // The start day needs no list, but its yield and duration are given if it has one.
        return Ok(Arc::new(engine.reviewer.history(index, base, base).unwrap_or_default()));
    }
    engine.reviewer.history(index, first_return, last).map(Arc::new)
}

/// Runs of days over which no book changes. Each begins with the close that its first return is measured from.
fn segments<'d>(books: &[Book<'_>], days: &'d [Date]) -> Vec<&'d [Date]> {
    let mut changes = BTreeSet::from([days.len()]);
    for book in books {
        let lists = book.history.iter().flat_map(|history| &history.lists).map(|list| list.from);
        let dates = lists.chain(book.index.versions.iter().map(|version| version.from)).chain([book.base + 1]);
        changes.extend(dates.map(|date| days.partition_point(|day| *day < date)));
    }
    let (mut segments, mut start) = (Vec::new(), 1);
    for change in changes {
        while start < change {
            let end = change.min(start + LONGEST_SEGMENT);
            segments.push(&days[start - 1..end]);
            start = end;
        }
    }
    segments
}

/// Each book's totals on `days`; `None` for one that has not started.
fn value_books(market: &Market, books: &[Book<'_>], days: &[Date]) -> Vec<Option<Result<Vec<Totals>, Problem>>> {
    let mut by_pricing = IndexMap::<String, (&Spec, Vec<usize>, Vec<Basket<'_>>)>::new();
    for (at, book) in books.iter().enumerate().filter(|(_, book)| book.base <= days[0]) {
        let spec = book.index.at(days[1]);
        if let Some(list) = book.history.as_ref().ok().and_then(|history| history.on(days[1])) {
            let (_, owners, baskets) =
                by_pricing.entry(spec.pricing.identity()).or_insert((spec, Vec::new(), Vec::new()));
            owners.push(at);
            baskets.push(basket(spec, list));
        }
    }
    let mut totals = vec![None; books.len()];
    for (spec, owners, baskets) in by_pricing.into_values() {
        owners
            .into_iter()
            .zip(sweep(market, &spec.pricing, &baskets, days))
            .for_each(|(at, swept)| totals[at] = Some(swept));
    }
    totals
}

impl<'a> Chain<'a> {
    fn new(engine: &Engine<'_>, index: &'a Index, book: usize, start: &Start) -> Self {
        let mut run = Run {
            origin: format!("{} on {}, from {}", start.level, start.date, start.source),
            start: Some((start.date, start.level)),
            ..Run::default()
        };
        let is_wanted = engine.request.wants(start.date);
        run.points
            .extend(is_wanted.then(|| Point::new(Moment::Day(start.date), Series::Main, start.level, Status::Ok)));
        Self { index, book, level: start.level, run, warned: [false; 2] }
    }

    fn advance(
        &mut self,
        engine: &Engine<'_>,
        days: &[Date],
        totals: &Result<Vec<Totals>, Problem>,
    ) -> Result<(), Problem> {
        let (history, formula) = (self.run.history.clone(), &self.index.at(days[1]).formula);
        let Some(list) = history.on(days[1]) else { return Ok(()) };
        let totals = totals.as_ref().map_err(Clone::clone)?;
        for (days, totals) in days.windows(2).zip(totals.windows(2)) {
            let (before, today) = ((days[0], &totals[0]), (Moment::Day(days[1]), &totals[1]));
            let point = next_point((formula, list.frozen, self.level), before, today)?;
            let point = point.ok_or_else(|| diagnose(engine.market, self.index, list, days[1]))?;
            self.level = point.value;
            if engine.request.wants(days[1]) {
                self.warn(engine.market, list, &point);
                self.run.points.push(point);
            }
        }
        Ok(())
    }

    /// Warns of the first day of each kind whose value is not all it seems.
    fn warn(&mut self, market: &Market, list: &List, point: &Point) {
        let date = point.time.date();
        if point.status == Status::Carried && !std::mem::replace(&mut self.warned[0], true) {
            self.run
                .warnings
                .push(Problem::warning(format!("no member has a price on {date}; such days are marked `carried`")));
        }
        let is_blank = point.status != Status::Frozen
            && point.constituents > Some(0)
            && point.yield_percent.and(point.duration_days).is_none();
        if is_blank && !std::mem::replace(&mut self.warned[1], true) {
            let members = members_on(market, self.index, list, date).unwrap_or_default();
            let lacking = members.iter().filter(|holding| {
                let mark = holding.after.0;
                !mark.is_redeemed() && mark.yield_percent.and(mark.duration_days).and(mark.accrued).is_none()
            });
            let ids = crate::text::some_of(lacking.map(|holding| &market.bonds[holding.bond].id), 5);
            let message =
                format!("yield and duration are left empty on {date} and days like it: they are unknown for {ids}");
            self.run.warnings.push(
                Problem::warning(message)
                    .fix("set the payments up to the next put or maturity, or give both in prices"),
            );
        }
    }

    fn finish(mut self, engine: &Engine<'_>, last: Date) -> Run {
        let market = engine.market;
        if let Some(first) = self.run.points.first_mut().filter(|point| point.constituents.is_none()) {
            let (date, spec) = (first.time.date(), self.index.at(first.time.date()));
            if let Some(list) = self.run.history.on(date)
                && let Some(Ok(totals)) = sweep(market, &spec.pricing, &[basket(spec, list)], &[date]).pop()
            {
                first.status = if list.frozen { Status::Frozen } else { Status::Ok };
                *first = with_analytics(*first, &totals[0]);
            }
        }
        if let Some((first, last)) = self.run.points.first().zip(self.run.points.last()) {
            let (first, last, history) = (first.time.date(), last.time.date(), &self.run.history);
            let is_held = |doubt: &&Doubt| {
                let lists = history.between(doubt.date.max(first), doubt.until.min(last));
                lists.iter().any(|list| list.contains(doubt.bond))
            };
            let mut doubts = market.doubts.iter().filter(is_held);
            self.run.warnings.extend(doubts.by_ref().take(MOST_DOUBTS).map(|doubt| doubt.problem(market)));
            let more = Problem::warning("more members have doubtful data").fix("`rulebook check` lists them");
            self.run.warnings.extend(doubts.next().map(|_| more));
        }
        if engine.request.to.is_some_and(|to| market.calendar.on_or_after(last + 1) <= to) {
            self.run.warnings.push(Problem::warning(format!("prices end on {last}, before --to")));
        }
        self.run
    }
}

/// The value that follows `level` when a list goes from one total to another. `None` if they lack something.
#[inline]
pub(crate) fn next_point(
    (formula, is_frozen, level): (&Formula, bool, Decimal),
    before: (Date, &Totals),
    (time, today): (Moment, &Totals),
) -> Result<Option<Point>, Problem> {
    let mut point = Point::new(time, Series::Main, level, Status::Frozen);
    if !is_frozen {
        let Some(step) = Step::new(formula.kind, before, (time.date(), today)) else { return Ok(None) };
        if !step.is_void() {
            point.value = step.apply(formula, level)?;
            point.status = if today.fresh == 0 && today.live > 0 { Status::Carried } else { Status::Ok };
        }
    }
    Ok(Some(with_analytics(point, today)))
}

/// Why a step could not be made.
#[cold]
pub(crate) fn diagnose(market: &Market, index: &Index, list: &List, date: Date) -> Problem {
    let kind = index.at(date).formula.kind;
    let gap =
        |holding: &Holding| Some(format!("on {date} member {} {}", market.bonds[holding.bond].id, holding.gap(kind)?));
    match members_on(market, index, list, date).map(|members| members.iter().find_map(gap)) {
        Err(problem) => problem,
        Ok(Some(gap)) => {
            Problem::error(gap).fix("complete its rows in the cashflows table, or remove it by a decision")
        }
        Ok(None) => Problem::error(format!("on {date} the list's value is too large"))
            .fix("check the units of volumes and prices"),
    }
}

fn with_analytics(point: Point, totals: &Totals) -> Point {
    let moving = |figure: Option<_>| figure.filter(|_| point.status != Status::Frozen);
    Point {
        yield_percent: moving(totals.yield_percent),
        duration_days: moving(totals.duration_days),
        constituents: Some(totals.live),
        ..point
    }
}
