//! The keyword arguments of a calculation.

use chrono::NaiveDate;
use pyo3::prelude::*;
use rulebook::{Error, Setting, bindings};
use rust_decimal::Decimal;

use crate::work::raised;

/// A date, from its text.
#[derive(Clone, Copy)]
pub struct Day(pub NaiveDate);

impl FromPyObject<'_, '_> for Day {
    type Error = PyErr;

    fn extract(text: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        bindings::date(&text.extract::<String>()?).map(Self).map_err(|error| raised(text.py(), &error))
    }
}

pub struct Options {
    calculation: rulebook::Options,
    /// Each key with its value as YAML.
    settings: Vec<(String, String)>,
}

impl FromPyObject<'_, '_> for Options {
    type Error = PyErr;

    /// A derived conversion would hide a faulty date behind a `TypeError`.
    fn extract(given: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let mut calculation = rulebook::Options::default();
        calculation.from = day(given, "start")?;
        calculation.to = day(given, "end")?;
        calculation.rebase = given.get_item("rebase")?.extract::<Option<Decimal>>()?;
        calculation.waive = given.get_item("waive")?.extract()?;
        calculation.terms = given.get_item("terms")?.extract()?;
        calculation.decimals = given.get_item("decimals")?.extract()?;
        calculation.analytics = given.get_item("analytics")?.extract()?;
        Ok(Self { calculation, settings: given.get_item("settings")?.extract()? })
    }
}

impl Options {
    pub fn of_calculation(&self) -> &rulebook::Options {
        &self.calculation
    }

    pub fn settings(&self) -> Result<Vec<Setting>, Error> {
        self.settings.iter().map(|(key, value)| Setting::new(key, value)).collect()
    }
}

/// Which part of a ledger to read.
pub struct LedgerQuery(pub rulebook::HistoryQuery);

impl FromPyObject<'_, '_> for LedgerQuery {
    type Error = PyErr;

    fn extract(given: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let mut query = rulebook::HistoryQuery::default();
        query.codes = given.get_item("codes")?.extract()?;
        query.from = day(given, "start")?;
        query.to = day(given, "end")?;
        query.as_of = given.get_item("as_of")?.extract()?;
        query.all_versions = given.get_item("all_versions")?.extract()?;
        Ok(Self(query))
    }
}

fn day(given: Borrowed<'_, '_, PyAny>, key: &str) -> PyResult<Option<NaiveDate>> {
    Ok(given.get_item(key)?.extract::<Option<Day>>()?.map(|day| day.0))
}
