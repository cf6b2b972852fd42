//! Outside daily series: another provider's index, a money rate, a forward.

use std::collections::BTreeMap;
use std::sync::Arc;

use chrono::{Datelike, Weekday};
use rust_decimal::Decimal;

use super::later_tables::LaterTable;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Log, Result};
use crate::basics::number::to_float;
use crate::basics::revision::Revision;
use crate::basics::text::{nearest, quoted};
use crate::tables::{DataFolder, InputTable, Layout, Origin, Row};

pub(super) const LAYOUT: Layout = Layout { name: "series", required: &["date", "id", "value"], optional: &[] };

/// A value that is older than this is used with a warning.
pub(crate) const OLDEST_VALUE_DAYS: i32 = 10;
/// How many jumps of one series are named.
const MOST_JUMPS: usize = 3;

/// What a series is read as, which decides how far it can move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum SeriesUse {
    Level,
    /// In percent a year.
    Rate,
    /// Monthly.
    PriceIndex,
}

impl SeriesUse {
    fn is_jump(self, before: f64, after: f64) -> bool {
        let larger = before.abs().max(after.abs());
        let factor = larger / before.abs().min(after.abs());
        match self {
            Self::Level => factor > 1.8,
            // Near zero, a rate may multiply in a day.
            Self::Rate => factor > 8.0 && larger > 1.5,
            Self::PriceIndex => factor > 1.3 || after < 0.95 * before,
        }
    }
}

#[derive(Default)]
struct Rows {
    by_id: BTreeMap<Arc<str>, Vec<(Date, Decimal)>>,
    /// By id, the line of each value.
    lines: BTreeMap<Arc<str>, Vec<usize>>,
    origin: Origin,
}

pub(crate) struct OutsideSeries(LaterTable<Rows>);

impl Rows {
    fn read(table: Option<InputTable>, log: &Log) -> Self {
        let Some(table) = table else { return Self::default() };
        let mut rows = Self { origin: table.origin.clone(), ..Self::default() };
        let parse = |row: &Row<'_>| {
            Ok((row.get::<Arc<str>>("id")?, row.get::<Date>("date")?, row.optional::<Decimal>("value")?))
        };
        for ((id, date, value), line) in
            table.unique_rows(log, parse, |(id, date, _)| (id.clone(), *date), &["date", "id"])
        {
            rows.lines.entry(id.clone()).or_default().extend(value.map(|_| line));
            rows.by_id.entry(id).or_default().extend(value.map(|value| (date, value)));
        }
        rows
    }
}

impl OutsideSeries {
    pub(super) fn read(folder: &DataFolder, revision: Revision, log: &Log) -> Self {
        Self(LaterTable::read(log, |log| Rows::read(folder.table(&LAYOUT, revision, log), log)))
    }

    /// In date order, and never empty.
    pub fn get(&self, id: &str) -> Result<&[(Date, Decimal)]> {
        let by_id = &self.0.get()?.by_id;
        by_id.get(id).map(Vec::as_slice).filter(|values| !values.is_empty()).ok_or_else(|| {
            let fix = nearest(id, by_id.keys().map(|known| &**known))
                .map_or("add it to series.csv, as date, id, value".to_owned(), |near| {
                    format!("did you mean `{near}`?")
                });
            Diagnostic::missing_data(Code::MissingData, format!("the series table has no {}", quoted(id)))
                .fix(fix)
                .into()
        })
    }

    /// The last date of any series.
    pub fn last_day(&self) -> Option<Date> {
        self.0.content.by_id.values().filter_map(|values| Some(values.last()?.0)).max()
    }

    /// A warning that points at the value of `id` in place `at`.
    fn suspect(&self, id: &str, at: usize, column: &str, message: String) -> Diagnostic {
        let line = self.0.content.lines.get(id).and_then(|lines| lines.get(at)).copied().unwrap_or_default();
        Diagnostic::warning(Code::SuspectData, message).at(self.0.content.origin.place(line, column))
    }

    /// Each value within `days` but the series' first, after its place and the value before it.
    fn steps(&self, id: &str, (first, last): (Date, Date)) -> impl Iterator<Item = (usize, &[(Date, Decimal)])> {
        let values = self.0.content.by_id.get(id).map_or(&[][..], Vec::as_slice);
        (1..).zip(values.windows(2)).filter(move |(_, pair)| first < pair[1].0 && pair[1].0 <= last)
    }

    /// The first few values within `days` that are too far from the one before.
    pub fn jumps(&self, id: &str, used_as: SeriesUse, days: (Date, Date)) -> Vec<Diagnostic> {
        let jumps = self.steps(id, days).filter(|(_, pair)| used_as.is_jump(to_float(pair[0].1), to_float(pair[1].1)));
        let warning = |(at, pair): (usize, &[(Date, Decimal)])| {
            let message = format!("the series {id} jumps from {} to {} on {}", pair[0].1, pair[1].1, pair[1].0);
            self.suspect(id, at, "value", message).fix("check both values, and that they are in the same unit")
        };
        jumps.take(MOST_JUMPS).map(warning).collect()
    }

    /// The first value that stands for too long within `days`.
    pub fn stale(&self, id: &str, (first, last): (Date, Date)) -> Option<Diagnostic> {
        let values = self.0.content.by_id.get(id)?;
        let until = |at: usize| values.get(at + 1).map_or(last, |(next, _)| last.min(*next - 1));
        let at = (0..values.len()).find(|at| until(*at) >= first && until(*at) - values[*at].0 > OLDEST_VALUE_DAYS)?;
        let message = format!("the value of {id} of {} stands for over {OLDEST_VALUE_DAYS} days", values[at].0);
        Some(self.suspect(id, at, "date", message).fix("add the later values"))
    }

    /// Whether the values within `days` have all moved by a day, as a change of time zone moves them. `is_open` says which
    /// days are known to be trading days.
    pub fn shifted_dates(&self, id: &str, days: (Date, Date), is_open: impl Fn(Date) -> bool) -> Option<Diagnostic> {
        let on =
            |weekday: Weekday| self.steps(id, days).filter(move |(_, pair)| pair[1].0.civil().weekday() == weekday);
        let shifts =
            [(Weekday::Sun, "Sundays", Weekday::Fri, "Fridays"), (Weekday::Sat, "Saturdays", Weekday::Mon, "Mondays")];
        shifts.into_iter().find_map(|(gained, gained_name, lost, lost_name)| {
            let (at, _) = on(gained).find(|(_, pair)| !is_open(pair[1].0))?;
            let is_daily = on(Weekday::Wed).count() >= 2;
            (is_daily && on(gained).count() >= 2 && on(lost).next().is_none()).then_some(())?;
            let message = format!("the series {id} has values on {gained_name} and none on {lost_name}, so its dates may be a day off");
            let fix = "export the dates in the market's own time zone; if it trades on those days, open them in the calendar table";
            Some(self.suspect(id, at, "date", message).fix(fix))
        })
    }
}
