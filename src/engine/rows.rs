//! The rows of a run.

use std::io::{self, Write};

use rayon::prelude::*;
use rust_decimal::Decimal;

use crate::basics::date::Moment;
use crate::basics::number::{brief, round};
use crate::basics::progress::bar;
use crate::families::{Point, Run, Series, Status};
use crate::language::Index;
use crate::market::Market;
use crate::tables::{Cell, Format, Sheet, push_csv_row, push_decimal, push_json_row, push_moment};

pub(crate) const COLUMNS: [&str; 8] =
    ["index", "time", "series", "value", "status", "yield", "duration", "constituents"];
/// Enough that the weights of a long list still visibly sum to 1.
pub(crate) const WEIGHT_DECIMALS: u32 = 14;
/// One thread's share of a long output.
const ROWS_AT_ONCE: usize = 1024;

pub(crate) fn row<'a>(index: &'a Index, point: &Point, decimals: Option<u32>) -> [Cell<'a>; 8] {
    let (value, yield_percent, duration) = point.published(&index.at(point.time.date()).rounding, decimals);
    let series = (point.series != Series::Main).then(|| point.series.to_string());
    let status = point.status.name();
    [
        index.code().into(),
        point.time.into(),
        series.into(),
        value.into(),
        status.into(),
        yield_percent.into(),
        duration.into(),
        point.constituents.into(),
    ]
}

/// Writes what [`push_csv_row`] makes of [`row`], at the pace that millions of rows need.
#[derive(Default)]
struct CsvRows {
    /// The last row's index, by address, and its code as a cell.
    code: (usize, Vec<u8>),
    /// The last row's time; a curve has many rows of each.
    time: (Option<Moment>, Vec<u8>),
}

impl CsvRows {
    fn push(&mut self, index: &Index, point: &Point, decimals: Option<u32>, out: &mut Vec<u8>) {
        if self.code.0 != std::ptr::from_ref(index).addr() {
            self.code.0 = std::ptr::from_ref(index).addr();
            self.code.1.clear();
            Cell::from(index.code()).push_csv(&mut self.code.1);
        }
        if !self.time.0.replace(point.time).is_some_and(|last| last.is_written_as(point.time)) {
            self.time.1.clear();
            push_moment(point.time, &mut self.time.1);
        }
        let (value, yield_percent, duration) = point.published(&index.at(point.time.date()).rounding, decimals);
        for text in [&self.code.1, &self.time.1] {
            out.extend_from_slice(text);
            out.push(b',');
        }
        match point.series {
            Series::Main => {}
            Series::Expiry(date) => push_moment(Moment::Day(date), out),
            Series::Term(years) => push_decimal(years.decimal(), out),
        }
        out.push(b',');
        push_decimal(value, out);
        out.push(b',');
        out.extend_from_slice(point.status.name().as_bytes());
        for figure in [yield_percent, duration, point.constituents.map(Decimal::from)] {
            out.push(b',');
            figure.into_iter().for_each(|figure| push_decimal(figure, out));
        }
        out.push(b'\n');
    }
}

pub(crate) fn write(
    runs: &[(&Index, Run)],
    format: Format,
    decimals: Option<u32>,
    out: &mut dyn Write,
) -> io::Result<()> {
    if format == Format::Csv {
        writeln!(out, "{}", COLUMNS.join(","))?;
        let pieces: Vec<_> = runs
            .iter()
            .flat_map(|(index, run)| run.points.chunks(ROWS_AT_ONCE).map(|points| (*index, points)))
            .collect();
        let text = |(index, points): &(&Index, &[Point])| {
            let mut text = Vec::with_capacity(64 * points.len());
            let mut rows = CsvRows::default();
            points.iter().for_each(|point| rows.push(index, point, decimals, &mut text));
            text
        };
        // One batch is written while the next is made.
        let (sender, batches) = std::sync::mpsc::sync_channel::<Vec<Vec<u8>>>(2);
        return std::thread::scope(|scope| {
            let mut shares = pieces.chunks(16 * rayon::current_num_threads());
            scope.spawn(move || shares.try_for_each(|share| sender.send(share.par_iter().map(text).collect())));
            batches.into_iter().flatten().try_for_each(|text| out.write_all(&text))
        });
    }
    let rows = runs.iter().flat_map(|(index, run)| run.points.iter().map(move |point| row(index, point, decimals)));
    Sheet::write(format, &COLUMNS, rows, out)
}

/// A stream's rows, which cannot wait for one another: CSV, JSON Lines, or a table of fixed widths.
pub(crate) struct LiveRows {
    format: Format,
    decimals: Option<u32>,
    needs_header: bool,
    buffer: Vec<u8>,
}

impl LiveRows {
    pub fn new(format: Option<Format>, decimals: Option<u32>, needs_header: bool) -> Self {
        Self { format: format.unwrap_or(Format::Csv), decimals, needs_header, buffer: Vec::new() }
    }

    pub fn render(&mut self, values: &[(&Index, Point)]) -> &[u8] {
        self.buffer.clear();
        if std::mem::take(&mut self.needs_header) && self.format != Format::Json {
            self.push(&COLUMNS.map(Cell::from));
        }
        let mut csv = CsvRows::default();
        for (index, point) in values {
            match self.format {
                Format::Csv => csv.push(index, point, self.decimals, &mut self.buffer),
                _ => self.push(&row(index, point, self.decimals)),
            }
        }
        &self.buffer
    }

    fn push(&mut self, cells: &[Cell<'_>; 8]) {
        match self.format {
            Format::Csv | Format::Parquet | Format::Xlsx => return push_csv_row(cells, &mut self.buffer),
            Format::Json => push_json_row(&COLUMNS, cells, &mut self.buffer),
            Format::Table => {
                let [index, time, series, value, status, yield_percent, duration, count] =
                    cells.each_ref().map(Cell::plain);
                let line = format!(
                    "{index:<14}  {time:<32}  {series:<10}  {value:>10}  {status:<7}  {yield_percent:>6}  {duration:>8}  {count:>12}"
                );
                self.buffer.extend_from_slice(line.trim_end().as_bytes());
            }
        }
        self.buffer.push(b'\n');
    }
}

/// One line for each index: its last value, and the change since its first.
pub(crate) fn write_summary(runs: &[(&Index, Run)], decimals: Option<u32>, out: &mut dyn Write) -> io::Result<()> {
    let columns = ["index", "from", "to", "series", "value", "change %", "status", "yield", "duration", "constituents"];
    let summary = |(index, run): &'_ (&Index, Run)| -> Option<[Cell<'static>; 10]> {
        let last = run.headline().next_back()?;
        let first = run.headline().next()?;
        let change = last.value.checked_div(first.value).filter(|_| first.series == Series::Main);
        let change =
            change.and_then(|growth| Some(round((growth - Decimal::ONE).checked_mul(Decimal::ONE_HUNDRED)?, 2)));
        let [code, _, series, value, status, yield_percent, duration, count] =
            row(index, last, decimals).map(Cell::into_owned);
        Some([
            code,
            first.time.date().into(),
            last.time.date().into(),
            series,
            value,
            change.into(),
            status,
            yield_percent,
            duration,
            count,
        ])
    };
    Sheet::write(Format::Table, &columns, runs.iter().filter_map(summary), out)
}

/// Each day's constituents with their weights at the close.
pub(crate) fn write_constituents(
    market: &Market,
    runs: &[(&Index, Run)],
    format: Format,
    out: &mut dyn Write,
) -> io::Result<()> {
    let columns = ["index", "date", "id", "weight", "volume", "price", "priced_on", "accrued", "yield", "duration"];
    let mut sheet = Sheet::new(format, &columns, out);
    let bar = bar("writing constituents", runs.len());
    for (index, run) in bar.wrap_iter(runs.iter()) {
        for date in run.points.iter().filter(|point| point.status != Status::Frozen).map(|point| point.time.date()) {
            let Some(list) = run.history.on(date) else { continue };
            let held = index.constituents().map_err(io::Error::other)?;
            for position in
                held.positions(market, index, list, date).map_err(|error| io::Error::other(error.summary()))?
            {
                sheet.row(&[
                    index.code().into(),
                    date.into(),
                    (&**held.universe(market).id(position.instrument, date)).into(),
                    position.weight.map(|weight| round(weight, WEIGHT_DECIMALS)).into(),
                    brief(position.volume, 6).into(),
                    position.price.into(),
                    position.priced_on.into(),
                    position.accrued.into(),
                    position.yield_percent.map(|figure| figure.rounded(6)).into(),
                    position.duration_days.map(|figure| figure.rounded(3)).into(),
                ])?;
            }
        }
    }
    sheet.finish()
}

pub(crate) fn write_with_analytics(
    market: &Market,
    runs: &[(&Index, Run)],
    format: Format,
    decimals: Option<u32>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let columns = [&COLUMNS[..], &["modified_duration", "convexity", "coupon", "term"]].concat();
    let mut sheet = Sheet::new(format, &columns, out);
    for (index, run) in bar("writing analytics", runs.len()).wrap_iter(runs.iter()) {
        let family = index.family();
        let figures: Result<Vec<_>, _> =
            run.points.par_iter().map(|point| family.further_figures(market, index, run, point)).collect();
        for (point, figures) in run.points.iter().zip(figures.map_err(|error| io::Error::other(error.summary()))?) {
            let cell = |at: usize| {
                Cell::from(
                    figures
                        .get(at)
                        .copied()
                        .flatten()
                        .map(|figure| round(figure, decimals.map_or(4, |wanted| wanted.min(6)))),
                )
            };
            sheet.row(&[&row(index, point, decimals)[..], &[0, 1, 2, 3].map(cell)].concat())?;
        }
    }
    sheet.finish()
}
