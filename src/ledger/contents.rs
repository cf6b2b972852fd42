//! Files in the ledger: each version is stored as a compressed delta from the last of its name.

use std::collections::HashMap;
use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use rusqlite::{OptionalExtension, params};
use sha2::{Digest, Sha256};

use super::Ledger;
use super::delta::{Change, Pieces, encode};
use crate::basics::diagnostic::Result;
use crate::basics::text::hex;

/// A small file is stored whole again after this many versions, so that reading it back takes no longer as years go by.
const LONGEST_CHAIN: usize = 250;
const SMALL_FILE: usize = 1 << 20;

pub(super) fn compressor() -> ZlibEncoder<Vec<u8>> {
    ZlibEncoder::new(Vec::new(), Compression::new(4))
}

pub(super) fn compress(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = compressor();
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
pub(super) struct Cache(HashMap<String, Version>);

#[derive(Default)]
struct Version {
    id: i64,
    pieces: Pieces,
    /// Of its bytes, so that only what is added to them needs hashing.
    hash: Sha256,
    /// How many deltas it is built from.
    depth: usize,
}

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
        let mut cache = Cache::default();
        let old = base.map(|base| self.content(base, name, &mut cache)).transpose()?.unwrap_or_default().0;
        let base =
            base.filter(|_| bytes.len() > SMALL_FILE || cache.0.get(name).is_some_and(|old| old.depth < LONGEST_CHAIN));
        self.insert_content(name, digest, base, &compress(&encode(if base.is_some() { &old } else { &[] }, bytes)))
    }

    pub(super) fn insert_content(&self, name: &str, digest: String, base: Option<i64>, body: &[u8]) -> Result<Stored> {
        self.checked(self.db.execute(
            "INSERT INTO contents (name, digest, base, body) VALUES (?, ?, ?, ?)",
            params![name, digest, base, body],
        ))?;
        Ok(Stored { id: self.db.last_insert_rowid(), digest })
    }

    /// A version's bytes and digest, checked against each other.
    pub(super) fn content(&self, id: i64, name: &str, cache: &mut Cache) -> Result<(Vec<u8>, String)> {
        let (_, digest) = self.advance(id, name, cache)?;
        Ok((cache.0.get(name).map(|version| version.pieces.bytes()).unwrap_or_default(), digest))
    }

    /// Brings the cache to a version, and checks that against its digest. Returns how it differs from the version that
    /// the cache had, and the digest.
    pub(super) fn advance(&self, id: i64, name: &str, cache: &mut Cache) -> Result<(Change, String)> {
        let damaged = |cause: &str| self.damaged(format!("stored file {id} {cause}"));
        let head = self
            .db
            .prepare_cached("SELECT digest FROM contents WHERE id = ? AND name = ?")
            .and_then(|mut query| query.query_row((id, name), |row| row.get(0)));
        let digest: String = self.checked(head.optional())?.ok_or_else(|| damaged(&format!("({name}) is missing")))?;
        let cached = cache.0.remove(name);
        let mut chain = Vec::<Vec<u8>>::new();
        let mut next = Some(id);
        while let Some(at) = next.filter(|at| cached.as_ref().is_none_or(|known| known.id != *at)) {
            let sql = "SELECT base, body FROM contents WHERE id = ?1 AND name = ?2 AND (base IS NULL OR base < ?1)";
            let row = self
                .db
                .prepare_cached(sql)
                .and_then(|mut query| query.query_row(params![at, name], |row| Ok((row.get(0)?, row.get(1)?))));
            let (base, body) = self
                .checked(row.optional())?
                .ok_or_else(|| damaged(&format!("({name}) has lost an earlier version")))?;
            chain.push(body);
            next = base;
        }
        let mut version = cached.filter(|_| next.is_some()).unwrap_or_default();
        let mut hashed = version.pieces.len();
        let mismatch = || damaged(&format!("({name}) does not match its digest"));
        let start = if next.is_some() { Change::Appended } else { Change::Other };
        let change = chain
            .iter()
            .rev()
            .try_fold(start, |change, body| Some(change.max(version.pieces.apply(decompress(body)?)?)))
            .ok_or_else(mismatch)?;
        if change != Change::Appended {
            version.hash = Sha256::new();
            hashed = 0;
        }
        version.pieces.from(hashed).for_each(|text| version.hash.update(text));
        if hex(&version.hash.clone().finalize()) != digest {
            return Err(mismatch().into());
        }
        cache.0.insert(name.to_owned(), Version { id, depth: version.depth + chain.len(), ..version });
        Ok((change, digest))
    }
}
