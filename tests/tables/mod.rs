//! Files as users have them: spreadsheets, other encodings, and wrong or oversized files.

pub mod forms;
mod limits;
pub mod spelling;
