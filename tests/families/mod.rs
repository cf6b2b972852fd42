//! Each family of indices over history.

pub mod bond;
pub mod curve;
mod derived;
mod equity;
pub mod volatility;
