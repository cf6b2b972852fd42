//! The exchange's responses into a data folder.

mod batch;
mod bonds;
mod derivatives;
mod importer;
mod indices;
mod mapping;
mod merge;
mod record;
mod save;
mod schedules;
mod snapshot;
mod store;

use std::io::Read;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;

use self::batch::ImportBatch;
pub(crate) use self::batch::is_empty;
pub(crate) use self::derivatives::is_weekly;
pub(crate) use self::importer::Importer;
pub(crate) use self::mapping::{DEFAULT_MAPPING, Mapping};
use self::record::Kind;
use self::store::Store;
use super::response::IssResponse;
use crate::basics::date::Instant;
use crate::basics::diagnostic::{Code, Diagnostic, Error, Place, Result};
use crate::basics::progress::bar;
use crate::language::Catalog;
use crate::tables::DataFolder;

/// A response's rows, not yet merged.
pub(crate) struct ParsedResponse<'a> {
    batch: ImportBatch<'a>,
    /// What it is, in words.
    pub kind: &'static str,
}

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

/// What an import or a download did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ImportSummary {
    /// Each kind of response among the files, in words, with how many there were.
    pub responses: Vec<(&'static str, usize)>,
    /// How many requests a download made.
    pub requests: usize,
    /// How many responses it kept from an earlier attempt.
    pub resumed: usize,
    /// Each table written, with its count of rows before and after.
    pub tables: Vec<(&'static str, usize, usize)>,
    /// What was assumed or left out.
    pub notes: Vec<String>,
    /// Files that were skipped, and gaps that remain.
    pub warnings: Vec<Diagnostic>,
}

/// Adds saved responses of the exchange's ISS service to `folder`, which is made if need be.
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
    let mut importer = Importer::new(folder.as_ref(), &mapping, options.overwrite)?;
    let (mut refused, mut kinds) = (Vec::new(), IndexMap::<&str, usize>::new());
    for file in bar("importing", files.len()).wrap_iter(files.iter()) {
        match ParsedResponse::from_file(file.as_ref(), &mapping, options.time) {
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
    Ok(summary)
}

/// `None` if the file is in none of the service's forms.
fn read_response(path: &Path, mapping: &Mapping) -> Result<Option<IssResponse>, Diagnostic> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(IssResponse::LARGEST + 1).read_to_end(&mut bytes));
    read.map_err(|cause| Diagnostic::io("read", path, cause))?;
    IssResponse::parse(&path.display().to_string(), &bytes, mapping.time_zone)
}

impl<'a> ParsedResponse<'a> {
    /// `time` is that of a futures or option board.
    pub fn new(response: &IssResponse, mapping: &'a Mapping, time: Option<Instant>) -> Result<Self, Diagnostic> {
        ImportBatch::gather(response, mapping, time).map(|(batch, kind)| Self { batch, kind })
    }

    pub fn from_file(path: &Path, mapping: &'a Mapping, time: Option<Instant>) -> Result<Self, Diagnostic> {
        let response = read_response(path, mapping)?.ok_or_else(|| {
            Diagnostic::error(
                Code::InvalidResponse,
                "this is not a response of the ISS service in JSON, XML or CSV with named blocks",
            )
            .at(Place::new(&path.display().to_string(), 0, 0))
            .fix("a table of your own needs no import: put it in the data folder under the table's name")
        })?;
        Self::new(&response, mapping, time)
    }
}

/// A folder with the `published` table of an ISS response; `None` if the file is no such response.
pub(crate) fn published_values(path: &Path) -> Result<Option<DataFolder>> {
    let mapping = Mapping::load(None, path.parent())?;
    let Some(response) = read_response(path, &mapping)? else { return Ok(None) };
    let parsed = match ParsedResponse::new(&response, &mapping, None) {
        // A table below a one-word title looks like a block.
        Err(_) if response.blocks[0].has("index") => return Ok(None),
        parsed => parsed?,
    };
    let mut folder = DataFolder::in_memory(&response.file, [])?;
    let mut store = Store::open(&folder, Kind::Published)?;
    let rows = parsed.batch.rows.iter().filter(|(kind, ..)| *kind == Kind::Published);
    rows.for_each(|(_, record, _)| store.put(record));
    folder.replace(store.shape.name, store.csv()?);
    Ok(Some(folder))
}
