//! Volatility indices.

mod bad_chains;
pub mod chain;
mod generic;
mod published;
mod rvi;
mod settlement;
mod snapshots;
mod vsmi;
