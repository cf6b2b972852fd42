//! Price and total return indices: each day's level is the last one times the growth of the list's value.

mod layout;
mod live;
mod sums;
mod valuation;

use rust_decimal::Decimal;

pub(in crate::families::bond) use self::live::LiveTotals;
pub(in crate::families::bond) use self::sums::Totals;
pub(in crate::families::bond) use self::valuation::{Basket, value_baskets};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::fast_paths;
use crate::basics::number::scaled_by;
use crate::families::bond::Kind;
use crate::families::step::step_by_hook;
use crate::language::spec::Formula;

/// Levels beyond this are no index, and would leave no room for decimals.
const HIGHEST_LEVEL: u64 = 10_u64.pow(15);

/// One list's value at two closes.
#[derive(Clone, Copy, Debug)]
pub(in crate::families::bond) struct Step {
    pub from: Date,
    pub to: Date,
    /// The formula's denominator.
    pub before: Decimal,
    /// The formula's numerator, with the payments in between.
    pub after: Decimal,
}

impl Step {
    /// `None` if the totals lack something that this kind of formula needs.
    pub fn new(kind: Kind, (from, before): (Date, &Totals), (to, after): (Date, &Totals)) -> Option<Self> {
        let (before, after) = if kind == Kind::TotalReturn {
            let income = after.accrued?.checked_add(after.coupon?)?.checked_add(after.principal?)?;
            let start = before.clean?.checked_add(before.accrued?)?;
            let end = after.clean?.checked_add(income)?;
            match before.cash.zip(after.cash) {
                Some(((_, held), (brought, _))) => (start.checked_add(held)?, end.checked_add(brought)?),
                None => (start, end),
            }
        } else {
            (before.clean?, after.clean?.checked_add(after.principal?)?)
        };
        Some(Self { from, to, before, after })
    }

    /// Whether the list is worth nothing, as when all its bonds are redeemed.
    pub fn is_void(&self) -> bool {
        self.before.is_zero()
    }

    /// The level that follows `level`, unrounded.
    pub fn apply(&self, formula: &Formula, level: Decimal) -> Result<Decimal, Diagnostic> {
        let out_of_range = || {
            Diagnostic::error(Code::CalculationFailed, format!("the level is out of range on {}", self.to))
                .fix("check that day's prices")
        };
        let growth = || self.after.checked_div(self.before);
        let next = match &formula.step {
            None => scaled_by(level, self.after, self.before)
                .filter(|_| fast_paths::are_on())
                .or_else(|| level.checked_mul(growth()?)),
            Some(hook) => Some(step_by_hook(hook, level, growth().ok_or_else(out_of_range)?, (self.from, self.to))?),
        };
        // No decimal with that many places reaches it, and comparing across scales is slow.
        next.filter(|next| next.scale() >= 14 || *next < HIGHEST_LEVEL.into()).ok_or_else(out_of_range)
    }
}
