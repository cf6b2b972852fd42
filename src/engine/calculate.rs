//! Indices over history.

use std::collections::BTreeSet;
use std::io;
use std::io::Write;

use chrono::NaiveDate;
use indexmap::IndexMap;
use rust_decimal::Decimal;

use super::options::Options;
use super::rows;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Error, Result};
use crate::basics::text::some_of;
use crate::families::{Calculator, CurveTable, Point, Request, Run, Status};
use crate::language::{Catalog, Index};
use crate::market::Market;
use crate::tables::{Document, Format};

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
    Ok(Calculations { decimals: options.decimals, ..Calculations::new(indices, catalog, market, request) })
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

/// The values of several indices, and the reasons of those that have none.
pub struct Calculations<'a> {
    catalog: &'a Catalog,
    market: &'a Market,
    pub(crate) request: Request,
    pub(crate) decimals: Option<u32>,
    pub(crate) runs: Vec<(&'a Index, Run)>,
    failures: Vec<(&'a Index, Error)>,
    /// Whether the indices were asked for by name, so that none may be skipped.
    are_named: bool,
    /// The codes of others that may not be skipped.
    insisted: Vec<String>,
}

impl<'a> Calculations<'a> {
    pub(crate) fn new(indices: &[&'a Index], catalog: &'a Catalog, market: &'a Market, request: Request) -> Self {
        let wanted = catalog.or_all(indices);
        let mut runs = Vec::new();
        let mut failures = Vec::new();
        for (&index, run) in wanted.iter().zip(Calculator::new(catalog, market, &request).run(&wanted)) {
            match run {
                Ok(run) => runs.push((index, run)),
                Err(error) => failures.push((index, error)),
            }
        }
        Self {
            catalog,
            market,
            request,
            decimals: None,
            runs,
            failures,
            are_named: !indices.is_empty(),
            insisted: Vec::new(),
        }
    }

    /// What [`calculate_all`] gives for `index` alone, whose `run` with these `options` is already known.
    #[cfg(feature = "server")]
    pub(crate) fn of_run(
        index: &'a Index,
        run: Run,
        catalog: &'a Catalog,
        market: &'a Market,
        options: &Options,
    ) -> Result<Self> {
        let request = options.request(catalog, &[index])?;
        let decimals = options.decimals;
        let runs = vec![(index, run)];
        Ok(Self {
            catalog,
            market,
            request,
            decimals,
            runs,
            failures: Vec::new(),
            are_named: true,
            insisted: Vec::new(),
        })
    }

    pub(crate) fn calculator(&self) -> Calculator<'_> {
        Calculator::new(self.catalog, self.market, &self.request)
    }

    /// Each index that could be calculated, with its values in time order.
    pub fn iter(&self) -> impl Iterator<Item = (&'a Index, Vec<Row>)> {
        let rows = |index, run: &Run| run.points.iter().map(|point| Row::new(index, point, self.decimals)).collect();
        self.runs.iter().map(move |(index, run)| (*index, rows(index, run)))
    }

    /// Each index that could not be calculated, with the reason.
    pub fn failures(&self) -> &[(&'a Index, Error)] {
        &self.failures
    }

    fn is_skipped(&self, (index, error): &(&Index, Error)) -> bool {
        error.is_missing_data() && !self.are_named && !self.insisted.iter().any(|code| code == index.code())
    }

    pub(crate) fn insist_on(&mut self, codes: &BTreeSet<&str>) {
        self.insisted = codes.iter().map(|code| (*code).to_owned()).collect();
    }

    /// The errors of the indices that failed without having been named, and so need not stop the others.
    ///
    /// # Errors
    /// If a named index failed, or none could be calculated.
    pub fn errors(&self) -> Result<Vec<Diagnostic>> {
        match self.ensure_complete() {
            Err(error) if !self.are_named && !self.runs.is_empty() => Ok(error.diagnostics().to_vec()),
            outcome => outcome.map(|()| Vec::new()),
        }
    }

    /// For each kind of missing data, a warning that names the indices left out for it. Named indices are never
    /// skipped.
    pub fn skipped(&self) -> Vec<Diagnostic> {
        let groups = codes_by_reason(self.failures.iter().filter(|failure| self.is_skipped(failure)));
        let warning = |(reason, codes): (String, Vec<String>)| {
            Diagnostic::warning(Code::IndexSkipped, format!("skipped {}: {reason}", codes.join(", ")))
        };
        groups.into_iter().map(warning).collect()
    }

    /// Each distinct warning of the calculation once, with the codes of the indices that have it.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        by_indices(self.runs.iter().map(|(index, run)| (*index, &run.warnings[..])))
    }

    /// Checks that the values are all that was asked for.
    ///
    /// # Errors
    /// If any index failed, other than by being [skipped](Self::skipped), or none could be calculated.
    pub fn ensure_complete(&self) -> Result<()> {
        let failed = self.failures.iter().filter(|failure| !self.is_skipped(failure));
        let mut errors = by_indices(failed.map(|(index, error)| (*index, error.diagnostics())));
        if errors.is_empty() && self.runs.is_empty() {
            let fix = "name an index to see how to supply what it needs";
            errors.push(Diagnostic::error(Code::MissingData, "these data can serve no index").fix(fix));
        }
        Error::unless_empty(errors)
    }

    /// Writes every value, with the columns that `docs/commands.md` gives.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        rows::write(&self.runs, format, self.decimals, out)
    }

    /// The same with further columns for bond indices: modified duration, convexity, mean coupon and term.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write_with_analytics(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        rows::write_with_analytics(self.market, &self.runs, format, self.decimals, out)
    }

    /// Writes each day's constituents with their weights at the close.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write_constituents(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        rows::write_constituents(self.market, &self.runs, format, out)
    }
}

/// The codes of the indices that fail for each reason.
pub(crate) fn codes_by_reason<'f>(
    failures: impl Iterator<Item = &'f (&'f Index, Error)>,
) -> Vec<(String, Vec<String>)> {
    let mut groups = IndexMap::<String, Vec<String>>::new();
    failures.for_each(|(index, error)| groups.entry(error.summary()).or_default().push(index.code().to_owned()));
    groups.into_iter().collect()
}

/// Each distinct diagnostic once, with the codes of the indices that have it.
fn by_indices<'p>(diagnostics: impl Iterator<Item = (&'p Index, &'p [Diagnostic])>) -> Vec<Diagnostic> {
    let mut shared = IndexMap::<_, (&Diagnostic, Vec<&str>), rustc_hash::FxBuildHasher>::default();
    for (index, diagnostics) in diagnostics {
        for diagnostic in diagnostics {
            let (_, codes) = shared
                .entry((diagnostic.message(), diagnostic.place().map(|place| place.line)))
                .or_insert((diagnostic, Vec::new()));
            codes.extend((codes.last() != Some(&index.code())).then_some(index.code()));
        }
    }
    shared.into_values().map(|(diagnostic, codes)| diagnostic.clone().about(some_of(codes, 4))).collect()
}
