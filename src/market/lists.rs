//! Lists of constituents that a committee or another provider has chosen.

use std::collections::BTreeMap;
use std::sync::Arc;

use rust_decimal::Decimal;

use super::later_tables::LaterTable;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Log, Place, Result};
use crate::basics::text::{quoted, suggest};
use crate::tables::{InputTable, Layout, Row};

pub(super) const LAYOUT: Layout =
    Layout { name: "lists", required: &["list", "from", "id"], optional: &["quantity", "as_of"] };

/// The rows of one list and one date.
pub(crate) struct GivenList {
    /// The first day whose return it earns.
    pub from: Date,
    /// The day whose closes set its weights, if it is not the trading day before.
    pub as_of: Option<Date>,
    pub members: Vec<Member>,
}

pub(crate) struct Member {
    pub id: Arc<str>,
    /// Either all members of a list have one, or none has.
    pub quantity: Option<Decimal>,
    pub place: Place,
}

/// By name, in date order.
pub(crate) struct GivenLists(LaterTable<BTreeMap<Arc<str>, Vec<GivenList>>>);

#[derive(PartialEq)]
struct ListRow {
    key: (Arc<str>, Date, Arc<str>),
    quantity: Option<Decimal>,
    as_of: Option<Date>,
}

fn parse(row: &Row<'_>) -> Result<ListRow, Diagnostic> {
    let from = row.get("from")?;
    let as_of = row.optional("as_of")?;
    if as_of >= Some(from) {
        return Err(row.fault("as_of", "is not before `from`").fix("give the day whose closes set the weights"));
    }
    Ok(ListRow { key: (row.get("list")?, from, row.get("id")?), quantity: row.unsigned("quantity")?, as_of })
}

fn read(table: &InputTable, log: &Log) -> BTreeMap<Arc<str>, Vec<GivenList>> {
    let rows = table.unique_rows(log, parse, |row| row.key.clone(), &["list", "from", "id"]);
    let mut lists = BTreeMap::<Arc<str>, Vec<GivenList>>::new();
    for rows in rows.chunk_by(|(a, _), (b, _)| (&a.key.0, a.key.1) == (&b.key.0, b.key.1)) {
        let (name, from, _) = &rows[0].0.key;
        let as_of = rows.iter().find_map(|(row, _)| row.as_of);
        let has_quantities = rows.iter().any(|(row, _)| row.quantity.is_some());
        let fault = |line: usize, column, message: String, fix| {
            log.add(Diagnostic::error(Code::InvalidCell, message).at(table.place(line, column)).fix(fix));
        };
        if let Some((_, line)) = rows.iter().find(|(row, _)| row.as_of.is_some() && row.as_of != as_of) {
            fault(
                *line,
                "as_of",
                format!("the list {name} of {from} has two dates `as_of`"),
                "give one in all its rows",
            );
        }
        if let Some((_, line)) = rows.iter().find(|(row, _)| has_quantities && row.quantity.is_none()) {
            let message = format!("only some rows of the list {name} of {from} have a quantity");
            fault(*line, "quantity", message, "give one in all its rows, or in none");
        }
        let member = |(row, line): &(ListRow, usize)| Member {
            id: row.key.2.clone(),
            quantity: row.quantity,
            place: table.place(*line, "id"),
        };
        lists.entry(name.clone()).or_default().push(GivenList {
            from: *from,
            as_of,
            members: rows.iter().map(member).collect(),
        });
    }
    lists
}

impl GivenLists {
    pub(super) fn read(table: impl FnOnce(&Log) -> Option<InputTable>, log: &Log) -> Self {
        Self(LaterTable::read(log, |log| table(log).map(|table| read(&table, log)).unwrap_or_default()))
    }

    /// In date order, and never empty.
    pub fn get(&self, name: &str) -> Result<&[GivenList]> {
        let lists = self.0.get()?;
        lists.get(name).map(Vec::as_slice).ok_or_else(|| {
            let fix = match lists.is_empty() {
                true => "add it to lists.csv, as list, from, id".to_owned(),
                false => suggest(name, lists.keys().map(|known| &**known)),
            };
            Diagnostic::missing_data(Code::MissingData, format!("the lists table has no list {}", quoted(name)))
                .fix(fix)
                .into()
        })
    }
}
