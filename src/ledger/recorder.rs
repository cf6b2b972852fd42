//! A stream's record. Its state is the events themselves: a restart goes through them again.

use super::contents::{compress, decompress};
use super::entry::{Asked, END, EVENTS, Entry, STREAM};
use super::figure::{Figure, Role};
use super::{Files, Ledger};
use crate::date::Date;
use crate::problem::{Problem, Result};
use crate::stream::{Outbox, Parser, Stream};

pub(crate) struct Recorder<'l> {
    ledger: &'l Ledger,
    start: Entry,
    /// The closes given when earlier inputs ended, which are not recorded again unless they change.
    last_closes: Vec<Figure>,
}

fn overlap(entry: &Entry, asked: &Asked) -> bool {
    entry.kind == STREAM && entry.asked().codes.iter().any(|code| asked.codes.contains(code))
}

impl Ledger {
    pub(super) fn events(&self, entry: &Entry) -> Result<Vec<u8>> {
        let events = entry.events.as_deref().map_or(Some(Vec::new()), decompress);
        Ok(events.ok_or_else(|| self.damaged(format!("the events of entry {} cannot be unpacked", entry.id)))?)
    }

    /// The streams that `start` goes on from, the earliest first.
    fn ancestors(&self, start: &Entry) -> Result<Vec<i64>> {
        let (mut ids, mut child) = (Vec::new(), start.clone());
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
        self.batches(EVENTS, streams)?.last().map_or(Ok(None), |id| Ok(self.entry(*id)?.asked().to))
    }

    /// Fails if an index was last recorded by a stream that is none of `ancestors`, on a day that is not `covered`:
    /// its events would be missed.
    fn check_one_lineage(&self, runs: &[Entry], asked: &Asked, ancestors: &[i64], covered: Option<Date>) -> Result<()> {
        let streams: Vec<_> =
            runs.iter().filter(|run| run.kind == STREAM).map(|run| (run, run.asked().codes)).collect();
        for code in &asked.codes {
            let Some((last, _)) = streams.iter().rfind(|(_, codes)| codes.contains(code)) else { continue };
            if ancestors.contains(&last.id) {
                continue;
            }
            let reached = self.day_reached(&[self.ancestors(last)?, vec![last.id]].concat())?;
            if let Some(day) = reached.filter(|_| reached > covered) {
                let message = format!("{code} was streamed apart from the others (entry {}), up to {day}", last.id);
                let fix = "stream them apart as before, until the data folder has that day";
                return Err(Problem::error(message).fix(fix).into());
            }
        }
        Ok(())
    }

    /// Brings `stream` to where the streams before `start` left off.
    pub(super) fn catch_up(
        &self,
        start: &Entry,
        files: &Files,
        stream: &mut Stream<'_>,
        parser: &mut Parser,
    ) -> Result<()> {
        let (since, ids) = (start.asked().since, self.batches(EVENTS, &self.ancestors(start)?)?);
        if let Some(day) = since.filter(|_| start.asked().covered) {
            stream.hand_over_after(day, &files.folder("data")?)?;
        }
        for id in crate::progress::bar("catching up", ids.len()).wrap_iter(ids.iter()) {
            let entry = self.entry(*id)?;
            let held = entry.asked();
            if held.to >= since || held.rates {
                stream.replay(parser, &self.events(&entry)?, since)?;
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
    pub fn start(
        ledger: &'l Ledger,
        mut asked: Asked,
        files: &Files,
        covered: Option<Date>,
        stream: &mut Stream<'_>,
        parser: &mut Parser,
    ) -> Result<Self> {
        let start = ledger.transaction(|| {
            let runs = ledger.runs()?;
            let earlier = runs.iter().rfind(|entry| overlap(entry, &asked));
            let mut start = Entry {
                parent: earlier.as_ref().map(|entry| entry.id),
                manifest: Some(ledger.store_files(files)?),
                ..Entry::default()
            };
            let ancestors = ledger.ancestors(&start)?;
            ledger.check_one_lineage(&runs, &asked, &ancestors, covered)?;
            let reached = ledger.day_reached(&ancestors)?;
            (asked.since, asked.covered) = match earlier {
                Some(earlier) if earlier.manifest == start.manifest => (earlier.asked().since, earlier.asked().covered),
                // The days that the folder has gained replace the stream's own, but for the one that may be unfinished.
                _ => (covered.map(|covered| covered + 1).min(reached), reached.is_some() && covered >= reached),
            };
            start = Entry { parent: start.parent, manifest: start.manifest, ..Entry::new(STREAM, Some(&asked)) };
            ledger.append(start, &[])
        })?;
        ledger.catch_up(&start, files, stream, parser)?;
        let mut last_closes = Vec::new();
        for id in ledger.batches(END, &ledger.ancestors(&start)?)? {
            if ledger.entry(id)?.asked().to >= stream.reached.1.map(|reached| reached - 1) {
                last_closes.extend(ledger.figures_of(id)?);
            }
        }
        stream.out.events = Some(Vec::new());
        Ok(Self { ledger, start, last_closes })
    }

    /// Commits the outbox's events and values, having taken from it those that are on record already.
    /// `reached` is the stream's date; `is_end` says that the values are the closes after its input ended.
    pub fn record(&mut self, out: &mut Outbox<'_>, reached: Option<Date>, is_end: bool) -> Result<()> {
        let mut figures: Vec<Figure> = out.values.iter().map(Figure::of_stream).collect();
        let is_new = |figure: &Figure| {
            let last = self.last_closes.iter().rfind(|close| close.cells[..3] == figure.cells[..3]);
            figure.role != Role::Indicative || !last.is_some_and(|close| close.agrees_with(figure))
        };
        let mut kept = figures.iter().map(is_new);
        out.values.retain(|_| kept.next().unwrap_or(true));
        figures.retain(is_new);
        let events = out.events.as_deref().filter(|events| !events.is_empty()).map(compress);
        if figures.is_empty() && events.is_none() {
            return Ok(());
        }
        let (ledger, asked) = (self.ledger, self.start.asked());
        let request = Some(serde_json::json!({ "to": reached, "rates": out.has_rates }).to_string());
        let entry = Entry {
            parent: Some(self.start.id),
            events,
            request,
            ..Entry::new(if is_end { END } else { EVENTS }, None)
        };
        ledger.transaction(|| {
            for id in ledger.entry_ids("kind = ? AND id > ?", (STREAM, self.start.id))? {
                if overlap(&ledger.entry(id)?, &asked) {
                    let message = format!(
                        "a later stream (entry {id}) now records some of these indices in {}",
                        ledger.path.display()
                    );
                    return Err(Problem::error(message).fix("run one stream for an index at a time").into());
                }
            }
            ledger.append(entry, &figures).map(drop)
        })
    }
}
