//! Loads definitions and data, and calculates indices of any family over history or from a stream.

mod calculate;
pub(crate) mod listings;
mod load;
mod options;
mod review;
pub(crate) mod rows;
pub(crate) mod stream;

pub(crate) use self::calculate::codes_by_reason;
pub use self::calculate::{Calculation, Calculations, Row, calculate, calculate_all, curve};
pub(crate) use self::load::{MarketOnDemand, stray_decisions};
pub use self::options::Options;
pub(crate) use self::options::is_level;
pub use self::review::{Review, ReviewedBond, review};
