//! Reads a Parquet file a row group at a time.

use std::io::Read;
use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::{AsBytes, DataType};
use parquet::errors::Result;
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData, ParquetMetaDataReader};
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::schema::types::ColumnDescriptor;

use super::MAGIC;
use super::batch::{Batch, Meaning, Values};
use super::guard::{CheckedPages, Chunk, fault, without_panic};
use crate::basics::diagnostic::{Code, Diagnostic, Place};
use crate::tables::content::Content;
use crate::tables::header::Header;
use crate::tables::packed::allowance;

/// Few enough to stay in the processor's cache.
const BATCH_ROWS: usize = 2048;
/// In bytes. Writers make pages of about 1 MiB.
const LARGEST_PAGE: u64 = 256 << 20;

pub(crate) struct ParquetFile {
    file: String,
    content: Content,
    metadata: ParquetMetaData,
    /// The line of each row group's first row, and the line after the last.
    first_lines: Vec<usize>,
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
            Self { file: file.to_owned(), content, metadata, first_lines },
        ))
    }

    pub fn groups(&self) -> usize {
        self.first_lines.len() - 1
    }

    pub fn last_line(&self) -> usize {
        self.first_lines[self.groups()]
    }

    /// Passes on the rows of a group.
    pub fn each_batch(&self, group: usize, visit: &mut dyn FnMut(&Batch)) -> Result<(), Diagnostic> {
        let (first, end) = (self.first_lines[group], self.first_lines[group + 1]);
        let chunks = self.metadata.row_group(group).columns().iter().filter(|_| first < end);
        let open = |chunk| self.decoder(chunk, end - first);
        let mut decoders: Vec<_> =
            without_panic(|| chunks.map(open).collect()).map_err(|cause| unreadable(&self.file, &cause))?;
        for first_line in (first..end).step_by(BATCH_ROWS) {
            let rows = BATCH_ROWS.min(end - first_line);
            let decode = |decoder: &mut Decoder| decoder.next(rows);
            let columns = without_panic(|| decoders.iter_mut().map(decode).collect())
                .map_err(|cause| unreadable(&self.file, &cause))?;
            visit(&Batch { first_line, rows, columns });
        }
        Ok(())
    }

    fn decoder(&self, chunk: &ColumnChunkMetaData, rows: usize) -> Result<Decoder> {
        let (start, length) = chunk.byte_range();
        let largest_page = allowance(self.content.size()).min(LARGEST_PAGE);
        let bytes = Bytes::from(bytes_at(&self.content, start, length)?);
        let pages = SerializedPageReader::new(Arc::new(Chunk { start, bytes, largest_page }), chunk, rows, None)?;
        let column = chunk.column_descr();
        Ok(Decoder {
            reader: get_column_reader(chunk.column_descr_ptr(), Box::new(CheckedPages(pages))),
            meaning: meaning(column),
            is_nested: column.max_rep_level() > 0,
            is_unsigned: column.converted_type() == ConvertedType::UINT_32,
            present: column.max_def_level(),
        })
    }
}

/// `None` for text and floats.
fn meaning(column: &ColumnDescriptor) -> Option<Meaning> {
    let time = |per_second, is_utc| Some(Meaning::Time { per_second, is_utc });
    match (column.logical_type_ref(), column.converted_type()) {
        (Some(LogicalType::Timestamp(stamp)), _) => match stamp.unit {
            TimeUnit::MILLIS => time(1_000, stamp.is_adjusted_to_u_t_c),
            TimeUnit::MICROS => time(1_000_000, stamp.is_adjusted_to_u_t_c),
            TimeUnit::NANOS => time(1_000_000_000, stamp.is_adjusted_to_u_t_c),
        },
        (_, ConvertedType::TIMESTAMP_MILLIS) => time(1_000, true),
        (_, ConvertedType::TIMESTAMP_MICROS) => time(1_000_000, true),
        (Some(LogicalType::Date), _) | (_, ConvertedType::DATE) => Some(Meaning::Day),
        (Some(LogicalType::Decimal(_)), _) | (_, ConvertedType::DECIMAL) => {
            Some(Meaning::Number(column.type_scale().clamp(0, 76) as u32))
        }
        _ => None,
    }
}

struct Decoder {
    reader: ColumnReader,
    meaning: Option<Meaning>,
    is_nested: bool,
    is_unsigned: bool,
    /// The definition level of a cell that has a value.
    present: i16,
}

/// Passes each of the next `rows` cells to `take`.
#[inline]
fn each_cell<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    present: i16,
    rows: usize,
    mut take: impl FnMut(Option<&T::T>),
) -> Result<()> {
    let (mut levels, mut values) = (Vec::with_capacity(rows), Vec::with_capacity(rows));
    if reader.read_records(rows, Some(&mut levels), None, &mut values)?.0 != rows {
        return Err(fault("it claims more rows than it holds"));
    }
    if values.len() == rows {
        values.iter().for_each(|value| take(Some(value)));
    } else {
        let mut next = 0;
        for level in levels {
            let is_present = level == present;
            take(std::hint::select_unpredictable(is_present, values.get(next), None));
            next += usize::from(is_present);
        }
    }
    Ok(())
}

fn cells<T: DataType, U: Clone>(
    reader: &mut ColumnReaderImpl<T>,
    present: i16,
    rows: usize,
    convert: impl Fn(Option<&T::T>) -> U,
) -> Result<Vec<U>> {
    let mut cells = vec![convert(None); rows];
    let mut slots = cells.iter_mut();
    each_cell(reader, present, rows, |cell| slots.next().into_iter().for_each(|slot| *slot = convert(cell)))
        .map(|()| cells)
}

/// Big-endian, in two's complement. One that is too long counts as too large.
fn long(bytes: &[u8]) -> i128 {
    let sign = if bytes.first() >= Some(&0x80) { -1 } else { 0 };
    bytes.iter().fold(sign, |number: i128, byte| number.saturating_mul(256) | i128::from(*byte))
}

impl Decoder {
    fn next(&mut self, rows: usize) -> Result<Values> {
        let (present, whole) = (self.present, self.meaning.unwrap_or(Meaning::Number(0)));
        Ok(match (&mut self.reader, self.meaning) {
            _ if self.is_nested => Values::Other,
            (ColumnReader::BoolColumnReader(reader), _) => {
                Values::Whole(cells(reader, present, rows, |cell| cell.map(|flag| (*flag).into()))?, Meaning::Flag)
            }
            (ColumnReader::Int32ColumnReader(reader), _) if self.is_unsigned => Values::Whole(
                cells(reader, present, rows, |cell| cell.map(|number| number.cast_unsigned().into()))?,
                whole,
            ),
            (ColumnReader::Int32ColumnReader(reader), _) => {
                Values::Whole(cells(reader, present, rows, |cell| cell.map(|number| (*number).into()))?, whole)
            }
            (ColumnReader::Int64ColumnReader(reader), _) => {
                Values::Whole(cells(reader, present, rows, |cell| cell.copied())?, whole)
            }
            (ColumnReader::Int96ColumnReader(reader), _) => {
                let meaning = Meaning::Time { per_second: 1_000_000, is_utc: false };
                Values::Whole(cells(reader, present, rows, |cell| cell.map(|time| time.to_micros()))?, meaning)
            }
            // By its own shortest digits: widened as it is, 99.1 would become 99.09999847.
            (ColumnReader::FloatColumnReader(reader), _) => Values::Float(cells(reader, present, rows, |cell| {
                cell.and_then(|number| number.to_string().parse().ok()).unwrap_or(f64::NAN)
            })?),
            (ColumnReader::DoubleColumnReader(reader), _) => {
                Values::Float(cells(reader, present, rows, |cell| *cell.unwrap_or(&f64::NAN))?)
            }
            (ColumnReader::FixedLenByteArrayColumnReader(reader), Some(Meaning::Number(places))) => {
                Values::Long(cells(reader, present, rows, |cell| cell.map(|bytes| long(bytes.as_bytes())))?, places)
            }
            (ColumnReader::ByteArrayColumnReader(reader), Some(Meaning::Number(places))) => {
                Values::Long(cells(reader, present, rows, |cell| cell.map(|bytes| long(bytes.as_bytes())))?, places)
            }
            (ColumnReader::FixedLenByteArrayColumnReader(_), _) => Values::Other,
            (ColumnReader::ByteArrayColumnReader(reader), _) => {
                let (mut text, mut ends) = (Vec::with_capacity(16 * rows), Vec::with_capacity(rows));
                // One long entry of a dictionary can fill any number of cells.
                each_cell(reader, present, rows, |cell| {
                    text.extend_from_slice(cell.filter(|_| text.len() < 1 << 26).map_or(&[], AsBytes::as_bytes));
                    ends.push(text.len());
                })?;
                if text.len() >= 1 << 26 {
                    return Err(fault("its cells are far longer than any table's"));
                }
                Values::Text(text, ends)
            }
        })
    }
}
