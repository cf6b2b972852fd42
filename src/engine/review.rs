//! One review, with its reasons.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::options::Options;
use crate::basics::diagnostic::{Diagnostic, Result};
use crate::families::Calculator;
use crate::language::{Catalog, Index};
use crate::market::Market;
use crate::review::Outcome;

/// What a review gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Review {
    /// The first day whose return the list earns.
    pub effective: NaiveDate,
    /// Whether the list is too short for the level to move.
    pub frozen: bool,
    /// Every bond that was considered, in order of id.
    pub bonds: Vec<ReviewedBond>,
    /// About the decisions and the data.
    pub warnings: Vec<Diagnostic>,
}

/// What a review made of one bond.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReviewedBond {
    /// As the bonds table has it.
    pub id: String,
    /// Whether it is a constituent.
    pub included: bool,
    /// A fraction, unrounded. There is none if the bond is left out, or some constituent's value is unknown.
    pub weight: Option<Decimal>,
    /// How many bonds the index holds.
    pub volume: Option<Decimal>,
    /// Why it is in or out, with the clauses.
    pub reason: String,
    /// The first thing that keeps it out, in a few words that other bonds share. Empty for a constituent.
    pub cause: String,
}

/// Reviews `index` on `date`, which need not be a scheduled day.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let catalog = rulebook::Catalog::shipped()?;
/// # let mut demo = rulebook::DemoOptions::default();
/// # (demo.bonds, demo.years, demo.events) = (100, 1, 10);
/// # rulebook::write_demo_market(folder.path(), &demo, &catalog)?;
/// let market = rulebook::Market::load(&folder, &catalog)?;
/// let review = rulebook::review(catalog.get("RGBI")?, "2021-05-17".parse()?, &catalog, &market, &Default::default())?;
/// assert_eq!(review.effective.to_string(), "2021-06-01");
/// for bond in review.bonds.iter().filter(|bond| !bond.included) {
///     println!("{} is out: {}", bond.id, bond.reason);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the index has no reviews, the data lack what a rule needs, or a hook, cap or decision fails.
pub fn review(index: &Index, date: NaiveDate, catalog: &Catalog, market: &Market, options: &Options) -> Result<Review> {
    let request = options.request(catalog, &[index])?;
    let report = index.family().review(&Calculator::new(catalog, market, &request), index, date.into());
    let report = report.map_err(|error| error.about(index.code()))?;
    let bond = |outcome: &Outcome<'_>| ReviewedBond {
        id: report.universe.id(outcome.instrument, date.into()).to_string(),
        included: outcome.included,
        weight: outcome.weight,
        volume: outcome.volume,
        reason: report.reason(outcome),
        cause: report.cause(outcome),
    };
    let bonds = report.outcomes.iter().map(bond).collect();
    Ok(Review { effective: report.dates.effective.civil(), frozen: report.frozen, bonds, warnings: report.warnings })
}
