//! When an index is calculated during the day.

use chrono::TimeZone;
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::basics::date::{Date, Instant};
use crate::basics::yaml::{ClockTime, Zone};
use crate::language::literal::Clause;

/// The index's clock. `run` gives a value for whatever the data hold; `stream` keeps to these hours.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Hours {
    /// The zone of every time of day in the definition, and of the calculation day.
    pub time_zone: Zone,
    /// Seconds between values. Without it, each event gives one.
    #[schemars(range(min = 1, max = 86_400))]
    pub every_seconds: Option<u32>,
    /// Seconds from a session's open to its first value.
    #[serde(default)]
    #[schemars(range(max = 86_400))]
    pub delay_seconds: u32,
    /// Sessions by id. The last value of each is at its close.
    #[serde(default)]
    pub sessions: IndexMap<String, Session>,
    pub clause: Option<Clause>,
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Session {
    pub open: ClockTime,
    pub close: ClockTime,
}

impl Hours {
    /// `time` on the index's clock.
    pub fn local(&self, time: Instant) -> Instant {
        time.with_timezone(&self.time_zone.0).fixed_offset()
    }

    pub fn date_of(&self, time: Instant) -> Date {
        Date::of(self.local(time))
    }

    /// When the clock first shows `time` on `date`, or an hour later if the clocks skip it.
    pub fn instant(&self, date: Date, time: ClockTime) -> Instant {
        let zone = self.time_zone.0;
        let local = date.civil().and_time(time.0);
        let first = |local| zone.from_local_datetime(&local).earliest();
        let found = first(local).or_else(|| first(local + chrono::TimeDelta::hours(1)));
        found.unwrap_or_else(|| zone.from_utc_datetime(&local)).fixed_offset()
    }

    /// Whether the day's last session is over by `time`.
    pub fn is_after_close(&self, time: Instant) -> bool {
        self.sessions.values().map(|session| session.close.0).max().is_some_and(|close| self.local(time).time() > close)
    }

    /// Whether `time` is within a session. Without sessions, any time is.
    pub fn is_open(&self, time: Instant) -> bool {
        let clock = self.local(time).time();
        self.sessions.is_empty()
            || self.sessions.values().any(|session| (session.open.0..=session.close.0).contains(&clock))
    }

    /// The open of the latest session that has opened by `time` on its day, not counting the day's first.
    pub fn latest_reopening(&self, time: Instant) -> Option<Instant> {
        let mut opens: Vec<Instant> =
            self.sessions.values().map(|session| self.instant(self.date_of(time), session.open)).collect();
        opens.sort();
        opens.into_iter().skip(1).rfind(|open| *open <= time)
    }
}
