//! What a buyer of a bond receives, which its yield is calculated from.

use super::coupon_dates::Cycle;
use super::flow::{Flow, FlowKind};
use super::schedule::{Flows, Schedule};
use super::yields::{CashFlow, Compounding};
use crate::basics::date::{DAYS_A_YEAR, Date};
use crate::basics::day_count::DayCount;
use crate::basics::number::Fixed;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Purchase {
    /// A floating rate is taken to stay at its value of this day.
    pub traded: Date,
    pub settled: Date,
    /// The face over the scheduled one, where it is taken to stay.
    pub indexation: f64,
    pub compounding: Compounding,
}

impl Purchase {
    /// Settled at once, for an effective yield.
    pub fn on(date: Date) -> Self {
        Self { traded: date, settled: date, indexation: 1.0, compounding: Compounding::Effective }
    }
}

impl Schedule {
    /// The flows after `date` up to the nearest later put, else to redemption. `None` if neither is to come.
    fn to_horizon(&self, date: Date) -> Option<&Flows> {
        let later = self.after(date);
        later
            .iter()
            .position(|(flow, face)| flow.kind == FlowKind::Put || *face == Fixed::ZERO)
            .map(|end| &later[..=end])
    }

    /// The date of the nearest later put, else of redemption.
    pub fn horizon(&self, date: Date) -> Option<Date> {
        self.to_horizon(date)?.last().map(|(flow, _)| flow.date)
    }

    pub fn is_set_to_horizon(&self, date: Date) -> bool {
        let is_set = |flow: &Flow| {
            flow.amount.is_some() && self.earning(flow).is_none_or(|earning| earning.unfixed_series(date).is_none())
        };
        // Only a put's amount takes work, and it can only come last.
        self.to_horizon(date).and_then(<[_]>::split_last).is_some_and(|(last, before)| {
            before.iter().all(|(flow, _)| is_set(flow) || flow.record_date() <= date)
                && (last.0.kind == FlowKind::Principal && last.0.amount.is_some()
                    || self.fill(Purchase::on(date), last.0.date, std::iter::once(*last), &mut Vec::new()))
        })
    }

    /// Fills `flows` with what the buyer receives up to the horizon. False if any amount is not set.
    pub fn cash_flows(&self, purchase: Purchase, flows: &mut Vec<CashFlow>) -> bool {
        let Some(due @ [.., (last, _)]) = self.to_horizon(purchase.settled) else { return false };
        self.fill(purchase, last.date, due.iter().copied(), flows)
    }

    /// For each day before the horizon on which the issuer may call, what the buyer then receives. `None` for a call before
    /// which some amount is not set.
    pub fn cash_flows_to_calls(&self, purchase: Purchase) -> impl Iterator<Item = Option<Vec<CashFlow>>> {
        let date = purchase.settled;
        let horizon = self.horizon(date).unwrap_or(Date::MAX);
        self.call_options.iter().filter(move |call| date < call.date && call.date <= horizon).map(move |call| {
            let before = self
                .after(date)
                .iter()
                .copied()
                .filter(|(flow, _)| flow.date <= call.date && flow.kind != FlowKind::Put);
            let due = before.chain([(*call, self.face_on(call.date))]);
            let mut flows = Vec::new();
            self.fill(purchase, call.date, due, &mut flows).then_some(flows)
        })
    }

    /// The time from the purchase to a payment, of which the last is on `end`.
    #[inline]
    fn years(&self, purchase: Purchase, end: Date, paid: Date) -> f64 {
        let Some(frequency) = purchase.compounding.frequency() else {
            return f64::from(paid - purchase.settled) / f64::from(DAYS_A_YEAR);
        };
        match self.conventions.day_count {
            thirty @ (DayCount::Thirty360 | DayCount::ThirtyE360) => {
                f64::from(thirty.days(purchase.settled, paid)) / 360.0
            }
            _ => {
                let cycle = Cycle::new(end, frequency, true);
                (cycle.position(paid) - cycle.position(purchase.settled)) / f64::from(frequency)
            }
        }
    }

    #[inline]
    fn fill(
        &self,
        purchase: Purchase,
        end: Date,
        due: impl Iterator<Item = (Flow, Fixed)>,
        flows: &mut Vec<CashFlow>,
    ) -> bool {
        flows.clear();
        let add = |(flow, face): (Flow, Fixed)| {
            let amount = match flow.kind {
                FlowKind::Coupon if !flow.follows_face => flow.amount?.float(),
                FlowKind::Coupon if let Some(earning) = self.earning(&flow) => {
                    earning.by(flow.date, purchase.traded)? * purchase.indexation
                }
                FlowKind::Coupon | FlowKind::Principal => flow.amount?.float() * purchase.indexation,
                FlowKind::InKind => -flow.amount?.float() * purchase.indexation,
                FlowKind::Put | FlowKind::Call | FlowKind::CallOption => {
                    (flow.amount?.percent_of(face)? + self.accrued_at_exit(flow.date, purchase.traded)?).float()
                        * purchase.indexation
                }
            };
            flows.push(CashFlow { years: self.years(purchase, end, flow.date), amount });
            Some(())
        };
        due.filter(|(flow, _)| flow.record_date() > purchase.settled).try_for_each(add).is_some()
    }
}
