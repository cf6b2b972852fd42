//! One review, with its reasons.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::Engine;
use super::options::Options;
use super::rows::WEIGHT_DECIMALS;
use crate::basics::diagnostic::{Diagnostic, Result};
use crate::basics::number::{brief, round};
use crate::families::Calculator;
use crate::language::{Catalog, Index};
use crate::market::Market;
use crate::review::{Outcome, Report};
use crate::tables::{ColumnType, Schema, Table};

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
/// # demo.bonds = 100;
/// # demo.years = 1;
/// # demo.events = 10;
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
    with_report(index, date, catalog, market, options, |report| {
        let bond = |outcome: &Outcome<'_>| ReviewedBond {
            id: report.universe.id(outcome.instrument, date.into()).to_string(),
            included: outcome.included,
            weight: outcome.weight,
            volume: outcome.volume,
            reason: report.reason(outcome),
            cause: report.cause(outcome),
        };
        let bonds = report.outcomes.iter().map(bond).collect();
        Review {
            effective: report.dates.effective.civil(),
            frozen: report.frozen,
            bonds,
            warnings: report.warnings.clone(),
        }
    })
}

fn with_report<T>(
    index: &Index,
    date: NaiveDate,
    catalog: &Catalog,
    market: &Market,
    options: &Options,
    tell: impl FnOnce(&Report<'_>) -> T,
) -> Result<T> {
    let request = options.request(catalog, &[index])?;
    let report = index.family().review(&Calculator::new(catalog, market, &request), index, date.into());
    report.map(|report| tell(&report)).map_err(|error| error.about(index.code()))
}

const FIGURE_DECIMALS: u32 = 6;

const REVIEW: &Schema = &[
    ("index", ColumnType::Text),
    ("id", ColumnType::Text),
    ("included", ColumnType::Flag),
    ("weight", ColumnType::Decimal),
    ("volume", ColumnType::Decimal),
    ("reason", ColumnType::Text),
];

impl Engine {
    /// Why each instrument is in or out at a review of the index `code` on `date`, which need not be a scheduled day.
    /// The table's facts are the `effective` day, the number of `constituents`, and whether the level is `frozen`.
    ///
    /// # Errors
    /// If the index has no reviews, the data lack what a rule needs, or a hook, cap or decision fails.
    pub fn review(&self, code: &str, date: NaiveDate, options: &Options) -> Result<Table> {
        self.report(code, date, options, |index, report| review_table(index, date, report, options.decimals))
    }

    /// For a front end that lays the same review out in its own way.
    pub(crate) fn report<T>(
        &self,
        code: &str,
        date: NaiveDate,
        options: &Options,
        tell: impl FnOnce(&Index, &Report<'_>) -> T,
    ) -> Result<T> {
        let index = self.catalog().get(code)?;
        with_report(index, date, self.catalog(), self.market(), options, |report| tell(index, report))
    }
}

/// It has a row for each of the report's outcomes, in their order.
pub(crate) fn review_table(index: &Index, date: NaiveDate, report: &Report<'_>, decimals: Option<u32>) -> Table {
    let decimals = decimals.unwrap_or(WEIGHT_DECIMALS);
    let names = report.universe.kind().figures;
    let schema: Vec<_> = REVIEW.iter().copied().chain(names.iter().map(|name| (*name, ColumnType::Decimal))).collect();
    let row = |outcome: &Outcome<'_>| {
        let figure =
            |at: usize| outcome.figures.get(at).copied().flatten().map(|figure| brief(figure, FIGURE_DECIMALS)).into();
        let cells = [
            index.code().into(),
            (&**report.universe.id(outcome.instrument, date.into())).into(),
            outcome.included.into(),
            outcome.weight.map(|weight| round(weight, decimals)).into(),
            outcome.volume.map(|volume| brief(volume, decimals.max(6))).into(),
            report.reason(outcome).into(),
        ];
        cells.into_iter().chain((0..names.len()).map(figure)).collect::<Vec<_>>()
    };
    let constituents = report.outcomes.iter().filter(|outcome| outcome.included).count();
    Table::of(&schema, report.outcomes.iter().map(row))
        .with_facts([
            ("effective", report.dates.effective.into()),
            ("constituents", constituents.into()),
            ("frozen", report.frozen.into()),
        ])
        .with_warnings(report.warnings.clone())
}
