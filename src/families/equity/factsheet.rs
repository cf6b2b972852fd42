//! An equity index's part of its factsheet.

use std::cmp::Reverse;

use rust_decimal::Decimal;

use super::{EquityFamily, reviewer};
use crate::basics::date::Date;
use crate::basics::diagnostic::Result;
use crate::basics::number::round;
use crate::families::list_panels::{Groups, constituents, largest, review_changes, sums};
use crate::families::{Calculator, Constituents, Panel, Position, Run};
use crate::language::Index;
use crate::market::equity::{ShareRow, Shares};
use crate::tables::Table;

/// Columns of the user's own that get a breakdown, if the equities table has them.
const USUAL_GROUPS: [(&str, &str); 3] =
    [("sector", "By sector"), ("industry", "By industry"), ("country", "By country")];

pub(super) fn panels(calculator: &Calculator<'_>, index: &Index, run: &Run, date: Date) -> Result<Vec<Panel>> {
    let market = calculator.market;
    let shares = &market.equities.shares;
    let held = run.history.on(date).map(|list| EquityFamily.at_close(market, index, list, date)).transpose()?;
    let mut positions = held.unwrap_or_default().positions;
    positions.sort_by_key(|position| Reverse(position.weight));
    let row = |position: &Position| {
        vec![
            shares.id(position.instrument).to_string().into(),
            shares.nearest_row(position.instrument, date).issuer.to_string().into(),
            position.weight.map(|weight| round(weight * Decimal::ONE_HUNDRED, 2)).into(),
            position.price.into(),
            position.currency.clone().into(),
        ]
    };
    let mut panels = Vec::new();
    if !positions.is_empty() {
        let table = Table::from_rows(&["share", "issuer", "weight, %", "price", "currency"], positions.iter().map(row));
        panels.extend([
            Panel::Heading("Weights, %".into()),
            Panel::Weights(breakdowns(shares, &positions, date)),
            constituents(index, date, table, &Vec::from_iter(positions.iter().map(|own| own.weight))),
        ]);
    }
    panels.extend(review_changes(&reviewer(calculator), index, run, date));
    Ok(panels)
}

fn breakdowns(shares: &Shares, positions: &[Position], date: Date) -> Vec<(String, Groups)> {
    let by = |group: &dyn Fn(&ShareRow) -> String| {
        let member = |own: &Position| (group(shares.nearest_row(own.instrument, date)), own.weight.unwrap_or_default());
        largest(sums(positions.iter().map(member))).into_iter().map(|(name, weight)| (name, round(weight, 2))).collect()
    };
    let mut all: Vec<(_, Groups)> = vec![("By issuer", by(&|row| row.issuer.to_string()))];
    all.extend(Some(("By currency", by(&|row| row.currency.to_string()))).filter(|(_, groups)| groups.len() > 1));
    for (column, title) in USUAL_GROUPS.into_iter().filter(|(column, _)| shares.has_column(column)) {
        all.push((title, by(&|row| shares.other(row, column).to_string())));
    }
    all.into_iter().map(|(title, groups)| (title.to_owned(), groups)).collect()
}
