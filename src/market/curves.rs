//! Published curve parameters, and calculation bases set by the exchange.

use super::bonds::{BondId, Bonds};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Log, Place};
use crate::basics::text::some_of;
use crate::tables::{InputTable, Layout, Row};

pub(crate) const CURVE: Layout = Layout {
    name: "curve",
    required: &["date", "b1", "b2", "b3", "t1", "g1", "g2", "g3", "g4", "g5", "g6", "g7", "g8", "g9"],
    optional: &[],
};
pub(crate) const CURVE_BONDS: Layout =
    Layout { name: "curve_bonds", required: &["date", "id", "correction"], optional: &["weight", "base", "sigma"] };

/// B1, B2, B3, T1, and G1 to G9. T1 is in years and the rest in basis points.
pub(crate) type Parameters = [f64; 13];
/// The place of T1 in [`Parameters`].
pub(crate) const T1: usize = 3;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CurveBond {
    pub bond: BondId,
    /// In basis points, as is sigma.
    pub correction: f64,
    pub weight: Option<f64>,
    pub is_base_issue: bool,
    pub sigma: Option<f64>,
}

/// In date order.
pub(super) fn read_parameters(table: Option<InputTable>, log: &Log) -> Vec<(Date, Parameters)> {
    let parse = |row: &Row<'_>| {
        let mut parameters = Parameters::default();
        for (parameter, column) in parameters.iter_mut().zip(&CURVE.required[1..]) {
            *parameter = if *column == "t1" { row.positive(*column)? } else { row.get(*column)? };
        }
        Ok((row.get("date")?, parameters))
    };
    table
        .into_iter()
        .flat_map(|table| table.unique_rows(log, parse, |(date, _)| *date, &["date"]))
        .map(|(row, _)| row)
        .collect()
}

/// In date order.
pub(super) fn read_bases(table: Option<InputTable>, bonds: &Bonds, log: &Log) -> Vec<(Date, Vec<CurveBond>)> {
    let parse = |row: &Row<'_>| {
        let positive = |column| if row.text(column).is_empty() { Ok(None) } else { row.positive(column).map(Some) };
        let date = row.get::<Date>("date")?;
        let correction = row.get("correction")?;
        let weight = positive("weight")?;
        let sigma = positive("sigma")?;
        let is_base_issue = row.optional("base")?.unwrap_or(false);
        // The exchange's archive names every bond since the curve began, which a folder need not describe.
        let bond = bonds.find(row.name("id")?).ok_or_else(|| (row.text("id").to_owned(), row.place("id")));
        Ok((date, bond.map(|bond| CurveBond { bond, correction, weight, is_base_issue, sigma })))
    };
    let key = |(date, constituent): &(Date, Result<CurveBond, (String, Place)>)| {
        (*date, constituent.as_ref().map(|constituent| constituent.bond).map_err(Clone::clone))
    };
    let mut rows = Vec::new();
    let mut unknown = indexmap::IndexMap::new();
    for ((date, constituent), _) in table.iter().flat_map(|table| table.unique_rows(log, parse, key, &["date", "id"])) {
        match constituent {
            Ok(constituent) => rows.push((date, constituent)),
            Err((id, place)) => _ = unknown.entry(id).or_insert(place),
        }
    }
    if let Some((_, place)) = unknown.first().filter(|_| !bonds.ids.incomplete && bonds.len() > 0) {
        let message = format!("rows with an unknown id are left out of the base: {}", some_of(unknown.keys(), 5));
        log.add(
            Diagnostic::warning(Code::SuspectData, message)
                .at(place.clone())
                .fix("add the bonds to the bonds table, or correct the ids"),
        );
    }
    rows.chunk_by(|a, b| a.0 == b.0)
        .map(|day| (day[0].0, day.iter().map(|(_, constituent)| constituent.clone()).collect()))
        .collect()
}
