//! The engine's calls.

use pyo3::prelude::*;
use rulebook::bindings::{self, DataFiles, Layer};
use rulebook::{CurveTable, Error, Grid};

use crate::data::Data;
use crate::options::{Day, Options};
use crate::results::{Diagnostics, Document, Table};
use crate::work::interruptibly;

#[pyclass(frozen, module = "rulebook._native")]
pub struct Engine {
    engine: rulebook::Engine,
    /// Those that it has read, unless its data are frames.
    files: Option<DataFiles>,
}

impl Engine {
    /// `work` gets the engine with the settings of `options` changed in the indices `codes`.
    fn answer<T: Send + 'static>(
        &self,
        py: Python<'_>,
        codes: Vec<String>,
        options: Options,
        work: impl FnOnce(&rulebook::Engine, &[&str], &rulebook::Options) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let engine = self.engine.clone();
        interruptibly(py, move || {
            let codes: Vec<&str> = codes.iter().map(String::as_str).collect();
            let settings = options.settings()?;
            let engine = if settings.is_empty() { engine } else { engine.with_settings(&codes, &settings)? };
            work(&engine, &codes, options.of_calculation())
        })
    }

    fn table(
        &self,
        py: Python<'_>,
        codes: Vec<String>,
        options: Options,
        work: impl FnOnce(&rulebook::Engine, &[&str], &rulebook::Options) -> Result<rulebook::Table, Error> + Send + 'static,
    ) -> PyResult<Table> {
        self.answer(py, codes, options, |engine, codes, options| {
            Table::new(&work(engine, codes, options)?, engine.warnings())
        })
    }
}

#[pymethods]
impl Engine {
    #[new]
    fn new(py: Python<'_>, data: Data, definitions: Vec<Layer>) -> PyResult<Self> {
        interruptibly(py, move || {
            let catalog = bindings::catalog(&definitions)?;
            let mut folder = data.open(&[&catalog])?;
            let mut files = None;
            if let Some(label) = data.label() {
                folder = files.insert(DataFiles::read(&folder, &catalog)?).folder(&label)?;
            }
            Ok(Self { engine: rulebook::Engine::new(catalog, &folder)?, files })
        })
    }

    fn files(&self, py: Python<'_>) -> PyResult<Vec<(String, Vec<u8>)>> {
        let files = self.files.clone();
        interruptibly(py, move || files.map_or(Ok(Vec::new()), |files| files.to_bytes()))
    }

    fn warnings(&self) -> Diagnostics {
        Diagnostics(self.engine.warnings())
    }

    fn indices(&self, py: Python<'_>) -> PyResult<Table> {
        let engine = self.engine.clone();
        interruptibly(py, move || Table::new(&engine.catalog().table(), Vec::new()))
    }

    fn run(&self, py: Python<'_>, codes: Vec<String>, options: Options) -> PyResult<Table> {
        self.table(py, codes, options, rulebook::Engine::run)
    }

    fn constituents(&self, py: Python<'_>, codes: Vec<String>, options: Options) -> PyResult<Table> {
        self.table(py, codes, options, rulebook::Engine::constituents)
    }

    fn review(&self, py: Python<'_>, code: String, day: Day, options: Options) -> PyResult<Table> {
        self.table(py, vec![code], options, move |engine, codes, options| engine.review(codes[0], day.0, options))
    }

    fn proforma(&self, py: Python<'_>, code: String, day: Day, options: Options) -> PyResult<Table> {
        self.table(py, vec![code], options, move |engine, codes, options| engine.proforma(codes[0], day.0, options))
    }

    fn turnover(&self, py: Python<'_>, code: String, options: Options) -> PyResult<Table> {
        self.table(py, vec![code], options, |engine, codes, options| engine.turnover(codes[0], options))
    }

    fn contributions(&self, py: Python<'_>, code: String, by: String, options: Options) -> PyResult<Table> {
        self.table(py, vec![code], options, move |engine, codes, options| engine.contributions(codes[0], &by, options))
    }

    fn curve(&self, py: Python<'_>, code: String, day: Option<Day>, name: String, options: Options) -> PyResult<Table> {
        self.table(py, vec![code], options, move |engine, codes, options| {
            let table = match name.as_str() {
                "yields" => CurveTable::Yields,
                "bonds" => CurveTable::Bonds,
                "parameters" => CurveTable::Parameters,
                "base" => CurveTable::Base,
                _ => return Err(bindings::invalid("`table` is yields, bonds, parameters or base".to_owned())),
            };
            engine.curve(codes[0], day.map(|day| day.0), table, options)
        })
    }

    fn explain(
        &self,
        py: Python<'_>,
        code: String,
        at: String,
        instrument: Option<String>,
        options: Options,
    ) -> PyResult<Document> {
        self.answer(py, vec![code], options, move |engine, codes, options| {
            Document::new(&engine.explain(codes[0], &at, instrument.as_deref(), options)?, engine.warnings())
        })
    }

    /// Gives the variants from the first of `numbers` to before the second.
    fn sweep(
        &self,
        py: Python<'_>,
        code: String,
        grid: Vec<(String, Vec<String>)>,
        numbers: (usize, usize),
        options: Options,
    ) -> PyResult<Table> {
        self.table(py, vec![code], options, move |engine, codes, options| {
            engine.sweep(codes[0], &bindings::part_of_grid(&Grid::new(grid)?, numbers.0..numbers.1), options)
        })
    }
}
