//! The price of one option, and the quote of a future.

use super::board::{Future, Listing};
use super::option::Listed;
use super::{Fault, Setting, smile};
use crate::basics::date::Instant;
use crate::basics::diagnostic::Diagnostic;
use crate::basics::number::Fixed;
use crate::basics::revision::Correction;
use crate::families::volatility::fields::OptionField;
use crate::families::volatility::settings::{OptionPrice, OptionSource};
use crate::market::{OptionQuote, Value, black};
use crate::tables::Keyword;

/// A price, and in words where it came from.
pub(super) type Priced = (Fixed, &'static str);

/// The middle of a two-sided quote that is not crossed and is within the spread table, if there is one.
#[inline]
pub(super) fn mid(quote: &OptionQuote, rule: &OptionPrice) -> Option<Fixed> {
    let (bid, ask) = quote.bid().zip(quote.ask()).filter(|(bid, ask)| bid <= ask)?;
    (rule.spreads.is_empty() || is_within_spread(bid, ask, quote.fast_market, rule)).then(|| Fixed((bid + ask).0 / 2))
}

fn is_within_spread(bid: Fixed, ask: Fixed, is_fast_market: bool, rule: &OptionPrice) -> bool {
    let size = bid.decimal();
    rule.spreads.iter().filter(|row| row.from_bid.0 <= size).max_by_key(|row| row.from_bid).is_some_and(|row| {
        let limit = row.fast.filter(|_| is_fast_market).unwrap_or(row.normal).0;
        (ask - bid).decimal() <= if row.relative { limit * size } else { limit }
    })
}

fn held_within((price, source): Priced, bid: Option<Fixed>, ask: Option<Fixed>) -> Priced {
    match (bid, ask) {
        (_, Some(ask)) if ask < price => (ask, "ask"),
        (Some(bid), _) if bid > price => (bid, "bid"),
        _ => (price, source),
    }
}

pub(super) struct Pricer<'a> {
    setting: Setting<'a>,
    listing: &'a Listing,
    years: f64,
    /// Trades before this belong to an earlier session.
    reopening: Option<Instant>,
    /// Known beforehand only if it comes from a future.
    pub forward: Option<f64>,
}

impl<'a> Pricer<'a> {
    pub fn new(setting: Setting<'a>, listing: &'a Listing, years: f64) -> Self {
        Self { setting, listing, years, reopening: setting.hours.latest_reopening(setting.time), forward: None }
    }

    fn is_of_this_session(&self, time: Instant) -> bool {
        self.reopening.is_none_or(|reopening| time >= reopening)
    }

    /// The last trade, held within bid and ask; else their middle; else the settlement price.
    pub fn future(&self, future: &Future) -> Result<Priced, Fault> {
        let hours = self.setting.hours;
        let quote = &future.quote;
        let today =
            |price: Option<Fixed>| price.filter(|_| hours.date_of(quote.time) == hours.date_of(self.setting.time));
        let bid = today(quote.bid);
        let ask = today(quote.ask);
        if let Some((bid, ask)) = bid.zip(ask).filter(|(bid, ask)| bid > ask) {
            return Err(Fault::new(
                "crossed quotes",
                format!("the future {} is bid at {bid} and offered at {ask}", quote.id),
            ));
        }
        let is_current =
            |time| hours.date_of(time) == hours.date_of(self.setting.time) && self.is_of_this_session(time);
        let traded = future.trade.filter(|(_, time)| is_current(*time)).map(|(price, _)| price);
        (traded.map(|last| held_within((last, "last trade"), bid, ask)))
            .or_else(|| bid.zip(ask).map(|(bid, ask)| (Fixed((bid + ask).0 / 2), "mid")))
            .or_else(|| future.settlement.map(|(price, _)| (price, OptionSource::Settlement.name())))
            .ok_or_else(|| Fault::new("no forward", format!("the future {} has no price", quote.id)))
    }

    #[inline]
    fn source(&self, option: &Listed, source: OptionSource) -> Option<Fixed> {
        let Setting { variance, hours, time, .. } = self.setting;
        match source {
            OptionSource::Trade => {
                let snapshot = chrono::TimeDelta::seconds(hours.every_seconds.unwrap_or(0).into());
                option.trade.filter(|(_, traded)| *traded == time || time - *traded < snapshot).map(|(price, _)| price)
            }
            OptionSource::SessionTrade if self.setting.market.revision.has(Correction::SessionTrades) => {
                option.trade.filter(|(_, traded)| self.is_of_this_session(*traded)).map(|(price, _)| price)
            }
            OptionSource::SessionTrade => option.quote.last().filter(|_| self.is_of_this_session(option.time)),
            OptionSource::Mid => mid(&option.quote, &variance.option_price),
            OptionSource::Latest => option.latest,
            OptionSource::Settlement => {
                let own = option.closing.filter(|(_, given)| *given == time || hours.is_after_close(time));
                own.map(|(price, _)| price).or(option.settlement.map(|earlier| earlier.price))
            }
            OptionSource::Theoretical => {
                let revision = self.setting.market.revision;
                let given = option.quote.theoretical();
                let trusted = given.filter(|price| *price > Fixed::ZERO || !revision.has(Correction::UnusableQuotes));
                let earlier = option.theoretical.filter(|_| revision.has(Correction::SessionTrades));
                trusted.or_else(|| self.price_from_smile(option)).or(given).or(earlier)
            }
        }
    }

    fn price_from_smile(&self, option: &Listed) -> Option<Fixed> {
        let forward = self.forward?;
        let strike = option.quote.strike.float();
        let volatility =
            Some(smile::volatility(self.listing.smile?, forward, strike, self.years)).filter(|v| *v > 0.0)?;
        Fixed::from_float(black(option.quote.right, forward, strike, self.years, volatility))
    }

    #[inline(always)]
    pub fn option(&self, option: &Listed) -> Result<Option<Priced>, Diagnostic> {
        let rule = &self.setting.variance.option_price;
        let quote = &option.quote;
        let scripted = if rule.script.is_some() { self.scripted(option)? } else { None };
        let price = scripted
            .or_else(|| rule.sources.iter().find_map(|source| Some((self.source(option, *source)?, source.name()))));
        Ok(price.map(|price| {
            if rule.within_quotes && !quote.is_crossed() { held_within(price, quote.bid(), quote.ask()) } else { price }
        }))
    }

    #[inline(never)]
    fn scripted(&self, option: &Listed) -> Result<Option<Priced>, Diagnostic> {
        let (Some(script), quote) = (&self.setting.variance.option_price.script, &option.quote) else {
            return Ok(None);
        };
        let field = |field| match field {
            OptionField::Strike => quote.strike.into(),
            OptionField::Right => quote.right.word().into(),
            OptionField::Expiry => self.listing.date.into(),
            OptionField::FastMarket => quote.fast_market.into(),
            OptionField::Bid => quote.bid().into(),
            OptionField::Ask => quote.ask().into(),
            OptionField::Trade => self.source(option, OptionSource::Trade).into(),
            OptionField::SessionTrade => self.source(option, OptionSource::SessionTrade).into(),
            OptionField::Mid => self.source(option, OptionSource::Mid).into(),
            OptionField::Latest => self.source(option, OptionSource::Latest).into(),
            OptionField::Settlement => self.source(option, OptionSource::Settlement).into(),
            OptionField::Theoretical => self.source(option, OptionSource::Theoretical).into(),
        };
        let hook = script.hook()?;
        let price = hook.run_on(field).and_then(|value| match value {
            Value::Missing => Ok(None),
            value => (value.number().and_then(Fixed::from_decimal).filter(|price| *price >= Fixed::ZERO))
                .map(|price| Some((price, "hook")))
                .ok_or_else(|| hook.wrong_result(&value.described(), "a price, or `()` for none")),
        });
        price
            .map_err(|diagnostic| diagnostic.about(format!("the price of the {} {}", quote.strike, quote.right.word())))
    }
}
