//! What every layer uses: dates, exact numbers, diagnostics, text and YAML.

pub(crate) mod bits;
mod code;
pub(crate) mod date;
pub(crate) mod day_count;
pub(crate) mod deadline;
pub(crate) mod diagnostic;
pub(crate) mod encoding;
pub(crate) mod fast_paths;
pub(crate) mod files;
pub(crate) mod fixed_vec;
pub(crate) mod git;
pub(crate) mod memo;
pub(crate) mod number;
pub(crate) mod packed_vec;
pub(crate) mod panics;
pub(crate) mod progress;
pub(crate) mod revision;
pub(crate) mod text;
pub(crate) mod tolerance;
pub(crate) mod yaml;
