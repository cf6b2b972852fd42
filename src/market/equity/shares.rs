//! The equities table: each share's facts through time.

use std::collections::BTreeSet;
use std::sync::Arc;

use rust_decimal::Decimal;

use super::ShareId;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Log, Place};
use crate::basics::revision::Revision;
use crate::market::ids::Ids;
use crate::market::terms::currency;
use crate::market::{Type, Value, own_columns};
use crate::tables::{ColumnHandle, InputTable, Layout, Origin, Row};

pub(in crate::market) const LAYOUT: Layout =
    Layout { name: "equities", required: &["id", "issuer", "currency"], optional: &["from", "shares", "free_float"] };

/// No company has more, and the arithmetic of weights has room for this many.
const MOST_SHARES: f64 = 1e18;

#[derive(Debug, PartialEq)]
pub(crate) struct ShareRow {
    /// [`Date::MIN`] if the row has no date.
    pub from: Date,
    pub issuer: Arc<str>,
    pub currency: Arc<str>,
    /// As of `from`.
    pub shares: Option<f64>,
    pub free_float: Option<Decimal>,
    others: Vec<Value>,
}

struct Share {
    id: Arc<str>,
    /// In date order and never empty, each with its line.
    rows: Vec<(ShareRow, usize)>,
}

/// In order of id.
#[derive(Default)]
pub(crate) struct Shares {
    all: Vec<Share>,
    pub ids: Ids,
    /// The ids of all rows, sound or not.
    named: BTreeSet<Arc<str>>,
    /// The user's own columns.
    other_columns: Vec<String>,
    /// The optional columns, and the user's own, that have at least one value.
    filled: Vec<String>,
    origin: Origin,
}

fn parse(row: &Row<'_>, others: &[(ColumnHandle<'_>, Type)]) -> Result<(Arc<str>, ShareRow), Diagnostic> {
    let free_float = row.unsigned::<Decimal>("free_float")?;
    if free_float > Some(Decimal::ONE) {
        return Err(row
            .fault("free_float", "is above 1, so it looks like percent")
            .fix("give a fraction: 0.45 for 45%"));
    }
    let shares = row.unsigned::<f64>("shares")?;
    if shares > Some(MOST_SHARES) {
        return Err(row.fault("shares", "is too large").fix("give the number of shares"));
    }
    let facts = ShareRow {
        from: row.optional("from")?.unwrap_or(Date::MIN),
        issuer: row.get("issuer")?,
        currency: currency(row, "currency")?,
        shares,
        free_float,
        others: others.iter().map(|(column, kind)| own_columns::cell(row, column, *kind)).collect::<Result<_, _>>()?,
    };
    Ok((row.get("id")?, facts))
}

impl Shares {
    pub(super) fn read(table: Option<InputTable>, revision: Revision, log: &Log) -> Self {
        let mut shares =
            Self { ids: Ids::new("add the share to the equities table, or correct the id"), ..Self::default() };
        if let Some(table) = table {
            shares.add_rows(&table, revision, log);
            shares.origin = table.origin;
        }
        shares.ids.incomplete = log.errors() > 0;
        shares
    }

    fn add_rows(&mut self, table: &InputTable, revision: Revision, log: &Log) {
        let is_own = |name: &&String| !name.is_empty() && LAYOUT.columns().all(|known| known != **name);
        let typed = |name| Some((name, own_columns::column_type(table, String::as_str(name), revision)?));
        let (names, kinds): (Vec<&String>, Vec<_>) =
            table.heading.names.iter().filter(is_own).filter_map(typed).unzip();
        let others: Vec<_> = names.iter().map(|name| table.heading.column(name)).zip(kinds).collect();
        let key = |(id, row): &(Arc<str>, ShareRow)| (id.clone(), row.from);
        let rows = table.unique_rows(log, |row| parse(row, &others), key, &["id", "from"]);

        let has = |is_filled: &dyn Fn(&ShareRow) -> bool| rows.iter().any(|((_, row), _)| is_filled(row));
        self.filled.extend(has(&|row| row.shares.is_some()).then(|| "shares".to_owned()));
        self.filled.extend(has(&|row| row.free_float.is_some()).then(|| "free_float".to_owned()));
        for (at, name) in names.into_iter().enumerate() {
            self.filled.extend(has(&|row| !row.others[at].is_missing()).then(|| name.clone()));
            self.other_columns.push(name.clone());
        }
        self.named = table.rows(&Log::default(), |row| row.get("id")).into_iter().map(|(id, _)| id).collect();

        for ((id, row), line) in rows {
            match self.all.last_mut().filter(|share| share.id == id) {
                Some(share) if share.rows[0].0.currency != row.currency => {
                    let message = format!("the currency of {id} changes to {}", row.currency);
                    let fix = "give it a new id from that day, so that closes in two currencies are never compared";
                    log.add(
                        Diagnostic::error(Code::ConflictingRows, message).at(table.place(line, "currency")).fix(fix),
                    );
                }
                Some(share) => share.rows.push((row, line)),
                None => {
                    self.ids.insert(&id, self.all.len() as ShareId);
                    self.all.push(Share { id, rows: vec![(row, line)] });
                }
            }
        }
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn all(&self) -> std::ops::Range<ShareId> {
        0..self.all.len() as ShareId
    }

    pub fn id(&self, share: ShareId) -> &Arc<str> {
        &self.all[share as usize].id
    }

    /// Whether any row has this id, even a faulty one.
    pub fn names(&self, id: &str) -> bool {
        self.named.contains(id)
    }

    /// In date order.
    pub fn rows(&self, share: ShareId) -> impl Iterator<Item = &ShareRow> + Clone {
        self.all[share as usize].rows.iter().map(|(row, _)| row)
    }

    fn entry(&self, share: ShareId, date: Date) -> &(ShareRow, usize) {
        let rows = &self.all[share as usize].rows;
        &rows[rows.partition_point(|(row, _)| row.from <= date).saturating_sub(1)]
    }

    /// The row in force on `date`, or the first if that is later.
    pub fn nearest_row(&self, share: ShareId, date: Date) -> &ShareRow {
        &self.entry(share, date).0
    }

    /// Where a cell of that row is.
    pub fn place(&self, share: ShareId, date: Date, column: &str) -> Place {
        self.origin.place(self.entry(share, date).1, column)
    }

    /// Whether an optional column, or one of the user's own, has a value in any row.
    pub fn has_column(&self, name: &str) -> bool {
        self.columns().any(|filled| filled == name)
    }

    pub fn columns(&self) -> impl Iterator<Item = &str> {
        self.filled.iter().map(String::as_str)
    }

    pub fn other(&self, row: &ShareRow, column: &str) -> Value {
        self.other_columns.iter().position(|name| name == column).map_or(Value::Missing, |at| row.others[at].clone())
    }
}
