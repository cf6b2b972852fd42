//! Results as text.

pub(crate) mod curve;
mod digits;
mod document;
pub(crate) mod report;
mod sheet;
pub(crate) mod values;

pub(crate) use document::{Document, Style};
pub(crate) use sheet::{Cell, Format, Grid, Sheet, push_csv_row};
