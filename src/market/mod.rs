//! Market facts as of a date. Nothing here knows of any index.

mod anchors;
mod black;
pub(crate) mod bond;
mod bonds;
mod calendar;
mod cashflows;
mod cross_checks;
mod curves;
mod decisions;
mod derivatives;
mod descriptions;
mod fx;
mod id_changes;
mod id_order;
mod later_columns;
mod options;
mod payment_checks;
mod price_batches;
mod price_checks;
mod price_columns;
mod price_day;
mod price_rows;
mod price_scan;
mod price_sections;
mod price_source;
mod prices;
mod ratings;
mod scales;
mod series;
mod short_period;
mod subjects;
mod trades;
mod units;
mod value;
mod warnings;

use series::OutsideSeries;
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use self::anchors::Anchors;
pub(crate) use self::black::black;
pub(crate) use self::bonds::{Bond, BondId, Bonds, LATER_FIELDS, Sector, Terms};
pub(crate) use self::calendar::Calendar;
use self::cashflows::Basis;
pub(crate) use self::cross_checks::FileWarning;
use self::curves::CurveBond;
pub(crate) use self::curves::{CURVE, CURVE_BONDS, Parameters, T1};
use self::decisions::Decisions;
pub(crate) use self::decisions::{Action, Decision};
pub(crate) use self::derivatives::{FutureQuote, Rate, Rates, Smile};
use self::fx::Fx;
pub(crate) use self::fx::FxRate;
use self::later_columns::LaterColumns;
pub(crate) use self::options::{Chain, Cycle, OptionQuote, Right};
pub(crate) use self::price_day::{Figure, PriceDay, PriceRow, Quote};
use self::price_scan::PriceScan;
pub(crate) use self::price_source::PriceSource;
pub(crate) use self::prices::Prices;
pub(crate) use self::ratings::Ratings;
pub(crate) use self::scales::{LadderId, Rating, ScaleSpec, Scales};
pub(crate) use self::trades::{Order, OrderChange, Side, Trade};
pub(crate) use self::value::{Type, Value};
pub(crate) use self::warnings::DataWarning;
use crate::basics::date::{Date, Instant};
use crate::basics::diagnostic::{Code, Diagnostic, Log, Result};
use crate::basics::memo::Memo;
use crate::basics::revision::Revision;
use crate::tables::{DataFolder, DataFormat, Layout};

/// The file that labels a folder as made up.
pub(crate) const MADE_UP_LABEL: &str = "MADE-UP.txt";

/// Every table that a data folder may hold.
pub(crate) const LAYOUTS: &[&Layout] = &[
    &bonds::LAYOUT,
    &cashflows::LAYOUT,
    &prices::LAYOUT,
    &ratings::LAYOUT,
    &calendar::LAYOUT,
    &anchors::LAYOUT,
    &decisions::LAYOUT,
    &fx::LAYOUT,
    &options::LAYOUT,
    &derivatives::FUTURES,
    &derivatives::SMILES,
    &derivatives::RATES,
    &trades::TRADES,
    &trades::ORDERS,
    &CURVE,
    &CURVE_BONDS,
    &series::LAYOUT,
];

/// The checked contents of a data folder.
pub struct Market {
    pub(crate) bonds: Arc<Bonds>,
    pub(crate) prices: Prices,
    /// Those about terms and payments, then those about prices in date order: see [`Self::data_warnings_of`].
    pub(crate) data_warnings: Vec<DataWarning>,
    /// Those about one bond's prices from some sources over some days, if the table is not read whole.
    bond_warnings: Memo<(BondId, Vec<PriceSource>, (Date, Date)), Vec<DataWarning>>,
    pub(crate) file_warnings: Vec<FileWarning>,
    pub(crate) format: DataFormat,
    /// The method by which it is read and calculated with. Only a replay uses an earlier one than the current.
    pub(crate) revision: Revision,
    pub(crate) ratings: Arc<Ratings>,
    pub(crate) scales: Arc<Scales>,
    pub(crate) calendar: Calendar,
    pub(crate) anchors: Anchors,
    pub(crate) decisions: Decisions,
    pub(crate) fx: Fx,
    pub(crate) series: OutsideSeries,
    pub(crate) chains: Vec<Chain>,
    pub(crate) futures: Vec<FutureQuote>,
    pub(crate) smiles: Vec<Smile>,
    pub(crate) rates: Rates,
    pub(crate) trades: Vec<Trade>,

    /// When the trades begin, counting those of a stream.
    pub(crate) first_trade: Option<Instant>,
    pub(crate) orders: Vec<Order>,
    pub(crate) curve: Vec<(Date, Parameters)>,
    pub(crate) curve_bonds: Vec<(Date, Vec<CurveBond>)>,
    tables: Vec<&'static str>,
    is_made_up: bool,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Market {
    /// What is doubtful in the tables as a whole. Warnings about one bond come with the indices that hold it.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Whether this is a demo market, none of whose values is real.
    pub fn is_made_up(&self) -> bool {
        self.is_made_up
    }

    pub(crate) fn from_folder(folder: &DataFolder, scales: &Arc<Scales>, revision: Revision) -> Result<Self> {
        let log = Log::default();
        let market = Self::read(folder, scales, revision, &log);
        Ok(Self { warnings: log.finish()?, ..market })
    }

    /// Reads what is sound, and notes the rest in `log`.
    pub(crate) fn read(folder: &DataFolder, scales: &Arc<Scales>, revision: Revision, log: &Log) -> Self {
        Self::read_for(None, folder, scales, revision, log)
    }

    /// The same. With a `period`, the prices of other days may be left to be read once they are needed.
    pub(crate) fn read_for(
        period: Option<RangeInclusive<Date>>,
        folder: &DataFolder,
        scales: &Arc<Scales>,
        revision: Revision,
        log: &Log,
    ) -> Self {
        descriptions::check(folder, log);
        let table = |layout: &Layout| folder.table(layout, revision, log);
        let (later, limits) = (LaterColumns::new(revision), folder.format.limits);
        let bonds_table = table(&bonds::LAYOUT);
        let mut bonds = Bonds::read(bonds_table.as_ref(), &later, log);
        let mut calendar = Calendar::read(table(&calendar::LAYOUT), log);
        let in_part = |period| Prices::open(table(&prices::LAYOUT)?, &bonds, &calendar, &folder.format, period);
        let whole = || Prices::read(table(&prices::LAYOUT), &bonds, &calendar, &folder.format, &later, log);
        let is_parquet =
            folder.files_of(prices::LAYOUT.name).iter().all(|name| name.to_lowercase().ends_with(".parquet"));
        let read_prices = || period.as_ref().filter(|_| is_parquet).and_then(in_part).unwrap_or_else(whole);
        let flows_table = table(&cashflows::LAYOUT);
        let read_others = |bonds: &Bonds| {
            let ratings = || Ratings::read(table(&ratings::LAYOUT), bonds, scales, revision, log);
            rayon::join(|| cashflows::read(flows_table.as_ref(), bonds, &later, log), ratings)
        };
        // The other tables must wait only if the prices are needed to settle which bond an id names.
        let (mut prices, others) =
            rayon::join(read_prices, || (!bonds.has_changes_of_id()).then(|| read_others(&bonds)));
        let checked_days = period.and_then(|period| short_period::read_checked_days(&prices, period));
        calendar.observe(prices.days().iter().map(|day| day.date));
        bonds_table.iter().for_each(|table| id_changes::apply(&mut bonds, &mut prices, table, &later));
        let trades = trades::read(table(&trades::TRADES), log, |row| Trade::parse(row, &bonds), |trade| trade.time);
        let curve = curves::read_parameters(table(&CURVE), log);

        let (mut flows, ratings) = others.unwrap_or_else(|| read_others(&bonds));
        units::convert_puts(&mut flows, &bonds, folder.format.units(cashflows::LAYOUT.name));
        let states_coupons = bonds.all.iter().flat_map(|bond| &bond.history).any(|(_, terms)| terms.states_coupons());
        let firsts = [
            prices.span().map(|(first, _)| first),
            trades.first().map(|trade| Date::of(trade.time)),
            curve.first().map(|(date, _)| *date),
        ];
        let first_day = firsts.into_iter().flatten().min().unwrap_or(Date::EPOCH);
        let table_of_payments = flows_table.as_ref().or(bonds_table.as_ref().filter(|_| states_coupons));
        cashflows::build_schedules(
            &mut bonds,
            &flows,
            &Basis { table: table_of_payments, prices: &prices, first_day, limits, revision },
            log,
        );
        later.report(log);
        units::convert_prices(&mut prices, &bonds, &folder.format, log);
        let of_payments = || {
            flows_table.iter().flat_map(|table| cross_checks::of_payments(&flows, &bonds, table)).collect::<Vec<_>>()
        };
        let (mut file_warnings, about_payments) =
            rayon::join(|| cross_checks::of_prices(&bonds, &prices, checked_days), of_payments);
        file_warnings.extend(about_payments);
        drop(flows);
        let (fx, fx_warning) = Fx::read(table(&fx::LAYOUT), &bonds, log);
        file_warnings.extend(fx_warning);

        let mut data_warnings = std::mem::take(&mut bonds.data_warnings);
        if prices.source.is_none() {
            price_checks::check_figures(&bonds, &prices, log);
            data_warnings.extend(PriceScan { bonds: &bonds, prices: &prices, limits }.of_all());
        }
        // Any errors are to be told together with those of the prices.
        prices.source.iter().filter(|_| log.errors() > 0).for_each(|source| source.doubt());
        // The bonds table can stand in for the cashflows table.
        let is_present =
            |name: &&str| !folder.files_of(name).is_empty() || *name == cashflows::LAYOUT.name && states_coupons;
        Self {
            first_trade: trades.first().map(|trade| trade.time),
            trades,

            orders: trades::read(table(&trades::ORDERS), log, |row| Order::parse(row, &bonds), |order| order.time),
            curve,
            curve_bonds: curves::read_bases(table(&CURVE_BONDS), &bonds, log),
            ratings: Arc::new(ratings),
            scales: scales.clone(),
            anchors: Anchors::read(table(&anchors::LAYOUT), log),
            decisions: Decisions::read(table(&decisions::LAYOUT), &bonds, log),
            fx,
            series: OutsideSeries::read(folder, revision, log),
            file_warnings,
            chains: options::read(table(&options::LAYOUT), log),
            futures: FutureQuote::read(table(&derivatives::FUTURES), log),
            smiles: Smile::read(table(&derivatives::SMILES), log),
            rates: Rates::read(table(&derivatives::RATES), log),
            tables: LAYOUTS.iter().map(|layout| layout.name).filter(is_present).collect(),
            is_made_up: folder.has_file(MADE_UP_LABEL),
            warnings: Vec::new(),
            bonds: Arc::new(bonds),
            prices,
            data_warnings,
            bond_warnings: Memo::default(),
            format: folder.format.clone(),
            revision,
            calendar,
        }
    }

    /// Forgets the prices from `date` on, and takes out its trades and orders before `time`; later ones are dropped.
    pub(crate) fn cut_off(&mut self, date: Date, time: Instant) -> (Vec<Trade>, Vec<Order>) {
        self.prices.cut_off(date);
        self.data_warnings.retain(|warning| warning.is_about_terms() || warning.until < date);
        self.trades.retain(|trade| trade.time < time);
        self.orders.retain(|order| order.time < time);
        self.first_trade = self.trades.first().map(|trade| trade.time);
        let is_earlier = |other: Instant| Date::of(other.with_timezone(time.offset())) < date;
        (
            self.trades.split_off(self.trades.partition_point(|trade| is_earlier(trade.time))),
            self.orders.split_off(self.orders.partition_point(|order| is_earlier(order.time))),
        )
    }

    pub(crate) fn has(&self, table: &str) -> bool {
        self.tables.contains(&table)
    }

    /// Fails, as missing data, unless the folder has all of `tables`.
    pub(crate) fn require(&self, tables: &[&str]) -> Result<(), Diagnostic> {
        let absent: Vec<String> =
            tables.iter().filter(|table| !self.has(table)).map(|table| format!("{table}.csv")).collect();
        if absent.is_empty() {
            return Ok(());
        }
        Err(Diagnostic::missing_data(Code::MissingTable, format!("the data folder has no {}", absent.join(", ")))
            .fix("docs/data.md describes each table"))
    }
}

/// The last of `history`, which is in date order, that is dated on or before `date`.
pub(crate) fn as_of<K: Ord, T>(history: &[(K, T)], date: K) -> Option<&(K, T)> {
    history[..history.partition_point(|(from, _)| *from <= date)].last()
}

/// Whether `path` is a file that the data folder around it is read from. It takes bonds, prices, options or a series to
/// make a folder one of data, rather than one of results.
pub(crate) fn is_data_file(path: &Path) -> bool {
    let Ok(path) = path.canonicalize() else { return false };
    path.ancestors()
        .skip(1)
        .take(3)
        .filter_map(|folder| Some((DataFolder::open(folder).ok()?, path.strip_prefix(folder).ok()?)))
        .any(|(folder, name)| {
            let holds = |layouts: &[&Layout]| {
                layouts.iter().flat_map(|layout| folder.files_of(layout.name)).collect::<Vec<_>>()
            };
            !holds(&[&bonds::LAYOUT, &prices::LAYOUT, &options::LAYOUT, &series::LAYOUT]).is_empty()
                && holds(LAYOUTS).into_iter().chain(["format.yaml"]).any(|own| Path::new(own) == name)
        })
}
