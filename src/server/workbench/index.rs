//! One index over a period.

use maud::{Markup, html};
use schemars::JsonSchema;
use serde::Deserialize;

use super::history_chart::history_chart;
use super::layout::{address, address_of, layout, or_fault, sortable, tabs};
use super::{publication, typed};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Diagnostic, Error};
use crate::engine::rows;
use crate::families::{Panel, Run, Series};
use crate::language::Index;
use crate::report::comparison::Comparison;
use crate::report::factsheet::{Factsheet, draw};
use crate::server::route::{Call, Fault, Reply, invalid};
use crate::tables::Format;

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
struct Query {
    from: String,
    to: String,
    compare: String,
}

impl Query {
    fn dates(&self) -> Result<(Option<Date>, Option<Date>), Diagnostic> {
        let from = typed::base_day(&self.from)?;
        let to = typed::last_day(&self.to)?;
        if from.zip(to).is_some_and(|(from, to)| from > to) {
            return Err(invalid("the period ends before it begins".to_owned()));
        }
        Ok((from, to))
    }
}

pub(super) fn page(call: &Call<'_>) -> Result<Reply, Fault> {
    let index = call.index()?;
    let query = call.query::<Query>()?;
    let content = |whole: Run| {
        let last = whole.points.last().map(|point| point.time.date());
        html! { (controls(call, index, &query, last)) (or_fault(period(call, index, &whole, &query))) }
    };
    let body = or_fault(call.loaded.run_of(index).map(content).map_err(Fault::from));
    Ok(layout(call, index.name(), tabs(call, index), body))
}

fn controls(call: &Call<'_>, index: &Index, query: &Query, last: Option<Date>) -> Markup {
    let to = typed::last_day(&query.to).ok().flatten();
    let last = last.map(|last| to.map_or(last, |to| to.min(last)));
    let since = |from: Option<Date>| {
        let to = if from.is_some() && to.is_some() { query.to.as_str() } else { "" };
        let from = from.map(|date| date.to_string()).unwrap_or_default();
        address(&address_of(index), &[("from", &from), ("to", to), ("compare", &query.compare)])
    };
    let is_alike =
        |other: &Index| other.code() != index.code() && other.family().has_level() == index.family().has_level();
    let is_compared = |other: &Index| other.code().eq_ignore_ascii_case(&query.compare);
    html! { form.controls autocomplete="off" {
        (typed::date_field("From", "from", &query.from))
        (typed::date_field("To", "to", &query.to))
        label { "Compare with" select name="compare" {
            option value="" { "Nothing" }
            @for (other, _) in call.loaded.runs().into_iter().filter(|(other, _)| is_alike(other)) { option selected[is_compared(other)] { (other.code()) } }
        } }
        button { "Show" }
        nav.periods aria-label="Period" { @for (name, months) in [("1M", Some(1)), ("3M", Some(3)), ("1Y", Some(12)), ("3Y", Some(36)), ("All", None)] {
            @let from = last.zip(months).map(|(last, months)| last.add_months(-months));
            a href=(since(from)) aria-current=[(query.dates().ok() == Some((from, to.filter(|_| from.is_some())))).then_some("true")] { (name) }
        } }
    } }
}

fn period(call: &Call<'_>, index: &Index, whole: &Run, query: &Query) -> Result<Markup, Fault> {
    let (from, to) = query.dates()?;
    let mut run = whole.clone();
    run.cut_to(from, to);
    let run = &run;
    let sheet = Factsheet::new(index, run)?;
    let last = sheet.last.time;
    let calculator = call.loaded.calculator();
    let decimals = call.state.options.workbench.decimals;
    let panels = index.family().panels(&calculator, index, run, last);
    let panels = panels.map(|panels| html! { @for each in &panels { (panel(index, each, last.date())) } });
    let standings = publication::standings(call, index, whole, run.points[0].time.date()..=last.date());
    let known = standings.as_deref().unwrap_or_default();

    let other = (!query.compare.is_empty()).then(|| other_run(call, &query.compare));
    let comparison = other.as_ref().map(|other| {
        let (other, theirs) = other.as_ref().map_err(Error::clone)?;
        let disjoint = || Fault::from(invalid(format!("{} has no value at any of these times", other.code())));
        Comparison::new([index, other], [run, theirs]).ok_or_else(disjoint)
    });
    let chart = history_chart(
        index,
        run,
        sheet.history(),
        comparison.as_ref().and_then(|own| own.as_ref().ok()),
        known,
        decimals,
    );
    let last_standing = known.last().map(|standing| publication::notice(index, standing));
    let published = standings.map(|all| {
        if all.is_empty() {
            html! {}
        } else {
            publication::summary(index, &all)
        }
    });
    Ok(html! {
        @if to.is_none() { (live(call, index, sheet.last.series)) }
        (sheet.figures(decimals))
        @if let Some(notice) = last_standing { (notice) }
        h2 { "Performance to " (last.to_string()) }
        (chart)
        (sheet.performance())
        @if let Some(comparison) = comparison { (or_fault(comparison.map(|own| own.statistics()))) }
        (or_fault(published))
        (or_fault(panels.map_err(Fault::from)))
        (sheet.rules(&calculator.request.waived))
    })
}

fn other_run<'c>(call: &'c Call<'_>, code: &str) -> Result<(&'c Index, Run), Error> {
    let other = call.loaded.catalog().get(code)?;
    Ok((other, call.loaded.run_of(other)?))
}

fn panel(index: &Index, panel: &Panel, date: Date) -> Markup {
    let day = date.to_string();
    let links = |column: &str, id: &str| {
        let is_instrument = [index.noun(), "id"].contains(&column) && !id.starts_with('(');
        let page = || address(&format!("/{}", index.plural()), &[("id", id), ("date", &day)]);
        (is_instrument && index.versions[0].syntax.instruments.is_some()).then(page)
    };
    match panel {
        Panel::Excerpt(table, _) | Panel::Table(table) => sortable(table, &links),
        Panel::Constituents { table, total, .. } => html! { section.constituents {
            h2 { "Constituents on " (day) }
            (sortable(table, &links))
            p {
                "Total: " (total) ". "
                a href={ (address_of(index)) "/constituents.csv?date=" (day) } download={ (index.code()) "-" (day) ".csv" } { "Download as CSV" }
            }
        } },
        _ => draw(panel),
    }
}

/// The latest streamed value, which the script keeps up to date. It stays hidden until there is one.
fn live(call: &Call<'_>, index: &Index, series: Series) -> Markup {
    let Some(ledger) = call.state.ledger().ok().filter(|_| index.is_real_time()) else { return html! {} };
    let series = series.to_string();
    let latest = ledger.latest(index.code()).ok().map(|row| row.record);
    let latest = latest.filter(|record| record.is_intraday() && record.series == series);
    html! {
        p #live.notice.settled role="status" hidden[latest.is_none()] data-index=(index.code()) data-series=(series) {
            span.role { "Live" } " " b.value { @if let Some(record) = &latest { (record.value) } }
            " at " span.time { @if let Some(record) = &latest { (record.time) } } span.connection {}
        }
        script type="module" src="/live.js" {}
    }
}

#[derive(Deserialize, JsonSchema)]
struct Day {
    #[schemars(with = "String")]
    date: Date,
}

/// One day of what `run` writes as the constituents.
pub(super) fn constituents(call: &Call<'_>) -> Result<Reply, Fault> {
    let index = call.index()?;
    let Day { date } = call.query()?;
    let mut run = call.loaded.run_of(index)?;
    run.points.retain(|point| point.time.date() == date);
    let runs = [(index, run)];
    let written = Reply::written(0, |out| rows::constituents(call.loaded.market(), &runs).write(Format::Csv, out))?;
    Ok(Reply::new("text/csv; charset=utf-8", written.body))
}
