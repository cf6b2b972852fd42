//! The lists of constituents that a publication records, and reading them back.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Ledger;
use super::contents::Cache;
use super::entry::PUBLISH;
use crate::basics::date::Date;
use crate::basics::diagnostic::Result;
use crate::basics::number::brief;
use crate::families::{Calculator, Run};
use crate::language::Index;
use crate::market::{PublishedList, PublishedLists};
use crate::review::History;
use crate::tables::{Cell, push_csv_row};

pub(super) const FOLDER: &str = "lists/";
const HEADER: &[u8] = b"from,review,id,volume\n";

/// By the name of a file: a row for each constituent of each list, or one without an id for an empty list.
pub(super) struct ListFiles(pub Vec<(String, Vec<u8>)>);

fn file_name(code: &str) -> String {
    format!("{FOLDER}{code}.csv")
}

/// The lists of `runs` from those in force on `since`, and of the indices that they are built on, which the next day's may
/// depend on too.
fn histories<'a>(
    calculator: &Calculator<'a>,
    runs: &[(&'a Index, Run)],
    since: Date,
) -> Vec<(&'a Index, Arc<History>, Date)> {
    let mut found: Vec<_> = runs.iter().map(|(index, run)| (*index, run.history.clone(), since)).collect();
    // The first and last day for which each index is needed.
    let mut spans = BTreeMap::<&str, (Date, Date)>::new();
    for (index, run) in runs.iter().filter(|(index, _)| index.sources().next().is_some()) {
        let Some(((start, _), last)) = run.start.zip(run.points.last()) else { continue };
        let last = last.time.date();
        for source in calculator.catalog.with_sources(&[index]) {
            // A first value may rest on days before it, as in a volatility window.
            let reach = if since <= start { start_underneath(run, source.code()).unwrap_or(start) } else { since - 1 };
            let first = source.trading_days(calculator.market).on_or_after(reach + 1).min(last);
            let span = spans.entry(source.code()).or_insert((first, last));
            *span = (span.0.min(first), span.1.max(last));
        }
    }
    for (code, (first, last)) in spans.into_iter().filter(|(code, _)| runs.iter().all(|(own, _)| own.code() != *code)) {
        let Ok(source) = calculator.catalog.get(code) else { continue };
        let history = calculator.reviewer_of(source).ok().and_then(|own| own.compositions(source, first, last).ok());
        found.extend(history.map(|history| (source, Arc::new(history), first)));
    }
    found
}

/// The earliest day from which the index `code` is calculated for `run`.
fn start_underneath(run: &Run, code: &str) -> Option<Date> {
    let mut starts = Vec::new();
    let mut seen = BTreeSet::new();
    let mut waiting: Vec<_> = run.underlying.iter().collect();
    while let Some((own, under)) = waiting.pop() {
        if seen.insert(Arc::as_ptr(under)) {
            starts.extend(under.start.filter(|_| own == code).map(|(date, _)| date));
            waiting.extend(&under.underlying);
        }
    }
    starts.into_iter().min()
}

impl ListFiles {
    /// From the lists in force on `since`.
    pub fn new<'a>(calculator: &Calculator<'a>, runs: &[(&'a Index, Run)], since: Date) -> Self {
        let file = |(index, history, since): (&Index, Arc<History>, Date)| {
            let universe = index.family().constituents()?.universe(calculator.market);
            let mut csv = HEADER.to_vec();
            for list in history.between(since, Date::MAX) {
                let cells =
                    |(instrument, volume)| [Cell::from(&**universe.id(instrument, list.from)), brief(volume, 6).into()];
                let none = list.constituents.is_empty().then_some([Cell::Empty, Cell::Empty]);
                for cells in list.holdings_on(universe, list.from).map(cells).chain(none) {
                    push_csv_row([list.from.into(), list.review.day.into()].into_iter().chain(cells), &mut csv);
                }
            }
            (!history.compositions.is_empty()).then(|| (file_name(index.code()), csv))
        };
        Self(histories(calculator, runs, since).into_iter().filter_map(file).collect())
    }

    /// Whether it has the rows of the stored file `name`: at its end, or if it `goes_on` beyond that, anywhere.
    pub fn bears_out(&self, name: &str, stored: &[u8], goes_on: bool) -> bool {
        // Earlier releases wrote nothing for an empty list.
        let constituents = |csv: &[u8]| -> Vec<u8> {
            let lines = csv.split_inclusive(|byte| *byte == b'\n').skip(1);
            lines.filter(|line| !line.ends_with(b",,\n")).flatten().copied().collect()
        };
        let Some((_, own)) = self.0.iter().find(|(own, _)| own == name) else { return false };
        let has = |all: &[u8], rows: &[u8]| {
            if goes_on { memchr::memmem::rfind(all, rows).is_some() } else { all.ends_with(rows) }
        };
        stored.strip_prefix(HEADER).is_some_and(|rows| has(own, rows) || has(&constituents(own), rows))
    }
}

fn parse(csv: &[u8]) -> Option<Vec<PublishedList>> {
    let mut lists = Vec::new();
    for row in csv::Reader::from_reader(csv).records() {
        let row = row.ok()?;
        PublishedList::add_row(&mut lists, row.get(0)?.parse().ok()?, row.get(1)?.parse().ok()?, row.get(2)?);
    }
    Some(lists)
}

impl Ledger {
    /// Every list of `indices` that stands on record.
    pub(super) fn published_lists(&self, indices: &[&Index]) -> Result<PublishedLists> {
        let names: BTreeSet<String> = indices.iter().map(|index| file_name(index.code())).collect();
        // By the file's name: the version that was read last, and the lists so far.
        let mut known = BTreeMap::<String, (i64, Vec<PublishedList>)>::new();
        let mut cache = Cache::default();
        for id in self.entry_ids("kind = ?", [PUBLISH])? {
            let entry = self.entry(id)?;
            for (name, stored) in
                self.manifest(&entry, &mut cache)?.into_iter().filter(|(name, _)| names.contains(name))
            {
                let (version, lists) = known.entry(name.clone()).or_default();
                if std::mem::replace(version, stored.id) == stored.id {
                    continue;
                }
                let (csv, _) = self.content(stored.id, &name, &mut cache)?;
                let newer = parse(&csv).ok_or_else(|| self.damaged(format!("{name} of entry {id} cannot be read")))?;
                let Some(first) = newer.first() else { continue };
                let replaced = first.from..=entry.recorded_request().to.unwrap_or(Date::MAX);
                lists.retain(|list| !replaced.contains(&list.from));
                lists.extend(newer);
                lists.sort_by_key(|list| list.from);
            }
        }
        let of = |index: &&Index| Some((index.code().to_owned(), known.remove(&file_name(index.code()))?.1));
        Ok(PublishedLists::new(indices.iter().filter_map(of).collect()))
    }
}
