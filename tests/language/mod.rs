//! Definitions and their errors.

mod amendments;
mod errors;
mod hooks;
mod parameters;
mod warnings;
