//! Exchange rates.

use std::collections::BTreeMap;
use std::sync::Arc;

use rust_decimal::Decimal;

use super::as_of;
use super::bonds::Bonds;
use super::cross_checks::FileWarning;
use super::series::OLDEST_VALUE_DAYS;
use super::terms::currency;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Log};
use crate::basics::number::to_float;
use crate::basics::text::some_of;
use crate::tables::{InputTable, Layout, Row};

pub(super) const LAYOUT: Layout = Layout { name: "fx", required: &["date", "from", "to", "rate"], optional: &[] };

/// A rate stands over holidays, but one this many days old is a gap in the data.
const OLDEST_RATE_DAYS: i32 = 31;

/// By this factor, from one rate to the next.
const LARGEST_JUMP: f64 = 1.8;
/// For decades, a unit of each currency has been worth more than one of any in a later list.
const SIZES: [&[&str]; 3] = [&["USD", "EUR", "GBP", "CHF"], &["CNY", "HKD"], &["RUB", "JPY", "INR", "KZT", "KRW"]];

type Pair = (Arc<str>, Arc<str>);

#[derive(Debug, Default)]
pub(crate) struct Fx {
    rates: BTreeMap<Pair, Vec<(Date, Decimal)>>,
    /// The currencies whose rates look wrong, and what is said of them.
    suspicion: Option<(Vec<Arc<str>>, Diagnostic)>,
}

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
    pub(super) fn read(table: Option<InputTable>, bonds: &Bonds, log: &Log) -> (Self, Option<FileWarning>) {
        let mut fx = Self::default();
        let Some(table) = table else { return (fx, None) };
        let key = |FxRate(pair, date, _): &FxRate| (pair.clone(), *date);
        let rows = table.unique_rows(log, FxRate::parse, key, &["date", "from", "to"]);
        rows.iter().for_each(|(rate, _)| fx.set(rate.clone()));
        let suspects: Vec<_> =
            rows.chunk_by(|a, b| a.0.0 == b.0.0).filter_map(|rates| fx.first_suspect_rate(rates)).collect();
        let warning = suspects.first().map(|(_, line, _, fix)| {
            let is_suspect =
                |currency: &Arc<str>| suspects.iter().any(|((from, to), ..)| from == currency || to == currency);
            let message = some_of(suspects.iter().map(|(.., seen, _)| seen), 3);
            FileWarning {
                bonds: bonds.ids().filter(|bond| is_suspect(&bonds[*bond].nearest_terms(Date::MAX).currency)).collect(),
                is_about_fx: true,
                is_about_settlement: false,
                field: None,
                diagnostic: Diagnostic::warning(Code::SuspectData, message).at(table.place(*line, "rate")).fix(*fix),
            }
        });
        let currencies = suspects.iter().flat_map(|((from, to), ..)| [from.clone(), to.clone()]).collect();
        fx.suspicion = warning.as_ref().map(|warning| (currencies, warning.diagnostic.clone()));
        (fx, warning)
    }

    /// The first of one pair's `rates` that looks wrong: its pair, its line, what is seen, and the fix.
    fn first_suspect_rate<'r>(&self, rates: &'r [(FxRate, usize)]) -> Option<(&'r Pair, usize, String, &'static str)> {
        const TURN: &str = "a rate is units of `to` for one `from`; if all are the other way round, put `columns: { from: to, to: from }` under `tables: fx:` in format.yaml";
        const NOMINAL: &str = "give each rate for one unit of `from`; a central bank's may be for 10 or 100, which an import of its own file allows for";
        rates.iter().enumerate().find_map(|(at, (FxRate(pair @ (from, to), date, rate), line))| {
            let now = to_float(*rate);
            let size = |code: &str| SIZES.iter().position(|alike| alike.contains(&code));
            let inverse = self
                .rates
                .get(&(to.clone(), from.clone()))
                .and_then(|history| as_of(history, *date))
                .filter(|(dated, _)| dated == date);
            let is_against_sizes =
                size(from).zip(size(to)).is_some_and(|(from, to)| from < to && now < 1.0 || from > to && now > 1.0);
            let before =
                at.checked_sub(1).map(|before| &rates[before].0).filter(|before| *date - before.1 <= OLDEST_RATE_DAYS);
            if let Some(FxRate(.., before)) =
                before.filter(|before| !(1.0 / LARGEST_JUMP..LARGEST_JUMP).contains(&(now / to_float(before.2))))
            {
                let fix = if (0.8..1.25).contains(&(now * to_float(*before))) { TURN } else { NOMINAL };
                Some((pair, *line, format!("the {from}/{to} rate jumps from {before} to {rate} on {date}"), fix))
            } else if is_against_sizes
                || inverse.is_some_and(|(_, inverse)| !(0.8..1.25).contains(&(now * to_float(*inverse))))
            {
                Some((pair, *line, format!("the {from}/{to} rate of {rate} on {date} looks upside down"), TURN))
            } else {
                None
            }
        })
    }

    pub fn set(&mut self, FxRate(pair, date, rate): FxRate) {
        let history = self.rates.entry(pair).or_default();
        match history.binary_search_by_key(&date, |(dated, _)| *dated) {
            Ok(at) => history[at].1 = rate,
            Err(at) => history.insert(at, (date, rate)),
        }
    }

    /// The latest rate quoted either way round, with its date.
    fn quoted(&self, from: &str, to: &str, date: Date) -> Option<(Date, Decimal)> {
        let latest = |from: &str, to: &str| {
            let (_, history) = self.rates.iter().find(|((a, b), _)| **a == *from && **b == *to)?;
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
        let message = match self.latest(from, to, date) {
            Some((dated, rate)) if date - dated <= OLDEST_RATE_DAYS => return Ok(rate),
            Some((dated, _)) => format!("on {date} the last {from}/{to} rate in the fx table is from {dated}"),
            None => format!("the fx table has no {from}/{to} rate on or before {date}"),
        };
        Err(Diagnostic::missing_data(Code::MissingData, message)
            .fix("add the rates to fx.csv, as date, from, to, rate"))
    }

    /// A warning of the first rate that stands for too long on one of `days`.
    pub fn stale(&self, from: &str, to: &str, mut days: impl Iterator<Item = Date>) -> Option<Diagnostic> {
        let too_old = |date: Date| self.latest(from, to, date).filter(|(dated, _)| date - *dated > OLDEST_VALUE_DAYS);
        let (dated, _) = (from != to).then(|| days.find_map(too_old))??;
        let message = format!("the {from}/{to} rate of {dated} stands for over {OLDEST_VALUE_DAYS} days");
        Some(Diagnostic::warning(Code::SuspectData, message).fix("add the later rates to the fx table"))
    }

    /// What looks wrong in the table, if it concerns the rates of `currency`.
    pub fn suspicion_of(&self, currency: &str) -> Option<&Diagnostic> {
        let (currencies, warning) = self.suspicion.as_ref()?;
        currencies.iter().any(|own| **own == *currency).then_some(warning)
    }

    fn latest(&self, from: &str, to: &str, date: Date) -> Option<(Date, Decimal)> {
        let through = |third: &Arc<str>| {
            let first = self.quoted(from, third, date)?;
            let second = self.quoted(third, to, date)?;
            Some((first.0.min(second.0), first.1.checked_mul(second.1)?))
        };
        let direct = self.quoted(from, to, date);
        direct.filter(|(dated, _)| *dated == date).or_else(|| {
            let crossed = self.rates.keys().flat_map(|(a, b)| [a, b]).filter_map(through);
            crossed.chain(direct).max_by_key(|(dated, _)| *dated)
        })
    }
}
