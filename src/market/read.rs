//! Reads the tables of a data folder, in the order in which they depend on one another.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::anchors::{self, Anchors};
use super::bond::ListedFlow;
use super::bonds::{self, BondId, Bonds};
use super::calendar::{self, Calendar, Calendars};
use super::cashflows::{self, Basis};
use super::decisions::{self, Decisions};
use super::derivatives::{self, FutureQuote, Rates, Smile};
use super::equity::Equities;
use super::fx::{self, Fx};
use super::ids::Ids;
use super::later_columns::LaterColumns;
use super::later_tables::LaterTable;
use super::lists::{self, GivenLists};
use super::own_tables::OwnTables;
use super::prices::{self, PriceScan, Prices, check_figures};
use super::published_lists::{self, PublishedLists};
use super::ratings::{self, Ratings};
use super::series::OutsideSeries;
use super::term_checks::TermChecks;
use super::trades::{self, Order, Trade};
use super::{
    CURVE, CURVE_BONDS, FileWarning, LAYOUTS, MADE_UP_LABEL, Market, Scales, cross_checks, curves, descriptions,
    id_changes, options, references, units,
};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Log, Result};
use crate::basics::fast_paths;
use crate::basics::revision::Revision;
use crate::tables::{DataFolder, InputTable, Layout, Row};

struct Reader<'a> {
    folder: &'a DataFolder,
    scales: &'a Scales,
    revision: Revision,
    /// The days that are to be calculated, if they are known.
    period: Option<RangeInclusive<Date>>,
    log: &'a Log,
}

/// The tables that name bonds by their ids, and are read together.
struct BondTables {
    bonds: Bonds,
    calendar: Calendar,
    /// Read beside them, with the same calendars.
    equities: Equities,
    calendars: LaterTable<Calendars>,
    prices: Prices,
    ratings: Ratings,
    flows: Vec<(BondId, ListedFlow)>,
    bonds_table: Option<InputTable>,
    flows_table: Option<InputTable>,
    later: LaterColumns,
}

impl Reader<'_> {
    fn table(&self, layout: &Layout) -> Option<InputTable> {
        self.folder.table(layout, self.revision, self.log)
    }

    fn prices(&self, bonds: &Bonds, calendar: &Calendar, later: &LaterColumns) -> Prices {
        let format = &self.folder.format;
        let files = self.folder.files_of(prices::LAYOUT.name);
        // Opening any other file may take long, and would be in vain.
        let is_parquet = files.iter().all(|name| name.to_lowercase().ends_with(".parquet"));
        let in_part = |period| Prices::open(self.table(&prices::LAYOUT)?, bonds, calendar, format, period);
        let whole = || Prices::read(self.table(&prices::LAYOUT), bonds, calendar, format, later, self.log);
        self.period.as_ref().filter(|_| is_parquet && fast_paths::are_on()).and_then(in_part).unwrap_or_else(whole)
    }

    fn bond_tables(&self) -> BondTables {
        let later = LaterColumns::new(self.revision);
        let log = self.log;
        let bonds_table = self.table(&bonds::LAYOUT);
        let mut bonds = Bonds::read(bonds_table.as_ref(), &later, log);
        let mut calendar = Calendar::read(self.table(&calendar::LAYOUT), log);
        let calendars = LaterTable::read(log, |log| {
            Calendar::read_named(self.folder.table(&calendar::NAMED, self.revision, log), log)
        });
        let open_days = calendar.or_any(&calendars.content);
        let equities = Equities::read(self.folder, (&calendar, &open_days), self.revision, log);
        let flows_table = self.table(&cashflows::LAYOUT);
        let read_others = |bonds: &Bonds| {
            let ratings = || Ratings::read(self.table(&ratings::LAYOUT), bonds, self.scales, self.revision, log);
            rayon::join(|| cashflows::read(flows_table.as_ref(), bonds, &later, log), ratings)
        };
        // The others must wait only if the prices are needed to settle which bond an id names.
        let (mut prices, others) = rayon::join(
            || self.prices(&bonds, &open_days, &later),
            || (!bonds.has_changes_of_id()).then(|| read_others(&bonds)),
        );
        // Indices of indices follow the days of bonds, or in a folder without any, those of shares.
        let observed = if prices.days().is_empty() { &equities.prices } else { &prices };
        calendar.observe(observed.days().iter().map(|day| day.date));
        bonds_table.iter().for_each(|table| id_changes::apply(&mut bonds, &mut prices, table, &later));
        let (flows, ratings) = others.unwrap_or_else(|| read_others(&bonds));
        BondTables { bonds, calendar, equities, calendars, prices, ratings, flows, bonds_table, flows_table, later }
    }

    /// Gives the bonds their schedules, converts the units that need those, and holds the tables against each other. No day
    /// before `first_day` is ever valued.
    fn join(&self, tables: &mut BondTables, series: &OutsideSeries, first_day: Date) -> Vec<FileWarning> {
        let BondTables { bonds, calendar, prices, flows, bonds_table, flows_table, .. } = tables;
        let format = &self.folder.format;
        let mut flows = std::mem::take(flows);
        if let Some(table) = flows_table.as_ref().filter(|_| !format.unusual_units(cashflows::LAYOUT.name).is_empty()) {
            units::convert_payments(&mut flows, bonds, &table.origin);
        }
        let references = &references::of(bonds, series, calendar, first_day);
        let table = flows_table.as_ref().or(bonds_table.as_ref().filter(|_| bonds.states_coupons()));
        let basis = Basis { table, prices, first_day, references, limits: format.limits, revision: self.revision };
        rayon::join(
            || cashflows::build_schedules(bonds, &flows, &basis, self.log),
            || prices.read_ahead(self.period.clone().map(RangeInclusive::into_inner)),
        );
        units::convert_prices(prices, bonds, format, self.log);
        let (mut warnings, about_payments) = rayon::join(
            || if prices.source.is_none() { cross_checks::of_prices(bonds, prices) } else { Vec::new() },
            || flows_table.as_ref().map(|table| cross_checks::of_payments(&flows, bonds, table)),
        );
        warnings.extend(about_payments.into_iter().flatten());
        if let Some((table, span)) = bonds_table.as_ref().zip(prices.span()) {
            warnings.extend(TermChecks { bonds, table, flows: &flows, series, span }.all());
        }
        warnings
    }
}

impl Market {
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
    pub(super) fn read_for(
        period: Option<RangeInclusive<Date>>,
        folder: &DataFolder,
        scales: &Arc<Scales>,
        revision: Revision,
        log: &Log,
    ) -> Self {
        descriptions::check(folder, log);
        let reader = Reader { folder, scales, revision, period, log };
        let table = |layout| reader.table(layout);
        let mut tables = reader.bond_tables();
        let shares = tables.equities.shares.clone();
        let bond_ids = &tables.bonds.ids;
        let is_share = |id: &str| shares.names(id) && bond_ids.find(id).is_none();
        let trades_table = table(&trades::TRADES);
        let trades_in = |ids: &Ids, of_shares: bool| {
            let parse =
                |row: &Row<'_>| if is_share(row.text("id")) == of_shares { Trade::parse(row, ids) } else { Ok(None) };
            trades::read(trades_table.as_ref(), log, parse, |trade| trade.time)
        };
        let trades = trades_in(bond_ids, false);
        let decisions_table = table(&decisions::LAYOUT);
        let decisions = Decisions::read(decisions_table.as_ref(), bond_ids, |id| !is_share(id), log);
        if shares.len() > 0 {
            tables.equities.trades = trades_in(&shares.ids, true);
            tables.equities.decisions =
                Decisions::read(decisions_table.as_ref(), &shares.ids, |id| shares.names(id), log);
        }
        let curve = curves::read_parameters(table(&CURVE), log);
        let firsts = [
            tables.prices.span().map(|(first, _)| first),
            trades.first().map(|trade| Date::of(trade.time)),
            curve.first().map(|(date, _)| *date),
        ];
        let series = OutsideSeries::read(folder, revision, log);
        let mut file_warnings =
            reader.join(&mut tables, &series, firsts.into_iter().flatten().min().unwrap_or(Date::EPOCH));
        let BondTables { mut bonds, calendar, equities, calendars, prices, ratings, later, .. } = tables;
        later.report(log);
        let (fx, fx_warning) = Fx::read(table(&fx::LAYOUT), &bonds, log);
        file_warnings.extend(fx_warning);

        let mut data_warnings = std::mem::take(&mut bonds.data_warnings);
        if prices.source.is_none() {
            check_figures(&bonds, &prices, log);
            data_warnings.extend(PriceScan { bonds: &bonds, prices: &prices, limits: folder.format.limits }.of_all());
        }
        // The bonds table can stand in for the cashflows table.
        let is_present = |name: &&str| {
            !folder.files_of(name).is_empty() || *name == cashflows::LAYOUT.name && bonds.states_coupons()
        };
        let market = Self {
            first_trade: trades.first().map(|trade| trade.time),
            trades,
            orders: trades::read(
                table(&trades::ORDERS).as_ref(),
                log,
                |row| Order::parse(row, &bonds),
                |order| order.time,
            ),
            curve,
            curve_bonds: curves::read_bases(table(&CURVE_BONDS), &bonds, log),
            ratings: Arc::new(ratings),
            scales: scales.clone(),
            anchors: Anchors::read(table(&anchors::LAYOUT), log),
            decisions,
            equities,
            fx,
            published_lists: PublishedLists::read(table(&published_lists::LAYOUT), log),
            series,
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
            findings: Default::default(),
            format: folder.format.clone(),
            revision,
            calendar,
            calendars,
            lists: GivenLists::read(|log| folder.table(&lists::LAYOUT, revision, log), log),
            own_tables: OwnTables::new(folder, revision),
        };
        // Any errors are to be told together with those of the prices.
        market.prices.source.iter().filter(|_| log.errors() > 0).for_each(|source| source.ask_for_whole_table());
        market
    }
}
