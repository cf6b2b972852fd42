//! One day of a list, bond by bond, from the same marks that the sums are made of.

use rust_decimal::Decimal;

use super::cash::cash_balances;
use super::mark::Mark;
use super::valuer::Valuer;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::number::{Fixed, to_float};
use crate::families::CashBalance;
use crate::language::Index;
use crate::language::spec::Spec;
use crate::market::{BondId, Market, Terms};
use crate::review::Composition;

pub(super) struct Holding {
    pub bond: BondId,
    pub volume: Decimal,
    /// At the previous close and at this one, each with that day's rate into the index's currency.
    pub before: (Mark, Decimal),
    pub after: (Mark, Decimal),
    /// Of the list's dirty value and cash at this close.
    pub weight: Option<Decimal>,
}

impl Holding {
    /// The value of the whole holding, given money for one bond and a rate.
    pub fn worth(&self, money: Fixed, rate: Decimal) -> Option<Decimal> {
        money.decimal().checked_mul(self.volume)?.checked_mul(rate)
    }
}

/// What a list holds at a close.
#[derive(Default)]
pub(super) struct Holdings {
    pub bonds: Vec<Holding>,
    pub cash: Vec<CashBalance>,
}

/// The constituents of `list` from the previous close to that of `date`.
pub(super) fn holdings(
    market: &Market,
    index: &Index,
    list: &Composition,
    date: Date,
) -> Result<Vec<Holding>, Diagnostic> {
    with_cash(market, index, list, date).map(|holdings| holdings.bonds)
}

/// The same with the cash that it holds.
pub(super) fn with_cash(
    market: &Market,
    index: &Index,
    list: &Composition,
    date: Date,
) -> Result<Holdings, Diagnostic> {
    let is_first_day = date < list.from || market.prices.span().is_some_and(|(first, _)| date <= first);
    let from = if is_first_day { date } else { index.trading_days(market).on_or_before(date - 1) };
    between(market, index.at(date), list, from, date)
}

/// The same by the rules `spec`, from the close of `from`.
pub(super) fn between(
    market: &Market,
    spec: &Spec,
    list: &Composition,
    from: Date,
    date: Date,
) -> Result<Holdings, Diagnostic> {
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
    // An unknown payment leaves the weights unknown, and the formula says which it is.
    let cash = cash_balances(market, spec, list, date).ok();
    let values = holdings.iter().map(dirty).chain(cash.iter().flatten().map(|balance| Some(balance.value)));
    let total = cash.as_ref().and(values.reduce(|total, value| total?.checked_add(value?)).flatten());
    let share = |value: Option<Decimal>| value?.checked_div(total?);
    for holding in &mut holdings {
        holding.weight = share(dirty(holding));
    }
    let weighed = |balance: CashBalance| CashBalance { weight: share(Some(balance.value)), ..balance };
    Ok(Holdings { bonds: holdings, cash: cash.into_iter().flatten().map(weighed).collect() })
}

/// Each constituent of `list` with its volume, and its terms at the review.
pub(super) fn with_terms<'a, 'm: 'a>(
    market: &'m Market,
    list: &'a Composition,
) -> impl Iterator<Item = (BondId, Decimal, &'m Terms)> + 'a {
    list.holdings(&*market.bonds)
        .map(|(bond, volume)| (bond, volume, market.bonds[bond].nearest_terms(list.review.day)))
}

/// To how many decimal places the volumes of `list` are calculated with.
pub(super) fn unit_places(market: &Market, list: &Composition) -> u32 {
    /// The face value of a list's units stays near this, which keeps about 15 digits of each volume.
    const FACE_OF_UNITS: f64 = 1e18;
    if with_terms(market, list).all(|(_, volume, _)| volume.is_integer()) {
        return 0;
    }
    let faces = with_terms(market, list).map(|(_, volume, terms)| terms.face_value.float().max(1.0) * to_float(volume));
    (FACE_OF_UNITS / faces.fold(1e-9, f64::max)).log10().clamp(3.0, 21.0) as u32 - 3
}

#[cold]
pub(super) fn too_large(date: Date) -> Diagnostic {
    Diagnostic::error(Code::CalculationFailed, format!("on {date} the list's value is too large"))
        .fix("check the units of volumes and prices")
}
