//! What a list is worth beyond its bonds: the payments that it holds as cash, and what its entrants cost at the ask.

use indexmap::IndexMap;
use rust_decimal::Decimal;

use super::holdings::{too_large, unit_places, with_terms};
use super::settings::{Cash, Pricing, Valuation};
use super::valuer::Valuer;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::number::round;
use crate::families::CashBalance;
use crate::language::Index;
use crate::language::spec::Spec;
use crate::market::{Figure, Market};
use crate::review::{Composition, History, Reviewer};

/// The coupons and principal that `list` has received up to `through` and still holds, by their currency.
pub(super) fn cash_held<'m>(
    market: &'m Market,
    spec: &Spec,
    list: &Composition,
    through: Date,
) -> Result<Vec<(&'m str, Decimal)>, Diagnostic> {
    let bought = spec.trading_days(market).on_or_before(list.from - 1);
    let mut cash = IndexMap::<&str, Decimal>::new();
    if Valuation::of(spec).cash != Cash::Held || through <= bought {
        return Ok(Vec::new());
    }
    // As the daily sums have them, so that the cash is the same whichever day a calculation sets out from.
    let places = unit_places(market, list);
    // Without interest, it does not matter on which day a payment has come.
    let mut closes = vec![(through, Decimal::ONE)];
    if Valuation::of(spec).cash_interest.is_some() {
        let days: Vec<Date> = spec.trading_days(market).days(bought, through).collect();
        let mut to_come = Decimal::ONE;
        closes.clear();
        for pair in days.windows(2).rev() {
            closes.push((pair[1], to_come));
            to_come *= cash_growth(market, spec, pair[0], pair[1])?.unwrap_or(Decimal::ONE);
        }
        closes.reverse();
    }
    for (bond, volume, terms) in with_terms(market, list) {
        let volume = round(volume, places);
        let mut valuer = Valuer::new(market, bond, spec, bought)?.bought_on(list.bought_on(bond));
        let sum = cash.entry(&terms.currency).or_default();
        for (close, growth) in &closes {
            let paid = valuer.payments(*close, market.prices.on(*close).and_then(|day| day.quote(bond)));
            *sum = paid
                .and_then(|paid| sum.checked_add(paid.decimal().checked_mul(volume)?.checked_mul(*growth)?))
                .ok_or_else(|| {
                    let message =
                        format!("by {through} constituent {} pays an amount that is not set", market.bonds[bond].id);
                    Diagnostic::error(Code::CalculationFailed, message).fix("complete its rows in the cashflows table")
                })?;
        }
    }
    Ok(cash.into_iter().collect())
}

/// What 1 of cash grows to from one close to the next. `None` if cash earns nothing.
pub(super) fn cash_growth(market: &Market, spec: &Spec, from: Date, to: Date) -> Result<Option<Decimal>, Diagnostic> {
    let Some(rate) = &Valuation::of(spec).cash_interest else { return Ok(None) };
    let interest = rate.interest(market, from, to).map_err(|error| error.diagnostics()[0].clone())?;
    Ok(Some(Decimal::ONE + interest))
}

/// The value on `to` of the `cash` that was held at the close before, `from`, with its interest.
pub(super) fn cash_brought(
    market: &Market,
    spec: &Spec,
    cash: &[(&str, Decimal)],
    from: Date,
    to: Date,
) -> Result<Decimal, Diagnostic> {
    let value = cash_value(market, spec.currency.as_deref(), cash, to)?;
    cash_growth(market, spec, from, to)?
        .map_or(Some(value), |growth| value.checked_mul(growth))
        .ok_or_else(|| too_large(to))
}

/// The same as of the close of `date`, without their weights, and without the currencies of which there is none.
pub(super) fn cash_balances(
    market: &Market,
    spec: &Spec,
    list: &Composition,
    date: Date,
) -> Result<Vec<CashBalance>, Diagnostic> {
    let balance = |(currency, amount): (&str, Decimal)| {
        let fx = market.fx.rate(currency, spec.currency.as_deref().unwrap_or(currency), date)?;
        let value = amount.checked_mul(fx).ok_or_else(|| too_large(date))?;
        Ok(CashBalance { currency: currency.to_owned(), amount, fx, value, weight: None })
    };
    cash_held(market, spec, list, date)?.into_iter().filter(|(_, amount)| !amount.is_zero()).map(balance).collect()
}

/// The value of `cash` on `date` in `currency`, which an index of one currency need not state.
pub(super) fn cash_value(
    market: &Market,
    currency: Option<&str>,
    cash: &[(&str, Decimal)],
    date: Date,
) -> Result<Decimal, Diagnostic> {
    let mut sum = Decimal::ZERO;
    for (own, amount) in cash {
        let rate = market.fx.rate(own, currency.unwrap_or(own), date)?;
        sum = amount.checked_mul(rate).and_then(|value| sum.checked_add(value)).ok_or_else(|| too_large(date))?;
    }
    Ok(sum)
}

/// Notes in each list what its new bonds cost beyond their price. `first` is the first day whose return is wanted.
pub(super) fn price_entrants(
    reviewer: &Reviewer<'_>,
    index: &Index,
    history: &mut History,
    first: Date,
) -> Result<(), Diagnostic> {
    let market = reviewer.market;
    for at in 0..history.compositions.len() {
        let list = &history.compositions[at];
        let spec = index.at(list.from);
        let eve = spec.trading_days(market).on_or_before(list.from - 1);
        if Pricing::of(spec).entrants.is_none() || list.from < first {
            continue;
        }
        // The list before the history's own is worked out too, so that a level does not depend on where a run starts.
        let earlier = (at == 0).then(|| reviewer.membership_on(index, eve));
        let Some(before) = earlier.as_ref().unwrap_or(history).on(eve) else { continue };
        let mut costs = Vec::new();
        let mut prices = Vec::new();
        let mut warnings = Vec::new();
        for (bond, volume, terms) in with_terms(market, list).filter(|(bond, ..)| !before.contains(*bond)) {
            let ask = market.prices.back_from(bond, eve).find_map(|quote| quote.get(Figure::Ask));
            let spread = ask
                .zip(Valuer::once(market, bond, spec, eve)?)
                .and_then(|(ask, mark)| Some(ask.percent_of(mark.face)? - mark.clean));
            if spread.is_none() {
                let message = format!(
                    "{} enters on {} without an ask, so it is bought at its price",
                    market.bonds[bond].id_on(eve),
                    list.from
                );
                warnings.push(Diagnostic::warning(Code::SuspectValue, message));
            }
            let cost = spread.unwrap_or_default().decimal().checked_mul(volume).ok_or_else(|| too_large(eve))?;
            costs.push((&*terms.currency, cost));
            prices.extend(ask.map(|ask| (bond, ask)));
        }
        history.warnings.extend(warnings);
        history.compositions[at].entry_prices = prices;
        history.compositions[at].entry_cost = cash_value(market, spec.currency.as_deref(), &costs, eve)?;
    }
    Ok(())
}
