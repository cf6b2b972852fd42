//! The routes that give what the ledger has, whatever the data folder holds now.

use schemars::JsonSchema;
use serde::Deserialize;

use super::api::NoQuery;
use super::route::{Call, Fault, Reply};
use super::state::State;
use crate::analysis::delivery::Side;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::ledger::{HistoryQuery, HistoryRow, Ledger};
use crate::tables::Format;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct PublishedQuery {
    /// The first date to give, as YYYY-MM-DD.
    #[schemars(with = "Option<String>")]
    from: Option<Date>,
    /// The last date to give.
    #[schemars(with = "Option<String>")]
    to: Option<Date>,
    /// What was on record at this RFC 3339 time, or at the end of this date in UTC.
    as_of: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct HoldingsQuery {
    /// A published day; the last one unless given.
    #[schemars(with = "Option<String>")]
    date: Option<Date>,
    /// `close`, the default, or `open` for what is held on the next trading day.
    side: Option<SideName>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum SideName {
    Close,
    Open,
}

impl State {
    pub fn ledger(&self) -> Result<Ledger, Fault> {
        Ok(Ledger::open(self.options.ledger.as_ref().ok_or_else(Fault::no_ledger)?)?)
    }
}

pub(super) fn history(call: &Call<'_>) -> Result<Reply, Fault> {
    let PublishedQuery { from, to, as_of } = call.query()?;
    let codes = vec![call.code.to_owned()];
    let query =
        HistoryQuery { codes, from: from.map(Date::civil), to: to.map(Date::civil), as_of, all_versions: false };
    let table = call.state.ledger()?.history_table(&query)?;
    Reply::written(0, |out| table.write(Format::Json, out))
}

pub(super) fn latest(call: &Call<'_>) -> Result<Reply, Fault> {
    call.query::<NoQuery>()?;
    let mut line = Vec::new();
    HistoryRow::table([&call.state.ledger()?.latest(call.code)?]).push_json_lines(&mut line);
    Reply::written(0, |out| out.write_all(&line))
}

pub(super) fn constituents(call: &Call<'_>) -> Result<Reply, Fault> {
    let HoldingsQuery { date, side } = call.query()?;
    let ledger = call.state.ledger()?;
    let date = if date.is_some() { date } else { ledger.last_published_day(call.code)? };
    let date = date.ok_or_else(|| Diagnostic::error(Code::NotPublished, "no day of this index is published"))?;
    let side = if matches!(side, Some(SideName::Open)) { Side::Open } else { Side::Close };
    let table = ledger.holdings(call.code, date, side)?;
    Reply::written(0, |out| table.write(Format::Json, out))
}
