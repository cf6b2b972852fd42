//! One day's change of the level: what a basket is worth after it, over what it was worth before.

use rust_decimal::Decimal;

use super::Kind;
use super::basket::{Applied, Basket};
use super::settings::WithholdingTax;
use crate::basics::date::{Date, Moment};
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::number::{from_float, round, to_float};
use crate::families::point::{Point, Series, Status};
use crate::families::step::step_by_hook;
use crate::language::fields::Binding;
use crate::language::spec::Spec;
use crate::market::{Market, Value};
use crate::review::{Composition, Membership, ReviewContext, Reviewer, lacks_column};

/// A day's growth is rounded to so many places, which removes the noise of binary sums.
const GROWTH_PLACES: u32 = 14;

/// The open day of one basket.
pub(super) struct Step {
    pub previous: Date,
    pub applied: Vec<Applied>,
    /// For each of those: what the index gets of its dividend, after tax and in the share's currency.
    pub income: Vec<f64>,
    /// By the basket's currencies: units of the index's for one, at the previous close.
    pub old_rates: Vec<f64>,
}

/// In the index's currency.
#[derive(Clone, Copy)]
pub(super) struct Totals {
    /// At the opening prices and the previous close's rates.
    pub before: f64,
    pub after: f64,
    pub income: f64,
    pub count: u32,
    pub priced: u32,
}

pub(super) fn too_large(date: Date) -> Diagnostic {
    Diagnostic::error(
        Code::CalculationFailed,
        format!("on {date} the list's value is too large or too small to calculate with"),
    )
    .fix("check the units of closes, counts of shares and actions")
}

/// Units of the index's currency for one of each of the basket's.
pub(super) fn rates(market: &Market, spec: &Spec, basket: &Basket, date: Date) -> Result<Vec<Decimal>, Diagnostic> {
    match (&spec.currency, &basket.currencies[..]) {
        (Some(to), all) => all.iter().map(|from| market.fx.rate(from, to, date)).collect(),
        (None, [one, other, ..]) => {
            let message = format!("on {date} the constituents are in both {one} and {other}");
            Err(Diagnostic::error(Code::CalculationFailed, message).fix("give the index a `currency`"))
        }
        (None, all) => Ok(vec![Decimal::ONE; all.len()]),
    }
}

pub(super) fn float_rates(market: &Market, spec: &Spec, basket: &Basket, date: Date) -> Result<Vec<f64>, Diagnostic> {
    Ok(rates(market, spec, basket, date)?.into_iter().map(to_float).collect())
}

/// It goes by the share's facts on the day of the dividend, or on the day before if it is delisted on that day.
fn tax_rate(reviewer: &Reviewer<'_>, spec: &Spec, list: &Composition, applied: &Applied) -> Result<f64, Diagnostic> {
    let Some(tax) = spec.section::<WithholdingTax>() else { return Ok(0.0) };
    let Some(by) = &tax.by else { return Ok(to_float(tax.rate.0)) };
    if let Some(lacking) = lacks_column(reviewer.universe, by).filter(|_| by.binding == Binding::Column) {
        return Err(Diagnostic::missing_data(Code::MissingData, format!("`withholding_tax` needs {lacking}")));
    }
    let share = applied.event.share;
    let date = applied.event.date - i32::from(reviewer.universe.has_ended(share, applied.event.date));
    let facts = reviewer.facts_of(spec, date, None, &[share])?;
    let membership = Membership::of(&[share]);
    let context = ReviewContext::new(reviewer, &facts, spec, list.from, &membership);
    let value = facts.row_of(share).map_or(Ok(Value::Missing), |row| {
        context.value(row, by).map_err(|diagnostic| context.blame("the tax", row, diagnostic))
    })?;
    Ok(to_float(tax.rate_for(&value)))
}

impl Step {
    /// Moves `basket` on to the open of `date`.
    pub fn open(
        reviewer: &Reviewer<'_>,
        spec: &Spec,
        list: &Composition,
        basket: &mut Basket,
        date: Date,
    ) -> Result<Self, Diagnostic> {
        let previous = basket.date;
        let applied = basket.open(&reviewer.market.equities, date)?;
        let income = |applied: &Applied| match (Kind::of(spec), applied.dividends()) {
            (Kind::Price, _) | (_, (0.0, 0.0)) => Ok(0.0),
            (Kind::Gross, (ordinary, _)) => Ok(ordinary),
            (Kind::Net, (ordinary, special)) => {
                tax_rate(reviewer, spec, list, applied).map(|rate| ordinary - rate * (ordinary + special))
            }
        };
        let income = applied.iter().map(income).collect::<Result<_, _>>()?;
        Ok(Self { previous, applied, income, old_rates: float_rates(reviewer.market, spec, basket, previous)? })
    }

    /// At the basket's present prices.
    pub fn totals(&self, market: &Market, spec: &Spec, basket: &Basket) -> Result<Totals, Diagnostic> {
        let rates = float_rates(market, spec, basket, basket.date)?;
        let mut totals = Totals { before: 0.0, after: 0.0, income: 0.0, count: 0, priced: 0 };
        let mut last_share = None;
        for holding in &basket.holdings {
            totals.before += holding.quantity * holding.opening_price * self.old_rates[holding.currency];
            totals.after += holding.quantity * holding.price * rates[holding.currency];
            let is_counted = last_share.replace(holding.share) != Some(holding.share) && !holding.is_leaving;
            totals.count += u32::from(is_counted);
            totals.priced += u32::from(is_counted && holding.priced_on == basket.date);
        }
        let paid = self.applied.iter().zip(&self.income);
        totals.income = paid.map(|(applied, income)| income * rates[applied.holding.currency]).sum();
        Ok(totals)
    }
}

impl Totals {
    /// The value at `time` that follows the `level` of the close of `previous`.
    pub fn next_point(
        &self,
        spec: &Spec,
        is_frozen: bool,
        (previous, level): (Date, Decimal),
        time: Moment,
    ) -> Result<Point, Diagnostic> {
        let mut point = Point::new(time, Series::Main, level, Status::Frozen);
        point.constituents = Some(self.count);
        point.priced = self.priced;
        if is_frozen || self.before == 0.0 {
            return Ok(point);
        }
        let date = time.date();
        let growth = from_float((self.after + self.income) / self.before).ok_or_else(|| too_large(date))?;
        let growth = round(growth, GROWTH_PLACES);
        point.value = match &spec.formula.step {
            Some(hook) => step_by_hook(hook, level, growth, (previous, date))?,
            None => level.checked_mul(growth).ok_or_else(|| too_large(date))?,
        };
        if point.value <= Decimal::ZERO {
            let message = format!("on {date} the constituents are worth nothing, so the level cannot go on");
            return Err(Diagnostic::error(Code::CalculationFailed, message)
                .fix("check that day's actions, or give the index a `last_day`"));
        }
        point.status = if self.priced == 0 && self.count > 0 { Status::Carried } else { Status::Ok };
        point.market_value = (Kind::of(spec) == Kind::Price).then_some(self.after);
        Ok(point)
    }
}
