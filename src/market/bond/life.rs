//! One bond's life as it was known on each day: its terms and the rows of its payments become one [`Schedule`] for
//! each stretch of days. Pricing, yields, reviews and streams all ask that, and nothing later than the day enters it.

use std::collections::BTreeSet;

use super::accrual::Conventions;
use super::coupon_dates::SETTLEMENT_DAYS;
use super::coupons::{Generator, References};
use super::earning::Earning;
use super::flow::{Flow, FlowKind};
use super::in_kind::FaceInKind;
use super::inflation::{Linkage, LinkedFace};
use super::schedule::{Promise, Schedule};
use crate::basics::date::Date;
use crate::basics::number::Fixed;
use crate::basics::revision::{Correction, Revision};
use crate::market::bonds::Bond;
use crate::tables::Limits;

/// A row of the cashflows table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ListedFlow {
    pub flow: Flow,
    pub known_from: Date,
    /// When the id that it is listed under came into use; [`Date::MIN`] for the bond's first id.
    pub id_from: Date,
    pub line: usize,
}

/// A coupon that is not settled on the day that decides who gets it, because it goes ex or is corrected later.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Claim {
    pub record_date: Date,
    pub settled_on: Date,
}

pub(crate) struct Life<'a> {
    pub bond: &'a Bond,
    /// In order of date, kind and the day they became known.
    pub rows: &'a [ListedFlow],
    /// No day before this is ever valued.
    pub first_day: Date,
    pub references: &'a References,
    pub limits: Limits,
    pub revision: Revision,
}

impl Life<'_> {
    /// Each schedule with the day from which it holds.
    pub fn schedules(&self) -> Vec<(Date, Schedule)> {
        let changes = self.bond.history.windows(2).filter(|pair| !pair[0].1.has_payments_of(&pair[1].1));
        let new_terms = changes.flat_map(|pair| [pair[1].0, pair[1].1.known_from]);
        let mut dates: BTreeSet<Date> =
            self.rows.iter().map(|row| row.known_from).chain(new_terms).chain([Date::MIN]).collect();
        let mut schedules = Vec::with_capacity(dates.len());
        while let Some(date) = dates.pop_first() {
            let mut schedule = self.promised_on(date);
            if self.revision.has(Correction::PrincipalInDefault)
                && self.bond.history.iter().any(|(_, terms)| terms.in_default)
            {
                // Until a repayment falls due, it is still promised, and yields count on it.
                let due = schedule.payments(FlowKind::Principal, date, Date::MAX).map(|flow| flow.date);
                dates.extend(due.filter(|due| self.bond.is_in_default(*due)));
                schedule.defer_principal(|due| if due <= date { self.paid_on(due, date) } else { Some(due) });
            }
            schedules.push((date, schedule));
        }
        schedules
    }

    /// When principal that fell `due` is received, as known on `date`: that day, or when the default ends.
    fn paid_on(&self, due: Date, date: Date) -> Option<Date> {
        if !self.bond.is_in_default(due) {
            return Some(due);
        }
        let mut later = self.bond.history.iter().filter(|(from, _)| due < *from && *from <= date);
        later.find(|(_, terms)| !terms.in_default).map(|(from, _)| *from)
    }

    fn promised_on(&self, date: Date) -> Schedule {
        let terms = self.bond.nearest_terms(date);
        let in_kind = FaceInKind::new(&self.bond.history, date, self.first_day);
        let (rows, earnings) = self.payments_on(date, &in_kind);
        let mut conventions = Conventions { day_count: terms.day_count, ..Conventions::default() };
        if self.revision.has(Correction::AccruedRounding) {
            conventions.rounding = Conventions::rounding_for(terms.face_value);
        }
        if self.revision.has(Correction::AccrualToPut) {
            conventions.unset_days = self.limits.longest_unset_accrual.into();
        }
        // What a defaulter has left unpaid at maturity is still owed, rather than written off.
        let last = rows.iter().rfind(|row| row.flow.kind == FlowKind::Principal);
        let owed_on =
            last.filter(|row| row.flow.is_reduced && self.bond.is_in_default(row.known_from)).map(|row| row.known_from);
        let maturity = terms.maturity_date.map(|maturity| owed_on.map_or(maturity, |day| day.max(maturity)));
        let with_addition = |row: &ListedFlow| [Some(row.flow), in_kind.addition(&row.flow)];
        let flows: Vec<Flow> = rows.iter().flat_map(with_addition).flatten().collect();
        let linked = |terms: &Linkage| LinkedFace {
            observations: self.references.get(&terms.series).cloned().unwrap_or_default(),
            terms: terms.clone(),
        };
        Schedule::new(Promise {
            face: terms.face_value - in_kind.included(&flows),
            maturity,
            issued: terms.issue_date,
            conventions,
            flows,
            earnings,
            linked_face: terms.linkage.as_deref().map(linked),
        })
    }

    /// The payments as known on `date`, in order of date and kind.
    pub fn known_on(&self, date: Date) -> Vec<ListedFlow> {
        self.payments_on(date, &FaceInKind::new(&self.bond.history, date, self.first_day)).0
    }

    fn payments_on(&self, date: Date, in_kind: &FaceInKind<'_>) -> (Vec<ListedFlow>, Vec<Earning>) {
        let mut rows: Vec<ListedFlow> =
            self.versions().filter_map(|versions| self.version_on(versions, date)).collect();
        if !self.bond.later_ids.is_empty() {
            drop_superseded(&mut rows);
        }
        if self.revision.has(Correction::MovedMaturity) {
            self.follow_maturity(&mut rows, date);
        }
        let earnings = if self.has_generated_coupons() {
            self.add_generated_coupons(&mut rows, date, in_kind)
        } else {
            Vec::new()
        };
        if self.revision.has(Correction::CorrectedPayments) {
            mark_arrears(&mut rows, date);
        }
        if self.revision.has(Correction::MovedPayments) {
            mark_late_payments(&mut rows);
        }
        (rows, earnings)
    }

    fn versions(&self) -> impl Iterator<Item = &[ListedFlow]> {
        self.rows.chunk_by(|a, b| (a.flow.date, a.flow.kind) == (b.flow.date, b.flow.kind))
    }

    /// A coupon to be set later is there without its amount; other rows are not there yet.
    fn version_on(&self, versions: &[ListedFlow], date: Date) -> Option<ListedFlow> {
        let first = versions[0];
        let Some(mut row) = versions.iter().rfind(|row| row.known_from <= date).copied() else {
            let unset = ListedFlow { flow: Flow { amount: None, ex_date: None, ..first.flow }, ..first };
            return (first.flow.kind == FlowKind::Coupon && first.id_from <= date && !self.has_generated_coupons())
                .then_some(unset);
        };
        if self.revision.has(Correction::CorrectedPayments) {
            let earlier = || versions.iter().filter(|other| other.known_from <= date).map(|other| other.flow);
            row.flow.is_reduced = row.flow.amount.is_some() && earlier().any(|flow| flow.amount > row.flow.amount);
            // A correction need not repeat the dates, and does not make a regular coupon an extra one.
            row.flow.start = row.flow.start.or(earlier().rev().find_map(|flow| flow.start));
            row.flow.ex_date = row.flow.ex_date.or(earlier().rev().find_map(|flow| flow.ex_date));
            row.known_from = if row.flow.kind == FlowKind::Coupon { first.known_from } else { row.known_from };
        }
        Some(row)
    }

    /// Drops the repayments that were listed for a maturity which the bonds table has since moved.
    fn follow_maturity(&self, rows: &mut Vec<ListedFlow>, date: Date) {
        let moves = self
            .bond
            .history
            .windows(2)
            .filter(|pair| pair[1].0 <= date && pair[0].1.maturity_date != pair[1].1.maturity_date);
        for pair in moves {
            let moved_on = pair[1].0;
            let face = pair[1].1.face_value;
            let [old, new] = [&pair[0], &pair[1]].map(|(_, terms)| terms.maturity_date.unwrap_or(Date::MAX));
            let last = rows.iter().rfind(|row| row.flow.kind == FlowKind::Principal).map(|row| row.flow.date);
            let mut repaid = Fixed::ZERO;
            rows.retain(|ListedFlow { flow, known_from, .. }| {
                if flow.kind != FlowKind::Principal {
                    return true;
                }
                repaid = repaid + flow.amount.unwrap_or_default();
                let is_final = Some(flow.date) == last || repaid + Fixed(face.0 / 10_000) >= face;
                let is_for_old = (flow.date - old).abs() <= SETTLEMENT_DAYS.min((flow.date - new).abs() - 1);
                *known_from >= moved_on
                    || !(is_final && is_for_old || new + SETTLEMENT_DAYS < flow.date && flow.date <= old)
            });
        }
    }

    /// Whether the terms give its coupons. Coupon rows that become known later are then corrections of those.
    pub fn has_generated_coupons(&self) -> bool {
        let (from, terms) = &self.bond.history[0];
        let first_day = self.first_day.max(*from).max(terms.issue_date.unwrap_or(Date::MIN));
        self.bond.history.iter().any(|(_, terms)| terms.coupon_dates().is_some())
            && !self.rows.iter().any(|row| row.flow.kind == FlowKind::Coupon && row.known_from <= first_day)
    }

    /// Returns how those are earned that do not accrue evenly.
    fn add_generated_coupons(&self, rows: &mut Vec<ListedFlow>, date: Date, in_kind: &FaceInKind<'_>) -> Vec<Earning> {
        let generator = Generator {
            history: &self.bond.history,
            known_on: date,
            repayments: rows.iter().map(|row| row.flow).filter(|flow| flow.kind == FlowKind::Principal).collect(),
            first_day: self.first_day,
            references: self.references,
            revision: self.revision,
        };
        let (coupons, mut earnings) = generator.coupons(in_kind);
        let listed = rows.len();
        for coupon in coupons {
            let is_its_row = |row: &&mut ListedFlow| {
                row.flow.kind == FlowKind::Coupon && (row.flow.date - coupon.date).abs() <= SETTLEMENT_DAYS
            };
            // Two generated coupons may lie close together where the terms change, and used to be taken for one.
            let searched = if self.revision.has(Correction::EarnedCoupons) { listed } else { rows.len() };
            match rows[..searched].iter_mut().find(is_its_row) {
                Some(row) => {
                    earnings.retain(|earning| Some(earning.start()) != coupon.start);
                    row.flow.date = coupon.date;
                    row.flow.start = row.flow.start.or(coupon.start);
                    row.known_from = Date::MIN;
                }
                None => rows.push(ListedFlow { flow: coupon, known_from: Date::MIN, id_from: Date::MIN, line: 0 }),
            }
        }
        rows.sort_by_key(|row| (row.flow.date, row.flow.kind));
        earnings
    }

    pub fn claims(&self) -> Vec<Claim> {
        let coupons = self.rows.iter().filter(|row| row.flow.kind == FlowKind::Coupon);
        let claim = |row: &ListedFlow| Claim {
            record_date: row.flow.record_date(),
            settled_on: row.flow.date.max(row.known_from),
        };
        coupons.map(claim).filter(|claim| claim.record_date < claim.settled_on).collect()
    }
}

/// Where a new id has its own rows of a kind, those that an earlier id has for the same stretch lapse.
fn drop_superseded(rows: &mut Vec<ListedFlow>) {
    let all = rows.clone();
    rows.retain(|row| {
        let newer = || {
            all.iter()
                .filter(|new| new.id_from > row.id_from && new.flow.kind == row.flow.kind)
                .map(|new| new.flow.date)
        };
        let stretch = newer().min().zip(newer().max());
        stretch.is_none_or(|(first, last)| !(first - SETTLEMENT_DAYS..=last + SETTLEMENT_DAYS).contains(&row.flow.date))
    });
}

/// A coupon row that becomes known inside another coupon's period pays arrears. It does not accrue, and until it is
/// known, nothing holds its place.
fn mark_arrears(rows: &mut Vec<ListedFlow>, date: Date) {
    let mut next: Option<ListedFlow> = None;
    for row in rows.iter_mut().rev().filter(|row| row.flow.kind == FlowKind::Coupon) {
        let covers = |next: ListedFlow| {
            next.known_from < row.known_from
                && match next.flow.start {
                    Some(start) => start < row.flow.date,
                    // Its period is taken to start with the coupon before it, so only a payment told after the fact lies inside.
                    None => next.flow.amount.is_some() && row.flow.date <= row.known_from,
                }
        };
        if next.is_some_and(covers) {
            row.flow.start = Some(row.flow.date);
        } else {
            next = Some(*row);
        }
    }
    rows.retain(|row| row.known_from <= date || row.flow.start != Some(row.flow.date));
}

/// A coupon whose payment is moved past a weekend stops accruing where the next one starts.
fn mark_late_payments(rows: &mut [ListedFlow]) {
    let mut next_start = None;
    for flow in rows.iter_mut().rev().map(|row| &mut row.flow).filter(|flow| flow.accrues()) {
        let late = next_start.filter(|next| flow.start < Some(*next)).map(|next| flow.date - next);
        flow.days_late = late.filter(|days| (1..=SETTLEMENT_DAYS).contains(days)).map_or(0, |days| days as u8);
        next_start = flow.start;
    }
}
