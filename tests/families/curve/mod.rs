//! Yield curves.

mod base;
mod cold_start;
mod evaluation;
pub mod market;
mod orders;
mod published;
mod recovery;
mod snapshots;
mod trades;
