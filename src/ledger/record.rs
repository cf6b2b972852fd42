//! One recorded value.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::Ledger;
use crate::basics::date::{Date, Moment};
use crate::basics::diagnostic::Result;
use crate::engine::rows;
use crate::families::Point;
use crate::language::Index;
use crate::tables::{Cell, Keyword};

/// How many figures are read at a time, so that a reader never keeps a writer waiting for long.
const PAGE: usize = 50_000;

/// How a value came into a ledger, which decides whether it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// From `publish`. A later one of the same time restates it.
    Published,
    /// From `stream`, during a day. Several may share a time, and all stand.
    Live,
    /// A stream's close, which stands only until a later one, or a published one.
    Indicative,
    /// A published value that a restatement no longer has.
    Withdrawn,
    /// What an intraday value, or a level before rounding, would be on corrected inputs. It never stands.
    Noted,
}

impl Keyword for Role {
    const WORDS: &'static [(&'static str, Self)] = &[
        ("published", Self::Published),
        ("live", Self::Live),
        ("indicative", Self::Indicative),
        ("withdrawn", Self::Withdrawn),
        ("noted", Self::Noted),
    ];
}

/// One value in a ledger. Each column is the very text that was published, and is empty if there was none.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record {
    /// How it came to be recorded.
    pub role: Role,
    /// The index's code.
    pub index: String,
    /// A date for a daily value, else RFC 3339.
    pub time: String,
    /// Empty for the index itself.
    pub series: String,
    /// The level, or a percentage for a volatility or a curve.
    pub value: String,
    /// How the value came to be, such as `ok` or `carried`.
    pub status: String,
    /// The constituents' mean yield.
    pub yield_percent: String,
    /// The constituents' mean duration.
    pub duration_days: String,
    /// How many constituents there are.
    pub constituents: String,
    /// The unrounded value.
    pub(super) exact: String,
}

/// What a value is of: the index, the time, and the series by its number or else its text.
pub(crate) type Key = (String, Option<Moment>, Option<Decimal>, String);

impl Record {
    pub(super) fn new(role: Role, index: &Index, point: &Point) -> Self {
        let columns = rows::row(index, point, None).map(|cell| cell.plain());
        Self::from_columns(role, columns, point.value.to_string())
    }

    fn from_columns(role: Role, columns: [String; 8], exact: String) -> Self {
        let [index, time, series, value, status, yield_percent, duration_days, constituents] = columns;
        Self { role, index, time, series, value, status, yield_percent, duration_days, constituents, exact }
    }

    /// As the ledger stores it: its role, its columns and its unrounded value.
    pub(super) fn texts(&self) -> Vec<&str> {
        [self.role.word()].into_iter().chain(self.columns().map(String::as_str)).chain([self.exact.as_str()]).collect()
    }

    /// `None` if the role is unknown.
    pub(super) fn from_texts([role, columns @ .., exact]: [String; 10]) -> Option<Self> {
        let (_, role) = Role::WORDS.iter().find(|(word, _)| *word == role)?;
        Some(Self::from_columns(*role, columns, exact))
    }

    pub(super) fn of_stream((index, point): &(&Index, Point)) -> Self {
        Self::new(if matches!(point.time, Moment::Day(_)) { Role::Indicative } else { Role::Live }, index, point)
    }

    /// In the order of [`rows::VALUES`].
    pub(super) fn columns(&self) -> [&String; 8] {
        [
            &self.index,
            &self.time,
            &self.series,
            &self.value,
            &self.status,
            &self.yield_percent,
            &self.duration_days,
            &self.constituents,
        ]
    }

    pub(super) fn moment(&self) -> Option<Moment> {
        self.time.parse().ok()
    }

    pub(crate) fn date(&self) -> Option<Date> {
        self.moment().map(Moment::date)
    }

    pub(crate) fn is_intraday(&self) -> bool {
        matches!(self.moment(), Some(Moment::At(_)))
    }

    pub(crate) fn key(&self) -> Key {
        (self.index.clone(), self.moment(), self.series.parse().ok(), self.series.clone())
    }

    /// What the value is of, as written.
    pub(crate) fn subject(&self) -> [&str; 3] {
        [&self.index, &self.time, &self.series]
    }

    pub(super) fn analytics(&self) -> [&str; 3] {
        [&self.yield_percent, &self.duration_days, &self.constituents]
    }

    /// The value, status, yield, duration and count, of which those that it has.
    pub(crate) fn describe(&self) -> String {
        let figures = [&*self.value, &self.status].into_iter().chain(self.analytics());
        figures.filter(|text| !text.is_empty()).collect::<Vec<_>>().join(" ")
    }

    /// Whether it says the same as `other`, however the time is written.
    pub(super) fn agrees_with(&self, other: &Self) -> bool {
        (&self.index, &self.series, &self.value, &self.status, self.analytics())
            == (&other.index, &other.series, &other.value, &other.status, other.analytics())
            && (self.time == other.time || self.moment() == other.moment())
    }

    /// Its row without the figures, for a value that no longer exists.
    pub(crate) fn withdrawn_row(&self) -> Vec<Cell<'_>> {
        let mut row = self.row();
        row[3..].fill(Cell::Empty);
        row[4] = Role::Withdrawn.word().into();
        row
    }

    pub(crate) fn row(&self) -> Vec<Cell<'_>> {
        let text = |text: &str| Cell::from((!text.is_empty()).then(|| text.to_owned()));
        let number = |cell: &str| cell.parse::<Decimal>().map_or_else(|_| text(cell), Cell::from);
        let figures = [number(&self.value), text(&self.status)].into_iter().chain(self.analytics().map(number));
        let time = self.moment().map_or_else(|| text(&self.time), Cell::from);
        [text(&self.index), time, text(&self.series)].into_iter().chain(figures).collect()
    }
}

/// Which figures to read.
#[derive(Default)]
pub(crate) struct Filter {
    /// With none, all.
    pub codes: Vec<String>,
    pub from: Option<Date>,
    pub to: Option<Date>,
    /// The first and last entry.
    pub entries: Option<(i64, i64)>,
    /// Whether to leave out those of streams, which may be very many.
    pub published_only: bool,
}

impl Ledger {
    pub(super) fn records_of(&self, id: i64) -> Result<Vec<Record>> {
        let records = self.records(&Filter { entries: Some((id, id)), ..Filter::default() })?;
        Ok(records.into_iter().map(|(_, record)| record).collect())
    }

    /// Each figure with its entry, in the order recorded.
    pub(super) fn records(&self, filter: &Filter) -> Result<Vec<(i64, Record)>> {
        let of_entries =
            if filter.published_only { "entry IN (SELECT id FROM entries WHERE kind = 'publish') AND" } else { "" };
        let sql = format!(
            "SELECT entry, position, role, code, time, series, value, status, yield, duration, constituents, exact FROM figures
             WHERE {of_entries} (entry, position) > (?1, ?2) AND entry <= ?3 AND substr(time, 1, 10) BETWEEN ?4 AND ?5
             AND (?6 = '[]' OR code IN (SELECT value FROM json_each(?6))) ORDER BY entry, position LIMIT {PAGE}"
        );
        let (first, last) = filter.entries.map_or_else(|| self.last_entry().map(|last| (0, last)), Ok)?;
        let [from, to] = [(filter.from, ""), (filter.to, "~")]
            .map(|(date, open)| date.map_or(open.to_owned(), |date| date.to_string()));
        let codes = serde_json::json!(filter.codes).to_string();
        let mut records = Vec::new();
        let mut after = (first, -1);
        loop {
            let mut query = self.checked(self.db.prepare_cached(&sql))?;
            let mut rows = self.checked(query.query(rusqlite::params![after.0, after.1, last, from, to, codes]))?;
            let before = records.len();
            while let Some(row) = self.checked(rows.next())? {
                after = (self.checked(row.get(0))?, self.checked(row.get::<_, i64>(1))?);
                let mut texts: [String; 10] = Default::default();
                for (text, at) in texts.iter_mut().zip(2..) {
                    *text = self.checked(row.get(at))?;
                }
                let unknown = || self.damaged(format!("a value of entry {} has an unknown role", after.0));
                records.push((after.0, Record::from_texts(texts).ok_or_else(unknown)?));
            }
            if records.len() - before < PAGE {
                return Ok(records);
            }
        }
    }
}

/// Every version of each value in the order recorded, each with its entry and whether it stands.
pub(crate) fn versions(records: Vec<(i64, Record)>) -> BTreeMap<Key, Vec<(i64, Record, bool)>> {
    let mut by_key = BTreeMap::<Key, Vec<(i64, Record, bool)>>::new();
    for (entry, record) in records {
        let versions = by_key.entry(record.key()).or_default();
        let has = |roles: &[Role]| versions.iter().any(|(_, known, _)| roles.contains(&known.role));
        let stands = match record.role {
            Role::Published => true,
            Role::Live => !has(&[Role::Published]),
            Role::Indicative => !has(&[Role::Published, Role::Withdrawn]),
            Role::Withdrawn | Role::Noted => false,
        };
        if stands && record.role != Role::Live || record.role == Role::Withdrawn {
            versions.iter_mut().for_each(|(.., stands)| *stands = false);
        }
        versions.push((entry, record, stands));
    }
    by_key
}

/// Of the versions of a daily value, the one that stands, or a note of its unrounded level since.
pub(super) fn most_exact(versions: &[(i64, Record, bool)]) -> Option<&Record> {
    versions.last().filter(|_| versions.iter().any(|(.., stands)| *stands)).map(|(_, record, _)| record)
}
