//! A stream's record. Its state is the events themselves: a restart goes through them again.

use std::io;

use super::Ledger;
use super::contents::{compress, decompress};
use super::entry::{END, EVENTS, Entry, STREAM};
use super::inputs::{Files, Inputs, commits};
use super::publish::check_rounding;
use super::record::{Record, Role};
use super::request::RecordedRequest;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::progress::bar;
use crate::engine::Options;
use crate::engine::stream::{Feed, Stream, Update, deliver, pump};
use crate::families::{Calculator, Outbox};
use crate::language::Index;

struct Recorder<'l> {
    ledger: &'l Ledger,
    start: Entry,
    /// The closes given when earlier inputs ended, which are not recorded again unless they change.
    last_closes: Vec<Record>,
}

fn overlap(entry: &Entry, request: &RecordedRequest) -> bool {
    entry.kind == STREAM && entry.recorded_request().codes.iter().any(|code| request.codes.contains(code))
}

impl Ledger {
    /// Like [`stream`](crate::stream), but records events and values before `receive` gets them, and goes on from
    /// where the last stream of these indices stopped.
    ///
    /// # Errors
    /// As [`stream`](crate::stream), or if the ledger cannot be written or another stream has taken over an index.
    pub fn stream(
        &self,
        indices: &[&Index],
        inputs: Inputs<'_>,
        options: &Options,
        feed: Feed,
        mut receive: impl FnMut(Update<'_>) -> io::Result<()>,
    ) -> Result<()> {
        check_rounding(options)?;
        let Inputs { catalog, mut files, market } = inputs;
        let mut plan = feed.plan(indices, catalog, options)?;
        let continued = self.continued(&Calculator::new(catalog, &market, &plan.request), &plan.indices)?;
        files.add_published_lists(&continued.published_lists);
        plan.request = continued;
        let covered = plan.indices.iter().map(|index| index.family().last_day(&market, index)).min().flatten();
        let mut stream = Stream::new(&plan, market)?;
        let request = RecordedRequest {
            every: plan.every,
            sizes: files.sizes(),
            commits: commits(catalog),
            ..RecordedRequest::new(&plan.request, &plan.indices, stream.starts())
        };
        let mut recorder = Recorder::start(self, request, &files, covered, &mut stream)?;
        drop(files);
        // After a failure, the last batch is left out whole. A restart gets its events again.
        pump(feed, &mut stream, |stream, is_end| {
            recorder.record(&mut stream.out, stream.reached.1, is_end)?;
            deliver(stream, None, &mut receive)
        })
    }

    pub(super) fn events(&self, entry: &Entry) -> Result<Vec<u8>> {
        let events = entry.events.as_deref().map_or(Some(Vec::new()), decompress);
        Ok(events.ok_or_else(|| self.damaged(format!("the events of entry {} cannot be unpacked", entry.id)))?)
    }

    /// The streams that `start` goes on from, the earliest first.
    fn ancestors(&self, start: &Entry) -> Result<Vec<i64>> {
        let mut ids = Vec::new();
        let mut child = start.clone();
        while let Some(parent) = child.parent.filter(|parent| child.id == 0 || *parent < child.id) {
            ids.push(parent);
            child = self.entry(parent)?;
        }
        ids.reverse();
        Ok(ids)
    }

    /// The entries of one kind that belong to `streams`, in order.
    fn batches(&self, kind: &str, streams: &[i64]) -> Result<Vec<i64>> {
        let streams = serde_json::json!(streams).to_string();
        self.entry_ids("kind = ? AND parent IN (SELECT value FROM json_each(?))", (kind, streams))
    }

    /// The last day of the events of `streams`.
    fn day_reached(&self, streams: &[i64]) -> Result<Option<Date>> {
        self.batches(EVENTS, streams)?.last().map_or(Ok(None), |id| Ok(self.entry(*id)?.recorded_request().to))
    }

    /// Fails if an index was last recorded by a stream that is none of `ancestors`, on a day that is not `covered`:
    /// its events would be missed.
    fn check_one_lineage(
        &self,
        runs: &[Entry],
        request: &RecordedRequest,
        ancestors: &[i64],
        covered: Option<Date>,
    ) -> Result<()> {
        let streams: Vec<_> =
            runs.iter().filter(|run| run.kind == STREAM).map(|run| (run, run.recorded_request().codes)).collect();
        for code in &request.codes {
            let Some((last, _)) = streams.iter().rfind(|(_, codes)| codes.contains(code)) else { continue };
            if ancestors.contains(&last.id) {
                continue;
            }
            let reached = self.day_reached(&[self.ancestors(last)?, vec![last.id]].concat())?;
            if let Some(day) = reached.filter(|_| reached > covered) {
                let message = format!("{code} was streamed apart from the others (entry {}), up to {day}", last.id);
                let fix = "stream them apart as before, until the data folder has that day";
                return Err(Diagnostic::error(Code::StreamConflict, message).fix(fix).into());
            }
        }
        Ok(())
    }

    /// Brings `stream` to where the streams before `start` left off.
    pub(super) fn catch_up(&self, start: &Entry, files: &Files, stream: &mut Stream<'_>) -> Result<()> {
        let since = start.recorded_request().since;
        let ids = self.batches(EVENTS, &self.ancestors(start)?)?;
        if let Some(day) = since.filter(|_| start.recorded_request().covered) {
            stream.hand_over_after(day, &files.folder("data")?)?;
        }
        for id in bar("catching up", ids.len()).wrap_iter(ids.iter()) {
            let entry = self.entry(*id)?;
            let held = entry.recorded_request();
            if held.to >= since || held.rates {
                stream.replay(&self.events(&entry)?, since)?;
                stream.out.clear();
            }
        }
        if !ids.is_empty() {
            stream.resume();
        }
        Ok(())
    }
}

impl<'l> Recorder<'l> {
    /// Records a start, and takes up from the last stream of any of the same indices. `covered` is the last day that
    /// the data folder has for all of them.
    fn start(
        ledger: &'l Ledger,
        mut request: RecordedRequest,
        files: &Files,
        covered: Option<Date>,
        stream: &mut Stream<'_>,
    ) -> Result<Self> {
        let start = ledger.transaction(|| {
            let runs = ledger.runs()?;
            let earlier = runs.iter().rfind(|entry| overlap(entry, &request));
            let mut start = Entry {
                parent: earlier.as_ref().map(|entry| entry.id),
                manifest: Some(
                    ledger
                        .store_files(files, &runs.last().map(|run| run.recorded_request().sizes).unwrap_or_default())?,
                ),
                ..Entry::default()
            };
            let ancestors = ledger.ancestors(&start)?;
            ledger.check_one_lineage(&runs, &request, &ancestors, covered)?;
            let reached = ledger.day_reached(&ancestors)?;
            (request.since, request.covered) = match earlier {
                Some(earlier) if earlier.manifest == start.manifest => {
                    (earlier.recorded_request().since, earlier.recorded_request().covered)
                }
                // The days that the folder has gained replace the stream's own, but for the one that may be unfinished.
                _ => (covered.map(|covered| covered + 1).min(reached), reached.is_some() && covered >= reached),
            };
            start = Entry { parent: start.parent, manifest: start.manifest, ..ledger.new_entry(STREAM, request) };
            ledger.append(start, &[])
        })?;
        ledger.catch_up(&start, files, stream)?;
        let mut last_closes = Vec::new();
        for id in ledger.batches(END, &ledger.ancestors(&start)?)? {
            if ledger.entry(id)?.recorded_request().to >= stream.reached.1.map(|reached| reached - 1) {
                last_closes.extend(ledger.records_of(id)?);
            }
        }
        stream.out.events = Some(Vec::new());
        Ok(Self { ledger, start, last_closes })
    }

    /// Commits the outbox's events and values, having taken from it those that are on record already.
    /// `reached` is the stream's date; `is_end` says that the values are the closes after its input ended.
    fn record(&mut self, out: &mut Outbox<'_>, reached: Option<Date>, is_end: bool) -> Result<()> {
        let mut records: Vec<Record> = out.values.iter().map(Record::of_stream).collect();
        let is_new = |record: &Record| {
            let last = self.last_closes.iter().rfind(|close| close.subject() == record.subject());
            record.role != Role::Indicative || !last.is_some_and(|close| close.agrees_with(record))
        };
        let mut kept = records.iter().map(is_new);
        out.values.retain(|_| kept.next().unwrap_or(true));
        records.retain(is_new);
        let events = out.events.as_deref().filter(|events| !events.is_empty()).map(compress);
        if records.is_empty() && events.is_none() {
            return Ok(());
        }
        let ledger = self.ledger;
        let own = self.start.recorded_request();
        let request = Some(serde_json::json!({ "to": reached, "rates": out.has_rates }).to_string());
        let entry = Entry {
            parent: Some(self.start.id),
            events,
            request,
            kind: if is_end { END } else { EVENTS }.to_owned(),
            ..Entry::default()
        };
        ledger.transaction(|| {
            for id in ledger.entry_ids("kind = ? AND id > ?", (STREAM, self.start.id))? {
                if overlap(&ledger.entry(id)?, &own) {
                    let message = format!(
                        "a later stream (entry {id}) now records some of these indices in {}",
                        ledger.path.display()
                    );
                    return Err(Diagnostic::error(Code::StreamConflict, message)
                        .fix("run one stream for an index at a time")
                        .into());
                }
            }
            ledger.append(entry, &records).map(drop)
        })
    }
}
