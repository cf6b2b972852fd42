//! Volatility indices.

mod bad_chains;
pub mod chain;
mod generic;
mod published;
mod rvi;
mod snapshots;
mod vsmi;
