//! Shares: their table, their closes and their corporate actions.

mod actions;
mod doubts;
mod events;
mod shares;

use std::sync::Arc;

pub(super) use self::actions::LAYOUT as ACTIONS;
pub(crate) use self::actions::{ActionKind, CorporateAction};
pub(crate) use self::doubts::is_far;
pub(crate) use self::events::{Effect, Event};
pub(super) use self::shares::LAYOUT as SHARES;
pub(crate) use self::shares::{ShareRow, Shares};
use super::calendar::Calendar;
use super::decisions::Decisions;
use super::later_tables::LaterTable;
pub(super) use super::prices::CLOSES;
use super::{Figure, InstrumentId, PriceDay, Prices, Trade};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Log, Result};
use crate::basics::revision::Revision;
use crate::tables::DataFolder;

/// A share's place in [`Shares`].
pub(crate) type ShareId = InstrumentId;

pub(crate) struct Equities {
    pub shares: Arc<Shares>,
    pub prices: Prices,
    /// In order of share, type, ex-date and the day from which they are known.
    pub actions: Vec<CorporateAction>,
    /// What the actions do, in the order in which they apply.
    events: Vec<Event>,
    /// By share: the dates of its own, and their places among them.
    events_of: Vec<Vec<(Date, u32)>>,
    /// By share: the first of them that delists it.
    delistings: Vec<Option<Event>>,
    /// The calendar table, or without one the days that have closes.
    pub calendar: Calendar,
    pub decisions: Decisions,
    pub trades: Vec<Trade>,
    faults: LaterTable<()>,
}

/// A share's last close, adjusted for the actions since.
#[derive(Clone, Copy)]
pub(crate) struct LastClose {
    pub price: f64,
    pub date: Date,
}

impl Equities {
    /// `calendar` is that of the calendar table, and `open_days` are those of any calendar.
    pub(super) fn read(
        folder: &DataFolder,
        (calendar, open_days): (&Calendar, &Calendar),
        revision: Revision,
        log: &Log,
    ) -> Self {
        let (content, faults) = LaterTable::read(log, |log| {
            let table = |layout| folder.table(layout, revision, log);
            let shares = Shares::read(table(&SHARES), revision, log);
            let (prices, actions) = rayon::join(
                || Prices::read_closes(table(&CLOSES), (&shares.ids, shares.len()), open_days, log),
                || actions::read(table(&ACTIONS), &shares, log),
            );
            (shares, prices, actions)
        })
        .into_parts();
        let (shares, prices, actions) = content;
        let mut calendar = calendar.clone();
        calendar.observe(prices.days().iter().map(|day| day.date));
        let mut equities = Self {
            shares: Arc::new(shares),
            prices,
            actions,
            events: Vec::new(),
            events_of: Vec::new(),
            delistings: Vec::new(),
            calendar,
            decisions: Decisions::default(),
            trades: Vec::new(),
            faults,
        };
        equities.resolve_events();
        equities
    }

    /// Fails with the faults of its tables, if they have any.
    pub fn faults(&self) -> Result<()> {
        self.faults.get().map(drop)
    }

    /// Forgets the closes from `date` on.
    pub(super) fn cut_off(&mut self, date: Date) {
        self.prices.cut_off(date);
        self.resolve_events();
    }

    /// Adds a day later than all the others.
    pub fn push(&mut self, day: PriceDay) {
        self.prices.push(day);
        self.resolve_events();
    }

    /// The close of `date` or the last before it, as it is in the table. Days that `calendar` has closed do not count.
    pub fn quoted_close(&self, share: ShareId, date: Date, calendar: &Calendar) -> Option<LastClose> {
        let mut rows = self.prices.back_from(share, date).filter(|quote| calendar.allows(quote.date()));
        rows.find_map(|quote| Some(LastClose { price: quote.get(Figure::Close)?.float(), date: quote.date() }))
    }

    /// The same, adjusted for the actions that have gone ex since and are known by `date`.
    pub fn last_close(&self, share: ShareId, date: Date, calendar: &Calendar) -> Option<LastClose> {
        let close = self.quoted_close(share, date, calendar)?;
        let since = self.events_of(share, close.date, date).filter(|event| self.action_of(event).ex_date > close.date);
        Some(LastClose { price: since.fold(close.price, |price, event| event.effect.price_after(price)), ..close })
    }

    /// A `price` of the close of `from`, after the actions of the days after it up to `to`.
    pub fn adjusted(&self, share: ShareId, price: f64, from: Date, to: Date) -> f64 {
        self.events_of(share, from, to).fold(price, |price, event| event.effect.price_after(price))
    }

    /// How many shares there are at the close of `to` for one at the close of `from`, which may be the later.
    pub fn growth(&self, share: ShareId, from: Date, to: Date) -> f64 {
        let events = self.events_of(share, from.min(to), from.max(to));
        let growth: f64 = events.map(|event| event.effect.growth()).product();
        if from <= to { growth } else { growth.recip() }
    }

    /// How many shares there are on `date`: those of its row, with the splits and rights issues since.
    pub fn shares_in_issue(&self, share: ShareId, date: Date) -> Option<f64> {
        let row = self.shares.nearest_row(share, date);
        let since = self.events_of(share, row.from, date).filter(|event| self.action_of(event).ex_date > row.from);
        Some(row.shares? * since.map(|event| event.effect.growth()).product::<f64>())
    }

    /// Its delisting, whenever that is.
    pub fn delisting(&self, share: ShareId) -> Option<&Event> {
        self.delistings[share as usize].as_ref()
    }

    pub fn is_delisted(&self, share: ShareId, date: Date) -> bool {
        self.delisting(share).is_some_and(|event| event.date <= date)
    }
}
