//! Published levels to continue from.

use std::collections::HashMap;
use std::sync::Arc;

use rust_decimal::Decimal;

use crate::basics::date::Date;
use crate::basics::diagnostic::Log;
use crate::tables::{InputTable, Layout, Row};

pub(super) const LAYOUT: Layout = Layout { name: "anchors", required: &["index", "date", "value"], optional: &[] };

#[derive(Debug, Default)]
pub(crate) struct Anchors(HashMap<Arc<str>, Vec<(Date, Decimal)>>);

impl Anchors {
    pub(super) fn read(table: Option<InputTable>, log: &Log) -> Self {
        let mut anchors = Self::default();
        let Some(table) = table else { return anchors };
        let parse = |row: &Row<'_>| {
            Ok((Arc::from(row.name("index")?.to_uppercase()), row.get("date")?, row.positive("value")?))
        };
        let key = |(index, date, _): &(Arc<str>, Date, Decimal)| (index.clone(), *date);
        for ((index, date, value), _) in table.unique_rows(log, parse, key, &["index", "date"]) {
            anchors.0.entry(index).or_default().push((date, value));
        }
        anchors
    }

    pub fn dates(&self) -> impl Iterator<Item = Date> {
        self.0.values().flatten().map(|(date, _)| *date)
    }

    /// In date order.
    pub fn of(&self, code: &str) -> &[(Date, Decimal)] {
        self.0.get(code.to_uppercase().as_str()).map_or(&[], Vec::as_slice)
    }
}
