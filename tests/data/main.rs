//! Data as users have it: the exchange's answers, spreadsheets, and wrong or oversized files.

#[path = "../support/mod.rs"]
mod support;

mod bond_answers;
mod check;
mod fetch;
mod folder;
mod forms;
mod limits;
mod merging;
mod other_answers;
mod own_folder;
mod real_data;
mod server;
mod spelling;
