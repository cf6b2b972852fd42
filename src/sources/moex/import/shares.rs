//! The history of shares.

use rust_decimal::Decimal;

use super::bonds::{currency, each_best};
use super::reader::{IssReader, first_number};
use super::snapshot::WEEKEND;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::sources::import::{Kind, Record};
use crate::sources::moex::response::Block;
use crate::tables::Row;

pub(super) fn history(reader: &mut IssReader<'_>, block: &Block) -> Result<(), Diagnostic> {
    let mapping = reader.mapping;
    if !mapping.share_close.names().any(|column| block.has(column)) {
        let message = "this history of shares has none of the columns that give the official close";
        let fix = "download it with all columns, or change `share_close` in the mapping";
        return Err(Diagnostic::error(Code::InvalidResponse, message).fix(fix));
    }
    let rank = |row: &Row<'_>| {
        mapping.share_close.filled(row)?;
        let board = mapping.share_boards.iter().position(|known| known == row.text("boardid"))?;
        Some((mapping.session_rank(row)?, board))
    };
    each_best(block, &["secid", "tradedate"], rank, |row| {
        let date: Date = row.get("tradedate")?;
        if row.optional("trade_session_date")?.is_some_and(|counts_for: Date| counts_for != date) {
            reader.note(WEEKEND, date);
            return Ok(());
        }
        let id = row.name("secid")?;
        let turnover = row.optional::<Decimal>("value")?.map(|money| money.normalize());
        let record = Record::default().with("date", date).with("id", id);
        let record = record.with_any("close", first_number(row, &mapping.share_close)?).with_any("turnover", turnover);
        reader.add(Kind::EquityPrices, record, row);
        let quoted_in = Some(row.text("currencyid")).filter(|code| !code.is_empty()).unwrap_or("SUR");
        reader.batch.shares.insert(id.to_owned(), currency(quoted_in).to_owned());
        Ok(())
    })
}
