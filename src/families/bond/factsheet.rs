//! A bond index's part of its factsheet.

use rust_decimal::Decimal;

use super::breakdowns::breakdowns;
use super::holdings::{Holding, Holdings, with_cash};
use super::reviewer;
use crate::basics::date::Date;
use crate::basics::diagnostic::Result;
use crate::basics::number::{Fixed, round};
use crate::families::CASH;
use crate::families::calculator::Calculator;
use crate::families::list_panels::{self, review_changes};
use crate::families::panel::{Chart, Panel, time_series};
use crate::families::point::Point;
use crate::families::run::Run;
use crate::language::Index;
use crate::tables::{Cell, Table};

pub(super) fn panels(calculator: &Calculator<'_>, index: &Index, run: &Run, date: Date) -> Result<Vec<Panel>> {
    let market = calculator.market;
    let held = run.history.on(date).map(|list| with_cash(market, index, list, date)).transpose()?;
    let Holdings { bonds: mut constituents, cash } = held.unwrap_or_default();
    let cash_percent = cash.iter().filter_map(|balance| balance.weight).sum::<Decimal>() * Decimal::ONE_HUNDRED;
    constituents.retain(|holding| !holding.after.0.is_redeemed());
    constituents.sort_by_key(|holding| std::cmp::Reverse(holding.weight));
    let weights = |holdings: &[Holding]| {
        let rows = holdings.iter().map(|holding| {
            let bond = &market.bonds[holding.bond];
            let mark = holding.after.0;
            let terms = bond.nearest_terms(date);
            let rounded = |figure: Option<Fixed>, places| Cell::from(figure.map(|figure| figure.rounded(places)));
            let weight = holding.weight.map(|weight| round(weight * Decimal::ONE_HUNDRED, 2));
            let figures = [
                weight.into(),
                rounded(Some(mark.price), 2),
                rounded(mark.yield_percent, 2),
                rounded(mark.duration_days, 0),
            ];
            [bond.id_on(date).to_string().into(), terms.issuer.to_string().into(), terms.maturity_date.into()]
                .into_iter()
                .chain(figures)
                .collect()
        });
        let of_cash = (!cash.is_empty()).then(|| {
            let mut row = vec![CASH.into(), Cell::Empty, Cell::Empty, round(cash_percent, 2).into()];
            row.resize(7, Cell::Empty);
            row
        });
        Table::from_rows(
            &["bond", "issuer", "maturity", "weight, %", "price", "yield, %", "duration, days"],
            of_cash.into_iter().chain(rows),
        )
    };
    let chart = |title, figure: fn(&Point) -> Option<Fixed>| {
        Chart::over_time(title, time_series(run.points.iter(), |point| figure(point).map(Fixed::float)))
    };
    let charts =
        vec![chart("Yield, %", |point| point.yield_percent), chart("Duration, days", |point| point.duration_days)];
    let mut panels = Vec::new();
    if charts.iter().any(|chart| !chart.line.is_empty()) {
        panels.extend([Panel::Heading("Yield and duration".into()), Panel::Charts(charts)]);
    }
    if let Some(list) = run.history.on(date).filter(|_| !constituents.is_empty() || !cash.is_empty()) {
        panels.extend([
            Panel::Heading("Weights, %".into()),
            Panel::Weights(breakdowns(calculator, index, list, &constituents, cash_percent, date)),
            list_panels::constituents(
                index,
                date,
                weights(&constituents),
                &Vec::from_iter(constituents.iter().map(|own| own.weight)),
            ),
        ]);
    }
    panels.extend(review_changes(&reviewer(calculator), index, run, date));
    Ok(panels)
}
