//! Runs as tables.

use rust_decimal::Decimal;

use crate::basics::number::{brief, round};
use crate::families::{CASH, FAMILIES, FurtherColumn, Point, Run, Series};
use crate::language::Index;
use crate::market::Market;
use crate::tables::{Batches, Cell, ColumnType, Schema, Table};

/// The columns that every index has.
pub(crate) const VALUES: &Schema = &[
    ("index", ColumnType::Text),
    ("time", ColumnType::Date),
    ("series", ColumnType::Text),
    ("value", ColumnType::Decimal),
    ("status", ColumnType::Text),
    ("yield", ColumnType::Decimal),
    ("duration", ColumnType::Decimal),
    ("constituents", ColumnType::Integer),
];
const CONSTITUENTS: &Schema = &[
    ("index", ColumnType::Text),
    ("date", ColumnType::Date),
    ("id", ColumnType::Text),
    ("weight", ColumnType::Decimal),
    ("volume", ColumnType::Decimal),
    ("price", ColumnType::Decimal),
    ("priced_on", ColumnType::Date),
    ("accrued", ColumnType::Decimal),
    ("yield", ColumnType::Decimal),
    ("duration", ColumnType::Decimal),
];
/// Enough that the weights of a long list still visibly sum to 1.
pub(crate) const WEIGHT_DECIMALS: u32 = 14;
/// One thread's share of a long output, in values and in days of constituents.
const VALUES_AT_ONCE: usize = 1024;
const DAYS_AT_ONCE: usize = 8;

#[inline]
pub(crate) fn row<'a>(index: &'a Index, point: &Point, decimals: Option<u32>) -> [Cell<'a>; 8] {
    let (value, yield_percent, duration) = point.published(&index.at(point.time.date()).rounding, decimals);
    let series = (point.series != Series::Main).then(|| point.series.to_string());
    [
        index.code().into(),
        point.time.into(),
        series.into(),
        value.into(),
        point.status.name().into(),
        yield_percent.into(),
        duration.into(),
        point.constituents.into(),
    ]
}

fn in_parts<'r>(runs: &'r [(&Index, Run)], length: usize) -> Vec<(&'r Index, &'r Run, &'r [Point])> {
    runs.iter().flat_map(|(index, run)| run.points.chunks(length).map(move |points| (*index, run, points))).collect()
}

/// The further columns of the families that `runs` are of, and `on_request`, those that any family gives on request.
fn further_columns(runs: &[(&Index, Run)], on_request: bool) -> Vec<&'static FurtherColumn> {
    let is_filled = |column: &FurtherColumn| {
        runs.iter().flat_map(|(index, _)| index.family().further_columns()).any(|own| own.name == column.name)
    };
    let all = FAMILIES.iter().flat_map(|family| family.further_columns());
    all.filter(|column| if column.is_on_request { on_request } else { is_filled(column) }).collect()
}

pub(crate) fn values<'r>(
    market: &'r Market,
    runs: &'r [(&Index, Run)],
    decimals: Option<u32>,
    on_request: bool,
) -> Batches<'r> {
    let further = further_columns(runs, on_request);
    let schema: Vec<_> =
        VALUES.iter().copied().chain(further.iter().map(|column| (column.name, ColumnType::Decimal))).collect();
    Batches::new(&schema, in_parts(runs, VALUES_AT_ONCE), move |&(index, run, points), table| {
        let family = index.family();
        let place = |column: &&FurtherColumn| family.further_columns().iter().position(|own| own.name == column.name);
        let places: Vec<Option<usize>> = further.iter().map(place).collect();
        let has_further = places.iter().any(Option::is_some);
        for point in points {
            let figures = if has_further { family.further_figures(market, index, run, point)? } else { Vec::new() };
            let cell = |(column, place): (&&FurtherColumn, &Option<usize>)| {
                let figure = place.and_then(|at| *figures.get(at)?);
                Cell::from(figure.map(|figure| {
                    round(figure, decimals.map_or(column.decimals, |wanted| wanted.min(column.most_decimals)))
                }))
            };
            table.push(row(index, point, decimals).into_iter().chain(further.iter().zip(&places).map(cell)));
        }
        Ok(())
    })
}

/// Each day's constituents with their weights at the close.
pub(crate) fn constituents<'r>(market: &'r Market, runs: &'r [(&Index, Run)]) -> Batches<'r> {
    Batches::new(CONSTITUENTS, in_parts(runs, DAYS_AT_ONCE), move |&(index, run, points), table| {
        let Some(held) = index.family().constituents() else { return Ok(()) };
        for date in points.iter().filter(|point| point.status.is_invested()).map(|point| point.time.date()) {
            let Some(list) = run.history.on(date) else { continue };
            let portfolio = held.at_close(market, index, list, date)?;
            for position in &portfolio.positions {
                table.push([
                    index.code().into(),
                    date.into(),
                    (&**held.universe(market).id(position.instrument, date)).into(),
                    position.weight.map(|weight| round(weight, WEIGHT_DECIMALS)).into(),
                    brief(position.volume, 6).into(),
                    position.price.into(),
                    position.priced_on.into(),
                    position.accrued.into(),
                    position.yield_percent.map(|figure| figure.rounded(6)).into(),
                    position.duration_days.map(|figure| figure.rounded(3)).into(),
                ]);
            }
            if !portfolio.cash.is_empty() {
                let weight = portfolio.cash_weight().map(|weight| round(weight, WEIGHT_DECIMALS));
                let amount = brief(portfolio.cash.iter().map(|balance| balance.value).sum(), 6);
                let cells = [index.code().into(), date.into(), CASH.into(), weight.into(), amount.into()];
                table.push(cells);
            }
        }
        Ok(())
    })
}

/// One row for each index: its last value, and the change since its first.
pub(crate) fn summary(runs: &[(&Index, Run)], decimals: Option<u32>) -> Table {
    let names = ["index", "from", "to", "series", "value", "change %", "status", "yield", "duration", "constituents"];
    let summary = |(index, run): &(&Index, Run)| {
        let last = run.headline().next_back()?;
        let first = run.headline().next()?;
        let growth = last.value.checked_div(first.value).filter(|_| first.series == Series::Main);
        let change =
            growth.and_then(|growth| Some(round((growth - Decimal::ONE).checked_mul(Decimal::ONE_HUNDRED)?, 2)));
        let [code, _, series, value, status, yield_percent, duration, count] =
            row(index, last, decimals).map(Cell::into_owned);
        let [from, to] = [first, last].map(|point| point.time.date().into());
        Some(vec![code, from, to, series, value, change.into(), status, yield_percent, duration, count])
    };
    Table::from_rows(&names, runs.iter().filter_map(summary))
}
