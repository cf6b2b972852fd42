//! What reviews change: the coming list, and the turnover of past ones.

use chrono::NaiveDate;
use rayon::prelude::*;
use rust_decimal::Decimal;

use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Error, Result};
use crate::engine::Options;
use crate::families::{Calculator, DataNeed};
use crate::language::{Catalog, Index};
use crate::market::Market;
use crate::review::{self, Composition, enter_and_leave, weights};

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

pub(super) fn ensure_holds_bonds(index: &Index) -> Result<(), Diagnostic> {
    match index.family().needs(index) {
        Some(DataNeed::BondPrices) => Ok(()),
        _ => Err(Diagnostic::error(Code::NotApplicable, format!("{}: this is not an index of bonds", index.code()))),
    }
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
    ensure_holds_bonds(index)?;
    let request = options.request(catalog, &[index])?;
    let date = Date::from(date);
    let reviewer = Calculator::new(catalog, market, &request).reviewer;
    let work = || {
        market.require(&["bonds", "prices"])?;
        let (review, mut report) = reviewer.upcoming(index, date)?;
        let history = match reviewer.history(index, date, date) {
            Err(missing) if missing.is_missing_data() => {
                report.warnings.push(Diagnostic::warning(
                    Code::MissingData,
                    format!("the present list is unknown, so every bond is added: {}", missing.summary()),
                ));
                Default::default()
            }
            history => history?,
        };
        let last =
            market.prices.span().map(|(_, last)| last).filter(|last| market.calendar.on_or_after(*last + 1) <= date);
        report.warnings.extend(
            last.map(|last| Diagnostic::warning(Code::MissingData, format!("prices end on {last}, before this day"))),
        );
        let before =
            weights(market, index.at(date), history.on(date).into_iter().flat_map(|list| list.holdings(market)), date)?;
        let after = weights(
            market,
            index.at(date),
            report
                .outcomes
                .iter()
                .filter(|outcome| outcome.included)
                .filter_map(|outcome| Some((outcome.bond, outcome.volume?))),
            date,
        )?;
        let listed = report
            .outcomes
            .iter()
            .filter(|outcome| before.contains_key(&outcome.bond) || after.contains_key(&outcome.bond));
        let bonds = listed.map(|outcome| ProformaBond {
            id: market.bonds[outcome.bond].id_on(date).to_string(),
            weight_before: before.get(&outcome.bond).copied(),
            weight_after: after.get(&outcome.bond).copied(),
            reason: outcome.reason.clone(),
        });
        let review = review.civil();
        let effective = report.dates.effective.civil();
        Ok(Proforma {
            review,
            effective,
            turnover: review::turnover(&before, &after),
            bonds: bonds.collect(),
            warnings: report.warnings,
        })
    };
    work().map_err(|error: Error| error.about(index.code()))
}

/// Each change of the list of `index` over its history, by a review or a decision.
///
/// # Errors
/// As [`calculate`](crate::calculate), or if it is not an index of bonds.
pub fn rebalancings(index: &Index, catalog: &Catalog, market: &Market, options: &Options) -> Result<Vec<Rebalancing>> {
    ensure_holds_bonds(index)?;
    let request = options.request(catalog, &[index])?;
    let run = Calculator::new(catalog, market, &request).run_one(index)?;
    let change = |pair: &[Composition]| {
        let [added, dropped] = enter_and_leave(market, &pair[0], &pair[1]);
        Rebalancing {
            review: pair[1].review.day.civil(),
            effective: pair[1].from.civil(),
            constituents: pair[1].bonds.len(),
            added,
            dropped,
            turnover: review::turnover_between(market, index, &pair[0], &pair[1]),
        }
    };
    Ok(run.history.compositions.par_windows(2).filter(|pair| request.wants(pair[1].from)).map(change).collect())
}
