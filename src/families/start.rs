//! Where an index's level starts.

use rust_decimal::Decimal;

use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::families::calculator::Calculator;
use crate::language::Index;
use crate::market::as_of;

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
