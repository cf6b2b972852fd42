//! What the exchange publishes of its own indices: history, constituents and the yield curve.

use rust_decimal::Decimal;

use super::bonds::each_best;
use super::reader::{IssReader, about_shares, nonzero};
use crate::basics::date::Date;
use crate::basics::diagnostic::Diagnostic;
use crate::market::CURVE;
use crate::sources::import::{Kind, Record};
use crate::sources::moex::response::{Block, IssResponse};
use crate::tables::Row;

/// A bond's id is as long as an ISIN; a share's is a short ticker.
const ISIN_LENGTH: usize = 12;

/// Whether a history is that of an index, which has no trades of its own.
pub(super) fn is_index(block: &Block) -> bool {
    !["numtrades", "waprice", "openposition"].iter().any(|column| block.has(column))
}

pub(super) fn history(reader: &mut IssReader<'_>, block: &Block) -> Result<(), Diagnostic> {
    let mapping = reader.mapping;
    let session = |row: &Row<'_>| mapping.session_rank(row);
    each_best(block, &["secid", "tradedate"], session, |row| {
        let Some(close) = nonzero(row, "close")? else { return Ok(()) };
        let record = Record::default()
            .with("index", mapping.index_code(row.name("secid")?))
            .with("date", row.get::<Date>("tradedate")?)
            .with("value", close);
        reader.add(Kind::Anchors, record.clone(), row);
        reader.add(Kind::Published, record, row);
        Ok(())
    })
}

pub(super) fn constituents(reader: &mut IssReader<'_>, block: &Block) -> Result<(), Diagnostic> {
    let id = if block.has("secids") { "secids" } else { "ticker" };
    if block.texts(id).all(|id| id.len() < ISIN_LENGTH) {
        return Err(about_shares(block.texts(id)));
    }
    block.each(|row| {
        let record = Record::default()
            .with("index", reader.mapping.index_code(row.name("indexid")?))
            .with("date", row.get::<Date>("tradedate")?)
            .with("id", row.name(id)?)
            .with("weight", (row.get::<Decimal>("weight")? / Decimal::ONE_HUNDRED).normalize());
        reader.add(Kind::Constituents, record, row);
        Ok(())
    })
}

pub(super) fn curve(reader: &mut IssReader<'_>, response: &IssResponse) -> Result<(), Diagnostic> {
    // An archive may hold every update of a day; the last is its close.
    let latest = |row: &Row<'_>| Some(std::cmp::Reverse(row.text("tradetime").parse::<chrono::NaiveTime>().ok()));
    let dated = |row: &Row<'_>| Ok::<_, Diagnostic>(Record::default().with("date", row.get::<Date>("tradedate")?));
    if let Some(block) = response.block_with("params", &["tradedate", "b1"]) {
        each_best(block, &["tradedate"], latest, |row| {
            let with = |record: Record, name: &&str| Ok(record.with(name, row.get::<Decimal>(*name)?.normalize()));
            reader.add(Kind::Curve, CURVE.required[1..].iter().try_fold(dated(row)?, with)?, row);
            Ok(())
        })?;
    }
    if let Some(block) = response.block_with("securities", &["tradedate", "correction"]) {
        each_best(block, &["tradedate", "secid"], latest, |row| {
            let percent = row.optional::<Decimal>("correction")?.unwrap_or_default();
            let record = dated(row)?
                .with("id", row.name("secid")?)
                .with("correction", (percent * Decimal::ONE_HUNDRED).normalize())
                .with_any("base", row.optional::<bool>("benchmark")?);
            reader.add(Kind::CurveBonds, record, row);
            Ok(())
        })?;
    }
    if let Some(block) = response.block_with("yearyields", &["tradedate", "period", "value"]) {
        each_best(block, &["tradedate", "period"], latest, |row| {
            let record = dated(row)?
                .with("index", &reader.mapping.curve_code)
                .with("series", row.get::<Decimal>("period")?.normalize())
                .with("value", row.get::<Decimal>("value")?);
            reader.add(Kind::Published, record, row);
            Ok(())
        })?;
    }
    Ok(())
}
