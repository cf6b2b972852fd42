//! The formula kinds. They are pure: no files, no clock, no printing.

pub(crate) mod chain_linked;
pub(crate) mod variance;
pub(crate) mod yield_curve;
