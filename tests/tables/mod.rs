//! Files as users have them: spreadsheets, other encodings, and wrong or oversized files.

mod described;
pub mod forms;
mod limits;
mod long_days;
mod long_parquet;
mod parquet;
pub mod spelling;
mod workbooks;
