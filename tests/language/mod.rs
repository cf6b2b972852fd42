//! Definitions and their errors.

mod amendments;
mod errors;
mod hooks;
