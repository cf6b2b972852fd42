use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::Verdict;
use super::common::{Definitions, Output};
use crate::definition::{Catalog, Source};
use crate::output::{Cell, Format, Sheet};
use crate::problem::{Log, Problem, Result};
use crate::staff::cases::{Outcome, run_file};

/// Run test cases written in YAML
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook test my-indices")]
pub(super) struct Args {
    /// Case files or folders, with the definitions beside them [default: the cases beside all the definitions]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Write the snapshots that cases name, instead of checking them
    #[arg(long)]
    record: bool,
    #[command(flatten)]
    output: Output,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        let log = Log::default();
        let mut layers = vec![Source::shipped()];
        layers.extend(definitions.folders().iter().map(|folder| Source::find(folder, &log)));
        let named: Vec<_> = self.paths.iter().map(|path| Source::find(path, &log)).collect();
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
        for (path, found) in self.paths.iter().zip(named) {
            layers.push(if path.is_file() {
                Source::definitions_in(path.parent().unwrap_or(Path::new("")))
            } else {
                found
            });
        }
        let catalog = Catalog::resolve(layers, log)?;
        if files.is_empty() {
            return Err(Problem::error("no test cases found")
                .fix("a case file is YAML with a `cases` list: see docs/staff-tools.md")
                .into());
        }

        let outcomes: Vec<Vec<Outcome>> = files
            .par_iter()
            .map(|file| run_file(file, &catalog, self.record))
            .collect::<Vec<_>>()
            .into_iter()
            .collect::<Result<_>>()?;
        let outcomes: Vec<Outcome> = outcomes.into_iter().flatten().collect();
        let failed = outcomes.iter().filter(|outcome| !outcome.failures.is_empty()).count();
        self.output.write(|out| {
            if self.output.format() != Format::Table {
                let row = |outcome: &Outcome| {
                    [
                        outcome.file.clone().into(),
                        outcome.name.clone().into(),
                        outcome.failures.is_empty().into(),
                        Cell::List(outcome.failures.clone()),
                    ]
                };
                return Sheet::write(
                    self.output.format(),
                    &["file", "case", "passed", "failures"],
                    outcomes.iter().map(row),
                    out,
                );
            }
            for Outcome { file, name, failures } in &outcomes {
                writeln!(out, "{}  {file}: {name}", if failures.is_empty() { "ok    " } else { "FAILED" })?;
                failures
                    .iter()
                    .flat_map(|failure| failure.lines())
                    .try_for_each(|line| writeln!(out, "        {line}"))?;
            }
            writeln!(out, "{} passed, {failed} failed", outcomes.len() - failed)
        })?;
        Ok(Verdict::of(failed == 0))
    }
}
