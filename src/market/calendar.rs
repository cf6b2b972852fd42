//! Trading days.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::basics::date::Date;
use crate::basics::diagnostic::Log;
use crate::tables::{InputTable, Layout, Row};

pub(super) const LAYOUT: Layout = Layout { name: "calendar", required: &["date", "open"], optional: &[] };

/// Further calendars, each of which an index may name as its own.
pub(super) const NAMED: Layout = Layout { name: "calendars", required: &["calendar", "date", "open"], optional: &[] };

/// By name.
pub(crate) type Calendars = BTreeMap<Arc<str>, Calendar>;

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

    pub(super) fn read_named(table: Option<InputTable>, log: &Log) -> Calendars {
        let parse = |row: &Row<'_>| Ok((row.get::<Arc<str>>("calendar")?, row.get::<Date>("date")?, row.get("open")?));
        let rows = table
            .map(|table| table.unique_rows(log, parse, |(name, date, _)| (name.clone(), *date), &["calendar", "date"]));
        let mut calendars = Calendars::new();
        for ((name, date, is_open), _) in rows.into_iter().flatten() {
            calendars.entry(name).or_default().exceptions.get_or_insert_default().insert(date, is_open);
        }
        calendars
    }

    /// The days on which it or any of `others` allows trading.
    pub(super) fn or_any(&self, others: &Calendars) -> Self {
        let all = || others.values().chain([self]);
        let dates = || all().flat_map(|calendar| calendar.exceptions.iter().flat_map(BTreeMap::keys));
        let merged = || dates().map(|date| (*date, all().any(|calendar| calendar.is_open(*date)))).collect();
        Self { exceptions: self.is_stated().then(merged), observed: BTreeSet::new() }
    }

    /// Whether a table gives it.
    pub fn is_stated(&self) -> bool {
        self.exceptions.is_some()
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
