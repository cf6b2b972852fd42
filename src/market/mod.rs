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
pub(crate) mod equity;
mod fx;
mod id_changes;
mod ids;
mod later_columns;
mod later_tables;
mod lists;
mod options;
mod own_columns;
mod own_tables;
mod payment_checks;
mod prices;
pub(crate) mod published_lists;
mod ratings;
mod read;
mod references;
mod scales;
mod series;
mod short_period;
mod subjects;
mod term_checks;
mod terms;
mod trades;
mod units;
mod value;
mod warnings;

use std::path::Path;
use std::sync::Arc;

use self::anchors::Anchors;
pub(crate) use self::black::black;
#[cfg(test)]
pub(crate) use self::bonds::LATER_FIELDS;
pub(crate) use self::bonds::{Bond, BondId, Bonds};
pub(crate) use self::calendar::Calendar;
use self::calendar::Calendars;
pub(crate) use self::cross_checks::FileWarning;
use self::curves::CurveBond;
pub(crate) use self::curves::{CURVE, CURVE_BONDS, Parameters, T1};
use self::decisions::Decisions;
pub(crate) use self::decisions::{Action, Decision};
pub(crate) use self::derivatives::{FutureQuote, Rate, Rates, Smile};
use self::equity::Equities;
use self::fx::Fx;
pub(crate) use self::fx::FxRate;
use self::later_tables::LaterTable;
use self::lists::GivenLists;
pub(crate) use self::options::{Chain, Cycle, OptionQuote, Right};
use self::own_tables::OwnTables;
pub(crate) use self::own_tables::{OwnLayout, OwnTable};
pub(crate) use self::prices::{Figure, PriceDay, PriceRow, PriceSource, Prices, Quote};
pub(crate) use self::published_lists::{PublishedList, PublishedLists};
pub(crate) use self::ratings::Ratings;
pub(crate) use self::scales::{LadderId, Rating, ScaleSpec, Scales};
use self::series::OutsideSeries;
pub(crate) use self::series::{OLDEST_VALUE_DAYS, SeriesUse};
pub(crate) use self::terms::{Sector, Terms};
pub(crate) use self::trades::{Order, OrderChange, Side, Trade};
pub(crate) use self::value::{Type, Value};
pub(crate) use self::warnings::DataWarning;
use crate::basics::date::{Date, Instant};
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::revision::Revision;
use crate::basics::text::{quoted, suggest};
use crate::tables::{DataFolder, DataFormat, Layout};

/// An instrument's place in the table of its kind, which is in order of id.
pub(crate) type InstrumentId = u32;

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
    &published_lists::LAYOUT,
    &lists::LAYOUT,
    &calendar::NAMED,
    &equity::SHARES,
    &equity::CLOSES,
    &equity::ACTIONS,
];

/// What the data folder has of a stream's first day.
pub(crate) struct EarlierEvents {
    pub bond_trades: Vec<Trade>,
    pub share_trades: Vec<Trade>,
    pub orders: Vec<Order>,
}

/// The checked contents of a data folder.
pub struct Market {
    pub(crate) bonds: Arc<Bonds>,
    pub(crate) prices: Prices,
    pub(crate) equities: Equities,
    /// Those about terms and payments, then those about prices in date order: see [`Self::data_warnings_of`].
    pub(crate) data_warnings: Vec<DataWarning>,
    findings: short_period::Findings,
    pub(crate) file_warnings: Vec<FileWarning>,
    pub(crate) format: DataFormat,
    /// The method by which it is read and calculated with. Only a replay uses an earlier one than the current.
    pub(crate) revision: Revision,
    pub(crate) ratings: Arc<Ratings>,
    pub(crate) scales: Arc<Scales>,
    /// That of the indices which name none.
    pub(crate) calendar: Calendar,
    calendars: LaterTable<Calendars>,
    pub(crate) lists: GivenLists,
    pub(crate) own_tables: OwnTables,
    pub(crate) anchors: Anchors,
    pub(crate) decisions: Decisions,
    pub(crate) published_lists: PublishedLists,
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
    /// What is suspect in the tables as a whole. Warnings about one bond come with the indices that hold it.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Whether this is a demo market, none of whose values is real.
    pub fn is_made_up(&self) -> bool {
        self.is_made_up
    }

    /// Forgets the prices from `date` on, and takes out its trades and orders before `time`; later ones are dropped.
    pub(crate) fn cut_off(&mut self, date: Date, time: Instant) -> EarlierEvents {
        self.prices.cut_off(date);
        self.equities.cut_off(date);
        self.data_warnings.retain(|warning| warning.is_about_terms() || warning.until < date);
        self.trades.retain(|trade| trade.time < time);
        self.equities.trades.retain(|trade| trade.time < time);
        self.orders.retain(|order| order.time < time);
        self.first_trade = self.trades.first().map(|trade| trade.time);
        let is_earlier = |other: Instant| Date::of(other.with_timezone(time.offset())) < date;
        let of_the_day =
            |trades: &mut Vec<Trade>| trades.split_off(trades.partition_point(|trade| is_earlier(trade.time)));
        EarlierEvents {
            bond_trades: of_the_day(&mut self.trades),
            share_trades: of_the_day(&mut self.equities.trades),
            orders: self.orders.split_off(self.orders.partition_point(|order| is_earlier(order.time))),
        }
    }

    /// The calendar of the indices that name none, and hold the instruments of `table`. Without a calendar table, bonds
    /// and shares each have the days on which they have prices.
    #[inline]
    pub(crate) fn usual_calendar(&self, table: &str) -> &Calendar {
        if table == equity::SHARES.name { &self.equities.calendar } else { &self.calendar }
    }

    /// The calendar of this name, or without one the usual calendar.
    pub(crate) fn calendar_named(&self, name: Option<&str>) -> Result<&Calendar> {
        let Some(name) = name else { return Ok(&self.calendar) };
        let calendars = self.calendars.get()?;
        calendars.get(name).ok_or_else(|| {
            let fix = match calendars.is_empty() {
                true => "add its holidays to calendars.csv, as calendar, date, open".to_owned(),
                false => suggest(name, calendars.keys().map(|known| &**known)),
            };
            Diagnostic::missing_data(Code::MissingData, format!("the calendars table has no {}", quoted(name)))
                .fix(fix)
                .into()
        })
    }

    /// The last day with a price of any instrument.
    pub(crate) fn last_price_day(&self) -> Option<Date> {
        [&self.prices, &self.equities.prices].into_iter().filter_map(Prices::span).map(|(_, last)| last).max()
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
            .fix("docs/reference/data.md describes each table"))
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
        .take(6)
        .filter_map(|folder| Some((DataFolder::open(folder).ok()?, path.strip_prefix(folder).ok()?)))
        .any(|(folder, name)| {
            let holds = |layouts: &[&Layout]| {
                layouts.iter().flat_map(|layout| folder.files_of(layout.name)).collect::<Vec<_>>()
            };
            !holds(&[&bonds::LAYOUT, &prices::LAYOUT, &equity::CLOSES, &options::LAYOUT, &series::LAYOUT]).is_empty()
                && holds(LAYOUTS).into_iter().chain(folder.format_files()).any(|own| Path::new(own) == name)
        })
}
