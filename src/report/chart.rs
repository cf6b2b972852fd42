//! Charts as inline SVG. Positions are percentages, so a chart fills any width and its labels keep their size.

use maud::{Markup, html};

use crate::basics::date::Date;
use crate::families::{Axis, Chart};

/// More points than a screen has pixels only make the file larger.
const MOST_POINTS: usize = 1200;

#[derive(Clone, Copy)]
struct Span(f64, f64);

impl Span {
    fn of(values: impl Iterator<Item = f64>, margin: f64) -> Self {
        let (low, high) = values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        let margin = if high > low { (high - low) * margin } else { 1.0 };
        Self(low - margin, high + margin)
    }

    fn percent(self, value: f64) -> f64 {
        100.0 * (value - self.0) / (self.1 - self.0)
    }

    /// Round values within the span, with their labels.
    fn ticks(self) -> Vec<(f64, String)> {
        let rough = (self.1 - self.0) / 5.0;
        let power = 10_f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0, 10.0]
            .into_iter()
            .map(|multiple| multiple * power)
            .find(|step| *step >= rough)
            .unwrap_or(power);
        let decimals = (-step.log10().floor()).clamp(0.0, 8.0) as usize;
        let values = (0..8)
            .map(|count| ((self.0 / step).ceil() + f64::from(count)) * step + 0.0)
            .filter(|value| *value <= self.1);
        values.map(|value| (value, format!("{value:.decimals$}"))).collect()
    }

    fn time_ticks(self) -> Vec<(f64, String)> {
        let tick = |share: f64| {
            let (at, length) = (self.0 + share * (self.1 - self.0), self.1 - self.0);
            let (date, minutes) = ((Date::MIN + at as i32).civil(), (at.fract() * 1440.0) as u32);
            let label = if length < 1.0 {
                format!("{:02}:{:02}", minutes / 60, minutes % 60)
            } else {
                date.format(if length < 180.0 { "%-d %b" } else { "%b %Y" }).to_string()
            };
            (at, label)
        };
        [0.1, 0.37, 0.63, 0.9].map(tick).into()
    }
}

fn path(line: &[(f64, f64)], x: Span, y: Span, most: usize) -> String {
    let kept = line.iter().step_by(line.len().div_ceil(most).max(1)).chain(line.last());
    kept.map(|(across, up)| format!("{:.2},{:.2}", x.percent(*across), 100.0 - y.percent(*up)))
        .collect::<Vec<_>>()
        .join(" ")
}

pub(super) fn sparkline(line: &[(f64, f64)]) -> Markup {
    let (x, y) = (Span::of(line.iter().map(|at| at.0), 0.0), Span::of(line.iter().map(|at| at.1), 0.1));
    html! { svg.spark viewBox="0 0 100 100" preserveAspectRatio="none" aria-hidden="true" { polyline.line points=(path(line, x, y, 80)) {} } }
}

pub(super) fn chart(Chart { title, axis, line, dots }: &Chart) -> Markup {
    let points = || line.iter().copied().chain(dots.iter().map(|dot| dot.at));
    if points().next().is_none() {
        return html! {};
    }
    let (x, y) = (
        Span::of(points().map(|at| at.0), if dots.is_empty() { 0.0 } else { 0.03 }),
        Span::of(points().map(|at| at.1), 0.08),
    );
    let across = |value| format!("{:.2}%", x.percent(value));
    let down = |value| format!("{:.2}%", 100.0 - y.percent(value));
    let (ticks, unit) = match axis {
        Axis::Time => (x.time_ticks(), ""),
        Axis::Number(unit) => (x.ticks(), *unit),
    };
    let outline = path(line, x, y, MOST_POINTS);
    html! {
        figure {
            figcaption { (title) }
            div.plot {
                svg role="img" aria-label=(title) {
                    @for (value, label) in y.ticks() {
                        line.grid x1="0" x2="100%" y1=(down(value)) y2=(down(value)) {}
                        text x="-8" y=(down(value)) dy="4" text-anchor="end" { (label) }
                    }
                    @for (value, label) in ticks { text x=(across(value)) y="100%" dy="18" text-anchor="middle" { (label) (unit) } }
                    svg viewBox="0 0 100 100" preserveAspectRatio="none" {
                        @if dots.is_empty() { polygon.area points={ "0,100 " (outline) " 100,100" } {} }
                        polyline.line points=(outline) {}
                    }
                    @for dot in dots { circle cx=(across(dot.at.0)) cy=(down(dot.at.1)) r="3.5" { title { (dot.label) } } }
                }
            }
        }
    }
}
