//! Test cases written in YAML.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use rayon::prelude::*;
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::Deserialize;

use super::snapshot::{check_snapshot, in_current_words, snapshot};
use crate::basics::date::{Date, Moment};
use crate::basics::diagnostic::{Code, Diagnostic, Log, Result};
use crate::basics::number::brief;
use crate::basics::text::{slip_of, suggest};
use crate::basics::yaml::{Number, Source, read_settings};
use crate::engine::Options;
use crate::families::Calculator;
use crate::language::Catalog;
use crate::market::{LAYOUTS, Market};
use crate::tables::DataFolder;

/// Test cases for index definitions.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CaseFile {
    /// Tables that every case in the file has, as CSV by table name.
    #[serde(default)]
    data: IndexMap<String, String>,
    #[schemars(length(min = 1))]
    cases: Vec<Case>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Case {
    name: String,
    /// The code of the index to test.
    index: String,
    /// Tables as CSV by table name, in place of the file's.
    #[serde(default)]
    data: IndexMap<String, String>,
    /// A data folder, by its path from this file, in place of inline tables.
    data_folder: Option<PathBuf>,
    #[serde(default)]
    waive: Vec<String>,
    from: Option<Date>,
    to: Option<Date>,
    #[schemars(extend("exclusiveMinimum" = 0))]
    rebase: Option<Number>,
    /// The day of the review whose constituents or weights are expected.
    review: Option<Date>,
    expect: Expected,
    /// How far an unrounded value or a weight may be off. Without it, each must round to the digits given.
    #[schemars(range(min = 0))]
    tolerance: Option<Number>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Expected {
    /// The whole list, in any order.
    #[serde(rename = "members")]
    constituents: Option<Vec<String>>,
    /// Fractions by bond id.
    #[serde(default)]
    weights: IndexMap<String, Number>,
    /// Values by date or time, followed by a space and the series if there is one.
    #[serde(default)]
    values: IndexMap<String, Number>,
    /// Text that the calculation's error must contain.
    #[schemars(length(min = 1))]
    error: Option<String>,
    /// A file, by its path from this one, holding the rules, lists and values. `test --record` writes it.
    snapshot: Option<PathBuf>,
}

/// The result of one test case.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TestOutcome {
    /// The file that holds the case.
    pub file: String,
    /// The case's name.
    pub name: String,
    /// Empty if the case passes.
    pub failures: Vec<Diagnostic>,
}

/// Which test cases to run, and how. Start from `TestOptions::default()`, which runs those of the shipped definitions.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TestOptions {
    /// Folders of definitions, which are laid over the shipped ones.
    pub definitions: Vec<PathBuf>,
    /// Files or folders of cases, whose neighbouring definitions are laid on top. With none, the cases beside all the
    /// definitions.
    pub cases: Vec<PathBuf>,
    /// Whether to write the cases' snapshots instead of checking them.
    pub record: bool,
}

/// Runs test cases written in YAML.
///
/// # Errors
/// If a definition or a file of cases is faulty, or there are no cases. A case that fails is not an error.
pub fn run_tests(options: &TestOptions) -> Result<Vec<TestOutcome>> {
    let folders = &options.definitions;
    let paths = &options.cases;
    let record = options.record;
    let log = Log::default();
    let mut layers = vec![Source::shipped()];
    layers.extend(folders.iter().map(|folder| Source::find(folder, &log)));
    let named: Vec<_> = paths.iter().map(|path| Source::find(path, &log)).collect();
    let mut files: Vec<_> = if named.is_empty() { &layers } else { &named }
        .iter()
        .flatten()
        .filter(|source| source.holds_cases())
        .cloned()
        .collect();
    // As with definitions, a user's copy replaces the shipped file, so that it can follow a changed rule.
    let name = |file: &Source| Path::new(&file.name).file_name().map(ToOwned::to_owned);
    let own: Vec<_> = files.iter().filter(|file| !file.is_shipped()).map(|file| name(file)).collect();
    files.retain(|file| !file.is_shipped() || !own.contains(&name(file)));
    for (path, found) in paths.iter().zip(named) {
        layers.push(if path.is_file() {
            Source::definitions_in(path.parent().unwrap_or(Path::new("")))
        } else {
            found
        });
    }
    let catalog = Catalog::from_layers(layers, log)?;
    if files.is_empty() {
        return Err(Diagnostic::error(Code::InvalidTestCase, "no test cases found")
            .fix("a case file is YAML with a `cases` list: see docs/guides/staff-tools.md")
            .into());
    }
    let outcomes: Vec<_> = files.par_iter().map(|file| run_file(file, &catalog, record)).collect();
    Ok(outcomes.into_iter().collect::<Result<Vec<_>>>()?.concat())
}

fn run_file(source: &Arc<Source>, catalog: &Catalog, record: bool) -> Result<Vec<TestOutcome>> {
    let file: CaseFile = read_settings(source)?;
    let outcome = |case: &Case| {
        let failures = match (case.check(&file, Path::new(&source.name), catalog, record), &case.expect.error) {
            (Ok(failures), None) => failures,
            (Err(error), None) => error.diagnostics().to_vec(),
            (Err(error), Some(text))
                if error.summary().contains(text) || error.summary().contains(&in_current_words(text)) =>
            {
                Vec::new()
            }
            (Err(error), Some(text)) => {
                vec![failure(format!("expected an error with `{text}`, but it is: {}", error.summary()))]
            }
            (Ok(_), Some(text)) => vec![failure(format!("expected an error with `{text}`, but there is none"))],
        };
        TestOutcome { file: source.name.clone(), name: case.name.clone(), failures }
    };
    Ok(file.cases.iter().map(outcome).collect())
}

fn failure(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Code::CaseFailed, message)
}

impl Case {
    fn folder(&self, file: &CaseFile, path: &Path) -> Result<DataFolder> {
        if let Some(folder) = &self.data_folder {
            return DataFolder::open(path.with_file_name("").join(folder));
        }
        let tables: IndexMap<&String, &String> = file.data.iter().chain(&self.data).collect();
        let names = || LAYOUTS.iter().map(|layout| layout.name);
        if let Some(stray) = tables.keys().find(|table| slip_of(table, names()).is_some_and(|meant| meant != **table)) {
            return Err(Diagnostic::error(Code::InvalidTestCase, format!("there is no table `{stray}`"))
                .fix(suggest(stray, names()))
                .into());
        }
        DataFolder::in_memory(
            "data",
            tables.into_iter().map(|(table, text)| (format!("{table}.csv"), text.clone().into_bytes())),
        )
    }

    fn differs(
        &self,
        what: &str,
        actual: Option<Decimal>,
        Number(expected): Number,
        least_decimals: u32,
    ) -> Option<Diagnostic> {
        let tolerance = self
            .tolerance
            .map_or(Decimal::new(5, expected.scale().max(least_decimals).min(27) + 1), |tolerance| tolerance.0);
        match actual {
            Some(actual) if (actual - expected).abs() <= tolerance => None,
            Some(actual) => Some(format!(
                "{what} is {}, not {expected}",
                brief(actual, tolerance.scale().max(expected.scale()).min(18) + 2)
            )),
            None => Some(format!("{what} is missing, not {expected}")),
        }
        .map(failure)
    }

    fn check(&self, file: &CaseFile, path: &Path, catalog: &Catalog, record: bool) -> Result<Vec<Diagnostic>> {
        let index = catalog.get(&self.index)?;
        let expect = &self.expect;
        let wants_list = expect.constituents.is_some() || !expect.weights.is_empty();
        let wants_run = !expect.values.is_empty() || expect.snapshot.is_some();
        let flaws = [
            (!wants_list && !wants_run && expect.error.is_none(), "the case expects nothing"),
            (wants_list && self.review.is_none(), "constituents and weights need the date of a `review`"),
            (self.rebase.is_some() && self.from.is_none(), "`rebase` needs `from`"),
            (self.data_folder.is_some() && !self.data.is_empty(), "give either `data` or `data_folder`"),
            // Recording would otherwise overwrite a definition or a table that is named by mistake.
            (
                expect.snapshot.as_ref().is_some_and(|name| name.extension().is_none_or(|end| end != "snap")),
                "a snapshot's name must end in `.snap`",
            ),
        ];
        if let Some((_, flaw)) = flaws.into_iter().find(|(holds, _)| *holds) {
            return Ok(vec![failure(flaw)]);
        }
        let from = self.from.map(Date::civil);
        let to = self.to.map(Date::civil);
        let rebase = self.rebase.map(|level| level.0);
        let request =
            Options { from, to, rebase, waive: self.waive.clone(), ..Options::default() }.request(catalog, &[index])?;
        let market = Market::new(&self.folder(file, path)?, catalog)?;
        let calculator = Calculator::new(catalog, &market, &request);
        let mut failures = Vec::new();

        if let Some(day) = self.review {
            let report = index.family().review(&calculator, index, day)?;
            let outcome =
                |id: &str| report.outcomes.iter().find(|outcome| **report.universe.id(outcome.instrument, day) == *id);
            let listed: BTreeSet<&str> = report
                .outcomes
                .iter()
                .filter(|outcome| outcome.included)
                .map(|outcome| &**report.universe.id(outcome.instrument, day))
                .collect();
            let expected = expect
                .constituents
                .as_ref()
                .map_or(listed.clone(), |constituents| constituents.iter().map(String::as_str).collect());
            for id in listed.symmetric_difference(&expected) {
                let reason = match outcome(id) {
                    Some(outcome) => report.reason(outcome),
                    None => format!("it is not in the {} table", report.universe.kind().table),
                };
                failures.push(failure(format!(
                    "{id} is {} the list: {reason}",
                    if listed.contains(id) { "in" } else { "not in" }
                )));
            }
            let weights = expect.weights.iter();
            failures.extend(weights.filter_map(|(id, weight)| {
                self.differs(&format!("the weight of {id}"), outcome(id).and_then(|o| o.weight), *weight, 4)
            }));
        }
        if wants_run || self.review.is_none() {
            let run = calculator.run_one(index)?;
            for (key, expected) in &expect.values {
                let (time, series) = key.split_once(' ').unwrap_or((key, ""));
                let time: Moment = time.parse().map_err(|cause| Diagnostic::error(Code::InvalidTestCase, cause))?;
                let is_then = |found: Moment| found == time || Moment::Day(found.date()) == time;
                let point =
                    run.points.iter().rfind(|point| is_then(point.time) && point.series.to_string() == series.trim());
                failures.extend(self.differs(
                    &format!("the value at {key}"),
                    point.map(|point| point.value),
                    *expected,
                    index.at(time.date()).rounding.value,
                ));
            }
            if let Some(name) = &expect.snapshot {
                failures.extend(check_snapshot(
                    &path.with_file_name("").join(name),
                    &snapshot(index, &market, &run),
                    record,
                )?);
            }
        }
        Ok(failures)
    }
}
