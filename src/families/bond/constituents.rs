//! A bond index's constituents at a close, and what each of them gains in a day.

use rust_decimal::Decimal;

use super::cash::{cash_brought, cash_held, cash_value};
use super::history::entry_cost;
use super::holdings::{Holding, Holdings, between, holdings, too_large, with_cash};
use super::{BondFamily, Kind};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Diagnostic, Result};
use crate::basics::number::Fixed;
use crate::families::{Calculator, Constituents, Gain, Portfolio, Position, StepGains};
use crate::language::Index;
use crate::language::spec::Spec;
use crate::market::Market;
use crate::review::{Composition, Universe};

impl Constituents for BondFamily {
    fn universe<'m>(&self, market: &'m Market) -> &'m dyn Universe {
        &*market.bonds
    }

    fn require_tables(&self, market: &Market) -> Result<(), Diagnostic> {
        market.require(&["bonds", "prices"])
    }

    fn at_close(&self, market: &Market, index: &Index, list: &Composition, date: Date) -> Result<Portfolio> {
        Ok(portfolio(market, index.at(date), list, with_cash(market, index, list, date)?))
    }

    fn at_open(
        &self,
        calculator: &Calculator<'_>,
        index: &Index,
        list: &Composition,
        from: Date,
        to: Date,
    ) -> Result<Portfolio> {
        let market = calculator.market;
        let spec = index.at(to);
        let mut held = between(market, spec, list, from, from)?;
        if !entry_cost(calculator.request, index, list, (from, to)).is_zero() {
            for Holding { bond, after: (mark, _), .. } in &mut held.bonds {
                let ask = list.entry_prices.iter().find(|(entrant, _)| entrant == bond);
                *mark = ask.and_then(|(_, ask)| mark.at_price(*ask, from, None)).unwrap_or(*mark);
            }
        }
        Ok(portfolio(market, spec, list, held))
    }

    fn gains(
        &self,
        calculator: &Calculator<'_>,
        index: &Index,
        list: &Composition,
        from: Date,
        to: Date,
    ) -> Result<StepGains> {
        let market = calculator.market;
        let spec = index.at(to);
        let cash = cash_held(market, spec, list, from)?;
        let held = cash_value(market, spec.currency.as_deref(), &cash, from)?;
        let entry_cost = entry_cost(calculator.request, index, list, (from, to));
        let mut invested = held.checked_add(entry_cost).ok_or_else(|| too_large(to))?;
        let mut constituents = Vec::new();
        for holding in holdings(market, index, list, to)? {
            let (value, gain) = gain(&holding, Kind::of(&spec.formula)).ok_or_else(|| too_large(to))?;
            invested = invested.checked_add(value).ok_or_else(|| too_large(to))?;
            constituents.push(gain);
        }
        let converted = cash_value(market, spec.currency.as_deref(), &cash, to)?;
        let income = cash_brought(market, spec, &cash, from, to)? - converted;
        let cash = Gain { price: Decimal::ZERO, income, currency: converted - held };
        Ok(StepGains { invested, constituents, cash, entry_cost })
    }
}

fn portfolio(market: &Market, spec: &Spec, list: &Composition, held: Holdings) -> Portfolio {
    let position = |holding: &Holding| {
        let (mark, fx) = holding.after;
        let counted_accrued =
            if Kind::of(&spec.formula) == Kind::TotalReturn { mark.accrued } else { Some(Fixed::ZERO) };
        Position {
            instrument: holding.bond,
            volume: holding.volume,
            weight: holding.weight,
            price: mark.price,
            priced_on: mark.priced_on,
            face: Some(mark.face),
            accrued: mark.quoted_accrued(),
            counted_accrued,
            currency: market.bonds[holding.bond].nearest_terms(list.review.day).currency.to_string(),
            fx,
            value: counted_accrued.and_then(|accrued| holding.worth(mark.clean + accrued, fx)),
            yield_percent: mark.yield_percent,
            duration_days: mark.duration_days,
        }
    };
    let outstanding = held.bonds.iter().filter(|holding| !holding.after.0.is_redeemed());
    Portfolio { positions: outstanding.map(position).collect(), cash: held.cash }
}

/// A holding's value at the previous close, and its gain since.
fn gain(holding: &Holding, kind: Kind) -> Option<(Decimal, Gain)> {
    let (before, old_rate) = holding.before;
    let (after, new_rate) = holding.after;
    let interest = |money: Option<Fixed>| if kind == Kind::TotalReturn { money } else { Some(Fixed::ZERO) };
    let accrued = interest(before.accrued)?;
    let start = before.clean + accrued;
    let price = after.clean + after.principal? - before.clean;
    let earned = interest(after.accrued)? + interest(after.coupon)? - accrued;
    let gain = Gain {
        price: holding.worth(price, old_rate)?,
        income: holding.worth(earned, old_rate)?,
        currency: holding.worth(start + price + earned, new_rate - old_rate)?,
    };
    Some((holding.worth(start, old_rate)?, gain))
}
