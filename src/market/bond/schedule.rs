//! A bond's payments, as known on some date. Amounts are money for one bond.

use super::accrual::{Accrual, Conventions};
use super::earning::Earning;
use super::flow::{Flow, FlowKind};
use super::inflation::LinkedFace;
use crate::basics::date::{DAYS_A_YEAR, Date};
use crate::basics::number::Fixed;

/// What a [`Schedule`] is made from.
#[derive(Default)]
pub(crate) struct Promise {
    pub face: Fixed,
    pub maturity: Option<Date>,
    pub issued: Option<Date>,
    pub conventions: Conventions,
    /// In order of date and kind. Face that none repays is repaid at maturity.
    pub flows: Vec<Flow>,
    /// In order: how those coupons are earned that do not accrue evenly.
    pub earnings: Vec<Earning>,
    pub linked_face: Option<LinkedFace>,
}

#[derive(Debug)]
pub(crate) struct Schedule {
    face: Fixed,
    pub(super) conventions: Conventions,
    /// Coupons, principal and puts by date, each with the face outstanding after it. It ends with the redemption, if
    /// there is one.
    flows: Vec<(Flow, Fixed)>,
    earnings: Vec<Earning>,
    pub(super) call_options: Vec<Flow>,
    /// Amounts and faces are unindexed, unless a function says otherwise.
    pub linked_face: Option<LinkedFace>,
    /// The day on which the bond should have been redeemed, if it was not.
    pub overdue_since: Option<Date>,
}

/// A run of days over which nothing but accrued interest changes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Period<'a> {
    /// The first day after it.
    pub until: Date,
    pub face: Fixed,
    /// The coming coupon, once a buyer no longer gets it.
    pub ex_coupon: Option<Flow>,
    /// Whether the coupon is a rate on the face, and so grows with a linked bond's face.
    pub follows_face: bool,
    /// `None` if the coupon's start is unknown.
    accrual: Option<Accrual>,
    /// It takes the place of the accrual.
    earning: Option<&'a Earning>,
    conventions: Conventions,
}

impl Period<'_> {
    /// What a buyer pays for, which is negative ex coupon. `None` if the coupon or its start is unknown.
    #[inline]
    pub fn accrued(&self, date: Date) -> Option<Fixed> {
        let earned = match self.earning {
            Some(earning) => self.conventions.rounded(earning.by(date, Date::MAX)?)?,
            None => self.accrual?.by(date, &self.conventions)?,
        };
        self.ex_coupon.map_or(Some(earned), |coupon| Some(earned - coupon.amount?))
    }

    /// The same on a face that is `ratio` times the scheduled one. It is rounded only then.
    pub fn indexed_accrued(&self, date: Date, ratio: f64) -> Option<Fixed> {
        if !self.follows_face {
            return self.accrued(date);
        }
        let earned = match self.earning {
            Some(earning) => earning.by(date, Date::MAX)?,
            None => self.accrual?.exactly_by(date, self.conventions.day_count)?,
        };
        self.conventions.rounded(earned * ratio)
    }
}

impl Schedule {
    pub fn new(promise: Promise) -> Self {
        let Promise { face, maturity, issued, conventions, flows: mut listed, earnings, linked_face } = promise;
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
                FlowKind::InKind => {
                    outstanding = flow.amount.and_then(|added| outstanding.checked_add(added)).unwrap_or(outstanding);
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
        let mut schedule = Self { face, conventions, flows, earnings, call_options, linked_face, overdue_since: None };
        // A redemption within a coupon period pays the interest accrued to it.
        if let Some(coupon) = listed.find(Flow::accrues)
            && let Some(&(Flow { date, .. }, _)) = schedule.flows.last()
            && let Some(start) =
                coupon.start.or(accrues_from).filter(|start| *start < date && accrues_from != Some(date))
        {
            let coupon = Flow { start: Some(start), ex_date: None, ..coupon };
            let amount = match schedule.earning(&coupon) {
                Some(earning) => earning.by(date, Date::MAX).and_then(|earned| conventions.rounded(earned)),
                None => schedule.accrual(&coupon, Some(date)).and_then(|accrual| accrual.by(date, &conventions)),
            };
            let before = schedule.flows.iter().rev().nth(1).map_or(face, |(_, face)| *face);
            schedule.flows.insert(schedule.flows.len() - 1, (Flow { date, amount, days_late: 0, ..coupon }, before));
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

    pub(super) fn after(&self, date: Date) -> &Flows {
        self.split(date).1
    }

    pub fn face_on(&self, date: Date) -> Fixed {
        self.split(date).0.last().map_or(self.face, |(_, face)| *face)
    }

    /// How `coupon` is earned, if it does not accrue evenly.
    #[inline]
    pub(super) fn earning(&self, coupon: &Flow) -> Option<&Earning> {
        let start = coupon.start.filter(|_| !self.earnings.is_empty() && coupon.follows_face)?;
        self.earnings.binary_search_by_key(&start, Earning::start).ok().map(|at| &self.earnings[at])
    }

    /// The face on `date` over the scheduled one. `None` if the price index that it is linked to lacks a month.
    pub fn indexation(&self, date: Date) -> Option<f64> {
        self.linked_face.as_ref().map_or(Some(1.0), |linked| linked.ratio(date).ok())
    }

    /// What `flow` pays, with the indexation of its own date.
    pub fn paid(&self, flow: &Flow) -> Option<Fixed> {
        if self.linked_face.is_none() || flow.kind == FlowKind::Coupon && !flow.follows_face {
            return flow.amount;
        }
        Fixed::from_float(flow.amount?.float() * self.indexation(flow.date)?)
    }

    /// What the series table lacks for a value on `date` after one on `before`, in words.
    pub fn lacking_series(&self, before: Date, date: Date) -> Option<String> {
        let paid_days = self.after(before).iter().map(|(flow, _)| flow.date).take_while(|day| *day < date);
        let of_face = self.linked_face.as_ref().and_then(|linked| {
            let month = paid_days.chain([before, date]).find_map(|day| linked.ratio(day).err())?;
            Some(format!("the value of {} for {month}", linked.terms.series))
        });
        let unknown = self.after(before).iter().filter(|(flow, _)| flow.amount.is_none() && flow.start <= Some(date));
        of_face.or_else(|| {
            let earning = unknown.filter_map(|(flow, _)| self.earning(flow)).next()?;
            Some(format!("the values of {} from before {}", earning.unfixed_series(Date::MIN)?, earning.start()))
        })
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

    pub fn period(&self, date: Date) -> Period<'_> {
        let (earlier, later) = self.split(date);
        let nothing = Some(Accrual { start: Date::MAX, amount: None, days: 1 });
        let until = later.first().map_or(Date::MAX, |(flow, _)| flow.date);
        let mut period = Period {
            until,
            face: earlier.last().map_or(self.face, |(_, face)| *face),
            ex_coupon: None,
            follows_face: false,
            accrual: nothing,
            earning: None,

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
        period.earning = self.earning(coupon);
        period.follows_face = coupon.follows_face;
        period
    }

    /// The interest that a put or a call on `date` pays too, by the fixings known on `known_on`.
    pub(super) fn accrued_at_exit(&self, date: Date, known_on: Date) -> Option<Fixed> {
        let period = Period { ex_coupon: None, ..self.period(date) };
        period.earning.map_or_else(|| period.accrued(date), |earning| Fixed::from_float(earning.by(date, known_on)?))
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
        let yearly = match self.earning(coupon) {
            Some(earning) => earning.yearly(date),
            None => coupon.yearly.map(Fixed::float).or_else(by_period),
        };
        Some(100.0 * yearly? / self.face_on(date).float())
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

    pub fn has_call_options(&self) -> bool {
        !self.call_options.is_empty()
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
}

pub(super) type Flows = [(Flow, Fixed)];
