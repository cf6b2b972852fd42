//! Where an index's return came from.

use indexmap::IndexMap;
use rayon::prelude::*;
use rust_decimal::Decimal;

use crate::basics::date::Date;
use crate::basics::diagnostic::{Diagnostic, Result};
use crate::basics::number::round;
use crate::engine::{Engine, Options};
use crate::families::{CASH, Calculator, Gain, Point, Status};
use crate::language::{Catalog, Index};
use crate::market::{Market, Value};
use crate::review::Composition;
use crate::tables::{Cell, ColumnType, Table};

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
/// As [`calculate`](crate::calculate), or if it has no constituents, or there is no such field.
pub fn contributions(
    index: &Index,
    by: &str,
    catalog: &Catalog,
    market: &Market,
    options: &Options,
) -> Result<Vec<Contribution>> {
    split_return(index, by, catalog, market, options).map(|(contributions, _)| contributions)
}

impl Engine {
    /// The return of the index `code` over the dates of `options`, by its constituents' field `by`, such as `id` or `issuer`.
    /// Figures are in percent, and the totals add up to the table's fact `return`.
    ///
    /// # Errors
    /// As [`Self::run`], or if the index has no constituents, or there is no such field.
    pub fn contributions(&self, code: &str, by: &str, options: &Options) -> Result<Table> {
        use ColumnType::{Decimal, Text};
        let index = self.catalog().get(code)?;
        let (all, warnings) = split_return(index, by, self.catalog(), self.market(), options)?;
        let rounded = |percent| Cell::from(round(percent, options.decimals.unwrap_or(6)));
        let whole = rounded(all.iter().map(|own| own.total).sum());
        let row = |own: Contribution| {
            let [price, interest, currency, total] = [own.price, own.interest, own.currency, own.total].map(rounded);
            [index.code().into(), own.group.into(), price, interest, currency, total]
        };
        let schema = [
            ("index", Text),
            ("group", Text),
            ("price", Decimal),
            ("interest", Decimal),
            ("currency", Decimal),
            ("total", Decimal),
        ];
        Ok(Table::of(&schema, all.into_iter().map(row)).with_facts([("return", whole)]).with_warnings(warnings))
    }
}

/// With the warnings of the run.
fn split_return(
    index: &Index,
    by: &str,
    catalog: &Catalog,
    market: &Market,
    options: &Options,
) -> Result<(Vec<Contribution>, Vec<Diagnostic>)> {
    let request = options.request(catalog, &[index])?;
    let calculator = Calculator::new(catalog, market, &request);
    let reviewer = calculator.reviewer_of(index)?;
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
            index.trading_days(market).on_or_before(list.from - 1)
        } else {
            list.review.day
        };
        let values = reviewer.values_of(spec, list, by, chosen_on)?;
        let name = |value: &Value| if value.is_missing() { "(missing)".to_owned() } else { value.to_string() };
        let groups: Vec<String> =
            values.iter().map(name).chain([CASH, "(entry at the ask)", "(step hook)"].map(str::to_owned)).collect();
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
    Ok((all, run.warnings_about(index)))
}

/// In index points: each constituent's parts of one day's change, then those of the cash, the entry and a hook.
fn of_step(
    calculator: &Calculator<'_>,
    index: &Index,
    list: &Composition,
    previous: &Point,
    point: &Point,
) -> Result<Vec<Parts>> {
    let date = point.time.date();
    let zero = Decimal::ZERO;
    if point.status == Status::Cash {
        let mut all = vec![Parts::default(); list.constituents.len()];
        all.push([zero, point.value - previous.value, zero, zero]);
        return Ok(all);
    }
    let gains = index.constituents()?.gains(calculator, index, list, previous.time.date(), date)?;
    let entry = Gain { price: -gains.entry_cost, ..Gain::default() };
    let points = |money: Decimal| money.checked_div(gains.invested).unwrap_or_default() * previous.value;
    let parts = |gain: &Gain| [points(gain.price), points(gain.income), points(gain.currency), zero];
    let mut all: Vec<Parts> = gains.constituents.iter().chain([&gains.cash, &entry]).map(parts).collect();
    let by_hook = index
        .at(date)
        .formula
        .step
        .as_ref()
        .map(|_| point.value - previous.value - all.iter().flatten().sum::<Decimal>());
    all.push([zero, zero, zero, by_hook.unwrap_or_default()]);
    Ok(all)
}
