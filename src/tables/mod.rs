//! Tables: bytes to typed rows, and results back to text.

#[cfg(feature = "parquet")]
mod arrow;
mod batch;
mod blocks;
mod cells;
mod content;
mod delimited;
mod description;
mod digits;
pub(crate) mod document;
mod folder;
mod header;
mod in_memory;
mod input;
mod notation;
mod packed;
mod parquet;
mod parse;
mod part;
mod partitions;
mod result;
mod row;
mod sections;
mod share;
mod short_numbers;
mod snapshot;
mod text_batch;
mod typed_batch;
mod workbook;

#[cfg(feature = "parquet")]
pub(crate) use self::arrow::ArrowTable;
pub(crate) use self::batch::Batch;
pub(crate) use self::blocks::{Block, damaged};
pub(crate) use self::cells::{CellBuffer, ShortText};
pub(crate) use self::content::unpacked;
pub(crate) use self::description::{AmountUnit, Description, PriceUnit, RateUnit, TimeUnit, Units, VolumeUnit};
pub use self::document::{Document, Style};
pub use self::folder::DataFolder;
pub(crate) use self::input::{InputTable, Layout, Origin};
pub(crate) use self::notation::{DataFormat, DecimalMark, Limits, Notation};
pub(crate) use self::parse::{FromCell, Keyword, Unreadable, is_missing, named_date};
pub(crate) use self::result::{Batches, ColumnType, Schema, push_csv_row};
pub use self::result::{Cell, Column, Format, Table};
pub(crate) use self::row::{ColumnHandle, ColumnName, Heading, Row, trim};
pub(crate) use self::sections::Sections;
pub(crate) use self::snapshot::Snapshot;
pub(crate) use self::typed_batch::NESTED_VALUE;

/// The cause of a failure in a build that lacks `feature`.
#[cfg(not(all(feature = "parquet", feature = "workbooks")))]
fn left_out(feature: &str) -> std::io::Error {
    std::io::Error::other(format!("this build leaves out the `{feature}` feature"))
}

pub(crate) use self::document::markdown_text;
