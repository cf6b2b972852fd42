//! A derived index over history.

use rust_decimal::Decimal;

use super::formula::{Formula, Step, out_of_range};
use super::inputs::{self, Inputs};
use super::warnings;
use crate::basics::date::{Date, Moment};
use crate::basics::deadline;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::families::{Calculator, Point, Run, Series, Status, start};
use crate::language::{Index, Version};

/// What the days that it is calculated over are called in messages.
pub(super) const DATA: &str = "components' values";

/// The close from which the weights have drifted by `date`: the index's first day, or the last reset if that is later.
pub(super) fn origin(calculator: &Calculator<'_>, index: &Index, date: Date) -> Date {
    let Ok(own) = inputs::settings(index, date + 1) else { return date };
    let calendar = index.trading_days(calculator.market);
    let reset = calendar.on_or_before(own.reset.period(calendar.on_or_after(date + 1)).0 - 1).min(date);
    let drifts = own.hedge.is_some() || own.components.len() > 1;
    if drifts {
        reset.max(calculator.request.first_day(index).filter(|first| *first <= date).unwrap_or(reset))
    } else {
        date
    }
}

/// The run, and the step to its last day.
pub(super) fn run(calculator: &Calculator<'_>, index: &Index) -> Result<(Run, Option<Step>)> {
    let request = calculator.request;
    let span = inputs::span(calculator, index)?;
    let start = start::find(calculator, index, span, DATA)?;
    let last = request.to.map_or(span.1, |to| to.min(span.1));
    if start.date > last || request.from > Some(span.1) {
        let message =
            format!("the dates asked for are outside its values, which run from {} to {}", start.date, span.1);
        return Err(Diagnostic::missing_data(Code::EndOutsideData, message).into());
    }
    let origin = origin(calculator, index, start.date);
    let inputs = Inputs::gather(calculator, index, origin, last)?;
    let place = |date: Date| {
        let at = inputs.days.partition_point(|day| *day <= date).checked_sub(1);
        at.ok_or_else(|| {
            Diagnostic::missing_data(Code::MissingData, format!("its components have no value by {date}"))
                .fix("start later")
        })
    };
    let mut run = Run {
        origin: format!("{} on {}, from {}", start.level, start.date, start.source),
        start: Some((start.date, start.level)),
        ..Run::default()
    };
    let point =
        |date, level, status| request.wants(date).then(|| Point::new(Moment::Day(date), Series::Main, level, status));
    run.points.extend(point(start.date, start.level, Status::Ok));
    let mut level = start.level;
    let mut last_step = None;
    let origin = place(origin)?;
    for at in place(start.date)? + 1..inputs.days.len() {
        deadline::check()?;
        let date = inputs.days[at];
        let spec = index.at(inputs.days[at]);
        // An amendment of the components sets their weights afresh.
        let own = inputs::settings(index, date)?;
        let version = index.versions.partition_point(|version| version.from <= date);
        let components = |version: &Version| version.tree.nearest(&["derived", "components"]).to_json();
        let amended = index.versions[..version]
            .windows(2)
            .rfind(|pair| components(&pair[0]) != components(&pair[1]))
            .and_then(|pair| place(pair[1].from - 1).ok());
        let step = Formula { inputs: &inputs, spec, own, origin: origin.max(amended.unwrap_or(0)) }
            .step(at, &mut run.warnings)?;
        let next = match &spec.formula.step {
            Some(hook) => Some(crate::families::step::step_by_hook(hook, level, step.growth(), (step.from, step.to))?),
            None => level.checked_mul(step.growth()),
        };
        level = next
            .filter(|next| Decimal::ZERO < *next && *next < 10_u64.pow(15).into())
            .ok_or_else(|| out_of_range(date))?;
        run.points.extend(point(date, level, if step.is_fresh { Status::Ok } else { Status::Carried }));
        last_step = Some(step);
        let currency = inputs.common_currency(own, date);
        if run.currencies.last().is_none_or(|(_, last)| *last != currency) {
            run.currencies.push((date, currency));
        }
    }

    let window =
        inputs::settings(index, start.date + 1)?.volatility_target.as_ref().map_or(0, |own| own.returns + own.lag);
    let first_read = inputs.days[origin.saturating_sub(window)];
    run.warnings.extend(warnings::of_run(&inputs, index, first_read, last));
    run.inherited_warnings = inputs.warnings.len();
    run.warnings.extend(inputs.warnings);
    run.underlying = inputs.underlying;
    Ok((run, last_step))
}
