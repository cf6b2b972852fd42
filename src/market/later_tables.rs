//! Tables that came after the first release. A folder may have had a file of such a name for a purpose of its own, and must
//! keep opening. So the faults of such a table are warnings, and errors only for an index that reads it.

use crate::basics::diagnostic::{Diagnostic, Error, Log, Result};

#[derive(Default)]
pub(crate) struct LaterTable<T> {
    /// What is sound of it.
    pub(super) content: T,
    faults: Vec<Diagnostic>,
}

impl<T> LaterTable<T> {
    pub(super) fn read(log: &Log, read: impl FnOnce(&Log) -> T) -> Self {
        let own = Log::default();
        let mut table = Self { content: read(&own), faults: Vec::new() };
        for diagnostic in own.into_sorted() {
            table.faults.extend((!diagnostic.is_warning()).then(|| diagnostic.clone()));
            log.add(diagnostic.into_warning());
        }
        table
    }

    /// What is sound of it, apart from its faults.
    pub(super) fn into_parts(self) -> (T, LaterTable<()>) {
        (self.content, LaterTable { content: (), faults: self.faults })
    }

    /// Fails with its faults, if it has any.
    pub fn get(&self) -> Result<&T> {
        Error::unless_empty(self.faults.clone()).map(|()| &self.content)
    }
}
