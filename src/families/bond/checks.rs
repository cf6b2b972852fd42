//! What a bond index's day must pass before it is published.

use super::settings::Pricing;
use crate::basics::text::counted;
use crate::families::{Check, CheckedDay, DayCheck};
use crate::market::{BondId, PriceDay, PriceSource};

pub(super) const CHECKS: &[DayCheck] = &[(Check::Coverage, coverage), (Check::Unchanged, unchanged)];

fn coverage(day: &CheckedDay<'_>) -> Option<String> {
    let has_any = |prices: &PriceDay| PriceSource::ALL.iter().any(|source| prices.has(source.figure()));
    day.coverage(day.market.prices.on(day.date()).is_some_and(has_any))
}

fn unchanged(day: &CheckedDay<'_>) -> Option<String> {
    let market = day.market;
    let spec = day.index.at(day.date());
    let previous = day.before.time.date();
    let before = market.prices.on(previous)?;
    let today = market.prices.on(day.date())?;
    let source = Pricing::of(spec).source();
    let price =
        |prices: &PriceDay, bond: BondId| source.price(prices.quote(bond)?, market.format.limits, market.revision);
    // How many of `bonds` have a price today, provided that each is as on the day before.
    let repeated = |bonds: &[BondId]| {
        let mut priced = bonds.iter().filter_map(|bond| Some((price(today, *bond)?, price(before, *bond))));
        priced.try_fold(0, |count, (now, then)| (Some(now) == then).then_some(count + 1))
    };
    // A few prices may well stand still, unless the whole table does.
    let own = repeated(&day.run.history.on(day.date())?.constituents).filter(|count| *count > 0)?;
    (own.max(repeated(&today.bonds()).unwrap_or(0)) >= spec.publication.unchanged())
        .then(|| format!("all {} are as on {previous}", counted(own, "price")))
}
