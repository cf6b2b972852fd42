//! The native part of the Python package. It converts arguments and results, and holds no rule of the business.

mod data;
mod engine;
mod frame;
mod options;
mod results;
mod work;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;
use rulebook::bindings::{self, Layer};
use rulebook::{DemoOptions, Ledger};

use crate::data::Data;
use crate::options::{LedgerQuery, Options};
use crate::results::{Diagnostics, Document, Table};
use crate::work::interruptibly;

/// As in the command: it is faster than the system's at many small allocations on several threads.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> bool {
    py.detach(|| bindings::run_command(arguments))
}

#[pyfunction]
fn read_definitions(py: Python<'_>, path: PathBuf) -> PyResult<Layer> {
    interruptibly(py, move || bindings::read_layer(&path))
}

#[pyfunction]
fn demo(py: Python<'_>, folder: PathBuf, sizes: (u32, i32, u32), seed: u64, analytics: bool) -> PyResult<()> {
    let mut options = DemoOptions::default();
    (options.bonds, options.years, options.events) = sizes;
    options.seed = seed;
    options.analytics = analytics;
    interruptibly(py, move || rulebook::write_demo_market(folder, &options, &bindings::catalog(&[])?))
}

/// Errors, warnings, the codes that the data can serve, and the reasons for the others.
type Findings = (Diagnostics, Diagnostics, Vec<String>, Vec<(String, Vec<String>)>);

#[pyfunction]
fn check(py: Python<'_>, data: Data, definitions: Vec<Layer>, options: Options) -> PyResult<Findings> {
    interruptibly(py, move || {
        let catalog = bindings::catalog(&definitions)?;
        let found = rulebook::check(&data.open(&[&catalog])?, &catalog, options.of_calculation())?;
        Ok((Diagnostics(found.errors), Diagnostics(found.warnings), found.served, found.unserved))
    })
}

#[pyfunction]
fn diff(py: Python<'_>, old: Vec<Layer>, new: Vec<Layer>, data: Option<Data>, options: Options) -> PyResult<Document> {
    interruptibly(py, move || {
        let old = bindings::catalog(&old)?;
        let new = bindings::catalog(&new)?;
        let data = data.map(|data| data.open(&[&old, &new])).transpose()?;
        let document = rulebook::diff(&old, &new, data.as_ref(), options.of_calculation())?;
        Document::new(&document, [old.warnings(), new.warnings()].concat())
    })
}

#[pyfunction]
fn ledger_history(py: Python<'_>, path: PathBuf, query: LedgerQuery) -> PyResult<Table> {
    interruptibly(py, move || Table::new(&Ledger::open(path)?.history_table(&query.0)?, Vec::new()))
}

#[pyfunction]
fn ledger_entries(py: Python<'_>, path: PathBuf, query: LedgerQuery) -> PyResult<Table> {
    interruptibly(py, move || Table::new(&Ledger::open(path)?.entries_table(&query.0)?, Vec::new()))
}

#[pyfunction]
fn ledger_waiting(py: Python<'_>, path: PathBuf) -> PyResult<Table> {
    interruptibly(py, move || Table::new(&Ledger::open(path)?.waiting_table()?, Vec::new()))
}

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{check, demo, diff, ledger_entries, ledger_history, ledger_waiting, read_definitions, run_command};
    #[pymodule_export]
    use crate::{engine::Engine, frame::Frame};

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        rulebook::bindings::show_progress();
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}
