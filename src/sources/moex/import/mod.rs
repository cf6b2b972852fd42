//! The exchange's responses as rows of our tables.

mod bonds;
mod derivatives;
mod indices;
mod mapping;
mod reader;
mod schedules;
mod shares;
mod snapshot;

use std::path::Path;

#[cfg(feature = "network")]
pub(crate) use self::derivatives::is_weekly;
pub(crate) use self::mapping::{DEFAULT_MAPPING, Mapping};
#[cfg(feature = "network")]
pub(crate) use self::reader::is_empty;
use super::response::IssResponse;
use crate::basics::date::Instant;
use crate::basics::diagnostic::{Diagnostic, Log, Result};
use crate::sources::import::{ImportBatch, Kind, Store};
use crate::sources::text::read_text;
use crate::tables::DataFolder;

/// The rows of `response`. `time` is that of a futures or option board.
pub(crate) fn rows_of(
    response: &IssResponse,
    mapping: &Mapping,
    time: Option<Instant>,
) -> Result<ImportBatch, Diagnostic> {
    reader::IssReader::gather(response, mapping, time)
}

/// A folder with the `published` table of an ISS response; `None` if the file is no such response.
pub(crate) fn published_values(path: &Path) -> Result<Option<DataFolder>> {
    let mapping = Mapping::load(None, path.parent())?;
    // A table of one's own may be larger than any response, or not be text.
    let Ok(text) = read_text(path, &Log::default()) else { return Ok(None) };
    let Some(response) = IssResponse::parse(&path.display().to_string(), &text, mapping.time_zone)? else {
        return Ok(None);
    };
    let batch = match rows_of(&response, &mapping, None) {
        // A table below a one-word title looks like a block.
        Err(_) if response.blocks[0].has("index") => return Ok(None),
        batch => batch?,
    };
    let mut folder = DataFolder::in_memory(&response.file, [])?;
    let mut store = Store::open(&folder, Kind::Published)?;
    batch.rows.iter().filter(|(kind, ..)| *kind == Kind::Published).for_each(|(_, record, _)| store.put(record));
    folder.replace(store.shape.name, store.csv()?);
    Ok(Some(folder))
}
