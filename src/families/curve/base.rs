//! A yield curve's calculation base: which bonds, with what weight and sigma.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::formula::SettledBond;
use super::report::Standing;
use super::settings::{Curve, Group};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Error, Result};
use crate::basics::number::to_float;
use crate::basics::revision::Correction;
use crate::language::Index;
use crate::market::{BondId, Market, Trade, as_of};
use crate::review::{Dates, Facts, Membership, ReviewContext, Reviewer, scheduled};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BaseBond {
    pub bond: BondId,
    pub weight: f64,
    /// In basis points.
    pub sigma: f64,
    /// Whether its correction is held at zero.
    pub is_base_issue: bool,
}

/// Where a base comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// The curve_bonds table's rows of that date, less the bonds that a later review finds ineligible.
    Exchange(Date, Option<Dates>),
    Review(Dates),
    /// With too few trades for a review: every bond that is eligible on that day.
    Provisional(Date),
}

#[derive(Clone, Debug)]
pub(crate) struct Base {
    pub origin: Origin,
    /// In order of id.
    pub constituents: Vec<BaseBond>,
    /// For a reviewed base: each eligible bond's counted volume, and its standing.
    pub(super) standings: BTreeMap<BondId, (Decimal, Standing)>,
}

/// An eligible bond's trading over the look-back.
struct Trading {
    bond: BondId,
    trades: f64,
    volume: Decimal,
    sigma: f64,
}

impl Origin {
    /// Which base is in force on `day`, given the latest review held by then.
    pub(super) fn find(index: &Index, market: &Market, day: Date, review: Option<Dates>) -> Self {
        let is_covered = |dates: &Dates| {
            let (Some((first, last)), Some(start)) = (dates.window, market.first_trade) else { return false };
            let through = market.trades.partition_point(|trade| index.date_of(trade.time) <= last);
            let reaches_end =
                market.trades[..through].last().is_some_and(|trade| index.date_of(trade.time) >= last.first_of_month());
            index.date_of(start) <= market.calendar.on_or_after(first) && reaches_end
        };
        match (as_of(&market.curve_bonds, day).map(|(date, _)| *date), review.filter(is_covered)) {
            (set, Some(dates)) if set < Some(dates.day) => Self::Review(dates),
            (Some(date), _) => Self::Exchange(date, review.filter(|dates| dates.day > date)),
            (None, _) => Self::Provisional(day),
        }
    }

    pub fn on(index: &Index, market: &Market, day: Date) -> Self {
        Self::find(index, market, day, scheduled(index, market, day, day).pop())
    }

    /// The day as of which eligibility is judged, if it is: a review's nominal day, even if the market is closed.
    pub(super) fn judged_on(self, index: &Index) -> Option<Date> {
        match self {
            Self::Exchange(_, None) => None,
            Self::Provisional(day) => Some(day),
            Self::Exchange(_, Some(dates)) | Self::Review(dates) => {
                let nominal = index
                    .at(dates.day)
                    .review
                    .as_ref()
                    .map(|review| review.day.map_or(dates.day, |day| dates.day.first_of_month() + (day - 1)));
                Some(
                    nominal
                        .filter(|nominal| dates.day - *nominal < 10)
                        .map_or(dates.day, |nominal| nominal.min(dates.day)),
                )
            }
        }
    }
}

pub(super) fn base_facts<'a>(reviewer: &Reviewer<'a>, index: &Index, day: Date, judged_on: Date) -> Result<Facts<'a>> {
    let spec = index.at(day);
    Error::unless_empty(
        reviewer.missing_for_rules(index.version_at(day), Dates { day: judged_on, effective: day, window: None }),
    )?;
    Ok(Facts::of_all(reviewer.market, reviewer.universe, spec, judged_on, None)?)
}

fn trading(reviewer: &Reviewer<'_>, index: &Index, curve: &Curve, bond: BondId, mut trades: Vec<&Trade>) -> Trading {
    let rule = &curve.base;
    let dropped = (rule.drop_largest.0 * Decimal::from(trades.len())).floor().to_usize().unwrap_or(0);
    trades.sort_by_key(|trade| std::cmp::Reverse(trade.quantity));
    trades.drain(..dropped);
    trades.sort_by_key(|trade| trade.time);

    let mut yields = Vec::with_capacity(trades.len());
    for day in trades.chunk_by(|a, b| index.date_of(a.time) == index.date_of(b.time)) {
        let date = index.date_of(day[0].time);
        let settled = SettledBond::new(
            &reviewer.market.bonds[bond],
            date,
            reviewer.market.calendar.days_after(date, curve.trades.settlement_days),
        );
        yields.extend(day.iter().filter_map(|trade| settled.as_ref()?.yield_at(trade.price)));
    }
    let mut changes: Vec<f64> = yields.windows(2).map(|pair| (pair[1] - pair[0]).abs()).collect();
    changes.sort_by(f64::total_cmp);
    let quantile = changes.get(((rule.sigma.quantile * changes.len() as f64).ceil() as usize).saturating_sub(1));
    let sigma = quantile.map_or(rule.sigma.otherwise, |change| change.min(rule.sigma.at_most).max(rule.sigma.at_least));
    Trading { bond, trades: trades.len() as f64, volume: trades.iter().map(|trade| trade.quantity).sum(), sigma }
}

/// Fills `base` with those of the `eligible` bonds that are liquid enough.
fn rank(
    reviewer: &Reviewer<'_>,
    index: &Index,
    curve: &Curve,
    dates: Dates,
    judged_on: Date,
    eligible: &[BondId],
    base: &mut Base,
) {
    let rule = &curve.base;
    let (first, last) = dates.window.unwrap_or((dates.day, dates.day));
    let mut by_bond: BTreeMap<BondId, Vec<&Trade>> = eligible.iter().map(|bond| (*bond, Vec::new())).collect();
    let through = |date: Date| reviewer.market.trades.partition_point(|trade| index.date_of(trade.time) <= date);
    for trade in &reviewer.market.trades[through(first - 1)..through(last)] {
        by_bond.entry(trade.instrument).and_modify(|trades| trades.push(trade));
    }
    let mut groups: Vec<(&String, &Group, Vec<Trading>)> =
        rule.groups.iter().map(|(name, group)| (name, group, Vec::new())).collect();
    groups.sort_by_key(|(_, group, _)| group.up_to_months.unwrap_or(i32::MAX));
    for (bond, trades) in by_bond {
        let maturity = reviewer.market.bonds[bond].schedule(judged_on).redemption().unwrap_or(Date::MAX);
        match groups
            .iter_mut()
            .find(|(_, group, _)| group.up_to_months.is_none_or(|months| maturity <= judged_on.add_months(months)))
        {
            Some((.., constituents)) => constituents.push(trading(reviewer, index, curve, bond, trades)),
            None => drop(base.standings.insert(bond, (Decimal::ZERO, Standing::InNoGroup))),
        }
    }

    let mut liquid = Vec::new();
    for (name, group, constituents) in &groups {
        let counts = |own: &&Trading| own.trades > 0.0 || !reviewer.market.revision.has(Correction::UntradedBonds);
        let counted = || constituents.iter().filter(counts);
        let mean = |of: fn(&Trading) -> f64| counted().map(of).sum::<f64>() / counted().count() as f64;
        let trades = mean(|own| own.trades);
        let volume = mean(|own| to_float(own.volume));
        for own in constituents {
            let factor = (own.trades / trades).powf(rule.trades_power)
                * (to_float(own.volume) / volume).powf(1.0 - rule.trades_power);
            let factor = if own.trades > 0.0 { factor } else { 0.0 };
            let passes = own.trades > 0.0 && factor >= group.least_liquidity;
            let shortfall = (!passes).then(|| (group.least_liquidity, group.clause.clone()));
            let standing = Standing::Liquidity { factor, group: (*name).clone(), trades: own.trades, shortfall };
            base.standings.insert(own.bond, (own.volume, standing));
            liquid.extend(passes.then_some((factor, own, *name, *group)));
        }
    }
    liquid.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.bond.cmp(&b.1.bond)));
    for (rank, (_, own, name, group)) in liquid.iter().enumerate() {
        let weight = 1.0 - (1.0 - rule.least_weight) * rank as f64 / (liquid.len() - 1).max(1) as f64;
        // A group's heaviest bond is a base issue either by its weight or as the fallback.
        let leads_group = group.needs_base_issue && liquid[..rank].iter().all(|(_, _, other, _)| other != name);
        base.constituents.push(BaseBond {
            bond: own.bond,
            weight,
            sigma: own.sigma,
            is_base_issue: weight >= rule.base_issue_weight || leads_group,
        });
    }
    base.constituents.sort_by_key(|constituent| constituent.bond);
}

impl Base {
    pub fn new(reviewer: &Reviewer<'_>, index: &Index, origin: Origin) -> Result<Self> {
        reviewer.market.require(&["bonds", "cashflows"])?;
        let (Origin::Exchange(_, Some(Dates { day, .. }))
        | Origin::Review(Dates { day, .. })
        | Origin::Exchange(day, None)
        | Origin::Provisional(day)) = origin;
        let spec = index.at(day);
        let curve = spec
            .section::<Curve>()
            .ok_or_else(|| Diagnostic::error(Code::InvalidDefinition, "the definition has no `curve`"))?;
        let mut eligible = None;
        if let Some(judged_on) = origin.judged_on(index) {
            let facts = base_facts(reviewer, index, day, judged_on)?;
            let rows = ReviewContext::new(reviewer, &facts, spec, day, &Membership::default())
                .eligible(reviewer, facts.rows().map(|_| true).collect())?;
            eligible = Some((judged_on, rows.into_iter().map(|row| facts.instruments()[row]).collect::<Vec<_>>()));
        }
        let plain = |bond| BaseBond { bond, weight: 1.0, sigma: curve.base.sigma.otherwise, is_base_issue: false };
        let mut base = Base { origin, constituents: Vec::new(), standings: BTreeMap::new() };
        match (origin, eligible) {
            (Origin::Exchange(date, _), eligible) => {
                let rows = as_of(&reviewer.market.curve_bonds, date).into_iter().flat_map(|(_, rows)| rows);
                for row in rows.filter(|row| eligible.as_ref().is_none_or(|(_, bonds)| bonds.contains(&row.bond))) {
                    let sigma = row.sigma.unwrap_or(curve.base.sigma.otherwise);
                    base.constituents.push(BaseBond {
                        bond: row.bond,
                        weight: row.weight.unwrap_or(1.0),
                        sigma,
                        is_base_issue: row.is_base_issue,
                    });
                }
            }
            (Origin::Review(dates), Some((judged_on, bonds))) => {
                rank(reviewer, index, curve, dates, judged_on, &bonds, &mut base)
            }
            (_, eligible) => base.constituents.extend(eligible.into_iter().flat_map(|(_, bonds)| bonds).map(plain)),
        }
        Ok(base)
    }

    pub fn caveat(&self) -> Option<Diagnostic> {
        matches!(self.origin, Origin::Provisional(_)).then(|| {
            Diagnostic::warning(
                Code::SuspectValue,
                "the trades do not cover a review's look-back, so the base is every eligible bond at equal weight",
            )
            .fix("supply earlier trades, or the exchange's base in curve_bonds.csv")
        })
    }
}
