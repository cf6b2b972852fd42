//! Reads a Parquet file a row group at a time.

use std::cmp::Ordering;
use std::io::Read;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use parquet::column::page::PageReader;
use parquet::errors::Result;
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData, ParquetMetaDataReader};
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::file::statistics::{Statistics, ValueStatistics};

use super::column::ColumnReader;
use super::guard::{Chunk, cut_short, fault, without_panic};
use super::pages::CheckedPages;
use super::{ColumnSummary, MAGIC};
use crate::basics::diagnostic::{Code, Diagnostic, Place};
use crate::tables::content::Content;
use crate::tables::header::Header;
use crate::tables::packed::allowance;
use crate::tables::typed_batch::{BATCH_ROWS, TypedBatch};

/// In bytes. Writers make pages of about 1 MiB.
const LARGEST_PAGE: u64 = 256 << 20;

/// Real prices take several bytes a row.
const DENSE_ROWS_A_BYTE: u64 = 2;
const ROWS_BETWEEN_CHECKS: usize = 16 * BATCH_ROWS;

pub(crate) struct ParquetFile {
    file: String,
    content: Content,
    metadata: ParquetMetaData,
    /// The line of each row group's first row, and the line after the last.
    first_lines: Vec<usize>,
    /// Once one row group shows it, the others need not be read.
    is_repetitive: AtomicBool,
}

fn unreadable(file: &str, cause: &parquet::errors::ParquetError) -> Diagnostic {
    let cause = cause.to_string();
    Diagnostic::error(
        Code::InvalidTable,
        format!("this cannot be read as a Parquet file: {}", cause.trim_start_matches("Parquet error: ")),
    )
    .at(Place::new(file, 0, 0))
    .fix("get the file again, or save it with Snappy, Zstandard, gzip or LZ4 compression")
}

fn bytes_at(content: &Content, start: u64, length: u64) -> Result<Vec<u8>> {
    if start.checked_add(length).is_none_or(|end| end > content.size()) {
        return Err(fault("it claims more bytes than it holds"));
    }
    let mut bytes = Vec::with_capacity(length as usize);
    content.open_at(start)?.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}

impl ParquetFile {
    pub(in crate::tables) fn open(file: &str, content: Content) -> Result<(Header, Self), Diagnostic> {
        let read = || {
            let end = content.size().saturating_sub(8);
            let tail = bytes_at(&content, end, 8)?;
            let length = tail
                .strip_suffix(MAGIC)
                .and_then(|rest| rest.first_chunk())
                .ok_or_else(|| fault("it is cut off, or encrypted"))?;
            let length = u64::from(u32::from_le_bytes(*length));
            let metadata =
                ParquetMetaDataReader::decode_metadata(&bytes_at(&content, end.wrapping_sub(length), length)?)?;
            // A run of equal values takes no room, so a few bytes could stand for billions of rows.
            let most = (content.size() * 100).clamp(1 << 20, u32::MAX.into());
            let mut first_lines = vec![2];
            for group in metadata.row_groups() {
                let next =
                    u64::try_from(group.num_rows()).ok().map(|rows| first_lines[first_lines.len() - 1] as u64 + rows);
                first_lines.push(
                    next.filter(|next| *next < most)
                        .ok_or_else(|| fault("it claims more rows than a file of its size holds"))?
                        as usize,
                );
            }
            if usize::try_from(metadata.file_metadata().num_rows()).ok() != first_lines.last().map(|last| last - 2) {
                return Err(fault("it claims another number of rows than its row groups hold"));
            }
            Ok((metadata, first_lines))
        };
        let (metadata, first_lines) = without_panic(read).map_err(|cause| unreadable(file, &cause))?;
        let names = metadata.file_metadata().schema_descr().columns().iter().map(|column| column.path().string());
        Ok((
            Header::new(names.collect(), Place::new(file, 1, 0)),
            Self { file: file.to_owned(), content, metadata, first_lines, is_repetitive: AtomicBool::new(false) },
        ))
    }

    /// Whether it has so many rows for its size that most may be repeats, which would fill memory to no purpose.
    fn is_dense(&self) -> bool {
        self.last_line() as u64 > (self.content.size() * DENSE_ROWS_A_BYTE).max(1 << 20)
    }

    fn repetitive(&self) -> Diagnostic {
        let message = format!(
            "this file has {} rows in {} kB, and most of them repeat others; the limit for such a file is {DENSE_ROWS_A_BYTE} rows a byte",
            self.last_line() - 2,
            self.content.size() / 1000
        );
        Diagnostic::error(Code::LimitExceeded, message).at(Place::new(&self.file, 0, 0)).fix("drop the repeated rows")
    }

    /// The lines of each row group.
    pub fn groups(&self) -> Vec<Range<usize>> {
        self.first_lines.windows(2).map(|lines| lines[0]..lines[1]).collect()
    }

    pub fn last_line(&self) -> usize {
        self.first_lines[self.first_lines.len() - 1]
    }

    /// One for each row group that has rows.
    pub fn summaries(&self, column: usize) -> Vec<ColumnSummary> {
        let groups = self.metadata.row_groups().iter().filter(|group| group.num_rows() > 0);
        groups.filter_map(|group| Some(summary(group.columns().get(column)?, group.num_rows()))).collect()
    }

    /// Passes on the rows on `lines`, which are of one group, each batch with its first line. Only the columns that are
    /// wanted are read.
    pub fn each_batch(
        &self,
        lines: Range<usize>,
        is_wanted: &dyn Fn(usize) -> bool,
        visit: &mut dyn FnMut(&TypedBatch, usize),
    ) -> Result<(), Diagnostic> {
        if lines.is_empty() {
            return Ok(());
        }
        if self.is_repetitive.load(Relaxed) {
            return Err(self.repetitive());
        }
        let group = self.first_lines.partition_point(|first| *first <= lines.start) - 1;
        let first = self.first_lines[group];
        let end = self.first_lines[group + 1];
        let open = |(at, chunk): (usize, &ColumnChunkMetaData)| {
            let is_read = is_wanted(at) && chunk.column_descr().max_rep_level() == 0;
            if is_read { self.column(chunk, end - first, lines.start - first..lines.end - first) } else { Ok(None) }
        };
        let chunks = self.metadata.row_group(group).columns().iter().enumerate();
        let mut columns: Vec<Option<ColumnReader>> =
            without_panic(|| chunks.map(open).collect()).map_err(|cause| unreadable(&self.file, &cause))?;
        let mut line = lines.start;
        let mut next_check = if self.is_dense() && (0..columns.len()).all(is_wanted) { line } else { usize::MAX };
        while line < lines.end {
            let decode = || {
                let rows = BATCH_ROWS.min(lines.end - line);
                let next = |column: &mut Option<ColumnReader>| column.as_mut().map(|own| own.take(rows)).transpose();
                Ok(TypedBatch { rows, columns: columns.iter_mut().map(next).collect::<Result<_>>()? })
            };
            let batch = without_panic(decode).map_err(|cause| unreadable(&self.file, &cause))?;
            if line >= next_check {
                next_check = line + ROWS_BETWEEN_CHECKS;
                if batch.mostly_repeats() {
                    self.is_repetitive.store(true, Relaxed);
                    return Err(self.repetitive());
                }
            }
            visit(&batch, line);
            line += batch.rows;
        }
        Ok(())
    }

    /// Ready to give the `wanted` ones of a group's `rows`.
    fn column(&self, chunk: &ColumnChunkMetaData, rows: usize, wanted: Range<usize>) -> Result<Option<ColumnReader>> {
        let (start, length) = chunk.byte_range();
        let largest_page = allowance(self.content.size()).min(LARGEST_PAGE);
        let bytes = Arc::new(Chunk { start, bytes: bytes_at(&self.content, start, length)?.into(), largest_page });
        let pages = || SerializedPageReader::new(bytes.clone(), chunk, rows, None);
        // A wrong count in one page would shift this column against the others.
        match count_rows(pages()?)?.cmp(&rows) {
            Ordering::Less => Err(cut_short()),
            Ordering::Greater => Err(fault("its pages claim more rows than their row group has")),
            Ordering::Equal => {
                let column = chunk.column_descr();
                let pages = CheckedPages { pages: pages()?, full_level: column.max_def_level() };
                ColumnReader::new(&self.metadata, column, Box::new(pages), wanted)
            }
        }
    }
}

/// By the pages' headers alone.
fn count_rows(mut pages: SerializedPageReader<Chunk>) -> Result<usize> {
    let mut rows = 0;
    while let Some(page) = pages.peek_next_page()? {
        rows = page.num_levels.filter(|_| !page.is_dict).unwrap_or(0).saturating_add(rows);
        pages.skip_next_page()?;
    }
    Ok(rows)
}

fn summary(chunk: &ColumnChunkMetaData, rows: i64) -> ColumnSummary {
    fn bounds<T>(of: &ValueStatistics<T>, number: impl Fn(&T) -> f64) -> Option<(f64, f64)> {
        of.min_opt().map(&number).zip(of.max_opt().map(&number))
    }
    let unit = 10_f64.powi(chunk.column_descr().type_scale().max(0));
    let bounds = match chunk.statistics() {
        Some(Statistics::Int32(of)) => bounds(of, |number| f64::from(*number) / unit),
        Some(Statistics::Int64(of)) => bounds(of, |number| *number as f64 / unit),
        Some(Statistics::Float(of)) => bounds(of, |number| f64::from(*number)),
        Some(Statistics::Double(of)) => bounds(of, |number| *number),
        _ => None,
    };
    let nulls = chunk.statistics().and_then(Statistics::null_count_opt);
    ColumnSummary { is_blank: nulls == u64::try_from(rows).ok(), bounds }
}
