//! Recognises an answer by its content, and gathers the rows that it gives.

use chrono::{NaiveTime, TimeZone};
use indexmap::{IndexMap, IndexSet};
use rust_decimal::Decimal;

use super::mapping::{Columns, Mapping};
use super::record::{Kind, Record};
use super::{bonds, derivatives, indices, schedules, snapshot};
use crate::date::{Date, Instant};
use crate::input::{Answer, Block, Row};
use crate::problem::{Place, Problem};
use crate::text::some_of;

/// What holds for a bond at all dates.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Constants {
    pub face_at_issue: Option<Decimal>,
    pub issue_date: Option<Date>,
}

pub(super) struct Harvest<'a> {
    pub mapping: &'a Mapping,
    /// The time of boards, instead of their own.
    pub time: Option<Instant>,
    pub rows: Vec<(Kind, Record, Place)>,
    pub constants: Vec<(String, Constants)>,
    /// What the user should know, with the bonds or dates that it is about.
    pub notes: Notes,
    pub page: Option<Page>,
}

/// A part of a longer answer.
pub(super) struct Page {
    pub file: String,
    pub rows: usize,
    /// The rows of all its pages.
    pub total: usize,
}

pub(super) type Notes = IndexMap<&'static str, IndexSet<String>>;

impl<'a> Harvest<'a> {
    /// The rows of `answer`, and what kind of answer it is; or why it is refused.
    pub fn gather(
        answer: &Answer,
        mapping: &'a Mapping,
        time: Option<Instant>,
    ) -> Result<(Self, &'static str), Problem> {
        let page = answer.blocks.iter().find_map(|block| {
            let (rows, total) = (block.len(), answer.total(&block.name)?);
            (rows < total).then(|| Page { file: answer.file.clone(), rows, total })
        });
        let mut harvest = Self { mapping, time, rows: Vec::new(), constants: Vec::new(), notes: Notes::new(), page };
        let kind = harvest.recognise(answer).map_err(|problem| match problem.place() {
            Some(_) => problem,
            None => problem.at(Place::new(&answer.file, 0, 0)),
        })?;
        Ok((harvest, kind))
    }

    fn recognise(&mut self, answer: &Answer) -> Result<&'static str, Problem> {
        refuse_shares(answer, self.mapping)?;
        let has = |name, columns| answer.block_with(name, columns).filter(|block| block.len() > 0);
        let is_for_bonds = |block: &&Block| {
            block.has("matdate")
                || block.texts("boardid").any(|board| self.mapping.bond_boards.iter().any(|known| known == board))
        };
        if let Some(history) = has("history", &["secid", "tradedate"]).filter(is_for_bonds) {
            bonds::history(self, history).map(|()| "bond history")
        } else if let Some(history) =
            has("history", &["secid", "tradedate", "close"]).filter(|block| indices::is_index(block))
        {
            indices::history(self, history).map(|()| "index history")
        } else if let Some(securities) = has("securities", &["secid", "strike", "optiontype"]) {
            derivatives::options(self, securities, answer.block("marketdata")).map(|()| "options")
        } else if has("call", &["secid", "strike"]).or(has("put", &["secid", "strike"])).is_some() {
            derivatives::option_board(self, answer).map(|()| "an option board")
        } else if let Some(securities) = has("securities", &["secid", "lasttradedate", "assetcode"]) {
            derivatives::futures(self, securities, answer.block("marketdata")).map(|()| "futures")
        } else if has("securities", &["secid", "matdate"])
            .or(has("marketdata", &["secid"]).filter(is_for_bonds))
            .is_some()
        {
            snapshot::read(self, answer).map(|()| "bonds and market data")
        } else if let Some(trades) = has("trades", &["secid", "price", "quantity"]).filter(is_for_bonds) {
            bonds::trades(self, trades).map(|()| "bond trades")
        } else if let Some(description) = has("description", &["name", "value"]) {
            bonds::description(self, &description.transposed()).map(|()| "a bond's description")
        } else if ["coupons", "amortizations", "offers"].iter().any(|name| has(name, &[]).is_some()) {
            schedules::bondization(self, answer).map(|()| "payment schedules")
        } else if let Some(analytics) = has("analytics", &["indexid", "tradedate", "weight"]) {
            indices::constituents(self, analytics).map(|()| "index constituents")
        } else if has("params", &["tradedate", "b1"])
            .or(has("securities", &["tradedate", "correction"]))
            .or(has("yearyields", &["tradedate"]))
            .is_some()
        {
            indices::curve(self, answer).map(|()| "the yield curve")
        } else {
            Err(refusal(answer))
        }
    }

    pub fn add(&mut self, kind: Kind, record: Record, row: &Row<'_>) {
        self.rows.push((kind, record, Place::new(&row.heading.file, row.line, 0)));
    }

    pub fn note(&mut self, text: &'static str, subject: impl ToString) {
        self.notes.entry(text).or_default().insert(subject.to_string());
    }

    /// The time of day in `column`, on `date`, by the exchange's clock.
    pub fn time_on(&self, date: Date, row: &Row<'_>, column: &str) -> Result<Instant, Problem> {
        let time = row.text(column).parse::<NaiveTime>().ok();
        let local =
            time.and_then(|time| self.mapping.time_zone.0.from_local_datetime(&date.civil().and_time(time)).single());
        local
            .map(|time| time.fixed_offset())
            .ok_or_else(|| row.fault(column, "is not a time of day").fix("download the answer again"))
    }
}

/// A number that is there and not zero, which the exchange often writes for none.
pub(super) fn nonzero(row: &Row<'_>, column: &str) -> Result<Option<Decimal>, Problem> {
    Ok(row.optional::<Decimal>(column)?.filter(|number| !number.is_zero()).map(|number| number.normalize()))
}

pub(super) fn first_number(row: &Row<'_>, columns: &Columns) -> Result<Option<Decimal>, Problem> {
    columns.filled(row).map_or(Ok(None), |column| nonzero(row, column))
}

/// The latest time in `column`.
pub(super) fn latest_time(block: Option<&Block>, column: &str) -> Result<Option<Instant>, Problem> {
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

pub(super) fn about_shares(names: impl IntoIterator<Item = impl std::fmt::Display>) -> Problem {
    Problem::error(format!("this answer is about shares ({}), which no index here holds", some_of(names, 3)))
        .fix("download from the bonds market: /iss/engines/stock/markets/bonds")
}

fn refuse_shares(answer: &Answer, mapping: &Mapping) -> Result<(), Problem> {
    for block in answer.blocks.iter().filter(|block| block.name != "boards") {
        let on = |boards: &[String]| block.texts("boardid").any(|board| boards.iter().any(|known| known == board));
        if on(&mapping.share_boards) && !on(&mapping.bond_boards) {
            return Err(about_shares(block.texts("secid").collect::<IndexSet<_>>()));
        }
    }
    Ok(())
}

/// Whether none of its blocks that could hold data has a row.
pub(crate) fn is_empty(answer: &Answer) -> bool {
    let is_aside = |name: &str| name.contains('.') || ["dataversion", "marketdata_yields", "maxdates"].contains(&name);
    answer.blocks.iter().all(|block| block.len() == 0 || is_aside(&block.name))
}

fn refusal(answer: &Answer) -> Problem {
    let filled = || answer.blocks.iter().filter(|block| block.len() > 0);
    let names = some_of(filled().map(|block| format!("`{}`", block.name)), 5);
    let fix = "docs/importing.md lists the answers that can be imported";
    let (message, fix) = if is_empty(answer) {
        let empty = answer.blocks.iter().filter(|block| block.len() == 0).map(|block| format!("`{}`", block.name));
        (
            format!("this answer is empty: there are no rows in {}", some_of(empty, 5)),
            "download it for a trading day, or later in the day",
        )
    } else if filled().all(|block| block.has("short_title") && block.has("name")) {
        ("this answer describes the service's columns, and holds no market data".to_owned(), fix)
    } else if filled().all(|block| block.has("from") && block.has("till") || block.has("history_from")) {
        (format!("this answer is a list of {names} with the dates they cover, and holds no values"), fix)
    } else {
        (format!("this answer has the blocks {names}, but not the boards or columns of any that can be imported"), fix)
    };
    Problem::error(message).fix(fix)
}
