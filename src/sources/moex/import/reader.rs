//! Recognises a response by its content, and gathers the rows that it gives.

use chrono::{NaiveTime, TimeZone};
use indexmap::IndexSet;
use rust_decimal::Decimal;

use super::mapping::{Columns, Mapping, ThinDay};
use super::{bonds, derivatives, indices, schedules, shares, snapshot};
use crate::basics::date::{Date, Instant};
use crate::basics::diagnostic::{Code, Diagnostic, Place};
use crate::basics::text::some_of;
use crate::sources::import::{ImportBatch, Kind, Page, Record};
use crate::sources::moex::response::{Block, IssResponse};
use crate::tables::Row;

pub(super) struct IssReader<'a> {
    pub mapping: &'a Mapping,
    /// The time of boards, instead of their own.
    pub time: Option<Instant>,
    pub batch: ImportBatch,
}

impl<'a> IssReader<'a> {
    /// The rows of `response`, or why it is refused.
    pub fn gather(
        response: &IssResponse,
        mapping: &'a Mapping,
        time: Option<Instant>,
    ) -> Result<ImportBatch, Diagnostic> {
        let page = response.blocks.iter().find_map(|block| {
            let rows = block.len();
            let total = response.total(&block.name)?;
            (rows < total).then(|| Page { file: response.file.clone(), rows, total })
        });
        let mut reader = Self { mapping, time, batch: ImportBatch::default() };
        let kind = reader.recognise(response).map_err(|diagnostic| match diagnostic.place() {
            Some(_) => diagnostic,
            None => diagnostic.at(Place::new(&response.file, 0, 0)),
        })?;
        Ok(ImportBatch { kind, page, ..reader.batch })
    }

    fn recognise(&mut self, response: &IssResponse) -> Result<&'static str, Diagnostic> {
        let has = |name, columns| response.block_with(name, columns).filter(|block| block.len() > 0);
        if let Some(history) = has("history", &["secid", "tradedate"]).filter(|block| is_of_shares(block, self.mapping))
        {
            return shares::history(self, history).map(|()| "share history");
        }
        refuse_shares(response, self.mapping)?;
        let is_for_bonds = |block: &&Block| {
            block.has("matdate")
                || block.has("accint")
                || block.texts("boardid").any(|board| self.mapping.bond_boards.iter().any(|known| known == board))
        };
        if let Some(history) = has("history", &["secid", "tradedate"]).filter(is_for_bonds) {
            bonds::history(self, history).map(|()| "bond history")
        } else if let Some(history) =
            has("history", &["secid", "tradedate", "close"]).filter(|block| indices::is_index(block))
        {
            indices::history(self, history).map(|()| "index history")
        } else if let Some(securities) = has("securities", &["secid", "strike", "optiontype"]) {
            derivatives::options(self, securities, response.block("marketdata")).map(|()| "options")
        } else if has("call", &["secid", "strike"]).or(has("put", &["secid", "strike"])).is_some() {
            derivatives::option_board(self, response).map(|()| "an option board")
        } else if let Some(securities) = has("securities", &["secid", "lasttradedate", "assetcode"]) {
            derivatives::futures(self, securities, response.block("marketdata")).map(|()| "futures")
        } else if has("securities", &["secid", "matdate"])
            .or(has("marketdata", &["secid"]).filter(is_for_bonds))
            .is_some()
        {
            snapshot::read(self, response).map(|()| "bonds and market data")
        } else if let Some(trades) = has("trades", &["secid", "price", "quantity"]).filter(is_for_bonds) {
            bonds::trades(self, trades).map(|()| "bond trades")
        } else if let Some(description) = has("description", &["name", "value"]) {
            bonds::description(self, &description.transposed()).map(|()| "a bond's description")
        } else if ["coupons", "amortizations", "offers"].iter().any(|name| has(name, &[]).is_some()) {
            schedules::bondization(self, response).map(|()| "payment schedules")
        } else if let Some(analytics) = has("analytics", &["indexid", "tradedate", "weight"]) {
            indices::constituents(self, analytics).map(|()| "index constituents")
        } else if has("params", &["tradedate", "b1"])
            .or(has("securities", &["tradedate", "correction"]))
            .or(has("yearyields", &["tradedate"]))
            .is_some()
        {
            indices::curve(self, response).map(|()| "the yield curve")
        } else {
            Err(refusal(response))
        }
    }

    pub fn add(&mut self, kind: Kind, record: Record, row: &Row<'_>) {
        self.batch.add(kind, record, row);
    }

    pub fn note(&mut self, text: &'static str, subject: impl ToString) {
        self.batch.note(text, subject);
    }

    pub fn leave_out(&mut self, id: &str) {
        self.note("left out with their prices, as the mapping gives them no sector", id);
        self.batch.left_out.push(id.to_owned());
    }

    /// The time of day in `column`, on `date`, by the exchange's clock.
    pub fn time_on(&self, date: Date, row: &Row<'_>, column: &str) -> Result<Instant, Diagnostic> {
        let time = row.text(column).parse::<NaiveTime>().ok();
        let local =
            time.and_then(|time| self.mapping.time_zone.0.from_local_datetime(&date.civil().and_time(time)).single());
        local
            .map(|time| time.fixed_offset())
            .ok_or_else(|| row.fault(column, "is not a time of day").fix("download the response again"))
    }
}

/// A number that is there and not zero, which the exchange often writes for none.
pub(super) fn nonzero(row: &Row<'_>, column: &str) -> Result<Option<Decimal>, Diagnostic> {
    Ok(row.optional::<Decimal>(column)?.filter(|number| !number.is_zero()).map(|number| number.normalize()))
}

pub(super) fn first_number(row: &Row<'_>, columns: &Columns) -> Result<Option<Decimal>, Diagnostic> {
    columns.filled(row).map_or(Ok(None), |column| nonzero(row, column))
}

/// The latest time in `column`.
pub(super) fn latest_time(block: Option<&Block>, column: &str) -> Result<Option<Instant>, Diagnostic> {
    let mut latest = None;
    block.map_or(Ok(()), |block| {
        block.each(|row| {
            if !row.text(column).starts_with("0000") {
                latest = latest.max(row.optional(column)?);
            }
            Ok(())
        })
    })?;
    Ok(latest)
}

pub(super) fn about_shares(names: impl IntoIterator<Item = impl std::fmt::Display>) -> Diagnostic {
    Diagnostic::error(
        Code::InvalidResponse,
        format!(
            "this response is about shares ({}), of which only the daily history can be imported",
            some_of(names, 3)
        ),
    )
    .fix("download from /iss/history/engines/stock/markets/shares, or for bonds from /iss/engines/stock/markets/bonds")
}

fn is_of_shares(block: &Block, mapping: &Mapping) -> bool {
    let on = |boards: &[String]| block.texts("boardid").any(|board| boards.iter().any(|known| known == board));
    on(&mapping.share_boards) && !on(&mapping.bond_boards)
}

fn refuse_shares(response: &IssResponse, mapping: &Mapping) -> Result<(), Diagnostic> {
    let found = response.blocks.iter().find(|block| block.name != "boards" && is_of_shares(block, mapping));
    found.map_or(Ok(()), |block| Err(about_shares(block.texts("secid").collect::<IndexSet<_>>())))
}

/// Whether none of its blocks that could hold data has a row.
pub(crate) fn is_empty(response: &IssResponse) -> bool {
    let is_aside = |name: &str| name.contains('.') || ["dataversion", "marketdata_yields", "maxdates"].contains(&name);
    response.blocks.iter().all(|block| block.len() == 0 || is_aside(&block.name))
}

fn refusal(response: &IssResponse) -> Diagnostic {
    let filled = || response.blocks.iter().filter(|block| block.len() > 0);
    let names = some_of(filled().map(|block| format!("`{}`", block.name)), 5);
    let fix = "docs/guides/importing.md lists the responses that can be imported";
    let (message, fix) = if is_empty(response) {
        let empty = response.blocks.iter().filter(|block| block.len() == 0).map(|block| format!("`{}`", block.name));
        (
            format!("this response is empty: there are no rows in {}", some_of(empty, 5)),
            "download it for a trading day, or later in the day",
        )
    } else if filled().all(|block| block.has("short_title") && block.has("name")) {
        ("this response describes the service's columns, and holds no market data".to_owned(), fix)
    } else if filled().all(|block| block.has("from") && block.has("till") || block.has("history_from")) {
        (format!("this response is a list of {names} with the dates they cover, and holds no values"), fix)
    } else {
        (
            format!("this response has the blocks {names}, but not the boards or columns of any that can be imported"),
            fix,
        )
    };
    Diagnostic::error(Code::InvalidResponse, message).fix(fix)
}

/// The first of `columns` that has a price. On a thin day, one that reaches back over earlier days gives way to the
/// day's own average.
pub(super) fn day_price(row: &Row<'_>, columns: &Columns, thin: &ThinDay) -> Result<Option<Decimal>, Diagnostic> {
    let price = first_number(row, columns)?;
    if columns.filled(row).is_some_and(|column| thin.lagging.names().all(|lagging| lagging != column)) {
        return Ok(price);
    }
    let is_below =
        |number: Option<Decimal>, least: u32| number.is_some_and(|number| !number.is_zero() && number < least.into());
    let is_outside = price
        .zip(nonzero(row, "low")?.zip(nonzero(row, "high")?))
        .is_some_and(|(price, (low, high))| price < low || price > high);
    let is_thin = is_below(row.optional("numtrades")?, thin.trades)
        || is_below(first_number(row, &thin.turnover_columns)?, thin.turnover)
        || is_outside;
    Ok(if is_thin && price.is_some() { first_number(row, &thin.price)?.or(price) } else { price })
}
