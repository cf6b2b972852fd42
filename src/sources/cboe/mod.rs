//! Cboe's download of an option chain: a few title rows, then a call and a put side by side in each row.

mod time;

use std::collections::BTreeSet;

use chrono::{Datelike, NaiveDate, NaiveTime, Weekday};
use rust_decimal::Decimal;

use self::time::in_new_york;
use crate::basics::date::{Instant, Moment, rfc3339};
use crate::basics::diagnostic::{Code, Diagnostic, Place};
use crate::sources::import::{ImportBatch, Kind, Record};
use crate::sources::text::{each_row, find_header};
use crate::tables::{ColumnHandle, DataFormat, DecimalMark, Notation, Row};

/// Roots of index options that settle at the close, each with that of the standard series, which settle at the open.
const CLOSING_ROOTS: [(&str, &str); 3] = [("SPXW", "SPX"), ("RUTW", "RUT"), ("NDXP", "NDX")];
const CLOSE: NaiveTime = NaiveTime::from_hms_opt(16, 0, 0).expect("a time of day");

/// `None` if `text` is no such download. A given `time` replaces the file's own.
pub(super) fn read(file: &str, text: &str, time: Option<Instant>) -> Option<Result<ImportBatch, Diagnostic>> {
    let header = find_header(text, &["calls", "puts", "strike", "bid", "ask"])?;
    let downloaded = text.lines().take(header.0 - 1).find_map(time::in_title).filter(|_| time.is_none());
    let close = downloaded.and_then(time::last_close);
    let Some(time) = time.or(close).or(downloaded) else {
        let fault = Diagnostic::error(Code::ResponseTimeMissing, "this option chain does not say when it was taken")
            .at(Place::new(file, 0, 0));
        return Some(Err(fault.fix("give the time, like 2026-03-02T16:15:00-05:00")));
    };
    let mut batch = ImportBatch { kind: "an option chain from Cboe", ..ImportBatch::default() };
    if let Some(close) = close {
        batch.note(
            "a chain that was downloaded outside the session is dated at the last close, unless you give its time",
            rfc3339(close),
        );
    }
    let notation = Notation::stated(DataFormat { decimal_mark: Some(DecimalMark::Point), ..DataFormat::default() });
    let outcome = each_row(file, text, header, &notation, |row| {
        [("calls", "call"), ("puts", "put")]
            .into_iter()
            .filter(|(symbol, _)| !row.text(*symbol).is_empty())
            .try_for_each(|side| add(&mut batch, row, side, time))
    });
    // One date has one series, and an index of volatility takes the standard one.
    let standard: BTreeSet<String> = batch.rows.iter().map(|(_, record, _)| record.get("expiry").to_owned()).collect();
    let doubled = |record: &Record| {
        record.get("expiry").split_once('T').map(|(date, _)| date.to_owned()).filter(|date| standard.contains(date))
    };
    let doubles: Vec<String> = batch
        .rows
        .extract_if(.., |(_, record, _)| doubled(record).is_some())
        .filter_map(|(_, record, _)| doubled(&record))
        .collect();
    doubles
        .into_iter()
        .for_each(|date| batch.note("weekly series are left out where a standard one expires on the same day", date));
    Some(outcome.map(|()| batch))
}

/// Adds the option whose symbol, like `SPXW260918C05000000`, is in the column `symbol`. Its figures follow that column.
fn add(batch: &mut ImportBatch, row: &Row<'_>, (symbol, right): (&str, &str), time: Instant) -> Result<(), Diagnostic> {
    let parts = row.text(symbol).len().checked_sub(15).and_then(|at| row.text(symbol).split_at_checked(at));
    let parsed = parts.and_then(|(root, rest)| {
        Some((root.trim(), NaiveDate::parse_from_str(&format!("20{}", rest.get(..6)?), "%Y%m%d").ok()?))
    });
    let (root, expiry) = parsed
        .filter(|(root, _)| !root.is_empty())
        .ok_or_else(|| row.fault(symbol, "is not an option's symbol").fix("download the file again"))?;
    let start = row.heading.column(symbol).position.unwrap_or(0);
    let figure = |name: &'static str| {
        let own = row
            .heading
            .names
            .iter()
            .enumerate()
            .skip(start + 1)
            .take_while(|(_, other)| !["calls", "puts"].contains(&other.as_str()));
        let position = { own }.find(|(_, other)| *other == name).map(|(at, _)| at);
        Ok::<_, Diagnostic>(
            row.unsigned::<Decimal>(&ColumnHandle { name, position })?
                .filter(|number| !number.is_zero())
                .map(|number| number.normalize()),
        )
    };
    let closing = CLOSING_ROOTS.iter().find(|(own, _)| *own == root);
    let is_standard = closing.is_none()
        && (CLOSING_ROOTS.iter().any(|(_, own)| *own == root)
            || expiry.weekday() == Weekday::Fri && (15..=21).contains(&expiry.day()));
    let settles =
        closing.and_then(|_| in_new_york(expiry.into(), CLOSE)).map_or(Moment::Day(expiry.into()), Moment::At);
    // Without volume, the last sale is an earlier day's.
    let last = figure("volume")?.or(figure("vol")?).and(figure("last sale")?);
    let record = Record::default()
        .with("time", rfc3339(time))
        .with("underlying", closing.map_or(root, |(_, underlying)| underlying))
        .with("expiry", settles)
        .with("strike", row.positive::<Decimal>("strike")?.normalize())
        .with("type", right)
        .with_any("bid", figure("bid")?)
        .with_any("ask", figure("ask")?)
        .with_any("last", last)
        .with("cycle", if is_standard { "monthly" } else { "weekly" });
    batch.add(Kind::Options, record, row);
    Ok(())
}
