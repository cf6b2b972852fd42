//! A bond index's step on one day.

use rust_decimal::Decimal;

use super::cash::{cash_brought, cash_held, cash_value};
use super::history::entry_cost;
use super::holdings::{Holding, Holdings, with_cash};
use super::{Kind, reviewer};
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::number::{Fixed, round};
use crate::families::Question;
use crate::families::calculator::Calculator;
use crate::families::point::Status;
use crate::families::verdicts::{decisions_table, level_on, note_list};
use crate::language::Index;
use crate::language::spec::Spec;
use crate::tables::{Document, Table};

const LARGEST_SHOWN: usize = 5;

/// A holding's value at the previous close, and its gains from price, accrued interest and coupons.
fn gains(holding: &Holding, kind: Kind) -> Option<[Decimal; 4]> {
    let (before, old_rate) = holding.before;
    let (after, new_rate) = holding.after;
    let income = |money: Option<Fixed>, rate| {
        if kind == Kind::TotalReturn { holding.worth(money?, rate) } else { Some(Decimal::ZERO) }
    };
    let clean = holding.worth(before.clean, old_rate)?;
    let accrued = income(before.accrued, old_rate)?;
    let price = holding.worth(after.clean + after.principal?, new_rate)? - clean;
    Some([
        clean.checked_add(accrued)?,
        price,
        income(after.accrued, new_rate)? - accrued,
        income(after.coupon, new_rate)?,
    ])
}

pub(super) fn of_level(calculator: &Calculator<'_>, index: &Index, question: &Question<'_>) -> Result<Document> {
    let market = calculator.market;
    let date = question.at.date();
    let run = calculator.run_one_unnamed(index)?;
    let spec = index.at(date);
    let at = level_on(&run, date)?;
    let point = &run.points[at];
    let (value, yield_percent, duration) = point.published(&spec.rounding, question.decimals);
    let mut document = Document::new(format!("{} on {date}", index.code()));
    document.warnings.clone_from(&run.warnings);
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
        return Ok(document);
    };
    note_list(&mut document, list);
    if point.status == Status::Cash {
        let places = question.decimals.unwrap_or(0).max(8);
        document.note("It holds no constituents, so the level moves only with its cash.");
        let parts = [("previous", previous.value), ("cash", point.value - previous.value), ("level", point.value)];
        document.facts(parts.map(|(part, points)| (part, round(points, places).into())));
    } else if point.status == Status::Frozen {
        document.note(format!("Too few constituents are left, so the level stays as it was on {}.", previous.time));
    } else {
        let Holdings { bonds: constituents, cash: balances } = with_cash(market, index, list, date)?;
        let cash = cash_held(market, spec, list, previous.time.date())?;
        let eve = previous.time.date();
        let held = cash_value(market, spec.currency.as_deref(), &cash, eve)?;
        let beside = [
            held,
            cash_brought(market, spec, &cash, eve, date)?,
            entry_cost(calculator.request, index, list, (eve, date)),
        ];
        step(calculator, spec, (&constituents, beside), (previous.value, point.value), question, &mut document)
            .ok_or_else(|| Diagnostic::error(Code::CalculationFailed, "the list's value is too large to explain"))?;
        let of_cash = balances.into_iter().map(|balance| {
            vec![
                balance.currency.into(),
                round(balance.amount, 2).into(),
                balance.weight.map(|weight| round(weight, 6)).into(),
            ]
        });
        document.table(
            "cash_held",
            "Cash held at the close",
            Table::from_rows(&["currency", "amount", "weight"], of_cash),
        );
        let carried = constituents
            .iter()
            .map(|holding| (holding.bond, holding.after.0))
            .filter(|(_, mark)| mark.priced_on < date && !mark.is_redeemed());
        let rows = carried.map(|(bond, mark)| {
            vec![
                market.bonds[bond].id_on(question.at.date()).to_string().into(),
                mark.price.into(),
                mark.priced_on.into(),
            ]
        });
        document.table("carried_prices", "Carried prices", Table::from_rows(&["id", "price", "priced_on"], rows));
    }
    decisions_table(&mut document, &reviewer(calculator), index, list, date);
    Ok(document)
}

fn step(
    calculator: &Calculator<'_>,
    spec: &Spec,
    (constituents, [held, brought, cost]): (&[Holding], [Decimal; 3]),
    (previous, level): (Decimal, Decimal),
    question: &Question<'_>,
    document: &mut Document,
) -> Option<()> {
    let kind = Kind::of(&spec.formula);
    let gains: Vec<[Decimal; 4]> = constituents.iter().map(|holding| gains(holding, kind)).collect::<Option<_>>()?;
    let total = |part: usize| gains.iter().try_fold(Decimal::ZERO, |sum, gains| sum.checked_add(gains[part]));
    let before = total(0)?;
    let [price, accrued, coupon] = [total(1)?, total(2)?, total(3)?];
    let after = before.checked_add(price)?.checked_add(accrued)?.checked_add(coupon)?;
    let before = before.checked_add(held)?.checked_add(cost)?;
    let after = after.checked_add(brought)?;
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
    if !held.is_zero() {
        document.note(format!(
            "Both sums include the cash held since the list began: {} before, and {} now.",
            round(held, 2),
            round(brought, 2)
        ));
        parts.push(("cash", points(brought - held)?));
    }
    if !cost.is_zero() {
        document.note(format!(
            "The lower sum includes {} paid for the new bonds beyond their price, at the ask.",
            round(cost, 2)
        ));
        parts.push(("entry_cost", -points(cost)?));
    }
    parts.extend(spec.formula.step.is_some().then_some(("step_hook", level - chained)));
    document
        .facts(parts.into_iter().chain([("level", level)]).map(|(part, points)| (part, round(points, places).into())));

    let mut ranked: Vec<_> = constituents
        .iter()
        .zip(&gains)
        .map(|(holding, [_, price, accrued, coupon])| (price + accrued + coupon, holding))
        .collect();
    ranked.sort_by_key(|(gain, _)| std::cmp::Reverse(gain.abs()));
    let rows = ranked.into_iter().map(|(gain, holding)| {
        let before = holding.before.0;
        let after = holding.after.0;
        let paid = |money: Option<Fixed>| money.filter(|money| *money != Fixed::ZERO).into();
        let id = calculator.market.bonds[holding.bond].id_on(question.at.date()).to_string();
        let points = points(gain).map(|p| round(p, places));
        let weight = holding.weight.map(|w| round(w, 6));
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
    let table = Table::from_rows(
        &["id", "points", "weight", "previous_price", "price", "accrued", "coupon", "principal"],
        rows,
    );
    document.excerpt("contributors", "Largest contributors, in index points", table, LARGEST_SHOWN);
    Some(())
}
