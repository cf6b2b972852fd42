//! Definitions and data together, answering in tables.

use std::path::Path;
use std::sync::Arc;

use super::{Calculations, Options, calculate_all, rows};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Diagnostic, Result};
use crate::language::{Catalog, Index, Setting};
use crate::market::Market;
use crate::tables::{Batches, Cell, ColumnType, DataFolder, Table};

/// Owns a [`Catalog`] and a [`Market`], and answers questions about them in typed [`Table`]s. It is cheap to clone, and
/// can be sent to other threads.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let mut demo = rulebook::DemoOptions::default();
/// # demo.bonds = 100;
/// # demo.years = 1;
/// # demo.events = 10;
/// # rulebook::write_demo_market(&folder, &demo, &rulebook::Catalog::shipped()?)?;
/// use rulebook::{Catalog, Cell, DataFolder, Engine, Options};
///
/// let engine = Engine::new(Catalog::shipped()?, &DataFolder::open(&folder)?)?;
/// let values = engine.run(&["RGBI"], &Options::default())?;
/// assert_eq!(values.get(0, "value"), Some(Cell::Number(100.into())));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Engine {
    catalog: Arc<Catalog>,
    market: Arc<Market>,
}

impl Engine {
    /// Reads and checks `data`, to be calculated by the definitions of `catalog`.
    ///
    /// # Errors
    /// As [`Market::load`].
    pub fn new(catalog: impl Into<Arc<Catalog>>, data: &DataFolder) -> Result<Self> {
        let catalog = catalog.into();
        Ok(Self { market: Arc::new(Market::new(data, &catalog)?), catalog })
    }

    /// An engine for one piece of `work` on the dates of `options`, with its outcome. A long table of prices may then be
    /// read only in part, so nothing further may be calculated with the engine.
    pub(crate) fn for_work<T>(
        catalog: &Arc<Catalog>,
        data: &Path,
        options: &Options,
        work: impl Fn(&Self) -> T,
    ) -> Result<(Self, T)> {
        let period = options.from.map_or(Date::MIN, Date::from)..=options.to.map_or(Date::MAX, Date::from);
        let period = options.from.or(options.to).map(|_| period);
        let engine = |market: &Arc<Market>| Self { catalog: catalog.clone(), market: market.clone() };
        let complete = |market: Market| market.held_against(catalog);
        let (market, outcome) =
            Market::read_for_work(&DataFolder::open(data)?, &catalog.scales, period, complete, |market| {
                work(&engine(market))
            })?;
        Ok((engine(&market), outcome))
    }

    /// An engine on the same data, with `settings` changed in the indices `codes`: see [`Catalog::with_settings`].
    ///
    /// # Errors
    /// As that function.
    pub fn with_settings(&self, codes: &[&str], settings: &[Setting]) -> Result<Self> {
        Ok(Self { catalog: Arc::new(self.catalog.with_settings(codes, settings)?), market: self.market.clone() })
    }

    /// The definitions.
    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// The data.
    pub fn market(&self) -> &Market {
        &self.market
    }

    /// What is suspect in the definitions and the data as a whole. Each result has its own warnings beside these.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        [self.catalog.warnings(), self.market.warnings()].concat()
    }

    /// The values of the indices `codes`, or with none, of every index that the data can serve.
    ///
    /// # Errors
    /// If an index is unknown or cannot be calculated. One that is not named and lacks its data is only a warning.
    pub fn run(&self, codes: &[&str], options: &Options) -> Result<Table> {
        self.tabulate(codes, options, |done| rows::values(done.market, &done.runs, options.decimals, options.analytics))
    }

    /// Each day's constituents of those indices, with their weights at the close.
    ///
    /// # Errors
    /// As [`Self::run`].
    pub fn constituents(&self, codes: &[&str], options: &Options) -> Result<Table> {
        self.tabulate(codes, options, |done| rows::constituents(done.market, &done.runs))
    }

    fn tabulate<'e>(
        &'e self,
        codes: &[&str],
        options: &Options,
        rows: impl for<'c> Fn(&'c Calculations<'e>) -> Batches<'c>,
    ) -> Result<Table> {
        let done = calculate_all(&self.catalog.select(codes)?, &self.catalog, &self.market, options)?;
        done.ensure_complete()?;
        Ok(rows(&done).collect()?.with_warnings([done.skipped(), done.warnings()].concat()))
    }
}

impl Catalog {
    /// Every index with its kind, frequency, inception and name.
    pub fn table(&self) -> Table {
        use ColumnType::{Date, Decimal, Text};
        fn row(index: &Index) -> [Cell<'_>; 6] {
            let (date, level) = index.inception().unzip();
            let frequency = if index.is_real_time() { "real_time" } else { "end_of_day" };
            [index.code().into(), index.kind().into(), frequency.into(), date.into(), level.into(), index.name().into()]
        }
        let schema = [
            ("code", Text),
            ("kind", Text),
            ("frequency", Text),
            ("inception_date", Date),
            ("inception_value", Decimal),
            ("name", Text),
        ];
        Table::of(&schema, self.listed().map(row))
    }
}
