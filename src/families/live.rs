//! What a family needs to take part in a stream.

use super::calculator::Request;
use super::outbox::Outbox;
use super::run::Run;
use crate::basics::date::{Date, Instant};
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::language::{Catalog, Index};
use crate::market::{Chain, FutureQuote, FxRate, Market, Order, PriceRow, Rate, Smile, Trade};

pub(crate) enum Event {
    Trade(Trade),
    ShareTrade(Trade),
    Order(Order),
    Option(Chain),
    Future(FutureQuote),
    Smile(Smile),
    Price(Date, PriceRow),
    ShareClose(Date, PriceRow),
    Rate(Rate),
    Fx(FxRate),
    /// Time has passed, with no news.
    Clock(Instant),
}

impl Event {
    /// `None` for a row that has only a date.
    pub fn time(&self) -> Option<Instant> {
        match self {
            Self::Trade(Trade { time, .. })
            | Self::ShareTrade(Trade { time, .. })
            | Self::Order(Order { time, .. })
            | Self::Option(Chain { time, .. })
            | Self::Future(FutureQuote { time, .. })
            | Self::Smile(Smile { time, .. })
            | Self::Clock(time) => Some(*time),
            Self::Price(..) | Self::ShareClose(..) | Self::Rate(_) | Self::Fx(_) => None,
        }
    }

    /// The day that it moves the stream to. Rates may be given for any day, and so move nothing.
    pub fn date(&self) -> Option<Date> {
        if let Self::Price(date, _) | Self::ShareClose(date, _) = self {
            Some(*date)
        } else {
            self.time().map(Date::of)
        }
    }
}

/// What a stream calculates.
pub(crate) struct Plan<'a> {
    pub catalog: &'a Catalog,
    pub indices: Vec<&'a Index>,
    pub request: Request,
    /// In milliseconds: the least time between the values of an index that follows its events.
    pub every: Option<i64>,
}

/// Where a stream begins. The market has been cut off there.
pub(crate) struct LiveStart<'a, 's> {
    pub plan: &'a Plan<'a>,
    pub market: &'s Market,
    pub date: Date,
    /// That of the first event, or else the start of `date` in UTC.
    pub time: Instant,
    /// The indices that have a level, over the data folder.
    pub runs: &'s [(&'a Index, Run)],
}

/// All the streamed indices of one family.
pub(crate) trait LiveFamily<'a> {
    /// Gives all that is due before `time`, and closes a day that is over by then.
    fn advance(&mut self, market: &mut Market, time: Instant, out: &mut Outbox<'a>) -> Result<()>;

    /// Takes an event. The clock has been advanced to its time.
    fn take(&mut self, market: &mut Market, event: &Event, out: &mut Outbox<'a>) -> Result<()>;

    /// Whether any value would fall due if the clock moved on to `time`.
    fn is_waiting(&self, time: Instant) -> bool;

    /// Gives the values that wait only for events later than `now`, of which there are none for the present.
    fn pause(&mut self, market: &Market, now: Option<Instant>, out: &mut Outbox<'a>) -> Result<()>;

    /// Gives the closes of the open day as it stands.
    fn close(&mut self, market: &mut Market, out: &mut Outbox<'a>) -> Result<()>;
}

/// A time that is on `date` in nearly every zone.
pub(crate) fn midday(date: Date) -> Instant {
    (date.civil().and_time(chrono::NaiveTime::MIN) + chrono::TimeDelta::hours(12)).and_utc().fixed_offset()
}

/// A stream has one open day for all the indices of a family.
pub(super) fn refuse_own_calendar(index: &Index) -> Result<()> {
    let Some(name) = &index.latest().calendar else { return Ok(()) };
    let message = format!("{}: an index with a calendar of its own cannot be streamed", index.code());
    let fix =
        format!("stream it from a folder whose calendar table has the days of {name}, or calculate it at the close");
    Err(Diagnostic::error(Code::NotApplicable, message).fix(fix).into())
}
