//! The families of indices. Each has a folder, and the rest of the program knows it only through [`Family`].

mod bond;
pub(crate) mod cadence;
mod calculator;
mod checks;
mod constituents;
mod curve;
mod derived;
mod doubted_trades;
mod equity;
mod last_closes;
mod list_panels;
mod live;
mod outbox;
mod outliers;
mod panel;
mod point;
mod run;
mod start;
mod step;
mod verdicts;
mod volatility;
mod written;

use std::sync::LazyLock;

use rust_decimal::Decimal;

pub(crate) use self::calculator::{Calculator, Request};
pub use self::checks::Check;
pub(crate) use self::checks::{CheckedDay, DayCheck};
pub(crate) use self::constituents::{CASH, CashBalance, Constituents, Gain, Portfolio, Position, StepGains};
pub(crate) use self::live::{Event, LiveFamily, LiveStart, Plan, midday};
pub(crate) use self::outbox::Outbox;
pub(crate) use self::panel::{Axis, Chart, Dot, Panel, time_series};
pub use self::point::Status;
pub(crate) use self::point::{Point, Series};
pub(crate) use self::run::{Currency, Run};
pub(crate) use self::verdicts::{coming_change, find_instrument, place_in_list};
use self::written::WrittenMethod;
use crate::basics::date::{Date, Moment};
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::tolerance::Tolerance;
use crate::language::spec::Spec;
use crate::language::{Grammar, Index, Syntax};
use crate::market::Market;
use crate::review::Report;
use crate::tables::Document;

/// Every family. This is the one place where they are named.
pub(crate) static FAMILIES: &[&dyn Family] = &[
    &bond::BondFamily,
    &volatility::VolatilityFamily,
    &curve::CurveFamily,
    &derived::DerivedFamily,
    &equity::EquityFamily,
];

/// The definition language, with every family's settings.
pub(crate) static GRAMMAR: LazyLock<Grammar> =
    LazyLock::new(|| Grammar::new(FAMILIES.iter().map(|family| family.syntax()).collect()));

/// The formula kinds that share their settings, their data and their way of being calculated.
pub(crate) trait Family: Sync {
    /// Its formula kinds and settings, with their checks and their description.
    fn syntax(&self) -> &'static Syntax;

    /// Whether a value is a level that is chained from a start, rather than a rate or a volatility in percent.
    fn has_level(&self) -> bool {
        false
    }

    /// Whether its history has values within the day. Those of a stream are then as final as published ones.
    fn is_intraday(&self) -> bool {
        false
    }

    /// The error against published values that a replication from public data can be expected to stay within.
    fn usual_tolerance(&self) -> Tolerance;

    /// The heading of an index in a report's overview, given the nearest template that it extends.
    fn heading(&self, template: Option<&str>) -> String;

    /// Its formula under the rules `spec`, for a methodology.
    fn method(&self, spec: &Spec) -> WrittenMethod;

    /// How much further than the others a constituent's price may move, as a fraction, unless the definition says otherwise.
    fn usual_outlier_limit(&self) -> f64 {
        f64::INFINITY
    }

    /// What a source has to supply for `index`.
    fn needs<'i>(&self, index: &'i Index) -> Option<DataNeed<'i>>;

    /// The first day for which the data have what `index` is calculated from, if its level is chained from a start.
    fn first_day(&self, _: &Calculator<'_>, _: &Index) -> Option<Date> {
        None
    }

    /// The last day for which `market` has what `index` is calculated from.
    fn last_day(&self, market: &Market, index: &Index) -> Option<Date>;

    /// The day on which the level would start, if the index has a level and the data allow.
    fn start_date(&self, _: &Calculator<'_>, _: &Index) -> Option<Date> {
        None
    }

    /// Whether the data reach far enough back for a level of `date` to be carried forward.
    fn can_go_on_from(&self, _: &Calculator<'_>, _: &Index, _date: Date) -> bool {
        true
    }

    /// A run or an error for each of `indices`, in order. They come together so that they can share work.
    fn history(&self, calculator: &Calculator<'_>, indices: &[&Index]) -> Vec<Result<Run>>;

    /// Makes `indices` ready for the events of a stream.
    fn open_live<'a>(&self, start: &LiveStart<'a, '_>, indices: Vec<&'a Index>)
    -> Result<Box<dyn LiveFamily<'a> + 'a>>;

    /// What a review on `day` gives.
    fn review<'a>(&self, calculator: &Calculator<'a>, index: &'a Index, day: Date) -> Result<Report<'a>>;

    /// How one value came about, from the reasons that the calculation itself returns.
    fn explain<'a>(&self, calculator: &Calculator<'a>, index: &'a Index, question: &Question<'_>) -> Result<Document>;

    /// The family's own part of a factsheet whose last value is at `time`.
    fn panels(&self, calculator: &Calculator<'_>, index: &Index, run: &Run, time: Moment) -> Result<Vec<Panel>>;

    /// What its indices hold, if they hold instruments.
    fn constituents(&self) -> Option<&'static dyn Constituents> {
        None
    }

    /// The columns that it adds to those that every index has.
    fn further_columns(&self) -> &'static [FurtherColumn] {
        &[]
    }

    /// One value's figure for each of those columns.
    fn further_figures(&self, _: &Market, _: &Index, _: &Run, _: &Point) -> Result<Vec<Option<Decimal>>> {
        Ok(Vec::new())
    }

    /// What a day must pass before it is published, beyond the checks that are common to all families.
    fn checks(&self) -> &'static [DayCheck] {
        &[]
    }

    /// The tables of its state on one day that can be asked for by name.
    fn day_tables(&self) -> &'static [DayTable] {
        &[]
    }
}

/// A column of a run's output that only one family fills.
pub(crate) struct FurtherColumn {
    pub name: &'static str,
    /// Unless the caller asks for others, and the most that mean anything.
    pub decimals: u32,
    pub most_decimals: u32,
    /// Whether it takes so long to work out that it is given only on request.
    pub is_on_request: bool,
}

/// A table by its name, with what makes it: for a day or else the last one, and with decimal places or else the usual ones.
pub(crate) type DayTable = (&'static str, fn(&Calculator<'_>, &Index, Option<Date>, Option<u32>) -> Result<Document>);

impl Index {
    pub(crate) fn family(&self) -> &'static dyn Family {
        FAMILIES[self.versions[0].family]
    }

    /// The checks that its values must pass on `date`, as sentences.
    pub(crate) fn checks_in_words(&self, date: Date) -> Vec<String> {
        let family = self.family();
        let checks = family.checks().iter().map(|(check, _)| *check).chain([Check::Move]);
        let in_words =
            |check| written::check_in_words(check, self.at(date), family.has_level(), family.usual_outlier_limit());
        checks.filter_map(in_words).collect()
    }

    /// What its constituents are called.
    pub(crate) fn plural(&self) -> &'static str {
        self.versions[0].syntax.instruments.map_or("constituents", |kind| kind.plural)
    }

    /// The same of one.
    pub(crate) fn noun(&self) -> &'static str {
        self.versions[0].syntax.instruments.map_or("constituent", |kind| kind.noun)
    }

    /// Fails unless it holds instruments itself.
    pub(crate) fn constituents(&self) -> Result<&'static dyn Constituents, Diagnostic> {
        let message = || format!("{}: this index has no constituents", self.code());
        self.family().constituents().ok_or_else(|| Diagnostic::error(Code::NotApplicable, message()))
    }
}

/// Those of `indices` that belong to each family, in the order of [`FAMILIES`]. A family without any is left out.
pub(crate) fn by_family<'i>(indices: &[&'i Index]) -> Vec<(&'static dyn Family, Vec<&'i Index>)> {
    let of = |family| indices.iter().copied().filter(|index| index.versions[0].family == family).collect::<Vec<_>>();
    FAMILIES.iter().enumerate().map(|(at, family)| (*family, of(at))).filter(|(_, own)| !own.is_empty()).collect()
}

/// What an index is calculated from, in the terms of a provider of data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DataNeed<'i> {
    /// Prices, terms and payments of bonds, and a published level to start from.
    BondPrices,
    /// The same, with bids and asks in place of traded prices.
    BondQuotes,
    /// Options and futures on this underlying.
    OptionChains(&'i str),
    CurveParameters,
}

/// What an explanation is asked for.
pub(crate) struct Question<'a> {
    pub at: Moment,
    /// The id of an instrument whose verdicts to give.
    pub instrument: Option<&'a str>,
    pub decimals: Option<u32>,
}

/// The tables that describe a yield curve on one day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CurveTable {
    /// Spot, forward and par yields, and discount factors
    Yields,
    /// Each bond's estimated price and yield, correction and residual
    Bonds,
    /// The parameters, as curve.csv holds them
    Parameters,
    /// The base with its corrections, as curve_bonds.csv holds it
    Base,
}

impl CurveTable {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Yields => "yields",
            Self::Bonds => "bonds",
            Self::Parameters => "parameters",
            Self::Base => "base",
        }
    }
}
