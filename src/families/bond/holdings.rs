//! One day of a list, bond by bond, from the same marks that the sums are made of.

use rust_decimal::Decimal;

use super::mark::Mark;
use super::valuer::Valuer;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::number::Fixed;
use crate::language::Index;
use crate::market::{BondId, Market, Terms};
use crate::review::Composition;

pub(super) struct Holding {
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
}

/// The constituents of `list` from the previous close to that of `date`.
pub(super) fn holdings(
    market: &Market,
    index: &Index,
    list: &Composition,
    date: Date,
) -> Result<Vec<Holding>, Diagnostic> {
    let spec = index.at(date);
    let is_first_day = date < list.from || market.prices.span().is_some_and(|(first, _)| date <= first);
    let from = if is_first_day { date } else { market.calendar.on_or_before(date - 1) };
    let mut holdings = Vec::new();
    let mut flows = Vec::new();
    for (bond, volume) in list.holdings(&*market.bonds) {
        let mut valuer = Valuer::new(market, bond, spec, from)?.bought_on(list.bought_on(bond));
        let own = &market.bonds[bond].nearest_terms(list.review.day).currency;
        let mut close = |date: Date| {
            let quote = market.prices.on(date).and_then(|day| day.quote(bond));
            let unpriced =
                || Diagnostic::error(Code::MissingData, format!("{} has no price by {date}", market.bonds[bond].id));
            let mark = valuer.mark(date, quote, &mut flows)?.ok_or_else(unpriced)?;
            Ok::<_, Diagnostic>((mark, market.fx.rate(own, spec.currency.as_deref().unwrap_or(own), date)?))
        };
        holdings.push(Holding { bond, volume, before: close(from)?, after: close(date)?, weight: None });
    }
    let dirty = |holding: &Holding| holding.worth(holding.after.0.dirty()?, holding.after.1);
    let total = holdings.iter().try_fold(Decimal::ZERO, |total, holding| total.checked_add(dirty(holding)?));
    for holding in &mut holdings {
        holding.weight = dirty(holding).zip(total).and_then(|(value, total)| value.checked_div(total));
    }
    Ok(holdings)
}

/// Each constituent of `list` with its volume, and its terms at the review.
pub(super) fn with_terms<'a, 'm: 'a>(
    market: &'m Market,
    list: &'a Composition,
) -> impl Iterator<Item = (BondId, Decimal, &'m Terms)> + 'a {
    list.holdings(&*market.bonds)
        .map(|(bond, volume)| (bond, volume, market.bonds[bond].nearest_terms(list.review.day)))
}

#[cold]
pub(super) fn too_large(date: Date) -> Diagnostic {
    Diagnostic::error(Code::CalculationFailed, format!("on {date} the list's value is too large"))
        .fix("check the units of volumes and prices")
}
