//! Accrued interest.

use super::flow::Flow;
use crate::basics::date::Date;
use crate::basics::day_count::DayCount;
use crate::basics::number::{Fixed, divide_rounded};

/// How one bond's interest accrues.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Conventions {
    pub day_count: DayCount,
    /// Accrued interest is rounded to a multiple of this.
    pub rounding: Fixed,
    /// Up to a put at most this many days into a period whose coupon is not set, the last coupon's rate goes on.
    pub unset_days: i32,
}

impl Default for Conventions {
    fn default() -> Self {
        Self { day_count: DayCount::default(), rounding: Fixed(Fixed::ONE.0 / 100), unset_days: 0 }
    }
}

impl Conventions {
    /// 0.01 on a face of 1,000 or more. On a smaller one, the largest power of ten that is no more in proportion.
    pub fn rounding_for(face: Fixed) -> Fixed {
        Fixed(10_i64.pow((face.0 / 100_000).max(1).ilog10())).min(Self::default().rounding)
    }

    /// Interest as it is quoted. A half is rounded away from zero.
    pub fn rounded(&self, interest: f64) -> Option<Fixed> {
        let units = divide_rounded(Fixed::from_float(interest)?.0.into(), self.rounding.0.into());
        Fixed::from_raw(units * i128::from(self.rounding.0))
    }
}

/// Interest of `amount` for every `days` since `start`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Accrual {
    pub start: Date,
    /// `None` if it is not set.
    pub amount: Option<Fixed>,
    pub days: i32,
}

impl Accrual {
    /// `None` if the coupon's start is unknown.
    pub fn of(coupon: &Flow, day_count: DayCount) -> Option<Self> {
        let start = coupon.start?;
        Some(match coupon.yearly.zip(day_count.days_a_year()) {
            Some((yearly, days)) => Self { start, amount: Some(yearly), days },
            None => Self {
                start,
                amount: coupon.amount,
                days: day_count.days(start, coupon.date - i32::from(coupon.days_late)).max(1),
            },
        })
    }

    /// The same as [`Self::by`], unrounded.
    pub fn exactly_by(&self, date: Date, day_count: DayCount) -> Option<f64> {
        if date <= self.start {
            return Some(0.0);
        }
        Some(self.amount?.float() * f64::from(day_count.days(self.start, date)) / f64::from(self.days))
    }

    #[inline]
    pub fn by(&self, date: Date, conventions: &Conventions) -> Option<Fixed> {
        if date <= self.start {
            return Some(Fixed::ZERO);
        }
        let earned = i128::from(self.amount?.0) * i128::from(conventions.day_count.days(self.start, date));
        let whole = i64::from(self.days) * conventions.rounding.0;
        let units = match i64::try_from(earned + i128::from(whole / 2)) {
            Ok(earned) => earned / whole,
            Err(_) => i64::try_from(divide_rounded(earned, whole.into())).ok()?,
        };
        units.checked_mul(conventions.rounding.0).map(Fixed)
    }
}
