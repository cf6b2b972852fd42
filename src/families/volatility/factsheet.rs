//! A volatility index's part of its factsheet.

use super::explain::snapshot;
use super::formula::{Strip, volatility};
use crate::basics::date::{DAYS_A_YEAR, Moment};
use crate::basics::diagnostic::Result;
use crate::families::calculator::Calculator;
use crate::families::panel::{Axis, Chart, Dot, Panel};
use crate::language::Index;
use crate::tables::{Cell, Table};

pub(super) fn panels(calculator: &Calculator<'_>, index: &Index, at: Moment) -> Result<Vec<Panel>> {
    let (calculation, _) = snapshot(calculator, index, at)?;
    let mut dots = Vec::new();
    let mut rows = Vec::new();
    for expiry in &calculation.expiries {
        let days = expiry.years * f64::from(DAYS_A_YEAR);
        let strip = expiry.strip.as_ref();
        dots.extend(strip.map(|strip| Dot { at: (days, volatility(strip.variance)), label: expiry.date.to_string() }));
        let figure = |of: fn(&Strip) -> f64, places| strip.map_or(Cell::Empty, |strip| Cell::float(of(strip), places));
        let figures = [
            figure(|strip| volatility(strip.variance), 2),
            figure(|strip| strip.forward, 2),
            figure(|strip| strip.terms.len() as f64, 0),
        ];
        rows.push(
            [expiry.date.into(), Cell::float(days, 1)]
                .into_iter()
                .chain(figures)
                .chain([strip.err().map(ToString::to_string).into()])
                .collect(),
        );
    }
    let title = "Implied volatility, %, by days to expiry".to_owned();
    let line = dots.iter().map(|dot| dot.at).collect();
    Ok(vec![
        Panel::Heading("Term structure".into()),
        Panel::Charts(vec![Chart { title, axis: Axis::Number("d"), line, dots }]),
        Panel::Table(Table::from_rows(&["expiry", "days", "volatility, %", "forward", "strikes", "fault"], rows)),
    ])
}
