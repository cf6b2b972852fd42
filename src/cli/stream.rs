use std::fs::File;
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use super::Verdict;
use super::common::{Data, Decimals, Definitions, Period, Terms, say};
use super::hints::render;
use super::output::{Output, is_binary};
use super::settings::Settings;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::engine::Options;
use crate::engine::stream::{Feed, Update};
use crate::ledger::{Inputs, Ledger};
use crate::tables::{Cell, DataFolder, Format, Table, push_csv_row};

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
    #[arg(long, value_name = "SECONDS", value_parser = interval)]
    every: Option<Duration>,
    /// While the feed is quiet, let time run on from its last event, so that values keep their cadence
    #[arg(long)]
    wall_clock: bool,
    /// Record events and values here before writing them, and go on from where the last such stream stopped
    #[arg(long, value_name = "FILE", conflicts_with_all = ["decimals", "set"])]
    ledger: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    period: Period,
    #[command(flatten)]
    terms: Terms,
    #[command(flatten)]
    decimals: Decimals,
    #[command(flatten)]
    output: Output,
}

fn interval(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| (0.001..=86_400.0).contains(seconds));
    seconds
        .map(|seconds| Duration::from_millis((seconds * 1000.0).round() as u64))
        .ok_or("give a number of seconds from 0.001 to 86400")
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        self.data.ensure_not_overwritten(self.output.output.as_deref())?;
        self.output.output.iter().try_for_each(|path| super::output::ensure_not_a_table(path))?;
        if is_binary(self.output.format()) {
            let message = "a stream adds values as they come, which Parquet files and workbooks do not allow";
            return Err(Diagnostic::error(Code::InvalidOption, message).fix("write CSV or JSON").into());
        }
        let catalog = definitions.load_with(&self.settings, &self.codes)?;
        let indices = catalog.select(&self.codes)?;
        let options = Options {
            terms: self.terms.terms.clone(),
            decimals: self.decimals.decimals,
            ..self.period.options(&indices)?
        };
        self.input.iter().try_for_each(|input| self.output.ensure_not_overwritten(input, "the input itself"))?;
        let mut feed = match self.input.as_ref().filter(|path| path.as_os_str() != "-") {
            Some(path) => Feed::new(
                &path.display().to_string(),
                File::open(path).map_err(|cause| Diagnostic::io("read", path, cause))?,
            ),
            None => Feed::new("standard input", io::stdin()),
        };
        feed.every = self.every;
        feed.wall_clock = self.wall_clock;
        // The output is opened only once the stream has started.
        let mut output = None;
        let receive = |update: Update<'_>| {
            update.warnings().iter().for_each(|warning| say(render(warning)));
            let (out, needs_header) = match &mut output {
                Some(output) => output,
                None => output.insert(self.open_output()?),
            };
            out.write_all(&lines(&update.table(), self.output.stated_format(), std::mem::take(needs_header)))
                .and_then(|()| out.flush())
        };
        if let Some(ledger) = &self.ledger {
            let inputs = Inputs::read(&catalog, &DataFolder::open(&self.data.data)?)?;
            definitions.introduce(inputs.market());
            self.output.ensure_not_overwritten(ledger, "the ledger itself")?;
            Ledger::create(ledger)?.stream(&indices, inputs, &options, feed, receive)?;
        } else {
            let market = definitions.load_market(&self.data.data, &catalog)?;
            crate::stream(&indices, &catalog, market, &options, feed, receive)?;
        }
        Ok(Verdict::Passed)
    }

    /// A file is added to, so that a restart loses nothing.
    /// With whether it needs a header.
    fn open_output(&self) -> io::Result<(Box<dyn Write>, bool)> {
        let Some(path) = &self.output.output else { return Ok((Box::new(io::stdout().lock()), true)) };
        let file = File::options().create(true).append(true).open(path);
        let file = file.map_err(|cause| io::Error::other(format!("{}: {cause}", path.display())))?;
        let is_new = file.metadata().is_ok_and(|metadata| metadata.len() == 0);
        Ok((Box::new(file), is_new))
    }
}

/// A stream's rows cannot wait for one another, so they are CSV, JSON Lines, or text in columns of fixed widths.
fn lines(table: &Table, format: Option<Format>, needs_header: bool) -> Vec<u8> {
    let mut text = Vec::with_capacity(64 * table.len());
    let header = needs_header.then(|| table.columns().map(|(name, _)| Cell::from(name)));
    match format {
        Some(Format::Json) => table.push_json_lines(&mut text),
        Some(Format::Table) => {
            header.into_iter().for_each(|header| push_aligned(header, &mut text));
            (0..table.len()).for_each(|row| push_aligned(table.row(row), &mut text));
        }
        _ => {
            header.into_iter().for_each(|header| push_csv_row(header, &mut text));
            (0..table.len()).for_each(|row| push_csv_row(table.row(row), &mut text));
        }
    }
    text
}

fn push_aligned<'c>(mut cells: impl Iterator<Item = Cell<'c>>, text: &mut Vec<u8>) {
    let [index, time, series, value, status, yield_percent, duration, count] =
        [(); 8].map(|()| cells.next().unwrap_or_default());
    let line = format!(
        "{index:<14}  {time:<32}  {series:<10}  {value:>10}  {status:<7}  {yield_percent:>6}  {duration:>8}  {count:>12}"
    );
    text.extend(line.trim_end().bytes().chain([b'\n']));
}
