//! One index's page.

use maud::{Markup, html};

use super::chart::chart;
use super::{OVERVIEW_FILE, change, page, table};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::number::to_float;
use crate::basics::text::counted;
use crate::families::{Calculator, Chart, Panel, Point, Run, Series, time_series};
use crate::language::Index;
use crate::tables::Grid;

pub(crate) fn factsheet(
    calculator: &Calculator<'_>,
    index: &Index,
    run: &Run,
    decimals: Option<u32>,
) -> Result<String> {
    let (first, last) = run
        .headline()
        .next()
        .zip(run.headline().next_back())
        .ok_or_else(|| Diagnostic::error(Code::NoValue, "there are no values to report"))?;
    let version = index.version_at(last.time.date());
    let (value, yield_percent, duration) = last.published(&version.spec.rounding, decimals);
    let label = match last.series {
        Series::Main => "Value".to_owned(),
        Series::Expiry(expiry) => format!("Sub-index of {expiry}"),
        Series::Term(years) => format!("Yield at {years} years, %"),
    };
    let figures = [
        (label.clone(), Some(value.to_string())),
        (format!("Since {}", first.time.date()), Some(change(index, first, last))),
        ("Yield".to_owned(), yield_percent.map(|percent| format!("{percent}%"))),
        ("Duration".to_owned(), duration.map(|days| format!("{days} days"))),
        ("Bonds".to_owned(), last.constituents.map(|count| count.to_string())),
        ("Status".to_owned(), Some(last.status.name().to_owned()).filter(|status| status != "ok")),
    ];
    let values = time_series(run.headline(), |point| Some(to_float(point.value)));
    let panels = index.family().panels(calculator, index, run, last.time)?;
    let rules = version.sentences().into_iter().map(|sentence| vec![sentence.text.into(), sentence.clause.into()]);
    let amendments =
        index.versions.iter().skip(1).map(|version| vec![version.from.into(), version.reason.clone().into()]);
    let body = html! {
        dl { @for (name, figure) in figures { @if let Some(figure) = figure { div { dt { (name) } dd { (figure) } } } } }
        @if values.len() > 1 {
            h2 { "Performance" }
            (chart(&Chart::over_time(&label, values)))
            (table(&performance(index, run, last)))
        }
        @for panel in &panels { (draw(panel)) }
        h2 { "Rules" }
        @for text in version.spec.note.iter().chain(&version.spec.methodology) { p { (text) } }
        (table(&Grid::new(&["rule", "clause"], rules)))
        @if index.versions.len() > 1 { h2 { "Amendments" } (table(&Grid::new(&["effective", "reason"], amendments))) }
        @if !run.warnings.is_empty() {
            details { summary { (counted(run.warnings.len(), "warning")) " from the calculation" } @for warning in run.warnings.iter().take(200) { p { (warning.message()) } } }
        }
    };
    let above = html! { a href=(OVERVIEW_FILE) { "All indices" } " / Factsheet" };
    Ok(page(calculator, index.name(), above, &format!("{} · as of {}", index.code(), last.time), body))
}

/// The change over each usual period that the run covers.
fn performance(index: &Index, run: &Run, last: &Point) -> Grid {
    let date = last.time.date();
    let year_end = date.first_of_month().add_months(1 - date.month() as i32) - 1;
    let starts = [
        date - 1,
        date - 7,
        date.add_months(-1),
        date.add_months(-3),
        year_end,
        date.add_months(-12),
        date.add_months(-36),
    ];
    let since = |start: Date| {
        run.headline().rfind(|point| point.time.date() <= start).map(|point| change(index, point, last)).into()
    };
    Grid::new(&["1 day", "1 week", "1 month", "3 months", "this year", "1 year", "3 years"], [starts.map(since).into()])
}

fn draw(panel: &Panel) -> Markup {
    html! {
        @match panel {
            Panel::Heading(text) => h2 { (text) },
            Panel::Charts(charts) if charts.len() == 1 => (chart(&charts[0])),
            Panel::Charts(charts) => div.pair { @for each in charts { (chart(each)) } },
            Panel::Table(grid) => (table(grid)),
            Panel::Folded(summary, grid) => details { summary { (summary) } (table(grid)) },
        }
    }
}
