//! Reads one column of one row group, through the `parquet` crate's Arrow reader.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;

use arrow_array::Array;
use arrow_array::cast::AsArray;
use arrow_buffer::NullBuffer;
use arrow_schema::{DataType, Field, Fields, TimeUnit};
use parquet::arrow::arrow_reader::{ParquetRecordBatchReader, RowGroups, RowSelection, RowSelector};
use parquet::arrow::{ProjectionMask, parquet_to_arrow_field_levels};
use parquet::basic::{ConvertedType, Repetition, Type as Physical};
use parquet::column::page::{PageIterator, PageReader};
use parquet::errors::Result;
use parquet::file::metadata::{ParquetMetaData, RowGroupMetaData};
use parquet::schema::types::{ColumnDescriptor, SchemaDescriptor, Type};

use super::guard::{cut_short, fault};
use crate::tables::arrow::ArrowColumn;
use crate::tables::typed_batch::{BATCH_ROWS, TypedColumn};

/// In bytes, for the cells of one batch.
const LONGEST_TEXT: usize = 1 << 26;

pub(super) struct ColumnReader {
    arrays: ParquetRecordBatchReader,
    converter: ArrowColumn,
}

impl ColumnReader {
    /// Ready to give the `rows` of a column's `pages`. `None` if Arrow has no type for the column.
    pub fn new(
        metadata: &ParquetMetaData,
        column: &ColumnDescriptor,
        pages: Box<dyn PageReader>,
        rows: Range<usize>,
    ) -> Result<Option<Self>> {
        let schema = schema_of_one(column)?;
        let Ok(levels) = parquet_to_arrow_field_levels(&schema, ProjectionMask::all(), preferred(column).as_ref())
        else {
            return Ok(None);
        };
        let source = OneChunk { metadata, pages: Cell::new(Some(pages)), rows: rows.end };
        let selection = RowSelection::from(vec![RowSelector::skip(rows.start), RowSelector::select(rows.len())]);
        let arrays = ParquetRecordBatchReader::try_new_with_row_groups(&levels, &source, BATCH_ROWS, Some(selection))?;
        Ok(Some(Self { arrays, converter: ArrowColumn::default() }))
    }

    /// The next batch, which must have `rows` cells.
    pub fn take(&mut self, rows: usize) -> Result<TypedColumn> {
        let batch = self.arrays.next().ok_or_else(cut_short)?.map_err(|_| fault("its values are damaged"))?;
        if batch.num_rows() != rows {
            return Err(cut_short());
        }
        let mut array = batch.column(0);
        let mut nulls = array.logical_nulls();
        while let Some(group) = array.as_struct_opt() {
            array = group.column(0);
            nulls = NullBuffer::union(nulls.as_ref(), array.logical_nulls().as_ref());
        }
        let column = self.converter.convert(array, nulls.as_ref());
        if let Some(keys) = &column.keys {
            if keys.iter().max().is_some_and(|key| *key as usize >= column.dictionary.len) {
                return Err(fault("its values are damaged"));
            }
            // One long entry of a dictionary can fill any number of cells.
            if column.dictionary.is_text_over(LONGEST_TEXT, keys) {
                return Err(fault("its cells are far longer than any table's"));
            }
        }
        Ok(column)
    }
}

fn is_text(column: &ColumnDescriptor) -> bool {
    column.physical_type() == Physical::BYTE_ARRAY && column.converted_type() != ConvertedType::DECIMAL
}

/// How many groups that may be empty lie around the column.
fn optional_groups(column: &ColumnDescriptor) -> i16 {
    column.max_def_level() - i16::from(column.self_type().is_optional())
}

/// A schema of this column alone, so that an odd type elsewhere in the file does not stop it. Text is taken as bytes,
/// because the reader of cells deals with its encoding.
fn schema_of_one(column: &ColumnDescriptor) -> Result<SchemaDescriptor> {
    let mut field = column.self_type_ptr();
    if is_text(column) {
        let bytes = Type::primitive_type_builder(column.name(), Physical::BYTE_ARRAY);
        field = Arc::new(bytes.with_repetition(field.get_basic_info().repetition()).build()?);
    }
    for _ in 0..optional_groups(column) {
        let group = Type::group_type_builder(column.name()).with_repetition(Repetition::OPTIONAL);
        field = Arc::new(group.with_fields(vec![field]).build()?);
    }
    Ok(SchemaDescriptor::new(Arc::new(Type::group_type_builder("schema").with_fields(vec![field]).build()?)))
}

/// The Arrow type to read the column as, where the default would not do.
fn preferred(column: &ColumnDescriptor) -> Option<Fields> {
    let own = match column.physical_type() {
        // Each id is then looked up once, not once for each of its rows.
        _ if is_text(column) => DataType::Dictionary(Box::new(DataType::UInt32), Box::new(DataType::Binary)),
        // Their writers mean UTC, and in nanoseconds they would wrap after the year 2262.
        Physical::INT96 => DataType::Timestamp(TimeUnit::Microsecond, Some("UTC".into())),
        _ => return None,
    };
    let mut field = Field::new(column.name(), own, column.self_type().is_optional());
    for _ in 0..optional_groups(column) {
        field = Field::new_struct(column.name(), vec![field], true);
    }
    Some(vec![field].into())
}

/// Hands the pages of one column to the Arrow reader.
struct OneChunk<'m> {
    metadata: &'m ParquetMetaData,
    pages: Cell<Option<Box<dyn PageReader>>>,
    rows: usize,
}

impl RowGroups for OneChunk<'_> {
    fn num_rows(&self) -> usize {
        self.rows
    }

    fn column_chunks(&self, _: usize) -> Result<Box<dyn PageIterator>> {
        Ok(Box::new(Once(self.pages.take())))
    }

    fn row_groups(&self) -> Box<dyn Iterator<Item = &RowGroupMetaData> + '_> {
        Box::new(std::iter::empty())
    }

    fn metadata(&self) -> &ParquetMetaData {
        self.metadata
    }
}

struct Once(Option<Box<dyn PageReader>>);

impl Iterator for Once {
    type Item = Result<Box<dyn PageReader>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.take().map(Ok)
    }
}

impl PageIterator for Once {}
