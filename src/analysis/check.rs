//! Everything that is wrong or suspect in a data folder.

use crate::basics::diagnostic::{Code, Diagnostic, Log, Result};
use crate::basics::revision::Revision;
use crate::basics::text::slip_of;
use crate::engine::{Options, calculate_all, codes_by_reason, stray_decisions};
use crate::language::Catalog;
use crate::market::{LAYOUTS, Market};
use crate::tables::DataFolder;

/// The findings about a data folder.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DataCheck {
    /// What keeps the folder from being used.
    pub errors: Vec<Diagnostic>,
    /// What is suspect, about any bond.
    pub warnings: Vec<Diagnostic>,
    /// The codes of the indices that can be calculated once the errors are fixed.
    pub served: Vec<String>,
    /// Each reason why others cannot, with their codes.
    pub unserved: Vec<(String, Vec<String>)>,
}

/// Reads all that it can of `data`, and tries every index of `catalog` on that.
///
/// # Errors
/// If the options are faulty. Faults of the data are findings.
pub fn check(data: &DataFolder, catalog: &Catalog, options: &Options) -> Result<DataCheck> {
    let log = Log::default();
    let market = Market::read(data, &catalog.scales, Revision::CURRENT, &log);
    let found = market.data_warnings.iter().map(|warning| warning.diagnostic(&market));
    let found = found.chain(market.file_warnings.iter().map(|warning| warning.diagnostic.clone()));
    let found = found.chain(market.equities.doubts().into_iter().map(|doubt| doubt.warning));
    let found = found.chain(market.days_without_prices()).chain(stray_decisions(&market, catalog));
    found.chain(misnamed_files(data, &market)).for_each(|diagnostic| log.add(diagnostic));
    if !LAYOUTS.iter().any(|layout| market.has(layout.name)) {
        let message = format!("{} holds no table", data.path().display());
        log.add(
            Diagnostic::error(Code::MissingTable, message)
                .fix("docs/reference/data.md gives the tables' names; an import makes them"),
        );
    }
    let (warnings, errors) = log.into_sorted().into_iter().partition(Diagnostic::is_warning);
    let calculations = calculate_all(&[], catalog, &market, options)?;
    let served = calculations.runs.iter().map(|(index, _)| index.code().to_owned()).collect();
    Ok(DataCheck { errors, warnings, served, unserved: codes_by_reason(calculations.failures().iter()) })
}

/// Files that are passed over, though their names are close to those of absent tables.
fn misnamed_files(folder: &DataFolder, market: &Market) -> Vec<Diagnostic> {
    let misnamed =
        |name: &str| {
            let stem = name.split(['.', ' ']).next()?;
            let meant = slip_of(stem, LAYOUTS.iter().map(|layout| layout.name).filter(|table| !market.has(table)))?;
            Some(Diagnostic::warning(Code::SuspectData, format!("the file {name} is not read")).fix(format!(
                "if it is the {meant} table, name it {meant}.csv, or give its name as `file` in format.yaml"
            )))
        };
    let is_read = |name: &&str| LAYOUTS.iter().any(|layout| folder.files_of(layout.name).contains(name));
    folder.names().filter(|name| !is_read(name)).filter_map(misnamed).collect()
}
