//! Arrow's arrays as typed columns.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{
    ArrowPrimitiveType, Date32Type, Date64Type, Decimal32Type, Decimal64Type, Decimal128Type, Decimal256Type,
    Float32Type, Float64Type, UInt64Type,
};
use arrow_array::{
    Array, ArrayRef, RecordBatch, downcast_dictionary_array, downcast_integer_array, downcast_temporal_array,
};
use arrow_buffer::{ArrowNativeType, NullBuffer};
use arrow_schema::{DataType, SchemaRef, TimeUnit};
use chrono::FixedOffset;

use super::in_memory::Columns;
use super::typed_batch::{BATCH_ROWS, Dictionary, Meaning, TypedBatch, TypedColumn, Values, since_1970};
use crate::basics::bits::Bits;
use crate::basics::date::rfc3339;

/// A table of Arrow's, such as a data frame.
pub(crate) struct ArrowTable {
    pub schema: SchemaRef,
    pub batches: Vec<RecordBatch>,
}

impl Columns for ArrowTable {
    fn names(&self) -> Vec<String> {
        self.schema.fields().iter().map(|field| field.name().clone()).collect()
    }

    fn row_count(&self) -> usize {
        self.batches.iter().map(RecordBatch::num_rows).sum()
    }

    fn each_batch(&self, rows: Range<usize>, visit: &mut dyn FnMut(&TypedBatch)) {
        let mut converters: Vec<ArrowColumn> = self.schema.fields().iter().map(|_| ArrowColumn::default()).collect();
        let mut offset = 0;
        for batch in &self.batches {
            let end = rows.end.min(offset + batch.num_rows());
            for first in (rows.start.max(offset)..end).step_by(BATCH_ROWS) {
                let part = batch.slice(first - offset, BATCH_ROWS.min(end - first));
                let convert = |(converter, array): (&mut ArrowColumn, &ArrayRef)| {
                    Some(converter.convert(array, array.logical_nulls().as_ref()))
                };
                let columns = converters.iter_mut().zip(part.columns()).map(convert).collect();
                visit(&TypedBatch { rows: part.num_rows(), columns });
            }
            offset += batch.num_rows();
        }
    }

    fn write_parquet(&self, _: &mut Vec<u8>) -> io::Result<()> {
        Err(io::Error::other("a data frame cannot be recorded; save it as a file"))
    }
}

/// Converts the arrays of one column in turn.
#[derive(Default)]
pub(super) struct ArrowColumn {
    /// The entries of the last dictionary, which the next array is likely to share.
    entries: Option<(ArrayRef, Arc<Dictionary>)>,
}

impl ArrowColumn {
    /// `nulls` are the empty cells of `array`.
    pub fn convert(&mut self, array: &dyn Array, nulls: Option<&NullBuffer>) -> TypedColumn {
        let nulls = nulls.filter(|nulls| nulls.null_count() > 0);
        let present = nulls.map(|nulls| Bits::from_words(nulls.inner().bit_chunks().iter_padded().collect()));
        let (dictionary, keys) = downcast_dictionary_array!(
            array => {
                let keys = given(array.keys().values(), nulls, |key| key.as_usize() as u32);
                (self.dictionary(array.values()), Some(keys))
            }
            _ => match values(array, nulls) {
                // A long table has the same date in many rows on end.
                Values::Whole(days, Meaning::Day) => runs_of_days(&days),
                values => {
                    let count = array.len() - nulls.map_or(0, NullBuffer::null_count);
                    (Arc::new(Dictionary::new(values, count)), None)
                }
            },
        );
        TypedColumn { dictionary, keys, present }
    }

    fn dictionary(&mut self, entries: &ArrayRef) -> Arc<Dictionary> {
        let known = self.entries.take().filter(|(known, _)| known.to_data().ptr_eq(&entries.to_data()));
        let convert = || (entries.clone(), Arc::new(Dictionary::new(values(entries, None), entries.len())));
        self.entries.insert(known.unwrap_or_else(convert)).1.clone()
    }
}

fn runs_of_days(days: &[i64]) -> (Arc<Dictionary>, Option<Vec<u32>>) {
    let mut keys = Vec::with_capacity(days.len());
    let mut entries = Vec::new();
    for run in days.chunk_by(|a, b| a == b) {
        keys.resize(keys.len() + run.len(), entries.len() as u32);
        entries.push(run[0]);
    }
    let count = entries.len();
    (Arc::new(Dictionary::new(Values::Whole(entries, Meaning::Day), count)), Some(keys))
}

/// The cells that are not empty.
fn given<T: Copy, U>(cells: &[T], nulls: Option<&NullBuffer>, convert: impl Fn(T) -> U) -> Vec<U> {
    let Some(nulls) = nulls else { return cells.iter().map(|cell| convert(*cell)).collect() };
    let mut values = Vec::with_capacity(cells.len() - nulls.null_count());
    values.extend(nulls.valid_indices().map(|row| convert(cells[row])));
    values
}

fn values(array: &dyn Array, nulls: Option<&NullBuffer>) -> Values {
    fn cells<T: ArrowPrimitiveType>(array: &dyn Array) -> &[T::Native] {
        array.as_primitive::<T>().values()
    }
    let rows = (0..array.len()).filter(|row| nulls.is_none_or(|nulls| nulls.is_valid(*row)));
    match array.data_type() {
        DataType::Null => Values::Float(rows.map(|_| f64::NAN).collect()),
        DataType::Boolean => {
            Values::Whole(rows.map(|row| array.as_boolean().value(row).into()).collect(), Meaning::Flag)
        }
        DataType::Float64 => Values::Float(given(cells::<Float64Type>(array), nulls, |number| number)),
        // By its own shortest digits: widened as it is, 99.1 would become 99.09999847.
        DataType::Float32 => Values::Float(given(cells::<Float32Type>(array), nulls, |number| {
            number.to_string().parse().unwrap_or(f64::NAN)
        })),
        DataType::UInt64 => Values::Long(given(cells::<UInt64Type>(array), nulls, i128::from), 0),
        DataType::Decimal32(_, places @ 0..) => {
            Values::Long(given(cells::<Decimal32Type>(array), nulls, i128::from), *places as u32)
        }
        DataType::Decimal64(_, places @ 0..) => {
            Values::Long(given(cells::<Decimal64Type>(array), nulls, i128::from), *places as u32)
        }
        DataType::Decimal128(_, places @ 0..) => {
            Values::Long(given(cells::<Decimal128Type>(array), nulls, i128::from), *places as u32)
        }
        DataType::Decimal256(..) => {
            let numbers = array.as_primitive::<Decimal256Type>();
            let spelt: Vec<String> = rows.map(|row| numbers.value_as_string(row)).collect();
            Values::texts(spelt.iter().map(|number| without_trailing_zeros(number).as_bytes()))
        }
        DataType::Date32 => Values::Whole(given(cells::<Date32Type>(array), nulls, i64::from), Meaning::Day),
        DataType::Date64 => {
            let meaning = Meaning::Time { per_second: 1_000, is_utc: false };
            Values::Whole(given(cells::<Date64Type>(array), nulls, i64::from), meaning)
        }
        DataType::Timestamp(unit, zone) => {
            let times = whole(array, nulls, Meaning::Time { per_second: per_second(*unit), is_utc: zone.is_some() });
            match (times, zone.as_deref()) {
                (Values::Whole(ticks, _), Some(zone)) if zone != "UTC" => in_zone(&ticks, per_second(*unit), zone),
                (times, _) => times,
            }
        }
        DataType::Utf8 => Values::texts(rows.map(|row| array.as_string::<i32>().value(row).as_bytes())),
        DataType::LargeUtf8 => Values::texts(rows.map(|row| array.as_string::<i64>().value(row).as_bytes())),
        DataType::Utf8View => Values::texts(rows.map(|row| array.as_string_view().value(row).as_bytes())),
        DataType::Binary => Values::texts(rows.map(|row| array.as_binary::<i32>().value(row))),
        _ => whole(array, nulls, Meaning::Number(0)),
    }
}

/// Times as a file would spell them in `zone`, which is a name or an offset. In UTC, they could fall on another date.
fn in_zone(ticks: &[i64], per_second: i64, zone: &str) -> Values {
    let named = zone.parse::<chrono_tz::Tz>().ok();
    let offset = zone.parse::<FixedOffset>().ok();
    let spell = |ticks: &i64| {
        let local = since_1970(*ticks, per_second).and_then(|time| match named {
            Some(zone) => Some(time.with_timezone(&zone).fixed_offset()),
            None => Some(time.with_timezone(&offset?)),
        });
        local.map_or_else(|| format!("(a time that cannot be read in the zone {zone})"), rfc3339)
    };
    let runs: Vec<(String, usize)> = ticks.chunk_by(i64::eq).map(|run| (spell(&run[0]), run.len())).collect();
    Values::texts(runs.iter().flat_map(|(text, count)| std::iter::repeat_n(text.as_bytes(), *count)))
}

/// For the types that are kept as integers.
fn whole(array: &dyn Array, nulls: Option<&NullBuffer>, meaning: Meaning) -> Values {
    downcast_integer_array!(
        array => Values::Whole(given(array.values(), nulls, |number| number.to_i64().unwrap_or(i64::MAX)), meaning),
        _ => downcast_temporal_array!(
            array => Values::Whole(given(array.values(), nulls, i64::from), meaning),
            _ => Values::Other,
        ),
    )
}

fn per_second(unit: TimeUnit) -> i64 {
    match unit {
        TimeUnit::Second => 1,
        TimeUnit::Millisecond => 1_000,
        TimeUnit::Microsecond => 1_000_000,
        TimeUnit::Nanosecond => 1_000_000_000,
    }
}

fn without_trailing_zeros(number: &str) -> &str {
    if number.contains('.') { number.trim_end_matches('0').trim_end_matches('.') } else { number }
}
