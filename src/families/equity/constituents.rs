//! An equity index's constituents at a close, and what each of them gains in a day.

use rust_decimal::Decimal;

use super::basket::{Basket, Holding};
use super::step::{Step, float_rates, rates, too_large};
use super::{EquityFamily, reviewer};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Diagnostic, Result};
use crate::basics::number::{Fixed, from_float, to_float};
use crate::families::{Calculator, Constituents, Gain, Portfolio, Position, StepGains};
use crate::language::Index;
use crate::language::spec::Spec;
use crate::market::Market;
use crate::review::{Composition, Universe};

/// The basket of `list` at the open of the trading day `to`, which follows `from`.
pub(super) fn opened(
    calculator: &Calculator<'_>,
    index: &Index,
    list: &Composition,
    (from, to): (Date, Date),
) -> Result<(Basket, Step), Diagnostic> {
    let market = calculator.market;
    let mut basket = Basket::at_close(&market.equities, index.trading_days(market), list, from)?;
    let step = Step::open(&reviewer(calculator), index.at(to), list, &mut basket, to)?;
    Ok((basket, step))
}

/// At the basket's opening prices, and the rates of `date`. A share that is held twice has one position.
fn portfolio(market: &Market, spec: &Spec, basket: &Basket, date: Date) -> Result<Portfolio> {
    let rates = rates(market, spec, basket, date)?;
    let worth = |holding: &Holding| holding.quantity * holding.opening_price * to_float(rates[holding.currency]);
    let total: f64 = basket.holdings.iter().map(worth).sum();
    let position = |holdings: &[Holding]| {
        let first = &holdings[0];
        let quantity: f64 = holdings.iter().map(|holding| holding.quantity).sum();
        let value: f64 = holdings.iter().map(worth).sum();
        let price = match holdings {
            [only] => only.opening_price,
            _ => value / quantity / to_float(rates[first.currency]),
        };
        Some(Position {
            instrument: first.share,
            volume: from_float(quantity)?,
            weight: from_float(value / total),
            price: Fixed::from_float(price)?,
            priced_on: first.priced_on.min(date),
            face: None,
            accrued: None,
            counted_accrued: None,
            currency: basket.currencies[first.currency].to_string(),
            fx: rates[first.currency],
            value: from_float(value),
            yield_percent: None,
            duration_days: None,
        })
    };
    let positions: Option<_> = basket.holdings.chunk_by(|a, b| a.share == b.share).map(position).collect();
    Ok(Portfolio { positions: positions.ok_or_else(|| too_large(date))?, cash: Vec::new() })
}

impl Constituents for EquityFamily {
    fn universe<'m>(&self, market: &'m Market) -> &'m dyn Universe {
        &market.equities
    }

    fn require_tables(&self, market: &Market) -> Result<(), Diagnostic> {
        market.require(&["equities", "equity_prices"])
    }

    fn at_close(&self, market: &Market, index: &Index, list: &Composition, date: Date) -> Result<Portfolio> {
        let basket = Basket::at_close(&market.equities, index.trading_days(market), list, date)?;
        portfolio(market, index.at(date), &basket, date)
    }

    fn at_open(
        &self,
        calculator: &Calculator<'_>,
        index: &Index,
        list: &Composition,
        from: Date,
        to: Date,
    ) -> Result<Portfolio> {
        let (basket, _) = opened(calculator, index, list, (from, to))?;
        portfolio(calculator.market, index.at(to), &basket, from)
    }

    /// What a company that was spun off gains counts for the constituent that it came from.
    fn gains(
        &self,
        calculator: &Calculator<'_>,
        index: &Index,
        list: &Composition,
        from: Date,
        to: Date,
    ) -> Result<StepGains> {
        let market = calculator.market;
        let (mut basket, step) = opened(calculator, index, list, (from, to))?;
        basket.close(&market.equities, from);
        let new_rates = float_rates(market, index.at(to), &basket, to)?;
        let mut parts = vec![[0.0; 3]; list.constituents.len()];
        // The money is in the share's currency.
        let mut add = |holding: &Holding, price_gain: f64, income: f64, closing: f64| {
            let old_rate = step.old_rates[holding.currency];
            let [price, paid, currency] = &mut parts[holding.constituent];
            *price += price_gain * old_rate;
            *paid += income * old_rate;
            *currency += (closing + income) * (new_rates[holding.currency] - old_rate);
        };
        for holding in &basket.holdings {
            add(
                holding,
                holding.quantity * (holding.price - holding.opening_price),
                0.0,
                holding.quantity * holding.price,
            );
        }
        step.applied.iter().zip(&step.income).for_each(|(applied, income)| add(&applied.holding, 0.0, *income, 0.0));
        let exact = |money: f64| from_float(money).ok_or_else(|| too_large(to));
        let gain = |[price, income, currency]: [f64; 3]| {
            Ok::<_, Diagnostic>(Gain { price: exact(price)?, income: exact(income)?, currency: exact(currency)? })
        };
        Ok(StepGains {
            invested: exact(step.totals(market, index.at(to), &basket)?.before)?,
            constituents: parts.into_iter().map(gain).collect::<Result<_, _>>()?,
            cash: Gain::default(),
            entry_cost: Decimal::ZERO,
        })
    }
}
