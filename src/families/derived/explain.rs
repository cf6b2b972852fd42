//! A derived index's step on one day, and its part of a factsheet.

use rust_decimal::Decimal;

use super::formula::Step;
use super::history;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::number::{brief, round};
use crate::families::{Calculator, Panel, Question, Request};
use crate::language::Index;
use crate::tables::{Cell, Document, Table};

fn components(step: &Step) -> Table {
    let row = |(name, [weight, before, now]): &(String, [Decimal; 3])| {
        let change = now.checked_div(*before).map(|growth| round((growth - Decimal::ONE) * Decimal::ONE_HUNDRED, 6));
        vec![
            name.clone().into(),
            round(*weight, 6).into(),
            brief(*before, 8).into(),
            brief(*now, 8).into(),
            change.into(),
        ]
    };
    Table::from_rows(
        &["component", "weight", "previous_level", "level", "return_percent"],
        step.components.iter().map(row),
    )
}

pub(super) fn explain(calculator: &Calculator<'_>, index: &Index, question: &Question<'_>) -> Result<Document> {
    let date = question.at.date();
    let (run, step) = history::run(calculator, index)?;
    let point = run.points.last().filter(|point| point.time.date() == date);
    let point = point.ok_or_else(|| {
        Diagnostic::error(Code::NoValue, format!("there is no value on {date}"))
            .fix("give a trading day within the data")
    })?;
    let mut document = Document::new(format!("{} on {date}", index.code()));
    let value = point.published(&index.at(date).rounding, question.decimals).0;
    document.facts([
        ("index", index.code().to_owned().into()),
        ("time", date.into()),
        ("value", value.into()),
        ("status", point.status.name().into()),
        ("start", run.origin.clone().into()),
    ]);
    match step.zip(run.points.iter().rev().nth(1)) {
        None => document.note("This is the first day of the run, so there is no step to explain."),
        Some((step, previous)) => {
            let places = question.decimals.unwrap_or(0).max(8);
            let points = |fraction: Decimal| Cell::from(round(previous.value * fraction, places));
            let borrowing = if step.borrowing.is_zero() { "" } else { " - borrowing" };
            document.note(format!(
                "level = previous x (1 + exposure x underlying return + interest{borrowing} - decrement)"
            ));
            document.facts([
                ("underlying_return_percent", round(step.underlying_return * Decimal::ONE_HUNDRED, places).into()),
                (
                    "volatility_percent",
                    step.volatility.map_or(Cell::Empty, |volatility| Cell::float(100.0 * volatility, 4)),
                ),
                ("exposure", brief(step.exposure, places).into()),
            ]);
            let hooked = index
                .at(date)
                .formula
                .step
                .as_ref()
                .map(|_| round(point.value - previous.value * step.growth(), places));
            document.facts([
                ("previous", points(Decimal::ONE)),
                ("underlying", points(step.exposure * step.underlying_return)),
                ("interest", points(step.interest)),
                ("borrowing", if step.borrowing.is_zero() { Cell::Empty } else { points(-step.borrowing) }),
                ("decrement", points(-step.decrement)),
                ("step_hook", hooked.into()),
                ("level", round(point.value, places).into()),
            ]);
            document.table("components", "Components, each in its own currency", components(&step));
        }
    }
    document.warnings = run.warnings;
    Ok(document)
}

pub(super) fn panels(calculator: &Calculator<'_>, index: &Index, date: Date) -> Result<Vec<Panel>> {
    let request = Request { to: Some(date), from_start: true, ..calculator.request.clone() };
    let (_, step) = history::run(&calculator.with_request(&request), index)?;
    let Some(step) = step.filter(|step| !step.components.is_empty()) else { return Ok(Vec::new()) };
    let mut panels = vec![Panel::Heading(format!("Components on {date}").into()), Panel::Table(components(&step))];
    if step.exposure != Decimal::ONE {
        panels.push(Panel::Table(Table::from_rows(&["exposure to them"], [vec![brief(step.exposure, 8).into()]])));
    }
    Ok(panels)
}
