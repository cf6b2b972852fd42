//! Decodes the values of one page, which leave out its empty cells.

use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{ConvertedType, Encoding, LogicalType, TimeUnit};
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::{AsBytes, DataType};
use parquet::errors::Result;
use parquet::schema::types::ColumnDescriptor;

use super::guard::cut_short;
use crate::tables::typed_batch::{Meaning, Values};

/// `None` for text and floats.
pub(super) fn meaning(column: &ColumnDescriptor) -> Option<Meaning> {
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

/// Hands a page to the `parquet` crate's decoders.
struct OnePage(Option<Page>);

impl Iterator for OnePage {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.take().map(Ok)
    }
}

impl PageReader for OnePage {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        Ok(self.0.take())
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        let rows = self.0.as_ref().map(|page| page.num_values() as usize);
        Ok(rows.map(|_| PageMetadata { num_rows: rows, num_levels: rows, is_dict: false }))
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.get_next_page().map(drop)
    }
}

pub(super) struct ValueReader {
    reader: ColumnReader,
    meaning: Option<Meaning>,
    is_unsigned: bool,
}

fn read<T: DataType>(reader: &mut ColumnReaderImpl<T>, count: usize) -> Result<Vec<T::T>> {
    let mut values = Vec::with_capacity(count);
    reader.read_records(count, None, None, &mut values)?;
    if values.len() == count { Ok(values) } else { Err(cut_short()) }
}

fn converted<T: DataType, U>(
    reader: &mut ColumnReaderImpl<T>,
    count: usize,
    convert: impl Fn(&T::T) -> U,
) -> Result<Vec<U>> {
    Ok(read(reader, count)?.iter().map(convert).collect())
}

/// Big-endian, in two's complement. One that is too long counts as too large.
fn long(bytes: &[u8]) -> i128 {
    let sign = if bytes.first() >= Some(&0x80) { -1 } else { 0 };
    bytes.iter().fold(sign, |number: i128, byte| number.saturating_mul(256) | i128::from(*byte))
}

impl ValueReader {
    /// `bytes` hold up to `count` values of `column`.
    pub fn new(column: &ColumnDescriptor, bytes: Bytes, encoding: Encoding, count: u32) -> Self {
        let required = ColumnDescriptor::new(column.self_type_ptr(), 0, 0, column.path().clone());
        let page = Page::DataPage {
            buf: bytes,
            num_values: count,
            encoding,
            def_level_encoding: Encoding::RLE,
            rep_level_encoding: Encoding::RLE,
            statistics: None,
        };
        Self {
            reader: get_column_reader(Arc::new(required), Box::new(OnePage(Some(page)))),
            meaning: meaning(column),
            is_unsigned: column.converted_type() == ConvertedType::UINT_32,
        }
    }

    pub fn take(&mut self, count: usize) -> Result<Values> {
        let whole = self.meaning.unwrap_or(Meaning::Number(0));
        Ok(match (&mut self.reader, self.meaning) {
            (ColumnReader::BoolColumnReader(reader), _) => {
                Values::Whole(converted(reader, count, |flag| (*flag).into())?, Meaning::Flag)
            }
            (ColumnReader::Int32ColumnReader(reader), _) if self.is_unsigned => {
                Values::Whole(converted(reader, count, |number| number.cast_unsigned().into())?, whole)
            }
            (ColumnReader::Int32ColumnReader(reader), _) => {
                Values::Whole(converted(reader, count, |number| (*number).into())?, whole)
            }
            (ColumnReader::Int64ColumnReader(reader), _) => Values::Whole(read(reader, count)?, whole),
            (ColumnReader::Int96ColumnReader(reader), _) => {
                let meaning = Meaning::Time { per_second: 1_000_000, is_utc: false };
                Values::Whole(converted(reader, count, |time| time.to_micros())?, meaning)
            }
            // By its own shortest digits: widened as it is, 99.1 would become 99.09999847.
            (ColumnReader::FloatColumnReader(reader), _) => {
                Values::Float(converted(reader, count, |number| number.to_string().parse().unwrap_or(f64::NAN))?)
            }
            (ColumnReader::DoubleColumnReader(reader), _) => Values::Float(read(reader, count)?),
            (ColumnReader::FixedLenByteArrayColumnReader(reader), Some(Meaning::Number(places))) => {
                Values::Long(converted(reader, count, |bytes| long(bytes.as_bytes()))?, places)
            }
            (ColumnReader::ByteArrayColumnReader(reader), Some(Meaning::Number(places))) => {
                Values::Long(converted(reader, count, |bytes| long(bytes.as_bytes()))?, places)
            }
            (ColumnReader::FixedLenByteArrayColumnReader(_), _) => Values::Other,
            (ColumnReader::ByteArrayColumnReader(reader), _) => {
                let mut text = Vec::with_capacity(16 * count);
                let mut ends = Vec::with_capacity(count);
                for cell in read(reader, count)? {
                    text.extend_from_slice(cell.as_bytes());
                    ends.push(text.len());
                }
                Values::Text(text, ends)
            }
        })
    }
}
