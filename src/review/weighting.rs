//! How many of each member the index holds.

use indexmap::IndexSet;
use rust_decimal::Decimal;

use super::caps::{self, Grouping, Impossible};
use super::facts::Facts;
use super::selection::group_of;
use super::sitting::Sitting;
use super::{Dates, List, Reviewer, Volumes};
use crate::date::Date;
use crate::definition::spec::{Scheme, Spec, Weighting};
use crate::market::{Action, BondId, Decision};
use crate::number::brief;
use crate::problem::Problem;
use crate::text::{cite, counted, some_of};

/// A list with what went into it.
pub(super) struct Weighed {
    pub list: List,
    /// The day whose prices set the weights.
    pub priced_on: Date,
    /// What the caps scaled each member by; empty if there are none.
    pub cap_factors: Vec<Decimal>,
}

impl Reviewer<'_> {
    /// The list of `members` that earns from `day`. A review's own list is weighed on the review's day, and one
    /// changed later on the trading day before.
    pub(super) fn weigh(
        &self,
        spec: &Spec,
        dates: Dates,
        day: Date,
        mut members: Vec<BondId>,
        previous: &[BondId],
        decisions: &[&Decision],
    ) -> Result<Weighed, Problem> {
        let market = self.market;
        let mut weighed = Weighed {
            list: List { from: day, review: dates, bonds: Vec::new(), volumes: Volumes::Issued, frozen: false },
            priced_on: dates.day,
            cap_factors: Vec::new(),
        };
        let is_short = |members: &[BondId]| spec.minimum.as_ref().is_some_and(|minimum| members.len() < minimum.count);
        let plain = holds_whole_issues(&spec.weighting);
        if !plain || !decisions.is_empty() || day > dates.effective {
            let eve = market.calendar.on_or_before(day - 1);
            let facts = self.facts_for_weights(
                spec,
                dates,
                [dates.day, eve, day],
                day == dates.effective,
                &members,
                decisions,
            )?;
            weighed.priced_on = facts.date;
            members = facts.rows.iter().map(|candidate| candidate.bond).collect();
            // Volumes are fixed at the review; a bond that enters later brings that of the day before.
            let enters = |bond: BondId| {
                day > dates.effective && decisions.iter().any(|d| d.entrant() == Some(bond) && d.date > dates.effective)
            };
            let issued = |bond: &BondId| {
                let at_review = market.bonds[*bond].terms(dates.day).filter(|_| !enters(*bond));
                let entry = decisions.iter().find(|decision| decision.entrant() == Some(*bond));
                at_review.unwrap_or_else(|| market.bonds[*bond].nearest_terms(entry.map_or(eve, |d| d.date - 1))).volume
            };
            let mut volumes: Vec<Decimal> = members.iter().map(issued).collect();
            if !plain && !is_short(&members) {
                let sitting = Sitting { facts: &facts, spec, effective: day, members: previous };
                (volumes, weighed.cap_factors) = volumes_and_factors(&sitting, &volumes)?;
            }
            weighed.list.volumes = Volumes::Set(volumes);
        }
        weighed.list.frozen = members.is_empty() || is_short(&members);
        weighed.list.bonds = members;
        Ok(weighed)
    }

    /// The facts of the unredeemed `members` on the first of `days` by which all have a price.
    fn facts_for_weights(
        &self,
        spec: &Spec,
        dates: Dates,
        [reviewed, eve, day]: [Date; 3],
        is_effective_day: bool,
        members: &[BondId],
        decisions: &[&Decision],
    ) -> Result<Facts<'_>, Problem> {
        let market = self.market;
        let live: Vec<BondId> =
            members.iter().copied().filter(|bond| !market.bonds[*bond].schedule(eve).is_redeemed_by(eve)).collect();
        // An initial list no later than the data is weighed on their first day, whose return it cannot earn.
        let latest = market.prices.span().map_or(eve, |(start, _)| eve.max(start));
        let mut unpriced = None;
        for date in is_effective_day.then_some(reviewed).into_iter().chain([latest]) {
            let facts = Facts::new(market, &spec.pricing, date, dates.window, live.iter().copied())?;
            unpriced = live.iter().find(|bond| facts.row_of(**bond).is_none_or(|row| facts.rows[row].mark.is_none()));
            if unpriced.is_none() {
                return Ok(facts);
            }
        }
        let id = unpriced.map_or("", |bond| &market.bonds[*bond].id);
        let problem = Problem::error(format!("{id} enters the list on {day}, but has no price by {latest}"))
            .fix("date the decision later");
        let decision = decisions.iter().find(|decision| decision.entrant().as_ref() == unpriced);
        Err(decision.into_iter().fold(problem, |problem, decision| problem.at(decision.place.clone())))
    }

    pub(super) fn with_set_volumes(&self, mut list: List, decisions: &[&Decision]) -> List {
        for decision in decisions {
            if let (Action::SetVolume(volume), Ok(at)) = (decision.action, list.bonds.binary_search(&decision.bond)) {
                let mut volumes: Vec<Decimal> = list.holdings(self.market).map(|(_, volume)| volume).collect();
                volumes[at] = volume;
                list.volumes = Volumes::Set(volumes);
            }
        }
        list
    }
}

fn too_large() -> Problem {
    Problem::error("the weights are too large or too small to calculate with")
        .fix("check the units of volumes, prices and scores")
}

/// Each of `amounts` as a share of their sum.
pub(super) fn shares(amounts: &[Decimal]) -> Result<Vec<Decimal>, Problem> {
    let total =
        amounts.iter().try_fold(Decimal::ZERO, |total, amount| total.checked_add(*amount)).ok_or_else(too_large)?;
    Ok(amounts.iter().map(|amount| amount.checked_div(total).unwrap_or_default()).collect())
}

pub(super) fn times(left: &[Decimal], right: &[Decimal]) -> Result<Vec<Decimal>, Problem> {
    left.iter().zip(right).map(|(a, b)| a.checked_mul(*b).ok_or_else(too_large)).collect()
}

/// The dirty price of one bond, in the index's currency.
pub(super) fn unit_value(sitting: &Sitting<'_>, row: usize) -> Result<Decimal, Problem> {
    let value = || {
        let mark = sitting.facts.rows[row].mark.ok_or_else(|| Problem::error("it has no price yet"))?;
        let dirty = mark.dirty().ok_or_else(|| {
            Problem::error("its accrued interest is unknown")
                .fix("give the current coupon's amount and start, or `accrued` in prices")
        })?;
        dirty.decimal().checked_mul(sitting.fx(row)?).ok_or_else(too_large)
    };
    value().map_err(|problem| sitting.blame("weighting", row, problem))
}

/// Whether the index simply holds each issue whole.
fn holds_whole_issues(weighting: &Weighting) -> bool {
    weighting.scheme == Scheme::MarketValue && weighting.caps.is_empty()
}

/// The volume of each of the sitting's bonds under the scheme and the caps, and what the caps scaled it by.
fn volumes_and_factors(sitting: &Sitting<'_>, issued: &[Decimal]) -> Result<(Vec<Decimal>, Vec<Decimal>), Problem> {
    let weighting = &sitting.spec.weighting;
    let units = (0..issued.len()).map(|row| unit_value(sitting, row)).collect::<Result<Vec<_>, _>>()?;
    let market_values = times(&units, issued)?;
    let volumes = if weighting.scheme == Scheme::MarketValue || issued.is_empty() {
        issued.to_vec()
    } else {
        let scores = (0..issued.len()).map(|row| score(sitting, row)).collect::<Result<Vec<_>, _>>()?;
        if scores.iter().all(Decimal::is_zero) {
            return Err(Problem::error(format!("on {} the weighting hook gives every bond zero", sitting.facts.date)));
        }
        // The list keeps the market value of its whole issues, so that volumes stay of a familiar size.
        let total = market_values
            .iter()
            .try_fold(Decimal::ZERO, |total, value| total.checked_add(*value))
            .ok_or_else(too_large)?;
        let volume = |(share, unit): (&Decimal, &Decimal)| (share * total).checked_div(*unit).ok_or_else(too_large);
        shares(&scores)?.iter().zip(&units).map(volume).collect::<Result<_, _>>()?
    };
    let factors = cap_factors(sitting, &shares(&times(&units, &volumes)?)?)?;
    Ok((times(&volumes, &factors)?, factors))
}

fn score(sitting: &Sitting<'_>, row: usize) -> Result<Decimal, Problem> {
    let Some(script) = &sitting.spec.weighting.script else { return Ok(Decimal::ONE) };
    let score = sitting.run(script, row).and_then(|value| match value.number() {
        Some(score) if score >= Decimal::ZERO => Ok(score),
        _ => Err(script.hook()?.wrong_result(&value.described(), "a number that is not negative")),
    });
    score.map_err(|problem| sitting.blame("weighting", row, problem))
}

fn cap_factors(sitting: &Sitting<'_>, weights: &[Decimal]) -> Result<Vec<Decimal>, Problem> {
    let caps = &sitting.spec.weighting.caps;
    let mut groupings = Vec::new();
    for (id, cap) in caps {
        let (field, mut groups) = (if cap.per == "issue" { "id" } else { &cap.per }, IndexSet::new());
        let group = |row| Ok(groups.insert_full(group_of(sitting, row, field, &format!("cap `{id}`"))?).0);
        groupings.push(Grouping {
            max: cap.max.0,
            group_of: (0..weights.len()).map(group).collect::<Result<_, Problem>>()?,
        });
    }
    caps::factors(weights, &groupings).map_err(|impossible| {
        let named = |at: usize| {
            let (id, cap) = caps.iter().nth(at)?;
            Some(format!("`{id}`{} of {}% per {}", cite(cap.clause.as_ref()), brief(cap.max.0 * Decimal::ONE_HUNDRED, 6), cap.per))
        };
        let date = sitting.facts.date;
        let message = match impossible {
            Impossible::TooFewGroups { cap, groups, needed } => format!(
                "the cap {} cannot be met on {date}: it needs at least {needed}, and the list of {} has {groups}",
                named(cap).unwrap_or_default(),
                counted(weights.len(), "bond"),
            ),
            Impossible::Together => format!(
                "the caps {} cannot be met together on {date}: each can alone, but between them they leave less than 100%",
                some_of((0..caps.len()).filter_map(named), 10),
            ),
        };
        Problem::error(message).fix("add bonds by a decision, loosen the rules, or raise the cap")
    })
}
