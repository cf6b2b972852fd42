//! Rows of results as a Parquet file.

use std::io::{self, Write};
use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::data_type::{BoolType, ByteArrayType, DataType, FixedLenByteArrayType, Int32Type, Int64Type};
use parquet::errors::Result;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;

use crate::tables::{Cell, Column, Table};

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

/// The type that all of its cells have, or else text. Without any, it is the type that it is declared as.
fn kind_of(column: &Column) -> Kind {
    let kinds = column.cells().filter_map(|cell| match cell {
        Cell::Empty => None,
        Cell::Text(_) | Cell::List(_) => Some(Kind::Text),
        Cell::Flag(_) => Some(Kind::Flag),
        Cell::Date(_) => Some(Kind::Day),
        Cell::Time(_) | Cell::Timestamp(_) => Some(Kind::Instant),
        Cell::Number(number) => Some(Kind::Decimal(number.scale())),
    });
    let common = |a, b| match (a, b) {
        (Kind::Decimal(a), Kind::Decimal(b)) => Kind::Decimal(a.max(b)),
        _ if a == b => a,
        _ => Kind::Text,
    };
    match kinds.reduce(common) {
        Some(Kind::Decimal(places))
            if column.cells().any(|cell| matches!(cell, Cell::Number(_)) && digits(&cell, places).is_none()) =>
        {
            Kind::Text
        }
        Some(kind) => kind,
        None => match column {
            Column::Decimal(_) | Column::Float(_) | Column::Integer(_) => Kind::Decimal(0),
            Column::Flag(_) => Kind::Flag,
            Column::Date(_) => Kind::Day,
            Column::Time(_) | Column::Timestamp(_) => Kind::Instant,
            Column::Text(_) | Column::Mixed(_) => Kind::Text,
        },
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

pub(crate) fn write(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    let build = || -> Result<Vec<u8>> {
        let kinds: Vec<Kind> = table.columns().map(|(_, column)| kind_of(column)).collect();
        let fields = table.columns().zip(&kinds).map(|((name, _), kind)| field(name, *kind)).collect::<Result<_>>()?;
        let schema = Type::group_type_builder("schema").with_fields(fields).build()?;
        let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
        let mut file = SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties))?;
        for first in (0..table.len()).step_by(GROUP_ROWS) {
            let mut group = file.next_row_group()?;
            for ((_, column), kind) in table.columns().zip(&kinds) {
                let Some(mut writer) = group.next_column()? else { break };
                let cells = &Vec::from_iter((first..table.len().min(first + GROUP_ROWS)).map(|row| column.cell(row)));
                match *kind {
                    Kind::Text => put::<ByteArrayType>(&mut writer, cells, |cell| {
                        (!matches!(cell, Cell::Empty)).then(|| cell.plain().into_bytes().into())
                    }),
                    Kind::Flag => put::<BoolType>(&mut writer, cells, |cell| {
                        if let Cell::Flag(flag) = cell { Some(*flag) } else { None }
                    }),
                    Kind::Day => put::<Int32Type>(&mut writer, cells, |cell| {
                        if let Cell::Date(date) = cell { Some(date.to_epoch_days()) } else { None }
                    }),
                    Kind::Instant => put::<Int64Type>(&mut writer, cells, |cell| match cell {
                        Cell::Time(time) => Some(time.timestamp_micros()),
                        Cell::Timestamp(time) => Some(time.timestamp_micros()),
                        _ => None,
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
