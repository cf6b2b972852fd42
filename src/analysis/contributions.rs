//! Where an index's return came from.

use indexmap::IndexMap;
use rayon::prelude::*;
use rust_decimal::Decimal;

use super::rebalancing::ensure_holds_bonds;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::number::Fixed;
use crate::engine::Options;
use crate::families::{Calculator, Point, Status};
use crate::language::{Catalog, Index};
use crate::market::{Market, Value};
use crate::review::{Composition, cash_held, cash_value, holdings};

/// What one group of bonds gave to an index's return, in percent of the level at the start.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contribution {
    /// The bonds' value of the field. In brackets are `(cash)`, `(entry at the ask)`, `(step hook)` and `(missing)`.
    pub group: String,
    /// From clean prices and repayments.
    pub price: Decimal,
    /// From accrued interest and coupons.
    pub interest: Decimal,
    /// From exchange rates.
    pub currency: Decimal,
    /// The three together, or what a hook has added.
    pub total: Decimal,
}

/// Price, interest, currency and the rest.
type Parts = [Decimal; 4];

/// The return of `index` over the dates of `options`, by the bonds' field `by`, such as `id` or `issuer`, as it was when
/// each list was chosen. The totals add up to the return, and the largest comes first.
///
/// # Errors
/// As [`calculate`](crate::calculate), or if it is not an index of bonds, or there is no such field.
pub fn contributions(
    index: &Index,
    by: &str,
    catalog: &Catalog,
    market: &Market,
    options: &Options,
) -> Result<Vec<Contribution>> {
    ensure_holds_bonds(index)?;
    let request = options.request(catalog, &[index])?;
    let calculator = Calculator::new(catalog, market, &request);
    let run = calculator.run_one(index)?;
    let mut sums = IndexMap::<String, Parts>::new();
    for (at, list) in run.history.compositions.iter().enumerate() {
        let until = run.history.compositions.get(at + 1).map_or(Date::MAX, |next| next.from);
        let spec = index.at(list.review.day);
        let steps: Vec<&[Point]> = run
            .points
            .windows(2)
            .filter(|pair| (list.from..until).contains(&pair[1].time.date()) && pair[1].status != Status::Frozen)
            .collect();
        // A bond that a decision brings in may have had no facts at the review.
        let chosen_on = if list.from > list.review.effective {
            market.calendar.on_or_before(list.from - 1)
        } else {
            list.review.day
        };
        let values = calculator.reviewer.values_of(spec, list, by, chosen_on)?;
        let name = |value: &Value| if value.is_missing() { "(missing)".to_owned() } else { value.to_string() };
        let groups: Vec<String> =
            values.iter().map(name).chain(["(cash)", "(entry at the ask)", "(step hook)"].map(str::to_owned)).collect();
        let days: Vec<Vec<Parts>> = steps
            .par_iter()
            .map(|pair| of_step(&calculator, index, list, &pair[0], &pair[1]))
            .collect::<Result<_, _>>()?;
        for (group, parts) in days
            .iter()
            .flat_map(|day| groups.iter().zip(day))
            .filter(|(group, parts)| !group.starts_with('(') || **parts != Parts::default())
        {
            sums.entry(group.clone()).or_default().iter_mut().zip(parts).for_each(|(sum, part)| *sum += part);
        }
    }
    let start = run.points.first().map_or(Decimal::ONE, |first| first.value);
    let contribution = |(group, points): (String, Parts)| {
        let [price, interest, currency, rest] = points.map(|points| points / start * Decimal::ONE_HUNDRED);
        Contribution { group, price, interest, currency, total: price + interest + currency + rest }
    };
    let mut all: Vec<Contribution> = sums.into_iter().map(contribution).collect();
    all.sort_by_key(|contribution| std::cmp::Reverse(contribution.total));
    Ok(all)
}

/// In index points: each constituent's parts of one day's change, then those of the cash, the entry and a hook.
fn of_step(
    calculator: &Calculator<'_>,
    index: &Index,
    list: &Composition,
    previous: &Point,
    point: &Point,
) -> Result<Vec<Parts>, Diagnostic> {
    let market = calculator.market;
    let from = previous.time.date();
    let to = point.time.date();
    let zero = Decimal::ZERO;
    let spec = index.at(to);
    let too_large = || Diagnostic::error(Code::CalculationFailed, format!("on {to} the list's value is too large"));
    let cash = cash_held(market, spec, list, from)?;
    let (has_interest, cost) = index.family().step_terms(calculator, index, list, (from, to));
    let held = cash_value(market, spec, &cash, from)?;
    let mut value = held + cost;
    let mut all = Vec::new();
    for holding in holdings(market, index, list, to)? {
        let (before, old_rate) = holding.before;
        let (after, new_rate) = holding.after;
        let gains = || {
            let interest = |money: Option<Fixed>| if has_interest { money } else { Some(Fixed::ZERO) };
            let accrued = interest(before.accrued)?;
            let price = after.clean + after.principal? - before.clean;
            let start = before.clean + accrued;
            let earned = interest(after.accrued)? + interest(after.coupon)? - accrued;
            let parts = [
                holding.worth(price, old_rate)?,
                holding.worth(earned, old_rate)?,
                holding.worth(start + price + earned, new_rate - old_rate)?,
                zero,
            ];
            Some((value.checked_add(holding.worth(start, old_rate)?)?, parts))
        };
        let (sum, parts) = gains().ok_or_else(too_large)?;
        value = sum;
        all.push(parts);
    }
    all.extend([[zero, zero, cash_value(market, spec, &cash, to)? - held, zero], [-cost, zero, zero, zero]]);
    all.iter_mut()
        .flatten()
        .for_each(|money| *money = money.checked_div(value).unwrap_or_default().saturating_mul(previous.value));
    let by_hook =
        spec.formula.step.as_ref().map(|_| point.value - previous.value - all.iter().flatten().sum::<Decimal>());
    all.push([zero, zero, zero, by_hook.unwrap_or_default()]);
    Ok(all)
}
