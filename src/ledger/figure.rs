//! One recorded value.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::Ledger;
use crate::date::{Date, Moment};
use crate::definition::Index;
use crate::engine::Point;
use crate::input::Keyword;
use crate::output::{Cell, values};
use crate::problem::Result;

/// How many figures are read at a time, so that a reader never keeps a writer waiting for long.
const PAGE: usize = 50_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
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

#[derive(Clone, Debug)]
pub(crate) struct Figure {
    pub role: Role,
    /// As `run` prints them.
    pub cells: [String; 8],
    /// The unrounded value.
    pub exact: String,
}

/// What a value is of: the index, the time, and the series by its number or else its text.
pub(crate) type Key = (String, Option<Moment>, Option<Decimal>, String);

impl Figure {
    pub fn new(role: Role, index: &Index, point: &Point) -> Self {
        Self { role, cells: values::row(index, point, None).map(|cell| cell.plain()), exact: point.value.to_string() }
    }

    pub fn of_stream((index, point): &(&Index, Point)) -> Self {
        Self::new(if matches!(point.time, Moment::Day(_)) { Role::Indicative } else { Role::Live }, index, point)
    }

    pub fn code(&self) -> &str {
        &self.cells[0]
    }

    pub fn time(&self) -> Option<Moment> {
        self.cells[1].parse().ok()
    }

    pub fn is_intraday(&self) -> bool {
        matches!(self.time(), Some(Moment::At(_)))
    }

    pub fn key(&self) -> Key {
        (self.cells[0].clone(), self.time(), self.cells[2].parse().ok(), self.cells[2].clone())
    }

    /// The value, status, yield, duration and count, of which those that it has.
    pub fn describe(&self) -> String {
        self.cells[3..].iter().filter(|cell| !cell.is_empty()).map(String::as_str).collect::<Vec<_>>().join(" ")
    }

    /// Whether it says the same as `other`, however the time is written.
    pub fn agrees_with(&self, other: &Self) -> bool {
        self.cells[2..] == other.cells[2..]
            && self.code() == other.code()
            && (self.cells[1] == other.cells[1] || self.time() == other.time())
    }

    pub fn row(&self) -> Vec<Cell<'_>> {
        let cell = |(at, text): (usize, &'_ String)| match text.parse::<Decimal>() {
            _ if text.is_empty() => Cell::Empty,
            Ok(number) if at > 2 => number.into(),
            _ => text.clone().into(),
        };
        self.cells.iter().enumerate().map(cell).collect()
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
    /// Each figure with its entry, in the order recorded.
    pub fn figures(&self, filter: &Filter) -> Result<Vec<(i64, Figure)>> {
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
        let (codes, mut figures, mut after) = (serde_json::json!(filter.codes).to_string(), Vec::new(), (first, -1));
        loop {
            let mut query = self.checked(self.db.prepare_cached(&sql))?;
            let mut rows = self.checked(query.query(rusqlite::params![after.0, after.1, last, from, to, codes]))?;
            let before = figures.len();
            while let Some(row) = self.checked(rows.next())? {
                after = (self.checked(row.get(0))?, self.checked(row.get::<_, i64>(1))?);
                let mut texts: [String; 10] = Default::default();
                for (text, at) in texts.iter_mut().zip(2..) {
                    *text = self.checked(row.get(at))?;
                }
                let [role, cells @ .., exact] = texts;
                let role = Role::WORDS.iter().find(|(word, _)| *word == role).map(|(_, role)| *role);
                let role =
                    role.ok_or_else(|| self.damaged(format!("a value of entry {} has an unknown role", after.0)))?;
                figures.push((after.0, Figure { role, cells, exact }));
            }
            if figures.len() - before < PAGE {
                return Ok(figures);
            }
        }
    }
}

/// Every version of each value in the order recorded, each with its entry and whether it stands.
pub(crate) fn versions(figures: Vec<(i64, Figure)>) -> BTreeMap<Key, Vec<(i64, Figure, bool)>> {
    let mut by_key = BTreeMap::<Key, Vec<(i64, Figure, bool)>>::new();
    for (entry, figure) in figures {
        let versions = by_key.entry(figure.key()).or_default();
        let has = |roles: &[Role]| versions.iter().any(|(_, known, _)| roles.contains(&known.role));
        let stands = match figure.role {
            Role::Published => true,
            Role::Live => !has(&[Role::Published]),
            Role::Indicative => !has(&[Role::Published, Role::Withdrawn]),
            Role::Withdrawn | Role::Noted => false,
        };
        if stands && figure.role != Role::Live || figure.role == Role::Withdrawn {
            versions.iter_mut().for_each(|(.., stands)| *stands = false);
        }
        versions.push((entry, figure, stands));
    }
    by_key
}
