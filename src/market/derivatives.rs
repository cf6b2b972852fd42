//! What option chains are read with: futures quotes, volatility smiles and interest rates.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::as_of;
use super::options::Cycle;
use super::terms::currency;
use crate::basics::date::{Date, Instant, Moment};
use crate::basics::diagnostic::{Diagnostic, Log};
use crate::basics::number::Fixed;
use crate::tables::{InputTable, Layout, Row};

pub(super) const FUTURES: Layout =
    Layout { name: "futures", required: &["time", "id"], optional: &["bid", "ask", "last", "settlement"] };
pub(super) const SMILES: Layout = Layout {
    name: "smiles",
    required: &["time", "underlying", "expiry", "s", "a", "b", "c", "d", "e"],
    optional: &["future", "cycle"],
};
pub(super) const RATES: Layout =
    Layout { name: "rates", required: &["date", "currency", "days", "rate"], optional: &[] };

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FutureQuote {
    pub time: Instant,
    pub id: Arc<str>,
    pub bid: Option<Fixed>,
    pub ask: Option<Fixed>,
    pub last: Option<Fixed>,
    pub settlement: Option<Fixed>,
}

impl FutureQuote {
    pub fn parse(row: &Row<'_>) -> Result<Self, Diagnostic> {
        let price = |column| Ok::<_, Diagnostic>(row.unsigned::<Fixed>(column)?.filter(|price| *price > Fixed::ZERO));
        let time = row.get("time")?;
        let id = row.get("id")?;
        Ok(Self {
            time,
            id,
            bid: price("bid")?,
            ask: price("ask")?,
            last: price("last")?,
            settlement: price("settlement")?,
        })
    }

    /// In time order.
    pub(super) fn read(table: Option<InputTable>, log: &Log) -> Vec<Self> {
        let rows = table
            .map(|table| table.unique_rows(log, Self::parse, |quote| (quote.time, quote.id.clone()), &["time", "id"]));
        rows.into_iter().flatten().map(|(quote, _)| quote).collect()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Smile {
    pub time: Instant,
    /// In capitals.
    pub underlying: Arc<str>,
    pub expiry: Moment,
    pub future: Option<Arc<str>>,
    pub cycle: Option<Cycle>,
    /// s, a, b, c, d and e.
    pub parameters: [f64; 6],
}

impl Smile {
    pub fn parse(row: &Row<'_>) -> Result<Self, Diagnostic> {
        Ok(Self {
            time: row.get("time")?,
            underlying: row.name("underlying")?.to_uppercase().into(),
            expiry: row.get("expiry")?,
            future: row.optional("future")?,
            cycle: row.optional("cycle")?,
            parameters: [row.get("s")?, row.get("a")?, row.get("b")?, row.get("c")?, row.get("d")?, row.get("e")?],
        })
    }

    /// In time order.
    pub(super) fn read(table: Option<InputTable>, log: &Log) -> Vec<Self> {
        let key = |smile: &Self| (smile.time, smile.underlying.clone(), smile.expiry);
        let rows = table.map(|table| table.unique_rows(log, Self::parse, key, &["time", "underlying", "expiry"]));
        rows.into_iter().flatten().map(|(smile, _)| smile).collect()
    }
}

/// Terms in days, ascending, with continuous rates in percent.
type RateCurve = Vec<(Fixed, f64)>;

#[derive(Debug, Default)]
pub(crate) struct Rates(BTreeMap<Arc<str>, Vec<(Date, RateCurve)>>);

#[derive(PartialEq)]
pub(crate) struct Rate {
    currency: Arc<str>,
    date: Date,
    days: Fixed,
    percent: f64,
}

impl Rate {
    pub fn parse(row: &Row<'_>) -> Result<Self, Diagnostic> {
        let days = row.unsigned("days")?.ok_or_else(|| row.empty("days"))?;
        Ok(Self { currency: currency(row, "currency")?, date: row.get("date")?, days, percent: row.get("rate")? })
    }
}

impl Rates {
    pub(super) fn read(table: Option<InputTable>, log: &Log) -> Self {
        let key = |rate: &Rate| (rate.currency.clone(), rate.date, rate.days);
        let rows = table.map(|table| table.unique_rows(log, Rate::parse, key, &["date", "currency", "days"]));
        let mut rates = Self::default();
        rows.into_iter().flatten().for_each(|(rate, _)| rates.set(rate));
        rates
    }

    pub fn set(&mut self, rate: Rate) {
        fn slot<K: Ord + Copy, T: Default>(sorted: &mut Vec<(K, T)>, key: K) -> &mut T {
            let at = sorted.binary_search_by_key(&key, |(known, _)| *known).unwrap_or_else(|at| {
                sorted.insert(at, (key, T::default()));
                at
            });
            &mut sorted[at].1
        }
        *slot(slot(self.0.entry(rate.currency).or_default(), rate.date), rate.days) = rate.percent;
    }

    /// The date of the latest fixing by `date`.
    pub fn fixed_on(&self, currency: &str, date: Date) -> Option<Date> {
        as_of(self.0.get(currency)?, date).map(|(date, _)| *date)
    }

    /// The continuous rate as a fraction, from the latest fixing: linear between terms, flat beyond the ends.
    pub fn rate(&self, currency: &str, date: Date, days: f64) -> Option<f64> {
        let (_, curve) = as_of(self.0.get(currency)?, date)?;
        let after = curve.partition_point(|(term, _)| term.float() <= days);
        let percent = match (curve[..after].last(), curve.get(after)) {
            (Some((short, low)), Some((long, high))) => {
                low + (high - low) * (days - short.float()) / (*long - *short).float()
            }
            (before, after) => before.or(after)?.1,
        };
        Some(percent / 100.0)
    }
}
