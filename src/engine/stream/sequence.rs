//! Keeps a stream in order: turns away late and repeated events, and warns of a leap in time.

use rustc_hash::FxHashSet;

use super::parser::Parsed;
use crate::basics::date::{Date, Instant, rfc3339};
use crate::families::Event;

/// One mistyped year would make every later event late, so a longer leap is not recorded unless the next event bears it out.
const LONGEST_TRUSTED_GAP_DAYS: i32 = 7;
/// How many events of one time are remembered. It bounds memory.
const MOST_FINGERPRINTS: usize = 1 << 18;

#[derive(Default)]
pub(super) struct Sequence {
    time: Option<Instant>,
    date: Option<Date>,
    /// The day that the clock has moved on to, which closes the days before it.
    clock_date: Option<Date>,
    of_this_time: FxHashSet<u64>,
    /// Those of rows that have a date and no time.
    of_this_day: FxHashSet<u64>,
    /// Those of rates, which outlast the day: one sent again would undo its own correction.
    of_rates: FxHashSet<u64>,
}

pub(super) enum RejectedEvent {
    Late(String),
    Repeated,
}

impl std::fmt::Display for RejectedEvent {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Late(reached) => write!(f, "this event is late: the stream has reached {reached}"),
            Self::Repeated => {
                f.write_str("this event is repeated: an earlier line of the same time says just the same")
            }
        }
    }
}

impl Sequence {
    /// Whether `event` is on a later day in a way that a mistyped date would be: it skips a weekday, has no time, or comes
    /// no earlier in its day than the last event did in its own.
    pub fn needs_confirmation(&self, event: &Event) -> bool {
        let Some((reached, date)) =
            self.date.max(self.clock_date).zip(event.date()).filter(|(reached, date)| date > reached)
        else {
            return false;
        };
        let is_overnight = event
            .time()
            .zip(self.time)
            .is_some_and(|(time, last)| time.with_timezone(last.offset()).time() < last.time());
        let skips = (reached + 1).through(date - 1).any(|day| !day.is_weekend());
        self.is_leap(event) || !matches!(event, Event::Clock(_)) && (skips || !is_overnight)
    }

    pub fn has_begun(&self) -> bool {
        self.date.is_some()
    }

    pub fn is_leap(&self, event: &Event) -> bool {
        self.date
            .max(self.clock_date)
            .zip(event.date())
            .is_some_and(|(reached, date)| date - reached > LONGEST_TRUSTED_GAP_DAYS)
    }

    pub fn admit(&mut self, Parsed { event, fingerprint }: &Parsed) -> Result<(), RejectedEvent> {
        let time = event.time();
        let date = event.date();
        if let Some((_, reached)) = time.zip(self.time).filter(|(time, reached)| time < reached) {
            return Err(RejectedEvent::Late(rfc3339(reached)));
        }
        // An event's own date depends on its offset, so among timed events only their times count.
        let closed = if time.is_some() { self.clock_date } else { self.date.max(self.clock_date) };
        // An exchange rate for a closed day would change what the next return is measured from, but not that close.
        let dated = if let Event::Fx(rate) = event { Some(rate.date()) } else { date };
        if let Some((_, reached)) = dated.zip(closed).filter(|(date, reached)| date < reached) {
            return Err(RejectedEvent::Late(reached.to_string()));
        }
        if let Event::Clock(_) = event {
            // The clock makes no event of its own day late: one that was held up on the way still counts.
            self.clock_date = self.clock_date.max(date);
            return Ok(());
        }
        if date > self.date {
            self.date = date;
            self.of_this_day.clear();
        }
        if time > self.time {
            self.time = time;
            self.of_this_time.clear();
        }
        if time.is_none() {
            self.clock_date = self.clock_date.max(date);
        }
        let seen = match (time, date) {
            (Some(_), _) => &mut self.of_this_time,
            (None, Some(_)) => &mut self.of_this_day,
            (None, None) => &mut self.of_rates,
        };
        if seen.len() >= MOST_FINGERPRINTS {
            seen.clear();
        }
        if seen.insert(*fingerprint) { Ok(()) } else { Err(RejectedEvent::Repeated) }
    }
}
