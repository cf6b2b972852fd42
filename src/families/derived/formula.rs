//! One day's step of a derived index.

use rust_decimal::Decimal;

use super::inputs::Inputs;
use super::settings::Derived;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Error, Result};
use crate::basics::number::{brief, from_float, to_float};
use crate::language::spec::Spec;

/// What went into one day's growth. Returns and charges are fractions of the previous level.
#[derive(Clone, Debug)]
pub(super) struct Step {
    pub from: Date,
    pub to: Date,
    /// Each component's weight at the previous close, and its levels then and now.
    pub components: Vec<(String, [Decimal; 3])>,
    /// Of the components together, in the index's currency and with the hedge.
    pub underlying_return: Decimal,
    pub volatility: Option<f64>,
    pub exposure: Decimal,
    pub interest: Decimal,
    pub borrowing: Decimal,
    pub decrement: Decimal,
    /// Whether any component has a level of this very day.
    pub is_fresh: bool,
}

impl Step {
    pub fn growth(&self) -> Decimal {
        Decimal::ONE + self.exposure * self.underlying_return + self.interest - self.borrowing - self.decrement
    }
}

pub(super) struct Formula<'f> {
    pub inputs: &'f Inputs<'f>,
    pub spec: &'f Spec,
    pub own: &'f Derived,
    /// The place among the days of the close at which the weights and the hedge were first set.
    pub origin: usize,
}

impl Formula<'_> {
    /// The step to the day in place `at`.
    pub fn step(&self, at: usize, warnings: &mut Vec<Diagnostic>) -> Result<Step> {
        let days = &self.inputs.days;
        let own = self.own;
        let from = days[at - 1];
        let to = days[at];
        let per_year = |rate: Decimal, days_a_year: u32| rate * Decimal::from(to - from) / Decimal::from(days_a_year);
        let mut step = Step {
            from,
            to,
            components: Vec::new(),
            underlying_return: self.underlying_return(at, warnings)?,
            volatility: None,
            exposure: own.exposure.map_or(Decimal::from(!own.components.is_empty() as u8), |exposure| exposure.0),
            interest: Decimal::ZERO,
            borrowing: Decimal::ZERO,
            decrement: own
                .decrement
                .as_ref()
                .map_or(Decimal::ZERO, |decrement| per_year(decrement.rate.0, decrement.days_a_year)),
            is_fresh: false,
        };
        if let Some(target) = &own.volatility_target {
            let first = at.checked_sub(target.lag + target.returns).ok_or_else(|| {
                let message = format!(
                    "the volatility for {to} needs {} earlier trading days, and the data have {at}",
                    target.lag + target.returns
                );
                Diagnostic::missing_data(Code::MissingData, message).fix("start later, or add earlier values")
            })?;
            let square = |day: usize| Ok(libm::log1p(to_float(self.underlying_return(day, warnings)?)).powi(2));
            let sum: f64 = (first + 1..=first + target.returns).map(square).sum::<Result<f64>>()?;
            let volatility = (f64::from(target.days_a_year) / target.returns as f64 * sum).sqrt();
            step.exposure = from_float(to_float(target.target.0) / volatility)
                .map_or(step.exposure, |wanted| wanted.min(step.exposure));
            step.volatility = Some(volatility);
        }
        if let Some(rate) = &own.interest {
            step.interest = (Decimal::ONE - step.exposure) * self.inputs.interest(rate, from, to, warnings)?;
            step.is_fresh = own.components.is_empty() && self.inputs.has_value_of(rate, from);
        }
        if let Some(rate) = &own.borrowing {
            step.borrowing = (-step.exposure).max(Decimal::ZERO) * self.inputs.interest(rate, from, to, warnings)?;
        }
        let held = self.holdings(self.reset_before(at), from, warnings)?;
        for (component, value) in own.components.iter().zip(&held) {
            let (_, before) = self.inputs.level(component, from, warnings)?;
            let (dated, now) = self.inputs.level(component, to, warnings)?;
            step.components.push((
                component.name().to_owned(),
                [value.checked_div(held.iter().sum()).unwrap_or_default(), before, now],
            ));
            step.is_fresh |= dated == to;
        }
        Ok(step)
    }

    /// The last close before the day in place `at` at which the weights and the hedge were set.
    fn reset_before(&self, at: usize) -> Date {
        let days = &self.inputs.days;
        let last_of_period_before =
            days.partition_point(|day| *day < self.own.reset.period(days[at]).0).saturating_sub(1);
        days[if at > self.origin { last_of_period_before.max(self.origin) } else { last_of_period_before }]
    }

    fn underlying_return(&self, at: usize, warnings: &mut Vec<Diagnostic>) -> Result<Decimal> {
        if self.own.components.is_empty() {
            return Ok(Decimal::ZERO);
        }
        let days = &self.inputs.days;
        let reset = self.reset_before(at);
        let mut value = |date| {
            Ok::<_, Error>(
                self.holdings(reset, date, warnings)?.iter().sum::<Decimal>()
                    + self.hedge_gain(reset, date, warnings)?,
            )
        };
        let before = value(days[at - 1])?;
        let now = value(days[at])?;
        let growth = now
            .checked_div(before)
            .filter(|growth| before > Decimal::ZERO && *growth > Decimal::ZERO && *growth < 1_000_000.into());
        Ok(growth.ok_or_else(|| out_of_range(days[at]))? - Decimal::ONE)
    }

    /// What each component is worth on `date`, of a whole that was 1 at the close of `reset`.
    fn holdings(&self, reset: Date, date: Date, warnings: &mut Vec<Diagnostic>) -> Result<Vec<Decimal>> {
        let mut holdings = Vec::new();
        for component in &self.own.components {
            let mut converted = |day| {
                let (_, level) = self.inputs.level(component, day, warnings)?;
                let rate = self.inputs.conversion(self.spec, component, reset, day)?;
                Ok::<_, Error>(level.checked_mul(rate).ok_or_else(|| out_of_range(day))?)
            };
            let growth = converted(date)?.checked_div(converted(reset)?).filter(|growth| *growth < 1_000_000.into());
            holdings.push(component.weight() * growth.ok_or_else(|| out_of_range(date))?);
        }
        Ok(holdings)
    }

    /// The forward sold at `reset`, valued on `date` between the spot and that day's forward by the days left.
    fn hedge_gain(&self, reset: Date, date: Date, warnings: &mut Vec<Diagnostic>) -> Result<Decimal> {
        let Some(hedge) = self.own.hedge.as_ref().filter(|_| date > reset) else { return Ok(Decimal::ZERO) };
        let spot = |date| {
            let unknown = || {
                Diagnostic::error(Code::InvalidDefinition, "there is no currency to hedge")
                    .fix("give the index a `currency`, and its component another")
            };
            self.inputs.spot(self.spec, &self.own.components[0], date)?.ok_or_else(|| Error::from(unknown()))
        };
        let days = &self.inputs.days;
        let period_end = self.own.reset.period(date).1;
        let within = days.partition_point(|day| *day <= period_end);
        let end = if within < days.len() {
            days[within - 1]
        } else {
            self.spec.trading_days(self.inputs.market).on_or_before(period_end).max(date)
        };
        let sold = self.inputs.series(&hedge.forward, reset, warnings)?;
        let forward = self.inputs.series(&hedge.forward, date, warnings)?;
        let then = spot(reset)?;
        let now = spot(date)?;
        if [(sold, then), (forward, now)]
            .iter()
            .any(|(forward, spot)| !(0.7..1.4).contains(&(to_float(*forward) / to_float(*spot))))
        {
            let message = format!(
                "by {date} the forward {} is {forward}, far from the spot rate of {}",
                hedge.forward,
                brief(now, 6)
            );
            return Err(Diagnostic::error(Code::CalculationFailed, message)
                .fix("give the outright rate, in the index's currency for one unit of the component's")
                .into());
        }
        Ok((sold - (now + (forward - now) * Decimal::from(end - date) / Decimal::from(end - reset))) / then)
    }
}

pub(super) fn out_of_range(date: Date) -> Diagnostic {
    Diagnostic::error(Code::CalculationFailed, format!("the level is out of range on {date}"))
        .fix("check that day's values; a leveraged index can lose all it has")
}
