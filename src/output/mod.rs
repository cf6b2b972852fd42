//! Results as text.

mod sheet;
pub(crate) mod values;

pub(crate) use sheet::{Cell, Format, Sheet};
