//! Parquet files, in and out.

#[cfg(not(feature = "parquet"))]
mod absent;

#[cfg(feature = "parquet")]
mod column;
#[cfg(feature = "parquet")]
mod guard;
#[cfg(feature = "parquet")]
mod pages;
#[cfg(feature = "parquet")]
mod read;

#[cfg(feature = "parquet")]
mod write;

#[cfg(not(feature = "parquet"))]
pub(super) use self::absent::{ParquetFile, write};
#[cfg(feature = "parquet")]
pub(super) use self::{read::ParquetFile, write::write};

/// The first bytes of such a file.
pub(super) const MAGIC: &[u8] = b"PAR1";

/// What a file says of one column of a row group.
pub(crate) struct ColumnSummary {
    /// Whether it is known to have no value.
    pub is_blank: bool,
    /// The least and the greatest number, if they are known.
    pub bounds: Option<(f64, f64)>,
}
