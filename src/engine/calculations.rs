//! The outcomes of several indices: which have values, which are skipped, and which have failed.

use std::collections::BTreeSet;
use std::io::{self, Write};

use indexmap::IndexMap;

use super::{Row, rows};
use crate::basics::diagnostic::{Code, Diagnostic, Error, Result};
use crate::basics::text::some_of;
use crate::families::{Calculator, Request, Run};
use crate::language::{Catalog, Index};
use crate::market::Market;
use crate::tables::Format;

/// The values of several indices, and the reasons of those that have none.
pub struct Calculations<'a> {
    catalog: &'a Catalog,
    pub(super) market: &'a Market,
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
        let outcomes = Calculator::new(catalog, market, &request).run(&catalog.or_all(indices));
        Self::of_outcomes(indices, outcomes, catalog, market, request)
    }

    /// `outcomes` are those of `indices`, or with none of every index, in order.
    pub(crate) fn of_outcomes(
        indices: &[&'a Index],
        outcomes: Vec<Result<Run>>,
        catalog: &'a Catalog,
        market: &'a Market,
        request: Request,
    ) -> Self {
        let mut runs = Vec::new();
        let mut failures = Vec::new();
        for (index, outcome) in catalog.or_all(indices).into_iter().zip(outcomes) {
            match outcome {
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

    /// For indices that were picked out, where the user named none.
    pub(crate) fn named(self, are_named: bool) -> Self {
        Self { are_named, ..self }
    }

    pub(crate) fn rounded_to(self, decimals: Option<u32>) -> Self {
        Self { decimals, ..self }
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

    /// Writes every value, with the columns that `docs/reference/commands.md` gives.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        rows::values(self.market, &self.runs, self.decimals, false).write(format, out)
    }

    /// The same with further columns for bond indices: modified duration, convexity, mean coupon and term.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write_with_analytics(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        rows::values(self.market, &self.runs, self.decimals, true).write(format, out)
    }

    /// Writes each day's constituents with their weights at the close.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write_constituents(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        rows::constituents(self.market, &self.runs).write(format, out)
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
