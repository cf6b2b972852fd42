//! The latest state of one underlying's options. A row stands until the next for its option, within its day.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::price::mid;
use crate::basics::date::{Date, Instant, Moment};
use crate::basics::number::Fixed;
use crate::families::volatility::settings::Variance;
use crate::language::spec::Hours;
use crate::market::{Chain, Cycle, FutureQuote, OptionQuote, Right, Smile};

/// After a longer gap in the data, a series seen for the first time may have been listed days ago.
const LONGEST_HOLIDAY_DAYS: i32 = 5;

#[derive(Clone, Copy)]
pub(super) struct Listed {
    pub quote: OptionQuote,
    /// The time and day of its last row.
    pub time: Instant,
    day: Date,
    /// The day's last trade, with its time.
    pub trade: Option<(Fixed, Instant)>,
    /// The day's last trade or mid, whichever is later.
    pub latest: Option<Fixed>,
    pub settlement: Option<Fixed>,
}

impl Listed {
    pub fn unlisted(strike: Fixed, right: Right, time: Instant) -> Self {
        Self {
            quote: OptionQuote::unlisted(strike, right),
            time,
            day: Date::MIN,
            trade: None,
            latest: None,
            settlement: None,
        }
    }

    fn key(&self) -> (Fixed, Right) {
        (self.quote.strike, self.quote.right)
    }
}

/// One series.
pub(super) struct Listing {
    pub date: Date,
    pub cycle: Option<Cycle>,
    pub future: Option<Arc<str>>,
    pub smile: Option<[f64; 6]>,
    /// Its first trading day, if the data show it.
    pub first_day: Option<Date>,
    pub updated: Instant,
    day: Date,
    /// By strike, then right.
    options: Vec<Listed>,
}

impl Listing {
    pub fn options(&self, today: Date) -> impl Iterator<Item = &Listed> {
        self.options.iter().filter(move |option| option.day == today)
    }
}

#[derive(Default)]
pub(crate) struct Board {
    series: BTreeMap<Instant, Listing>,
    futures: HashMap<Arc<str>, FutureQuote>,
    day: Option<Date>,
    previous_day: Option<Date>,
}

impl Board {
    pub(super) fn listed_on(&self, today: Date) -> impl Iterator<Item = (Instant, &Listing)> {
        self.series.iter().filter(move |(_, listing)| listing.day == today).map(|(expiry, listing)| (*expiry, listing))
    }

    /// The series that had rows on the previous day of the data, and have none yet on `today`.
    pub(super) fn missing_on(&self, today: Date) -> impl Iterator<Item = (Instant, &Listing)> {
        let yesterday = self.previous_day.filter(|_| self.day == Some(today));
        let is_missing = move |listing: &Listing| Some(listing.day) == yesterday;
        self.series.iter().filter(move |(_, listing)| is_missing(listing)).map(|(expiry, listing)| (*expiry, listing))
    }

    pub(super) fn future(&self, id: &str) -> Option<&FutureQuote> {
        self.futures.get(id)
    }

    fn listing(&mut self, time: Instant, expiry: Moment, variance: &Variance, hours: &Hours) -> &mut Listing {
        let today = hours.date_of(time);
        if self.day != Some(today) {
            self.previous_day = self.day.replace(today).filter(|previous| today - *previous <= LONGEST_HOLIDAY_DAYS);
            self.series.retain(|expiry, _| *expiry > time);
            // Only yesterday's rows can supply a settlement price.
            for listing in self.series.values_mut() {
                listing.options.retain(|option| Some(option.day) == self.previous_day);
                listing.smile = None;
            }
        }
        let (date, expiry) = match expiry {
            Moment::Day(date) => (date, hours.instant(date, variance.series.expiry_time)),
            Moment::At(instant) => (hours.date_of(instant), instant),
        };
        let first_day = self.previous_day.map(|_| today);
        let new = || Listing {
            date,
            cycle: None,
            future: None,
            smile: None,
            first_day,
            updated: time,
            day: today,
            options: Vec::new(),
        };
        let listing = self.series.entry(expiry).or_insert_with(new);
        (listing.updated, listing.day) = (time, today);
        listing
    }

    /// Takes in a chain. Returns how many of the series' options it leaves as they were earlier that day.
    pub fn quote(&mut self, chain: &Chain, variance: &Variance, hours: &Hours) -> usize {
        let listing = self.listing(chain.time, chain.expiry, variance, hours);
        (listing.cycle, listing.future) =
            (chain.cycle.or(listing.cycle), chain.future.clone().or(listing.future.take()));
        let (today, options, mut next) = (listing.day, &mut listing.options, 0);
        for quote in &chain.quotes {
            let key = (quote.strike, quote.right);
            if options.get(next).is_none_or(|option| option.key() != key) {
                next = options.binary_search_by_key(&key, Listed::key).unwrap_or_else(|at| {
                    options.insert(at, Listed::unlisted(quote.strike, quote.right, chain.time));
                    at
                });
            }
            let option = &mut options[next];
            let earlier = Some(*option).filter(|option| option.day == today);
            *option = Listed {
                quote: *quote,
                time: chain.time,
                day: today,
                trade: quote.last().map(|price| (price, chain.time)).or(earlier.and_then(|earlier| earlier.trade)),
                latest: (quote.last().or_else(|| mid(quote, &variance.option_price)))
                    .or(earlier.and_then(|e| e.latest)),
                settlement: quote
                    .settlement()
                    .or(earlier.map_or(option.quote.settlement(), |earlier| earlier.settlement)),
            };
            next += 1;
        }
        listing.options(today).count() - chain.quotes.len()
    }

    pub fn smile(&mut self, smile: &Smile, variance: &Variance, hours: &Hours) {
        let listing = self.listing(smile.time, smile.expiry, variance, hours);
        (listing.cycle, listing.future) =
            (smile.cycle.or(listing.cycle), smile.future.clone().or(listing.future.take()));
        listing.smile = Some(smile.parameters);
    }

    pub fn future_quote(&mut self, quote: &FutureQuote) {
        let settlement = quote.settlement.or_else(|| self.futures.get(&quote.id)?.settlement);
        self.futures.insert(quote.id.clone(), FutureQuote { settlement, ..quote.clone() });
    }
}
