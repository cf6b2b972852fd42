//! Many variants of one index, each summed up in a row.

use std::collections::BTreeMap;
use std::ops::Range;

use indexmap::IndexMap;
use rayon::prelude::*;
use rust_decimal::Decimal;

use super::statistics::{Statistics, tracking_error};
use super::summary::turnover;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Error, Result};
use crate::basics::number::to_float;
use crate::basics::text::{quoted, some_of};
use crate::basics::yaml::Content;
use crate::basics::{deadline, progress};
use crate::engine::{Engine, Options};
use crate::families::{Calculator, Run, Series};
use crate::language::{Catalog, Index, Setting};
use crate::market::Market;
use crate::tables::{Cell, ColumnType, Table};

const FIGURES: [&str; 5] = ["return", "volatility", "drawdown", "turnover", "tracking_error"];
const DECIMALS: u32 = 6;
const MOST_VARIANTS: usize = 1_000_000;
/// Variants that run together share each instrument's daily value. More at once would save little, and fill memory.
const VARIANTS_AT_ONCE: usize = 128;

/// Values to try for some settings of an index. Each combination is a variant, and the last key changes fastest.
#[derive(Clone, Debug)]
pub struct Grid {
    /// For each key, a setting for each of its values.
    axes: Vec<Vec<Setting>>,
    /// The numbers of the variants that are wanted.
    wanted: Range<usize>,
}

impl Grid {
    /// Each key comes with its values, which are written as for [`Setting::new`].
    ///
    /// # Errors
    /// If a key is given twice or has no values, a value is not YAML, or there are over a million combinations.
    pub fn new<Values>(keys: impl IntoIterator<Item = (impl AsRef<str>, Values)>) -> Result<Self>
    where
        Values: IntoIterator<Item: AsRef<str>>,
    {
        let invalid = |message: String| Error::from(Diagnostic::error(Code::InvalidOption, message));
        let mut axes: Vec<Vec<Setting>> = Vec::new();
        for (key, values) in keys {
            let key = key.as_ref().trim();
            let axis = values.into_iter().map(|value| Setting::new(key, value.as_ref())).collect::<Result<Vec<_>>>()?;
            if axis.is_empty() {
                return Err(invalid(format!("{} has no values to try", quoted(key))));
            } else if axes.iter().any(|other| other[0].key() == key) {
                return Err(invalid(format!("{} is given twice", quoted(key))));
            }
            axes.push(axis);
        }
        let count = axes.iter().fold(1_usize, |count, axis| count.saturating_mul(axis.len()));
        if axes.is_empty() {
            return Err(invalid("a sweep needs a setting, with the values to try".to_owned()));
        } else if count > MOST_VARIANTS {
            return Err(invalid(format!("these values make more than the limit of {MOST_VARIANTS} variants")));
        }
        Ok(Self { axes, wanted: 0..count })
    }

    /// Only the variants with these numbers, so that a sweep can be shared out.
    pub(crate) fn part(&self, wanted: Range<usize>) -> Self {
        Self { axes: self.axes.clone(), wanted: wanted.start..wanted.end.min(self.count()) }
    }

    /// Of the whole grid.
    pub(crate) fn count(&self) -> usize {
        self.axes.iter().map(Vec::len).product()
    }

    fn settings(&self, number: usize) -> Vec<Setting> {
        let mut stride = self.count();
        let choose = |axis: &Vec<Setting>| {
            stride /= axis.len();
            axis[number / stride % axis.len()].clone()
        };
        self.axes.iter().map(choose).collect()
    }

    fn variant(&self, catalog: &Catalog, code: &str, number: usize) -> Result<Index> {
        let changed = catalog.with_settings(&[code], &self.settings(number))?;
        let faulty = || Diagnostic::error(Code::InvalidDefinition, "these settings give no index").into();
        changed.into_index(code).ok_or_else(faulty)
    }
}

fn number_of(setting: &Setting) -> Option<Decimal> {
    let Content::Number(text) = &setting.value().content else { return None };
    text.parse().or_else(|_| Decimal::from_scientific(text)).ok()
}

/// A key's column has numbers if all its values are, and otherwise their text.
fn key_column(axis: &[Setting]) -> (&str, ColumnType) {
    let is_numeric = axis.iter().all(|setting| number_of(setting).is_some());
    (axis[0].key(), if is_numeric { ColumnType::Decimal } else { ColumnType::Text })
}

fn key_cell(setting: &Setting, column: ColumnType) -> Cell<'_> {
    match &setting.value().content {
        _ if column == ColumnType::Decimal => number_of(setting).into(),
        Content::Text(text) => (&**text).into(),
        _ => setting.text().into(),
    }
}

/// Each day's last value, unrounded.
fn closes(run: &Run) -> Vec<(Date, f64)> {
    let main: Vec<_> = run.points.iter().filter(|point| point.series == Series::Main).collect();
    let days = main.chunk_by(|a, b| a.time.date() == b.time.date());
    days.filter_map(<[_]>::last).map(|point| (point.time.date(), to_float(point.value))).collect()
}

/// Fractions, for each of [`FIGURES`].
fn figures(calculator: &Calculator<'_>, index: &Index, run: &Run, unchanged: &BTreeMap<Date, f64>) -> [Option<f64>; 5] {
    let levels = closes(run);
    let [first, .., last] = levels[..] else { return [None; 5] };
    let statistics = Statistics::of(&levels);
    let beside = |(date, level): &(Date, f64)| Some((*date, [*unchanged.get(date)?, *level]));
    [
        Some(last.1 / first.1 - 1.0),
        statistics.as_ref().and_then(|statistics| statistics.volatility),
        statistics.map(|statistics| statistics.deepest.0),
        turnover(calculator, index, run, (first.0, last.0)).map(to_float),
        tracking_error(&Vec::from_iter(levels.iter().filter_map(beside))),
    ]
}

/// The warnings that variants have and the unchanged index has not, each once with the variants that have it.
#[derive(Default)]
struct FurtherWarnings(IndexMap<String, (Diagnostic, Vec<usize>)>);

impl FurtherWarnings {
    fn add(&mut self, variant: usize, run: &Run, unchanged: &Run) {
        for warning in run.warnings.iter().filter(|warning| !unchanged.warnings.contains(warning)) {
            let entry = self.0.entry(warning.message().to_owned());
            entry.or_insert_with(|| (warning.clone(), Vec::new())).1.push(variant);
        }
    }

    fn told(self, grid: &Grid) -> impl Iterator<Item = Diagnostic> {
        let label = |number: usize| Vec::from_iter(grid.settings(number).iter().map(Setting::to_string)).join(" and ");
        let about = move |(warning, variants): (Diagnostic, Vec<usize>)| {
            warning.about(format!("with {}", some_of(variants.into_iter().map(label), 2)))
        };
        self.0.into_values().map(about)
    }
}

impl Engine {
    /// A row for each variant of the index `code`. It has a column for each key, and then `return`, `volatility`,
    /// `drawdown`, `turnover` and `tracking_error`, in percent and from unrounded levels. A variant that fails has its
    /// reason under `error`.
    ///
    /// # Errors
    /// If the unchanged index cannot be calculated or is a curve, or no combination makes a valid definition.
    pub fn sweep(&self, code: &str, grid: &Grid, options: &Options) -> Result<Table> {
        sweep(code, grid, self.catalog(), self.market(), options)
    }
}

pub(crate) fn sweep(code: &str, grid: &Grid, catalog: &Catalog, market: &Market, options: &Options) -> Result<Table> {
    let index = catalog.get(code)?;
    let code = index.code();
    let changed = |number: usize| catalog.with_settings(&[code], &grid.settings(number));
    // A misspelt key is no property of one variant.
    let first_valid = (0..grid.count()).find_map(|number| changed(number).ok()).map_or_else(|| changed(0), Ok)?;
    let about_keys = first_valid.warnings().iter().filter(|warning| !catalog.warnings().contains(warning));
    let request = options.request(catalog, &[index])?;
    let calculator = Calculator::new(catalog, market, &request);
    let unchanged = calculator.run_one(index)?;
    let levels: BTreeMap<Date, f64> = closes(&unchanged).into_iter().collect();
    if levels.is_empty() && !unchanged.points.is_empty() {
        let message = format!("{code} has no single value, so its variants have no return to compare");
        return Err(Diagnostic::error(Code::NotApplicable, message).fix("run each variant by itself").into());
    }

    let keys: Vec<_> = grid.axes.iter().map(|axis| key_column(axis)).collect();
    let results = FIGURES.map(|name| (name, ColumnType::Decimal)).into_iter().chain([("error", ColumnType::Text)]);
    let mut table = Table::with_columns(keys.iter().copied().chain(results));
    let mut warnings = FurtherWarnings::default();
    let percent = |fraction: f64| Cell::float(100.0 * fraction, options.decimals.unwrap_or(DECIMALS));
    let bar = progress::sole_bar("sweeping", grid.wanted.len());
    for numbers in Vec::from_iter(grid.wanted.clone()).chunks(VARIANTS_AT_ONCE) {
        let variants: Vec<_> = numbers.par_iter().map(|number| grid.variant(catalog, code, *number)).collect();
        let outcomes = run_together(&calculator, &variants, &levels);
        deadline::check()?;
        for (number, outcome) in numbers.iter().zip(outcomes) {
            outcome.iter().for_each(|(run, _)| warnings.add(*number, run, &unchanged));
            let settings = grid.settings(*number);
            let values = settings.iter().zip(&keys).map(|(setting, (_, column))| key_cell(setting, *column));
            let figures = outcome.as_ref().map_or([None; 5], |(_, figures)| *figures);
            let error = outcome.err().map(|error| error.summary());
            table.push(values.chain(figures.map(|figure| figure.map(percent).into())).chain([error.into()]));
        }
        bar.advance(numbers.len());
    }
    let all_warnings = about_keys.cloned().chain(unchanged.warnings_about(index)).chain(warnings.told(grid));
    Ok(table.with_warnings(all_warnings.collect()))
}

/// Each variant's run and figures, or why it has none.
fn run_together(
    calculator: &Calculator<'_>,
    variants: &[Result<Index>],
    unchanged: &BTreeMap<Date, f64>,
) -> Vec<Result<(Run, [Option<f64>; 5])>> {
    let mut runs = calculator.run(&Vec::from_iter(variants.iter().flatten())).into_iter();
    let with_run = |variant| {
        let index = Result::as_ref(variant).map_err(Error::clone)?;
        Ok((index, runs.next().unwrap_or_else(|| Ok(Run::default()))?))
    };
    let outcomes: Vec<Result<(&Index, Run)>> = variants.iter().map(with_run).collect();
    let with_figures = |(index, run): (&Index, Run)| {
        let figures = figures(calculator, index, &run, unchanged);
        (run, figures)
    };
    outcomes.into_par_iter().map(|outcome| outcome.map(with_figures)).collect()
}
