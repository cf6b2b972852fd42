//! An index's chart, with what the script needs to read it out.

use std::collections::HashMap;

use maud::{Markup, html};
use serde_json::json;

use super::layout::address_of;
use super::publication;
use crate::basics::date::Moment;
use crate::basics::number::to_float;
use crate::families::{Chart, Point, Run, time_series};
use crate::language::Index;
use crate::ledger::standing::Standing;
use crate::report::chart::chart_with;
use crate::report::comparison::Comparison;
use crate::tables::Cell;

/// Each reading has its place across the chart in percent, its time and its text.
pub(super) fn history_chart(
    index: &Index,
    run: &Run,
    mut chart: Chart,
    comparison: Option<&Comparison<'_>>,
    standings: &[Standing],
    decimals: Option<u32>,
) -> Markup {
    let published = |index: &Index, point: &Point| point.published(&index.at(point.time.date()).rounding, decimals).0;
    let mut second = None;
    let mut others = HashMap::<Moment, String>::new();
    if let Some(comparison @ Comparison { indices: [_, other], pairs }) = comparison {
        let drawn = |point: &Point| comparison.scale() * to_float(point.value);
        let name = match comparison.are_levels() {
            true => format!("{}, scaled to meet it on {}", other.code(), pairs[0][0].time),
            false => other.code().to_owned(),
        };
        chart.title = index.code().to_owned();
        second = Some((name, time_series(pairs.iter().map(|[_, point]| *point), |point| Some(drawn(point)))));
        let scaled = if comparison.are_levels() { " scaled" } else { "" };
        for [own, theirs] in pairs {
            let places = published(index, own).scale();
            let gap = Cell::float(to_float(own.value) - drawn(theirs), places);
            let text = format!(" · {}{scaled} {} · gap {gap}", other.code(), Cell::float(drawn(theirs), places));
            others.insert(own.time, text);
        }
    }
    let states: HashMap<Moment, String> =
        standings.iter().map(|standing| (standing.time, format!(" · {}", publication::label(standing)))).collect();
    let (start, end) = chart.line.first().zip(chart.line.last()).map_or((0.0, 0.0), |(first, last)| (first.0, last.0));
    let reading = |(point, (at, _)): (&Point, &(f64, f64))| {
        let across = if end > start { 100.0 * (at - start) / (end - start) } else { 50.0 };
        let [state, other] = [&states, &others].map(|texts| texts.get(&point.time).map_or("", String::as_str));
        json!([
            (across * 1000.0).round() / 1000.0,
            point.time.to_string(),
            format!("{}{state}{other}", published(index, point))
        ])
    };
    let readings = json!(run.headline().zip(&chart.line).map(reading).collect::<Vec<_>>()).to_string();
    let overlay = html! {
        div.cursor tabindex="0" role="slider" aria-label="Day to explain" data-readings=(readings) data-explain={ (address_of(index)) "/explain" } {
            div.range {} output {}
        }
    };
    html! {
        (chart_with(&chart, second.as_ref().map(|(name, line)| (name.as_str(), &line[..])), overlay))
        p.hint {
            a #explain-reading {}
            span.for-mouse { " Click a day to see how its value came about, or drag to zoom. With the keyboard, use the arrow keys and Enter." }
            span.for-touch { " Touch the chart to read a day." }
        }
    }
}
