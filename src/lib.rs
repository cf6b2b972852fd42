//! A declarative index engine: an index is a YAML file.
//!
//! Load a [`Catalog`] of definitions and a [`Market`] of data, then [`calculate`] an [`Index`].
//!
//! ```no_run
//! let catalog = rulebook::Catalog::load(&["my-indices"])?;
//! let market = rulebook::Market::load("data", &catalog)?;
//! let calculation = rulebook::calculate(catalog.get("MYBANKS")?, &catalog, &market, &Default::default())?;
//! for row in &calculation.rows {
//!     println!("{} {}", row.time, row.value);
//! }
//! # Ok::<(), rulebook::Error>(())
//! ```

#![warn(missing_docs)]

mod api;
mod bits;
mod bond;
mod cli;
mod date;
mod definition;
mod demo;
mod engine;
mod fetch;
mod fields;
mod files;
mod formula;
#[cfg(test)]
mod fuzz;
mod hooks;
mod import;
mod input;
mod ledger;
mod market;
mod number;
mod output;
mod problem;
mod progress;
mod review;
mod staff;
mod stream;
mod text;
mod value;

pub use api::{Calculation, Options, Row, calculate};
pub use cli::run_command_line;
pub use definition::{Catalog, Index};
pub use engine::Status;
pub use market::Market;
pub use problem::Error;
