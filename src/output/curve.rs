//! The tables of one day's yield curve.

use super::{Cell, Grid};
use crate::engine::curve::Picture;
use crate::market::{CURVE, CURVE_BONDS, Market};
use crate::number::Fixed;

pub(crate) fn yields(picture: &Picture, terms: &[Fixed], decimals: u32) -> Grid {
    let (shape, x) = (&picture.shape, &picture.state.parameters);
    let row = |term: &Fixed| {
        let [spot, forward, par] = [
            shape.spot_percent(x, term.float()),
            shape.forward_percent(x, term.float()),
            shape.par_percent(x, term.float()),
        ];
        let discount = Cell::float(shape.discount(x, term.float()), decimals + 4);
        vec![
            picture.state.date.into(),
            (*term).into(),
            Cell::float(spot, decimals),
            discount,
            Cell::float(forward, decimals),
            Cell::float(par, decimals),
        ]
    };
    Grid::new(&["date", "term", "spot", "discount", "forward", "par"], terms.iter().map(row))
}

pub(crate) fn bonds(picture: &Picture, market: &Market, decimals: u32) -> Grid {
    let percent = |bp: Option<f64>| bp.map_or(Cell::Empty, |bp| Cell::float(bp / 100.0, decimals));
    let rows = picture.bonds.iter().map(|placed| {
        let (corrected, [traded, bid, ask]) = (placed.estimate.yield_bp + placed.correction, placed.market_yields);
        vec![
            market.bonds[placed.terms.bond].id.to_string().into(),
            Cell::float(placed.years, 2),
            Cell::float(placed.estimate.price, decimals),
            percent(Some(placed.estimate.yield_bp)),
            Cell::float(placed.correction, decimals.saturating_sub(2)),
            percent(Some(corrected)),
            Cell::float(placed.corrected_price, decimals),
            percent(traded),
            traded.map_or(Cell::Empty, |traded| Cell::float(traded - corrected, decimals.saturating_sub(2))),
            percent(bid),
            percent(ask),
            Cell::float(placed.terms.weight, 4),
            placed.terms.is_base_issue.into(),
        ]
    });
    let estimated =
        ["id", "term", "estimated_price", "estimated_yield", "correction", "corrected_yield", "corrected_price"];
    Grid::new(
        &[&estimated[..], &["trade_yield", "residual", "bid_yield", "ask_yield", "weight", "base"]].concat(),
        rows,
    )
}

/// As a row of the curve table. Without `decimals`, in full, so that a run which continues from it loses nothing.
pub(crate) fn parameters(picture: &Picture, decimals: Option<u32>) -> Grid {
    let cells = picture
        .state
        .parameters
        .map(|parameter| decimals.map_or(Cell::exact(parameter), |places| Cell::float(parameter, places)));
    Grid::new(CURVE.required, [std::iter::once(picture.state.date.into()).chain(cells).collect()])
}

/// As rows of the curve_bonds table.
pub(crate) fn base(picture: &Picture, market: &Market) -> Grid {
    let rows = picture.bonds.iter().map(|placed| {
        let (date, id, terms) =
            (picture.state.date.into(), market.bonds[placed.terms.bond].id.to_string().into(), placed.terms);
        vec![
            date,
            id,
            Cell::exact(placed.correction),
            Cell::exact(terms.weight),
            terms.is_base_issue.into(),
            Cell::exact(terms.sigma),
        ]
    });
    Grid::new(&CURVE_BONDS.columns().collect::<Vec<_>>(), rows)
}
