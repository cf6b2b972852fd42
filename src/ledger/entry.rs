//! One transaction's record, sealed together with all before it.

use std::collections::BTreeMap;

use chrono::{SecondsFormat, Utc};
use rusqlite::{OptionalExtension, params};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Ledger;
use super::contents::Stored;
use super::figure::Figure;
use crate::date::Date;
use crate::definition::Index;
use crate::engine::{Request, Run};
use crate::input::Keyword;
use crate::number::Fixed;
use crate::problem::Result;
use crate::text::hex;

pub(super) const PUBLISH: &str = "publish";
/// The start of a stream, with its inputs.
pub(super) const STREAM: &str = "stream";
/// Some of a stream's events, and the values that they gave.
pub(super) const EVENTS: &str = "events";
/// The closes that a stream gave when its input ended.
pub(super) const END: &str = "end";

/// What was asked for. Its JSON is part of the ledger's format.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Asked {
    pub codes: Vec<String>,
    pub from: Option<Date>,
    pub to: Option<Date>,
    pub waived: Vec<String>,
    /// Whether the bond indices' start was given by hand.
    pub rebased: bool,
    /// Each bond index's first date and level.
    pub starts: BTreeMap<String, (Date, String)>,
    /// A stream's curve terms in years, and its thinning in milliseconds.
    pub terms: Vec<String>,
    pub every: Option<i64>,
    /// The first day of the earlier streams' events that this one takes up.
    pub since: Option<Date>,
    /// Whether the data folder has that day too, and so replaces the stream's own once it is over.
    pub covered: bool,
    /// Whether an entry's events have rates among them, which may be for days after its `to`.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub rates: bool,
}

impl Asked {
    pub fn new<'r>(request: &Request, indices: &[&Index], runs: impl Iterator<Item = (&'r Index, &'r Run)>) -> Self {
        let start = |(index, run): (&Index, &Run)| {
            run.start.map(|(date, level)| (index.code().to_owned(), (date, level.to_string())))
        };
        Self {
            codes: indices.iter().map(|index| index.code().to_owned()).collect(),
            from: request.from,
            to: request.to,
            waived: request.waived.clone(),
            rebased: request.rebase.is_some(),
            starts: runs.filter_map(start).collect(),
            terms: request.terms.iter().map(Fixed::to_string).collect(),
            ..Self::default()
        }
    }

    /// The request that gives the same values again.
    pub fn request(&self) -> Request {
        let level = |(code, (date, level)): (&String, &(Date, String))| {
            Some((code.clone(), vec![(*date, level.parse::<Decimal>().ok()?)]))
        };
        Request {
            from: self.from,
            from_start: true,
            to: self.to,
            rebase: None,
            levels: self.starts.iter().filter_map(level).collect(),
            waived: self.waived.clone(),
            terms: self.terms.iter().filter_map(|term| Fixed::from_decimal(term.parse().ok()?)).collect(),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Entry {
    pub id: i64,
    pub kind: String,
    /// RFC 3339 in UTC, to the microsecond; never earlier than the entry before.
    pub recorded_at: String,
    pub engine: String,
    pub reason: Option<String>,
    pub(super) request: Option<String>,
    /// For events, their stream's entry. For a stream, the one that it goes on from.
    pub(super) parent: Option<i64>,
    pub(super) manifest: Option<Stored>,
    /// Compressed JSON Lines.
    pub(super) events: Option<Vec<u8>>,
    pub seal: String,
}

impl Entry {
    pub(super) fn new(kind: &str, asked: Option<&Asked>) -> Self {
        Self {
            kind: kind.to_owned(),
            request: asked.and_then(|asked| serde_json::to_string(asked).ok()),
            ..Self::default()
        }
    }

    pub fn asked(&self) -> Asked {
        self.request.as_ref().and_then(|request| serde_json::from_str(request).ok()).unwrap_or_default()
    }

    /// SHA-256 of the seal before, the entry's own fields and its figures', each after its length.
    pub(super) fn seal_after<'f>(&self, previous: &str, figures: impl Iterator<Item = &'f Figure>) -> String {
        let mut hash = Sha256::new();
        let mut add = |bytes: &[u8]| {
            hash.update((bytes.len() as u64).to_le_bytes());
            hash.update(bytes);
        };
        let (id, parent) = (self.id.to_string(), self.parent.map(|parent| parent.to_string()));
        [previous, &id, &self.kind, &self.recorded_at, &self.engine].iter().for_each(|text| add(text.as_bytes()));
        let digest = self.manifest.as_ref().map(|manifest| &manifest.digest);
        [self.reason.as_ref(), self.request.as_ref(), parent.as_ref(), digest]
            .iter()
            .for_each(|text| add(text.map_or(b"", |text| text.as_bytes())));
        add(self.events.as_deref().unwrap_or_default());
        for figure in figures {
            add(figure.role.word().as_bytes());
            figure.cells.iter().chain([&figure.exact]).for_each(|text| add(text.as_bytes()));
        }
        hex(&hash.finalize())
    }
}

impl Ledger {
    pub fn last_entry(&self) -> Result<i64> {
        self.checked(self.db.query_row("SELECT coalesce(max(id), 0) FROM entries", [], |row| row.get(0)))
    }

    /// The ids that `condition`, in SQL, holds for.
    pub(super) fn entry_ids(&self, condition: &str, values: impl rusqlite::Params) -> Result<Vec<i64>> {
        let mut query =
            self.checked(self.db.prepare_cached(&format!("SELECT id FROM entries WHERE {condition} ORDER BY id")))?;
        self.checked(query.query_map(values, |row| row.get(0)).and_then(Iterator::collect))
    }

    /// The publications and the starts of streams, in order.
    pub fn runs(&self) -> Result<Vec<Entry>> {
        self.entry_ids("kind IN (?, ?)", [PUBLISH, STREAM])?.into_iter().map(|id| self.entry(id)).collect()
    }

    /// The last entry recorded by `time`, which is written as [`Entry::recorded_at`] is.
    pub fn last_entry_by(&self, time: &str) -> Result<i64> {
        self.checked(self.db.query_row(
            "SELECT coalesce(max(id), 0) FROM entries WHERE recorded_at <= ?",
            [time],
            |row| row.get(0),
        ))
    }

    pub fn entry(&self, id: i64) -> Result<Entry> {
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
    pub(super) fn append(&self, mut entry: Entry, figures: &[Figure]) -> Result<Entry> {
        let last = self.last_entry()?;
        let previous = if last == 0 { Entry::default() } else { self.entry(last)? };
        entry.id = last + 1;
        entry.recorded_at = Utc::now().to_rfc3339_opts(SecondsFormat::Micros, true).max(previous.recorded_at);
        env!("CARGO_PKG_VERSION").clone_into(&mut entry.engine);
        entry.seal = entry.seal_after(&previous.seal, figures.iter());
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
        for (
            position,
            Figure { role, cells: [code, time, series, value, status, yield_percent, duration, count], exact },
        ) in (0_i64..).zip(figures)
        {
            self.checked(insert.execute(params![
                id,
                position,
                role.word(),
                code,
                time,
                series,
                value,
                status,
                yield_percent,
                duration,
                count,
                exact
            ]))?;
        }
        Ok(entry)
    }
}
