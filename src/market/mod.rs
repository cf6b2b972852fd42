//! Market facts as of a date. Nothing here knows of any index.

mod anchors;
mod bonds;
mod calendar;
mod cashflows;
mod curves;
mod dealing;
mod decisions;
mod derivatives;
mod doubts;
mod fx;
mod options;
mod price_day;
mod prices;
mod ratings;

use std::path::Path;
use std::sync::Arc;

pub(crate) use self::anchors::Anchors;
pub(crate) use self::bonds::{Bond, BondId, Bonds, Sector, Terms};
pub(crate) use self::calendar::Calendar;
pub(crate) use self::curves::{CURVE, CURVE_BONDS, CurveBond, Parameters, T1};
pub(crate) use self::dealing::{Order, OrderChange, Side, Trade};
pub(crate) use self::decisions::{Action, Decision, Decisions};
pub(crate) use self::derivatives::{FutureQuote, Rate, Rates, Smile};
pub(crate) use self::doubts::Doubt;
pub(crate) use self::fx::{Fx, FxRate};
pub(crate) use self::options::{Chain, Cycle, OptionQuote, Right};
pub(crate) use self::price_day::{Figure, PriceDay, PriceRow, Quote};
pub(crate) use self::prices::Prices;
pub(crate) use self::ratings::Ratings;
use crate::date::{Date, Instant};
use crate::definition::{Catalog, Scales};
use crate::input::{Folder, Layout, Limits};
use crate::problem::{Log, Problem, Result};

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
    &dealing::TRADES,
    &dealing::ORDERS,
    &CURVE,
    &CURVE_BONDS,
];

/// The checked contents of a data folder.
pub struct Market {
    pub(crate) bonds: Arc<Bonds>,
    pub(crate) prices: Prices,
    /// Those about terms and payments, then those about prices in date order.
    pub(crate) doubts: Vec<Doubt>,
    pub(crate) limits: Limits,
    pub(crate) ratings: Arc<Ratings>,
    pub(crate) calendar: Calendar,
    pub(crate) anchors: Anchors,
    pub(crate) decisions: Decisions,
    pub(crate) fx: Fx,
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
    /// Whether the folder is labelled as coming from `rulebook demo`.
    pub(crate) is_made_up: bool,
    pub(crate) warnings: Vec<Problem>,
}

impl Market {
    /// Reads every table in `folder`. The catalog supplies the rating scales.
    ///
    /// # Errors
    /// Every unreadable or contradictory row, each with its file, line and column.
    pub fn load(folder: impl AsRef<Path>, catalog: &Catalog) -> Result<Self> {
        Self::from_folder(&Folder::open(folder.as_ref())?, &catalog.scales)
    }

    pub(crate) fn from_folder(folder: &Folder, scales: &Scales) -> Result<Self> {
        let log = Log::default();
        let market = Self::read(folder, scales, &log);
        Ok(Self { warnings: log.finish()?, ..market })
    }

    /// Reads what is sound, and notes the rest in `log`.
    pub(crate) fn read(folder: &Folder, scales: &Scales, log: &Log) -> Self {
        let table = |layout: &Layout| folder.table(layout, log);
        let mut bonds = Bonds::read(table(&bonds::LAYOUT), log);
        cashflows::read(table(&cashflows::LAYOUT), &mut bonds, log);
        let mut calendar = Calendar::read(table(&calendar::LAYOUT), log);
        let prices = Prices::read(table(&prices::LAYOUT), &bonds, &calendar, folder.format.limits, log);
        calendar.observe(prices.days().iter().map(|day| day.date));
        let mut doubts = std::mem::take(&mut bonds.doubts);
        doubts.extend(doubts::find(&bonds, &prices, folder.format.limits, log));
        let trades = dealing::read(table(&dealing::TRADES), log, |row| Trade::parse(row, &bonds), |trade| trade.time);
        Self {
            first_trade: trades.first().map(|trade| trade.time),
            trades,
            orders: dealing::read(table(&dealing::ORDERS), log, |row| Order::parse(row, &bonds), |order| order.time),
            curve: curves::read_parameters(table(&CURVE), log),
            curve_bonds: curves::read_bases(table(&CURVE_BONDS), &bonds, log),
            ratings: Arc::new(Ratings::read(table(&ratings::LAYOUT), scales, log)),
            anchors: Anchors::read(table(&anchors::LAYOUT), log),
            decisions: Decisions::read(table(&decisions::LAYOUT), &bonds, log),
            fx: Fx::read(table(&fx::LAYOUT), log),
            chains: options::read(table(&options::LAYOUT), log),
            futures: FutureQuote::read(table(&derivatives::FUTURES), log),
            smiles: Smile::read(table(&derivatives::SMILES), log),
            rates: Rates::read(table(&derivatives::RATES), log),
            tables: LAYOUTS.iter().map(|layout| layout.name).filter(|name| !folder.files_of(name).is_empty()).collect(),
            is_made_up: folder.has_file(MADE_UP_LABEL),
            warnings: Vec::new(),
            bonds: Arc::new(bonds),
            prices,
            doubts,
            limits: folder.format.limits,
            calendar,
        }
    }

    /// Forgets the prices from `date` on, and takes out its trades and orders before `time`; later ones are dropped.
    pub(crate) fn cut_off(&mut self, date: Date, time: Instant) -> (Vec<Trade>, Vec<Order>) {
        self.prices.cut_off(date);
        self.doubts.retain(|doubt| doubt.is_about_terms() || doubt.until < date);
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

    /// Fails, as a lack, unless the folder has all of `tables`.
    pub(crate) fn require(&self, tables: &[&str]) -> Result<(), Problem> {
        let absent: Vec<String> =
            tables.iter().filter(|table| !self.has(table)).map(|table| format!("{table}.csv")).collect();
        if absent.is_empty() {
            return Ok(());
        }
        Err(Problem::lack(format!("the data folder has no {}", absent.join(", ")))
            .fix("docs/data.md describes each table"))
    }
}

/// The last of `history`, which is in date order, that is dated on or before `date`.
pub(crate) fn as_of<K: Ord, T>(history: &[(K, T)], date: K) -> Option<&(K, T)> {
    history[..history.partition_point(|(from, _)| *from <= date)].last()
}
