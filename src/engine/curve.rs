//! The tables of a yield curve on one day.

use chrono::NaiveDate;

use super::{Engine, Options};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::families::{Calculator, CurveTable};
use crate::language::{Catalog, Index};
use crate::market::Market;
use crate::tables::{Document, Table};

impl Engine {
    /// One table of the yield curve `code` at the close of `date`, or at its last close.
    ///
    /// # Errors
    /// If the index is not a curve, or has no close that day.
    pub fn curve(&self, code: &str, date: Option<NaiveDate>, table: CurveTable, options: &Options) -> Result<Table> {
        curve(self.catalog().get(code)?, date, table, self.catalog(), self.market(), options).map(Document::into_table)
    }
}

/// One table of a yield curve at the close of `date`, or at its last close.
///
/// # Errors
/// If `index` is not a curve, or has no close that day.
pub fn curve(
    index: &Index,
    date: Option<NaiveDate>,
    table: CurveTable,
    catalog: &Catalog,
    market: &Market,
    options: &Options,
) -> Result<Document> {
    let request = options.request(catalog, &[index])?;
    let calculator = Calculator::new(catalog, market, &request);
    let document = match index.family().day_tables().iter().find(|(name, _)| *name == table.name()) {
        Some((_, make)) => make(&calculator, index, date.map(Date::from), options.decimals),
        None => Err(Diagnostic::error(Code::NotApplicable, "this index is not a yield curve").into()),
    };
    document.map_err(|error| error.about(index.code()))
}
