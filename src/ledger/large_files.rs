//! Stores a large file that has only grown without holding it, or its earlier version, in memory.

use std::io::{self, Read, Write};

use rusqlite::OptionalExtension;
use sha2::{Digest, Sha256};

use super::Ledger;
use super::contents::{Stored, compressor};
use super::delta::step_head;
use crate::basics::diagnostic::{Diagnostic, Result};
use crate::basics::text::hex;
use crate::tables::Snapshot;

/// The digests of the first `prefix` bytes of `file`, and of all of it.
fn digests(file: &Snapshot, prefix: u64) -> io::Result<[String; 2]> {
    let mut source = file.open_at(0)?;
    let mut hash = Sha256::new();
    let mut buffer = vec![0; 1 << 16];
    let mut digest_after = |length: u64| {
        let mut part = source.by_ref().take(length);
        loop {
            match part.read(&mut buffer)? {
                0 => return io::Result::Ok(hex(&hash.clone().finalize())),
                count => hash.update(&buffer[..count]),
            }
        }
    };
    Ok([digest_after(prefix)?, digest_after(u64::MAX)?])
}

impl Ledger {
    /// `old_size` is probably that of the last stored version.
    pub(super) fn store_large(&self, name: &str, file: &Snapshot, old_size: Option<u64>) -> Result<Stored> {
        let unreadable = |cause| Diagnostic::io("read", name, cause);
        let old_size = old_size.unwrap_or(0).min(file.size());
        let [of_start, digest] = digests(file, old_size).map_err(unreadable)?;
        let sql = "SELECT id, digest FROM contents WHERE name = ? ORDER BY id DESC";
        let last = self.checked(
            self.db.query_row(sql, [name], |row| Ok(Stored { id: row.get(0)?, digest: row.get(1)? })).optional(),
        )?;
        let stored = match last {
            Some(last) if last.digest == digest => self.ensure_chain(name, last.id).map(|()| last)?,
            Some(last) if last.digest != of_start => {
                let mut bytes = Vec::with_capacity(file.size() as usize);
                file.open_at(0).and_then(|mut source| source.read_to_end(&mut bytes)).map_err(unreadable)?;
                self.store(name, &bytes)?
            }
            base => {
                base.iter().try_for_each(|base| self.ensure_chain(name, base.id))?;
                let kept = if base.is_some() { old_size } else { 0 };
                let mut body = compressor();
                body.write_all(&step_head(0, kept, file.size() - kept))
                    .and_then(|()| io::copy(&mut file.open_at(kept)?, &mut body))
                    .map_err(unreadable)?;
                self.insert_content(name, digest, base.map(|base| base.id), &body.finish().map_err(unreadable)?)?
            }
        };
        file.ensure_unchanged(name)?;
        Ok(stored)
    }

    /// Fails if a version that `id` is built from is gone. Reading them all back is left to a replay.
    fn ensure_chain(&self, name: &str, id: i64) -> Result<()> {
        let sql = "WITH RECURSIVE chain(id, base) AS (SELECT id, base FROM contents WHERE id = ?1 \
                UNION ALL SELECT own.id, own.base FROM contents AS own JOIN chain ON own.id = chain.base AND own.id < chain.id) \
            SELECT count(*) FROM chain WHERE base IS NULL";
        match self.checked(self.db.query_row(sql, [id], |row| row.get::<_, i64>(0)))? {
            0 => Err(self.damaged(format!("stored file {id} ({name}) has lost an earlier version")).into()),
            _ => Ok(()),
        }
    }
}
