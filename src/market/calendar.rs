//! Trading days.

use std::collections::{BTreeMap, BTreeSet};

use crate::basics::date::Date;
use crate::basics::diagnostic::Log;
use crate::tables::{InputTable, Layout};

pub(super) const LAYOUT: Layout = Layout { name: "calendar", required: &["date", "open"], optional: &[] };

/// Monday to Friday with the table's exceptions; without a table, the dates that have data.
#[derive(Clone, Debug, Default)]
pub(crate) struct Calendar {
    exceptions: Option<BTreeMap<Date, bool>>,
    observed: BTreeSet<Date>,
}

impl Calendar {
    pub(super) fn read(table: Option<InputTable>, log: &Log) -> Self {
        let exceptions = table.map(|table| {
            let rows =
                table.unique_rows(log, |row| Ok((row.get("date")?, row.get("open")?)), |(date, _)| *date, &["date"]);
            rows.into_iter().map(|(exception, _)| exception).collect()
        });
        Self { exceptions, observed: BTreeSet::new() }
    }

    pub fn observe(&mut self, dates: impl IntoIterator<Item = Date>) {
        self.observed.extend(dates);
    }

    /// Whether the table, if there is one, allows trading on `date`.
    pub fn allows(&self, date: Date) -> bool {
        self.exceptions.is_none() || self.is_open(date)
    }

    pub fn is_open(&self, date: Date) -> bool {
        match (&self.exceptions, self.observed.first().zip(self.observed.last())) {
            (Some(exceptions), _) => exceptions.get(&date).copied().unwrap_or(!date.is_weekend()),
            (None, Some((first, last))) if (*first..=*last).contains(&date) => self.observed.contains(&date),
            (None, _) => !date.is_weekend(),
        }
    }

    pub fn on_or_after(&self, date: Date) -> Date {
        date.through(Date::MAX).find(|day| self.is_open(*day)).unwrap_or(date)
    }

    pub fn on_or_before(&self, date: Date) -> Date {
        Date::MIN.through(date).rfind(|day| self.is_open(*day)).unwrap_or(date)
    }

    /// The trading day `count` after `date`.
    pub fn days_after(&self, date: Date, count: usize) -> Date {
        (0..count).fold(date, |day, _| self.on_or_after(day + 1))
    }

    /// The trading day `count` before `date`.
    pub fn days_before(&self, date: Date, count: usize) -> Date {
        (0..count).fold(date, |day, _| self.on_or_before(day - 1))
    }

    pub fn days(&self, first: Date, last: Date) -> impl Iterator<Item = Date> {
        first.through(last).filter(|day| self.is_open(*day))
    }
}
