//! The terms in the bonds table, held against one another and against the other tables.

use std::collections::BTreeMap;

use super::bond::{CouponRate, FlowKind, ListedFlow};
use super::bonds::{Bond, BondId, Bonds};
use super::cross_checks::{FileWarning, warning};
use super::series::{OutsideSeries, SeriesUse};
use super::terms::Terms;
use crate::basics::date::{DAYS_A_YEAR, Date};
use crate::basics::number::Fixed;
use crate::tables::InputTable;

/// A rate from which a coupon or a spread can hardly be a fraction, in percent.
const HIGHEST_FRACTION: f64 = 0.2;
/// No spread in percent is this wide.
const WIDEST_SPREAD: f64 = 20.0;

pub(super) struct TermChecks<'a> {
    pub bonds: &'a Bonds,
    pub table: &'a InputTable,
    /// In order of bond and date.
    pub flows: &'a [(BondId, ListedFlow)],
    pub series: &'a OutsideSeries,
    /// The first and last day with prices.
    pub span: (Date, Date),
}

fn fixed_rate(terms: &Terms) -> Option<f64> {
    match terms.coupon_rate()? {
        CouponRate::Fixed(percent) if *percent > Fixed::ZERO => Some(percent.float()),
        _ => None,
    }
}

impl TermChecks<'_> {
    pub fn all(&self) -> Vec<FileWarning> {
        let about_terms = [
            self.rates_as_fractions(),
            self.spreads_as_fractions(),
            self.of_rows(
                ("spread", "`spread` looks like basis points instead of percent"),
                "put `units: { spread: basis_points }` under `tables: bonds:` in format.yaml",
                |_, terms| terms.floating_rate().is_some_and(|rate| rate.spread.float().abs() >= WIDEST_SPREAD),
            ),
            self.of_rows(
                ("coupon_rate", "a rate is given, but no coupons follow from it"),
                "give `coupon_frequency`, and for a perpetual bond `issue_date` or `first_coupon_date`",
                |bond, terms| terms.lacks_for_coupons().is_some() && self.has_rows_but_no_coupons(bond),
            ),
            self.of_rows(
                ("face_value", "the face rises by the coupon, which is also counted as paid in cash"),
                "if the coupon is paid in kind, set `pay_in_kind` to true",
                |bond, terms| rises_by_coupon(&self.bonds[bond], terms),
            ),
            self.of_rows(
                ("coupon_rate", "the coupons in the cashflows table are far from what `coupon_rate` gives"),
                "the listed ones count; if they are percent of face, put `units: { coupon: percent }` under `tables: cashflows:` in format.yaml",
                |bond, terms| self.disagrees_with_coupons(bond, terms),
            ),
            self.of_rows(
                ("inflation_base", "`inflation_base` is far from the series' value when the bond was issued"),
                "give the series as a price index, and the base on the same scale",
                |bond, terms| self.has_foreign_base(&self.bonds[bond], terms),
            ),
        ];
        about_terms.into_iter().flatten().chain(self.of_series()).collect()
    }

    fn rows(&self) -> impl Iterator<Item = (BondId, &Terms)> + Clone {
        self.bonds.ids().flat_map(|bond| self.bonds[bond].history.iter().map(move |(_, terms)| (bond, terms)))
    }

    fn of_rows(
        &self,
        (column, seen): (&str, &str),
        fix: &str,
        is_suspect: impl Fn(BondId, &Terms) -> bool,
    ) -> Option<FileWarning> {
        let mut suspects: Vec<_> = self.rows().filter(|(bond, terms)| is_suspect(*bond, terms)).collect();
        suspects.dedup_by_key(|(bond, _)| *bond);
        let place = self.table.place(suspects.first()?.1.line.0, column);
        Some(warning(self.bonds, suspects.iter().map(|(bond, _)| *bond).collect(), seen, place, fix.to_owned()))
    }

    fn listed(&self, bond: BondId) -> &[(BondId, ListedFlow)] {
        let from = self.flows.partition_point(|(own, _)| *own < bond);
        &self.flows[from..self.flows.partition_point(|(own, _)| *own <= bond)]
    }

    /// A bond with no rows at all has a warning of its own.
    fn has_rows_but_no_coupons(&self, bond: BondId) -> bool {
        let rows = self.listed(bond);
        !rows.is_empty() && rows.iter().all(|(_, row)| row.flow.kind != FlowKind::Coupon)
    }

    /// True rates so low come in steps such as 0.1 or 0.125, and seldom make up a whole table.
    fn rates_as_fractions(&self) -> Option<FileWarning> {
        let mut rates = self.rows().filter_map(|(_, terms)| fixed_rate(terms));
        let is_round = |rate: f64| rate >= 0.1 && ((rate / 0.025).round() - rate / 0.025).abs() < 1e-6;
        (rates.clone().all(|rate| rate < HIGHEST_FRACTION) && !rates.all(is_round)).then_some(())?;
        self.of_rows(
            ("coupon_rate", "`coupon_rate` looks like a fraction instead of percent"),
            "put `units: { coupon_rate: fraction }` under `tables: bonds:` in format.yaml, or `percent` if it is that",
            |_, terms| fixed_rate(terms).is_some() && self.table.origin.units(terms.line.0).coupon_rate.is_none(),
        )
    }

    fn spreads_as_fractions(&self) -> Option<FileWarning> {
        let spread =
            |terms: &Terms| terms.floating_rate().map(|rate| rate.spread.float().abs()).filter(|own| *own > 0.0);
        self.rows().filter_map(|(_, terms)| spread(terms)).all(|spread| spread < 0.05).then_some(())?;
        self.of_rows(
            ("spread", "`spread` looks like a fraction instead of percent"),
            "put `units: { spread: fraction }` under `tables: bonds:` in format.yaml, or `percent` if it is that",
            |_, terms| spread(terms).is_some() && self.table.origin.units(terms.line.0).spread.is_none(),
        )
    }

    /// Whether none of the bond's listed coupons comes near its rate.
    fn disagrees_with_coupons(&self, bond: BondId, terms: &Terms) -> bool {
        let Some(rate) = fixed_rate(terms).filter(|rate| *rate >= HIGHEST_FRACTION) else { return false };
        let schedule = self.bonds[bond].schedule(Date::MAX);
        let paying = self.listed(bond).iter().map(|(_, row)| row.flow);
        let paying = paying.filter(|flow| flow.kind == FlowKind::Coupon && flow.amount > Some(Fixed::ZERO));
        let mut rates = paying.filter_map(|flow| schedule.coupon_rate(flow.date - 1)).peekable();
        rates.peek().is_some() && rates.all(|listed| !(0.55..1.8).contains(&(listed / rate)))
    }

    /// A face is at par when it is issued, give or take some months' inflation. Later it may only be plausible.
    fn has_foreign_base(&self, bond: &Bond, terms: &Terms) -> bool {
        let Some(linked) = bond.schedule(terms.from.max(terms.known_from)).linked_face.as_ref() else { return false };
        let (first, last) = self.span;
        let at_issue = terms.issue_date.and_then(|issued| linked.ratio(issued).ok());
        let later = linked.ratio(first).or_else(|_| linked.ratio(last)).ok();
        terms.linkage.is_some()
            && (at_issue.is_some_and(|ratio| !(0.85..1.15).contains(&ratio)) || later.is_some_and(|ratio| ratio < 0.75))
    }

    /// What is suspect in each series that terms name, for the bonds that depend on it.
    fn of_series(&self) -> Vec<FileWarning> {
        let mut users = BTreeMap::<_, Vec<BondId>>::new();
        for (bond, terms) in self.rows() {
            let rate = terms.floating_rate().map(|rate| (&*rate.series, SeriesUse::Rate));
            let index = terms.linkage.as_ref().map(|linkage| (&*linkage.series, SeriesUse::PriceIndex));
            rate.into_iter().chain(index).for_each(|key| users.entry(key).or_default().push(bond));
        }
        let mut warnings = Vec::new();
        for ((id, used_as), bonds) in users {
            let alive_until = |bond: &BondId| self.bonds[*bond].schedule(Date::MAX).end().unwrap_or(Date::MAX);
            let last = bonds.iter().map(alive_until).max().unwrap_or(Date::MIN).min(self.span.1);
            let days = (self.span.0 - DAYS_A_YEAR, last);
            let stale = self.series.stale(id, days).filter(|_| used_as == SeriesUse::Rate);
            for diagnostic in self.series.jumps(id, used_as, days).into_iter().chain(stale) {
                warnings.push(FileWarning {
                    bonds: bonds.clone(),
                    is_about_fx: false,
                    is_about_settlement: false,
                    field: None,
                    diagnostic,
                });
            }
        }
        warnings
    }
}

/// Whether the row `terms` raises the face by just the coupon of about its day.
fn rises_by_coupon(bond: &Bond, terms: &Terms) -> bool {
    let Some(pair) = bond.history.windows(2).find(|pair| std::ptr::eq(&pair[1].1, terms)) else { return false };
    let (from, before) = (pair[1].0, &pair[0].1);
    let rise = (terms.face_value - before.face_value).float();
    let mut coupons = bond.schedule(from).payments(FlowKind::Coupon, from - 6, from + 5).filter_map(|flow| flow.amount);
    rise > 0.0 && !before.pays_in_kind && coupons.any(|coupon| (0.97..1.03).contains(&(rise / coupon.float())))
}
