//! How many of each constituent the index holds.

use rust_decimal::Decimal;

use super::context::ReviewContext;
use super::facts::Facts;
use super::schedule::Dates;
use super::{Composition, Reviewer, Volumes};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::language::spec::{Scheme, Spec, Weighting};
use crate::market::{Action, BondId, Decision};

/// A list with what went into it.
pub(super) struct Weighed {
    pub list: Composition,
    /// The day whose prices set the weights.
    pub priced_on: Date,
    /// What the caps scaled each constituent by; empty if there are none.
    pub cap_factors: Vec<Decimal>,
    /// The volume of each whole issue, from which the index's own was worked out; empty if it holds those of the review.
    pub issued: Vec<Decimal>,
}

impl Reviewer<'_> {
    /// The list of `constituents` that earns from `day`. A review's own list is weighed on the review's day, and one
    /// changed later on the trading day before.
    pub(super) fn weigh(
        &self,
        spec: &Spec,
        dates: Dates,
        day: Date,
        mut constituents: Vec<BondId>,
        previous: &[BondId],
        decisions: &[&Decision],
    ) -> Result<Weighed, Diagnostic> {
        let market = self.market;
        let mut weighed = Weighed {
            list: Composition {
                from: day,
                review: dates,
                bonds: Vec::new(),
                volumes: Volumes::Issued,
                late_entries: Vec::new(),
                entry_cost: Decimal::ZERO,
                frozen: false,
            },
            priced_on: dates.day,
            cap_factors: Vec::new(),
            issued: Vec::new(),
        };
        let is_short =
            |constituents: &[BondId]| spec.minimum.as_ref().is_some_and(|minimum| constituents.len() < minimum.count);
        let plain = holds_whole_issues(&spec.weighting);
        if !plain || !decisions.is_empty() || day > dates.effective {
            let eve = market.calendar.on_or_before(day - 1);
            let facts = self.facts_for_weights(
                spec,
                dates,
                [dates.day, eve, day],
                day == dates.effective,
                &constituents,
                decisions,
            )?;
            weighed.priced_on = facts.date;
            constituents = facts.rows.iter().map(|candidate| candidate.bond).collect();
            // Volumes are fixed at the review; a bond that enters later brings that of the day before.
            let enters = |bond: BondId| {
                day > dates.effective && decisions.iter().any(|d| d.entrant() == Some(bond) && d.date > dates.effective)
            };
            let issued = |bond: &BondId| {
                let at_review = market.bonds[*bond].terms(dates.day).filter(|_| !enters(*bond));
                let entry = decisions.iter().find(|decision| decision.entrant() == Some(*bond));
                at_review.unwrap_or_else(|| market.bonds[*bond].nearest_terms(entry.map_or(eve, |d| d.date - 1))).volume
            };
            let mut volumes: Vec<Decimal> = constituents.iter().map(issued).collect();
            weighed.issued.clone_from(&volumes);
            if !plain && !is_short(&constituents) {
                let context = ReviewContext::new(self, &facts, spec, day, previous);
                (volumes, weighed.cap_factors) = volumes_and_factors(&context, &volumes)?;
            }
            weighed.list.volumes = Volumes::Set(volumes);
        }
        weighed.list.frozen = constituents.is_empty() || is_short(&constituents);
        weighed.list.bonds = constituents;
        Ok(weighed)
    }

    /// The facts of the unredeemed `constituents` on the first of `days` by which all have a price.
    fn facts_for_weights(
        &self,
        spec: &Spec,
        dates: Dates,
        [reviewed, eve, day]: [Date; 3],
        is_effective_day: bool,
        constituents: &[BondId],
        decisions: &[&Decision],
    ) -> Result<Facts<'_>, Diagnostic> {
        let market = self.market;
        let live: Vec<BondId> = constituents
            .iter()
            .copied()
            .filter(|bond| !market.bonds[*bond].schedule(eve).is_redeemed_by(eve))
            .collect();
        // An initial list no later than the data is weighed on their first day, whose return it cannot earn.
        let latest = market.prices.span().map_or(eve, |(start, _)| eve.max(start));
        let mut unpriced = None;
        for date in is_effective_day.then_some(reviewed).into_iter().chain([latest]) {
            let facts = Facts::new(market, spec, date, dates.window, live.iter().copied())?;
            unpriced = live.iter().find(|bond| facts.row_of(**bond).is_none_or(|row| facts.rows[row].mark.is_none()));
            if unpriced.is_none() {
                return Ok(facts);
            }
        }
        let id = unpriced.map_or("", |bond| &market.bonds[*bond].id);
        let diagnostic = Diagnostic::error(
            Code::InvalidDecision,
            format!("{id} enters the list on {day}, but has no price by {latest}"),
        )
        .fix("date the decision later");
        let decision = decisions.iter().find(|decision| decision.entrant().as_ref() == unpriced);
        Err(decision.into_iter().fold(diagnostic, |diagnostic, decision| diagnostic.at(decision.place.clone())))
    }

    pub(super) fn with_set_volumes(&self, mut list: Composition, decisions: &[&Decision]) -> Composition {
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

fn too_large() -> Diagnostic {
    Diagnostic::error(Code::ReviewFailed, "the weights are too large or too small to calculate with")
        .fix("check the units of volumes, prices and scores")
}

/// Each of `amounts` as a share of their sum.
pub(super) fn shares(amounts: &[Decimal]) -> Result<Vec<Decimal>, Diagnostic> {
    let total =
        amounts.iter().try_fold(Decimal::ZERO, |total, amount| total.checked_add(*amount)).ok_or_else(too_large)?;
    Ok(amounts.iter().map(|amount| amount.checked_div(total).unwrap_or_default()).collect())
}

pub(super) fn times(left: &[Decimal], right: &[Decimal]) -> Result<Vec<Decimal>, Diagnostic> {
    left.iter().zip(right).map(|(a, b)| a.checked_mul(*b).ok_or_else(too_large)).collect()
}

/// The dirty price of one bond, in the index's currency.
pub(super) fn unit_value(context: &ReviewContext<'_>, row: usize) -> Result<Decimal, Diagnostic> {
    let value = || {
        let mark =
            context.facts.rows[row].mark.ok_or_else(|| Diagnostic::error(Code::ReviewFailed, "it has no price yet"))?;
        let dirty = mark.dirty().ok_or_else(|| {
            Diagnostic::error(Code::ReviewFailed, "its accrued interest is unknown")
                .fix("give the current coupon's amount and start, or `accrued` in prices")
        })?;
        dirty.decimal().checked_mul(context.fx(row)?).ok_or_else(too_large)
    };
    value().map_err(|diagnostic| context.blame("weighting", row, diagnostic))
}

/// Whether the index simply holds each issue whole.
fn holds_whole_issues(weighting: &Weighting) -> bool {
    weighting.scheme == Scheme::MarketValue && weighting.caps.is_empty() && weighting.floors.is_empty()
}

/// The volume of each bond under review under the scheme and the caps, and what the caps scaled it by.
fn volumes_and_factors(
    context: &ReviewContext<'_>,
    issued: &[Decimal],
) -> Result<(Vec<Decimal>, Vec<Decimal>), Diagnostic> {
    let weighting = &context.spec.weighting;
    let units = (0..issued.len()).map(|row| unit_value(context, row)).collect::<Result<Vec<_>, _>>()?;
    let market_values = times(&units, issued)?;
    let volumes = if weighting.scheme == Scheme::MarketValue || issued.is_empty() {
        issued.to_vec()
    } else {
        let scores = (0..issued.len()).map(|row| score(context, row)).collect::<Result<Vec<_>, _>>()?;
        if scores.iter().all(Decimal::is_zero) {
            return Err(Diagnostic::error(
                Code::ReviewFailed,
                format!("on {} the weighting hook gives every bond zero", context.facts.date),
            ));
        }
        // The list keeps the market value of its whole issues, so that volumes stay of a familiar size.
        let total = market_values
            .iter()
            .try_fold(Decimal::ZERO, |total, value| total.checked_add(*value))
            .ok_or_else(too_large)?;
        let volume = |(share, unit): (&Decimal, &Decimal)| (share * total).checked_div(*unit).ok_or_else(too_large);
        shares(&scores)?.iter().zip(&units).map(volume).collect::<Result<_, _>>()?
    };
    let factors = super::constraints::factors(context, &shares(&times(&units, &volumes)?)?)?;
    Ok((times(&volumes, &factors)?, factors))
}

fn score(context: &ReviewContext<'_>, row: usize) -> Result<Decimal, Diagnostic> {
    let Some(script) = &context.spec.weighting.script else { return Ok(Decimal::ONE) };
    let score = context.run(script, row).and_then(|value| match value.number() {
        Some(score) if score >= Decimal::ZERO => Ok(score),
        _ => Err(script.hook()?.wrong_result(&value.described(), "a number that is not negative")),
    });
    score.map_err(|diagnostic| context.blame("weighting", row, diagnostic))
}
