//! Exchange rates.

use std::collections::BTreeMap;
use std::sync::Arc;

use rust_decimal::Decimal;

use super::as_of;
use super::bonds::currency;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Log};
use crate::tables::{Layout, Row, Table};

pub(super) const LAYOUT: Layout = Layout { name: "fx", required: &["date", "from", "to", "rate"], optional: &[] };

/// A rate stands over holidays, but one this many days old is a gap in the data.
const OLDEST_RATE_DAYS: i32 = 31;

type Pair = (Arc<str>, Arc<str>);

#[derive(Debug, Default)]
pub(crate) struct Fx(BTreeMap<Pair, Vec<(Date, Decimal)>>);

#[derive(Clone, PartialEq)]
pub(crate) struct FxRate(Pair, Date, Decimal);

impl FxRate {
    pub fn parse(row: &Row<'_>) -> Result<Self, Diagnostic> {
        Ok(Self((currency(row, "from")?, currency(row, "to")?), row.get("date")?, row.positive("rate")?))
    }

    pub fn date(&self) -> Date {
        self.1
    }
}

impl Fx {
    pub(super) fn read(table: Option<Table>, log: &Log) -> Self {
        let mut fx = Self::default();
        let Some(table) = table else { return fx };
        let key = |FxRate(pair, date, _): &FxRate| (pair.clone(), *date);
        table
            .unique_rows(log, FxRate::parse, key, &["date", "from", "to"])
            .into_iter()
            .for_each(|(rate, _)| fx.set(rate));
        fx
    }

    pub fn set(&mut self, FxRate(pair, date, rate): FxRate) {
        let history = self.0.entry(pair).or_default();
        match history.binary_search_by_key(&date, |(dated, _)| *dated) {
            Ok(at) => history[at].1 = rate,
            Err(at) => history.insert(at, (date, rate)),
        }
    }

    /// The latest rate quoted either way round, with its date.
    fn quoted(&self, from: &str, to: &str, date: Date) -> Option<(Date, Decimal)> {
        let latest = |from: &str, to: &str| {
            let (_, history) = self.0.iter().find(|((a, b), _)| **a == *from && **b == *to)?;
            as_of(history, date).copied()
        };
        let inverse = latest(to, from).and_then(|(dated, rate)| Some((dated, Decimal::ONE.checked_div(rate)?)));
        inverse.into_iter().chain(latest(from, to)).max_by_key(|(dated, _)| *dated)
    }

    /// Units of `to` for one `from`: quoted, or crossed through a third currency if that is more recent.
    pub fn rate(&self, from: &str, to: &str, date: Date) -> Result<Decimal, Diagnostic> {
        if from == to {
            return Ok(Decimal::ONE);
        }
        let through = |third: &Arc<str>| {
            let (first, second) = (self.quoted(from, third, date)?, self.quoted(third, to, date)?);
            Some((first.0.min(second.0), first.1.checked_mul(second.1)?))
        };
        let direct = self.quoted(from, to, date);
        let found = direct.filter(|(dated, _)| *dated == date).or_else(|| {
            let crossed = self.0.keys().flat_map(|(a, b)| [a, b]).filter_map(through);
            crossed.chain(direct).max_by_key(|(dated, _)| *dated)
        });
        let message = match found {
            Some((dated, rate)) if date - dated <= OLDEST_RATE_DAYS => return Ok(rate),
            Some((dated, _)) => format!("on {date} the last {from}/{to} rate in the fx table is from {dated}"),
            None => format!("the fx table has no {from}/{to} rate on or before {date}"),
        };
        Err(Diagnostic::missing_data(Code::MissingData, message)
            .fix("add the rates to fx.csv, as date, from, to, rate"))
    }
}
