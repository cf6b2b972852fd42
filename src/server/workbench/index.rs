//! One index over a period.

use std::collections::HashMap;

use maud::{Markup, html};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use super::layout::{address, address_of, layout, or_fault, sortable, tabs};
use crate::basics::date::Date;
use crate::basics::diagnostic::Result;
use crate::basics::number::to_float;
use crate::families::{Panel, Point, Run, time_series};
use crate::language::Index;
use crate::report::chart::chart_with;
use crate::report::factsheet::{Factsheet, draw};
use crate::server::route::{Call, Fault, Reply, invalid};

#[derive(Deserialize, JsonSchema)]
struct Query {
    #[schemars(with = "Option<String>")]
    from: Option<Date>,
    #[schemars(with = "Option<String>")]
    to: Option<Date>,
    #[serde(default)]
    compare: String,
}

fn text(date: Option<Date>) -> String {
    date.map(|date| date.to_string()).unwrap_or_default()
}

impl Query {
    fn within(&self, mut run: Run) -> Run {
        run.points.retain(|point| {
            (self.from.unwrap_or(Date::MIN)..=self.to.unwrap_or(Date::MAX)).contains(&point.time.date())
        });
        run
    }
}

pub(super) fn page(call: &Call<'_>) -> Result<Reply, Fault> {
    let index = call.index()?;
    let query = call.query::<Query>()?;
    let content = |whole: Run| {
        let last = whole.points.last().map(|point| point.time.date());
        let run = query.within(whole);
        html! { (controls(call, index, &query, last)) (or_fault(period(call, index, &run, &query))) }
    };
    let body = or_fault(call.loaded.run_of(index).map(content).map_err(Fault::from));
    Ok(layout(call, index.name(), tabs(call, index), body))
}

fn controls(call: &Call<'_>, index: &Index, query: &Query, last: Option<Date>) -> Markup {
    let since = |from: Option<Date>| address(&address_of(index), &[("from", &text(from)), ("compare", &query.compare)]);
    let is_alike =
        |other: &Index| other.code() != index.code() && other.family().has_level() == index.family().has_level();
    html! { form.controls {
        label { "From" input type="date" name="from" value=(text(query.from)); }
        label { "To" input type="date" name="to" value=(text(query.to)); }
        label { "Compare with" select name="compare" {
            option value="" { "Nothing" }
            @for (other, _) in call.loaded.runs().into_iter().filter(|(other, _)| is_alike(other)) { option selected[other.code() == query.compare] { (other.code()) } }
        } }
        button { "Show" }
        nav.periods aria-label="Period" { @for (name, months) in [("1M", Some(1)), ("3M", Some(3)), ("1Y", Some(12)), ("3Y", Some(36)), ("All", None)] {
            @let from = last.zip(months).map(|(last, months)| last.add_months(-months));
            a href=(since(from)) aria-current=[(from == query.from && query.to.is_none()).then_some("true")] { (name) }
        } }
    } }
}

fn period(call: &Call<'_>, index: &Index, run: &Run, query: &Query) -> Result<Markup, Fault> {
    let sheet = Factsheet::new(index, run)?;
    let date = sheet.last.time.date().to_string();
    let links = |column: &str, id: &str| {
        (column == index.noun()).then(|| address(&format!("/{}", index.plural()), &[("id", id), ("date", &date)]))
    };
    let panel =
        |panel: &Panel| if let Panel::Excerpt(table, _) = panel { sortable(table, &links) } else { draw(panel) };
    let panels = index.family().panels(&call.loaded.calculator(), index, run, sheet.last.time);
    Ok(html! {
        (sheet.figures(call.state.options.workbench.decimals))
        h2 { "Performance to " (sheet.last.time.to_string()) }
        (or_fault(history(call, index, run, query).map_err(Fault::from)))
        p.hint { "Click a day to see how its value came about, or drag to zoom. With the keyboard, use the arrow keys and Enter." }
        (sheet.performance())
        (or_fault(panels.map(|panels| html! { @for each in &panels { (panel(each)) } }).map_err(Fault::from)))
        (sheet.rules())
    })
}

/// The chart, with each point's place across it in percent, its time and its reading for the script.
fn history(call: &Call<'_>, index: &Index, run: &Run, query: &Query) -> Result<Markup> {
    let published = |index: &Index, point: &Point| {
        point.published(&index.at(point.time.date()).rounding, call.state.options.workbench.decimals).0
    };
    let mut chart = Factsheet::new(index, run)?.history();
    let mut second = None;
    let mut others = HashMap::new();
    if !query.compare.is_empty() {
        let other = call.loaded.catalog().get(&query.compare)?;
        let theirs = call.loaded.run_of(other)?;
        let own: HashMap<String, &Point> = run.headline().map(|point| (point.time.to_string(), point)).collect();
        let shared: Vec<&Point> = theirs.headline().filter(|point| own.contains_key(&point.time.to_string())).collect();
        let first =
            shared.first().ok_or_else(|| invalid(format!("{} has no value at any of these times", other.code())))?;
        let is_scaled = index.family().has_level() && other.family().has_level() && !first.value.is_zero();
        let scale = if is_scaled { to_float(own[&first.time.to_string()].value) / to_float(first.value) } else { 1.0 };
        let name = if is_scaled {
            format!("{}, scaled to meet it on {}", other.code(), first.time)
        } else {
            other.code().to_owned()
        };
        chart.title = index.code().to_owned();
        second = Some((name, time_series(shared.iter().copied(), |point| Some(scale * to_float(point.value)))));
        others.extend(
            shared
                .iter()
                .map(|point| (point.time.to_string(), format!(" · {} {}", other.code(), published(other, point)))),
        );
    }
    let (start, end) = chart.line.first().zip(chart.line.last()).map_or((0.0, 0.0), |(first, last)| (first.0, last.0));
    let reading = |(point, (at, _)): (&Point, &(f64, f64))| {
        let time = point.time.to_string();
        let across = if end > start { 100.0 * (at - start) / (end - start) } else { 50.0 };
        let other = others.get(&time).map_or("", String::as_str);
        json!([(across * 1000.0).round() / 1000.0, time, format!("{}{other}", published(index, point))])
    };
    let readings = json!(run.headline().zip(&chart.line).map(reading).collect::<Vec<_>>()).to_string();
    let overlay = html! {
        div.cursor tabindex="0" role="slider" aria-label="Day to explain" data-readings=(readings) data-explain={ (address_of(index)) "/explain" } {
            div.range {} output {}
        }
    };
    Ok(chart_with(&chart, second.as_ref().map(|(name, line)| (name.as_str(), &line[..])), overlay))
}
