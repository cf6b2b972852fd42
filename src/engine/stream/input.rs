//! Which lines of a stream's input count as events: those in order, once any jump in their dates is confirmed.

use super::Stream;
use super::parser::Parsed;
use crate::basics::date::{Date, Instant, rfc3339};
use crate::basics::diagnostic::{Code, Diagnostic, Place, Result};
use crate::basics::text::counted;
use crate::families::Event;

/// In a log of events: the input ended here, and a later start may have gone on.
const PAUSE: &[u8] = b"pause";

/// An event that waits for the next one to confirm its date.
pub(super) struct Unconfirmed {
    parsed: Parsed,
    place: Place,
    text: Vec<u8>,
}

impl Stream<'_> {
    /// Takes a line of the input. One that cannot be used is warned of; an error is that of a calculation.
    pub fn offer(
        &mut self,
        parsed: Result<Parsed, Diagnostic>,
        text: &[u8],
        (file, line): (&str, usize),
    ) -> Result<()> {
        let parsed = match parsed {
            Ok(parsed) => parsed,
            Err(malformed) => {
                self.out.warn(malformed.into_warning().about("event not used"));
                return Ok(());
            }
        };
        let date = parsed.event.date();
        let is_clock = matches!(parsed.event, Event::Clock(_));
        // A clock confirms only a date that it has reached, and never a far leap.
        let settles = |waiting: &mut Unconfirmed| {
            let event = &waiting.parsed.event;
            date.is_some() && (!is_clock || date >= event.date() && !self.sequence.is_leap(event))
        };
        if let Some(waiting) = self.unconfirmed.take_if(settles) {
            // Only the second event can contradict the first, and it may itself be a late one.
            let is_late_itself = !self.sequence.has_begun() && date <= self.last_day;
            if date >= waiting.parsed.event.date() || is_late_itself {
                self.confirm(waiting)?;
            } else {
                let message = "event not used: its date is far ahead of the events before and after it";
                self.out.warn(Diagnostic::warning(Code::EventRejected, message).at(waiting.place));
            }
        }
        let is_first = !self.sequence.has_begun() && !is_clock && date.is_some();
        if is_first || self.sequence.needs_confirmation(&parsed.event) {
            self.unconfirmed.get_or_insert(Unconfirmed {
                parsed,
                place: Place::new(file, line, 0),
                text: text.to_vec(),
            });
            return Ok(());
        }
        self.admit(parsed, text, (file, line))
    }

    /// Says that no more lines have arrived for now, so the first event need not wait for a second to confirm it.
    pub fn admit_first(&mut self) -> Result<()> {
        let first = self.unconfirmed.take_if(|_| !self.sequence.has_begun());
        first.map_or(Ok(()), |first| self.confirm(first))
    }

    fn confirm(&mut self, Unconfirmed { parsed, place, text }: Unconfirmed) -> Result<()> {
        self.admit(parsed, &text, (&place.file, place.line))
    }

    fn admit(&mut self, parsed: Parsed, text: &[u8], (file, line): (&str, usize)) -> Result<()> {
        if let Err(rejection) = self.sequence.admit(&parsed) {
            match &mut self.recorded {
                Some(count) => *count += 1,
                None => self.out.warn(
                    Diagnostic::warning(Code::EventRejected, format!("event not used: {rejection}"))
                        .at(Place::new(file, line, 0)),
                ),
            }
            return Ok(());
        }
        if !matches!(parsed.event, Event::Clock(_)) && parsed.event.date().is_some() {
            self.warn_of_recorded();
        }
        self.out.has_rates |= parsed.event.date().is_none();
        self.apply(parsed.event)?;
        self.out.log(text);
        Ok(())
    }

    fn warn_of_recorded(&mut self) {
        if let Some(count) = self.recorded.take().filter(|count| *count > 0) {
            let message = format!("passed over {} no later than those that the ledger has", counted(count, "event"));
            self.out.warn(Diagnostic::warning(Code::EventRejected, message));
        }
    }

    /// Lets time pass without an event. It is recorded only if a value falls due.
    pub fn tick(&mut self, time: Instant) -> Result<()> {
        let is_reached = |waiting: &mut Unconfirmed| waiting.parsed.event.date() <= Some(Date::of(time));
        if let Some(waiting) = self.unconfirmed.take_if(is_reached) {
            self.confirm(waiting)?;
        }
        let Some(live) = &mut self.live else { return Ok(()) };
        if live.is_waiting(time) {
            let line = format!(r#"{{"table":"clock","time":"{}"}}"#, rfc3339(time));
            self.admit(Parsed { event: Event::Clock(time), fingerprint: 0 }, line.as_bytes(), ("the clock", 0))?;
        }
        Ok(())
    }

    /// Takes lines of a recorded log, from the day `since` on. An interest rate stands until the next, so all count.
    pub fn replay(&mut self, log: &[u8], since: Option<Date>) -> Result<()> {
        let mut parser = self.parser("events");
        for (number, line) in (1..).zip(log.split(|byte| *byte == b'\n')).filter(|(_, line)| !line.is_empty()) {
            if line == PAUSE {
                self.live.iter_mut().try_for_each(|live| live.pause(&self.market, &mut self.out))?;
                continue;
            }
            let parsed = parser.parse(line, number)?;
            let date = if let Event::Fx(rate) = &parsed.event { Some(rate.date()) } else { parsed.event.date() };
            if date.is_none_or(|date| Some(date) >= since) && self.sequence.admit(&parsed).is_ok() {
                self.apply(parsed.event)?;
            }
        }
        Ok(())
    }

    /// Says that the log has been replayed, and that the input may begin with some of the same events.
    pub fn resume(&mut self) {
        self.out.clear();
        self.recorded = Some(0);
    }

    /// The input has ended: gives the values that were waiting for more.
    pub fn pause(&mut self) -> Result<()> {
        if let Some(waiting) = self.unconfirmed.take() {
            if self.out.events.is_some() && self.sequence.is_leap(&waiting.parsed.event) {
                // Once on record, a mistyped date would make the events of every later start late.
                let message = "event not used: its date is far ahead, and the input ended before another bore it out";
                self.out.warn(
                    Diagnostic::warning(Code::EventRejected, message)
                        .at(waiting.place)
                        .fix("if it is right, send it again with the next"),
                );
            } else {
                self.confirm(waiting)?;
            }
        }
        self.warn_of_recorded();
        self.out.log(PAUSE);
        self.live.iter_mut().try_for_each(|live| live.pause(&self.market, &mut self.out))
    }
}
