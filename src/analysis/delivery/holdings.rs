//! What an index holds at a close, and what it sets out with the next morning.

use rust_decimal::Decimal;

use super::Recalculated;
use crate::basics::diagnostic::Result;
use crate::basics::number::{brief, round};
use crate::engine::rows::WEIGHT_DECIMALS;
use crate::families::{CASH, Portfolio};
use crate::tables::{Cell, ColumnType, Schema, Table};

pub(super) const SCHEMA: &Schema = &[
    ("index", ColumnType::Text),
    ("date", ColumnType::Date),
    ("id", ColumnType::Text),
    ("issuer", ColumnType::Text),
    ("quantity", ColumnType::Decimal),
    ("price", ColumnType::Decimal),
    ("accrued", ColumnType::Decimal),
    ("currency", ColumnType::Text),
    ("fx", ColumnType::Decimal),
    ("value", ColumnType::Decimal),
    ("weight", ColumnType::Decimal),
    ("face_value", ColumnType::Decimal),
];

/// Enough that a day's return can be worked out from the files to far more digits than are published.
const DECIMALS: u32 = 10;
const RATE_DECIMALS: u32 = 14;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Close,
    Open,
}

/// It is empty while the index is frozen, or has no list yet.
fn portfolio(day: &Recalculated<'_, '_>, side: Side) -> Result<Portfolio> {
    let Recalculated { calculator, index, run, date, .. } = *day;
    let held = index.constituents()?;
    let market = calculator.market;
    if side == Side::Close {
        let list = run.history.on(date).filter(|list| !list.frozen);
        return list.map_or(Ok(Portfolio::default()), |list| held.at_close(market, index, list, date));
    }
    let next = index.trading_days(market).days_after(date, 1);
    let history = calculator.reviewer_of(index)?.as_known_on(date).history(index, next, next)?;
    let list = history.on(next).filter(|list| !list.frozen);
    list.map_or(Ok(Portfolio::default()), |list| held.at_open(calculator, index, list, date, next))
}

pub(super) fn add(day: &Recalculated<'_, '_>, side: Side, table: &mut Table) -> Result<()> {
    let Portfolio { positions, cash } = portfolio(day, side)?;
    let universe = day.index.constituents()?.universe(day.calculator.market);
    let values = positions.iter().map(|position| position.value).chain(cash.iter().map(|balance| Some(balance.value)));
    let total = values.reduce(|total, value| total?.checked_add(value?)).flatten();
    let worth = |value: Option<Decimal>| {
        let weight = value.zip(total).and_then(|(value, total)| value.checked_div(total));
        [value.map(|value| brief(value, DECIMALS)).into(), weight.map(|weight| round(weight, WEIGHT_DECIMALS)).into()]
    };
    let about = || [Cell::from(day.index.code()), day.date.into()].into_iter();
    for position in positions {
        let cells = [
            (&**universe.id(position.instrument, day.date)).into(),
            universe.issue(position.instrument, day.date).issuer.into(),
            brief(position.volume, DECIMALS).into(),
            position.price.into(),
            position.counted_accrued.into(),
            position.currency.into(),
            brief(position.fx, RATE_DECIMALS).into(),
        ];
        table.push(about().chain(cells).chain(worth(position.value)).chain([position.face.into()]));
    }
    for balance in cash {
        let cells = [
            CASH.into(),
            Cell::Empty,
            brief(balance.amount, DECIMALS).into(),
            Decimal::ONE.into(),
            Decimal::ZERO.into(),
            balance.currency.into(),
            brief(balance.fx, RATE_DECIMALS).into(),
        ];
        table.push(about().chain(cells).chain(worth(Some(balance.value))).chain([Cell::Empty]));
    }
    Ok(())
}
