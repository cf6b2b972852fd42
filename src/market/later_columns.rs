//! Columns that the engine has come to read since its first release.
//!
//! A user's table may have had a column of the same name all along, and must keep opening. So a cell that makes no
//! sense under the new meaning is a warning, and counts as empty.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use crate::basics::diagnostic::{Code, Diagnostic, Log};
use crate::basics::revision::{Correction, Revision};
use crate::basics::text::counted;

pub(super) struct LaterColumns {
    pub revision: Revision,
    /// By column: the first unreadable cell, and how many there are.
    unreadable: Mutex<BTreeMap<&'static str, (Diagnostic, usize)>>,
}

impl LaterColumns {
    pub fn new(revision: Revision) -> Self {
        Self { revision, unreadable: Mutex::default() }
    }

    pub fn are_read(&self) -> bool {
        self.revision.has(Correction::BondColumns)
    }

    /// The value of a cell of `column`, as `read` gives it.
    #[inline]
    pub fn cell<T>(&self, column: &'static str, read: impl FnOnce() -> Result<Option<T>, Diagnostic>) -> Option<T> {
        self.are_read().then(read)?.map_err(|fault| self.note(column, fault)).ok()?
    }

    #[cold]
    pub fn note(&self, column: &'static str, fault: Diagnostic) {
        let mut unreadable = self.unreadable.lock().unwrap_or_else(PoisonError::into_inner);
        let (first, count) = unreadable.entry(column).or_insert_with(|| (fault.clone(), 0));
        *count += 1;
        if fault.place() < first.place() {
            *first = fault;
        }
    }

    pub fn report(self, log: &Log) {
        for (column, (first, count)) in self.unreadable.into_inner().unwrap_or_else(PoisonError::into_inner) {
            let message = format!(
                "{}, so the calculation takes it as empty ({} like it)",
                first.message(),
                counted(count, "row")
            );
            let fix =
                format!("{}; if `{column}` is a column of your own, rename it", first.help().unwrap_or("correct it"));
            let warning = Diagnostic::warning(Code::InvalidCell, message).fix(fix);
            log.add(first.place().into_iter().fold(warning, |warning, place| warning.at(place.clone())));
        }
    }
}
