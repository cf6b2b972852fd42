//! The tables of one day's yield curve.

use super::history::curve_of;
use super::snapshot::{CurveSnapshot, snapshot};
use super::warnings::is_extrapolated;
use crate::basics::number::Fixed;
use crate::families::DayTable;
use crate::language::Index;
use crate::market::{CURVE, CURVE_BONDS, Market};
use crate::tables::{Cell, Document, Table};

pub(super) const BY_NAME: &[DayTable] = &[
    ("yields", |calculator, index, date, decimals| {
        let snapshot = snapshot(calculator, index, date)?;
        let terms = curve_of(index, snapshot.state.date)?.terms_or(&calculator.request.terms);
        Ok(document(index, "yields", yields(&snapshot, &terms, decimals.unwrap_or(4)), snapshot))
    }),
    ("bonds", |calculator, index, date, decimals| {
        let snapshot = snapshot(calculator, index, date)?;
        Ok(document(index, "bonds", bonds(&snapshot, calculator.market, decimals.unwrap_or(4)), snapshot))
    }),
    ("parameters", |calculator, index, date, decimals| {
        let snapshot = snapshot(calculator, index, date)?;
        Ok(document(index, "parameters", parameters(&snapshot, decimals), snapshot))
    }),
    ("base", |calculator, index, date, _| {
        let snapshot = snapshot(calculator, index, date)?;
        Ok(document(index, "base", base(&snapshot, calculator.market), snapshot))
    }),
];

fn document(index: &Index, key: &'static str, table: Table, snapshot: CurveSnapshot) -> Document {
    let mut document = Document::new(format!("{} on {}", index.code(), snapshot.state.date));
    document.table(key, key, table);
    document.warnings = snapshot.warnings;
    document
}

pub(crate) fn yields(snapshot: &CurveSnapshot, terms: &[Fixed], decimals: u32) -> Table {
    let shape = &snapshot.shape;
    let x = &snapshot.state.parameters;
    let row = |term: &Fixed| {
        let [spot, forward, par] = [
            shape.spot_percent(x, term.float()),
            shape.forward_percent(x, term.float()),
            shape.par_percent(x, term.float()),
        ];
        let discount = Cell::float(shape.discount(x, term.float()), decimals + 4);
        vec![
            snapshot.state.date.into(),
            (*term).into(),
            Cell::float(spot, decimals),
            discount,
            Cell::float(forward, decimals),
            Cell::float(par, decimals),
            is_extrapolated(*term, snapshot.bonds.iter().map(|fitted| fitted.years)).into(),
        ]
    };
    Table::from_rows(&["date", "term", "spot", "discount", "forward", "par", "extrapolated"], terms.iter().map(row))
}

pub(crate) fn bonds(snapshot: &CurveSnapshot, market: &Market, decimals: u32) -> Table {
    let percent = |bp: Option<f64>| bp.map_or(Cell::Empty, |bp| Cell::float(bp / 100.0, decimals));
    let rows = snapshot.bonds.iter().map(|fitted| {
        let corrected = fitted.estimate.yield_bp + fitted.correction;
        let [traded, bid, ask] = fitted.market_yields;
        vec![
            market.bonds[fitted.terms.bond].id_on(snapshot.state.date).to_string().into(),
            Cell::float(fitted.years, 2),
            Cell::float(fitted.estimate.price, decimals),
            percent(Some(fitted.estimate.yield_bp)),
            Cell::float(fitted.correction, decimals.saturating_sub(2)),
            percent(Some(corrected)),
            Cell::float(fitted.corrected_price, decimals),
            percent(traded),
            traded.map_or(Cell::Empty, |traded| Cell::float(traded - corrected, decimals.saturating_sub(2))),
            percent(bid),
            percent(ask),
            Cell::float(fitted.terms.weight, 4),
            fitted.terms.is_base_issue.into(),
        ]
    });
    let estimated =
        ["id", "term", "estimated_price", "estimated_yield", "correction", "corrected_yield", "corrected_price"];
    Table::from_rows(
        &[&estimated[..], &["trade_yield", "residual", "bid_yield", "ask_yield", "weight", "base"]].concat(),
        rows,
    )
}

/// As a row of the curve table. Without `decimals`, in full, so that a run which continues from it loses nothing.
pub(crate) fn parameters(snapshot: &CurveSnapshot, decimals: Option<u32>) -> Table {
    let cells = snapshot
        .state
        .parameters
        .map(|parameter| decimals.map_or(Cell::exact(parameter), |places| Cell::float(parameter, places)));
    Table::from_rows(CURVE.required, [std::iter::once(snapshot.state.date.into()).chain(cells).collect()])
}

/// As rows of the curve_bonds table.
pub(crate) fn base(snapshot: &CurveSnapshot, market: &Market) -> Table {
    let rows = snapshot.bonds.iter().map(|fitted| {
        let date = snapshot.state.date.into();
        let id = market.bonds[fitted.terms.bond].id_on(snapshot.state.date).to_string().into();
        let terms = fitted.terms;
        vec![
            date,
            id,
            Cell::exact(fitted.correction),
            Cell::exact(terms.weight),
            terms.is_base_issue.into(),
            Cell::exact(terms.sigma),
        ]
    });
    Table::from_rows(&CURVE_BONDS.columns().collect::<Vec<_>>(), rows)
}
