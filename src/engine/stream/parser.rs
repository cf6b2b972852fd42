//! One line of a stream: a table's row as a JSON object.

use std::fmt;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;

use serde::de::{DeserializeSeed, Deserializer, MapAccess, Visitor};

use crate::basics::diagnostic::{Code, Diagnostic, Place};
use crate::basics::number::Fixed;
use crate::basics::revision::Revision;
use crate::basics::text::{quoted, suggest};
use crate::families::Event;
use crate::market::equity::Shares;
use crate::market::{Bonds, Chain, FutureQuote, FxRate, Market, Order, Prices, Rate, Smile, Trade};
use crate::tables::{CellBuffer, DataFormat, Heading, Notation, Row};

const TABLES: [&str; 10] =
    ["trades", "orders", "options", "futures", "smiles", "prices", "equity_prices", "rates", "fx", "clock"];
/// How many sets of keys are remembered. A feed has about one for each table.
const MOST_HEADINGS: usize = 32;

/// An event, with what tells it from others of its time.
pub(crate) struct Parsed {
    pub event: Event,
    pub fingerprint: u64,
}

pub(crate) struct Parser {
    /// The input's name in messages.
    file: String,
    bonds: Arc<Bonds>,
    shares: Arc<Shares>,
    format: DataFormat,
    revision: Revision,
    /// Each with its keys as they are written.
    headings: Vec<(String, Heading)>,
    cells: Cells,
}

/// A line's keys, and their values.
#[derive(Default)]
struct Cells {
    keys: CellBuffer,
    values: CellBuffer,
}

impl Parser {
    pub fn new(file: &str, market: &Market) -> Self {
        let bonds = market.bonds.clone();
        let shares = market.equities.shares.clone();
        let format = market.format.clone();
        let revision = market.revision;
        Self { file: file.to_owned(), bonds, shares, format, revision, headings: Vec::new(), cells: Cells::default() }
    }

    pub fn parse(&mut self, bytes: &[u8], line: usize) -> Result<Parsed, Diagnostic> {
        self.read_cells(bytes).map_err(|cause| {
            Diagnostic::error(Code::EventRejected, format!("this line is not a flat JSON object: {}", cause.to_string().split(" at line").next().unwrap_or("")))
                .at(Place::new(&self.file, line, cause.column()))
                .fix(r#"write one event a line, like {"table":"trades","time":"2026-03-02T10:00:00+03:00","id":"B1","price":99.5,"quantity":10}"#)
        })?;
        let Cells { keys, values } = &self.cells;
        let known = self.headings.iter().position(|(written, _)| written == keys.joined()).unwrap_or_else(|| {
            self.headings.truncate(MOST_HEADINGS);
            let names = keys.cells().iter().map(|key| key.trim().to_lowercase()).collect();
            let heading = Heading::new(self.file.clone(), names, Notation::for_json(&self.format));
            self.headings.insert(0, (keys.joined().to_owned(), heading));
            0
        });
        let event = self.event(&Row { heading: &self.headings[known].1, cells: values.cells(), line })?;
        Ok(Parsed {
            event,
            fingerprint: BuildHasherDefault::<DefaultHasher>::default().hash_one((keys.joined(), values.joined())),
        })
    }

    fn read_cells(&mut self, bytes: &[u8]) -> serde_json::Result<()> {
        self.cells.keys.clear();
        self.cells.values.clear();
        let mut json = serde_json::Deserializer::from_slice(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes));
        json.deserialize_map(Object(&mut self.cells))?;
        json.end()
    }

    fn event(&self, row: &Row<'_>) -> Result<Event, Diagnostic> {
        let unknown = || self.bonds.ids.unknown(row, "id");
        let unknown_share = || self.shares.ids.unknown(row, "id");
        let has_only_shares = self.bonds.len() == 0 && self.shares.len() > 0;
        let is_share =
            || has_only_shares || self.shares.names(row.text("id")) && self.bonds.find(row.text("id")).is_none();
        let table = row.name("table")?;
        Ok(match TABLES.iter().find(|known| known.eq_ignore_ascii_case(table)).copied() {
            Some("trades") if is_share() => {
                Event::ShareTrade(Trade::parse(row, &self.shares.ids)?.ok_or_else(unknown_share)?)
            }
            Some("equity_prices") => {
                let (date, parsed) = Prices::parse_close(row, &self.shares.ids)?.ok_or_else(unknown_share)?;
                Event::ShareClose(date, parsed)
            }
            Some("trades") => {
                let trade = Trade::parse(row, &self.bonds.ids)?.ok_or_else(unknown)?;
                if trade.price > Fixed::whole(self.format.limits.highest_price.into()) {
                    let fix =
                        "give it in percent, like 99.5; if it is right, raise `limits.highest_price` in format.yaml";
                    return Err(row.fault("price", "looks like money instead of percent of face").fix(fix));
                }
                Event::Trade(trade)
            }
            Some("orders") => Event::Order(Order::parse(row, &self.bonds)?.ok_or_else(unknown)?),
            Some("options") => Event::Option(Chain::parse(row)?),
            Some("futures") => Event::Future(FutureQuote::parse(row)?),
            Some("smiles") => Event::Smile(Smile::parse(row)?),
            Some("prices") => {
                let (date, parsed) =
                    Prices::parse_row(row, &self.bonds, self.format.limits, self.revision)?.ok_or_else(unknown)?;
                Event::Price(date, parsed)
            }
            Some("rates") => Event::Rate(Rate::parse(row)?),
            Some("fx") => Event::Fx(FxRate::parse(row)?),
            Some(_) => Event::Clock(row.get("time")?),
            None => {
                let diagnostic =
                    Diagnostic::error(Code::EventRejected, format!("a stream has no table {}", quoted(table)));
                return Err(diagnostic.at(row.place("table")).fix(suggest(table, TABLES)));
            }
        })
    }
}

struct Object<'c>(&'c mut Cells);

impl<'de> Visitor<'de> for Object<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while map.next_key_seed(Scalar(&mut self.0.keys))?.is_some() {
            map.next_value_seed(Scalar(&mut self.0.values))?;
        }
        Ok(())
    }
}

/// Adds a key or a value to the cells, as text.
struct Scalar<'c>(&'c mut CellBuffer);

impl Scalar<'_> {
    fn push<E>(self, text: &str) -> Result<(), E> {
        self.0.push(text);
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for Scalar<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_any(self)
    }
}

impl Visitor<'_> for Scalar<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("text, a number, true, false or null")
    }

    fn visit_str<E>(self, text: &str) -> Result<(), E> {
        self.push(text)
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        self.push("")
    }

    fn visit_bool<E>(self, flag: bool) -> Result<(), E> {
        self.push(if flag { "true" } else { "false" })
    }

    fn visit_u64<E>(self, number: u64) -> Result<(), E> {
        self.push(itoa::Buffer::new().format(number))
    }

    fn visit_i64<E>(self, number: i64) -> Result<(), E> {
        self.push(itoa::Buffer::new().format(number))
    }

    /// The shortest digits that read back the same are the ones written, for up to 15 of them.
    fn visit_f64<E>(self, number: f64) -> Result<(), E> {
        self.push(&number.to_string())
    }
}
