//! Black-box tests of the bond indices. Expected values are worked out in the tests, or come from a publication.

#[path = "../support/mod.rs"]
mod support;

mod amendments;
mod case;
mod decisions;
mod doubts;
mod eligibility;
mod errors;
mod eurobonds;
mod examples;
mod hooks;
mod levels;
mod library;
mod properties;
mod real_data;
mod selection;
mod shipped;
mod snapshots;
mod start;
mod weighting;
