//! Futures and option boards.

use std::collections::HashMap;

use rust_decimal::Decimal;

use super::reader::{IssReader, latest_time, nonzero};
use crate::basics::date::{Date, rfc3339};
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::sources::import::{Kind, Record};
use crate::sources::moex::response::{Block, IssResponse};
use crate::tables::Row;

/// A record with the board's time: the given one, or else the last at which its market data changed.
fn stamped(reader: &IssReader<'_>, market: Option<&Block>) -> Result<Record, Diagnostic> {
    let time = reader.time.map_or_else(|| latest_time(market, "systime"), |time| Ok(Some(time)))?;
    let time = time.ok_or_else(|| {
        Diagnostic::error(Code::ResponseTimeMissing, "this board does not say when it was taken")
            .fix("give the time, like 2026-03-02T18:30:00+03:00")
    })?;
    Ok(Record::default().with("time", rfc3339(time)))
}

fn with_quotes(mut record: Record, row: &Row<'_>) -> Result<Record, Diagnostic> {
    for (ours, theirs) in [("bid", "bid"), ("ask", "offer"), ("last", "last"), ("theoretical", "theorprice")] {
        record = record.with_any(ours, nonzero(row, theirs)?);
    }
    Ok(record)
}

/// Visits each security with a record of the board's time, its quotes and its last settlement price.
fn each_quoted(
    reader: &mut IssReader<'_>,
    (securities, market): (&Block, Option<&Block>),
    mut visit: impl FnMut(&mut IssReader<'_>, &Row<'_>, Record) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    let stamp = stamped(reader, market)?;
    let mut quotes = HashMap::new();
    market.iter().try_for_each(|block| {
        block.each(|row| {
            with_quotes(stamp.clone(), row).map(|record| _ = quotes.insert(row.text("secid").to_owned(), record))
        })
    })?;
    securities.each(|row| {
        let record = quotes.get(row.name("secid")?).unwrap_or(&stamp).clone();
        visit(reader, row, record.with_any("settlement", nonzero(row, "prevsettleprice")?))
    })
}

pub(super) fn futures(
    reader: &mut IssReader<'_>,
    securities: &Block,
    market: Option<&Block>,
) -> Result<(), Diagnostic> {
    each_quoted(reader, (securities, market), |reader, row, record| {
        // Spreads and some commodities trade below zero, and underlie no index.
        if record.0.iter().all(|(_, text)| !text.starts_with('-')) {
            reader.add(Kind::Futures, record.with("id", row.name("secid")?), row);
        }
        Ok(())
    })
}

/// A weekly option's code ends in the letter of its week; the others' in the year's digit.
pub(crate) fn is_weekly(code: &str) -> bool {
    code.ends_with(|last: char| last.is_ascii_alphabetic())
}

fn with_series(record: Record, row: &Row<'_>, expiry: Date, right: &str) -> Result<Record, Diagnostic> {
    let cycle = match (is_weekly(row.name("secid")?), expiry.month() % 3) {
        (true, _) => "weekly",
        (_, 0) => "quarterly",
        _ => "monthly",
    };
    let strike = row.get::<Decimal>("strike")?.normalize();
    Ok(record.with("expiry", expiry).with("strike", strike).with("type", right).with("cycle", cycle))
}

pub(super) fn options(
    reader: &mut IssReader<'_>,
    securities: &Block,
    market: Option<&Block>,
) -> Result<(), Diagnostic> {
    each_quoted(reader, (securities, market), |reader, row, record| {
        let right = match row.name("optiontype")? {
            "C" => "call",
            "P" => "put",
            _ => return Err(row.fault("optiontype", "is neither C nor P").fix("download the response again")),
        };
        let record = with_series(record, row, row.get("lasttradedate")?, right)?;
        if record.number("strike") > Some(Decimal::ZERO) {
            let record = record.with("underlying", row.name("assetcode")?).with("future", row.text("underlyingasset"));
            reader.add(Kind::Options, record, row);
        }
        Ok(())
    })
}

pub(super) fn option_board(reader: &mut IssReader<'_>, response: &IssResponse) -> Result<(), Diagnostic> {
    let stamp = stamped(reader, response.block("asset"))?;
    let mut series = None;
    response.block("asset").iter().try_for_each(|block| {
        block.each(|row| {
            series = Some((row.get::<Date>("lastdeldate")?, row.text("underlyingasset").to_owned()));
            Ok(())
        })
    })?;
    let (expiry, future) = series.ok_or_else(|| {
        Diagnostic::error(Code::InvalidResponse, "this option board does not say when its series expires")
            .fix("download it with its `asset` block")
    })?;
    for (right, block) in ["call", "put"].into_iter().filter_map(|right| Some((right, response.block(right)?))) {
        block.each(|row| {
            let code = row.name("secid")?;
            let underlying =
                code.get(..2).and_then(|start| reader.mapping.underlyings.get(start)).ok_or_else(|| {
                    row.fault("secid", "is an option on an unknown underlying")
                        .fix("add its first two characters to `underlyings` in the mapping")
                })?;
            let record = with_series(with_quotes(stamp.clone(), row)?, row, expiry, right)?;
            reader.add(Kind::Options, record.with("underlying", underlying).with("future", &future), row);
            Ok(())
        })?;
    }
    Ok(())
}
