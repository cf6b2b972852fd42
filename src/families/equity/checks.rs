//! What an equity index's day must pass before it is published.

use super::basket::Basket;
use crate::basics::number::Fixed;
use crate::basics::text::some_of;
use crate::families::outliers::{self, PriceMove};
use crate::families::{Check, CheckedDay, DayCheck};
use crate::market::Figure;
use crate::market::equity::{Effect, ShareId};

pub(super) const CHECKS: &[DayCheck] = &[
    (Check::Coverage, coverage),
    (Check::Unchanged, |day| day.unchanged(&day.market.equities.prices, |quote| quote.get(Figure::Close))),
    (Check::CorporateAction, contradiction),
    (Check::Outlier, outlier),
];

/// How much further than the others a price may move, as a fraction, unless the definition says otherwise.
pub(super) const USUAL_OUTLIER_LIMIT: f64 = 0.3;

fn coverage(day: &CheckedDay<'_>) -> Option<String> {
    day.coverage(day.market.equities.prices.on(day.date()).is_some_and(|prices| prices.has(Figure::Close)))
}

fn held(day: &CheckedDay<'_>) -> Vec<ShareId> {
    let list = day.run.history.on(day.date()).filter(|list| !list.frozen);
    let basket =
        list.map(|list| Basket::unpriced(&day.market.equities, day.index.trading_days(day.market), list, day.date()));
    let mut shares: Vec<ShareId> =
        basket.into_iter().flat_map(|own| own.holdings).map(|holding| holding.share).collect();
    shares.dedup();
    shares
}

/// What is said of a share whose close and actions contradict each other.
fn contradiction_of(day: &CheckedDay<'_>, share: ShareId) -> Option<String> {
    let doubt = day.market.equities.doubt_of_close(share, day.date(), day.index.trading_days(day.market))?;
    doubt.is_contradiction.then(|| doubt.warning.message().to_owned())
}

fn contradiction(day: &CheckedDay<'_>) -> Option<String> {
    let found: Vec<String> = held(day).into_iter().filter_map(|share| contradiction_of(day, share)).collect();
    (!found.is_empty()).then(|| some_of(found, 3))
}

fn outlier(day: &CheckedDay<'_>) -> Option<String> {
    let equities = &day.market.equities;
    let date = day.date();
    let price_move = |share: ShareId| {
        let after = equities.prices.on(date)?.quote(share)?.get(Figure::Close)?;
        let last = equities.quoted_close(share, date - 1, day.index.trading_days(day.market))?;
        let mut expected = last.price;
        for event in equities.events_of(share, last.date, date) {
            match event.effect {
                // The price has made this move already, or makes one of unknown size.
                _ if equities.action_of(event).ex_date <= last.date => {}
                Effect::NewHolding { .. } => return None,
                Effect::Dividend(amount) => expected -= amount,
                effect => expected = effect.price_after(expected),
            }
        }
        // A dividend beyond the price leaves none to expect, and makes any close an outlier.
        let before = Fixed::from_float(expected)?.max(Fixed(1));
        contradiction_of(day, share).is_none().then(|| PriceMove { id: equities.shares.id(share), before, after })
    };
    outliers::check(day, held(day).into_iter().filter_map(price_move).collect(), USUAL_OUTLIER_LIMIT)
}
