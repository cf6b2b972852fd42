//! A day's bond securities with their market data.

use std::collections::HashMap;

use chrono::TimeDelta;
use rust_decimal::Decimal;

use super::bonds::{each_best, is_idle, note_other_boards, terms};
use super::reader::{IssReader, day_price, first_number, latest_time};
use super::schedules;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::sources::import::{Kind, Origin, Record};
use crate::sources::moex::response::IssResponse;
use crate::tables::Row;

pub(super) const WEEKEND: &str = "passed over as weekend sessions, whose trades count towards the next trading day";
/// Market data stamped before this hour are still those of the day before.
const DAY_BEGINS: TimeDelta = TimeDelta::hours(6);

/// The days that a response is about.
struct Days {
    today: Date,
    is_weekend_session: bool,
    previous: Option<Date>,
}

fn days(response: &IssResponse) -> Result<Days, Diagnostic> {
    let mut previous = None;
    let mut is_settling = false;
    let mut stated = (None, None);
    let securities = response.block("securities");
    securities.iter().try_for_each(|block| {
        block.each(|row| {
            previous = previous.max(row.optional::<Date>("prevdate")?);
            is_settling |= !row.text("settledate").is_empty();
            Ok(())
        })
    })?;
    response.block("dataversion").iter().try_for_each(|block| {
        block.each(|row| {
            stated = (row.optional::<Date>("trade_date")?, row.optional::<Date>("trade_session_date")?);
            Ok(())
        })
    })?;
    // Early in the morning the securities have moved on to the new day, and the market data have not.
    let is_between_days = !is_settling && securities.is_some_and(|block| block.has("settledate"));
    let stamped = latest_time(response.block("marketdata"), "systime")?.map(|time| Date::of(time - DAY_BEGINS));
    let today = previous.filter(|_| is_between_days).or(stamped).or(stated.0).or(previous).ok_or_else(|| {
        Diagnostic::error(Code::InvalidResponse, "this response does not say which day it is of")
            .fix("download it with the columns PREVDATE and SYSTIME")
    })?;
    Ok(Days {
        today,
        is_weekend_session: stated.0 == Some(today) && stated.1.is_some_and(|session| session != today),
        previous: previous.filter(|previous| *previous < today),
    })
}

pub(super) fn read(reader: &mut IssReader<'_>, response: &IssResponse) -> Result<(), Diagnostic> {
    let mapping = reader.mapping;
    let days = days(response)?;
    let rank = |row: &Row<'_>| mapping.board_rank(row);
    // For each bond described: `None` if it is left out, else whether it traded on the day before.
    let mut described = HashMap::new();
    let mut previous_closes = HashMap::new();
    if let Some(securities) = response.block_with("securities", &["secid", "matdate"]) {
        note_other_boards(reader, securities);
        each_best(securities, &["secid"], rank, |row| {
            let id = row.name("secid")?;
            let terms = terms(mapping, row, Origin::Snapshot)?;
            let had_trades = !securities.has("prevprice") || !row.text("prevprice").is_empty();
            described.insert(id.to_owned(), terms.as_ref().map(|_| had_trades));
            previous_closes.insert(id.to_owned(), first_number(row, &mapping.previous_close)?);
            match terms {
                Some(terms) if terms.get("face_value").is_empty() => {}
                Some(terms) => {
                    reader.add(Kind::Bonds, terms.with("from", days.today), row);
                    schedules::next_payments(reader, row, days.previous.unwrap_or(days.today))?;
                }
                None => reader.leave_out(id),
            }
            Ok(())
        })?;
    }
    let Some(market) = response.block_with("marketdata", &["secid"]).filter(|block| block.len() > 0) else {
        return Ok(());
    };
    let mut is_priced = false;
    each_best(
        market,
        &["secid"],
        |row| Some((is_idle(row), rank(row)?)),
        |row| {
            let id = row.name("secid")?;
            if !described.is_empty() && !described.contains_key(id) {
                reader.note("left out, as the response has their market data but not their terms", id);
            }
            let Some(had_trades) = described.get(id).copied().unwrap_or(described.is_empty().then_some(false)) else {
                return Ok(());
            };
            let dated = |origin, date: Date| Record::of(origin).with("date", date).with("id", id);
            if let Some((date, price)) =
                days.previous.zip(first_number(row, &mapping.previous_price)?).filter(|_| had_trades)
            {
                let close = previous_closes.get(id).copied().flatten();
                reader.add(
                    Kind::Prices,
                    dated(Origin::PreviousDay, date).with("price", price).with_any("close", close),
                    row,
                );
            }
            let trades = row.optional::<Decimal>("numtrades")?;
            if let Some(price) = day_price(row, &mapping.price, &mapping.thin_day)?
                .filter(|_| trades != Some(Decimal::ZERO) && !days.is_weekend_session)
            {
                let mut record = dated(Origin::Snapshot, days.today).with("price", price).with_any("trades", trades);
                for (ours, theirs) in &mapping.price_columns {
                    record = record.with_any(ours, first_number(row, theirs)?);
                }
                reader.add(Kind::Prices, record, row);
                is_priced = true;
            }
            Ok(())
        },
    )?;
    if days.is_weekend_session {
        reader.note(WEEKEND, days.today);
    } else if !is_priced {
        reader.note("days whose response has no price of the day, as before the main session's close", days.today);
    }
    Ok(())
}
