//! Bytes to typed table rows.

mod answer;
mod blocks;
mod cell;
mod cells;
mod encoding;
mod folder;
mod notation;
mod packed;
mod row;
mod table;

pub(crate) use answer::{Answer, Block};
pub(crate) use cell::{FromCell, Keyword};
pub(crate) use cells::{CellBuffer, ShortText};
pub(crate) use encoding::decode;
pub(crate) use folder::Folder;
pub(crate) use notation::{Format, Limits, Notation};
pub(crate) use row::{Column, ColumnName, Heading, Row};
pub(crate) use table::{Layout, Table};
