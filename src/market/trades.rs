//! Trades, and orders in bonds.

use rust_decimal::Decimal;

use super::InstrumentId;
use super::bonds::{BondId, Bonds};
use super::ids::Ids;
use crate::basics::date::Instant;
use crate::basics::diagnostic::{Diagnostic, Log};
use crate::basics::number::Fixed;
use crate::tables::{InputTable, Keyword, Layout, Row};

pub(super) const TRADES: Layout =
    Layout { name: "trades", required: &["time", "id", "price", "quantity"], optional: &[] };
pub(super) const ORDERS: Layout =
    Layout { name: "orders", required: &["time", "id", "order", "action"], optional: &["side", "price", "quantity"] };

#[derive(Clone, Copy, Debug)]
pub(crate) struct Trade {
    pub time: Instant,
    pub instrument: InstrumentId,
    /// A bond's is clean, in percent of face, and a share's in money.
    pub price: Fixed,
    /// In bonds or shares.
    pub quantity: Decimal,
}

impl Trade {
    pub fn parse(row: &Row<'_>, ids: &Ids) -> Result<Option<Self>, Diagnostic> {
        let time = row.get("time")?;
        let price = row.positive("price")?;
        let quantity = row.positive("quantity")?;
        Ok(ids.named_in(row, "id")?.map(|instrument| Self { time, instrument, price, quantity }))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Buy,
    Sell,
}

impl Keyword for Side {
    const WORDS: &'static [(&'static str, Self)] = &[
        ("buy", Self::Buy),
        ("sell", Self::Sell),
        ("bid", Self::Buy),
        ("ask", Self::Sell),
        ("offer", Self::Sell),
        ("b", Self::Buy),
        ("s", Self::Sell),
    ];
}

#[derive(Clone, Copy, PartialEq)]
enum Verb {
    Add,
    Cancel,
    Fill,
}

impl Keyword for Verb {
    const WORDS: &'static [(&'static str, Self)] =
        &[("add", Self::Add), ("cancel", Self::Cancel), ("fill", Self::Fill)];
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum OrderChange {
    Add {
        side: Side,
        price: Fixed,
        quantity: f64,
    },
    Cancel,
    /// Of that many bonds, or else of all that is left.
    Fill(Option<f64>),
}

#[derive(Clone, Debug)]
pub(crate) struct Order {
    pub time: Instant,
    pub bond: BondId,
    pub number: Box<str>,
    pub change: OrderChange,
}

impl Order {
    pub fn parse(row: &Row<'_>, bonds: &Bonds) -> Result<Option<Self>, Diagnostic> {
        let change = match row.get("action")? {
            Verb::Add => OrderChange::Add {
                side: row.get("side")?,
                price: row.positive("price")?,
                quantity: row.positive("quantity")?,
            },
            Verb::Cancel => OrderChange::Cancel,
            Verb::Fill => OrderChange::Fill(row.unsigned("quantity")?),
        };
        let time = row.get("time")?;
        let number = row.name("order")?.into();
        Ok(bonds.named_in(row, "id")?.map(|bond| Self { time, bond, number, change }))
    }
}

/// In time order; rows of one time keep the order of the file, which is the only sequence they have.
pub(super) fn read<T: Send>(
    table: Option<&InputTable>,
    log: &Log,
    parse: impl Fn(&Row<'_>) -> Result<Option<T>, Diagnostic> + Sync,
    time: impl Fn(&T) -> Instant,
) -> Vec<T> {
    let mut events: Vec<T> =
        table.into_iter().flat_map(|table| table.rows(log, &parse)).filter_map(|(event, _)| event).collect();
    events.sort_by_key(time);
    events
}
