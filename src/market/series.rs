//! Outside daily series: another provider's index, a money rate, a forward.

use std::collections::BTreeMap;
use std::sync::Arc;

use rust_decimal::Decimal;

use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Error, Log, Result};
use crate::basics::revision::Revision;
use crate::basics::text::{nearest, quoted};
use crate::tables::{DataFolder, Layout, Row};

pub(super) const LAYOUT: Layout = Layout { name: "series", required: &["date", "id", "value"], optional: &[] };

#[derive(Debug, Default)]
pub(crate) struct OutsideSeries {
    by_id: BTreeMap<Arc<str>, Vec<(Date, Decimal)>>,
    faults: Vec<Diagnostic>,
}

impl OutsideSeries {
    /// A folder may have had a file of this name before there was such a table, and must keep opening. So its faults
    /// are warnings, and errors only for an index that reads it.
    pub(super) fn read(folder: &DataFolder, revision: Revision, log: &Log) -> Self {
        let mut series = Self::default();
        let own = Log::default();
        let parse = |row: &Row<'_>| {
            Ok((row.get::<Arc<str>>("id")?, row.get::<Date>("date")?, row.optional::<Decimal>("value")?))
        };
        let rows = folder
            .table(&LAYOUT, revision, &own)
            .map(|table| table.unique_rows(&own, parse, |(id, date, _)| (id.clone(), *date), &["date", "id"]));
        for ((id, date, value), _) in rows.into_iter().flatten() {
            series.by_id.entry(id).or_default().extend(value.map(|value| (date, value)));
        }
        for diagnostic in own.into_sorted() {
            series.faults.extend((!diagnostic.is_warning()).then(|| diagnostic.clone()));
            log.add(diagnostic.into_warning());
        }
        series
    }

    /// In date order, and never empty.
    pub fn get(&self, id: &str) -> Result<&[(Date, Decimal)]> {
        Error::unless_empty(self.faults.clone())?;
        self.by_id.get(id).map(Vec::as_slice).filter(|values| !values.is_empty()).ok_or_else(|| {
            let fix = nearest(id, self.by_id.keys().map(|known| &**known))
                .map_or("add it to series.csv, as date, id, value".to_owned(), |near| {
                    format!("did you mean `{near}`?")
                });
            Diagnostic::missing_data(Code::MissingData, format!("the series table has no {}", quoted(id)))
                .fix(fix)
                .into()
        })
    }
}
