//! A row on its way into a table, and the tables that can be imported into.

use std::fmt::Display;

use rust_decimal::Decimal;

use crate::basics::date::Date;
use crate::market::CURVE;
use crate::tables::Keyword;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Bonds,
    Cashflows,
    Prices,
    Trades,
    Anchors,
    Published,
    Constituents,
    Curve,
    CurveBonds,
    Futures,
    Options,
    Fx,
    Equities,
    EquityPrices,
}

pub(crate) struct Shape {
    pub name: &'static str,
    /// Those of a new file.
    pub columns: &'static [&'static str],
    /// What makes a row one of its own, in the order that rows are sorted by.
    pub key: &'static [&'static str],
    /// Columns in which a difference is no conflict: what the folder has stands.
    pub lenient: &'static [&'static str],
}

impl Kind {
    pub fn shape(self) -> Shape {
        let shape = |name, columns, key, lenient| Shape { name, columns, key, lenient };
        match self {
            Self::Bonds => shape(
                "bonds",
                &["id", "from", "issuer", "sector", "currency", "face_value", "volume", "maturity_date", "source"],
                &["id", "from"],
                &["issuer", "sector", "face_value"],
            ),
            Self::Cashflows => shape(
                "cashflows",
                &["id", "date", "type", "amount", "start", "known_from", "source"],
                &["id", "date", "type", "known_from"],
                &["start"],
            ),
            // The count of trades and the last trade depend on the hour of the download.
            Self::Prices => {
                shape("prices", &["date", "id", "price", "trades", "source"], &["date", "id"], &["trades", "close"])
            }
            Self::Trades => shape("trades", &["time", "id", "price", "quantity", "number"], &["time", "number"], &[]),
            Self::Anchors => shape("anchors", &["index", "date", "value"], &["index", "date"], &[]),
            Self::Published => {
                shape("published", &["index", "date", "series", "value"], &["index", "date", "series"], &[])
            }
            Self::Constituents => {
                shape("constituents", &["index", "date", "id", "weight"], &["index", "date", "id"], &[])
            }
            Self::Fx => shape("fx", &["date", "from", "to", "rate"], &["date", "from", "to"], &[]),
            Self::Equities => shape("equities", &["id", "issuer", "currency"], &["id", "from"], &[]),
            Self::EquityPrices => shape("equity_prices", &["date", "id", "close", "turnover"], &["date", "id"], &[]),
            Self::Curve => shape("curve", CURVE.required, &["date"], &[]),
            Self::CurveBonds => shape("curve_bonds", &["date", "id", "correction", "base"], &["date", "id"], &[]),
            Self::Futures => {
                shape("futures", &["time", "id", "bid", "ask", "last", "settlement"], &["time", "id"], &[])
            }
            Self::Options => shape(
                "options",
                &["time", "underlying", "expiry", "strike", "type", "bid", "ask", "last", "future", "cycle"],
                &["time", "underlying", "expiry", "strike", "type"],
                &[],
            ),
        }
    }
}

/// Where a row came from, as its `source` cell says. A row without one is the user's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    History,
    Snapshot,
    Schedule,
    /// A snapshot's word on the day before.
    PreviousDay,
    /// Terms without a date.
    Description,
    /// The earliest known terms, taken back to the first price.
    Backdated,
    /// A fixed coupon repeated to maturity.
    Extended,
    /// Stands for payments that no response gives.
    Unknown,
}

impl Keyword for Origin {
    const WORDS: &'static [(&'static str, Self)] = &[
        ("history", Self::History),
        ("snapshot", Self::Snapshot),
        ("schedule", Self::Schedule),
        ("previous_day", Self::PreviousDay),
        ("description", Self::Description),
        ("backdated", Self::Backdated),
        ("extended", Self::Extended),
        ("unknown", Self::Unknown),
    ];
}

/// A spreadsheet would run some text as a formula; an apostrophe keeps it text.
pub(crate) fn guarded(text: String) -> String {
    let is_formula = text.len() > 1 && text.starts_with(['=', '+', '-', '@']) && text.parse::<Decimal>().is_err();
    if is_formula { format!("'{text}") } else { text }
}

/// The cells that are not empty, in plain notation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Record(pub Vec<(String, String)>);

impl Record {
    pub fn of(origin: Origin) -> Self {
        Self::default().with("source", origin.word())
    }

    pub fn with(mut self, column: &str, value: impl Display) -> Self {
        self.set(column, value);
        self
    }

    pub fn with_any(self, column: &str, value: Option<impl Display>) -> Self {
        match value {
            Some(value) => self.with(column, value),
            None => self,
        }
    }

    pub fn set(&mut self, column: &str, value: impl Display) {
        self.copy(column, guarded(value.to_string().replace(char::is_control, " ").trim().to_owned()));
    }

    /// Takes text that is already in a table as it stands.
    pub fn copy(&mut self, column: &str, text: String) {
        self.0.retain(|(name, _)| name != column);
        self.0.extend((!text.is_empty()).then(|| (column.to_owned(), text)));
    }

    pub fn get(&self, column: &str) -> &str {
        self.0.iter().find(|(name, _)| name == column).map_or("", |(_, text)| text)
    }

    pub fn date(&self, column: &str) -> Option<Date> {
        self.get(column).parse().ok()
    }

    pub fn number(&self, column: &str) -> Option<Decimal> {
        self.get(column).parse().ok()
    }

    pub fn origin(&self) -> Option<Origin> {
        Origin::WORDS.iter().find(|(word, _)| *word == self.get("source")).map(|(_, origin)| *origin)
    }

    /// Whether it only stands in until a better row comes.
    pub fn is_provisional(&self) -> bool {
        !matches!(self.origin(), None | Some(Origin::History | Origin::Snapshot | Origin::Schedule))
    }

    pub fn agrees_on(&self, other: &Self, column: &str) -> bool {
        self.get(column) == other.get(column)
            || self.number(column).is_some_and(|own| Some(own) == other.number(column))
    }

    pub fn agrees_but_for(&self, other: &Self, columns: &[&str]) -> bool {
        let names = self.0.iter().chain(&other.0).map(|(name, _)| name.as_str());
        names.filter(|name| !columns.contains(name)).all(|name| self.agrees_on(other, name))
    }
}

pub(crate) fn payment(origin: Origin, id: &str, date: Date, kind: &str) -> Record {
    Record::of(origin).with("id", id).with("date", date).with("type", kind)
}
