//! One day of a list, bond by bond, from the same marks that the sums are made of.

use std::collections::{BTreeMap, BTreeSet};

use rust_decimal::Decimal;

use super::Composition;
use super::mark::Mark;
use super::valuer::Valuer;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::number::Fixed;
use crate::language::Index;
use crate::language::spec::Spec;
use crate::market::{BondId, Market};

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
}

/// The constituents of `list` from the previous close to that of `date`.
pub(crate) fn holdings(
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
    for (bond, volume) in list.holdings(market) {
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

pub(crate) fn ids<'a>(market: &Market, date: Date, bonds: impl IntoIterator<Item = &'a BondId>) -> Vec<String> {
    bonds.into_iter().map(|bond| market.bonds[*bond].id_on(date).to_string()).collect()
}

/// The ids of the bonds that are only in `after`, and of those only in `before`.
pub(crate) fn enter_and_leave(market: &Market, before: &Composition, after: &Composition) -> [Vec<String>; 2] {
    let date = after.from;
    let [before, after] = [before, after].map(|list| list.bonds.iter().copied().collect::<BTreeSet<_>>());
    [ids(market, date, after.difference(&before)), ids(market, date, before.difference(&after))]
}

/// What each of `holdings`, which are bonds with their volumes, weighs at the close of `date`. Redeemed ones are left out.
pub(crate) fn weights(
    market: &Market,
    spec: &Spec,
    holdings: impl Iterator<Item = (BondId, Decimal)>,
    date: Date,
) -> Result<BTreeMap<BondId, Decimal>, Diagnostic> {
    let mut values = BTreeMap::new();
    for (bond, volume) in holdings.filter(|(bond, _)| !market.bonds[*bond].schedule(date).is_redeemed_by(date)) {
        let own = &market.bonds[bond].nearest_terms(date).currency;
        let rate = market.fx.rate(own, spec.currency.as_deref().unwrap_or(own), date)?;
        let value = Valuer::once(market, bond, spec, date)?
            .and_then(|mark| mark.dirty()?.decimal().checked_mul(volume)?.checked_mul(rate));
        values.insert(
            bond,
            value.ok_or_else(|| {
                Diagnostic::error(
                    Code::CalculationFailed,
                    format!("{} has no price or no accrued interest on {date}", market.bonds[bond].id_on(date)),
                )
            })?,
        );
    }
    let shares = super::weighting::shares(&values.values().copied().collect::<Vec<_>>())?;
    Ok(values.into_keys().zip(shares).collect())
}

/// The weight that is bought in going from one list to another. It equals what is sold, unless a list is empty.
pub(crate) fn turnover(before: &BTreeMap<BondId, Decimal>, after: &BTreeMap<BondId, Decimal>) -> Decimal {
    let gained = |from: &BTreeMap<BondId, Decimal>, to: &BTreeMap<BondId, Decimal>| {
        to.iter()
            .map(|(bond, weight)| (weight - from.get(bond).copied().unwrap_or_default()).max(Decimal::ZERO))
            .sum::<Decimal>()
    };
    gained(before, after).max(gained(after, before))
}

/// The turnover of going from `old` to `new`, at the close before `new` takes effect. There is none if a value is unknown.
pub(crate) fn turnover_between(
    market: &Market,
    index: &Index,
    old: &Composition,
    new: &Composition,
) -> Option<Decimal> {
    let eve = market.calendar.on_or_before(new.from - 1);
    let [before, after] = [old, new].map(|list| weights(market, index.at(new.from), list.holdings(market), eve).ok());
    Some(turnover(&before?, &after?))
}
