//! Self-contained HTML: an overview, and a factsheet for each index. The templates escape all text.

pub(crate) mod chart;
pub(crate) mod comparison;
pub(crate) mod factsheet;
mod methodology;
mod rules;
pub(crate) mod table;

use std::path::{Path, PathBuf};

use maud::{DOCTYPE, Markup, PreEscaped, html};
use rayon::prelude::*;
use rust_decimal::Decimal;

use self::factsheet::factsheet;
pub(crate) use self::methodology::Methodology;
use crate::basics::diagnostic::Result;
use crate::basics::files::write_atomically;
use crate::basics::number::{round, to_float};
use crate::basics::text::{capitalised, counted};
use crate::engine::Calculations;
use crate::families::{Calculator, Point, Run, Series, time_series};
use crate::language::{Catalog, Index};
use crate::tables::Cell;

const OVERVIEW_FILE: &str = "index.html";
pub(crate) const STYLE: &str = include_str!("style.css");

/// Writes an overview and a factsheet for each index into `folder`, and returns the overview's path.
///
/// # Errors
/// If an index has no value to report, or a file cannot be written.
pub fn write_report(calculations: &Calculations<'_>, folder: impl AsRef<Path>) -> Result<PathBuf> {
    let calculator = calculations.calculator();
    let mut runs = calculations.runs.clone();
    calculator.open_at_last_close(runs.iter_mut().map(|(index, run)| (*index, run)));
    let runs = &runs;
    let decimals = calculations.decimals;
    let page = |(index, run): &(&Index, Run)| {
        let html = factsheet(&calculator, index, run, decimals).map_err(|error| error.about(index.code()))?;
        Ok((file_name(index), html))
    };
    let pages: Vec<(String, String)> = runs.par_iter().map(page).collect::<Result<_>>()?;
    for (name, html) in pages.into_iter().chain([(OVERVIEW_FILE.to_owned(), overview(&calculator, runs, decimals))]) {
        write_atomically(&folder.as_ref().join(name), |out| out.write_all(html.as_bytes()))?;
    }
    Ok(folder.as_ref().join(OVERVIEW_FILE))
}

/// A code has only characters that are safe in a file name and a link.
pub(crate) fn file_name(index: &Index) -> String {
    format!("{}{}.html", index.code(), if index.code().eq_ignore_ascii_case("index") { "~" } else { "" })
}

fn page(calculator: &Calculator<'_>, title: &str, above: Markup, below: &str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(STYLE)) }
            }
            body {
                header { p { (above) } h1 { (title) } p { (below) } }
                main {
                    (notices(calculator))
                    (body)
                }
                (footer(calculator.catalog))
            }
        }
    };
    page.into_string()
}

/// What a reader must know before believing any value.
pub(crate) fn notices(calculator: &Calculator<'_>) -> Markup {
    html! {
        @if calculator.market.is_made_up() { p.notice { "A made-up market: none of these values is real." } }
        @if !calculator.request.waived.is_empty() { p.notice { "Calculated with these rules waived: " (calculator.request.waived.join(", ")) "." } }
        @if let Some((level, date)) = calculator.request.rebase.zip(calculator.request.from) { p.notice { "Levels are rebased to " (level.to_string()) " on " (date.to_string()) "." } }
        @match (calculator.request.from, calculator.request.to) {
            (Some(from), Some(to)) => p.notice { "Only the period from " (from.to_string()) " to " (to.to_string()) " is shown." },
            (Some(from), None) => p.notice { "Only the period from " (from.to_string()) " is shown." },
            (None, Some(to)) => p.notice { "Only the period up to " (to.to_string()) " is shown." },
            (None, None) => {},
        }
    }
}

pub(crate) fn footer(catalog: &Catalog) -> Markup {
    let whose = disclaimer(catalog, "These are not the administrator's official values.");
    html! { footer { "Calculated by rulebook " (env!("CARGO_PKG_VERSION")) " from the data supplied. " (whose) } }
}

/// Who answers for a page, or `otherwise` if nobody is named.
fn disclaimer(catalog: &Catalog, otherwise: &str) -> String {
    catalog.administrator.as_ref().map_or(otherwise.to_owned(), |own| {
        format!("Administrator: {}. {}", own.name.trim_end_matches('.'), own.disclaimer.as_deref().unwrap_or_default())
    })
}

/// In percent for a level, and in points for a value that is itself a percentage.
fn change(index: &Index, from: &Point, to: &Point) -> String {
    let (change, unit) = match index.family().has_level() {
        true => (
            to.value
                .checked_div(from.value)
                .and_then(|growth| (growth - Decimal::ONE).checked_mul(Decimal::ONE_HUNDRED)),
            "%",
        ),
        false => (Some(to.value - from.value), ""),
    };
    change.map_or(String::new(), |change| format!("{:+}{unit}", round(change, 2)))
}

/// A table for each group of indices. `address` gives the page of an index, and `remark` anything to add to its last value.
pub(crate) fn summary(
    calculator: &Calculator<'_>,
    runs: &[(&Index, &Run)],
    decimals: Option<u32>,
    address: fn(&Index) -> String,
    remark: &dyn Fn(&Index, &Run) -> Markup,
) -> Markup {
    let mut groups = indexmap::IndexMap::<String, Vec<_>>::new();
    for (index, run) in runs {
        let template = index.parents.iter().find(|parent| calculator.catalog.get(parent).is_err());
        let group = index.family().heading(template.map(String::as_str));
        groups
            .entry(group)
            .or_default()
            .extend(run.headline().next().zip(run.headline().next_back()).map(|ends| (*index, run, ends)));
    }
    html! { @for (group, indices) in &groups { section {
        @let has_yields = indices.iter().any(|(.., (_, last))| last.yield_percent.or(last.duration_days).is_some());
        @let held = indices.iter().find_map(|(index, ..)| Some(index.family().constituents()?.universe(calculator.market).kind().noun));
        h2 { (group) }
        div.scroll { table {
            thead { tr {
                th { "Code" } th.wide { "Name" } th.wide { "Trend" } th.number { "Value" } th.number { "Change" }
                @if has_yields { th.number.wide { "Yield, %" } th.number.wide { "Duration, days" } }
                @if let Some(noun) = held { th.number.wide { (capitalised(noun)) "s" } }
            } }
            tbody { @for (index, run, (first, last)) in indices {
                @let (value, yield_percent, duration) = last.published(&index.at(last.time.date()).rounding, decimals);
                tr {
                    td { a.date href=(address(index)) { (index.code()) } small.narrow { (index.name()) } }
                    td.wide { (index.name()) @if last.series != Series::Main { " (" (last.series.to_string()) ")" } }
                    td.wide { (chart::sparkline(&time_series(run.headline(), |point| Some(to_float(point.value))))) }
                    td.number { (value.to_string()) small { (last.time.date().to_string()) } (remark(index, run)) }
                    td.number { (change(index, first, last)) small { "since " (first.time.date().to_string()) } }
                    @if has_yields { @for figure in [yield_percent, duration] { td.number.wide { (Cell::from(figure).plain()) } } }
                    @if held.is_some() { td.number.wide { (Cell::from(last.constituents).plain()) } }
                }
            } }
        } }
    } } }
}

fn overview(calculator: &Calculator<'_>, runs: &[(&Index, Run)], decimals: Option<u32>) -> String {
    let body = summary(
        calculator,
        &runs.iter().map(|(index, run)| (*index, run)).collect::<Vec<_>>(),
        decimals,
        file_name,
        &|_, _| html! {},
    );
    let dates = || {
        runs.iter()
            .flat_map(|(_, run)| run.points.first().into_iter().chain(run.points.last()))
            .map(|point| point.time.date())
    };
    let period = dates().min().zip(dates().max()).map_or(String::new(), |(first, last)| format!(", {first} to {last}"));
    page(calculator, "Index overview", html! { "Rulebook" }, &format!("{}{period}", counted(runs.len(), "index")), body)
}
