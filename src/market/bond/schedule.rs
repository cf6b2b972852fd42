//! A bond's payments, as known on some date. Amounts are money for one bond.

use super::accrual::{Accrual, Conventions};
use super::flow::{Flow, FlowKind};
use super::yields::CashFlow;
use crate::basics::date::{DAYS_A_YEAR, Date};
use crate::basics::number::Fixed;

#[derive(Debug)]
pub(crate) struct Schedule {
    face: Fixed,
    conventions: Conventions,
    /// Coupons, principal and puts by date, each with the face outstanding after it. It ends with the redemption, if
    /// there is one.
    flows: Vec<(Flow, Fixed)>,
    call_options: Vec<Flow>,
    /// The day on which the bond should have been redeemed, if it was not.
    pub overdue_since: Option<Date>,
}

/// A run of days over which nothing but accrued interest changes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Period {
    /// The first day after it.
    pub until: Date,
    pub face: Fixed,
    /// The coming coupon, once a buyer no longer gets it.
    pub ex_coupon: Option<Flow>,
    /// Whether the coupon is a rate on the face, and so grows with a linked bond's face.
    pub follows_face: bool,
    /// `None` if the coupon's start is unknown.
    accrual: Option<Accrual>,
    conventions: Conventions,
}

impl Period {
    /// What a buyer pays for, which is negative ex coupon. `None` if the coupon or its start is unknown.
    #[inline]
    pub fn accrued(&self, date: Date) -> Option<Fixed> {
        let earned = self.accrual?.by(date, &self.conventions)?;
        self.ex_coupon.map_or(Some(earned), |coupon| Some(earned - coupon.amount?))
    }
}

impl Schedule {
    /// `listed` is in order of date and kind. Face that no row repays is repaid at maturity.
    pub fn new(
        face: Fixed,
        maturity: Option<Date>,
        issued: Option<Date>,
        conventions: Conventions,
        mut listed: Vec<Flow>,
    ) -> Self {
        let call_options = listed.extract_if(.., |flow| flow.kind == FlowKind::CallOption).collect();
        let last_repayment = listed.iter().rfind(|flow| flow.kind == FlowKind::Principal).map(|flow| flow.date);
        let redemption = maturity.map(|maturity| last_repayment.map_or(maturity, |last| last.max(maturity)));
        if let Some(date) = redemption.filter(|_| redemption != last_repayment) {
            let at = listed.partition_point(|flow| (flow.date, flow.kind) < (date, FlowKind::Principal));
            listed.insert(at, Flow::new(date, FlowKind::Principal, Some(face), None));
        }

        let mut flows = Vec::with_capacity(listed.len());
        let mut outstanding = face;
        let mut accrues_from = issued;
        let mut listed = listed.into_iter();
        for mut flow in listed.by_ref() {
            match flow.kind {
                FlowKind::Coupon if flow.accrues() => {
                    flow.start = flow.start.or(accrues_from.filter(|start| *start < flow.date));
                    accrues_from = Some(flow.date);
                }
                FlowKind::Principal => {
                    let is_last = Some(flow.date) == redemption;
                    flow.amount = flow
                        .amount
                        .map(|amount| if is_last && !flow.is_reduced { outstanding } else { amount.min(outstanding) });
                    outstanding = if is_last { Fixed::ZERO } else { outstanding - flow.amount.unwrap_or_default() };
                }
                FlowKind::Call => {
                    flow.kind = FlowKind::Principal;
                    flow.amount = flow.amount.and_then(|price| price.percent_of(outstanding));
                    outstanding = Fixed::ZERO;
                }
                FlowKind::Coupon | FlowKind::Put | FlowKind::CallOption => {}
            }
            flows.push((flow, outstanding));
            if outstanding == Fixed::ZERO {
                break;
            }
        }
        let mut schedule = Self { face, conventions, flows, call_options, overdue_since: None };
        // A redemption within a coupon period pays the interest accrued to it.
        if let Some(coupon) = listed.find(Flow::accrues)
            && let Some(&(Flow { date, .. }, _)) = schedule.flows.last()
            && let Some(start) =
                coupon.start.or(accrues_from).filter(|start| *start < date && accrues_from != Some(date))
        {
            let coupon = Flow { start: Some(start), ex_date: None, ..coupon };
            let amount = schedule.accrual(&coupon, Some(date)).and_then(|accrual| accrual.by(date, &conventions));
            let before = schedule.flows.iter().rev().nth(1).map_or(face, |(_, face)| *face);
            schedule.flows.insert(schedule.flows.len() - 1, (Flow { date, amount, ..coupon }, before));
        }
        schedule
    }

    /// Moves each repayment to the day that `paid_on` gives for its date. One without a day stays outstanding.
    pub fn defer_principal(&mut self, paid_on: impl Fn(Date) -> Option<Date>) {
        let redemption = self.redemption();
        let mut before = self.face;
        let mut arrears = Fixed::ZERO;
        let mut moved = Vec::with_capacity(self.flows.len());
        for &(mut flow, after) in &self.flows {
            let mut repaid = std::mem::replace(&mut before, after) - after;
            if flow.kind == FlowKind::Principal {
                let Some(date) = paid_on(flow.date) else {
                    arrears = arrears + repaid;
                    continue;
                };
                let owed = if after == Fixed::ZERO { arrears } else { Fixed::ZERO };
                flow.date = date;
                flow.amount = flow.amount.map(|amount| amount + owed);
                repaid = repaid + owed;
            }
            moved.push((flow, repaid));
        }
        moved.sort_by_key(|(flow, _)| (flow.date, flow.kind));
        let mut outstanding = self.face;
        for (_, face) in &mut moved {
            outstanding = outstanding - *face;
            *face = outstanding;
        }
        self.flows = moved;
        self.overdue_since = redemption.filter(|_| self.redemption().is_none());
    }

    /// The flows on or before `date`, and those after it.
    fn split(&self, date: Date) -> (&Flows, &Flows) {
        self.flows.split_at(self.flows.partition_point(|(flow, _)| flow.date <= date))
    }

    fn after(&self, date: Date) -> &Flows {
        self.split(date).1
    }

    pub fn face_on(&self, date: Date) -> Fixed {
        self.split(date).0.last().map_or(self.face, |(_, face)| *face)
    }

    /// How `coupon` accrues. If it is not set and the bond can be ended on `end`, soon after the period starts, it
    /// accrues as the coupon before it did.
    fn accrual(&self, coupon: &Flow, end: Option<Date>) -> Option<Accrual> {
        let own = Accrual::of(coupon, self.conventions.day_count)?;
        if own.amount.is_some() || end.is_none_or(|end| end - own.start > self.conventions.unset_days) {
            return Some(own);
        }
        let as_before = || {
            let (last, _) = self.split(own.start).0.iter().rfind(|(flow, _)| flow.accrues())?;
            let last = Accrual::of(last, self.conventions.day_count)?;
            let amount = last.amount?.times_ratio(self.face_on(own.start).0, self.face_on(last.start).0);
            Some(Accrual { start: own.start, amount, days: last.days })
        };
        as_before().or(Some(own))
    }

    pub fn period(&self, date: Date) -> Period {
        let (earlier, later) = self.split(date);
        let nothing = Some(Accrual { start: Date::MAX, amount: None, days: 1 });
        let until = later.first().map_or(Date::MAX, |(flow, _)| flow.date);
        let mut period = Period {
            until,
            face: earlier.last().map_or(self.face, |(_, face)| *face),
            ex_coupon: None,
            follows_face: false,
            accrual: nothing,
            conventions: self.conventions,
        };
        let Some((coupon, _)) = later.iter().find(|(flow, _)| flow.accrues()) else { return period };
        let first_put = || {
            let mut before =
                self.after(date - 1).iter().map(|(flow, _)| flow).take_while(|flow| flow.date < coupon.date);
            before.find(|flow| flow.kind == FlowKind::Put).map(|flow| flow.date)
        };
        let put = coupon.amount.is_none().then(first_put).flatten();
        let changes = [put.map(|put| put + 1), coupon.ex_date.filter(|ex_date| *ex_date > date)];
        period.until = changes.into_iter().flatten().fold(until, Date::min);
        period.ex_coupon = (coupon.record_date() <= date).then_some(*coupon);
        period.accrual = self.accrual(coupon, put);
        period.follows_face = coupon.yearly.is_some();
        period
    }

    /// The coupon that accrues on `date`, in percent of the face a year; 0 if none does, and `None` if it is not set.
    pub fn coupon_rate(&self, date: Date) -> Option<f64> {
        let Some((coupon, _)) = self.after(date).iter().find(|(flow, _)| flow.accrues()) else { return Some(0.0) };
        let by_period = || {
            let day_count = self.conventions.day_count;
            let start = coupon.start?;
            Some(
                coupon.amount?.float() * f64::from(day_count.days_a_year().unwrap_or(DAYS_A_YEAR))
                    / f64::from(day_count.days(start, coupon.date).max(1)),
            )
        };
        Some(100.0 * coupon.yearly.map(Fixed::float).or_else(by_period)? / self.face_on(date).float())
    }

    /// The payments of one kind after `after` and through `through`.
    pub fn payments(&self, kind: FlowKind, after: Date, through: Date) -> impl Iterator<Item = &Flow> + Clone {
        let due = self.after(after).iter().map(|(flow, _)| flow).take_while(move |flow| flow.date <= through);
        due.filter(move |flow| flow.kind == kind)
    }

    /// The day on which it is redeemed, or should have been.
    pub fn end(&self) -> Option<Date> {
        self.redemption().or(self.overdue_since)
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
        // Only a put's amount takes work, and it can only come last.
        self.to_horizon(date).and_then(<[_]>::split_last).is_some_and(|(last, before)| {
            before.iter().all(|(flow, _)| flow.amount.is_some() || flow.record_date() <= date)
                && (last.0.kind == FlowKind::Principal && last.0.amount.is_some()
                    || self.fill(date, 1.0, std::iter::once(*last), &mut Vec::new()))
        })
    }

    /// Fills `flows` with what a buyer on `date` receives up to the horizon. False if any amount is not set.
    pub fn cash_flows(&self, date: Date, flows: &mut Vec<CashFlow>) -> bool {
        self.linked_cash_flows(date, 1.0, flows)
    }

    /// The same for a bond whose face has grown to `indexation` times the scheduled one, and stays there.
    pub fn linked_cash_flows(&self, date: Date, indexation: f64, flows: &mut Vec<CashFlow>) -> bool {
        self.to_horizon(date).is_some_and(|due| self.fill(date, indexation, due.iter().copied(), flows))
    }

    pub fn has_call_options(&self) -> bool {
        !self.call_options.is_empty()
    }

    /// For each day before the horizon on which the issuer may call, what a buyer on `date` then receives.
    /// `None` for a call before which some amount is not set.
    pub fn cash_flows_to_calls(&self, date: Date, indexation: f64) -> impl Iterator<Item = Option<Vec<CashFlow>>> {
        let horizon = self.horizon(date).unwrap_or(Date::MAX);
        self.call_options.iter().filter(move |call| date < call.date && call.date <= horizon).map(move |call| {
            let before = self
                .after(date)
                .iter()
                .copied()
                .filter(|(flow, _)| flow.date <= call.date && flow.kind != FlowKind::Put);
            let mut flows = Vec::new();
            self.fill(date, indexation, before.chain([(*call, self.face_on(call.date))]), &mut flows).then_some(flows)
        })
    }

    #[inline]
    fn fill(
        &self,
        date: Date,
        indexation: f64,
        due: impl Iterator<Item = (Flow, Fixed)>,
        flows: &mut Vec<CashFlow>,
    ) -> bool {
        flows.clear();
        let add = |(flow, face): (Flow, Fixed)| {
            let amount = match flow.kind {
                FlowKind::Coupon if flow.yearly.is_none() => flow.amount?.float(),
                FlowKind::Coupon | FlowKind::Principal => flow.amount?.float() * indexation,
                // Between coupon dates, these also pay the interest accrued.
                FlowKind::Put | FlowKind::Call | FlowKind::CallOption => {
                    let period = Period { ex_coupon: None, ..self.period(flow.date) };
                    (flow.amount?.percent_of(face)? + period.accrued(flow.date)?).float() * indexation
                }
            };
            flows.push(CashFlow { years: f64::from(flow.date - date) / f64::from(DAYS_A_YEAR), amount });
            Some(())
        };
        due.filter(|(flow, _)| flow.record_date() > date).try_for_each(add).is_some()
    }
}

type Flows = [(Flow, Fixed)];
