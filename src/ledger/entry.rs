//! One transaction's record, sealed together with all before it.

use chrono::{SecondsFormat, Utc};
use rusqlite::{OptionalExtension, params};
use sha2::{Digest, Sha256};

use super::Ledger;
use super::contents::Stored;
use super::record::Record;
use super::request::{Accepted, RecordedRequest};
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::revision::Revision;
use crate::basics::text::hex;
use crate::tables::{Cell, Keyword};

pub(super) const PUBLISH: &str = "publish";
/// A publication that waits for approval. Its figures are in `events`.
pub(super) const PROPOSE: &str = "propose";
pub(super) const REJECT: &str = "reject";
/// The start of a stream, with its inputs.
pub(super) const STREAM: &str = "stream";
/// Some of a stream's events, and the values that they gave.
pub(super) const EVENTS: &str = "events";
/// The closes that a stream gave when its input ended.
pub(super) const END: &str = "end";

pub(super) fn is_of_stream(kind: &str) -> bool {
    [STREAM, EVENTS, END].contains(&kind)
}

/// One transaction of a ledger.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Entry {
    /// Its number, from 1.
    pub id: i64,
    /// `publish`, `propose`, `reject` or `stream`; or for a stream's later entries, `events` or `end`.
    pub kind: String,
    /// RFC 3339 in UTC, to the microsecond; never earlier than the entry before.
    pub recorded_at: String,
    /// The release of rulebook that made it.
    pub engine: String,
    /// Why published values were restated, a check was accepted, or a proposal was rejected.
    pub reason: Option<String>,
    pub(super) request: Option<String>,
    /// For events, their stream's entry. For a stream, the one that it goes on from. For an approval or a
    /// rejection, the proposal.
    pub(super) parent: Option<i64>,
    pub(super) manifest: Option<Stored>,
    /// Compressed JSON Lines.
    pub(super) events: Option<Vec<u8>>,
    /// A digest of this entry and all before it, in hexadecimal.
    pub seal: String,
}

impl Entry {
    /// Who made it, by their own word unless it is signed. Entries of early releases do not say.
    pub fn actor(&self) -> Option<String> {
        self.recorded_request().actor
    }

    /// The fingerprint of the key that signs it, as `ssh-keygen -l` prints it.
    pub fn key(&self) -> Option<String> {
        self.recorded_request().key
    }

    /// The number of the proposal that it makes, approves or rejects.
    pub fn proposal(&self) -> Option<i64> {
        self.recorded_request().proposal
    }

    /// The codes of the indices that it calculated.
    pub fn indices(&self) -> Vec<String> {
        self.recorded_request().codes
    }

    /// The ids of the rules that were waived.
    pub fn waived(&self) -> Vec<String> {
        self.recorded_request().waived
    }

    /// The checks that were accepted, each with its index and day, such as `move RGBI 2022-02-24`.
    pub fn accepted(&self) -> Vec<String> {
        let RecordedRequest { accepted, accept_reason, .. } = self.recorded_request();
        let why = accept_reason.map_or(String::new(), |reason| format!(" ({reason})"));
        let told = |Accepted { check, index, from, to }| {
            let end = if to > from { format!(" to {to}") } else { String::new() };
            format!("{} {index} {from}{end}{why}", check.name())
        };
        accepted.into_iter().map(told).collect()
    }

    /// The revision of the calculation method that made it. The first is 0.
    pub fn revision(&self) -> usize {
        self.recorded_request().revision.0
    }

    pub(super) fn ensure_known_revision(&self) -> Result<(), Diagnostic> {
        let own = self.revision();
        let known = Revision::CURRENT.0;
        if own <= known {
            return Ok(());
        }
        let message = format!("it was made by revision {own} of the method, and this release knows only up to {known}");
        Err(Diagnostic::error(Code::LedgerUnusable, message).fix("use the newer release of rulebook that wrote it"))
    }

    pub(crate) fn timestamp(&self) -> Cell<'static> {
        self.recorded_at.parse().map_or_else(|_| self.recorded_at.clone().into(), Cell::Timestamp)
    }

    pub(super) fn recorded_request(&self) -> RecordedRequest {
        self.request.as_ref().and_then(|request| serde_json::from_str(request).ok()).unwrap_or_default()
    }

    /// SHA-256 of the seal before, the entry's own fields and its figures', each after its length.
    pub(super) fn seal_after<'f>(&self, previous: &str, records: impl Iterator<Item = &'f Record>) -> String {
        let mut hash = Sha256::new();
        let mut add = |bytes: &[u8]| {
            hash.update((bytes.len() as u64).to_le_bytes());
            hash.update(bytes);
        };
        let id = self.id.to_string();
        let parent = self.parent.map(|parent| parent.to_string());
        [previous, &id, &self.kind, &self.recorded_at, &self.engine].iter().for_each(|text| add(text.as_bytes()));
        let digest = self.manifest.as_ref().map(|manifest| &manifest.digest);
        [self.reason.as_ref(), self.request.as_ref(), parent.as_ref(), digest]
            .iter()
            .for_each(|text| add(text.map_or(b"", |text| text.as_bytes())));
        add(self.events.as_deref().unwrap_or_default());
        for record in records {
            add(record.role.word().as_bytes());
            record.columns().into_iter().chain([&record.exact]).for_each(|text| add(text.as_bytes()));
        }
        hex(&hash.finalize())
    }
}

impl Ledger {
    /// An entry of its actor's, yet to be added.
    pub(super) fn new_entry(&self, kind: &str, request: RecordedRequest) -> Entry {
        let key = self.actor.key.as_ref().map(|key| key.fingerprint());
        let request = RecordedRequest { actor: Some(self.actor.name.clone()), key, ..request };
        Entry { kind: kind.to_owned(), request: serde_json::to_string(&request).ok(), ..Entry::default() }
    }

    pub(crate) fn last_entry(&self) -> Result<i64> {
        self.checked(self.db.query_row("SELECT coalesce(max(id), 0) FROM entries", [], |row| row.get(0)))
    }

    /// The ids that `condition`, in SQL, holds for.
    pub(super) fn entry_ids(&self, condition: &str, values: impl rusqlite::Params) -> Result<Vec<i64>> {
        let mut query =
            self.checked(self.db.prepare_cached(&format!("SELECT id FROM entries WHERE {condition} ORDER BY id")))?;
        self.checked(query.query_map(values, |row| row.get(0)).and_then(Iterator::collect))
    }

    /// The publications and the starts of streams, in order.
    pub(super) fn runs(&self) -> Result<Vec<Entry>> {
        self.entry_ids("kind IN (?, ?)", [PUBLISH, STREAM])?.into_iter().map(|id| self.entry(id)).collect()
    }

    /// In order: the first and last publication of each set of indices, and every one with a rebase. They tell what all
    /// would of where each index began and where it stands, without reading an entry for each day.
    pub(super) fn key_publications(&self) -> Result<Vec<(Entry, RecordedRequest)>> {
        // A request begins with its codes.
        let sql = "WITH sets AS (SELECT min(id) AS first, max(id) AS last FROM entries WHERE kind = ?1 \
                GROUP BY substr(request, 1, instr(request, ']')), CASE WHEN instr(request, '\"rebased\":true') THEN id END) \
            SELECT first FROM sets UNION SELECT last FROM sets ORDER BY 1";
        let ids: Vec<i64> = self.checked(
            self.db.prepare(sql).and_then(|mut query| query.query_map([PUBLISH], |row| row.get(0))?.collect()),
        )?;
        ids.into_iter().map(|id| self.entry(id).map(|entry| (entry.clone(), entry.recorded_request()))).collect()
    }

    /// The last entry recorded by `time`, which is written as [`Entry::recorded_at`] is.
    pub(super) fn last_entry_by(&self, time: &str) -> Result<i64> {
        self.checked(self.db.query_row(
            "SELECT coalesce(max(id), 0) FROM entries WHERE recorded_at <= ?",
            [time],
            |row| row.get(0),
        ))
    }

    pub(super) fn entry(&self, id: i64) -> Result<Entry> {
        let sql = "SELECT kind, recorded_at, engine, reason, request, parent, manifest, digest, events, seal
                   FROM entries LEFT JOIN contents ON contents.id = manifest WHERE entries.id = ?";
        let read = |row: &rusqlite::Row<'_>| {
            let digest = row.get::<_, Option<String>>(7)?.unwrap_or_default();
            Ok(Entry {
                id,
                kind: row.get(0)?,
                recorded_at: row.get(1)?,
                engine: row.get(2)?,
                reason: row.get(3)?,
                request: row.get(4)?,
                parent: row.get(5)?,
                manifest: row.get::<_, Option<i64>>(6)?.map(|id| Stored { id, digest }),
                events: row.get(8)?,
                seal: row.get(9)?,
            })
        };
        let entry =
            self.checked(self.db.prepare_cached(sql).and_then(|mut query| query.query_row([id], read)).optional())?;
        Ok(entry.ok_or_else(|| self.damaged(format!("entry {id} is missing")))?)
    }

    /// Stamps, seals and adds `entry`. It must be called within a transaction.
    pub(super) fn append(&self, mut entry: Entry, records: &[Record]) -> Result<Entry> {
        let last = self.last_entry()?;
        let previous = if last == 0 { Entry::default() } else { self.entry(last)? };
        entry.id = last + 1;
        entry.recorded_at = Utc::now().to_rfc3339_opts(SecondsFormat::Micros, true).max(previous.recorded_at);
        env!("CARGO_PKG_VERSION").clone_into(&mut entry.engine);
        entry.seal = entry.seal_after(&previous.seal, records.iter());
        let Entry { id, kind, recorded_at, engine, reason, request, parent, manifest, events, seal } = &entry;
        let values = params![
            id,
            kind,
            recorded_at,
            engine,
            reason,
            request,
            parent,
            manifest.as_ref().map(|stored| stored.id),
            events,
            seal
        ];
        self.checked(self.db.execute("INSERT INTO entries VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", values))?;
        let mut insert =
            self.checked(self.db.prepare_cached("INSERT INTO figures VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"))?;
        for (position, record) in (0_i64..).zip(records) {
            let Record { role, index, time, series, value, status, yield_percent, duration_days, constituents, exact } =
                record;
            self.checked(insert.execute(params![
                id,
                position,
                role.word(),
                index,
                time,
                series,
                value,
                status,
                yield_percent,
                duration_days,
                constituents,
                exact
            ]))?;
        }
        if let Some(key) = self.actor.key.as_ref().filter(|_| entry.key().is_some()) {
            self.sign(&entry, key)?;
        }
        Ok(entry)
    }
}
