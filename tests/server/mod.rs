//! The API and the workbench, on a server that each test starts for itself.

mod access;
mod api;
pub mod client;
mod pages;
mod preview;

mod published;
