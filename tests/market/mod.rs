//! Checks of market data.

mod warnings;
