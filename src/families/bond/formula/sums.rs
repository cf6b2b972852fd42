//! Sums over a list's holdings.
//!
//! They are whole numbers, so they are exact and do not depend on the order of addition, on the number of threads,
//! or on which other indices are calculated alongside.

use ethnum::I256;
use rust_decimal::Decimal;

use crate::basics::number::{Fixed, divide_rounded, from_scaled};
use crate::basics::revision::Correction;
use crate::families::bond::mark::Mark;
use crate::families::bond::settings::{Valuation, YieldWeights};
use crate::language::spec::Spec;
use crate::market::Market;

/// Yields and durations are averaged to six decimals, which leaves room for their weights.
const ANALYTIC_UNIT: i64 = 1_000;

#[derive(Clone, Copy)]
enum Money {
    Clean,
    Accrued,
    Coupon,
    Principal,
}

#[derive(Clone, Copy)]
enum Mean {
    Yield,
    Duration,
}

/// Sums over holdings in one currency.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sums {
    /// Money times units.
    money: [i128; 4],
    /// A figure times dirty value, which for a long list needs more than 128 bits.
    weighted: [I256; 2],
    /// For each of those six, the holdings for which it is unknown; then those not redeemed; then those priced that day;
    /// then those with an extreme yield.
    counts: [i32; 9],
}

const FIRST_MEAN: usize = 4;
const LIVE: usize = 6;
const FRESH: usize = 7;
const EXTREME: usize = 8;

/// A holding that is worth more counts as unknown, which fails the day. Sixteen million of the largest still add up.
const LARGEST_HOLDING: i128 = i128::MAX >> 24;
/// Before [`Correction::WideSums`], this was the limit of every term, and sums wrapped around at 128 bits.
const LARGEST_NARROW_TERM: i128 = i128::MAX >> 12;

/// How holdings enter the sums.
#[derive(Clone, Copy)]
pub(super) struct Averaging {
    weights: YieldWeights,
    /// In percent. A higher yield counts as extreme.
    highest: Fixed,
    is_wide: bool,
}

impl Averaging {
    pub fn new(market: &Market, spec: &Spec) -> Self {
        Self {
            weights: Valuation::of(spec).yield_weights,
            highest: Fixed::whole(market.format.limits.highest_yield.into()),
            is_wide: market.revision.has(Correction::WideSums),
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
fn weighted(weight: i128, figure: Fixed) -> I256 {
    let Fixed(figure) = figure;
    // Nearly always so, and then the product fits 128 bits.
    if weight >> 80 == 0 && figure >> 50 == 0 {
        return I256::new(weight * i128::from((figure as u64 + ANALYTIC_UNIT as u64 / 2) / ANALYTIC_UNIT as u64));
    }
    I256::new(weight) * I256::new(divide_rounded(figure.into(), ANALYTIC_UNIT.into()))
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
        self.add_money(Money::Clean, Some(held(mark.clean)), averaging);
        self.add_money(Money::Accrued, mark.accrued.map(held), averaging);
        if mark.coupon != Some(Fixed::ZERO) || mark.principal != Some(Fixed::ZERO) {
            self.add_money(Money::Coupon, mark.coupon.map(held), averaging);
            self.add_money(Money::Principal, mark.principal.map(held), averaging);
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
        self.add_to_mean(Mean::Yield, weight, yield_percent, averaging);
        self.add_to_mean(Mean::Duration, weight, mark.duration_days, averaging);
        self.counts[LIVE] += 1;
        self.counts[EXTREME] += i32::from(mark.yield_percent > Some(averaging.highest));
        self.counts[FRESH] += i32::from(is_fresh);
    }

    #[inline(always)]
    fn add_money(&mut self, part: Money, value: Option<i128>, averaging: Averaging) {
        let limit = if averaging.is_wide { LARGEST_HOLDING } else { LARGEST_NARROW_TERM };
        match value.filter(|value| (1 - limit..limit).contains(value)) {
            Some(value) => self.money[part as usize] = self.money[part as usize].wrapping_add(value),
            None => self.counts[part as usize] += 1,
        }
    }

    #[inline(always)]
    fn add_to_mean(&mut self, mean: Mean, weight: Option<i128>, figure: Option<Fixed>, averaging: Averaging) {
        let term = weight.zip(figure).map(|(weight, figure)| weighted(weight, figure));
        match term.filter(|term| averaging.is_wide || term.abs() < LARGEST_NARROW_TERM) {
            Some(term) => self.weighted[mean as usize] += term,
            None => self.counts[FIRST_MEAN + mean as usize] += 1,
        }
    }

    /// A running total over many lists may wrap around, but the difference of two is still exact.
    #[inline]
    pub fn add(&mut self, other: &Self) {
        self.money.iter_mut().zip(other.money).for_each(|(sum, part)| *sum = sum.wrapping_add(part));
        self.weighted.iter_mut().zip(other.weighted).for_each(|(sum, part)| *sum += part);
        self.counts.iter_mut().zip(other.counts).for_each(|(sum, count)| *sum += count);
    }

    #[inline]
    pub fn subtract(&mut self, other: &Self) {
        self.money.iter_mut().zip(other.money).for_each(|(sum, part)| *sum = sum.wrapping_sub(part));
        self.weighted.iter_mut().zip(other.weighted).for_each(|(sum, part)| *sum -= part);
        self.counts.iter_mut().zip(other.counts).for_each(|(sum, count)| *sum -= count);
    }

    fn money(&self, part: Money) -> Option<i128> {
        (self.counts[part as usize] == 0).then_some(self.money[part as usize])
    }

    /// Cut off rather than rounded, so that the one rounding is the published one.
    fn mean(&self, mean: Mean, averaging: Averaging) -> Option<Fixed> {
        let sum = (self.counts[FIRST_MEAN + mean as usize] == 0).then_some(self.weighted[mean as usize])?;
        let sum = if averaging.is_wide { sum } else { I256::new(sum.as_i128()) };
        let dirty = self.money(Money::Clean)?.checked_add(self.money(Money::Accrued)?)?;
        let quotient = i128::try_from(sum.checked_div(I256::new(dirty))?).ok()?;
        Fixed::from_raw(quotient.checked_mul(ANALYTIC_UNIT.into())?)
    }

    /// In money, where a unit is `10^-unit_places` of a bond.
    pub fn totals(&self, unit_places: u32, averaging: Averaging) -> Totals {
        let money = |part| from_scaled(self.money(part)?, Fixed::PLACES + unit_places);
        Totals {
            clean: money(Money::Clean),
            accrued: money(Money::Accrued),
            coupon: money(Money::Coupon),
            principal: money(Money::Principal),
            yield_percent: self.mean(Mean::Yield, averaging),
            duration_days: self.mean(Mean::Duration, averaging),
            live: self.counts[LIVE] as u32,
            fresh: self.counts[FRESH] as u32,
            extreme: self.counts[EXTREME] as u32,
            cash: None,
            cash_growth: None,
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
    /// What 1 of cash has grown to since the close before, if cash earns interest.
    pub cash_growth: Option<Decimal>,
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
            cash_growth: None,
        }
    }
}
