//! When values fall due during a day.

use chrono::TimeDelta;

use crate::basics::date::Instant;
use crate::basics::yaml::ClockTime;
use crate::language::Index;
use crate::language::spec::{Hours, Session};

pub(super) fn hours_at(index: &Index, time: Instant) -> Option<&Hours> {
    index.at(index.date_of(time)).hours.as_ref()
}

/// The first and last moment with a value in each session of the day of `time`; without sessions, the whole day.
fn spans(hours: &Hours, time: Instant) -> Vec<(Instant, Instant)> {
    let date = hours.date_of(time);
    let delay = TimeDelta::seconds(hours.delay_seconds.into());
    let midnight = |date| hours.instant(date, ClockTime(chrono::NaiveTime::MIN));
    let span = |session: &Session| (hours.instant(date, session.open) + delay, hours.instant(date, session.close));
    match hours.sessions.is_empty() {
        true => vec![(midnight(date), midnight(date + 1) - TimeDelta::seconds(1))],
        false => hours.sessions.values().map(span).filter(|(first, last)| first <= last).collect(),
    }
}

/// The first moment of the definition's cadence at or after `time`, on the day of `day`.
pub(super) fn next_tick(hours: &Hours, day: Instant, time: Instant) -> Option<Instant> {
    let step = i64::from(hours.every_seconds?);
    let tick = |(first, last): (Instant, Instant)| {
        let late = (time - first).max(TimeDelta::zero());
        let seconds = late.num_seconds() + i64::from(late.subsec_nanos() > 0);
        (time <= last).then(|| hours.local((first + TimeDelta::seconds((seconds + step - 1) / step * step)).min(last)))
    };
    spans(hours, day).into_iter().filter_map(tick).min()
}

/// For an index whose values follow its events: holds back all but the last of each interval.
#[derive(Default)]
pub(super) struct Throttle {
    /// In milliseconds; `None` holds nothing back.
    interval: Option<i64>,
    /// The time of the latest event, while its value is not yet given.
    pending: Option<Instant>,
    /// When values are given today; `None` is at any time.
    sessions: Option<Vec<(Instant, Instant)>>,
}

impl Throttle {
    /// For the day of `time`. `every`, in milliseconds, overrides the definition's cadence.
    pub fn new(index: &Index, time: Instant, every: Option<i64>) -> Self {
        let hours = hours_at(index, time);
        Self {
            interval: every.or(hours.and_then(|hours| hours.every_seconds).map(|seconds| i64::from(seconds) * 1000)),
            pending: None,
            sessions: hours.filter(|hours| !hours.sessions.is_empty()).map(|hours| spans(hours, time)),
        }
    }

    fn is_open(&self, time: Instant) -> bool {
        self.sessions.as_ref().is_none_or(|spans| spans.iter().any(|(first, last)| (first..=last).contains(&&time)))
    }

    /// Notes an event. Returns its time if its value is due at once.
    pub fn event(&mut self, time: Instant) -> Option<Instant> {
        self.pending = Some(time).filter(|_| self.is_open(time));
        self.pending.take_if(|_| self.interval.is_none())
    }

    /// Whether a value is due at `now`, which is `None` when the input has ended.
    pub fn is_due(&self, now: Option<Instant>) -> bool {
        let slot = |time: Instant| time.timestamp_millis().div_euclid(self.interval.unwrap_or(1));
        self.pending.is_some_and(|pending| now.is_none_or(|now| slot(now) > slot(pending) || !self.is_open(now)))
    }

    /// Takes the time of the value that is due, if one is.
    pub fn due(&mut self, now: Option<Instant>) -> Option<Instant> {
        if self.is_due(now) { self.pending.take() } else { None }
    }
}
