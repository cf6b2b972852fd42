use std::path::PathBuf;

use super::Verdict;
use super::common::Definitions;
use super::hints::render;
use super::output::Output;
use crate::analysis::{TestOptions, TestOutcome, run_tests};
use crate::basics::diagnostic::Result;
use crate::tables::{Cell, ColumnType, Format, Table};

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
        let is_own_alone = self.paths.is_empty() && definitions.project.hide_shipped;
        let cases = if is_own_alone { definitions.folders() } else { self.paths };
        let outcomes = run_tests(&TestOptions { definitions: definitions.folders(), cases, record: self.record })?;
        let failed = outcomes.iter().filter(|outcome| !outcome.failures.is_empty()).count();
        self.output.write(|out| {
            if self.output.format() != Format::Table {
                let row = |outcome: &TestOutcome| {
                    [
                        outcome.file.clone().into(),
                        outcome.name.clone().into(),
                        outcome.failures.is_empty().into(),
                        Cell::List(outcome.failures.iter().map(render).collect()),
                    ]
                };
                let schema = [
                    ("file", ColumnType::Text),
                    ("case", ColumnType::Text),
                    ("passed", ColumnType::Flag),
                    ("failures", ColumnType::List),
                ];
                return Table::of(&schema, outcomes.iter().map(row)).write(self.output.format(), out);
            }
            for TestOutcome { file, name, failures } in &outcomes {
                writeln!(out, "{}  {file}: {name}", if failures.is_empty() { "ok    " } else { "FAILED" })?;
                failures
                    .iter()
                    .map(render)
                    .collect::<Vec<_>>()
                    .join("\n")
                    .lines()
                    .try_for_each(|line| writeln!(out, "        {line}"))?;
            }
            writeln!(out, "{} passed, {failed} failed", outcomes.len() - failed)
        })?;

        Ok(Verdict::of(failed == 0))
    }
}
