//! Streams. Expected values are worked out in the tests, or come from `run` on the same data.

mod bonds;
mod curve;
mod faults;
mod live;
pub mod market;
pub mod options;
pub mod running;
mod volatility;
