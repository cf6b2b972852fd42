//! Parquet files, in and out.

#[cfg(not(feature = "parquet"))]
mod absent;
mod batch;
#[cfg(feature = "parquet")]
mod column;
#[cfg(feature = "parquet")]
mod guard;
#[cfg(feature = "parquet")]
mod hybrid;
#[cfg(feature = "parquet")]
mod read;
#[cfg(feature = "parquet")]
mod values;
#[cfg(feature = "parquet")]
mod write;

#[cfg(not(feature = "parquet"))]
pub(super) use self::absent::{ParquetFile, write};
pub(super) use self::batch::{ColumnSummary, TypedBatch};
#[cfg(feature = "parquet")]
pub(super) use self::{read::ParquetFile, write::write};

/// The first bytes of such a file.
pub(super) const MAGIC: &[u8] = b"PAR1";
