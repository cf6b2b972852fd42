//! The state of one underlying's options and futures over the day, with what the days before leave to it.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use chrono::{NaiveTime, TimeDelta};

use super::option::Listed;
use crate::basics::date::{Date, Instant, Moment};
use crate::basics::number::Fixed;
use crate::basics::revision::{Correction, Revision};
use crate::families::volatility::settings::Variance;
use crate::language::spec::Hours;
use crate::market::{Chain, Cycle, FutureQuote, Smile};

/// After a longer gap in the data, a series seen for the first time may have been listed days ago.
const LONGEST_HOLIDAY_DAYS: i32 = 5;
/// Times of expiry this far apart belong to a morning and an afternoon series; nearer ones are two spellings.
const LEAST_TIME_BETWEEN_SERIES: TimeDelta = TimeDelta::hours(4);

/// One series.
pub(super) struct Listing {
    pub date: Date,
    /// Whether the data have given the time of its expiry.
    pub is_timed: bool,
    /// As the data give it.
    pub cycle: Option<Cycle>,
    /// Whether the board has had several series in one month, which shows that it lists weekly ones.
    pub is_among_weeklies: bool,
    /// Whether another series of its month has been nearer to the month's regular expiry.
    pub has_nearer_series: bool,
    pub future: Option<Arc<str>>,
    pub smile: Option<[f64; 6]>,
    /// Its first trading day, if the data show it.
    pub first_day: Option<Date>,
    pub updated: Instant,
    pub day: Date,
    /// By strike, then right.
    options: Vec<Listed>,
    /// Whether an option without a row today counts by its settlement price.
    has_stand_ins: bool,
}

impl Listing {
    pub fn options(&self, today: Date) -> impl Iterator<Item = &Listed> {
        self.options
            .iter()
            .filter(move |option| option.day == today || self.has_stand_ins && option.settlement.is_some())
    }
}

/// A future's latest row, with what its earlier rows leave to it.
pub(super) struct Future {
    pub quote: FutureQuote,
    pub trade: Option<(Fixed, Instant)>,
    pub settlement: Option<(Fixed, Instant)>,
}

#[derive(Default)]
pub(crate) struct Board {
    revision: Revision,
    series: BTreeMap<Instant, Listing>,
    futures: HashMap<Arc<str>, Future>,
    day: Option<Date>,
    previous_day: Option<Date>,
    has_weeklies: bool,
}

impl Board {
    pub fn new(revision: Revision) -> Self {
        Self { revision, ..Self::default() }
    }

    /// The series that have rows on `today`, or settlement prices to stand in for them.
    pub(super) fn listed_on(&self, today: Date) -> impl Iterator<Item = (Instant, &Listing)> {
        let is_listed = move |listing: &Listing| listing.day == today || listing.options(today).next().is_some();
        self.series.iter().filter(move |(_, listing)| is_listed(listing)).map(|(expiry, listing)| (*expiry, listing))
    }

    /// The series that had rows on the previous day of the data, and have nothing for `today`.
    pub(super) fn missing_on(&self, today: Date) -> impl Iterator<Item = (Instant, &Listing)> {
        let yesterday = self.previous_day.filter(|_| self.day == Some(today));
        let is_missing =
            move |listing: &Listing| Some(listing.day) == yesterday && listing.options(today).next().is_none();
        self.series.iter().filter(move |(_, listing)| is_missing(listing)).map(|(expiry, listing)| (*expiry, listing))
    }

    /// Whether a series expires on `date`.
    pub(super) fn lists(&self, date: Date) -> bool {
        self.series.values().any(|listing| listing.date == date)
    }

    pub(super) fn future(&self, id: &str) -> Option<&Future> {
        self.futures.get(id)
    }

    fn turn_day(&mut self, today: Date, time: Instant, variance: &Variance) {
        let previous_day = self.day.replace(today).filter(|previous| today - *previous <= LONGEST_HOLIDAY_DAYS);
        let keeps_settlement = self.revision.has(Correction::PreviousSettlement);
        self.previous_day = previous_day;
        self.series.retain(|expiry, _| *expiry > time);
        for listing in self.series.values_mut() {
            listing.options.retain_mut(|option| {
                *option =
                    if keeps_settlement { option.overnight(previous_day) } else { option.overnight_from_last_row() };
                option.settlement.is_some() && (keeps_settlement || Some(option.day) == previous_day)
            });
            listing.smile = None;
            listing.has_stand_ins = keeps_settlement && variance.option_price.reads_settlement();
        }
    }

    /// The key of a known series that `expiry` is another spelling of.
    fn other_spelling(&self, date: Date, expiry: Instant, is_timed: bool, cycle: Option<Cycle>) -> Option<Instant> {
        if !self.revision.has(Correction::ExpirySpellings) || self.series.contains_key(&expiry) {
            return None;
        }
        let is_same = |(known, listing): &(&Instant, &Listing)| {
            listing.date == date
                && listing.cycle.zip(cycle).is_none_or(|(own, other)| own == other)
                && ((**known - expiry).abs() < LEAST_TIME_BETWEEN_SERIES || !(is_timed && listing.is_timed))
        };
        self.series.iter().find(is_same).map(|(known, _)| *known)
    }

    fn listing(&mut self, row: SeriesRow<'_>, variance: &Variance, hours: &Hours) -> &mut Listing {
        let SeriesRow { time, cycle, future, .. } = row;
        let today = hours.date_of(time);
        if self.day != Some(today) {
            self.turn_day(today, time, variance);
        }
        let (date, mut expiry, is_timed) = match row.expiry {
            Moment::Day(date) => (date, hours.instant(date, variance.series.expiry_time), false),
            Moment::At(instant) => (hours.date_of(instant), instant, true),
        };
        if let Some(known) = self.other_spelling(date, expiry, is_timed, cycle) {
            // The first time that the data give goes before the definition's.
            if let Some(listing) = self.series.remove(&known) {
                expiry = if is_timed && !listing.is_timed { expiry } else { known };
                self.series.insert(expiry, listing);
            }
        }
        let month = date.first_of_month();
        if !self.series.contains_key(&expiry) && self.series.values().any(|other| other.date.first_of_month() == month)
        {
            self.has_weeklies = true;
            self.series.values_mut().for_each(|other| other.is_among_weeklies = true);
        }
        let mut has_nearer_series = false;
        let rule = variance.series.monthly_expiry.filter(|_| self.revision.has(Correction::NearestMonthly));
        if let Some(rule) = rule.filter(|_| !self.series.contains_key(&expiry)) {
            for other in self.series.values_mut().filter(|other| other.date.first_of_month() == month) {
                has_nearer_series |= rule.distance(other.date) < rule.distance(date);
                other.has_nearer_series |= rule.distance(date) < rule.distance(other.date);
            }
        }
        let listing = self.series.entry(expiry).or_insert_with(|| Listing {
            date,
            is_timed,
            cycle,
            is_among_weeklies: self.has_weeklies,
            has_nearer_series,
            future: None,
            smile: None,
            first_day: self.previous_day.map(|_| today),
            updated: time,
            day: today,
            options: Vec::new(),
            has_stand_ins: false,
        });
        listing.updated = time;
        listing.day = today;
        listing.is_timed = is_timed || listing.is_timed;
        listing.cycle = cycle.or(listing.cycle);
        listing.future = future.clone().or(listing.future.take());
        listing
    }

    /// Takes in a chain. Returns how many of the series' options it leaves as they were earlier that day.
    pub fn quote(&mut self, chain: &Chain, variance: &Variance, hours: &Hours) -> usize {
        let Chain { time, expiry, cycle, ref future, .. } = *chain;
        // A row that is dated without a time of day is read as midnight, and sums up its day.
        let is_closing = self.revision.has(Correction::PreviousSettlement)
            && (time.time() == NaiveTime::MIN || hours.is_after_close(time));
        let listing = self.listing(SeriesRow { time, expiry, cycle, future }, variance, hours);
        let today = listing.day;
        let options = &mut listing.options;
        let mut next = 0;
        for quote in &chain.quotes {
            let key = (quote.strike, quote.right);
            if options.get(next).is_none_or(|option| option.key() != key) {
                next = options.binary_search_by_key(&key, Listed::key).unwrap_or_else(|at| {
                    options.insert(at, Listed::unlisted(quote.strike, quote.right, time));
                    at
                });
            }
            options[next].update(quote, (time, today), is_closing, &variance.option_price);
            next += 1;
        }
        if options.len() == chain.quotes.len() {
            return 0;
        }
        options.iter().filter(|option| option.day == today).count() - chain.quotes.len()
    }

    pub fn smile(&mut self, smile: &Smile, variance: &Variance, hours: &Hours) {
        let Smile { time, expiry, cycle, ref future, .. } = *smile;
        self.listing(SeriesRow { time, expiry, cycle, future }, variance, hours).smile = Some(smile.parameters);
    }

    pub fn future_quote(&mut self, quote: &FutureQuote) {
        let earlier = self.futures.get(&quote.id);
        let timed = |price: Fixed| (price, quote.time);
        let trade = earlier.and_then(|earlier| earlier.trade).filter(|_| self.revision.has(Correction::SessionTrades));
        let settlement = quote.settlement.map(timed).or(earlier.and_then(|earlier| earlier.settlement));
        let future = Future { quote: quote.clone(), trade: quote.last.map(timed).or(trade), settlement };
        self.futures.insert(quote.id.clone(), future);
    }
}

/// What a row of the options or smiles table says of its series.
#[derive(Clone, Copy)]
struct SeriesRow<'a> {
    time: Instant,
    expiry: Moment,
    cycle: Option<Cycle>,
    future: &'a Option<Arc<str>>,
}
