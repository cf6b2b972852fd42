//! Which currency each component is in, and its rate into the index's.

use rust_decimal::Decimal;

use super::formula::out_of_range;
use super::inputs::Inputs;
use super::settings::{Component, Derived};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::revision::Correction;
use crate::families::{Currency, Run};
use crate::language::Index;
use crate::language::spec::Spec;
use crate::market::{Market, as_of};

/// What the level of `index` is in over its `run`, from each date on which that changes. It is the currency of its
/// definition, or else that of what it holds.
pub(super) fn of_run(market: &Market, index: &Index, run: &Run) -> Vec<(Date, Currency)> {
    let mut held = run.currencies.clone();
    if let Some(universe) = index.family().constituents().map(|own| own.universe(market)) {
        for list in &run.history.compositions {
            let first = list.constituents.first().map(|first| universe.issue(*first, list.review.day).currency);
            held.extend(first.map(|currency| (list.from, Currency::Single(currency.into()))));
        }
    }
    if !market.revision.has(Correction::ComponentCurrency) {
        held.clear();
    }
    let mut dates: Vec<Date> = index.versions.iter().map(|version| version.from).collect();
    dates.extend(held.iter().map(|(date, _)| *date));
    dates.sort();
    let on = |date: Date| match &index.at(date).currency {
        Some(stated) => Currency::Single(stated.as_str().into()),
        None => as_of(&held, date).or(held.first()).map_or(Currency::Unstated, |(_, currency)| currency.clone()),
    };
    let mut currencies: Vec<(Date, Currency)> = dates.into_iter().map(|date| (date, on(date))).collect();
    currencies.dedup_by(|later, earlier| later.1 == earlier.1);
    currencies
}

impl Inputs<'_> {
    pub fn currency(&self, component: &Component, date: Date) -> Currency {
        match &component.currency {
            Some(stated) => Currency::Single(stated.as_str().into()),
            None => as_of(self.currencies(component), date).map_or(Currency::Unstated, |(_, own)| own.clone()),
        }
    }

    /// What the components have in common on `date`.
    pub fn common_currency(&self, own: &Derived, date: Date) -> Currency {
        let join = |joined, next| match (joined, next) {
            (Currency::Single(one), Currency::Single(other)) if one != other => Currency::Mixed(one, other),
            (Currency::Unstated, any) | (_, any @ Currency::Mixed(..)) | (any, _) => any,
        };
        own.components.iter().map(|component| self.currency(component, date)).fold(Currency::Unstated, join)
    }

    /// Units of the index's currency for one of the component's on `date`; `None` unless both are known and differ.
    pub fn spot(&self, spec: &Spec, component: &Component, date: Date) -> Result<Option<Decimal>> {
        self.rate(spec, component, &self.currency(component, date), date)
    }

    fn rate(&self, spec: &Spec, component: &Component, currency: &Currency, date: Date) -> Result<Option<Decimal>> {
        match (currency, spec.currency.as_deref()) {
            (Currency::Single(from), Some(to)) if **from != *to => Ok(Some(self.market.fx.rate(from, to, date)?)),
            (Currency::Mixed(one, other), Some(to)) => {
                let name = component.name();
                let message =
                    format!("{name} blends returns in {one} and {other}, so it cannot be converted into {to}");
                Err(Diagnostic::error(Code::InvalidDefinition, message).fix(format!("give {name} a `currency`")).into())
            }
            _ => Ok(None),
        }
    }

    /// What converts a component's level of `date`, on the same scale as its level of `since`. Where it changes its
    /// currency its level goes on unbroken, so the rates are linked there.
    pub fn conversion(&self, spec: &Spec, component: &Component, since: Date, date: Date) -> Result<Decimal> {
        let mut rate = self.spot(spec, component, date)?.unwrap_or(Decimal::ONE);
        let is_linked = component.currency.is_none() && self.market.revision.has(Correction::ComponentCurrency);
        for pair in self.currencies(component).windows(2).filter(|_| is_linked) {
            if since < pair[1].0 && pair[1].0 <= date {
                let eve = spec.trading_days(self.market).on_or_before(pair[1].0 - 1);
                let old = self.rate(spec, component, &pair[0].1, eve)?.unwrap_or(Decimal::ONE);
                let new = self.rate(spec, component, &pair[1].1, eve)?.unwrap_or(Decimal::ONE);
                rate =
                    rate.checked_mul(old).and_then(|rate| rate.checked_div(new)).ok_or_else(|| out_of_range(date))?;
            }
        }
        Ok(rate)
    }
}
