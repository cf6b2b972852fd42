//! The one generator of coupons from a bond's terms.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::coupon_dates::{CouponDates, SETTLEMENT_DAYS};
use super::earning::{Earning, Rate, Stretch};
use super::floating::{FloatingRate, Observations};
use super::flow::{Flow, FlowKind};
use super::in_kind::FaceInKind;
use crate::basics::date::{DAYS_A_YEAR, Date};
use crate::basics::day_count::DayCount;
use crate::basics::number::Fixed;
use crate::basics::revision::{Correction, Revision};
use crate::market::terms::Terms;

/// A perpetual bond's coupons are generated for so long after the first day of the data.
const PERPETUAL_YEARS: i32 = 100;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum CouponRate {
    /// A year, in percent of the outstanding face.
    Fixed(Fixed),
    Floating(Box<FloatingRate>),
}

/// By id: the series that any bond's terms name. One that the data lack has no values.
pub(crate) type References = BTreeMap<Arc<str>, Arc<Observations>>;

pub(super) struct Generator<'a> {
    /// All the bond's rows, each from the day on which it counts.
    pub history: &'a [(Date, Terms)],
    pub known_on: Date,
    /// The listed repayments.
    pub repayments: Vec<Flow>,
    /// No day before this is ever valued.
    pub first_day: Date,
    pub references: &'a References,
    pub revision: Revision,
}

impl Generator<'_> {
    /// The coupons in order, and how those are earned that do not accrue evenly. Each has the date that the terms of the day
    /// before it give, so that new terms leave the coupons already paid alone.
    pub fn coupons(&self, in_kind: &FaceInKind<'_>) -> (Vec<Flow>, Vec<Earning>) {
        let history = &self.history[..self.history.partition_point(|(from, _)| *from <= self.known_on).max(1)];
        let mut coupons: Vec<Flow> = Vec::new();
        let mut earnings = Vec::new();
        for (at, (from, terms)) in history.iter().enumerate() {
            let Some(dates) = terms.coupon_dates() else { continue };
            let after = if at == 0 { in_kind.first_counted().min(self.first_day - DAYS_A_YEAR) } else { *from };
            let end_of_time = dates.maturity.unwrap_or(self.first_day + PERPETUAL_YEARS * DAYS_A_YEAR);
            let through = history.get(at + 1).map_or(end_of_time, |(next, _)| *next);
            let accrues_from = coupons.last().map(|last| last.date).or(terms.issue_date);
            for (start, end) in dates.periods(after, through, accrues_from) {
                let face = terms.face_value + in_kind.added_since(*from, &coupons);
                let stretches = self.stretches(terms, face, start, end);
                let earning = Earning { stretches, dates, day_count: terms.day_count };
                let even = self.even_coupon(&earning);
                coupons.push(even.unwrap_or_else(|| {
                    let amount = earning.by(end, Date::MAX).and_then(Fixed::from_float);
                    earnings.push(earning);
                    Flow { follows_face: true, ..Flow::new(end, FlowKind::Coupon, amount, Some(start)) }
                }));
            }
        }
        (coupons, earnings)
    }

    /// `face` is before any repayment.
    fn stretches(&self, terms: &Terms, face: Fixed, start: Date, end: Date) -> Vec<Stretch> {
        let outstanding = |day: Date| {
            let repaid = self.repayments.iter().filter(|flow| flow.date <= day);
            repaid.fold(face, |face, flow| face - flow.amount.unwrap_or_default()).max(Fixed::ZERO)
        };
        if !self.revision.has(Correction::EarnedCoupons) {
            return vec![Stretch { start, end, face: outstanding(start), rate: self.rate(terms.coupon_rate()) }];
        }
        let known = || self.history.iter().map(|(_, terms)| terms).filter(|own| own.known_from <= self.known_on);
        let rate_on = |day: Date| {
            let stated = known().filter(|own| own.from <= day).filter_map(Terms::coupon_rate).next_back();
            stated.or_else(|| known().find_map(Terms::coupon_rate)).or(terms.coupon_rate())
        };
        // A repayment within a few days of a coupon's date has only been moved to a working day.
        let face_on = |day: Date| outstanding(if day == start { (start + SETTLEMENT_DAYS).min(end - 1) } else { day });
        let repayment_days = self.repayments.iter().map(|flow| flow.date);
        let changes = repayment_days.filter(|day| start + SETTLEMENT_DAYS < *day && *day < end - SETTLEMENT_DAYS);
        let new_rates = known().map(|own| own.from).filter(|day| start < *day && *day < end);
        let mut starts = vec![(start, face_on(start), rate_on(start))];
        for day in changes.chain(new_rates).collect::<BTreeSet<_>>() {
            let (_, face_before, rate_before) = starts[starts.len() - 1];
            let face = face_on(day).min(face_before);
            starts.extend((face != face_before || rate_on(day) != rate_before).then(|| (day, face, rate_on(day))));
        }
        let ends = starts.iter().skip(1).map(|(day, ..)| *day).chain([end]);
        let stretch = |(&(start, face, rate), end)| Stretch { start, end, face, rate: self.rate(rate) };
        starts.iter().zip(ends).map(stretch).collect()
    }

    fn rate(&self, rate: Option<&CouponRate>) -> Rate {
        match rate {
            None => Rate::Fixed(Fixed::ZERO),
            Some(CouponRate::Fixed(percent)) => Rate::Fixed(*percent),
            Some(CouponRate::Floating(rate)) => {
                Rate::Floating((**rate).clone(), self.references.get(&rate.series).cloned().unwrap_or_default())
            }
        }
    }

    /// The coupon of a period with one fixed rate and one face, which accrues evenly. `None` for any other.
    fn even_coupon(&self, earning: &Earning) -> Option<Flow> {
        let [Stretch { start, end, face, rate: Rate::Fixed(percent) }] = earning.stretches[..] else { return None };
        let CouponDates { cycle, frequency, .. } = earning.dates;
        let day_count = earning.day_count;
        let steps = cycle.steps_to(end - 1);
        let regular_start = cycle.date(steps);
        let regular_end = cycle.date(steps + 1);
        let counts_actual_days = matches!(day_count, DayCount::Actual360 | DayCount::Actual365)
            && self.revision.has(Correction::EarnedCoupons);
        let (days, per) = match day_count.days_a_year() {
            _ if start == regular_start && end == regular_end && !counts_actual_days => (1, frequency),
            Some(days_a_year) => (day_count.days(start, end), days_a_year),
            None if start < regular_start => return None,
            None => (end - start, (regular_end - regular_start) * frequency),
        };
        let yearly = percent.percent_of(face);
        let amount = yearly.and_then(|yearly| yearly.times_ratio(days.into(), per.into()));
        Some(Flow { yearly, follows_face: yearly.is_some(), ..Flow::new(end, FlowKind::Coupon, amount, Some(start)) })
    }
}
