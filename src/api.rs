//! The library's way to calculate an index.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use crate::definition::{Catalog, Index};
use crate::engine::{Engine, Point, Request, Status, check_waivers};
use crate::market::Market;
use crate::problem::{Error, Problem};

/// The options of `rulebook run`. Start from `Options::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The first date to give.
    pub from: Option<NaiveDate>,
    /// The last date to give.
    pub to: Option<NaiveDate>,
    /// The level at the close of `from`.
    pub rebase: Option<Decimal>,
    /// The ids of eligibility rules to leave out.
    pub waive: Vec<String>,
}

/// One index's values.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Calculation {
    /// In time order.
    pub rows: Vec<Row>,
    /// About the data and the calculation, as the command line prints them.
    pub warnings: Vec<String>,
}

/// One row of `rulebook run`, rounded as the definition says.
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
    /// The members' mean yield.
    pub yield_percent: Option<Decimal>,
    /// The members' mean duration.
    pub duration_days: Option<Decimal>,
    /// How many members there are.
    pub constituents: Option<u32>,
}

/// Calculates `index`, which is one of `catalog`, over all that `market` allows.
///
/// # Errors
/// If the data lack something that the index needs, or one of its hooks or caps fails.
pub fn calculate(index: &Index, catalog: &Catalog, market: &Market, options: &Options) -> Result<Calculation, Error> {
    if options.rebase.is_some_and(|level| options.from.is_none() || level <= Decimal::ZERO) {
        return Err(Problem::error("`rebase` needs a level above zero, and `from`").into());
    }
    check_waivers(catalog, &[index], &options.waive)?;
    let (from, to) = (options.from.map(Into::into), options.to.map(Into::into));
    let request = Request { from, to, rebase: options.rebase, waived: options.waive.clone(), ..Request::default() };
    let run = Engine::new(catalog, market, &request).run_one(index)?;
    let row = |point: &Point| {
        let (value, yield_percent, duration_days) = point.published(&index.at(point.time.date()).rounding, None);
        let (time, series) = (point.time.to_string(), point.series.to_string());
        Row {
            time,
            series,
            value,
            status: point.status,
            yield_percent,
            duration_days,
            constituents: point.constituents,
        }
    };
    let warnings = market.warnings.iter().chain(&run.warnings).map(ToString::to_string).collect();
    Ok(Calculation { rows: run.points.iter().map(row).collect(), warnings })
}
