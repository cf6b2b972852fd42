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
use crate::basics::diagnostic::{Code, Diagnostic, Error, Place, Result};
use crate::basics::text::{counted, some_of};
use crate::families::{Calculator, Event, Outbox, Plan, Run, midday};
use crate::language::Index;
use crate::market::Market;
use crate::tables::DataFolder;

/// In a log of events: the input ended here, and a later start may have gone on.
const PAUSE: &[u8] = b"pause";

/// The indices that go on from a close, over the data folder.
fn run_levels<'a>(plan: &Plan<'a>, market: &Market, out: &mut Outbox<'a>) -> Result<Vec<(&'a Index, Run)>> {
    let with_level: Vec<&Index> =
        plan.indices.iter().copied().filter(|index| index.family().has_level() && out.is_going(index)).collect();
    let mut runs = Vec::new();
    for (index, run) in with_level.iter().zip(Calculator::new(plan.catalog, market, &plan.request).run(&with_level)) {
        match run {
            Ok(run) => runs.push((*index, run)),
            Err(error) => out.stop(plan, &[index], error.about(index.code()))?,
        }
    }
    Ok(runs)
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
    /// The last day of the data folder.
    last_day: Option<Date>,
    /// An event whose date is in doubt, with its line and text, until the next one shows whether to believe it.
    leap: Option<(Parsed, Place, Vec<u8>)>,
    /// After a restart, and until a new event comes: how many lines were passed over as recorded already.
    recorded: Option<usize>,
    /// The time of the latest event, and the date that the stream has reached.
    pub reached: (Option<Instant>, Option<Date>),
    pub out: Outbox<'a>,
}

impl<'a> Stream<'a> {
    pub fn new(plan: &'a Plan<'a>, market: Market) -> Result<Self> {
        let mut out = Outbox::default();
        Ok(Self {
            plan,
            last_day: plan.indices.iter().filter_map(|index| index.family().last_day(&market, index)).max(),
            runs: run_levels(plan, &market, &mut out)?,
            market,
            earliest_fx: None,
            live: None,
            successor: None,
            sequence: Sequence::default(),
            leap: None,
            recorded: None,
            reached: (None, None),
            out,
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
        // A clock bears out only what it has reached, and a far leap not even then.
        let is_clock = matches!(parsed.event, Event::Clock(_));
        let is_witness = |(leap, ..): &mut (Parsed, Place, Vec<u8>)| {
            parsed.event.date().is_some()
                && (!is_clock || parsed.event.date() >= leap.event.date() && !self.sequence.is_leap(&leap.event))
        };
        if let Some((leap, place, text)) = self.leap.take_if(is_witness) {
            // Against a first event there is only the next one's word, which may itself be late.
            if parsed.event.date() >= leap.event.date()
                || !self.sequence.has_begun() && parsed.event.date() <= self.last_day
            {
                self.admit(leap, &text, (&place.file, place.line))?;
            } else {
                let message = "event not used: its date is far ahead of the events before and after it";
                self.out.warn(Diagnostic::warning(Code::EventRejected, message).at(place));
            }
        }
        if self.sequence.is_doubtful(&parsed.event)
            || !self.sequence.has_begun() && !is_clock && parsed.event.date().is_some()
        {
            self.leap.get_or_insert((parsed, Place::new(file, line, 0), text.to_vec()));
            return Ok(());
        }
        self.admit(parsed, text, (file, line))
    }

    /// Says that no more lines have arrived for now, so the first event need wait for none to bear it out.
    pub fn admit_first(&mut self) -> Result<()> {
        let first = self.leap.take_if(|_| !self.sequence.has_begun());
        first.map_or(Ok(()), |(event, place, text)| self.admit(event, &text, (&place.file, place.line)))
    }

    /// Fails if any index has stopped.
    pub fn ensure_complete(&self) -> Result<()> {
        let stopped = Diagnostic::error(
            Code::IndexStopped,
            format!("the stream went on without {}", some_of(&self.out.stopped, 10)),
        );
        Error::unless_empty(Vec::from_iter((!self.out.stopped.is_empty()).then_some(stopped)))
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
                runs = run_levels(self.plan, &self.market, &mut self.out)?;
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
        self.runs = run_levels(self.plan, &market, &mut self.out)?;
        self.market = market;
        self.earliest_fx = None;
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
        let is_reached = |(leap, ..): &mut (Parsed, Place, Vec<u8>)| leap.event.date() <= Some(Date::of(time));
        if let Some((leap, place, text)) = self.leap.take_if(is_reached) {
            self.admit(leap, &text, (&place.file, place.line))?;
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
        if let Some((leap, place, text)) = self.leap.take() {
            if self.out.events.is_some() && self.sequence.is_leap(&leap.event) {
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
