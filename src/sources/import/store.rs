//! One table of a data folder, held in memory while responses are merged into it.

use std::collections::BTreeMap;
use std::io;

use rust_decimal::Decimal;
use sha2::{Digest, Sha256};

use super::record::{Kind, Origin, Record, Shape, guarded};
use crate::basics::date::{Date, Instant, Moment, rfc3339};
use crate::basics::diagnostic::{Diagnostic, Log, Result};
use crate::basics::number::round;
use crate::basics::revision::Revision;
use crate::market::LAYOUTS;
use crate::tables::{ColumnHandle, DataFolder, FromCell, InputTable, Layout, Row, is_missing, named_date};

/// Separates the cells of a held row and the parts of a key; it sorts before any text.
const BREAK: char = '\u{1f}';
/// Columns that are never numbers or dates, whatever they look like.
const TEXT_COLUMNS: [&str; 6] = ["id", "issuer", "index", "underlying", "future", "source"];

pub(crate) struct Store {
    pub shape: Shape,
    columns: Vec<String>,
    /// Those that are written back as they were read.
    text_columns: Vec<String>,
    rows: BTreeMap<String, Box<str>>,
    /// Whether the folder's `format.yaml` could read `1.234` as over a thousand.
    pads_decimals: bool,
    /// The digest of the table as it was read, and its count of rows.
    original: (Vec<u8>, usize),
}

/// A cell in which a response and the folder differ.
pub(crate) struct Conflict {
    pub column: String,
    pub held: String,
}

impl Store {
    pub fn open(folder: &DataFolder, kind: Kind) -> Result<Self> {
        let shape = kind.shape();
        let log = Log::default();
        let own = Layout { name: shape.name, required: &["index", "date"], optional: &[] };
        let layout = LAYOUTS.iter().copied().find(|layout| layout.name == shape.name).unwrap_or(&own);
        let table = folder.table(layout, Revision::CURRENT, &log);
        let columns = match &table {
            Some(table) => table.heading.names.iter().zip(1..).map(named).collect(),
            None => shape.columns.iter().map(|column| (*column).to_owned()).collect(),
        };
        let pads_decimals = folder.format.has_decimal_commas();
        let mut text_columns = TEXT_COLUMNS.map(str::to_owned).to_vec();
        if let Some(table) = &table {
            let is_own = |name: &str| layout.columns().chain(shape.columns.iter().copied()).all(|known| known != name);
            let names = table.heading.names.iter().zip(1..);
            text_columns.extend(names.filter(|(name, at)| is_own(name) && holds_text(table, at - 1)).map(named));
        }
        let is_workbook = folder
            .files_of(shape.name)
            .iter()
            .any(|name| [".xlsx", ".parquet"].iter().any(|end| name.to_lowercase().ends_with(end)));
        let (rows, original) = Default::default();
        let mut store = Self { shape, columns, text_columns, rows, pads_decimals, original };
        let packed = |row: &Row<'_>| {
            let cells = store.columns.iter().enumerate().map(|(at, name)| {
                let column = &ColumnHandle { name, position: Some(at) };
                match store.text_columns.contains(name) {
                    // In a workbook or a Parquet file, it was safe as text.
                    true if is_workbook => Ok(guarded(row.text(column).replace(BREAK, " "))),
                    true => Ok(row.text(column).replace(BREAK, " ")),
                    false => plain_cell(row, column),
                }
            });
            Ok(cells.collect::<Result<Vec<_>, Diagnostic>>()?.join(&BREAK.to_string()).into_boxed_str())
        };
        for (row, line) in table.map_or(Vec::new(), |table| table.rows(&log, packed)) {
            let mut key = store.key(&store.unpack(&row));
            // Trades without numbers share keys; they are all kept, in their order.
            if store.rows.contains_key(&key) {
                key += &format!("{BREAK}{line:012}");
            }
            store.rows.insert(key, row);
        }
        log.finish()?;
        store.original = (Sha256::digest(store.csv()?).to_vec(), store.rows.len());
        Ok(store)
    }

    fn key(&self, record: &Record) -> String {
        let part = |column: &&str| match (*column, record.get(column)) {
            ("type" | "index" | "underlying", text) => text.to_lowercase(),
            ("strike" | "number" | "series", _) if let Some(number) = record.number(column) => {
                format!("{:0>40}", round(number, 9).to_string())
            }
            ("time", text) => {
                Instant::parse_from_rfc3339(text).map_or(text.to_owned(), |time| time.naive_utc().to_string())
            }
            (_, text) => text.to_owned(),
        };
        self.shape.key.iter().map(|column| format!("{}{BREAK}", part(column))).collect()
    }

    fn unpack(&self, row: &str) -> Record {
        let cells = self.columns.iter().zip(row.split(BREAK)).filter(|(_, text)| !text.is_empty());
        Record(cells.map(|(name, text)| (name.clone(), text.to_owned())).collect())
    }

    /// Adds `record`, in place of any row with its key.
    pub fn put(&mut self, record: &Record) {
        let new = record.0.iter().map(|(name, _)| name).filter(|name| !self.columns.contains(name));
        self.columns.extend(new.cloned().collect::<Vec<_>>());
        let cells: Vec<&str> = self.columns.iter().map(|column| record.get(column)).collect();
        self.rows.insert(self.key(record), cells.join(&BREAK.to_string()).into());
    }

    pub fn remove(&mut self, record: &Record) {
        self.rows.remove(&self.key(record));
    }

    pub fn find(&self, like: &Record) -> Option<Record> {
        self.rows.get(&self.key(like)).map(|row| self.unpack(row))
    }

    /// In order of key.
    pub fn records(&self) -> impl Iterator<Item = Record> {
        self.rows.values().map(|row| self.unpack(row))
    }

    /// The rows of one bond, in a table whose key begins with the id.
    pub fn of_bond(&self, id: &str) -> Vec<Record> {
        let start = format!("{id}{BREAK}");
        let rows = self.rows.range(start.clone()..).take_while(|(key, _)| key.starts_with(&start));
        rows.map(|(_, row)| self.unpack(row)).collect()
    }

    /// Fills the empty cells of the row with `record`'s key. A provisional row gives way to a firm one.
    pub fn merge(&mut self, record: &Record, overwrite: bool) -> Result<(), Conflict> {
        let Some(mut held) = self.find(record) else {
            self.put(record);
            return Ok(());
        };
        let is_later_in_day = held.origin() == Some(Origin::Snapshot)
            && (record.origin() == Some(Origin::History) || held.number("trades") < record.number("trades"));
        // A board without trades says nothing of a day on which another had some.
        let is_idle = |row: &Record| row.origin() == Some(Origin::History) && row.get("trades") == "0";
        let has_traded = |row: &Record| row.origin() == Some(Origin::History) && !is_idle(row);
        if is_idle(record) && has_traded(&held) {
            return Ok(());
        } else if is_idle(&held) && has_traded(record) || held.is_provisional() && !record.is_provisional() {
            // Cells that the user has added, such as quote presence, stay.
            let is_imported = |name: &str| self.shape.columns.iter().chain(self.shape.lenient).any(|own| *own == name);
            held.0.retain(|(name, _)| !is_imported(name) && record.get(name).is_empty());
            held.0.splice(..0, record.0.iter().cloned());
        } else if held.origin() == Some(Origin::Description) {
            // A bondization response gives fewer terms than a description does.
            let new: Vec<_> = record.0.iter().filter(|(name, _)| held.get(name).is_empty()).cloned().collect();
            held.0.extend(new);
            self.put(&held);
            return Ok(());
        } else if record.is_provisional() {
            return Ok(());
        } else if held.origin() == Some(Origin::Snapshot) && record.origin().is_some() {
            // The same label whichever response came first.
            held.set("source", record.get("source"));
        }
        for (column, text) in
            record.0.iter().filter(|(name, _)| name != "source" && !self.shape.key.contains(&name.as_str()))
        {
            let is_open = held.get(column).is_empty()
                || column == "trades" && held.number(column) < record.number(column)
                || column == "close" && (is_later_in_day || overwrite);
            let differs = !is_open && !held.agrees_on(record, column) && !self.shape.lenient.contains(&column.as_str());
            if differs && !overwrite {
                return Err(Conflict { column: column.clone(), held: held.get(column).to_owned() });
            } else if is_open || differs {
                held.set(column, text);
            }
        }
        self.put(&held);
        Ok(())
    }

    /// The table as CSV.
    pub fn csv(&self) -> Result<Vec<u8>, Diagnostic> {
        let write = || -> io::Result<Vec<u8>> {
            let mut writer = csv::Writer::from_writer(Vec::new());
            writer.write_record(&self.columns)?;
            for row in self.rows.values() {
                for (column, text) in self.columns.iter().zip(row.split(BREAK).chain(std::iter::repeat(""))) {
                    let is_padded = self.pads_decimals
                        && !self.text_columns.contains(column)
                        && text.parse::<Decimal>().is_ok_and(|number| number.scale() == 3);
                    if is_padded { writer.write_field(format!("{text}0"))? } else { writer.write_field(text)? }
                }
                writer.write_record(None::<&[u8]>)?;
            }
            writer.into_inner().map_err(|cause| cause.into_error())
        };
        write().map_err(|cause| Diagnostic::io("write", self.shape.name, cause))
    }

    /// The table as CSV, unless it is as it was read.
    pub fn changed(&self) -> Result<Option<Vec<u8>>, Diagnostic> {
        let csv = self.csv()?;
        Ok((Sha256::digest(&csv)[..] != self.original.0[..]).then_some(csv))
    }

    /// How many rows it had, and has.
    pub fn counts(&self) -> (usize, usize) {
        (self.original.1, self.rows.len())
    }
}

fn named((name, position): (&String, usize)) -> String {
    if name.is_empty() { format!("column_{position}") } else { name.clone() }
}

/// Whether a column of the user's own is neither all numbers nor all dates, so that `1E5` or `007.10` in it is a code.
fn holds_text(table: &InputTable, position: usize) -> bool {
    let fits = table.rows(&Log::default(), |row| {
        let text = row.text(&ColumnHandle { name: "", position: Some(position) });
        let is_code = matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]);
        Ok((row.could_be::<Decimal>(text) && !is_code, row.could_be::<Moment>(text) && named_date(text).is_none()))
    });
    !fits.iter().all(|((is_number, _), _)| *is_number) && !fits.iter().all(|((_, is_date), _)| *is_date)
}

/// A cell of the folder's own file, with its number or date in the notation that the file is written back in.
fn plain_cell(row: &Row<'_>, column: &ColumnHandle<'_>) -> Result<String, Diagnostic> {
    let name = column.name;
    let text = row.text(column);
    let notation = &row.heading.notation;
    let is_plain = text.len() == 10 && text.parse::<Date>().is_ok()
        || text.bytes().all(|byte| byte.is_ascii_digit()) && text.len() != 8;
    if is_plain {
        return Ok(text.to_owned());
    }
    let is_dated = ["date", "from", "start", "time", "expiry"].iter().any(|word| name.contains(word));
    let time = Moment::from_cell(text, notation).map(|moment| match moment {
        Moment::Day(_) if name == "time" => Instant::from_cell(text, notation).map_or(text.to_owned(), rfc3339),
        moment => moment.to_string(),
    });
    match (Decimal::from_cell(text, notation), time) {
        (Ok(_), Ok(time)) if is_dated => Ok(time),
        (Ok(_), _) if text.bytes().all(|byte| byte.is_ascii_digit()) => Ok(text.to_owned()),
        (Ok(number), _) => Ok(number.to_string()),
        (_, Ok(time)) => Ok(time),
        (Err(why), _) | (_, Err(why)) if why.is_ambiguous() => Err(row.fault(column, why.cause).fix(why.fix)),
        _ if is_missing(text) => Ok(String::new()),
        _ => Ok(text.replace(BREAK, " ")),
    }
}
