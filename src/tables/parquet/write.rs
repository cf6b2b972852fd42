//! Rows of results as a Parquet file.

use std::io::{self, Write};
use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::data_type::{BoolType, ByteArrayType, DataType, FixedLenByteArrayType, Int32Type, Int64Type};
use parquet::errors::Result;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;

use crate::basics::date::{Date, Moment};
use crate::tables::Cell;

const GROUP_ROWS: usize = 1 << 17;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Text,
    Flag,
    Day,
    Instant,
    /// With this many places.
    Decimal(u32),
}

/// The type that all of `cells` have, or else text.
fn kind_of(cells: &[Cell<'_>]) -> Kind {
    let kinds = cells.iter().filter_map(|cell| match cell {
        Cell::Empty => None,
        Cell::Text(_) | Cell::List(_) => Some(Kind::Text),
        Cell::Flag(_) => Some(Kind::Flag),
        Cell::Time(Moment::Day(_)) => Some(Kind::Day),
        Cell::Time(Moment::At(_)) => Some(Kind::Instant),
        Cell::Number(number) => Some(Kind::Decimal(number.scale())),
    });
    let common = |a, b| match (a, b) {
        (Kind::Decimal(a), Kind::Decimal(b)) => Kind::Decimal(a.max(b)),
        _ if a == b => a,
        _ => Kind::Text,
    };
    match kinds.reduce(common) {
        Some(Kind::Decimal(places))
            if cells.iter().any(|cell| matches!(cell, Cell::Number(_)) && digits(cell, places).is_none()) =>
        {
            Kind::Text
        }
        kind => kind.unwrap_or(Kind::Text),
    }
}

/// `None` unless it is a number of up to 38 digits.
fn digits(cell: &Cell<'_>, places: u32) -> Option<i128> {
    let Cell::Number(number) = cell else { return None };
    number.mantissa().checked_mul(10_i128.pow(places - number.scale())).filter(|digits| digits.abs() < 10_i128.pow(38))
}

fn field(name: &str, kind: Kind) -> Result<Arc<Type>> {
    let of = |physical, logical| {
        Type::primitive_type_builder(name, physical).with_repetition(Repetition::OPTIONAL).with_logical_type(logical)
    };
    let field = match kind {
        Kind::Text => of(Physical::BYTE_ARRAY, Some(LogicalType::String)),
        Kind::Flag => of(Physical::BOOLEAN, None),
        Kind::Day => of(Physical::INT32, Some(LogicalType::Date)),
        Kind::Instant => of(Physical::INT64, Some(LogicalType::timestamp(true, TimeUnit::MICROS))),
        Kind::Decimal(places) => of(Physical::FIXED_LEN_BYTE_ARRAY, Some(LogicalType::decimal(places as i32, 38)))
            .with_length(16)
            .with_precision(38)
            .with_scale(places as i32),
    };
    field.build().map(Arc::new)
}

fn put<T: DataType>(
    writer: &mut SerializedColumnWriter<'_>,
    cells: &[Cell<'_>],
    value: impl Fn(&Cell<'_>) -> Option<T::T>,
) -> Result<()> {
    let values: Vec<Option<T::T>> = cells.iter().map(value).collect();
    let levels: Vec<i16> = values.iter().map(|value| value.is_some().into()).collect();
    writer.typed::<T>().write_batch(&values.into_iter().flatten().collect::<Vec<_>>(), Some(&levels), None).map(drop)
}

/// `columns` hold the cells under each of `names`.
pub(crate) fn write(names: &[&str], columns: &[Vec<Cell<'_>>], out: &mut dyn Write) -> io::Result<()> {
    let build = || -> Result<Vec<u8>> {
        let kinds: Vec<Kind> = columns.iter().map(|cells| kind_of(cells)).collect();
        let fields = names.iter().zip(&kinds).map(|(name, kind)| field(name, *kind)).collect::<Result<_>>()?;
        let schema = Type::group_type_builder("schema").with_fields(fields).build()?;
        let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
        let mut file = SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties))?;
        for first in (0..columns.first().map_or(0, Vec::len)).step_by(GROUP_ROWS) {
            let mut group = file.next_row_group()?;
            for (cells, kind) in columns.iter().zip(&kinds) {
                let Some(mut writer) = group.next_column()? else { break };
                let cells = &cells[first..cells.len().min(first + GROUP_ROWS)];
                match *kind {
                    Kind::Text => put::<ByteArrayType>(&mut writer, cells, |cell| {
                        (!matches!(cell, Cell::Empty)).then(|| cell.plain().into_bytes().into())
                    }),
                    Kind::Flag => put::<BoolType>(&mut writer, cells, |cell| {
                        if let Cell::Flag(flag) = cell { Some(*flag) } else { None }
                    }),
                    Kind::Day => put::<Int32Type>(&mut writer, cells, |cell| {
                        if let Cell::Time(time) = cell { Some(time.date() - Date::EPOCH) } else { None }
                    }),
                    Kind::Instant => put::<Int64Type>(&mut writer, cells, |cell| {
                        if let Cell::Time(Moment::At(time)) = cell { Some(time.timestamp_micros()) } else { None }
                    }),
                    Kind::Decimal(places) => put::<FixedLenByteArrayType>(&mut writer, cells, |cell| {
                        Some(digits(cell, places)?.to_be_bytes().to_vec().into())
                    }),
                }?;
                writer.close()?;
            }
            group.close()?;
        }
        file.into_inner()
    };
    out.write_all(&build().map_err(io::Error::other)?)
}
