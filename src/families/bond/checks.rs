//! What a bond index's day must pass before it is published.

use super::settings::Pricing;
use crate::families::outliers::{self, PriceMove};
use crate::families::{Check, CheckedDay, DayCheck};
use crate::market::{BondId, PriceDay, PriceSource};
use crate::review::Universe;

pub(super) const CHECKS: &[DayCheck] =
    &[(Check::Coverage, coverage), (Check::Unchanged, unchanged), (Check::Outlier, outlier)];

/// How much further than the others a price may move, as a fraction, unless the definition says otherwise.
pub(super) const USUAL_OUTLIER_LIMIT: f64 = 0.1;

fn coverage(day: &CheckedDay<'_>) -> Option<String> {
    let has_any = |prices: &PriceDay| PriceSource::ALL.iter().any(|source| prices.has(source.figure()));
    day.coverage(day.market.prices.on(day.date()).is_some_and(has_any))
}

fn unchanged(day: &CheckedDay<'_>) -> Option<String> {
    let market = day.market;
    let source = Pricing::of(day.index.at(day.date())).source();
    day.unchanged(&market.prices, |quote| source.price(quote, market.format.limits, market.revision))
}

fn outlier(day: &CheckedDay<'_>) -> Option<String> {
    let market = day.market;
    let date = day.date();
    let last_price = |bond, by| market.bonds.last_price(market, day.index.at(date), bond, by);
    let price_move = |bond: &BondId| {
        let (after, _) = last_price(*bond, date).filter(|(_, priced_on)| *priced_on == date)?;
        let (before, _) = last_price(*bond, date - 1)?;
        Some(PriceMove { id: market.bonds[*bond].id_on(date), before, after })
    };
    let held = day.run.history.on(date).filter(|list| !list.frozen)?;
    outliers::check(day, held.constituents.iter().filter_map(price_move).collect(), USUAL_OUTLIER_LIMIT)
}
