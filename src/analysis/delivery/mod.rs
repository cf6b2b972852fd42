//! The evening's files for licensees, from the ledger alone.

mod holdings;
mod notices;

use std::collections::BTreeMap;
use std::path::Path;

use chrono::NaiveDate;
use sha2::{Digest, Sha256};

pub(crate) use self::holdings::Side;
use super::rebalancing::{self, PROFORMA};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Error, Result};
use crate::basics::files::write_atomically;
use crate::basics::text::{hex, some_of};
use crate::engine::rows::VALUES;
use crate::families::{Calculator, Run};
use crate::language::Index;
use crate::ledger::published_day::PublishedDay;
use crate::ledger::{HistoryQuery, Ledger};
use crate::tables::{Format, Schema, Table};

const CHECKSUMS: &str = "SHA256SUMS";

/// What licensees get for one day. `docs/guides/subscribers.md` describes the columns.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Delivery {
    /// The day's values.
    pub levels: Table,
    /// What each index held at the close.
    pub close: Table,
    /// What each will hold on the next trading day, at the same prices.
    pub open: Table,
    /// The next list of each.
    pub proforma: Table,
    /// Coming reviews, decisions and amendments, and the latest restatements.
    pub notices: Table,
    /// About late notices, and what is left out.
    pub warnings: Vec<Diagnostic>,
}

fn empty(schema: &Schema) -> Table {
    Table::of::<[_; 0]>(schema, [])
}

impl Delivery {
    /// Writes a CSV file of each table to `folder`, and last their checksums, by which a reader knows that the set is whole.
    ///
    /// # Errors
    /// If a file cannot be written.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<()> {
        let folder = folder.as_ref();
        let mut sums = String::new();
        for (name, table) in [
            ("levels.csv", &self.levels),
            ("close.csv", &self.close),
            ("open.csv", &self.open),
            ("proforma.csv", &self.proforma),
            ("notices.csv", &self.notices),
        ] {
            let mut text = Vec::new();
            table.write(Format::Csv, &mut text).map_err(|cause| Diagnostic::io("write", name, cause))?;
            write_atomically(&folder.join(name), |out| out.write_all(&text))?;
            sums += &format!("{}  {name}\n", hex(&Sha256::digest(text)));
        }
        write_atomically(&folder.join(CHECKSUMS), |out| out.write_all(sums.as_bytes()))
    }
}

/// One published day of one index, calculated again.
struct Recalculated<'r, 'a> {
    calculator: &'r Calculator<'a>,
    index: &'a Index,
    /// It is empty for an index without constituents, of which only the values are needed.
    run: &'r Run,
    date: Date,
    published: &'r PublishedDay,
}

impl Ledger {
    /// The files of `date` for the indices `codes`, or with none, for each that has a value of that day. With `as_of`, an
    /// RFC 3339 time or a date, they are what the ledger would have given then.
    ///
    /// # Errors
    /// If the day is not published, or the ledger cannot be read.
    pub fn deliver(&self, codes: &[&str], date: NaiveDate, as_of: Option<&str>) -> Result<Delivery> {
        let codes = codes.iter().map(|code| (*code).to_owned()).collect();
        let query = HistoryQuery { codes, as_of: as_of.map(str::to_owned), ..HistoryQuery::default() };
        let (days, missing) = self.published_days(&query, date.into())?;
        let mut delivery = Delivery {
            levels: Table::of(VALUES, days.iter().flat_map(|day| &day.values).map(|record| record.row())),
            close: empty(holdings::SCHEMA),
            open: empty(holdings::SCHEMA),
            proforma: empty(PROFORMA),
            notices: empty(notices::SCHEMA),
            warnings: Vec::new(),
        };
        if !missing.is_empty() {
            let message = format!("left out, as the ledger has no value of {date}: {}", some_of(missing, 10));
            delivery.warnings.push(Diagnostic::warning(Code::NotPublished, message));
        }
        self.recalculate(&days, date.into(), |day| {
            notices::add(day, &mut delivery.notices, &mut delivery.warnings);
            if day.index.family().constituents().is_none() {
                return Ok(());
            }
            holdings::add(day, Side::Close, &mut delivery.close)?;
            holdings::add(day, Side::Open, &mut delivery.open)?;
            match rebalancing::coming_list(day.calculator, day.index, day.date) {
                Ok(coming) => delivery.proforma.append(&coming.table(day.index, None)),
                // An index may have had its last review.
                Err(error) if error.diagnostics().iter().all(|own| own.code() == Code::NotApplicable) => {}
                Err(error) => {
                    let message = format!("its coming list is left out: {}", error.summary());
                    delivery.warnings.push(Diagnostic::warning(Code::MissingData, message).about(day.index.code()));
                }
            }
            Ok(())
        })?;
        Ok(delivery)
    }

    /// The rows of `close.csv` or `open.csv` for one index.
    pub(crate) fn holdings(&self, code: &str, date: Date, side: Side) -> Result<Table> {
        let query = HistoryQuery { codes: vec![code.to_owned()], ..HistoryQuery::default() };
        let mut table = empty(holdings::SCHEMA);
        self.recalculate(&self.published_days(&query, date)?.0, date, |day| holdings::add(day, side, &mut table))?;
        Ok(table)
    }

    /// The indices that one entry published share one reading of its files.
    fn recalculate(
        &self,
        days: &[PublishedDay],
        date: Date,
        mut visit: impl FnMut(&Recalculated<'_, '_>) -> Result<()>,
    ) -> Result<()> {
        let mut by_entry = BTreeMap::new();
        for (entry, day) in days.iter().filter_map(|day| Some((day.entry.as_ref()?, day))) {
            by_entry.entry(entry.id).or_insert((entry, Vec::new())).1.push(day);
        }
        for (entry, days) in by_entry.into_values() {
            let inputs = self.recorded_inputs(entry, date)?;
            let calculator = &inputs.calculator();
            let indices = days.iter().map(|day| inputs.catalog.get(&day.code)).collect::<Result<Vec<_>>>()?;
            let holds = |index: &&Index| index.family().constituents().is_some();
            let mut runs = calculator.run(&indices.iter().copied().filter(holds).collect::<Vec<_>>()).into_iter();
            for (index, published) in indices.into_iter().zip(days) {
                let about = |error: Error| error.about(index.code());
                let run = holds(&index).then(|| runs.next()).flatten().transpose().map_err(about)?;
                run.iter().try_for_each(|run| published.ensure_reproduced(index, run))?;
                visit(&Recalculated { calculator, index, run: &run.unwrap_or_default(), date, published })
                    .map_err(about)?;
            }
        }
        Ok(())
    }
}
