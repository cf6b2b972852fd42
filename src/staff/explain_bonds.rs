//! A bond index's step on one day, and one bond's verdicts.

use rust_decimal::Decimal;

use super::explain::Question;
use crate::date::Date;
use crate::definition::Index;
use crate::definition::spec::{Family, Kind};
use crate::engine::bonds::members_on;
use crate::engine::{Engine, Status};
use crate::formula::chain_linked::Holding;
use crate::market::Decision;
use crate::number::{Fixed, brief, round};
use crate::output::{Cell, Document, Grid};
use crate::problem::{Problem, Result};
use crate::review::{self, List, Verdict};
use crate::text::{nearest, quoted};

const LARGEST_SHOWN: usize = 5;

/// A holding's value at the previous close, and its gains from price, accrued interest and coupons.
fn gains(holding: &Holding, kind: Kind) -> Option<[Decimal; 4]> {
    let ((before, old_rate), (after, new_rate)) = (holding.before, holding.after);
    let income = |money: Option<Fixed>, rate| {
        if kind == Kind::TotalReturn { holding.worth(money?, rate) } else { Some(Decimal::ZERO) }
    };
    let (clean, accrued) = (holding.worth(before.clean, old_rate)?, income(before.accrued, old_rate)?);
    let price = holding.worth(after.clean + after.principal?, new_rate)? - clean;
    Some([
        clean.checked_add(accrued)?,
        price,
        income(after.accrued, new_rate)? - accrued,
        income(after.coupon, new_rate)?,
    ])
}

/// The decisions that shape `list`: the index's own, and those of the indices it is a union of.
fn decisions<'e>(engine: &Engine<'e>, index: &Index, list: &List, date: Date) -> Vec<&'e Decision> {
    let codes = std::iter::once(index.code()).chain(index.sources());
    codes
        .flat_map(|code| review::decisions_in_force(&engine.market.decisions.of(code), list.review.day, date))
        .collect()
}

pub(super) fn of_level(
    engine: &Engine<'_>,
    index: &Index,
    question: &Question<'_>,
) -> Result<(Document, Vec<Problem>)> {
    let (market, date) = (engine.market, question.at.date());
    let (run, spec) = (engine.run_one_unnamed(index)?, index.at(date));
    let at = run.points.iter().position(|point| point.time.date() == date).ok_or_else(|| {
        let last = run.points.last().map_or(String::new(), |last| format!("; the last before it is on {}", last.time));
        Problem::error(format!("there is no value on {date}{last}")).fix("give a trading day within the data")
    })?;
    let point = &run.points[at];
    let (value, yield_percent, duration) = point.published(&spec.rounding, question.decimals);
    let mut document = Document::new(format!("{} on {date}", index.code()));
    document.facts([
        ("index", index.code().to_owned().into()),
        ("time", date.into()),
        ("value", value.into()),
        ("status", point.status.name().into()),
        ("yield", yield_percent.into()),
        ("duration", duration.into()),
        ("constituents", point.constituents.into()),
        ("start", run.origin.clone().into()),
    ]);
    let (Some(previous), Some(list)) = (at.checked_sub(1).map(|before| &run.points[before]), run.history.on(date))
    else {
        document.note("This is the first day of the run, so there is no step to explain.");
        return Ok((document, run.warnings));
    };
    document
        .note(format!("The list comes from the review of {} and is in force since {}.", list.review.day, list.from));
    if point.status == Status::Frozen {
        document.note(format!("Too few members are left, so the level stays as it was on {}.", previous.time));
    } else {
        let members = members_on(market, index, list, date)?;
        step(engine, spec, &members, (previous.value, point.value), question, &mut document)
            .ok_or_else(|| Problem::error("the list's value is too large to explain"))?;
        let carried = members
            .iter()
            .map(|holding| (holding.bond, holding.after.0))
            .filter(|(_, mark)| mark.priced_on < date && !mark.is_redeemed());
        let rows = carried.map(|(bond, mark)| {
            vec![market.bonds[bond].id.to_string().into(), mark.price.into(), mark.priced_on.into()]
        });
        document.table("carried_prices", "Carried prices", Grid::new(&["id", "price", "priced_on"], rows));
    }
    let decided = decisions(engine, index, list, date)
        .into_iter()
        .map(|decision| vec![decision.index.to_string().into(), decision.describe(&market.bonds).into()]);
    document.table("decisions", "Decisions in force", Grid::new(&["index", "decision"], decided));
    Ok((document, run.warnings))
}

fn step(
    engine: &Engine<'_>,
    spec: &crate::definition::spec::Spec,
    members: &[Holding],
    (previous, level): (Decimal, Decimal),
    question: &Question<'_>,
    document: &mut Document,
) -> Option<()> {
    let kind = spec.formula.kind;
    let gains: Vec<[Decimal; 4]> = members.iter().map(|holding| gains(holding, kind)).collect::<Option<_>>()?;
    let total = |part: usize| gains.iter().try_fold(Decimal::ZERO, |sum, gains| sum.checked_add(gains[part]));
    let (before, [price, accrued, coupon]) = (total(0)?, [total(1)?, total(2)?, total(3)?]);
    let after = before.checked_add(price)?.checked_add(accrued)?.checked_add(coupon)?;
    let points = |money: Decimal| money.checked_div(before)?.checked_mul(previous);
    let places = question.decimals.unwrap_or(0).max(8);

    let formula =
        if kind == Kind::TotalReturn { "sum (P + A + G + R) N / sum (P' + A') N" } else { "sum (P + R) N / sum P' N" };
    let chained = points(after)?;
    let numbers = format!(
        "{} x {} / {} = {}",
        round(previous, places),
        round(after, 2),
        round(before, 2),
        round(chained, places)
    );
    document.note(format!("level = previous x {formula}\n      = {numbers}"));
    let income = if kind == Kind::TotalReturn { "A accrued interest, G coupon, " } else { "" };
    document.note(format!("P is the clean price, {income}R repaid principal, N bonds held; ' marks the last close."));
    let mut parts = vec![
        ("previous", previous),
        ("price", points(price)?),
        ("accrued", points(accrued)?),
        ("coupon", points(coupon)?),
    ];
    parts.extend(spec.formula.step.is_some().then_some(("step_hook", level - chained)));
    document
        .facts(parts.into_iter().chain([("level", level)]).map(|(part, points)| (part, round(points, places).into())));

    let mut ranked: Vec<_> = members
        .iter()
        .zip(&gains)
        .map(|(holding, [_, price, accrued, coupon])| (price + accrued + coupon, holding))
        .collect();
    ranked.sort_by_key(|(gain, _)| std::cmp::Reverse(gain.abs()));
    let rows = ranked.into_iter().map(|(gain, holding)| {
        let (before, after) = (holding.before.0, holding.after.0);
        let paid = |money: Option<Fixed>| money.filter(|money| *money != Fixed::ZERO).into();
        let (id, points, weight) = (
            engine.market.bonds[holding.bond].id.to_string(),
            points(gain).map(|p| round(p, places)),
            holding.weight.map(|w| round(w, 6)),
        );
        vec![
            id.into(),
            points.into(),
            weight.into(),
            before.price.into(),
            after.price.into(),
            after.accrued.into(),
            paid(after.coupon),
            paid(after.principal),
        ]
    });
    let grid =
        Grid::new(&["id", "points", "weight", "previous_price", "price", "accrued", "coupon", "principal"], rows);
    document.excerpt(
        "contributors",
        "Largest contributors, in index points",
        grid,
        if question.all { usize::MAX } else { LARGEST_SHOWN },
    );
    Some(())
}

/// One bond at the review whose list is in force on `date`, or at the one held that day.
pub(super) fn of_bond<'a>(engine: &Engine<'a>, index: &'a Index, id: &str, date: Date) -> Result<Document> {
    let (market, calendar) = (engine.market, &engine.market.calendar);
    let bond = market.bonds.find(id).ok_or_else(|| {
        let near = nearest(id, market.bonds.ids().map(|bond| &*market.bonds[bond].id));
        Problem::error(format!("there is no bond {}", quoted(id)))
            .fix(near.map_or("give an id from the bonds table".to_owned(), |near| format!("did you mean `{near}`?")))
    })?;
    let reviews = review::scheduled(index, calendar, date, date);
    let is_curve = index.kind().family() == Family::Curve;
    let held =
        reviews.iter().find(|dates| dates.day == date).or(if is_curve { reviews.last() } else { reviews.first() });
    let day = held.map_or(date, |dates| dates.day);
    // A base that the exchange has set since the review is the one in force.
    let day = if is_curve {
        crate::market::as_of(&market.curve_bonds, date).map_or(day, |(set, _)| day.max(*set))
    } else {
        day
    };
    let report = engine.review(index, day)?;
    let outcome = report.outcomes.iter().find(|outcome| outcome.bond == bond);

    let mut document = Document::new(format!("{id} in {} on {date}", index.code()));
    let history = if is_curve || day == date { None } else { Some(engine.reviewer.history(index, date, date)?) };
    let list = history.as_ref().and_then(|history| history.on(date));
    let is_live = !market.bonds[bond].schedule(date).is_redeemed_by(date);
    document.facts([
        ("index", index.code().to_owned().into()),
        ("id", id.to_owned().into()),
        (
            "member",
            list.map_or(outcome.is_some_and(|outcome| outcome.included), |list| list.contains(bond) && is_live).into(),
        ),
        ("review", day.into()),
        ("effective", report.dates.effective.into()),
        ("weight_at_review", outcome.and_then(|outcome| outcome.weight).map(|weight| round(weight, 6)).into()),
        ("volume", outcome.and_then(|outcome| outcome.volume).map(|volume| brief(volume, 6)).into()),
        (
            "reason",
            outcome.map_or("not in the bonds table by the review".to_owned(), |outcome| outcome.reason.clone()).into(),
        ),
    ]);
    let rows = outcome.into_iter().flat_map(|outcome| &outcome.findings).map(|finding| {
        let value: Cell<'static> = match &finding.values[..] {
            [(_, value)] if finding.rule.script.is_none() => {
                value.number().map_or_else(|| value.to_string().into(), |number| brief(number, 6).into())
            }
            values => crate::text::some_of(values.iter().map(|(field, value)| format!("{field} {value}")), 20).into(),
        };
        let verdict = match finding.verdict {
            Verdict::Pass => "pass",
            Verdict::Fail => "fail",
            Verdict::Waived => "waived",
            Verdict::NotReached => "not reached",
        };
        vec![
            finding.id.to_owned().into(),
            value,
            finding.rule.condition().into(),
            verdict.into(),
            finding.rule.clause.as_ref().map(ToString::to_string).into(),
        ]
    });
    document.table(
        "rules",
        format!("Rules at the review of {day}"),
        Grid::new(&["rule", "value", "limit", "verdict", "clause"], rows),
    );
    let decided = list
        .into_iter()
        .flat_map(|list| decisions(engine, index, list, date))
        .filter(|d| d.bond == bond || d.entrant() == Some(bond));
    document.table(
        "decisions",
        "Decisions in force",
        Grid::new(&["decision"], decided.map(|decision| vec![decision.describe(&market.bonds).into()])),
    );
    Ok(document)
}
