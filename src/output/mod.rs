//! Results as text.

pub(crate) mod curve;
mod sheet;
pub(crate) mod values;

pub(crate) use sheet::{Cell, Format, Grid, Sheet};
