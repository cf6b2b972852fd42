//! Merges rows from any source into the tables of a data folder.

use crate::basics::diagnostic::Diagnostic;

mod batch;
mod importer;
mod lock;
mod merge;
mod record;
mod save;
mod store;

pub(crate) use self::batch::{BoardRank, Constants, ImportBatch, Page};
pub(crate) use self::importer::Importer;
pub(crate) use self::record::{Kind, Origin, Record, payment};
pub(crate) use self::store::Store;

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
