//! Sums over a list's holdings.
//!
//! They are whole numbers, so they are exact and do not depend on the order of addition, on the number of threads,
//! or on which other indices are calculated alongside.

use rust_decimal::Decimal;

use crate::basics::number::{Fixed, from_scaled};
use crate::families::bond::mark::Mark;
use crate::families::bond::settings::{Valuation, YieldWeights};
use crate::language::spec::Spec;
use crate::market::Market;

/// Yields and durations are averaged to six decimals, which leaves room for their weights.
const ANALYTIC_UNIT: i64 = 1_000;

#[derive(Clone, Copy)]
enum Part {
    Clean,
    Accrued,
    Coupon,
    Principal,
    Yield,
    Duration,
}

/// Money times units, for holdings in one currency.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sums {
    parts: [i128; 6],
    /// For each part, the holdings for which it is unknown; then those not redeemed; then those priced that day;
    /// then those with an extreme yield.
    counts: [i32; 9],
}

const LIVE: usize = 6;
const FRESH: usize = 7;
const EXTREME: usize = 8;

/// No holding may come to more, so that 4,096 of the largest still add up. A weighted duration is the largest part.
const LARGEST_PART: i128 = i128::MAX >> 12;

/// How yields enter the sums.
#[derive(Clone, Copy)]
pub(super) struct Averaging {
    weights: YieldWeights,
    /// In percent. A higher yield counts as extreme.
    highest: Fixed,
}

impl Averaging {
    pub fn new(market: &Market, spec: &Spec) -> Self {
        Self {
            weights: Valuation::of(spec).yield_weights,
            highest: Fixed::whole(market.format.limits.highest_yield.into()),
        }
    }

    /// With weights by duration, the sums hold the mean of yield times duration, which this divides by the mean duration.
    #[inline]
    pub fn finish(self, mut totals: Totals) -> Totals {
        if self.weights == YieldWeights::Duration {
            totals.yield_percent = totals
                .yield_percent
                .zip(totals.duration_days)
                .and_then(|(product, days)| product.times_ratio(Fixed::ONE.0, days.0));
        }
        totals
    }
}

#[inline(always)]
fn weighted(weight: Option<i128>, figure: Option<Fixed>) -> Option<i128> {
    let weight = weight?;
    let figure = figure?.0;
    // Nearly always so, and then the product needs no check.
    if weight >> 80 == 0 && figure >> 50 == 0 {
        return Some(weight * i128::from((figure as u64 + ANALYTIC_UNIT as u64 / 2) / ANALYTIC_UNIT as u64));
    }
    weight.checked_mul(((figure + figure.signum() * ANALYTIC_UNIT / 2) / ANALYTIC_UNIT).into())
}

impl Sums {
    /// `units` bonds at `mark`, or of a bond that has no price yet.
    #[inline(never)]
    pub fn of(mark: Option<&Mark>, is_fresh: bool, units: i64, averaging: Averaging) -> Self {
        let mut sums = Self::default();
        sums.add_holding(mark, is_fresh, units, averaging);
        sums
    }

    /// Adds what [`Self::of`] gives.
    #[inline(always)]
    pub fn add_holding(&mut self, mark: Option<&Mark>, is_fresh: bool, units: i64, averaging: Averaging) {
        let Some(mark) = mark else { return self.counts[..LIVE].iter_mut().for_each(|unknown| *unknown += 1) };
        let held = |money: Fixed| i128::from(money.0) * i128::from(units);
        self.add_part(Part::Clean, Some(held(mark.clean)));
        self.add_part(Part::Accrued, mark.accrued.map(held));
        if mark.coupon != Some(Fixed::ZERO) || mark.principal != Some(Fixed::ZERO) {
            self.add_part(Part::Coupon, mark.coupon.map(held));
            self.add_part(Part::Principal, mark.principal.map(held));
        }
        if mark.is_redeemed() {
            return;
        }
        let times_duration = |percent: Fixed| percent.times_ratio(mark.duration_days?.0, Fixed::ONE.0);
        let yield_percent = match averaging.weights {
            YieldWeights::Value => mark.yield_percent,
            YieldWeights::Duration => mark.yield_percent.and_then(times_duration),
        };
        let weight = mark.dirty().map(held);
        self.add_part(Part::Yield, weighted(weight, yield_percent));
        self.add_part(Part::Duration, weighted(weight, mark.duration_days));
        self.counts[LIVE] += 1;
        self.counts[EXTREME] += i32::from(mark.yield_percent > Some(averaging.highest));
        self.counts[FRESH] += i32::from(is_fresh);
    }

    #[inline(always)]
    fn add_part(&mut self, part: Part, value: Option<i128>) {
        match value.filter(|value| (1 - LARGEST_PART..LARGEST_PART).contains(value)) {
            Some(value) => self.parts[part as usize] = self.parts[part as usize].wrapping_add(value),
            None => self.counts[part as usize] += 1,
        }
    }

    /// Running totals may wrap around; the difference of two is still exact.
    #[inline]
    pub fn add(&mut self, other: &Self) {
        self.parts.iter_mut().zip(other.parts).for_each(|(sum, part)| *sum = sum.wrapping_add(part));
        self.counts.iter_mut().zip(other.counts).for_each(|(sum, count)| *sum += count);
    }

    #[inline]
    pub fn subtract(&mut self, other: &Self) {
        self.parts.iter_mut().zip(other.parts).for_each(|(sum, part)| *sum = sum.wrapping_sub(part));
        self.counts.iter_mut().zip(other.counts).for_each(|(sum, count)| *sum -= count);
    }

    fn part(&self, part: Part) -> Option<i128> {
        (self.counts[part as usize] == 0).then_some(self.parts[part as usize])
    }

    /// In money, where a unit is `10^-unit_places` of a bond.
    pub fn totals(&self, unit_places: u32) -> Totals {
        let money = |part| from_scaled(self.part(part)?, Fixed::PLACES + unit_places);
        let dirty = self.part(Part::Clean).zip(self.part(Part::Accrued)).map(|(clean, accrued)| clean + accrued);
        // Cut off rather than rounded, so that the one rounding is the published one.
        let mean = |part| Fixed::from_raw(self.part(part)?.checked_div(dirty?)? * i128::from(ANALYTIC_UNIT));
        Totals {
            clean: money(Part::Clean),
            accrued: money(Part::Accrued),
            coupon: money(Part::Coupon),
            principal: money(Part::Principal),
            yield_percent: mean(Part::Yield),
            duration_days: mean(Part::Duration),
            live: self.counts[LIVE] as u32,
            fresh: self.counts[FRESH] as u32,
            extreme: self.counts[EXTREME] as u32,
            cash: None,
        }
    }
}

/// A list at one close. A figure is `None` if it is unknown for any constituent.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::families::bond) struct Totals {
    pub clean: Option<Decimal>,
    pub accrued: Option<Decimal>,
    pub coupon: Option<Decimal>,
    pub principal: Option<Decimal>,
    /// Weighted by dirty value, as is the duration.
    pub yield_percent: Option<Fixed>,
    pub duration_days: Option<Fixed>,
    /// Constituents not yet redeemed.
    pub live: u32,
    /// Live constituents with a price of that day.
    pub fresh: u32,
    /// Live constituents whose yield is above the limit.
    pub extreme: u32,
    /// If cash is held: that from before this day's payments, and with them.
    pub cash: Option<(Decimal, Decimal)>,
}

impl Totals {
    /// The same list for one who pays `cost` beyond its value.
    pub fn bought_for(self, cost: Decimal) -> Self {
        Self { clean: self.clean.and_then(|clean| clean.checked_add(cost)), ..self }
    }

    /// The totals of several currencies in one, each given with its rate.
    pub(super) fn converted(parts: &[(Self, Decimal)]) -> Self {
        if let [(only, rate)] = parts
            && *rate == Decimal::ONE
        {
            return *only;
        }
        let sum = |of: &dyn Fn(&Self) -> Option<Decimal>| {
            parts.iter().try_fold(Decimal::ZERO, |sum, (part, rate)| sum.checked_add(of(part)?.checked_mul(*rate)?))
        };
        let dirty = |part: &Self| part.clean?.checked_add(part.accrued?);
        let mean = |of: fn(&Self) -> Option<Fixed>| {
            let weighted = |part: &Self| {
                if dirty(part)?.is_zero() { Some(Decimal::ZERO) } else { dirty(part)?.checked_mul(of(part)?.decimal()) }
            };
            Fixed::from_decimal(sum(&weighted)?.checked_div(sum(&dirty)?)?)
        };
        Self {
            clean: sum(&|part| part.clean),
            accrued: sum(&|part| part.accrued),
            coupon: sum(&|part| part.coupon),
            principal: sum(&|part| part.principal),
            yield_percent: mean(|part| part.yield_percent),
            duration_days: mean(|part| part.duration_days),
            live: parts.iter().map(|(part, _)| part.live).sum(),
            fresh: parts.iter().map(|(part, _)| part.fresh).sum(),
            extreme: parts.iter().map(|(part, _)| part.extreme).sum(),
            cash: None,
        }
    }
}
