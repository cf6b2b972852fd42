//! What reviews change: the coming list, and the turnover of past ones.

use std::collections::BTreeSet;

use chrono::NaiveDate;
use rayon::prelude::*;
use rust_decimal::Decimal;

use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::number::{brief, round};
use crate::engine::rows::WEIGHT_DECIMALS;
use crate::engine::{Engine, Options};
use crate::families::{CASH, Calculator};
use crate::language::{Catalog, Index};
use crate::market::Market;
use crate::review::{self, Composition, History};
use crate::tables::{Cell, ColumnType, Schema, Table};

/// The next list of an index, as it looks on one day.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proforma {
    /// The day of its review. If that is still to come, the list may yet change.
    pub review: NaiveDate,
    /// The first day whose return it earns.
    pub effective: NaiveDate,
    /// The weight that would move among the constituents, as a fraction of their value.
    pub turnover: Decimal,
    /// The fraction of the present index that is cash, which the next list reinvests.
    pub cash: Decimal,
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
    /// How many of it the next list holds.
    pub quantity: Decimal,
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
    index.constituents()?;
    let request = options.request(catalog, &[index])?;
    coming_list(&Calculator::new(catalog, market, &request), index, date.into())
        .map_err(|error| error.about(index.code()))
}

pub(super) fn coming_list<'a>(calculator: &Calculator<'a>, index: &'a Index, date: Date) -> Result<Proforma> {
    let market = calculator.market;
    let held = index.constituents()?;
    let reviewer = calculator.reviewer_of(index)?;

    held.require_tables(market)?;
    let report = reviewer.upcoming(index, date)?;
    let mut warnings = report.warnings.clone();
    let history = match reviewer.history(index, date, date) {
        Err(missing) if missing.is_missing_data() => {
            let message =
                format!("the present list is unknown, so every {} is added: {}", reviewer.noun(), missing.summary());
            warnings.push(Diagnostic::warning(Code::MissingData, message));
            History::default()
        }
        history => history?,
    };
    warnings.extend(reviewer.prices_end_before(index, date, "this day"));
    let present = history.on(date).into_iter().flat_map(|list| list.positions_on(reviewer.universe, date));
    let before = reviewer.weights(index.at(date), present, date)?;
    let coming = report.list.iter().flat_map(|list| list.holdings_on(reviewer.universe, date));
    let after = reviewer.weights(index.at(date), coming, date)?;
    let portfolio = history
        .on(date)
        .filter(|list| !list.frozen)
        .map(|list| held.at_close(market, index, list, date))
        .transpose()?;
    let cash = portfolio.and_then(|portfolio| portfolio.cash_weight()).unwrap_or_default();
    let listed: BTreeSet<_> = before.keys().chain(after.keys()).collect();
    let bonds = listed.into_iter().map(|instrument| ProformaBond {
        id: reviewer.universe.id(*instrument, date).to_string(),
        weight_before: before.get(instrument).map(|weight| weight * (Decimal::ONE - cash)),
        weight_after: after.get(instrument).copied(),
        quantity: report.outcome_of(*instrument).and_then(|outcome| outcome.volume).unwrap_or_default(),
        reason: report.outcome_of(*instrument).map(|outcome| report.reason(outcome)).unwrap_or_default(),
    });
    Ok(Proforma {
        review: report.held_on.civil(),
        effective: report.from.civil(),
        turnover: review::turnover(&before, &after),
        cash,
        bonds: bonds.collect(),
        warnings,
    })
}

pub(super) const PROFORMA: &Schema = &[
    ("index", ColumnType::Text),
    ("effective", ColumnType::Date),
    ("id", ColumnType::Text),
    ("change", ColumnType::Text),
    ("weight_before", ColumnType::Decimal),
    ("weight_after", ColumnType::Decimal),
    ("reason", ColumnType::Text),
    ("quantity", ColumnType::Decimal),
    ("review", ColumnType::Date),
];

impl Proforma {
    pub(super) fn table(self, index: &Index, decimals: Option<u32>) -> Table {
        let cash = (!self.cash.is_zero()).then(|| ProformaBond {
            id: CASH.to_owned(),
            weight_before: Some(self.cash),
            weight_after: None,
            quantity: Decimal::ZERO,
            reason: "reinvested in the new list".to_owned(),
        });
        let row = |bond: ProformaBond| {
            let change = match (bond.weight_before, bond.weight_after) {
                (None, _) => "add",
                (_, None) => "drop",
                _ => "keep",
            };
            let [before, after] = [bond.weight_before, bond.weight_after]
                .map(|weight| round(weight.unwrap_or_default(), decimals.unwrap_or(WEIGHT_DECIMALS)).into());
            [
                index.code().into(),
                self.effective.into(),
                bond.id.into(),
                change.into(),
                before,
                after,
                bond.reason.into(),
                brief(bond.quantity, 6).into(),
                self.review.into(),
            ]
        };
        let facts =
            [("review", self.review.into()), ("effective", self.effective.into()), ("turnover", self.turnover.into())];
        Table::of(PROFORMA, self.bonds.into_iter().chain(cash).map(row)).with_facts(facts).with_warnings(self.warnings)
    }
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
        let index = self.catalog().get(code)?;
        Ok(proforma(index, date, self.catalog(), self.market(), options)?.table(index, options.decimals))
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
