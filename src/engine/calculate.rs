//! Indices over history, for a caller that holds a catalog and a market itself.

use rust_decimal::Decimal;

use super::{Calculations, Options};
use crate::basics::diagnostic::{Error, Result};
use crate::families::{Calculator, Point, Status};
use crate::language::{Catalog, Index};
use crate::market::Market;

/// One index's values.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Calculation {
    /// In time order.
    pub rows: Vec<Row>,
    /// About the data and the calculation, each as it prints.
    pub warnings: Vec<String>,
}

/// One value, rounded as the definition says.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// A date for a daily value, else RFC 3339.
    pub time: String,
    /// Empty for the index itself.
    pub series: String,
    /// The level, or a percentage for a volatility or a curve.
    pub value: Decimal,
    /// How the value came to be.
    pub status: Status,
    /// The constituents' mean yield.
    pub yield_percent: Option<Decimal>,
    /// The constituents' mean duration.
    pub duration_days: Option<Decimal>,
    /// How many constituents there are.
    pub constituents: Option<u32>,
}

impl Row {
    pub(crate) fn new(index: &Index, point: &Point, decimals: Option<u32>) -> Self {
        let (value, yield_percent, duration_days) = point.published(&index.at(point.time.date()).rounding, decimals);
        let time = point.time.to_string();
        let series = point.series.to_string();
        Self {
            time,
            series,
            value,
            status: point.status,
            yield_percent,
            duration_days,
            constituents: point.constituents,
        }
    }
}

/// Calculates `index`, which is one of `catalog`, over all that `market` allows. The [crate's page](crate) has an
/// example.
///
/// # Errors
/// If the data lack something that the index needs, or one of its hooks or caps fails.
pub fn calculate(index: &Index, catalog: &Catalog, market: &Market, options: &Options) -> Result<Calculation, Error> {
    let run = Calculator::new(catalog, market, &options.request(catalog, &[index])?).run_one(index)?;
    let rows = run.points.iter().map(|point| Row::new(index, point, options.decimals)).collect();
    Ok(Calculation { rows, warnings: market.warnings().iter().chain(&run.warnings).map(ToString::to_string).collect() })
}

/// Calculates `indices` together, which is much faster than one by one. With none, it tries every index of `catalog`.
///
/// An index that fails does not stop the others: see [`Calculations::ensure_complete`].
///
/// # Errors
/// If the options are faulty.
pub fn calculate_all<'a>(
    indices: &[&'a Index],
    catalog: &'a Catalog,
    market: &'a Market,
    options: &Options,
) -> Result<Calculations<'a>> {
    let request = options.request(catalog, &catalog.or_all(indices))?;
    Ok(Calculations::new(indices, catalog, market, request).rounded_to(options.decimals))
}
