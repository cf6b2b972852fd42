//! The rows that one file gives, before they are merged.

use indexmap::{IndexMap, IndexSet};
use rust_decimal::Decimal;

use super::record::{Kind, Record};
use crate::basics::date::Date;
use crate::basics::diagnostic::Place;
use crate::tables::Row;

/// What holds for a bond at all dates.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Constants {
    pub face_at_issue: Option<Decimal>,
    pub issue_date: Option<Date>,
}

/// A part of a longer response.
pub(crate) struct Page {
    pub file: String,
    pub rows: usize,
    /// The rows of all its pages.
    pub total: usize,
}

/// Lower is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct BoardRank {
    pub session: usize,
    /// Whether the row says that there were no trades.
    pub is_idle: bool,
    pub board: usize,
}

pub(crate) type Notes = IndexMap<&'static str, IndexSet<String>>;

#[derive(Default)]
pub(crate) struct ImportBatch {
    /// What the file is, in words.
    pub kind: &'static str,
    pub rows: Vec<(Kind, Record, Place)>,
    /// Prices of which only those of the lowest rank count, among all the responses that have that bond and day.
    pub ranked_prices: Vec<(BoardRank, Record, Place)>,
    /// Payments that are called off. One that an import has brought is removed.
    pub withdrawn: Vec<Record>,
    /// The ids of bonds that no index holds, whose prices are not wanted either.
    pub left_out: Vec<String>,
    pub constants: Vec<(String, Constants)>,
    /// The shares that have closes, each with its currency.
    pub shares: IndexMap<String, String>,
    /// What the user should know, with the bonds or dates that it is about.
    pub notes: Notes,
    pub page: Option<Page>,
}

impl ImportBatch {
    pub fn add(&mut self, kind: Kind, record: Record, row: &Row<'_>) {
        self.rows.push((kind, record, Place::new(&row.heading.file, row.line, 0)));
    }

    pub fn add_price(&mut self, rank: BoardRank, record: Record, row: &Row<'_>) {
        self.ranked_prices.push((rank, record, Place::new(&row.heading.file, row.line, 0)));
    }

    pub fn note(&mut self, text: &'static str, subject: impl ToString) {
        self.notes.entry(text).or_default().insert(subject.to_string());
    }
}
