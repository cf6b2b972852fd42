//! How one value came about.

use indexmap::IndexSet;

use crate::basics::date::Moment;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::engine::{Engine, Options};
use crate::families::{Calculator, Question, Request};
use crate::language::{Catalog, Index};
use crate::market::Market;
use crate::tables::{Document, Table};

/// Explains the value of `index` at `at`, which is a date or an RFC 3339 time. With `bond`, it gives each rule's
/// verdict on the bond of that id instead. `options` are those of the calculation that gave the value.
///
/// # Errors
/// As [`calculate`](crate::calculate), or if the index has no value then.
pub fn explain(
    index: &Index,
    at: &str,
    bond: Option<&str>,
    catalog: &Catalog,
    market: &Market,
    options: &Options,
) -> Result<Document> {
    let at: Moment = at.parse().map_err(|cause| Diagnostic::error(Code::InvalidOption, cause))?;
    let request = Request { from_start: true, to: Some(at.date()), ..options.request(catalog, &[index])? };
    let calculator = Calculator::new(catalog, market, &request);
    let question = Question { at, instrument: bond, decimals: options.decimals };
    let mut document =
        index.family().explain(&calculator, index, &question).map_err(|error| error.about(index.code()))?;
    if matches!(at, Moment::At(_)) && !index.family().is_intraday() {
        document.note("This is the day's close: this index has no history within a day.");
    }
    index.variation().into_iter().for_each(|variation| document.note(variation));
    let of_sources = request.waived.iter().map(String::as_str).filter(|_| index.sources().next().is_some());
    let rules = index.specs().flat_map(|spec| spec.rule_ids()).chain(of_sources);
    let waived: IndexSet<&str> = rules.filter(|rule| request.waived.iter().any(|waived| waived == rule)).collect();
    let rows = waived.into_iter().map(|rule| vec![rule.to_owned().into()]);
    document.table("waivers", "Waived rules", Table::from_rows(&["rule"], rows));
    Ok(document)
}

impl Engine {
    /// How the value of the index `code` at `at` came about: see [`explain`].
    ///
    /// # Errors
    /// As [`Self::run`], or if the index has no value then.
    pub fn explain(&self, code: &str, at: &str, instrument: Option<&str>, options: &Options) -> Result<Document> {
        explain(self.catalog().get(code)?, at, instrument, self.catalog(), self.market(), options)
    }
}
