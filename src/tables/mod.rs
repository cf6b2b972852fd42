//! Tables: bytes to typed rows, and results back to text.

mod blocks;
mod cells;
mod digits;
mod document;
mod folder;
mod notation;
mod packed;
mod parse;
mod row;
mod sheet;
mod table;

pub(crate) use self::blocks::{Block, damaged};
pub(crate) use self::cells::{CellBuffer, ShortText};
pub(crate) use self::digits::{push_decimal, push_moment};
pub use self::document::{Document, Style};
pub use self::folder::DataFolder;
pub(crate) use self::notation::{DataFormat, DecimalMark, Limits, Notation};
pub(crate) use self::packed::{Packing, gunzip};
pub(crate) use self::parse::{FromCell, Keyword};
pub(crate) use self::row::{Column, ColumnName, Heading, Row, trim};
pub use self::sheet::Format;
pub(crate) use self::sheet::{Cell, Grid, Sheet, push_csv_row, push_json_row};
pub(crate) use self::table::{Layout, Table};
