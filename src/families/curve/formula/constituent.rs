//! One bond of the calculation base on one day. Yields are effective annual, in basis points.

use super::BP;
use super::shape::{Shape, rate_and_gradient};
use crate::basics::date::Date;
use crate::basics::number::Fixed;
use crate::families::curve::base::BaseBond;
use crate::market::bond::{CashFlow, Purchase, Yield};
use crate::market::{Bond, Parameters};

/// What a buyer gets who settles on a given date.
pub(crate) struct SettledBond {
    flows: Vec<CashFlow>,
    face: f64,
    accrued: f64,
}

impl SettledBond {
    /// `None` if nothing is left to receive, or some amount is not set as of `traded`.
    pub fn new(bond: &Bond, traded: Date, settled: Date) -> Option<Self> {
        let schedule = bond.schedule(traded);
        let mut flows = Vec::new();
        let period = schedule.period(settled);
        let accrued = period.accrued(settled)?.float();
        schedule.cash_flows(Purchase { traded, ..Purchase::on(settled) }, &mut flows).then(|| Self {
            flows,
            face: period.face.float(),
            accrued,
        })
    }

    /// The yield at a clean price in percent.
    pub fn yield_at(&self, price: Fixed) -> Option<f64> {
        let found = Yield::from_dirty_price(&self.flows, price.float() / 100.0 * self.face + self.accrued)?;
        Some(found.percent() * 100.0).filter(|bp| bp.is_finite())
    }

    /// The clean price in percent at a yield.
    pub fn price_at(&self, yield_bp: f64) -> f64 {
        let dirty: f64 = self.flows.iter().map(|flow| flow.amount * (1.0 + yield_bp / BP).powf(-flow.years)).sum();
        (dirty - self.accrued) / self.face * 100.0
    }
}

/// A bond as the curve values it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    /// Dirty, in percent of face.
    pub price: f64,
    pub yield_bp: f64,
    /// Macaulay.
    pub years: f64,
    /// Of the yield, by each parameter.
    pub gradient: Parameters,
}

pub(crate) struct Constituent {
    pub terms: BaseBond,
    /// From the trade date, which is what the curve discounts to.
    today: SettledBond,
    bells: Vec<[f64; 9]>,
    pub settled: SettledBond,
}

impl Constituent {
    pub fn new(bond: &Bond, terms: BaseBond, shape: &Shape, date: Date, settlement: Date) -> Option<Self> {
        let today = SettledBond::new(bond, date, date)?;
        let bells = today.flows.iter().map(|flow| shape.bells(flow.years)).collect();
        Some(Self { terms, today, bells, settled: SettledBond::new(bond, date, settlement)? })
    }

    /// To the last payment.
    pub fn years(&self) -> f64 {
        self.today.flows.last().map_or(0.0, |flow| flow.years)
    }

    /// `None` if the parameters give it no finite yield.
    pub fn estimate(&self, x: &Parameters) -> Option<Estimate> {
        let mut price = 0.0;
        let mut gradient = Parameters::default();
        for (flow, bells) in self.today.flows.iter().zip(&self.bells) {
            let (rate, loadings) = rate_and_gradient(x, flow.years, bells);
            let present = flow.amount * (-rate * flow.years / BP).exp();
            price += present;
            gradient.iter_mut().zip(loadings).for_each(|(sum, loading)| *sum += present * flow.years * loading);
        }
        let found = Yield::from_dirty_price(&self.today.flows, price)?;
        // The price moves as much through the yield as through the parameter.
        let scale = found.rate.exp() / (price * found.years);
        let estimate = Estimate {
            price: price / self.today.face * 100.0,
            yield_bp: found.percent() * 100.0,
            years: found.years,
            gradient: gradient.map(|sum| sum * scale),
        };
        Some(estimate).filter(|estimate| estimate.yield_bp.is_finite())
    }
}
