//! A declarative index engine: an index is a YAML file.
//!
//! Load a [`Catalog`] of definitions and a [`Market`] of data, then [`calculate`] an [`Index`].
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! let catalog = rulebook::Catalog::shipped()?;
//! let mut demo = rulebook::DemoOptions::default();
//! (demo.bonds, demo.years, demo.events) = (100, 1, 10);
//! rulebook::write_demo_market(&folder, &demo, &catalog)?;
//!
//! let market = rulebook::Market::load(&folder, &catalog)?;
//! let calculation = rulebook::calculate(catalog.get("RGBI")?, &catalog, &market, &Default::default())?;
//! assert_eq!(calculation.rows[0].value.to_string(), "100.00");
//! for row in &calculation.rows {
//!     println!("{} {}", row.time, row.value);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Whatever the `rulebook` command does, a program can do:
//!
//! | to | use |
//! |---|---|
//! | Load and check definitions | [`Catalog`], [`Catalog::lints`], [`show`], [`schema`] |
//! | Get and check data | [`Market`], [`DataFolder`], [`check`], [`import`], [`fetch`], [`write_demo_market`] |
//! | Calculate | [`calculate`], [`calculate_all`], [`review`](fn@review), [`curve`], [`stream`] |
//! | Understand a value or a change | [`explain`], [`diff`], [`run_tests`], [`reconcile`], [`write_report`] |
//! | Serve subscribers | [`proforma`], [`rebalancings`], [`contributions`] |
//! | Serve the workbench and the HTTP API | `Server` |
//! | Keep the record | [`Ledger`] |
//!
//! A failure is an [`Error`], which holds a [`Diagnostic`] for each fault.

#![deny(missing_docs)]

// These are layers. `docs/architecture.md` gives their order.
mod analysis;
mod basics;
mod cli;
mod demo;
mod engine;
mod families;
mod language;
mod ledger;
mod market;
mod report;
mod review;
#[cfg(feature = "server")]
mod server;
mod sources;
mod tables;

#[cfg(test)]
mod fuzz;

pub use analysis::{
    Contribution, DataCheck, Proforma, ProformaBond, Rebalancing, Reconciliation, TestOptions, TestOutcome, check,
    contributions, diff, explain, proforma, rebalancings, reconcile, run_tests, schema, show,
};
pub use basics::diagnostic::{Code, Diagnostic, Error, Severity, Span};
pub use basics::tolerance::Tolerance;
pub use cli::run_command_line;
pub use demo::{DemoOptions, write_demo_market};
pub use engine::stream::{Feed, Update, stream};
pub use engine::{
    Calculation, Calculations, Options, Review, ReviewedBond, Row, calculate, calculate_all, curve, review,
};
pub use families::{Check, CurveTable, Status};
pub use language::{Catalog, Index, Lint};
pub use ledger::{
    Approval, CorrectedValue, Entry, HistoryQuery, HistoryRow, Inputs, Ledger, Publication, PublishOutcome, Record,
    Replay, Role,
};
pub use market::Market;
pub use report::write_report;
#[cfg(feature = "server")]
pub use server::{ServeOptions, Server};
#[cfg(feature = "network")]
pub use sources::moex::{FetchOptions, fetch};
pub use sources::{ImportOptions, ImportSummary, import};
pub use tables::{DataFolder, Document, Format, Style};
