//! A bond's payments, as known on some date. Amounts are money for one bond.

use super::yields::CashFlow;
use crate::basics::date::{DAYS_A_YEAR, Date};
use crate::basics::number::{Fixed, divide_rounded};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum FlowKind {
    Coupon,
    Principal,
    Put,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Flow {
    pub date: Date,
    pub kind: FlowKind,
    /// For a put, percent of the outstanding face. `None` if it is not set yet.
    pub amount: Option<Fixed>,
    /// A coupon's first day of accrual.
    pub start: Option<Date>,
}

#[derive(Debug)]
pub(crate) struct Schedule {
    face: Fixed,
    /// By date, then kind; each with the face outstanding after it. It ends with the redemption, if there is one.
    flows: Vec<(Flow, Fixed)>,
}

/// The days between two payments, over which nothing but accrued interest changes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Period {
    /// The next payment's date.
    pub until: Date,
    pub face: Fixed,
    next_coupon: Option<Flow>,
}

impl Period {
    /// In proportion to days and rounded to 0.01. `None` if the coupon or its start is unknown.
    #[inline]
    pub fn accrued(&self, date: Date) -> Option<Fixed> {
        const CENT: i64 = Fixed::ONE.0 / 100;
        let Some(coupon) = self.next_coupon else { return Some(Fixed::ZERO) };
        let start = coupon.start?;
        if date <= start {
            return Some(Fixed::ZERO);
        }
        let (earned, whole) =
            (i128::from(coupon.amount?.0) * i128::from(date - start), i64::from(coupon.date - start) * CENT);
        let cents = match i64::try_from(earned + i128::from(whole / 2)) {
            Ok(earned) => earned / whole,
            Err(_) => divide_rounded(earned, whole.into()) as i64,
        };
        Some(Fixed(cents * CENT))
    }
}

impl Schedule {
    /// `listed` is in order of date and kind. Face that no row repays is repaid at maturity.
    pub fn new(face: Fixed, maturity: Option<Date>, issued: Option<Date>, listed: impl Iterator<Item = Flow>) -> Self {
        let mut listed: Vec<Flow> = listed.collect();
        let last_repayment = listed.iter().rfind(|flow| flow.kind == FlowKind::Principal).map(|flow| flow.date);
        let redemption = maturity.map(|maturity| last_repayment.map_or(maturity, |last| last.max(maturity)));
        if let Some(date) = redemption.filter(|_| redemption != last_repayment) {
            let at = listed.partition_point(|flow| (flow.date, flow.kind) < (date, FlowKind::Principal));
            listed.insert(at, Flow { date, kind: FlowKind::Principal, amount: Some(face), start: None });
        }
        let (mut flows, mut outstanding, mut accrues_from) = (Vec::with_capacity(listed.len()), face, issued);
        let mut listed = listed.into_iter();
        for mut flow in listed.by_ref() {
            match flow.kind {
                FlowKind::Coupon => {
                    flow.start = flow.start.or(accrues_from.filter(|start| *start < flow.date));
                    accrues_from = Some(flow.date);
                }
                FlowKind::Principal => {
                    let is_last = Some(flow.date) == redemption;
                    flow.amount = flow.amount.map(|amount| if is_last { outstanding } else { amount.min(outstanding) });
                    outstanding = if is_last { Fixed::ZERO } else { outstanding - flow.amount.unwrap_or_default() };
                }
                FlowKind::Put => {}
            }
            flows.push((flow, outstanding));
            if outstanding == Fixed::ZERO {
                break;
            }
        }
        // A redemption within a coupon period pays the interest accrued to it.
        if let Some(coupon) = listed.find(|flow| flow.kind == FlowKind::Coupon)
            && let Some(&(Flow { date, .. }, _)) = flows.last()
            && let Some(start) =
                coupon.start.or(accrues_from).filter(|start| *start < date && accrues_from != Some(date))
        {
            let coupon = Flow { start: Some(start), ..coupon };
            let amount = Period { until: date, face, next_coupon: Some(coupon) }.accrued(date);
            let before = flows.iter().rev().nth(1).map_or(face, |(_, face)| *face);
            flows.insert(flows.len() - 1, (Flow { date, amount, ..coupon }, before));
        }
        Self { face, flows }
    }

    fn after(&self, date: Date) -> &[(Flow, Fixed)] {
        &self.flows[self.flows.partition_point(|(flow, _)| flow.date <= date)..]
    }

    pub fn period(&self, date: Date) -> Period {
        let later = self.after(date);
        let face = self.flows[..self.flows.len() - later.len()].last().map_or(self.face, |(_, face)| *face);
        let next_coupon = later.iter().map(|(flow, _)| *flow).find(|flow| flow.kind == FlowKind::Coupon);
        Period { until: later.first().map_or(Date::MAX, |(flow, _)| flow.date), face, next_coupon }
    }

    /// The sum of the payments of one kind after `after` and through `through`; `None` if any is not set.
    pub fn paid(&self, kind: FlowKind, after: Date, through: Date) -> Option<Fixed> {
        let due =
            self.after(after).iter().take_while(|(flow, _)| flow.date <= through).filter(|(flow, _)| flow.kind == kind);
        due.map(|(flow, _)| flow.amount).try_fold(Fixed::ZERO, |sum, amount| Some(sum + amount?))
    }

    pub fn repaid_by(&self, date: Date) -> Fixed {
        self.face - self.period(date).face
    }

    pub fn redemption(&self) -> Option<Date> {
        self.flows.last().filter(|(_, face)| *face == Fixed::ZERO).map(|(flow, _)| flow.date)
    }

    pub fn is_redeemed_by(&self, date: Date) -> bool {
        self.redemption().is_some_and(|redemption| redemption <= date)
    }

    pub fn amortises(&self) -> bool {
        self.flows.iter().any(|(_, face)| Fixed::ZERO < *face && *face < self.face)
            || self
                .flows
                .iter()
                .filter(|(flow, _)| flow.kind == FlowKind::Principal && flow.amount != Some(Fixed::ZERO))
                .count()
                > 1
    }

    /// The flows after `date` up to the nearest later put, else to redemption. `None` if neither is to come.
    fn to_horizon(&self, date: Date) -> Option<&[(Flow, Fixed)]> {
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
        self.cash_flows(date, &mut Vec::new())
    }

    /// Fills `flows` with what a buyer on `date` receives up to the horizon. False if any amount is not set.
    pub fn cash_flows(&self, date: Date, flows: &mut Vec<CashFlow>) -> bool {
        flows.clear();
        let mut add = |(flow, face): &(Flow, Fixed)| {
            let amount = match flow.kind {
                // A put between coupon dates also pays the interest accrued to it.
                FlowKind::Put => flow.amount?.percent_of(*face)? + self.period(flow.date).accrued(flow.date)?,
                FlowKind::Coupon | FlowKind::Principal => flow.amount?,
            };
            flows
                .push(CashFlow { years: f64::from(flow.date - date) / f64::from(DAYS_A_YEAR), amount: amount.float() });
            Some(())
        };
        self.to_horizon(date).is_some_and(|due| due.iter().try_for_each(&mut add).is_some())
    }
}
