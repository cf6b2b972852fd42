//! Indices calculated event by event. Time is the events' own, so the same events always give the same values.

pub(crate) mod feed;
mod input;
mod live_market;
mod parser;
mod pump;
mod sequence;

use self::input::Unconfirmed;
use self::live_market::LiveMarket;
pub(crate) use self::parser::Parser;
pub use self::pump::{Feed, Update, stream};
pub(crate) use self::pump::{deliver, pump};
use self::sequence::Sequence;
use crate::basics::date::{Date, Instant};
use crate::basics::diagnostic::{Code, Diagnostic, Error, Result};
use crate::basics::text::some_of;
use crate::families::{Calculator, Event, Outbox, Plan, Run, midday};
use crate::language::Index;
use crate::market::Market;
use crate::tables::DataFolder;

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
    /// An event whose date may be mistyped, until the next one shows whether to believe it.
    unconfirmed: Option<Unconfirmed>,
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
            unconfirmed: None,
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

    /// Fails if any index has stopped.
    pub fn ensure_complete(&self) -> Result<()> {
        let stopped = Diagnostic::error(
            Code::IndexStopped,
            format!("the stream went on without {}", some_of(&self.out.stopped, 10)),
        );
        Error::unless_empty(Vec::from_iter((!self.out.stopped.is_empty()).then_some(stopped)))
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

    /// After [`Self::pause`]: gives the closes of the open day as it stands.
    pub fn close(&mut self) -> Result<()> {
        self.live.iter_mut().try_for_each(|live| live.close(&mut self.market, &mut self.out))
    }
}
