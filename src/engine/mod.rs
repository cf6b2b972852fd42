//! Loads definitions and data, and calculates indices of any family over history or from a stream.

mod calculate;
mod calculations;
mod curve;
mod load;
mod options;
mod owned;
mod project;
mod review;
pub(crate) mod rows;
pub(crate) mod stream;

pub use self::calculate::{Calculation, Row, calculate, calculate_all};
pub use self::calculations::Calculations;
pub(crate) use self::calculations::codes_by_reason;
pub use self::curve::curve;
pub(crate) use self::load::stray_decisions;
pub use self::options::Options;
pub(crate) use self::options::is_level;
pub use self::owned::Engine;
pub(crate) use self::project::{PROJECT_FILE, Project};
pub(crate) use self::review::review_table;
pub use self::review::{Review, ReviewedBond, review};
