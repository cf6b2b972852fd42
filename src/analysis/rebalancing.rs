//! What reviews change: the coming list, and the turnover of past ones.

use std::collections::BTreeSet;

use chrono::NaiveDate;
use rayon::prelude::*;
use rust_decimal::Decimal;

use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Error, Result};
use crate::basics::number::round;
use crate::engine::rows::WEIGHT_DECIMALS;
use crate::engine::{Engine, Options};
use crate::families::Calculator;
use crate::language::{Catalog, Index};
use crate::market::Market;
use crate::review::{self, Composition, History};
use crate::tables::{Cell, ColumnType, Table};

/// The next list of an index, as it looks on one day.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proforma {
    /// The day of its review. If that is still to come, the list may yet change.
    pub review: NaiveDate,
    /// The first day whose return it earns.
    pub effective: NaiveDate,
    /// The weight that would be bought, as a fraction.
    pub turnover: Decimal,
    /// The bonds of either list, in order of id.
    pub bonds: Vec<ProformaBond>,
    /// About the decisions and the data.
    pub warnings: Vec<Diagnostic>,
}

/// One bond of a [`Proforma`]. Weights are fractions, at the day's prices.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProformaBond {
    /// As the bonds table has it.
    pub id: String,
    /// There is none if the bond is added.
    pub weight_before: Option<Decimal>,
    /// There is none if the bond is dropped.
    pub weight_after: Option<Decimal>,
    /// Why it is in or out of the next list.
    pub reason: String,
}

/// What one change of an index's list did.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rebalancing {
    /// The day of the review that the new list comes from.
    pub review: NaiveDate,
    /// The first day whose return the new list earns.
    pub effective: NaiveDate,
    /// How many bonds it has.
    pub constituents: usize,
    /// The ids of those that were not on the list before.
    pub added: Vec<String>,
    /// The ids of those that are no longer on it.
    pub dropped: Vec<String>,
    /// The weight that was bought, as a fraction, at the close before `effective`. There is none if a value is unknown.
    pub turnover: Option<Decimal>,
}

/// The first list of `index` that takes effect after `date`, by what is known on that day.
///
/// # Errors
/// As [`review`](fn@crate::review).
pub fn proforma(
    index: &Index,
    date: NaiveDate,
    catalog: &Catalog,
    market: &Market,
    options: &Options,
) -> Result<Proforma> {
    let held = index.constituents()?;
    let request = options.request(catalog, &[index])?;
    let date = Date::from(date);
    let reviewer = Calculator::new(catalog, market, &request).reviewer(held.universe(market));
    let work = || {
        held.require_tables(market)?;
        let report = reviewer.upcoming(index, date)?;
        let mut warnings = report.warnings.clone();
        let history = match reviewer.compositions(index, date, date) {
            Err(missing) if missing.is_missing_data() => {
                let message = format!(
                    "the present list is unknown, so every {} is added: {}",
                    reviewer.noun(),
                    missing.summary()
                );
                warnings.push(Diagnostic::warning(Code::MissingData, message));
                History::default()
            }
            history => history?,
        };
        warnings.extend(reviewer.prices_end_before(date, "this day"));
        let present = history.on(date).into_iter().flat_map(|list| list.holdings(reviewer.universe));
        let before = reviewer.weights(index.at(date), present, date)?;
        let after = reviewer.weights(index.at(date), report.holdings(), date)?;
        let listed: BTreeSet<_> = before.keys().chain(after.keys()).collect();
        let bonds = listed.into_iter().map(|instrument| ProformaBond {
            id: reviewer.universe.id(*instrument, date).to_string(),
            weight_before: before.get(instrument).copied(),
            weight_after: after.get(instrument).copied(),
            reason: report.outcome_of(*instrument).map(|outcome| report.reason(outcome)).unwrap_or_default(),
        });
        Ok(Proforma {
            review: report.held_on.civil(),
            effective: report.from.civil(),
            turnover: review::turnover(&before, &after),
            bonds: bonds.collect(),
            warnings,
        })
    };
    work().map_err(|error: Error| error.about(index.code()))
}

/// Each change of the list of `index` over its history, by a review or a decision.
///
/// # Errors
/// As [`calculate`](crate::calculate), or if it has no constituents.
pub fn rebalancings(index: &Index, catalog: &Catalog, market: &Market, options: &Options) -> Result<Vec<Rebalancing>> {
    changes_of_list(index, catalog, market, options).map(|(changes, _)| changes)
}

/// With the warnings of the run.
fn changes_of_list(
    index: &Index,
    catalog: &Catalog,
    market: &Market,
    options: &Options,
) -> Result<(Vec<Rebalancing>, Vec<Diagnostic>)> {
    let request = options.request(catalog, &[index])?;
    let calculator = Calculator::new(catalog, market, &request);
    let reviewer = calculator.reviewer_of(index)?;
    let run = calculator.run_one(index)?;
    let change = |pair: &[Composition]| {
        let [added, dropped] = pair[1].changes_from(&pair[0], reviewer.universe);
        Rebalancing {
            review: pair[1].review.day.civil(),
            effective: pair[1].from.civil(),
            constituents: pair[1].constituents.len(),
            added,
            dropped,
            turnover: reviewer.turnover_between(index, &pair[0], &pair[1]),
        }
    };
    let changes =
        run.history.compositions.par_windows(2).filter(|pair| request.wants(pair[1].from)).map(change).collect();
    Ok((changes, run.warnings_about(index)))
}

impl Engine {
    /// The first list of the index `code` that takes effect after `date`, by what is known on that day, beside the present
    /// one. The table's facts are the day of its `review`, its `effective` day, and its `turnover` as a fraction.
    ///
    /// # Errors
    /// As [`Self::review`].
    pub fn proforma(&self, code: &str, date: NaiveDate, options: &Options) -> Result<Table> {
        use ColumnType::{Date, Decimal, Text};
        let index = self.catalog().get(code)?;
        let next = proforma(index, date, self.catalog(), self.market(), options)?;
        let row = |bond: &ProformaBond| {
            let change = match (bond.weight_before, bond.weight_after) {
                (None, _) => "add",
                (_, None) => "drop",
                _ => "keep",
            };
            let [before, after] = [bond.weight_before, bond.weight_after]
                .map(|weight| round(weight.unwrap_or_default(), options.decimals.unwrap_or(WEIGHT_DECIMALS)).into());
            [
                index.code().into(),
                next.effective.into(),
                bond.id.clone().into(),
                change.into(),
                before,
                after,
                bond.reason.clone().into(),
            ]
        };
        let schema = [
            ("index", Text),
            ("effective", Date),
            ("id", Text),
            ("change", Text),
            ("weight_before", Decimal),
            ("weight_after", Decimal),
            ("reason", Text),
        ];
        let facts =
            [("review", next.review.into()), ("effective", next.effective.into()), ("turnover", next.turnover.into())];
        Ok(Table::of(&schema, next.bonds.iter().map(row)).with_facts(facts).with_warnings(next.warnings))
    }

    /// Each change of the list of the index `code` over its history, with the weight that was bought in percent.
    ///
    /// # Errors
    /// As [`Self::run`], or if the index has no constituents.
    pub fn turnover(&self, code: &str, options: &Options) -> Result<Table> {
        use ColumnType::{Date, Integer, Text};
        let index = self.catalog().get(code)?;
        let (changes, warnings) = changes_of_list(index, self.catalog(), self.market(), options)?;
        let row = |change: Rebalancing| {
            let percent =
                change.turnover.map(|share| round(share * Decimal::ONE_HUNDRED, options.decimals.unwrap_or(2)));
            let [constituents, added, dropped] =
                [change.constituents, change.added.len(), change.dropped.len()].map(Cell::from);
            [
                index.code().into(),
                change.review.into(),
                change.effective.into(),
                constituents,
                added,
                dropped,
                percent.into(),
            ]
        };
        let schema = [
            ("index", Text),
            ("review", Date),
            ("effective", Date),
            ("constituents", Integer),
            ("added", Integer),
            ("dropped", Integer),
            ("turnover", ColumnType::Decimal),
        ];
        Ok(Table::of(&schema, changes.into_iter().map(row)).with_warnings(warnings))
    }
}
