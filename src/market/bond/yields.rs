//! Yield and duration from cash flows.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::basics::date::DAYS_A_YEAR;

/// `effective` is once a year, with time as ACT/365. The others are as the street quotes them, with time in whole periods and
/// the part of one that is left, or by 30/360 for a bond that accrues so.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Compounding {
    #[default]
    Effective,
    Annual,
    SemiAnnual,
    Quarterly,
}

impl Compounding {
    /// Periods a year. `None` for an effective yield.
    pub fn frequency(self) -> Option<i32> {
        match self {
            Self::Effective => None,
            Self::Annual => Some(1),
            Self::SemiAnnual => Some(2),
            Self::Quarterly => Some(4),
        }
    }

    pub fn times_a_year(self) -> f64 {
        self.frequency().unwrap_or(1).into()
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct CashFlow {
    /// From the day of settlement.
    pub years: f64,
    pub amount: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Yield {
    /// Continuously compounded, as a fraction.
    pub rate: f64,
    /// Macaulay duration.
    pub years: f64,
}

impl Yield {
    /// `None` if no finite yield gives `dirty_price`.
    pub fn from_dirty_price(flows: &[CashFlow], dirty_price: f64) -> Option<Self> {
        Self::near(0.0, flows, dirty_price)
    }

    /// The same, in fewer steps if `guess` is near the continuous rate.
    pub fn near(guess: f64, flows: &[CashFlow], dirty_price: f64) -> Option<Self> {
        // The logarithm of the price is convex and nearly straight in the rate, so Newton's method holds from anywhere.
        let mut rate = if guess.abs() < 1.0 { guess } else { 0.0 };
        for _ in 0..50 {
            let mut value = 0.0;
            let mut weighted = 0.0;
            for flow in flows {
                let present = if rate == 0.0 { flow.amount } else { flow.amount * f64::exp(-rate * flow.years) };
                value += present;
                weighted += present * flow.years;
            }
            let years = weighted / value;
            let gap = f64::ln(value / dirty_price);
            rate += gap / years;
            if !rate.is_finite() {
                return None;
            }
            if gap.abs() < 1e-12 {
                return Some(Self { rate, years });
            }
        }
        None
    }

    /// Effective annual.
    pub fn percent(self) -> f64 {
        self.rate.exp_m1() * 100.0
    }

    #[inline]
    pub fn compounded_percent(self, compounding: Compounding) -> f64 {
        let times = compounding.times_a_year();
        (self.rate / times).exp_m1() * times * 100.0
    }

    pub fn days(self) -> f64 {
        self.years * f64::from(DAYS_A_YEAR)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_annual_bond_at_par_yields_its_coupon() {
        let flows = [CashFlow { years: 1.0, amount: 10.0 }, CashFlow { years: 2.0, amount: 110.0 }];
        let found = Yield::from_dirty_price(&flows, 100.0).unwrap();
        assert!((found.percent() - 10.0).abs() < 1e-10);
        // (10 / 1.1 + 2 * 110 / 1.21) / 100
        assert!((found.years - 21.0 / 11.0).abs() < 1e-10);
    }

    #[test]
    fn yields_far_from_zero_are_found() {
        let flows: Vec<_> = (1..=60)
            .map(|n| CashFlow { years: f64::from(n) / 2.0, amount: if n == 60 { 105.0 } else { 5.0 } })
            .collect();
        for percent in [-20.0, -0.5, 0.0, 8.0, 400.0] {
            let price = flows.iter().map(|flow| flow.amount / (1.0_f64 + percent / 100.0).powf(flow.years)).sum();
            assert!((Yield::from_dirty_price(&flows, price).unwrap().percent() - percent).abs() < 1e-8, "{percent}");
        }
    }

    #[test]
    fn nothing_to_receive_has_no_yield() {
        assert!(Yield::from_dirty_price(&[], 100.0).is_none());
    }
}
