//! Files in the ledger: each version is stored as a compressed delta from the last of its name.

use std::collections::HashMap;
use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use rusqlite::{OptionalExtension, params};
use sha2::{Digest, Sha256};

use super::Ledger;
use super::delta::{Pieces, encode};
use crate::basics::diagnostic::Result;
use crate::basics::text::hex;

pub(super) fn compress(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::new(4));
    // Writing to memory cannot fail.
    encoder.write_all(bytes).and_then(|()| encoder.finish()).unwrap_or_default()
}

pub(super) fn decompress(body: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    ZlibDecoder::new(body).read_to_end(&mut bytes).ok().map(|_| bytes)
}

/// A stored version of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Stored {
    pub id: i64,
    pub digest: String,
}

/// The version of each name that was read last, from which the next is only a delta away.
#[derive(Default)]
pub(super) struct Cache(HashMap<String, (i64, Pieces)>);

impl Ledger {
    pub(super) fn store(&self, name: &str, bytes: &[u8]) -> Result<Stored> {
        let digest = hex(&Sha256::digest(bytes));
        let find =
            |sql: &str| self.checked(self.db.query_row(sql, [name, &digest], |row| row.get::<_, i64>(0)).optional());
        if let Some(id) = find("SELECT id FROM contents WHERE name = ?1 AND digest = ?2")? {
            // A new entry must not rest on a file that can no longer be read back.
            self.content(id, name, &mut Cache::default())?;
            return Ok(Stored { id, digest });
        }
        let base = find("SELECT id FROM contents WHERE name = ?1 AND digest != ?2 ORDER BY id DESC")?;
        let old = base.map(|base| self.content(base, name, &mut Cache::default())).transpose()?;
        let body = compress(&encode(&old.unwrap_or_default().0, bytes));
        let sql = "INSERT INTO contents (name, digest, base, body) VALUES (?, ?, ?, ?)";
        self.checked(self.db.execute(sql, params![name, digest, base, body]))?;
        Ok(Stored { id: self.db.last_insert_rowid(), digest })
    }

    /// A version's bytes and digest, checked against each other.
    pub(super) fn content(&self, id: i64, name: &str, cache: &mut Cache) -> Result<(Vec<u8>, String)> {
        let damaged = |cause: &str| self.damaged(format!("stored file {id} {cause}"));
        let head =
            self.db.query_row("SELECT digest FROM contents WHERE id = ? AND name = ?", (id, name), |row| row.get(0));
        let digest: String = self.checked(head.optional())?.ok_or_else(|| damaged(&format!("({name}) is missing")))?;
        let (cached, mut chain, mut next) = (cache.0.remove(name), Vec::<Vec<u8>>::new(), Some(id));
        while let Some(at) = next.filter(|at| cached.as_ref().is_none_or(|(known, _)| known != at)) {
            let sql = "SELECT base, body FROM contents WHERE id = ?1 AND name = ?2 AND (base IS NULL OR base < ?1)";
            let row = self.db.query_row(sql, params![at, name], |row| Ok((row.get(0)?, row.get(1)?)));
            let (base, body) = self
                .checked(row.optional())?
                .ok_or_else(|| damaged(&format!("({name}) has lost an earlier version")))?;
            chain.push(body);
            next = base;
        }
        let mut pieces = cached.filter(|_| next.is_some()).map_or_else(Pieces::default, |(_, pieces)| pieces);
        let applied = chain.iter().rev().try_for_each(|body| pieces.apply(decompress(body)?));
        let bytes = applied.map(|()| pieces.bytes()).filter(|bytes| hex(&Sha256::digest(bytes)) == digest);
        let bytes = bytes.ok_or_else(|| damaged(&format!("({name}) does not match its digest")))?;
        cache.0.insert(name.to_owned(), (id, pieces));
        Ok((bytes, digest))
    }
}
