//! Results as typed tables, and their writing in each format.

mod batches;
mod cell;
mod column;
mod table;
mod writer;

pub(crate) use self::batches::Batches;
pub use self::cell::Cell;
pub(crate) use self::cell::push_csv_row;
pub use self::column::Column;
pub(crate) use self::column::ColumnType;
pub(crate) use self::table::Schema;
pub use self::table::Table;
pub use self::writer::Format;
