//! What the Python package needs beyond the public API. It is built with this crate, so none of this is promised to stay.

use std::ffi::OsString;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;

use crate::basics::date::Date;
use crate::basics::deadline::{self, Deadline};
use crate::basics::diagnostic::{Code, Diagnostic, Log, Result};
use crate::basics::revision::Revision;
use crate::basics::text::{quoted, suggest};
use crate::basics::yaml::Source;
use crate::families::GRAMMAR;
use crate::market::{LAYOUTS, MADE_UP_LABEL};
use crate::tables::document::Block;
use crate::tables::{ArrowTable, Snapshot};
use crate::{Catalog, DataFolder, Document, Grid, Table};

/// Definitions and scripts, each as its name and its text.
pub type Layer = Vec<(String, String)>;

/// Runs the `rulebook` command, and says whether it succeeded. It ends the process on wrong usage.
pub fn run_command(arguments: Vec<OsString>) -> bool {
    crate::cli::succeeds(arguments)
}

/// Lets long work draw a progress bar, if standard error is a terminal.
pub fn show_progress() {
    crate::basics::progress::show_on_a_terminal();
}

/// Runs `work` on threads of its own, which give up soon after `is_cancelled` is set.
pub fn until_cancelled<T: Send>(is_cancelled: Arc<AtomicBool>, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    deadline::until(Deadline::Cancelled(is_cancelled), work)
        .map_err(|cause| Diagnostic::io("start", "threads", cause))?
}

/// A fault in what the caller has passed.
pub fn invalid(message: String) -> crate::Error {
    Diagnostic::error(Code::InvalidOption, message).into()
}

/// What stands for a panic.
pub fn internal_fault() -> crate::Error {
    let fault = Diagnostic::error(Code::CalculationFailed, "the engine has stopped at a fault of its own");
    fault.fix("please report this, with what it has printed").into()
}

/// Reads a date as the command does.
pub fn date(text: &str) -> Result<chrono::NaiveDate> {
    text.parse::<Date>().map(Date::civil).map_err(|cause| invalid(cause.to_string()))
}

/// The definitions at or below `path`.
pub fn read_layer(path: &Path) -> Result<Layer> {
    let log = Log::default();
    let sources = Source::find(path, &log);
    log.finish()?;
    Ok(sources.iter().map(|source| (source.name.clone(), source.text.clone())).collect())
}

/// `layers` over the shipped definitions.
pub fn catalog(layers: &[Layer]) -> Result<Catalog> {
    let log = Log::default();
    let source = |(name, text): &(String, String)| log.keep(Source::decode(name.clone(), text.as_bytes()));
    let own = layers.iter().map(|layer| layer.iter().filter_map(source).collect());
    let layers = std::iter::once(Source::shipped()).chain(own).collect();
    let catalog = Catalog::resolve(&GRAMMAR, layers, true, Revision::CURRENT, log)?;
    // An index that was first asked for by a cancelled call would otherwise stay unresolved.
    catalog.indices().for_each(drop);
    Ok(catalog)
}

/// The names of the usual tables, and of those that the definitions add.
fn tables_read_by<'c>(catalogs: &[&'c Catalog]) -> Vec<&'c str> {
    let own_tables = catalogs.iter().flat_map(|catalog| catalog.own_tables());
    LAYOUTS.iter().map(|layout| layout.name).chain(own_tables).collect()
}

/// Data frames, each with the name of its table. `format` is the text of a `format.yaml`. Unlike a file in a folder, a
/// frame has been handed over on purpose, so one that none of `catalogs` reads gets a warning.
pub fn frames(
    frames: Vec<(String, SchemaRef, Vec<RecordBatch>)>,
    format: Option<&str>,
    catalogs: &[&Catalog],
) -> Result<DataFolder> {
    let known = tables_read_by(catalogs);
    let mut tables = Vec::new();
    let mut warnings = Vec::new();
    for (name, schema, batches) in frames {
        if known.iter().any(|table| table.eq_ignore_ascii_case(&name)) {
            tables.push((name, Arc::new(ArrowTable { schema, batches }) as _));
        } else {
            let message = format!("there is no table {}, so that frame is not read", quoted(&name));
            warnings.push(Diagnostic::warning(Code::InvalidTable, message).fix(suggest(&name, known.iter().copied())));
        }
    }
    let mut folder = DataFolder::of_columns(tables, format)?;
    folder.warnings.extend(warnings);
    Ok(folder)
}

/// The files of a data folder that an engine reads, as they were when it was made.
#[derive(Clone)]
pub struct DataFiles(Vec<(String, Snapshot)>);

impl DataFiles {
    /// Those of `folder` that the indices of `catalog` may need.
    pub fn read(folder: &DataFolder, catalog: &Catalog) -> Result<Self> {
        folder.snapshot(tables_read_by(&[catalog]).into_iter(), &[MADE_UP_LABEL]).map(Self)
    }

    /// The reverse of [`Self::to_bytes`].
    pub fn from_bytes(files: Vec<(String, Vec<u8>)>) -> Self {
        Self(files.into_iter().map(|(name, bytes)| (name, bytes.into())).collect())
    }

    /// `label` stands for the folder in messages.
    pub fn folder(&self, label: &str) -> Result<DataFolder> {
        DataFolder::shared(label, self.0.iter().cloned())
    }

    /// Each file with its name. It fails if a large one, which has stayed on disk, has changed.
    pub fn to_bytes(&self) -> Result<Vec<(String, Vec<u8>)>> {
        let read = |(name, file): &(String, Snapshot)| {
            let mut bytes = Vec::new();
            let copied = file.open_at(0).and_then(|mut source| std::io::copy(&mut source, &mut bytes));
            if !file.is_unchanged() {
                let fault = Diagnostic::io("copy", name, "it has changed since the engine read it");
                return Err(fault.fix("make a new engine").into());
            }
            copied.map_err(|cause| Diagnostic::io("read", name, cause))?;
            Ok((name.clone(), bytes))
        };
        self.0.iter().map(read).collect()
    }
}

/// The variants of `grid` with these numbers.
pub fn part_of_grid(grid: &Grid, numbers: Range<usize>) -> Grid {
    grid.part(numbers)
}

/// The tables at the top of `document`, by their keys.
pub fn tables_of(document: &Document) -> impl Iterator<Item = (&'static str, &Table)> {
    document.blocks.iter().filter_map(|block| match block {
        Block::Table { key, table, .. } => Some((*key, table)),
        _ => None,
    })
}
