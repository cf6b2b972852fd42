//! The crate as a library.

#[allow(dead_code)]
#[path = "../families/bond/case.rs"]
mod case;
#[allow(dead_code)]
#[path = "../support/mod.rs"]
mod support;

mod calculate;
mod commands;
mod engine;
mod first_release;
