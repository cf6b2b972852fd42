//! One day of a list, bond by bond, from the same marks that the sums are made of.

use rust_decimal::Decimal;

use super::sweep::Basket;
use crate::bond::{Mark, Valuer};
use crate::date::Date;
use crate::definition::spec::{Kind, Pricing};
use crate::market::{BondId, Market};
use crate::number::Fixed;
use crate::problem::Problem;

pub(crate) struct Holding {
    pub bond: BondId,
    pub volume: Decimal,
    /// At the previous close and at this one, each with that day's rate into the index's currency.
    pub before: (Mark, Decimal),
    pub after: (Mark, Decimal),
    /// Of the list's dirty value at this close.
    pub weight: Option<Decimal>,
}

impl Holding {
    /// The value of the whole holding, given money for one bond and a rate.
    pub fn worth(&self, money: Fixed, rate: Decimal) -> Option<Decimal> {
        money.decimal().checked_mul(self.volume)?.checked_mul(rate)
    }

    /// What stops a formula of this kind from using the holding.
    pub fn gap(&self, kind: Kind) -> Option<&'static str> {
        let (before, after) = (&self.before.0, &self.after.0);
        match kind {
            _ if after.principal.is_none() => Some("repays an amount that is not set"),
            Kind::TotalReturn if after.coupon.is_none() => Some("pays a coupon that is not set"),
            Kind::TotalReturn if before.accrued.and(after.accrued).is_none() => {
                Some("has no accrued interest, because its current coupon's amount or start is unknown")
            }
            _ => None,
        }
    }
}

/// The members of `basket` from the close of `from` to that of `to`.
pub(crate) fn holdings(
    market: &Market,
    pricing: &Pricing,
    basket: Basket<'_>,
    from: Date,
    to: Date,
) -> Result<Vec<Holding>, Problem> {
    let (mut holdings, mut flows) = (Vec::new(), Vec::new());
    for (bond, volume) in basket.list.holdings(market) {
        let mut valuer = Valuer::new(market, bond, pricing, from)?;
        let own = &market.bonds[bond].nearest_terms(basket.list.review.day).currency;
        let mut close = |date: Date| {
            let quote = market.prices.on(date).and_then(|day| day.quote(bond));
            let unpriced = || Problem::error(format!("{} has no price by {date}", market.bonds[bond].id));
            let mark = valuer.mark(date, quote, &mut flows)?.ok_or_else(unpriced)?;
            Ok::<_, Problem>((mark, market.fx.rate(own, basket.currency.unwrap_or(own), date)?))
        };
        holdings.push(Holding { bond, volume, before: close(from)?, after: close(to)?, weight: None });
    }
    let dirty = |holding: &Holding| holding.worth(holding.after.0.dirty()?, holding.after.1);
    let total = holdings.iter().try_fold(Decimal::ZERO, |total, holding| total.checked_add(dirty(holding)?));
    for holding in &mut holdings {
        holding.weight = dirty(holding).zip(total).and_then(|(value, total)| value.checked_div(total));
    }
    Ok(holdings)
}
