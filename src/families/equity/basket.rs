//! The shares that a list holds from day to day, as corporate actions change them.
//!
//! A basket is the same whether it is made for a day or has been moved there, so a level never depends on where a run starts.

use std::sync::Arc;

use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::number::to_float;
use crate::market::equity::{Effect, Equities, Event, ShareId, is_far};
use crate::market::{Calendar, Figure};
use crate::review::Composition;

#[derive(Clone, Copy)]
pub(super) struct Holding {
    pub share: ShareId,
    /// The place in the list of the constituent that it is, or that it was spun off from.
    pub constituent: usize,
    pub spun_off_on: Option<Date>,
    /// It has no part in the actions that went ex on this day or earlier.
    bought_on: Date,
    /// Its place among the basket's currencies.
    pub currency: usize,
    pub quantity: f64,
    /// The last close, adjusted for the day's actions.
    pub opening_price: f64,
    pub price: f64,
    pub priced_on: Date,
    /// Whether it is delisted at this price, and leaves at the day's close.
    pub is_leaving: bool,
}

/// What an event has done to one holding.
#[derive(Clone, Copy)]
pub(super) struct Applied {
    pub event: Event,
    /// As it was before.
    pub holding: Holding,
    /// The change in what the holding is worth at the open, in its own currency.
    pub change: f64,
}

impl Applied {
    /// The ordinary and the special dividend that it has paid, in the share's currency.
    pub fn dividends(&self) -> (f64, f64) {
        match self.event.effect {
            Effect::Dividend(amount) => (self.holding.quantity * amount, 0.0),
            Effect::SpecialDividend(amount) => (0.0, self.holding.quantity * amount),
            _ => (0.0, 0.0),
        }
    }
}

pub(super) struct Basket {
    pub date: Date,
    /// In order of share. One that is both a constituent and spun off is held twice.
    pub holdings: Vec<Holding>,
    pub currencies: Vec<Arc<str>>,
    /// Whether splits and rights issues change the quantities, as they do unless the list is weighted by price.
    follows_splits: bool,
}

impl Basket {
    /// What `list` holds after the close of `date`, with every price at zero.
    pub fn unpriced(equities: &Equities, calendar: &Calendar, list: &Composition, date: Date) -> Self {
        let eve = calendar.on_or_before(list.from - 1).min(date);
        let holdings = Vec::with_capacity(list.constituents.len());
        let mut basket = Self { date, holdings, currencies: Vec::new(), follows_splits: list.counted_on.is_some() };
        for (constituent, (share, volume)) in list.holdings_on(equities, eve).enumerate() {
            let holding = basket.new_holding(equities, share, constituent, to_float(volume));
            let holding = Holding { bought_on: list.bought_on(share), ..holding };
            basket.holdings.extend((!equities.is_delisted(share, eve)).then_some(holding));
        }
        for event in equities.events(eve, date).iter().filter(|event| !matches!(event.effect, Effect::Dividend(_))) {
            basket.apply(equities, event, &mut Vec::new());
            if let Effect::Delisting(_) = event.effect {
                basket.holdings.retain(|holding| !holding.is_leaving);
            }
        }
        basket
    }

    /// The same at the prices of that close.
    pub fn at_close(
        equities: &Equities,
        calendar: &Calendar,
        list: &Composition,
        date: Date,
    ) -> Result<Self, Diagnostic> {
        let mut basket = Self::unpriced(equities, calendar, list, date);
        for holding in &mut basket.holdings {
            let close = equities.last_close(holding.share, date, calendar);
            (holding.price, holding.priced_on) = match (close, holding.spun_off_on) {
                (Some(close), since) if since <= Some(close.date) => (close.price, close.date),
                (_, Some(since)) => (0.0, since - 1),
                (_, None) => {
                    let message = format!("constituent {} has no close by {date}", equities.shares.id(holding.share));
                    return Err(Diagnostic::missing_data(Code::MissingData, message).fix("add one, or start later"));
                }
            };
            holding.opening_price = holding.price;
        }
        Ok(basket)
    }

    fn new_holding(&mut self, equities: &Equities, share: ShareId, constituent: usize, quantity: f64) -> Holding {
        let own = &equities.shares.nearest_row(share, self.date).currency;
        let currency = self.currencies.iter().position(|known| known == own).unwrap_or_else(|| {
            self.currencies.push(own.clone());
            self.currencies.len() - 1
        });
        Holding {
            share,
            constituent,
            spun_off_on: None,
            bought_on: Date::MIN,
            currency,
            quantity,
            opening_price: 0.0,
            price: 0.0,
            priced_on: Date::MIN,
            is_leaving: false,
        }
    }

    fn places_of(&self, share: ShareId) -> std::ops::Range<usize> {
        self.holdings.partition_point(|own| own.share < share)..self.holdings.partition_point(|own| own.share <= share)
    }

    fn apply(&mut self, equities: &Equities, event: &Event, applied: &mut Vec<Applied>) {
        let places = self.places_of(event.share);
        let ex_date = equities.action_of(event).ex_date;
        let takes_part =
            |holding: &Holding| holding.bought_on < ex_date || matches!(event.effect, Effect::Delisting(_));
        let before: Vec<Holding> = self.holdings[places.clone()].iter().copied().filter(takes_part).collect();
        for (holding, before) in self.holdings[places].iter_mut().filter(|holding| takes_part(holding)).zip(&before) {
            // A new company has no price to adjust until its first close.
            if holding.opening_price != 0.0 {
                holding.opening_price = event.effect.price_after(holding.opening_price);
                // A close from its ex-date on has an action in it already, even if that is learnt later.
                if holding.priced_on < ex_date {
                    holding.price = event.effect.price_after(holding.price);
                }
            }
            if self.follows_splits {
                holding.quantity *= event.effect.growth();
            }
            match event.effect {
                Effect::Delisting(Some(price)) => {
                    holding.price = price;
                    holding.priced_on = event.date;
                    holding.is_leaving = true;
                }
                Effect::Delisting(None) => holding.quantity = 0.0,
                _ => {}
            }
            let change = holding.quantity * holding.opening_price - before.quantity * before.opening_price;
            applied.push(Applied { event: *event, holding: *before, change });
        }
        match event.effect {
            Effect::Delisting(None) => self.holdings.retain(|holding| holding.share != event.share),
            Effect::NewHolding { other, ratio } => {
                for parent in before {
                    let new = self.new_holding(equities, other, parent.constituent, parent.quantity * ratio);
                    let new = Holding { spun_off_on: Some(event.date), priced_on: event.date - 1, ..new };
                    self.holdings.insert(self.places_of(other).end, new);
                }
            }
            _ => {}
        }
    }

    /// Moves on to the open of the next trading day, `date`, and returns what its actions have done.
    pub fn open(&mut self, equities: &Equities, date: Date) -> Result<Vec<Applied>, Diagnostic> {
        self.holdings.retain_mut(|holding| {
            holding.opening_price = holding.price;
            !holding.is_leaving
        });
        let mut applied = Vec::new();
        for event in equities.events(self.date, date) {
            self.apply(equities, event, &mut applied);
        }
        self.date = date;
        let takes_all = |own: &&Applied| {
            own.holding.opening_price > 0.0 && own.event.effect.price_after(own.holding.opening_price) <= 0.0
        };
        if let Some(Applied { event, holding, .. }) = applied.iter().find(takes_all) {
            let action = equities.action_of(event);
            let id = equities.shares.id(event.share);
            let message = format!(
                "the {} of {id} on {date} is worth more than its price of {}",
                action.kind, holding.opening_price
            );
            let fix = "give the amount for one share, in the share's currency and not in cents";
            return Err(Diagnostic::error(Code::CalculationFailed, message).at(action.place.clone()).fix(fix));
        }
        Ok(applied)
    }

    /// Takes the closes of the open day. Returns the shares whose closes are far from their last, or follow a gap.
    pub fn close(&mut self, equities: &Equities, previous: Date) -> Vec<ShareId> {
        let mut notable = Vec::new();
        let Some(day) = equities.prices.on(self.date) else { return notable };
        for holding in self.holdings.iter_mut().filter(|holding| !holding.is_leaving) {
            let Some(close) = day.quote(holding.share).and_then(|quote| quote.get(Figure::Close)) else { continue };
            holding.price = close.float();
            if is_far(holding.opening_price, holding.price) || holding.priced_on < previous {
                notable.push(holding.share);
            }
            holding.priced_on = self.date;
        }
        notable
    }

    /// Takes a price during the open day, and returns whether the share is held.
    pub fn set_price(&mut self, share: ShareId, price: f64) -> bool {
        let places = self.places_of(share);
        for holding in self.holdings[places.clone()].iter_mut().filter(|holding| !holding.is_leaving) {
            holding.price = price;
            holding.priced_on = self.date;
        }
        !places.is_empty()
    }
}
