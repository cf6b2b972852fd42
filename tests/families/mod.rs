//! Each family of indices over history.

pub mod bond;
pub mod curve;
pub mod volatility;
