//! The lists that a ledger has on record, for a folder whose prices no longer reach back to them.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::basics::date::Date;
use crate::basics::diagnostic::Log;
use crate::tables::{Cell, InputTable, Layout, Row, push_csv_row};

/// A ledger stores it with an entry's data. A list without constituents has one row without an id.
pub(crate) const LAYOUT: Layout =
    Layout { name: "published_lists", required: &["index", "from", "review", "id"], optional: &[] };

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PublishedList {
    /// The first day whose return it earned.
    pub from: Date,
    /// The day whose facts its review went by.
    pub review: Date,
    pub ids: Vec<Arc<str>>,
}

/// By the code of an index, in date order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct PublishedLists(Arc<BTreeMap<String, Vec<PublishedList>>>);

impl PublishedList {
    /// Adds one row to `lists`, whose rows come in date order.
    pub fn add_row(lists: &mut Vec<Self>, from: Date, review: Date, id: &str) {
        if lists.last().is_none_or(|last| last.from != from) {
            lists.push(Self { from, review, ids: Vec::new() });
        }
        if let Some(last) = lists.last_mut().filter(|_| !id.is_empty()) {
            last.ids.push(id.into());
        }
    }
}

impl PublishedLists {
    pub fn new(lists: BTreeMap<String, Vec<PublishedList>>) -> Self {
        Self(Arc::new(lists))
    }

    pub(super) fn read(table: Option<InputTable>, log: &Log) -> Self {
        let parse = |row: &Row<'_>| {
            Ok((row.text("index").to_owned(), row.get("from")?, row.get("review")?, row.text("id").to_owned()))
        };
        let mut rows: Vec<(String, Date, Date, String)> =
            table.iter().flat_map(|table| table.rows(log, parse)).map(|(row, _)| row).collect();
        rows.sort();
        let mut lists = BTreeMap::new();
        for (code, from, review, id) in rows {
            PublishedList::add_row(lists.entry(code).or_default(), from, review, &id);
        }
        Self::new(lists)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn of(&self, code: &str) -> &[PublishedList] {
        self.0.get(code).map_or(&[], Vec::as_slice)
    }

    /// The list of the index `code` that was in force on `day`.
    pub fn on(&self, code: &str, day: Date) -> Option<&PublishedList> {
        let lists = self.of(code);
        lists[..lists.partition_point(|list| list.from <= day)].last()
    }

    pub fn to_csv(&self) -> Vec<u8> {
        let mut csv = Vec::new();
        push_csv_row(LAYOUT.columns().map(Cell::from), &mut csv);
        for (code, lists) in self.0.iter() {
            for list in lists {
                let ids = list.ids.iter().map(|id| &**id).chain(list.ids.is_empty().then_some(""));
                for id in ids {
                    push_csv_row([code.as_str().into(), list.from.into(), list.review.into(), id.into()], &mut csv);
                }
            }
        }
        csv
    }
}
