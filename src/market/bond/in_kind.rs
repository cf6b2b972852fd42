//! Coupons that are paid in kind, and so add to the face.

use super::coupon_dates::SETTLEMENT_DAYS;
use super::flow::{Flow, FlowKind};
use crate::basics::date::Date;
use crate::basics::number::Fixed;
use crate::market::as_of;
use crate::market::terms::Terms;

/// A row of the bonds table that changes the face gives it with all the coupons paid in kind by then.
pub(super) struct FaceInKind<'a> {
    /// The rows known so far.
    history: &'a [(Date, Terms)],
    /// The day as of which the first row gives the face. `None` if no coupon is paid in kind.
    first_face_of: Option<Date>,
}

impl<'a> FaceInKind<'a> {
    /// `first_day` is that of the data.
    pub fn new(all: &'a [(Date, Terms)], known_on: Date, first_day: Date) -> Self {
        let history = &all[..all.partition_point(|(from, _)| *from <= known_on).max(1)];
        let (from, first) = &all[0];
        // A table that follows the face from row to row has the current one in its first row too.
        let follows_face = all.iter().any(|(_, terms)| terms.face_value != first.face_value);
        let at_issue = first.issue_date.filter(|_| !follows_face);
        let first_face_of = Some(*from).filter(|from| *from > Date::MIN).or(at_issue).unwrap_or(first_day);
        let is_ever_in_kind = history.iter().any(|(_, terms)| terms.pays_in_kind);
        Self { history, first_face_of: is_ever_in_kind.then_some(first_face_of) }
    }

    /// The coupons after this day bear on the face.
    pub fn first_counted(&self) -> Date {
        self.first_face_of.unwrap_or(Date::MAX)
    }

    /// The day as of which the row in force on `date` gives the face. Such a row may come a little before its coupon.
    fn face_of(&self, date: Date) -> Date {
        let rows = &self.history[..self.history.partition_point(|(from, _)| *from <= date).max(1)];
        let change = rows.windows(2).rfind(|pair| pair[0].1.face_value != pair[1].1.face_value);
        change.map_or(self.first_counted(), |pair| pair[1].0 + SETTLEMENT_DAYS)
    }

    /// What `coupon` adds to the face, if it is paid in kind. The last one is paid in cash, with the principal.
    pub fn addition(&self, coupon: &Flow) -> Option<Flow> {
        self.first_face_of?;
        let (_, terms) = as_of(self.history, coupon.date - 1).unwrap_or(&self.history[0]);
        let is_last = terms.maturity_date.is_some_and(|maturity| coupon.date >= maturity - SETTLEMENT_DAYS);
        let amount = coupon.amount.filter(|_| coupon.kind == FlowKind::Coupon && terms.pays_in_kind && !is_last)?;
        Some(Flow::new(coupon.date, FlowKind::InKind, Some(amount), None))
    }

    /// What `coupons` add to the face that the row in force on `date` gives.
    pub fn added_since(&self, date: Date, coupons: &[Flow]) -> Fixed {
        if self.first_face_of.is_none() {
            return Fixed::ZERO;
        }
        let since = self.face_of(date);
        total(coupons.iter().filter(|coupon| coupon.date > since).filter_map(|coupon| self.addition(coupon)))
    }

    /// What of the additions among `flows` the latest row has in its face already.
    pub fn included(&self, flows: &[Flow]) -> Fixed {
        let through = self.face_of(Date::MAX);
        total(flows.iter().copied().filter(|flow| flow.kind == FlowKind::InKind && flow.date <= through))
    }
}

fn total(flows: impl Iterator<Item = Flow>) -> Fixed {
    flows.filter_map(|flow| flow.amount).fold(Fixed::ZERO, |sum, amount| sum.checked_add(amount).unwrap_or(sum))
}
