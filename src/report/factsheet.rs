//! One index's page, in parts that the workbench shows too.

use maud::{Markup, html};

use super::chart::chart;
use super::rules::rules_in_force;
use super::table::table;
use super::{OVERVIEW_FILE, change, page};
use crate::analysis::statistics::Statistics;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::number::to_float;
use crate::basics::text::{capitalised, counted};
use crate::families::{Calculator, Chart, Panel, Point, Run, Series, time_series};
use crate::language::Index;
use crate::tables::{Cell, Table};

const MOST_WARNINGS: usize = 200;

/// An index over the period of a run.
pub(crate) struct Factsheet<'a> {
    index: &'a Index,
    run: &'a Run,
    first: &'a Point,
    pub last: &'a Point,
}

pub(super) fn factsheet(
    calculator: &Calculator<'_>,
    index: &Index,
    run: &Run,
    decimals: Option<u32>,
) -> Result<String> {
    let sheet = Factsheet::new(index, run)?;
    let history = sheet.history();
    let panels = index.family().panels(calculator, index, run, sheet.last.time)?;
    let body = html! {
        @if let Some(variation) = index.variation() { p { strong { (variation) } } }
        (sheet.figures(decimals))
        @if history.line.len() > 1 { h2 { "Performance" } (chart(&history)) (sheet.performance()) }
        @for panel in &panels { (draw(panel)) }
        (sheet.rules(&calculator.request.waived))
    };
    let above = html! { a href=(OVERVIEW_FILE) { "All indices" } " / Factsheet" };
    Ok(page(calculator, index.name(), above, &format!("{} · as of {}", index.code(), sheet.last.time), body))
}

impl<'a> Factsheet<'a> {
    pub fn new(index: &'a Index, run: &'a Run) -> Result<Self, Diagnostic> {
        let ends = run.headline().next().zip(run.headline().next_back());
        let (first, last) = ends.ok_or_else(|| Diagnostic::error(Code::NoValue, "there are no values to report"))?;
        Ok(Self { index, run, first, last })
    }

    fn label(&self) -> String {
        match self.last.series {
            Series::Main => "Value".to_owned(),
            Series::Expiry(expiry) => format!("Sub-index of {expiry}"),
            Series::Term(years) => format!("Yield at {years} years, %"),
        }
    }

    pub fn history(&self) -> Chart {
        Chart::over_time(&self.label(), time_series(self.run.headline(), |point| Some(to_float(point.value))))
    }

    pub fn figures(&self, decimals: Option<u32>) -> Markup {
        let Self { index, first, last, .. } = *self;
        let (value, yield_percent, duration) = last.published(&index.at(last.time.date()).rounding, decimals);
        let figures = [
            (self.label(), Some(value.to_string())),
            (format!("Since {}", first.time.date()), Some(change(index, first, last))),
            ("Yield".to_owned(), yield_percent.map(|percent| format!("{percent}%"))),
            ("Duration".to_owned(), duration.map(|days| format!("{days} days"))),
            (capitalised(index.plural()), last.constituents.map(|count| count.to_string())),
            ("Status".to_owned(), Some(last.status.name().to_owned()).filter(|status| status != "ok")),
        ];
        html! { dl { @for (name, figure) in figures { @if let Some(figure) = figure { div { dt { (name) } dd { (figure) } } } } } }
    }

    /// The change over each usual period that the run covers, and for a level its risk.
    pub fn performance(&self) -> Markup {
        let date = self.last.time.date();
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
            self.run
                .headline()
                .rfind(|point| point.time.date() <= start)
                .map(|point| change(self.index, point, self.last))
                .into()
        };
        let columns = ["1 day", "1 week", "1 month", "3 months", "this year", "1 year", "3 years"];
        html! { (table(&Table::from_rows(&columns, [starts.map(since).into()]))) @if let Some(risk) = self.risk() { (risk) } }
    }

    fn risk(&self) -> Option<Markup> {
        let levels: Vec<_> = self.run.headline().map(|point| (point.time.date(), to_float(point.value))).collect();
        let statistics = Statistics::of(&levels).filter(|_| self.index.family().has_level())?;
        let percent =
            |fraction: Option<f64>| fraction.map_or(Cell::Empty, |fraction| format!("{:.2}%", 100.0 * fraction).into());
        let (fall, peak, trough) = statistics.deepest;
        let [peak, trough] = [peak, trough].map(|date| (fall < 0.0).then_some(date).into());
        let row =
            vec![percent(statistics.annual_return), percent(statistics.volatility), percent(Some(fall)), peak, trough];
        let line = self
            .history()
            .line
            .iter()
            .zip(&statistics.drawdowns)
            .map(|((time, _), fall)| (*time, 100.0 * fall))
            .collect();
        Some(html! {
            h2 { "Return and risk" }
            (table(&Table::from_rows(&["return a year", "volatility a year", "largest drawdown", "from", "to"], [row])))
            div.pair { (chart(&Chart::over_time("Drawdown, %", line))) }
        })
    }

    /// With the amendments, and the warnings of the calculation.
    pub fn rules(&self, waived: &[String]) -> Markup {
        let Self { index, run, last, .. } = *self;
        html! {
            (rules_in_force(index, run, last.time.date(), waived))
            @if !run.warnings.is_empty() {
                details { summary { (counted(run.warnings.len(), "warning")) " from the calculation" } @for warning in run.warnings.iter().take(MOST_WARNINGS) { p { (warning.message()) } } }
            }
        }
    }
}

fn excerpt(rows: &Table, shown: usize) -> Markup {
    let rest = shown..rows.len();
    html! {
        (table(&rows.select(0..rows.len().min(shown))))
        @if !rest.is_empty() { details { summary { "The other " (rest.len()) } (table(&rows.select(rest))) } }
    }
}

pub(crate) fn draw(panel: &Panel) -> Markup {
    html! {
        @match panel {
            Panel::Heading(text) => h2 { (text) },
            Panel::Charts(charts) if charts.len() == 1 => (chart(&charts[0])),
            Panel::Charts(charts) => div.pair { @for each in charts { (chart(each)) } },
            Panel::Table(rows) => (table(rows)),
            Panel::Excerpt(rows, shown) => (excerpt(rows, *shown)),
            Panel::Constituents { date, table, shown, total } => {
                h2 { "Largest weights" }
                (excerpt(table, *shown))
                p { "At the close of " (date.to_string()) " it holds " (total) "." }
            },
            Panel::Weights(breakdowns) => div.weights { @for (title, groups) in breakdowns {
                @let largest = groups.iter().map(|(_, weight)| to_float(*weight)).fold(f64::MIN_POSITIVE, f64::max);
                table { caption { (title) } @for (group, weight) in groups { tr {
                    td { (group) }
                    td.bar { svg aria-hidden="true" { rect height="100%" width=(format!("{:.1}%", 100.0 * to_float(*weight) / largest)) {} } }
                    td.number { (weight.to_string()) }
                } } }
            } },
        }
    }
}
