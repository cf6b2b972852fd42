//! The exchange's responses.

mod bond_responses;
pub mod fetch;
pub mod folder;
mod merging;
mod offers;
mod other_responses;
mod other_sources;
mod own_folder;
mod real_data;
pub mod server;
