//! Publications that one calculation can check together: their definitions and requests are the same, and their data
//! have only grown. No value depends on later data, so the last one's inputs must give the values of all.

use super::Ledger;
use super::contents::Cache;
use super::delta::Change;
use super::entry::{Entry, PUBLISH};
use super::request::RecordedRequest;
use crate::basics::diagnostic::Result;

#[derive(Default)]
pub(super) struct Groups {
    /// The numbers of the entries, in order. A stream is a group by itself.
    pub all: Vec<Vec<i64>>,
    /// The groups that the next publication may join, each with what must be the same.
    open: Vec<(RecordedRequest, usize)>,
    /// The names of the last publication's inputs, and the versions of its definitions.
    last_inputs: Vec<(String, Option<i64>)>,
    cache: Cache,
}

impl Groups {
    /// Adds the next entry, once its files are checked against their digests.
    pub fn add(&mut self, ledger: &Ledger, entry: &Entry) -> Result<()> {
        if entry.kind != PUBLISH {
            self.all.push(vec![entry.id]);
            return Ok(());
        }
        let mut inputs = Vec::new();
        let mut has_only_grown = true;
        for (name, stored) in
            ledger.manifest(entry, &mut self.cache)?.into_iter().filter(|(name, _)| !name.starts_with("lists/"))
        {
            let (change, digest) = ledger.advance(stored.id, &name, &mut self.cache)?;
            ledger.ensure_listed(&name, &stored, &digest)?;
            has_only_grown &= change < Change::Other;
            let is_table = name.starts_with("data/") && !name.ends_with(".yaml");
            inputs.push((name, (!is_table).then_some(stored.id)));
        }
        if !has_only_grown || inputs != self.last_inputs {
            self.open.clear();
        }
        self.last_inputs = inputs;
        let RecordedRequest { codes, waived, starts, first_days, terms, revision, .. } = entry.recorded_request();
        let key = RecordedRequest { codes, waived, starts, first_days, terms, revision, ..RecordedRequest::default() };
        match self.open.iter().find(|(own, _)| *own == key) {
            Some((_, group)) => self.all[*group].push(entry.id),
            None => {
                self.open.push((key, self.all.len()));
                self.all.push(vec![entry.id]);
            }
        }
        Ok(())
    }
}
