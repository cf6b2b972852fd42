//! Drives a stream from its feed, and hands out its values in batches.

use std::io;
use std::io::Read;
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use super::{Stream, feed};
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::engine::options::Options;
use crate::engine::{Row, rows};
use crate::families::{Plan, Point, Request};
use crate::language::{Catalog, Index};
use crate::market::Market;
use crate::tables::Table;

/// How often a quiet feed's clock is looked at.
const POLL: Duration = Duration::from_millis(100);
/// The clock runs this far behind, so that an event on its way is still in time for its value.
const GRACE: Duration = Duration::from_millis(500);
/// A busy feed's values are written, and committed to the ledger, at least once in this many.
const MOST_WAITING: usize = 50_000;

/// Where a stream's events come from: one JSON object a line, as `docs/guides/streaming.md` describes.
#[non_exhaustive]
pub struct Feed {
    name: String,
    input: Box<dyn Read + Send>,
    /// Of a bond index's or a curve's values, give only the last of each such interval.
    pub every: Option<Duration>,
    /// While the input is quiet, let time run on from its last event, so that values keep their cadence.
    pub wall_clock: bool,
}

impl Feed {
    /// `name` stands for `input` in messages.
    pub fn new(name: &str, input: impl Read + Send + 'static) -> Self {
        Self { name: name.to_owned(), input: Box::new(input), every: None, wall_clock: false }
    }

    pub(crate) fn plan<'a>(&self, indices: &[&'a Index], catalog: &'a Catalog, options: &Options) -> Result<Plan<'a>> {
        if indices.is_empty() {
            return Err(Diagnostic::error(Code::InvalidOption, "a stream needs at least one index").into());
        }
        let request = Request { from_start: true, ..options.request(catalog, indices)? };
        if request.to.is_some() {
            return Err(Diagnostic::error(Code::InvalidOption, "a stream has no last date")
                .fix("it ends with its input")
                .into());
        }
        let every = self.every.map(|every| i64::try_from(every.as_millis()).unwrap_or(i64::MAX).max(1));
        Ok(Plan { catalog, indices: catalog.or_all(indices), request, every })
    }
}

/// The values and warnings of a stream that have fallen due since its last update. Either may be empty.
pub struct Update<'a> {
    values: &'a [(&'a Index, Point)],
    warnings: &'a [Diagnostic],
    decimals: Option<u32>,
}

impl Update<'_> {
    /// Each value with its index, in the order calculated.
    pub fn rows(&self) -> impl Iterator<Item = (&Index, Row)> {
        self.values.iter().map(|(index, point)| (*index, Row::new(index, point, self.decimals)))
    }

    /// The same values as a table, with the columns of [`Engine::run`](crate::Engine::run).
    pub fn table(&self) -> Table {
        Table::of(rows::VALUES, self.values.iter().map(|(index, point)| rows::row(index, point, self.decimals)))
    }

    /// About events that were not used, and values that are suspect.
    pub fn warnings(&self) -> &[Diagnostic] {
        self.warnings
    }
}

/// Calculates `indices` event by event from the last close of `market`, until the feed ends.
///
/// `receive` is called once at the start, and then as values fall due. It can end the stream without an error by
/// returning [`BrokenPipe`](io::ErrorKind::BrokenPipe).
///
/// # Errors
/// If the feed cannot be read, `receive` fails, or no index is left. One that cannot be calculated is a warning at the
/// time, and an error once the feed has ended. A bad event is only a warning.
pub fn stream(
    indices: &[&Index],
    catalog: &Catalog,
    market: Market,
    options: &Options,
    feed: Feed,
    mut receive: impl FnMut(Update<'_>) -> io::Result<()>,
) -> Result<()> {
    let plan = feed.plan(indices, catalog, options)?;
    let mut stream = Stream::new(&plan, market)?;
    let outcome = pump(feed, &mut stream, |stream, _| deliver(stream, options.decimals, &mut receive));
    if outcome.is_err() {
        // The values before the failure are sound.
        deliver(&mut stream, options.decimals, &mut receive)?;
    }
    outcome
}

/// Empties the stream's outbox into `receive`, and returns whether that wants more.
pub(crate) fn deliver(
    stream: &mut Stream<'_>,
    decimals: Option<u32>,
    receive: &mut dyn FnMut(Update<'_>) -> io::Result<()>,
) -> Result<bool> {
    let received = receive(Update { values: &stream.out.values, warnings: &stream.out.warnings, decimals });
    stream.out.clear();
    match received {
        Ok(()) => Ok(true),
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        Err(cause) => Err(Diagnostic::io("write", "the values", cause).into()),
    }
}

/// `flush` empties the outbox and returns whether to go on. Its flag marks the closes after the input has ended.
pub(crate) fn pump(
    Feed { name, input, wall_clock, .. }: Feed,
    stream: &mut Stream<'_>,
    mut flush: impl FnMut(&mut Stream<'_>, bool) -> Result<bool>,
) -> Result<()> {
    let batches = feed::spawn(name.clone(), input, stream.parser(&name));
    // The time of the latest event, and when it came.
    let mut heard = None;
    let mut is_open = flush(stream, false)?;
    while is_open {
        let is_waiting = stream.out.values.len() + stream.out.events.as_ref().map_or(0, Vec::len) > 0;
        let patience = if is_waiting {
            Duration::ZERO
        } else if wall_clock {
            POLL
        } else {
            Duration::from_secs(3600)
        };
        match batches.recv_timeout(patience) {
            Ok(batch) => {
                let batch = batch?;
                let before = stream.reached.0;
                for (line, span, parsed) in batch.lines {
                    stream.offer(parsed, &batch.bytes[span], (&name, line))?;
                }
                stream.admit_first()?;
                heard = stream
                    .reached
                    .0
                    .filter(|_| stream.reached.0 > before)
                    .map(|time| (time, std::time::Instant::now()))
                    .or(heard);
                // A commit is slow, so with a ledger all that has arrived goes into one.
                let logged = stream.out.events.as_ref().map_or(usize::MAX, |events| events.len() / 100);
                if logged.max(stream.out.values.len()).max(stream.out.warnings.len()) < MOST_WAITING
                    && !stream.out.events.as_ref().is_some_and(Vec::is_empty)
                {
                    continue;
                }
            }
            Err(RecvTimeoutError::Timeout) => {
                if let Some((time, when)) = heard.filter(|_| wall_clock) {
                    stream.tick(time + std::time::Instant::elapsed(&when).saturating_sub(GRACE))?;
                }
            }
            Err(RecvTimeoutError::Disconnected) => {
                stream.pause()?;
                flush(stream, false)?;
                stream.close()?;
                return flush(stream, true).and_then(|_| stream.ensure_complete());
            }
        }
        is_open = flush(stream, false)?;
    }
    Ok(())
}
