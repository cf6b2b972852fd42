//! Charts as inline SVG. Positions are percentages, so a chart fills any width and its labels keep their size.

use chrono::Datelike;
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

    /// Starts of years, months, weeks, days or hours within a span of days, with their labels.
    fn time_ticks(self) -> Vec<(f64, String)> {
        const MOST: usize = 6;
        let date = |at: f64| Date::MIN + at as i32;
        let length = self.1 - self.0;
        if length < 1.0 {
            let step = [1, 5, 10, 15, 30, 60, 120, 180, 360]
                .into_iter()
                .find(|step| length * 1440.0 <= f64::from(*step) * MOST as f64);
            let minutes = (0..2880).step_by(step.unwrap_or(360) as usize);
            let tick = |minute: u32| {
                (self.0.floor() + f64::from(minute) / 1440.0, format!("{:02}:{:02}", minute / 60 % 24, minute % 60))
            };
            return minutes.map(tick).filter(|(at, _)| (self.0..=self.1).contains(at)).collect();
        }
        let days = || date(self.0.ceil()).through(date(self.1));
        let every_days =
            [1, 2, 7, 14].map(|step| (days().filter(|day| (*day - Date::EPOCH - 4) % step == 0).collect(), "%-d %b"));
        let every_months = [1, 3, 6, 12, 24, 60, 120, 600].map(|step| {
            let is_start =
                |day: &Date| day.civil().day() == 1 && (day.civil().year() * 12 + day.month() as i32 - 1) % step == 0;
            (days().filter(is_start).collect(), if step < 12 { "%b %Y" } else { "%Y" })
        });
        let (days, format): (Vec<Date>, _) = every_days
            .into_iter()
            .chain(every_months)
            .find(|(days, _): &(Vec<Date>, _)| days.len() <= MOST)
            .unwrap_or_default();
        days.into_iter().map(|day| (f64::from(day - Date::MIN), day.civil().format(format).to_string())).collect()
    }
}

fn path(line: &[(f64, f64)], x: Span, y: Span, most: usize) -> String {
    let kept = line.iter().step_by(line.len().div_ceil(most).max(1)).chain(line.last());
    kept.map(|(across, up)| format!("{:.2},{:.2}", x.percent(*across), 100.0 - y.percent(*up)))
        .collect::<Vec<_>>()
        .join(" ")
}

pub(crate) fn sparkline(line: &[(f64, f64)]) -> Markup {
    let x = Span::of(line.iter().map(|at| at.0), 0.0);
    let y = Span::of(line.iter().map(|at| at.1), 0.1);
    html! { svg.spark viewBox="0 0 100 100" preserveAspectRatio="none" aria-hidden="true" { polyline.line points=(path(line, x, y, 80)) {} } }
}

pub(crate) fn chart(chart: &Chart) -> Markup {
    chart_with(chart, None, html! {})
}

/// With a second line and its name, and with `overlay` laid over the plot.
pub(crate) fn chart_with(
    Chart { title, axis, line, dots }: &Chart,
    second: Option<(&str, &[(f64, f64)])>,
    overlay: Markup,
) -> Markup {
    let other = second.map_or(&[][..], |(_, line)| line);
    let points = || line.iter().chain(other).copied().chain(dots.iter().map(|dot| dot.at));
    if points().next().is_none() {
        return html! {};
    }
    let x = Span::of(points().map(|at| at.0), if dots.is_empty() { 0.0 } else { 0.03 });
    let y = Span::of(points().map(|at| at.1), 0.08);
    let across = |value| format!("{:.2}%", x.percent(value));
    let down = |value| format!("{:.2}%", 100.0 - y.percent(value));
    let (ticks, unit) = match axis {
        Axis::Time => (x.time_ticks(), ""),
        Axis::Number(unit) => (x.ticks(), *unit),
    };
    let outline = path(line, x, y, MOST_POINTS);
    html! {
        figure {
            figcaption { span.key[second.is_some()] { (title) } @if let Some((name, _)) = second { span.key.second { (name) } } }
            div.plot {
                svg role="img" aria-label=(title) {
                    @for (value, label) in y.ticks() {
                        line.grid x1="0" x2="100%" y1=(down(value)) y2=(down(value)) {}
                        text x="-8" y=(down(value)) dy="4" text-anchor="end" { (label) }
                    }
                    @for (value, label) in ticks { text x=(across(value)) y="100%" dy="18" text-anchor="middle" { (label) (unit) } }
                    svg viewBox="0 0 100 100" preserveAspectRatio="none" {
                        @if line.len() > 1 && dots.is_empty() && second.is_none() && y.1 > 0.0 && y.0 >= 0.0 { polygon.area points={ "0,100 " (outline) " 100,100" } {} }
                        @if second.is_some() { polyline.line.second points=(path(other, x, y, MOST_POINTS)) {} }
                        polyline.line points=(outline) {}
                    }
                    @for lone in [&line[..], other].into_iter().filter(|line| line.len() == 1).flatten() { circle cx=(across(lone.0)) cy=(down(lone.1)) r="4" {} }
                    @for dot in dots { circle cx=(across(dot.at.0)) cy=(down(dot.at.1)) r="3.5" { title { (dot.label) } } }
                }
                (overlay)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_ticks_fall_on_round_dates() {
        let labels = |from: &str, to: &str| {
            let [from, to] = [from, to].map(|date| f64::from(date.parse::<Date>().unwrap() - Date::MIN));
            Span(from, to).time_ticks().into_iter().map(|(_, label)| label).collect::<Vec<_>>().join(", ")
        };
        assert_eq!(labels("2021-02-26", "2030-11-05"), "2022, 2024, 2026, 2028, 2030");
        assert_eq!(labels("2021-02-26", "2022-02-10"), "Apr 2021, Jul 2021, Oct 2021, Jan 2022");
        assert_eq!(labels("2021-03-03", "2021-03-31"), "8 Mar, 15 Mar, 22 Mar, 29 Mar");
    }
}
