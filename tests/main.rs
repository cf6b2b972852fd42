//! The tests, in folders that follow those of `src/`. Nearly all run the real program in a scratch folder.
//! Expected values are worked out in the tests, or come from a publication.

mod analysis;
mod architecture;
mod cli;

mod docs;
mod engine;
mod families;
mod language;
mod ledger;

mod market;
mod released;
mod report;
mod review;
#[cfg(feature = "server")]
mod server;
mod sources;
mod support;
mod tables;
