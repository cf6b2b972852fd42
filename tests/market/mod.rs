//! Checks of market data.

mod units;
mod warnings;

mod series;
