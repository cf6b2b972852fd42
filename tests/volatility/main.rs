//! Black-box tests of the volatility indices. Expected values are worked out in the tests, or come from a publication.

#[path = "../support/mod.rs"]
mod support;

mod bad_chains;
mod chain;
mod generic;
mod published;
mod rvi;
mod snapshots;
mod vsmi;
