//! Self-contained HTML: an overview, and a factsheet for each index. The templates escape all text.

mod chart;
mod factsheet;

use chrono::Timelike;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use rust_decimal::Decimal;

pub(crate) use self::factsheet::factsheet;
use super::{Cell, Grid};
use crate::date::{Date, Moment};
use crate::definition::Index;
use crate::definition::spec::Family;
use crate::engine::{Engine, Point, Run, Series};
use crate::number::{round, to_float};

pub(crate) const OVERVIEW_FILE: &str = "index.html";

/// A code has only characters that are safe in a file name and a link.
pub(crate) fn file_name(index: &Index) -> String {
    format!("{}{}.html", index.code(), if index.code().eq_ignore_ascii_case("index") { "~" } else { "" })
}

fn page(engine: &Engine<'_>, title: &str, above: Markup, below: &str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                header { p { (above) } h1 { (title) } p { (below) } }
                main {
                    @if engine.market.is_made_up { p.notice { "A made-up market: none of these values is real." } }
                    @if !engine.request.waived.is_empty() { p.notice { "Calculated with these rules waived: " (engine.request.waived.join(", ")) "." } }
                    (body)
                }
                footer { "Calculated by rulebook " (env!("CARGO_PKG_VERSION")) " from the data supplied. These are not the administrator's official values." }
            }
        }
    };
    page.into_string()
}

/// Columns without any value are left out.
fn table(grid: &Grid) -> Markup {
    let any = |at: usize, test: fn(&Cell<'_>) -> bool| grid.rows.iter().any(|row| test(&row[at]));
    let shown = (0..grid.columns.len()).filter(|at| any(*at, |cell| !cell.plain().is_empty()));
    let shown: Vec<(usize, bool)> = shown.map(|at| (at, any(at, |cell| matches!(cell, Cell::Number(_))))).collect();
    html! {
        div.scroll { table {
            thead { tr { @for (at, numeric) in &shown { th.number[*numeric] { (grid.columns[*at].replace('_', " ")) } } } }
            tbody { @for row in &grid.rows {
                tr { @for (at, numeric) in &shown { td.number[*numeric].date[matches!(row[*at], Cell::Time(_))] { (row[*at].plain()) } } }
            } }
        } }
    }
}

/// A figure of each point against its time.
fn history<'p>(points: impl Iterator<Item = &'p Point>, figure: impl Fn(&Point) -> Option<f64>) -> Vec<(f64, f64)> {
    let position = |time: Moment| {
        let part_of_day =
            if let Moment::At(time) = time { f64::from(time.num_seconds_from_midnight()) / 86_400.0 } else { 0.0 };
        f64::from(time.date() - Date::MIN) + part_of_day
    };
    points.filter_map(|point| Some((position(point.time), figure(point)?))).collect()
}

/// In percent for a level, and in points for a value that is itself a percentage.
fn change(index: &Index, from: &Point, to: &Point) -> String {
    let (change, unit) = match index.kind().family() {
        Family::Bonds => (
            to.value
                .checked_div(from.value)
                .and_then(|growth| (growth - Decimal::ONE).checked_mul(Decimal::ONE_HUNDRED)),
            "%",
        ),
        _ => (Some(to.value - from.value), ""),
    };
    change.map_or(String::new(), |change| format!("{:+}{unit}", round(change, 2)))
}

pub(crate) fn overview(engine: &Engine<'_>, runs: &[(&Index, Run)], decimals: Option<u32>) -> String {
    let mut groups = indexmap::IndexMap::<String, Vec<_>>::new();
    for (index, run) in runs {
        let group =
            match (index.kind().family(), index.parents.iter().find(|parent| engine.catalog.get(parent).is_err())) {
                (Family::Bonds, Some(template)) => format!("Bond indices: {}", template.replace('-', " ")),
                (Family::Bonds, None) => "Other bond indices".to_owned(),
                (Family::Volatility, _) => "Volatility".to_owned(),
                (Family::Curve, _) => "Yield curves".to_owned(),
            };
        groups
            .entry(group)
            .or_default()
            .extend(run.headline().next().zip(run.headline().next_back()).map(|ends| (*index, run, ends)));
    }
    let body = html! { @for (group, members) in &groups {
        @let of_bonds = members.iter().any(|(index, ..)| index.kind().family() == Family::Bonds);
        h2 { (group) }
        div.scroll { table {
            thead { tr {
                th { "Code" } th.wide { "Name" } th { "Trend" } th.number { "Value" } th.number { "Change" }
                @if of_bonds { th.number.wide { "Yield, %" } th.number.wide { "Duration, days" } th.number.wide { "Bonds" } }
            } }
            tbody { @for (index, run, (first, last)) in members {
                @let (value, yield_percent, duration) = last.published(&index.at(last.time.date()).rounding, decimals);
                tr {
                    td.date { a href=(file_name(index)) { (index.code()) } }
                    td.wide { (index.name()) @if last.series != Series::Main { " (" (last.series.to_string()) ")" } }
                    td { (chart::sparkline(&history(run.headline(), |point| Some(to_float(point.value))))) }
                    td.number { (value.to_string()) }
                    td.number { (change(index, first, last)) }
                    @if of_bonds { @for figure in [yield_percent.into(), duration.into(), Cell::from(last.constituents)] { td.number.wide { (figure.plain()) } } }
                }
            } }
        } }
    } };
    let dates = || {
        runs.iter()
            .flat_map(|(_, run)| run.points.first().into_iter().chain(run.points.last()))
            .map(|point| point.time.date())
    };
    let period = dates().min().zip(dates().max()).map_or(String::new(), |(first, last)| format!(", {first} to {last}"));
    page(
        engine,
        "Index overview",
        html! { "Rulebook" },
        &format!("{}{period}", crate::text::counted(runs.len(), "index")),
        body,
    )
}
