//! The tools for methodology staff.

mod cases;
mod check;
mod delivery;
mod diff;
mod explain;
mod firm;
pub mod office;
mod reconcile;
mod show;
mod subscribers;
mod validate;

mod variants;
