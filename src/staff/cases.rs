//! Test cases written in YAML.

use std::collections::BTreeSet;
use std::fmt::Write as _;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::date::{Date, Moment};
use crate::definition::{Catalog, Index, Number, Source, read_settings};
use crate::engine::{Engine, Request, Run, check_waivers};
use crate::files::write_atomically;
use crate::input::Folder;
use crate::market::{LAYOUTS, Market};
use crate::number::brief;
use crate::output::{Format, Sheet, values};
use crate::problem::{Problem, Result};
use crate::text::{cite, some_of, suggest};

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
    /// The day of the review whose members or weights are expected.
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
    members: Option<Vec<String>>,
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

pub(crate) struct Outcome {
    pub file: String,
    pub name: String,
    /// Empty if the case passes.
    pub failures: Vec<String>,
}

pub(crate) fn run_file(source: &Arc<Source>, catalog: &Catalog, record: bool) -> Result<Vec<Outcome>> {
    let file: CaseFile = read_settings(source)?;
    let outcome = |case: &Case| {
        let failures = match (case.check(&file, Path::new(&source.name), catalog, record), &case.expect.error) {
            (Ok(failures), None) => failures,
            (Err(error), None) => vec![error.to_string()],
            (Err(error), Some(text)) if error.summary().contains(text) => Vec::new(),
            (Err(error), Some(text)) => {
                vec![format!("expected an error with `{text}`, but it is: {}", error.summary())]
            }
            (Ok(_), Some(text)) => vec![format!("expected an error with `{text}`, but there is none")],
        };
        Outcome { file: source.name.clone(), name: case.name.clone(), failures }
    };
    Ok(file.cases.iter().map(outcome).collect())
}

impl Case {
    fn folder(&self, file: &CaseFile, path: &Path) -> Result<Folder> {
        if let Some(folder) = &self.data_folder {
            return Folder::open(&path.with_file_name("").join(folder));
        }
        let tables: IndexMap<&String, &String> = file.data.iter().chain(&self.data).collect();
        let names = || LAYOUTS.iter().map(|layout| layout.name);
        if let Some(stray) = tables.keys().find(|table| names().all(|name| name != **table)) {
            return Err(Problem::error(format!("there is no table `{stray}`")).fix(suggest(stray, names())).into());
        }
        Folder::in_memory(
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
    ) -> Option<String> {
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
    }

    fn check(&self, file: &CaseFile, path: &Path, catalog: &Catalog, record: bool) -> Result<Vec<String>> {
        let (index, expect) = (catalog.get(&self.index)?, &self.expect);
        let (wants_list, wants_run) = (
            expect.members.is_some() || !expect.weights.is_empty(),
            !expect.values.is_empty() || expect.snapshot.is_some(),
        );
        let flaws = [
            (!wants_list && !wants_run && expect.error.is_none(), "the case expects nothing"),
            (wants_list && self.review.is_none(), "members and weights need the date of a `review`"),
            (self.rebase.is_some() && self.from.is_none(), "`rebase` needs `from`"),
            (self.data_folder.is_some() && !self.data.is_empty(), "give either `data` or `data_folder`"),
            // Recording would otherwise overwrite a definition or a table that is named by mistake.
            (
                expect.snapshot.as_ref().is_some_and(|name| name.extension().is_none_or(|end| end != "snap")),
                "a snapshot's name must end in `.snap`",
            ),
        ];
        if let Some((_, flaw)) = flaws.into_iter().find(|(holds, _)| *holds) {
            return Ok(vec![flaw.to_owned()]);
        }
        check_waivers(catalog, &[index], &self.waive)?;
        let market = Market::from_folder(&self.folder(file, path)?, &catalog.scales)?;
        let request = Request {
            from: self.from,
            to: self.to,
            rebase: self.rebase.map(|level| level.0),
            waived: self.waive.clone(),
            ..Request::default()
        };
        let (engine, mut failures) = (Engine::new(catalog, &market, &request), Vec::new());

        if let Some(day) = self.review {
            let report = engine.review(index, day)?;
            let outcome = |id: &str| report.outcomes.iter().find(|outcome| *market.bonds[outcome.bond].id == *id);
            let listed: BTreeSet<&str> = report
                .outcomes
                .iter()
                .filter(|outcome| outcome.included)
                .map(|outcome| &*market.bonds[outcome.bond].id)
                .collect();
            let expected =
                expect.members.as_ref().map_or(listed.clone(), |members| members.iter().map(String::as_str).collect());
            for id in listed.symmetric_difference(&expected) {
                let reason = outcome(id).map_or("it is not in the bonds table", |outcome| &outcome.reason);
                failures
                    .push(format!("{id} is {} the list: {reason}", if listed.contains(id) { "in" } else { "not in" }));
            }
            let weights = expect.weights.iter();
            failures.extend(weights.filter_map(|(id, weight)| {
                self.differs(&format!("the weight of {id}"), outcome(id).and_then(|o| o.weight), *weight, 4)
            }));
        }
        if wants_run || self.review.is_none() {
            let run = engine.run_one(index)?;
            for (key, expected) in &expect.values {
                let (time, series) = key.split_once(' ').unwrap_or((key, ""));
                let time: Moment = time.parse().map_err(Problem::error)?;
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

fn snapshot(index: &Index, market: &Market, run: &Run) -> String {
    // Writing to memory cannot fail.
    let mut text = String::new();
    for version in &index.versions {
        let _ = writeln!(
            text,
            "# Rules{}",
            if version.from > Date::MIN { format!(" from {}", version.from) } else { String::new() }
        );
        for sentence in version.sentences() {
            let _ = writeln!(text, "{}{}", sentence.text, cite(sentence.clause.as_ref()));
        }
    }
    text.push_str("\n# Lists\n");
    for list in &run.history.lists {
        let _ = writeln!(text, "{}: {}", list.from, some_of(super::ids(market, &list.bonds), usize::MAX));
    }
    let mut rows = Vec::new();
    let _ = Sheet::write(
        Format::Csv,
        &values::COLUMNS,
        run.points.iter().map(|point| values::row(index, point, None)),
        &mut rows,
    );
    format!("{text}\n# Values\n{}", String::from_utf8_lossy(&rows))
}

fn check_snapshot(path: &Path, actual: &str, record: bool) -> Result<Option<String>> {
    if record {
        return write_atomically(path, |out| out.write_all(actual.as_bytes())).map(|()| None);
    }
    let advice = "once you have read the change, accept it with `rulebook test --record`";
    let Ok(recorded) = std::fs::read_to_string(path) else {
        return Ok(Some(format!("there is no snapshot {}; write it with `rulebook test --record`", path.display())));
    };
    let padded = |text: &str, length: usize| {
        text.lines()
            .map(str::to_owned)
            .chain(std::iter::repeat("(nothing)".to_owned()))
            .take(length)
            .collect::<Vec<_>>()
    };
    let length = recorded.lines().count().max(actual.lines().count());
    let differing =
        (1..).zip(padded(&recorded, length).into_iter().zip(padded(actual, length))).find(|(_, (old, new))| old != new);
    Ok(differing.map(|(line, (old, new))| {
        format!("{}:{line} differs\n  recorded: {old}\n  now:      {new}\n{advice}", path.display())
    }))
}
