//! Indices calculated event by event. Time is the events' own, so the same events always give the same values.

pub(crate) mod feed;
mod live_market;
mod parser;
mod pump;
mod sequence;

use self::live_market::LiveMarket;
use self::parser::Parsed;
pub(crate) use self::parser::Parser;
pub use self::pump::{Feed, Update, stream};
pub(crate) use self::pump::{deliver, pump};
use self::sequence::Sequence;
use crate::basics::date::{Date, Instant, rfc3339};
use crate::basics::diagnostic::{Code, Diagnostic, Place, Result};
use crate::basics::text::counted;
use crate::families::{Calculator, Event, Outbox, Plan, Run, midday};
use crate::language::Index;
use crate::market::Market;
use crate::tables::DataFolder;

/// In a log of events: the input ended here, and a later start may have gone on.
const PAUSE: &[u8] = b"pause";

/// The indices that go on from a close, over the data folder.
fn run_levels<'a>(plan: &Plan<'a>, market: &Market) -> Result<Vec<(&'a Index, Run)>> {
    let with_level: Vec<&Index> = plan.indices.iter().copied().filter(|index| index.family().has_level()).collect();
    Calculator::new(plan.catalog, market, &plan.request).run_all(&with_level)
}

pub(crate) struct Stream<'a> {
    plan: &'a Plan<'a>,
    market: Market,
    /// The indices with a level, over the data folder, until the first event says which close to start from.
    runs: Vec<(&'a Index, Run)>,
    /// The earliest date of the exchange rates that have come since `runs` were calculated.
    earliest_fx: Option<Date>,
    live: Option<LiveMarket<'a>>,
    /// A day that is streamed though the data folder has it, with the folder's market, which takes over after it.
    successor: Option<(Date, Market)>,
    sequence: Sequence,
    /// An event far ahead of the last, with its line and text, until the next one shows whether to believe it.
    leap: Option<(Parsed, Place, Vec<u8>)>,
    /// After a restart, and until a new event comes: how many lines were passed over as recorded already.
    recorded: Option<usize>,
    /// The time of the latest event, and the date that the stream has reached.
    pub reached: (Option<Instant>, Option<Date>),
    pub out: Outbox<'a>,
}

impl<'a> Stream<'a> {
    pub fn new(plan: &'a Plan<'a>, market: Market) -> Result<Self> {
        Ok(Self {
            plan,
            runs: run_levels(plan, &market)?,
            market,
            earliest_fx: None,
            live: None,
            successor: None,
            sequence: Sequence::default(),
            leap: None,
            recorded: None,
            reached: (None, None),
            out: Outbox::default(),
        })
    }

    pub fn parser(&self, input: &str) -> Parser {
        Parser::new(input, &self.market)
    }

    /// Where each level starts.
    pub fn starts(&self) -> impl Iterator<Item = (&Index, &Run)> {
        self.runs.iter().map(|(index, run)| (*index, run))
    }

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
        if let Some((leap, place, text)) =
            self.leap.take_if(|_| parsed.event.date().is_some() && !matches!(parsed.event, Event::Clock(_)))
        {
            if self.sequence.is_leap(&parsed.event) && parsed.event.date() >= leap.event.date() {
                self.admit(leap, &text, (&place.file, place.line))?;
            } else {
                self.out.warn(
                    Diagnostic::warning(
                        Code::EventRejected,
                        "event not used: its date is far ahead of the events before and after it",
                    )
                    .at(place),
                );
            }
        }
        if self.sequence.is_leap(&parsed.event) {
            self.leap.get_or_insert((parsed, Place::new(file, line, 0), text.to_vec()));
            return Ok(());
        }
        self.admit(parsed, text, (file, line))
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
            self.tell_recorded();
        }
        self.out.has_rates |= parsed.event.date().is_none();
        self.apply(parsed.event)?;
        self.out.log(text);
        Ok(())
    }

    fn apply(&mut self, event: Event) -> Result<()> {
        self.reached = (self.reached.0.max(event.time()), self.reached.1.max(event.date()));
        self.hand_over(&event)?;
        if let Some(date) = event.date().filter(|_| self.live.is_none() && !matches!(event, Event::Clock(_))) {
            let mut runs = std::mem::take(&mut self.runs);
            if self.earliest_fx.is_some_and(|earliest| earliest < date) {
                runs = run_levels(self.plan, &self.market)?;
            }
            self.live =
                Some(LiveMarket::open(self.plan, &mut self.market, &runs, (date, event.time()), &mut self.out)?);
        }
        match (event, &mut self.live) {
            (Event::Rate(rate), _) => self.market.rates.set(rate),
            (Event::Fx(rate), _) => {
                self.earliest_fx = self.earliest_fx.into_iter().chain([rate.date()]).min();
                if let Some((_, market)) = self.successor.as_mut().filter(|(day, _)| rate.date() > *day) {
                    market.fx.set(rate.clone());
                }
                self.market.fx.set(rate);
            }
            (event, Some(live)) => live.take(&mut self.market, &event, &mut self.out)?,
            (_, None) => {}
        }
        Ok(())
    }

    /// Says that `day` is to be finished from the stream's events, and later days begun from the closes of `folder`.
    pub fn hand_over_after(&mut self, day: Date, folder: &DataFolder) -> Result<()> {
        self.successor = Some((day, Market::from_folder(folder, &self.plan.catalog.scales, self.market.revision)?));
        Ok(())
    }

    fn hand_over(&mut self, event: &Event) -> Result<()> {
        let Some(date) = event.date().filter(|_| !matches!(event, Event::Clock(_))) else { return Ok(()) };
        let Some((_, mut market)) = self.successor.take_if(|(day, _)| *day < date) else { return Ok(()) };
        if let Some(mut live) = self.live.take() {
            let now = Event::Clock(event.time().unwrap_or_else(|| midday(date)));
            live.take(&mut self.market, &now, &mut self.out)?;
        }
        market.rates = std::mem::take(&mut self.market.rates);
        (self.runs, self.market, self.earliest_fx) = (run_levels(self.plan, &market)?, market, None);
        Ok(())
    }

    fn tell_recorded(&mut self) {
        if let Some(count) = self.recorded.take().filter(|count| *count > 0) {
            let message = format!("passed over {} no later than those that the ledger has", counted(count, "event"));
            self.out.warn(Diagnostic::warning(Code::EventRejected, message));
        }
    }

    /// Lets time pass without an event. It is recorded only if a value falls due.
    pub fn tick(&mut self, time: Instant) -> Result<()> {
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
        if let Some((leap, place, text)) = self.leap.take() {
            if self.out.events.is_some() {
                // Once on record, a mistyped date would make the events of every later start late.
                let message = "event not used: its date is far ahead, and the input ended before another bore it out";
                self.out.warn(
                    Diagnostic::warning(Code::EventRejected, message)
                        .at(place)
                        .fix("if it is right, send it again with the next"),
                );
            } else {
                self.admit(leap, &text, (&place.file, place.line))?;
            }
        }
        self.tell_recorded();
        self.out.log(PAUSE);
        self.live.iter_mut().try_for_each(|live| live.pause(&self.market, &mut self.out))
    }

    /// After [`Self::pause`]: gives the closes of the open day as it stands.
    pub fn close(&mut self) -> Result<()> {
        self.live.iter_mut().try_for_each(|live| live.close(&mut self.market, &mut self.out))
    }
}
