use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use super::Verdict;
use super::common::{Data, Decimals, Definitions, Output, Period, Terms, read_market, say, select};
use crate::definition::Index;
use crate::definition::spec::Family;
use crate::engine::{Engine, Request};
use crate::input::Folder;
use crate::ledger::{Asked, Files, Ledger, Recorder};
use crate::market::Market;
use crate::output::values::LiveRows;
use crate::problem::{Problem, Result};
use crate::stream::{Parser, Plan, Stream, feed};

/// How often a quiet feed's clock is looked at.
const POLL: Duration = Duration::from_millis(100);
/// The clock runs this far behind, so that an event on its way is still in time for its value.
const GRACE: Duration = Duration::from_millis(500);
/// A busy feed's values are written, and committed to the ledger, at least once in this many.
const MOST_WAITING: usize = 50_000;

/// Calculate as events come in, one JSON object a line, and write each value as it falls due
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook stream RGBI ZCYC --data market --input events.jsonl --every 15")]
#[command(mut_arg("to", |to| to.hide(true)))]
#[command(mut_arg("format", |format| format.help("How to write the values [default: csv, or as the extension of --output says]")))]
#[command(mut_arg("output", |output| output.help("Add the values to this file instead of writing them to standard output")))]
pub(super) struct Args {
    /// The indices to calculate
    #[arg(value_name = "CODE", required = true)]
    codes: Vec<String>,
    #[command(flatten)]
    data: Data,
    /// Read the events from this file instead of standard input
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// Of a bond index's or a curve's values, give only the last of each such interval
    #[arg(long, value_name = "SECONDS", value_parser = milliseconds)]
    every: Option<i64>,
    /// While the feed is quiet, let time run on from its last event, so that values keep their cadence
    #[arg(long)]
    wall_clock: bool,
    /// Record events and values here before writing them, and go on from where the last such stream stopped
    #[arg(long, value_name = "FILE", conflicts_with = "decimals")]
    ledger: Option<PathBuf>,
    #[command(flatten)]
    period: Period,
    #[command(flatten)]
    terms: Terms,
    #[command(flatten)]
    decimals: Decimals,
    #[command(flatten)]
    output: Output,
}

fn milliseconds(text: &str) -> Result<i64, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| (0.001..=86_400.0).contains(seconds));
    seconds.map(|seconds| (seconds * 1000.0).round() as i64).ok_or("give a number of seconds from 0.001 to 86400")
}

/// Where a stream's values go.
struct Outlet<'l> {
    recorder: Option<Recorder<'l>>,
    rows: LiveRows,
    out: Box<dyn Write>,
    is_closed: bool,
}

impl Outlet<'_> {
    /// A value is written only once the ledger has it.
    fn flush(&mut self, stream: &mut Stream<'_>, is_end: bool) -> Result<()> {
        self.recorder.iter_mut().try_for_each(|recorder| recorder.record(&mut stream.out, stream.reached.1, is_end))?;
        stream.out.warnings.iter().for_each(say);
        let written = self.out.write_all(self.rows.render(&stream.out.values)).and_then(|()| self.out.flush());
        stream.out.clear();
        match written {
            Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => self.is_closed = true,
            written => written.map_err(|cause| Problem::io("write", "the values", cause))?,
        }
        Ok(())
    }
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        self.data.spare(self.output.output.as_deref())?;
        let catalog = definitions.load()?;
        let indices = select(&catalog, &self.codes)?;
        let mut request =
            Request { from_start: true, terms: self.terms.terms.clone(), ..self.period.request(&catalog, &indices)? };
        if request.to.is_some() {
            return Err(Problem::error("a stream has no last date")
                .fix("leave out --to; it ends with its input")
                .into());
        }
        self.input.iter().try_for_each(|input| self.output.spare(input, "the input itself"))?;
        let (name, input) = self.open_input()?;
        let mut folder = Folder::open(&self.data.data)?;
        let files = self.ledger.as_ref().map(|_| Files::gather(&catalog, &folder)).transpose()?;
        if let Some(files) = &files {
            folder = files.folder(&self.data.data.display().to_string())?;
        }
        let market = read_market(&folder, &catalog, definitions)?;
        self.ledger.iter().try_for_each(|ledger| self.output.spare(ledger, "the ledger itself"))?;
        let ledger = self.ledger.as_deref().map(Ledger::create).transpose()?;
        if let Some(ledger) = &ledger {
            request.levels = ledger.levels(&Engine::new(&catalog, &market, &request), &indices)?;
        }

        let (covered, plan) =
            (covered(&market, &indices), Plan { catalog: &catalog, indices, request, every: self.every });
        let mut parser = Parser::new(&name, market.bonds.clone(), folder.format.clone());
        let mut stream = Stream::new(&plan, market)?;
        let asked = Asked { every: self.every, ..Asked::new(&plan.request, &plan.indices, stream.starts()) };
        let start = |(ledger, files)| Recorder::start(ledger, asked, &files, covered, &mut stream, &mut parser);
        let recorder = ledger.as_ref().zip(files).map(start).transpose()?;
        drop(folder);
        let (out, is_new) = open_output(self.output.output.as_deref())?;
        let rows = LiveRows::new(self.output.stated_format(), self.decimals.decimals, is_new);
        let mut outlet = Outlet { recorder, rows, out, is_closed: false };

        let outcome = self.pump(&name, feed::spawn(name.clone(), input, parser), &mut stream, &mut outlet);
        if outcome.is_err() && ledger.is_none() {
            // The values before the failure are sound. A ledger takes only whole batches, and gets them again on restart.
            outlet.flush(&mut stream, false)?;
        }
        outcome.map(|()| Verdict::Passed)
    }

    fn open_input(&self) -> Result<(String, Box<dyn Read + Send>)> {
        let Some(path) = self.input.as_ref().filter(|path| path.as_os_str() != "-") else {
            return Ok(("standard input".to_owned(), Box::new(io::stdin())));
        };
        Ok((path.display().to_string(), Box::new(File::open(path).map_err(|cause| Problem::io("read", path, cause))?)))
    }

    fn pump(&self, name: &str, feed: feed::Feed, stream: &mut Stream<'_>, outlet: &mut Outlet<'_>) -> Result<()> {
        // The time of the latest event, and when it came.
        let mut heard = None;
        outlet.flush(stream, false)?;
        while !outlet.is_closed {
            let is_waiting = stream.out.values.len() + stream.out.events.as_ref().map_or(0, Vec::len) > 0;
            let patience = if is_waiting {
                Duration::ZERO
            } else if self.wall_clock {
                POLL
            } else {
                Duration::from_secs(3600)
            };
            match feed.recv_timeout(patience) {
                Ok(batch) => {
                    let (batch, before) = (batch?, stream.reached.0);
                    for (line, span, parsed) in batch.lines {
                        stream.offer(parsed, &batch.bytes[span], (name, line))?;
                    }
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
                    if let Some((time, when)) = heard.filter(|_| self.wall_clock) {
                        stream.tick(time + std::time::Instant::elapsed(&when).saturating_sub(GRACE))?;
                    }
                }
                Err(RecvTimeoutError::Disconnected) => {
                    stream.pause()?;
                    outlet.flush(stream, false)?;
                    stream.close()?;
                    return outlet.flush(stream, true);
                }
            }
            outlet.flush(stream, false)?;
        }
        Ok(())
    }
}

/// The last day that the data folder has for every one of `indices`.
fn covered(market: &Market, indices: &[&Index]) -> Option<crate::date::Date> {
    let last = |index: &&Index| match index.kind().family() {
        Family::Bonds => market.prices.span().map(|(_, last)| last),
        Family::Curve => {
            market.curve.last().map(|(date, _)| *date).max(market.trades.last().map(|trade| index.date_of(trade.time)))
        }
        Family::Volatility => market
            .chains
            .last()
            .map(|chain| chain.time)
            .max(market.smiles.last().map(|smile| smile.time))
            .map(|time| index.date_of(time)),
    };
    indices.iter().map(last).min().flatten()
}

/// A file is added to, so that a restart loses nothing. Also returns whether the output is still empty.
fn open_output(path: Option<&Path>) -> Result<(Box<dyn Write>, bool)> {
    let Some(path) = path else { return Ok((Box::new(io::stdout().lock()), true)) };
    let file =
        File::options().create(true).append(true).open(path).map_err(|cause| Problem::io("write", path, cause))?;
    let is_new = file.metadata().is_ok_and(|metadata| metadata.len() == 0);
    Ok((Box::new(file), is_new))
}
