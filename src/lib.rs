//! A declarative index engine: an index is a YAML file.
//!
//! An [`Engine`] owns a [`Catalog`] of definitions and a [`Market`] of data, and answers in typed [`Table`]s.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! use rulebook::{Catalog, Column, DataFolder, DemoOptions, Engine, Options};
//!
//! let catalog = Catalog::shipped()?;
//! let mut demo = DemoOptions::default();
//! demo.bonds = 100;
//! demo.years = 1;
//! rulebook::write_demo_market(&folder, &demo, &catalog)?;
//!
//! let engine = Engine::new(catalog, &DataFolder::open(&folder)?)?;
//! let table = engine.run(&["RGBI"], &Options::default())?;
//! let Some(Column::Decimal(values)) = table.column("value") else { unreachable!() };
//! assert_eq!(values[0], Some(100.into()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Whatever the `rulebook` command does, a program can do:
//!
//! | to | use |
//! |---|---|
//! | Load and check definitions | [`Catalog`], [`Catalog::lints`], [`show`], [`schema`] |
//! | Get and check data | [`Market`], [`DataFolder`], [`check`], [`import`], [`fetch`], [`write_demo_market`] |
//! | Calculate | [`Engine`], or [`calculate`], [`calculate_all`], [`review`](fn@review), [`curve`], [`stream`] |
//! | Understand a value or a change | [`explain`], [`diff`], [`run_tests`], [`reconcile`], [`write_report`] |
//! | Try variants | [`Engine::with_settings`], [`Engine::sweep`] |
//! | Serve subscribers | [`proforma`], [`rebalancings`], [`contributions`] |
//! | Serve the workbench and the HTTP API | `Server` |
//! | Keep the record | [`Ledger`] |
//!
//! A failure is an [`Error`], which holds a [`Diagnostic`] for each fault.

#![deny(missing_docs)]
// Some of the inner layers serve only a front end. The build that has them all finds what nothing uses.
#![cfg_attr(not(all(feature = "cli", feature = "parquet", feature = "server")), allow(dead_code, unused_imports))]

// These are layers. `docs/reference/architecture.md` gives their order.
mod analysis;
mod basics;
#[cfg(all(feature = "cli", feature = "parquet"))]
#[doc(hidden)]
pub mod bindings;
#[cfg(feature = "cli")]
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
#[cfg(feature = "cli")]
mod starter;
mod tables;

#[cfg(test)]
mod fuzz;

pub use analysis::{
    Contribution, DataCheck, Delivery, Grid, Proforma, ProformaBond, Rebalancing, Reconciliation, TestOptions,
    TestOutcome, check, contributions, diff, explain, proforma, rebalancings, reconcile, run_tests, schema, show,
};
pub use basics::diagnostic::{Code, Diagnostic, Error, Severity, Span};
pub use basics::tolerance::Tolerance;
#[cfg(feature = "cli")]
pub use cli::run_command_line;
pub use demo::{DemoOptions, write_demo_market};
pub use engine::stream::{Feed, Update, stream};
pub use engine::{
    Calculation, Calculations, Engine, Options, Review, ReviewedBond, Row, calculate, calculate_all, curve, review,
};
pub use families::{Check, CurveTable, Status};
pub use language::{Catalog, Index, Lint, Setting};
pub use ledger::{
    Actor, Approval, CorrectedValue, Entry, HistoryQuery, HistoryRow, Inputs, Ledger, Publication, PublishOutcome,
    Record, Replay, Role, Signers, SigningKey,
};
pub use market::Market;
pub use report::write_report;
#[cfg(feature = "server")]
pub use server::{ServeOptions, Server};
#[cfg(feature = "network")]
pub use sources::moex::{FetchOptions, fetch};
pub use sources::{ImportOptions, ImportSummary, import};
pub use tables::{Cell, Column, DataFolder, Document, Format, Style, Table};
