use std::path::PathBuf;

use super::Verdict;
use super::common::{Definitions, say};
use super::output::write_to;
use crate::basics::date::Instant;
use crate::basics::diagnostic::Result;
use crate::basics::text::counted;
use crate::sources::moex::DEFAULT_MAPPING;
use crate::sources::{ImportOptions, ImportSummary};

/// Add downloads to a data folder: the exchange's ISS responses, Cboe's option chains, the Bank of Russia's rates
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook import downloads/*.json --data market")]
pub(super) struct Args {
    /// Each is recognised by its content
    #[arg(value_name = "FILE", required_unless_present = "print_mapping")]
    files: Vec<PathBuf>,
    /// The data folder; it is made if need be
    #[arg(long, value_name = "DIR", required_unless_present = "print_mapping")]
    data: Option<PathBuf>,
    #[command(flatten)]
    merging: Merging,
    /// Import the other files even if some are refused
    #[arg(long)]
    skip_refused: bool,
    /// When futures, option boards and chains were quoted, like 2026-03-02T18:30:00+03:00 [default: as they say]
    #[arg(long, value_name = "TIME")]
    time: Option<Instant>,
    /// Print the default mapping, and import nothing
    #[arg(long, exclusive = true)]
    print_mapping: bool,
}

#[derive(clap::Args)]
pub(super) struct Merging {
    /// Settings that differ from the default mapping [default: mapping.yaml in the data folder, if it exists]
    #[arg(long, value_name = "FILE")]
    pub mapping: Option<PathBuf>,
    /// In a conflict, replace the folder's value with the response's
    #[arg(long)]
    pub overwrite: bool,
}

impl Merging {
    pub fn options(self) -> ImportOptions {
        ImportOptions { mapping: self.mapping, overwrite: self.overwrite, ..ImportOptions::default() }
    }
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        let Some(data) = self.data.filter(|_| !self.print_mapping) else {
            return write_to(None, |out| out.write_all(DEFAULT_MAPPING.as_bytes())).map(|()| Verdict::Passed);
        };
        let options = ImportOptions { skip_refused: self.skip_refused, time: self.time, ..self.merging.options() };
        let summary = crate::import(&self.files, data, &definitions.load()?, &options)?;
        let read =
            summary.responses.iter().map(|(kind, count)| format!("read {}: {kind}", counted(*count, "response")));
        report(read.collect(), &summary, definitions)
    }
}

/// Prints `lines`, and then what became of each table.
pub(super) fn report(mut lines: Vec<String>, summary: &ImportSummary, definitions: &Definitions) -> Result<Verdict> {
    summary.notes.iter().for_each(|note| say(format!("note: {note}")));
    definitions.warn(&summary.warnings);
    let written = |(table, before, after): &(&str, usize, usize)| {
        format!("{table}.csv: {}, from {before}", counted(*after, "row"))
    };
    lines.extend(summary.tables.iter().map(written));
    lines.extend(summary.tables.is_empty().then(|| "nothing has changed".to_owned()));
    write_to(None, |out| writeln!(out, "{}", lines.join("\n")))?;
    Ok(Verdict::Passed)
}
