//! One day's curve, parameter by parameter and bond by bond.

use super::history::curve_of;
use super::snapshot::snapshot;
use super::tables;
use crate::basics::diagnostic::Result;
use crate::basics::number::{Fixed, to_float};
use crate::basics::yaml::Number;
use crate::families::Question;
use crate::families::calculator::Calculator;
use crate::language::Index;
use crate::tables::{Cell, Document, Table};

pub(super) fn explain(calculator: &Calculator<'_>, index: &Index, question: &Question<'_>) -> Result<Document> {
    let snapshot = &snapshot(calculator, index, Some(question.at.date()))?;
    let date = snapshot.state.date;
    let x = snapshot.state.parameters;
    let mut document = Document::new(format!("{} on {date}", index.code()));
    document.facts([
        ("index", index.code().to_owned().into()),
        ("time", date.into()),
        ("status", snapshot.status.name().into()),
    ]);
    if snapshot.is_cold_start {
        document.note("There were no earlier parameters, so these are a fit to the day's trades.");
    }
    document.table("parameters", "Parameters", tables::parameters(snapshot, Some(question.decimals.unwrap_or(4))));
    let decimals = question.decimals.unwrap_or(index.at(date).rounding.value);
    let row = |term: &Number| {
        let years = to_float(term.0);
        // The rate is linear in all but T1, so each group's part is the rate with the others at zero.
        let part = |group: std::ops::Range<usize>| {
            Cell::float(
                snapshot
                    .shape
                    .rate(&std::array::from_fn(|at| if group.contains(&at) || at == 3 { x[at] } else { 0.0 }), years),
                4,
            )
        };
        let value = Cell::float(snapshot.shape.spot_percent(&x, years), decimals);
        vec![Fixed::from_decimal(term.0).into(), part(0..1), part(1..2), part(2..3), part(4..13), part(0..13), value]
    };
    let table = Table::from_rows(
        &["term", "level", "slope", "hump", "bumps", "rate", "value"],
        curve_of(index, date)?.terms.iter().map(row),
    );
    document.table(
        "yields",
        "The parts add up to the continuous rate in basis points; value = 100 x (exp(rate / 10000) - 1)",
        table,
    );
    document.table(
        "bonds",
        "Bonds: yields in percent; the correction, and the last trade's residual, in basis points",
        tables::bonds(snapshot, calculator.market, 4),
    );
    document.warnings.clone_from(&snapshot.warnings);
    Ok(document)
}
