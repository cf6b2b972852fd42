//! A yield curve's part of its factsheet.

use super::snapshot::snapshot;
use super::tables;
use crate::basics::date::Date;
use crate::basics::diagnostic::Result;
use crate::basics::number::Fixed;
use crate::families::calculator::Calculator;
use crate::families::panel::{Axis, Chart, Dot, Panel};
use crate::families::point::Series;
use crate::families::run::Run;
use crate::language::Index;

pub(super) fn panels(calculator: &Calculator<'_>, index: &Index, run: &Run, date: Date) -> Result<Vec<Panel>> {
    let snapshot = snapshot(calculator, index, Some(date))?;
    let of_the_day = run.points.iter().filter(|point| point.time.date() == date);
    let terms: Vec<Fixed> =
        of_the_day.filter_map(|point| if let Series::Term(term) = point.series { Some(term) } else { None }).collect();
    let longest = terms.iter().max().map_or(1.0, |term| term.float());
    let line: Vec<_> = (0..=200)
        .map(|step| longest * f64::from(step) / 200.0)
        .map(|years| (years, snapshot.shape.spot_percent(&snapshot.state.parameters, years)))
        .collect();
    let dots = snapshot.bonds.iter().map(|fitted| Dot {
        at: (
            fitted.estimate.years,
            fitted.market_yields[0].unwrap_or(fitted.estimate.yield_bp + fitted.correction) / 100.0,
        ),
        label: calculator.market.bonds[fitted.terms.bond].id.to_string(),
    });
    let title = "Zero-coupon yield, %, by term; each dot is a bond's yield at its duration".to_owned();
    let mut panels = vec![
        Panel::Heading("The curve".into()),
        Panel::Charts(vec![Chart { title, axis: Axis::Number("y"), line, dots: dots.collect() }]),
        Panel::Table(tables::yields(&snapshot, &terms, 2)),
        Panel::Heading("Parameters".into()),
        Panel::Table(tables::parameters(&snapshot, Some(2))),
    ];
    if !snapshot.bonds.is_empty() {
        panels.extend([
            Panel::Heading("Calculation base".into()),
            Panel::Table(tables::bonds(&snapshot, calculator.market, 3)),
        ]);
    }
    Ok(panels)
}
