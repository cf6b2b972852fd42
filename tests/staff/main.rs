//! Black-box tests of the tools for methodology staff. Expected values are worked out in the tests.

#[path = "../support/mod.rs"]
mod support;

mod cases;
mod diff;
mod explain;
mod help;
mod office;
mod reconcile;
mod report;
mod show;
mod validate;
mod walk;
