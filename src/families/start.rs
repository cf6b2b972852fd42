//! Where an index's level starts.

use std::sync::Arc;

use rust_decimal::Decimal;

use crate::basics::date::{Date, Moment};
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::families::calculator::Calculator;
use crate::families::{Point, Run, Series, Status};
use crate::language::Index;
use crate::market::as_of;
use crate::review::{History, Reviewer};

pub(super) struct Start {
    pub date: Date,
    pub level: Decimal,
    pub source: &'static str,
}

/// A rebase, else a level to continue from, else inception if the data reach it, else an anchor.
pub(super) fn find(
    calculator: &Calculator<'_>,
    index: &Index,
    (first, last): (Date, Date),
    data: &str,
) -> Result<Start, Diagnostic> {
    let market = calculator.market;
    let from = calculator.request.from;
    let covered = |date: Date| (first..=last).contains(&date);
    if let (Some(level), Some(date)) = (calculator.request.rebase, from) {
        return covered(date).then_some(Start { date, level, source: "a rebase" }).ok_or_else(|| {
            Diagnostic::missing_data(
                Code::StartOutsideData,
                format!("the first date, {date}, is outside the {data}, which run from {first} to {last}"),
            )
        });
    }
    let has_list = |(date, _): &&(Date, Decimal)| index.family().can_go_on_from(calculator, index, *date);
    let within =
        |levels: &[(Date, Decimal)]| levels.iter().copied().filter(|(date, _)| covered(*date)).collect::<Vec<_>>();
    let levels = calculator.request.levels.get(index.code()).map_or(Vec::new(), |levels| within(levels));
    if let Some(latest) = levels.last() {
        let has_lost_data = !calculator.request.published_lists.is_empty();
        let usable = levels.iter().filter(|_| levels.len() > 1 || has_lost_data).find(has_list);
        if usable.is_none() && has_lost_data {
            return Err(cannot_go_on(index, latest.0, first));
        }
        let &(date, level) = usable.unwrap_or(latest);
        return Ok(Start { date, level, source: "an earlier value" });
    }
    let inception = index.latest().inception.as_ref();
    if let Some(inception) = inception.filter(|inception| covered(inception.date)) {
        return Ok(Start { date: inception.date, level: inception.value.0, source: "its inception" });
    }

    let anchors = &within(market.anchors.of(index.code()));
    let anchor = match from {
        Some(from) => as_of(anchors, from),
        None => anchors.iter().find(has_list).or(anchors.first()),
    };
    anchor.map(|&(date, level)| Start { date, level, source: "an anchor" }).ok_or_else(|| {
        let inception = inception
            .map_or("it has no inception".to_owned(), |at| format!("its inception on {} is outside them", at.date));
        let by = from.map_or(String::new(), |from| format!(" by {from}"));
        Diagnostic::missing_data(Code::NoStartingLevel, format!(
            "no level to start from: {data} run from {first} to {last}, {inception}, and no anchor is within them{by}"
        ))
        .fix("give a first date and a level to rebase to, or put a published level in anchors.csv as index, date, value")
    })
}

fn cannot_go_on(index: &Index, published_to: Date, first: Date) -> Diagnostic {
    let needed = match index.family().constituents() {
        Some(_) => "the review in force, with its look-back and a price of each constituent",
        None => "the last reset and any volatility window, with the reviews that were then in force underneath",
    };
    let message = format!("the data now start on {first}, which is too late to go on from its value of {published_to}");
    Diagnostic::missing_data(Code::StartOutsideData, message).fix(format!("put back the prices that cover {needed}"))
}

/// The same for an index with constituents, whose prices have this `span`, and which is calculated up to `last`.
pub(super) fn within_prices(
    calculator: &Calculator<'_>,
    index: &Index,
    span: (Date, Date),
    last: Date,
) -> Result<Start> {
    let start = find(calculator, index, span, "prices")?;
    if let Some(from) = calculator.request.from.filter(|from| *from > span.1) {
        let message = format!("the first date, {from}, is after the last prices, of {}", span.1);
        return Err(Diagnostic::missing_data(Code::StartOutsideData, message).into());
    } else if start.date > last {
        let message = format!("the last date, {last}, is before its start on {}", start.date);
        return Err(Diagnostic::missing_data(Code::EndOutsideData, message).into());
    }
    Ok(start)
}

/// The lists that earn the returns after the close of `base`, up to `last`.
pub(super) fn lists_from(reviewer: &Reviewer<'_>, index: &Index, base: Date, last: Date) -> Result<Arc<History>> {
    let first_return = index.trading_days(reviewer.market).on_or_after(base + 1);
    if first_return > last {
        // The start day needs no list, but the figures of one are given if it has one.
        return Ok(Arc::new(reviewer.history(index, base, base).unwrap_or_default()));
    }
    reviewer.history(index, first_return, last).map(Arc::new)
}

/// A warning if the prices end on `last`, and trading days after it are asked for.
pub(super) fn early_end(calculator: &Calculator<'_>, index: &Index, last: Date) -> Option<Diagnostic> {
    let next = index.trading_days(calculator.market).on_or_after(last + 1);
    let message = || format!("prices end on {last}, before the last date asked for");
    calculator.request.to.filter(|to| next <= *to).map(|_| Diagnostic::warning(Code::MissingData, message()))
}

impl Start {
    /// A run that has only this value so far, if it is wanted.
    pub fn run(&self, calculator: &Calculator<'_>) -> Run {
        let point = || Point::new(Moment::Day(self.date), Series::Main, self.level, Status::Ok);
        Run {
            points: Vec::from_iter(calculator.request.wants(self.date).then(point)),
            origin: format!("{} on {}, from {}", self.level, self.date, self.source),
            start: Some((self.date, self.level)),
            ..Run::default()
        }
    }
}
