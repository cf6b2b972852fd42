//! Black-box tests of the yield curve. Expected values are worked out in the tests, or come from a publication.

#[path = "../support/mod.rs"]
mod support;

mod base;
mod cold_start;
mod evaluation;
mod market;
mod orders;
mod published;
mod recovery;
mod snapshots;
mod trades;
