use std::path::PathBuf;

use indexmap::IndexMap;

use super::Verdict;
use super::common::{Definitions, say, write_to};
use crate::date::Instant;
use crate::import::{DEFAULT_MAPPING, Gathered, Importer, Mapping, Outcome};
use crate::problem::{Error, Problem, Result};
use crate::text::counted;

/// Add the exchange's ISS answers (JSON, XML or CSV) to a data folder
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
    /// When futures and option boards were taken, like 2026-03-02T18:30:00+03:00 [default: as they say]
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
    /// In a conflict, replace the folder's value with the answer's
    #[arg(long)]
    pub overwrite: bool,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        let Some(data) = self.data.filter(|_| !self.print_mapping) else {
            return write_to(None, |out| out.write_all(DEFAULT_MAPPING.as_bytes())).map(|()| Verdict::Passed);
        };
        let (catalog, mapping) = (definitions.load()?, Mapping::load(self.merging.mapping.as_deref(), Some(&data))?);
        let mut importer = Importer::new(&data, &mapping, self.merging.overwrite)?;
        let (mut refused, mut kinds) = (Vec::new(), IndexMap::<&str, usize>::new());
        for file in crate::progress::bar("importing", self.files.len()).wrap_iter(self.files.iter()) {
            match Gathered::from_file(file, &mapping, self.time) {
                Ok(gathered) => {
                    *kinds.entry(gathered.kind).or_default() += 1;
                    importer.merge(gathered)?;
                }
                Err(problem) => refused.push(problem),
            }
        }
        if self.skip_refused && !kinds.is_empty() {
            refused.drain(..).for_each(|problem| say(problem.into_warning().about("skipped")));
        } else if !refused.is_empty() && !kinds.is_empty() {
            refused.push(Problem::error("nothing was imported").fix("leave those files out, or give --skip-refused"));
        }
        Error::unless_empty(refused)?;
        let outcome = importer.finish(&catalog.scales)?;
        let read = kinds.iter().map(|(kind, count)| format!("read {}: {kind}", counted(*count, "answer")));
        report(read.collect(), &outcome, definitions)
    }
}

/// Prints `lines`, and then what became of each table.
pub(super) fn report(mut lines: Vec<String>, outcome: &Outcome, definitions: &Definitions) -> Result<Verdict> {
    outcome.notes.iter().for_each(|note| say(format!("note: {note}")));
    definitions.warn(&outcome.warnings);
    let written = |(table, before, after): &(&str, usize, usize)| {
        format!("{table}.csv: {}, from {before}", counted(*after, "row"))
    };
    lines.extend(outcome.tables.iter().map(written));
    lines.extend(outcome.tables.is_empty().then(|| "nothing has changed".to_owned()));
    write_to(None, |out| writeln!(out, "{}", lines.join("\n")))?;
    Ok(Verdict::Passed)
}
