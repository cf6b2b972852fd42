//! Finds instruments by their ids.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::InstrumentId;
use crate::basics::diagnostic::Diagnostic;
use crate::tables::{ColumnName, Row, ShortText};

/// The ids of one table of instruments.
#[derive(Debug, Default)]
pub(crate) struct Ids {
    by_id: FxHashMap<Arc<str>, InstrumentId>,
    /// The same for short ids, which every row of prices looks up.
    by_short_id: FxHashMap<ShortText, InstrumentId>,
    /// Whether some rows could not be read, so that an unknown id elsewhere may be no fault of its own.
    pub(super) incomplete: bool,
    /// What to do about an unknown id.
    fix: &'static str,
}

impl Ids {
    pub(super) fn new(fix: &'static str) -> Self {
        Self { fix, ..Self::default() }
    }

    /// Makes `id` name `instrument` from now on.
    pub(super) fn insert(&mut self, id: &Arc<str>, instrument: InstrumentId) {
        self.by_short_id.extend(ShortText::new(id.as_bytes()).map(|short| (short, instrument)));
        self.by_id.insert(id.clone(), instrument);
    }

    /// There are no more instruments than this.
    pub(super) fn len(&self) -> usize {
        self.by_id.len()
    }

    #[inline]
    pub fn find(&self, id: &str) -> Option<InstrumentId> {
        self.by_id.get(id).copied()
    }

    #[inline(always)]
    pub(super) fn find_bytes(&self, id: &[u8]) -> Option<InstrumentId> {
        match ShortText::new(id) {
            Some(short) => self.by_short_id.get(&short).copied(),
            None => self.find(str::from_utf8(id).ok()?),
        }
    }

    /// The instrument that a cell names. `None` if it may be one whose own row is already reported as faulty.
    #[inline(always)]
    pub fn named_in(&self, row: &Row<'_>, column: impl ColumnName) -> Result<Option<InstrumentId>, Diagnostic> {
        match ShortText::new(row.raw(column)).and_then(|short| self.by_short_id.get(&short)) {
            Some(instrument) => Ok(Some(*instrument)),
            None => self.named_otherwise(row, column),
        }
    }

    #[inline(never)]
    fn named_otherwise(&self, row: &Row<'_>, column: impl ColumnName) -> Result<Option<InstrumentId>, Diagnostic> {
        match self.find(row.name(column)?) {
            None if !self.incomplete => Err(self.unknown(row, column)),
            found => Ok(found),
        }
    }

    pub fn unknown(&self, row: &Row<'_>, column: impl ColumnName) -> Diagnostic {
        row.fault(column, "is an unknown id").fix(self.fix)
    }
}
