//! Bond history, trades and descriptions.

use std::collections::HashMap;

use rust_decimal::Decimal;

use super::mapping::Mapping;
use super::reader::{IssReader, about_shares, day_price, first_number, nonzero};
use super::snapshot::WEEKEND;
use crate::basics::date::{Date, Instant, rfc3339};
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::sources::import::{BoardRank, Constants, Kind, Origin, Record};
use crate::sources::moex::response::Block;
use crate::tables::{Row, is_missing};

/// Visits the best row of each `key`, by `rank`; a row without a rank is passed over.
pub(super) fn each_best<R: Ord + Copy>(
    block: &Block,
    key: &[&str],
    rank: impl Fn(&Row<'_>) -> Option<R>,
    mut visit: impl FnMut(&Row<'_>) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    let key = |row: &Row<'_>| key.iter().map(|column| row.text(*column)).collect::<Vec<_>>().join(" ");
    let mut best = HashMap::new();
    block.each(|row| {
        if let Some(rank) = rank(row) {
            best.entry(key(row)).and_modify(|best: &mut R| *best = rank.min(*best)).or_insert(rank);
        }
        Ok(())
    })?;
    block.each(|row| if rank(row).is_some() && rank(row) == best.get(&key(row)).copied() { visit(row) } else { Ok(()) })
}

pub(super) fn is_idle(row: &Row<'_>) -> bool {
    row.optional("numtrades").is_ok_and(|trades| trades == Some(Decimal::ZERO))
}

pub(super) fn note_other_boards(reader: &mut IssReader<'_>, block: &Block) {
    let is_other = |board: &&str| !board.is_empty() && reader.mapping.bond_boards.iter().all(|known| known != board);
    for board in block.texts("boardid").filter(is_other).collect::<Vec<_>>() {
        reader.note("passed over, as they are not among the mapping's `bond_boards`", board);
    }
}

pub(super) fn currency(code: &str) -> &str {
    if code == "SUR" { "RUB" } else { code }
}

pub(super) fn history(reader: &mut IssReader<'_>, block: &Block) -> Result<(), Diagnostic> {
    let mapping = reader.mapping;
    if !mapping.history_price.names().any(|column| block.has(column)) {
        let fix = "download it with all columns, or change `history_price` in the mapping";
        return Err(Diagnostic::error(
            Code::InvalidResponse,
            "this bond history has none of the columns that give the price",
        )
        .fix(fix));
    }
    note_other_boards(reader, block);
    let session = |row: &Row<'_>| mapping.session_rank(row);
    block.each(|row| {
        if session(row).is_none() {
            reader.note(
                "passed over, as they are not among the mapping's `history_sessions`",
                row.text("tradingsession"),
            );
        }
        Ok(())
    })?;
    let rank = |row: &Row<'_>| {
        Some(BoardRank { is_idle: is_idle(row), board: mapping.board_rank(row)?, session: session(row)? })
    };
    each_best(block, &["secid", "tradedate"], rank, |row| {
        let date: Date = row.get("tradedate")?;
        if mapping.leaves_out(row) {
            reader.leave_out(row.name("secid")?);
            return Ok(());
        }
        if row.optional("trade_session_date")?.is_some_and(|counts_for: Date| counts_for != date) {
            reader.note(WEEKEND, date);
            return Ok(());
        }
        // Without trades, the exchange's market price is an earlier day's.
        let trades = row.optional::<Decimal>("numtrades")?.map(|count| count.normalize());
        let price =
            day_price(row, &mapping.history_price, &mapping.thin_day)?.filter(|_| trades != Some(Decimal::ZERO));
        let mut record = Record::of(Origin::History).with("date", date).with("id", row.name("secid")?);
        record = record.with_any("price", price).with_any("trades", trades);
        // Interest on a bond in another currency is given in the money of settlement.
        let settled_in = Some(row.text("currencyid")).filter(|code| !code.is_empty()).unwrap_or("SUR");
        let is_foreign = !row.text("faceunit").is_empty() && currency(row.text("faceunit")) != currency(settled_in);
        for (ours, theirs) in &mapping.history_columns {
            let value = match ours.as_str() {
                "accrued" if is_foreign => None,
                "accrued" => {
                    theirs.names().find(|name| !is_missing(row.text(*name))).map(|name| row.get(name)).transpose()?
                }
                "close" | "yield" | "duration" if price.is_none() => None,
                "yield" => first_number(row, theirs)?
                    .filter(|percent| *percent > -Decimal::ONE_HUNDRED && percent.abs() < Decimal::from(1_000_000)),
                _ => first_number(row, theirs)?,
            };
            record = record.with_any(ours, value.map(|number: Decimal| number.normalize()));
        }
        rank(row).into_iter().for_each(|rank| reader.batch.add_price(rank, record.clone(), row));
        Ok(())
    })
}

pub(super) fn trades(reader: &mut IssReader<'_>, block: &Block) -> Result<(), Diagnostic> {
    note_other_boards(reader, block);
    let mapping = reader.mapping;
    each_best(
        block,
        &["secid"],
        |row| mapping.board_rank(row),
        |row| {
            let date = match row.optional("tradedate")? {
                Some(date) => date,
                None => Date::of(row.get::<Instant>("systime")?),
            };
            if row.optional("trade_session_date")?.is_some_and(|counts_for: Date| counts_for != date) {
                reader.note(WEEKEND, date);
                return Ok(());
            }
            let record = Record::default()
                .with("time", rfc3339(reader.time_on(date, row, "tradetime")?))
                .with("id", row.name("secid")?)
                .with("price", row.positive::<Decimal>("price")?)
                .with("quantity", row.positive::<Decimal>("quantity")?)
                .with("number", row.name("tradeno")?);
            reader.add(Kind::Trades, record, row);
            Ok(())
        },
    )
}

pub(super) fn description(reader: &mut IssReader<'_>, block: &Block) -> Result<(), Diagnostic> {
    block.each(|row| {
        let id = row.name("secid")?;
        let group = row.text("group");
        if group.contains("shares") {
            return Err(about_shares([id]));
        } else if !group.contains("bond") && !block.has("matdate") {
            return Err(Diagnostic::error(Code::InvalidResponse, format!("this describes {id}, which is not a bond"))
                .fix("leave the file out"));
        }
        let face_at_issue = nonzero(row, "initialfacevalue")?;
        let issue_date = row.optional("issuedate")?;
        reader.batch.constants.push((id.to_owned(), Constants { face_at_issue, issue_date }));
        match terms(reader.mapping, row, Origin::Description)? {
            Some(terms) => reader.add(Kind::Bonds, terms, row),
            None => reader.leave_out(id),
        }
        Ok(())
    })
}

/// A row of the bonds table, without its date. `None` if the bond has no sector.
pub(super) fn terms(mapping: &Mapping, row: &Row<'_>, origin: Origin) -> Result<Option<Record>, Diagnostic> {
    let (id, Some(sector)) = (row.name("secid")?, mapping.sector(row)) else { return Ok(None) };
    let issuer = sector.issuer.clone().or_else(|| issuer_code(row.text("regnumber")));
    // A redeemed bond has no face left.
    let face = nonzero(row, "facevalue")?.or(nonzero(row, "initialfacevalue")?);
    let mut record = Record::of(origin)
        .with("id", id)
        .with("issuer", issuer.as_deref().unwrap_or(id))
        .with("sector", &sector.sector)
        .with("currency", currency(row.name("faceunit")?))
        .with_any("face_value", face)
        .with("volume", first_number(row, &mapping.volume)?.unwrap_or_default())
        .with_any("maturity_date", row.optional::<Date>("matdate")?);
    for (ours, theirs) in &mapping.bond_columns {
        let Some(column) = theirs.names().find(|name| !row.text(*name).is_empty()) else { continue };
        let is_respelt = row.text(column).contains([',', '.']);
        match (row.get::<Date>(column), row.get::<Decimal>(column)) {
            (Ok(date), _) if is_respelt => record.set(ours, date),
            (_, Ok(number)) if is_respelt => record.set(ours, number.normalize()),
            _ => record.set(ours, row.text(column)),
        }
    }
    Ok(Some(record))
}

/// The issuer's part of a registration number: `00122-A` of `4B02-08-00122-A`, `BEL` of `RU34009BEL0`.
fn issuer_code(number: &str) -> Option<String> {
    let packed: Vec<u8> = number.bytes().filter(|byte| *byte != b'-').collect();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    match &packed[..] {
        [b'R', b'U', _, _, _, _, _, region @ .., _] if region.len() == 3 => Some(text(region)),
        [b'4' | b'6', ..] => {
            let is_code = |part: &&[u8]| part[..5].iter().all(u8::is_ascii_digit) && part[5].is_ascii_uppercase();
            packed.windows(6).find(is_code).map(|code| format!("{}-{}", text(&code[..5]), code[5] as char))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_structured_bond_has_its_issuer_in_its_number_too() {
        assert_eq!(super::issuer_code("6-252-01000-B-001P").as_deref(), Some("01000-B"));
    }
}
