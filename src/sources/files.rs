//! Recognises each file by its content, and imports them together.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;

use super::import::{ImportBatch, ImportSummary, Importer};
use super::moex::{IssResponse, Mapping, rows_of};
use super::text::read_text;
use super::{cboe, cbr};
use crate::basics::date::Instant;
use crate::basics::diagnostic::{Code, Diagnostic, Error, Log, Place, Result};
use crate::basics::progress::bar;
use crate::language::Catalog;

/// How responses are merged into a data folder. Start from `ImportOptions::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ImportOptions {
    /// A file of settings that differ from the default mapping. The default is the folder's `mapping.yaml`, if any.
    pub mapping: Option<PathBuf>,
    /// In a conflict, replace the folder's value with the response's.
    pub overwrite: bool,
    /// Import the other files even if some are refused.
    pub skip_refused: bool,
    /// When futures and option boards were taken, if they do not say.
    pub time: Option<chrono::DateTime<chrono::FixedOffset>>,
}

/// Adds downloads to `folder`, which is made if need be: responses of the Moscow Exchange's ISS service, Cboe's option
/// chains, and the Bank of Russia's exchange rates.
///
/// # Errors
/// If a file is refused, contradicts the folder, or would leave it unreadable. Nothing is written then.
pub fn import(
    files: &[impl AsRef<Path>],
    folder: impl AsRef<Path>,
    catalog: &Catalog,
    options: &ImportOptions,
) -> Result<ImportSummary> {
    let mapping = Mapping::load(options.mapping.as_deref(), Some(folder.as_ref()))?;
    let mut importer = Importer::new(folder.as_ref(), options.overwrite)?;
    let log = Log::default();
    let mut refused = Vec::new();
    let mut kinds = IndexMap::<&str, usize>::new();
    for file in bar("importing", files.len()).wrap_iter(files.iter()) {
        let name = file.as_ref().display().to_string();
        match read_text(file.as_ref(), &log).and_then(|text| recognise(&name, &text, &mapping, options.time)) {
            Ok(parsed) => {
                *kinds.entry(parsed.kind).or_default() += 1;
                importer.merge(parsed)?;
            }
            Err(diagnostic) => refused.push(diagnostic),
        }
    }
    if !options.skip_refused || kinds.is_empty() {
        let is_partial = !refused.is_empty() && !kinds.is_empty();
        let summary =
            Diagnostic::error(Code::ImportRefused, "nothing was imported").fix("leave those files out, or skip them");
        refused.extend(is_partial.then_some(summary));
        Error::unless_empty(std::mem::take(&mut refused))?;
    }
    let mut summary = ImportSummary { responses: kinds.into_iter().collect(), ..importer.finish(&catalog.scales)? };
    summary.warnings.splice(..0, refused.into_iter().map(|refusal| refusal.into_warning().about("skipped")));
    summary.warnings.extend(log.into_sorted());
    Ok(summary)
}

/// The rows that the text of `file` gives. `time` is that of quotes which do not say when they were taken.
pub(crate) fn recognise(
    file: &str,
    text: &str,
    mapping: &Mapping,
    time: Option<Instant>,
) -> Result<ImportBatch, Diagnostic> {
    if let Some(batch) = cbr::read(file, text).or_else(|| cboe::read(file, text, time)) {
        return batch;
    }
    let response = IssResponse::parse(file, text, mapping.time_zone)?.ok_or_else(|| {
        let message = "this is not a response of the ISS service, an option chain from Cboe, or the Bank of Russia's exchange rates";
        let fix = "a table of your own needs no import: put it in the data folder under the table's name, or describe it in format.yaml";
        Diagnostic::error(Code::InvalidResponse, message).at(Place::new(file, 0, 0)).fix(fix)
    })?;
    rows_of(&response, mapping, time)
}
