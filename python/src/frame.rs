//! Arrow's columns, which is how tables go in and come out.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::ffi_stream::{FFI_ArrowArrayStream, RecordBatchStreamReader};
use arrow_array::types::{Date32Type, Decimal128Type, Float64Type, Int64Type, TimestampMicrosecondType};
use arrow_array::{Array, ArrayRef, RecordBatch, RecordBatchIterator, RecordBatchReader, StringArray};
use arrow_ipc::reader::StreamReader;
use arrow_ipc::writer::StreamWriter;
use arrow_pyarrow::FromPyArrow;
use arrow_schema::{ArrowError, DataType, SchemaRef};
use chrono::{DateTime, NaiveDate};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

#[pyclass(frozen, from_py_object, module = "rulebook._native")]
#[derive(Clone)]
pub struct Frame {
    pub schema: SchemaRef,
    pub batches: Vec<RecordBatch>,
}

impl From<RecordBatch> for Frame {
    fn from(batch: RecordBatch) -> Self {
        Self { schema: batch.schema(), batches: vec![batch] }
    }
}

fn unusable(cause: ArrowError) -> PyErr {
    PyValueError::new_err(format!("this table cannot be read: {cause}"))
}

impl Frame {
    /// Arrow's own checks panic on some layouts that other libraries make.
    fn read(reader: impl RecordBatchReader) -> PyResult<Self> {
        let schema = reader.schema();
        let batches = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| reader.collect::<Result<_, _>>()));
        let batches = batches.map_err(|_| PyValueError::new_err("this table has a column that cannot be read"))?;
        Ok(Self { schema, batches: batches.map_err(unusable)? })
    }
}

#[pymethods]
impl Frame {
    /// The reverse of pickling.
    #[new]
    fn new(bytes: &[u8]) -> PyResult<Self> {
        Self::read(StreamReader::try_new(bytes, None).map_err(unusable)?)
    }

    fn __getnewargs__(&self) -> PyResult<(Vec<u8>,)> {
        let mut writer = StreamWriter::try_new(Vec::new(), &self.schema).map_err(unusable)?;
        self.batches.iter().try_for_each(|batch| writer.write(batch)).map_err(unusable)?;
        Ok((writer.into_inner().map_err(unusable)?,))
    }

    /// From anything that has `__arrow_c_stream__`, without a copy.
    #[staticmethod]
    fn from_arrow(source: &Bound<'_, PyAny>) -> PyResult<Self> {
        Self::read(RecordBatchStreamReader::from_pyarrow_bound(source)?)
    }

    #[staticmethod]
    fn from_text(columns: Vec<(String, Vec<Option<String>>)>) -> PyResult<Self> {
        let arrays = columns.into_iter().map(|(name, cells)| (name, Arc::new(StringArray::from(cells)) as ArrayRef));
        RecordBatch::try_from_iter(arrays).map(Self::from).map_err(unusable)
    }

    /// The rows of results with the same columns, one after another. Their figures may differ in decimal places.
    #[staticmethod]
    fn stacked(parts: Vec<Self>) -> PyResult<Self> {
        let batches: Vec<RecordBatch> = parts.into_iter().flat_map(|part| part.batches).collect();
        let most_places = |column: usize| batches.iter().filter_map(|batch| places_of(batch.column(column))).max();
        let aligned = |batch: &RecordBatch| {
            with_arrays(batch, |column, array| match places_of(array).zip(most_places(column)) {
                Some((own, most)) => with_more_places(array, own, most),
                None => array.clone(),
            })
        };
        let batches = batches.iter().map(aligned).collect::<PyResult<Vec<_>>>()?;
        let schema = batches.first().ok_or_else(|| PyValueError::new_err("there are no parts"))?.schema();
        Ok(Self { schema, batches })
    }

    /// A result with the nearest float in place of each decimal.
    fn with_floats(&self) -> PyResult<Self> {
        let floats = |_, array: &ArrayRef| match places_of(array) {
            Some(places) => {
                let digits = array.as_primitive::<Decimal128Type>();
                Arc::new(digits.unary::<_, Float64Type>(|digits| nearest_float(digits, places)))
            }
            None => array.clone(),
        };
        let batches = self.batches.iter().map(|batch| with_arrays(batch, floats)).collect::<PyResult<Vec<_>>>()?;
        Ok(Self { schema: batches.first().map_or(self.schema.clone(), RecordBatch::schema), batches })
    }

    fn __len__(&self) -> usize {
        self.batches.iter().map(RecordBatch::num_rows).sum()
    }

    fn names(&self) -> Vec<String> {
        self.schema.fields().iter().map(|field| field.name().clone()).collect()
    }

    /// The Python objects of one column of a result, from the row `first` to before `end`.
    fn cells(&self, py: Python<'_>, column: usize, first: usize, end: usize) -> PyResult<Vec<Py<PyAny>>> {
        let arrays = self.batches.iter().filter_map(|batch| batch.columns().get(column));
        let rows = arrays.flat_map(|array| (0..array.len()).map(move |row| (array, row)));
        rows.take(end).skip(first).map(|(array, row)| cell(py, array, row)).collect()
    }

    fn stream<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let reader = RecordBatchIterator::new(self.batches.clone().into_iter().map(Ok), self.schema.clone());
        PyCapsule::new_with_value(py, FFI_ArrowArrayStream::new(Box::new(reader)), c"arrow_array_stream")
    }
}

/// `convert` gets each column with its number.
fn with_arrays(batch: &RecordBatch, convert: impl Fn(usize, &ArrayRef) -> ArrayRef) -> PyResult<RecordBatch> {
    let columns = batch.schema_ref().fields().iter().zip(batch.columns()).enumerate();
    let converted = columns.map(|(at, (field, array))| (field.name(), convert(at, array), true));
    RecordBatch::try_from_iter_with_nullable(converted).map_err(unusable)
}

fn places_of(array: &ArrayRef) -> Option<i8> {
    if let DataType::Decimal128(_, places) = array.data_type() { Some(*places) } else { None }
}

fn with_more_places(array: &ArrayRef, own: i8, places: i8) -> ArrayRef {
    let numbers = array.as_primitive::<Decimal128Type>();
    let factor = 10_i128.pow(u32::from(places.abs_diff(own)));
    let scaled = numbers.unary_opt::<_, Decimal128Type>(|digits| digits.checked_mul(factor));
    Arc::new(scaled.with_data_type(DataType::Decimal128(numbers.precision(), places)))
}

fn nearest_float(digits: i128, places: i8) -> f64 {
    // Both are then exact as floats, so the division rounds only once.
    if digits.unsigned_abs() < 1 << f64::MANTISSA_DIGITS && (0..=18).contains(&places) {
        return digits as i64 as f64 / 10_i64.pow(places as u32) as f64;
    }
    format!("{digits}e{}", -places).parse().unwrap_or(f64::NAN)
}

fn cell(py: Python<'_>, array: &ArrayRef, row: usize) -> PyResult<Py<PyAny>> {
    match array.data_type() {
        _ if array.is_null(row) => Ok(py.None()),
        DataType::Utf8 => array.as_string::<i32>().value(row).into_py_any(py),
        DataType::Boolean => array.as_boolean().value(row).into_py_any(py),
        DataType::Int64 => array.as_primitive::<Int64Type>().value(row).into_py_any(py),
        DataType::Float64 => array.as_primitive::<Float64Type>().value(row).into_py_any(py),
        DataType::Decimal128(..) => {
            let text = array.as_primitive::<Decimal128Type>().value_as_string(row);
            py.import("decimal")?.getattr("Decimal")?.call1((text,))?.into_py_any(py)
        }
        DataType::Date32 => NaiveDate::from_epoch_days(array.as_primitive::<Date32Type>().value(row)).into_py_any(py),
        DataType::Timestamp(..) => {
            DateTime::from_timestamp_micros(array.as_primitive::<TimestampMicrosecondType>().value(row)).into_py_any(py)
        }
        DataType::List(_) => Vec::from_iter(array.as_list::<i32>().value(row).as_string::<i32>()).into_py_any(py),
        other => Err(PyTypeError::new_err(format!("no result has a column of {other}"))),
    }
}
