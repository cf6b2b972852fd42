//! How many of each constituent the index holds.

use rust_decimal::Decimal;

use super::composition::Volumes;
use super::given_lists::Given;
use super::{Composition, Dates, Facts, Membership, ReviewContext, Reviewer};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::language::spec::{Scheme, Spec, Weighting};
use crate::market::{Action, Decision, InstrumentId};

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

/// What all the lists of one review are weighed by.
pub(super) struct Terms<'t> {
    pub spec: &'t Spec,
    pub dates: Dates,
    pub previous: &'t Membership,
    pub decisions: &'t [&'t Decision],
    pub given: Option<&'t Given>,
}

impl Reviewer<'_> {
    /// The list of `constituents` that earns from `day`. A review's own list is weighed on the review's day, and one
    /// changed later on the trading day before.
    pub(super) fn weigh(
        &self,
        terms: &Terms<'_>,
        day: Date,
        mut constituents: Vec<InstrumentId>,
    ) -> Result<Weighed, Diagnostic> {
        let Terms { spec, dates, previous, decisions, given } = *terms;
        let mut weighed = Weighed {
            list: Composition::of_whole_issues(day, dates, Vec::new()),
            priced_on: dates.day,
            cap_factors: Vec::new(),
            issued: Vec::new(),
        };
        let is_short = |constituents: &[InstrumentId]| {
            spec.minimum.as_ref().is_some_and(|minimum| constituents.len() < minimum.count)
        };
        let quantities = given.filter(|given| given.values().any(Option::is_some));
        let plain = holds_whole_issues(&spec.weighting) || quantities.is_some();
        let can_split = self.universe.can_split();
        if !plain || !decisions.is_empty() || day > dates.effective || given.is_some() || can_split {
            let facts = self.facts_for_weights(spec, dates, day, &constituents, decisions)?;
            weighed.priced_on = facts.date;
            constituents = facts.instruments().to_vec();
            weighed.list.counted_on = (can_split && spec.weighting.scheme != Scheme::Price).then_some(facts.date);
            let mut volumes = Vec::new();
            for &instrument in &constituents {
                let counted_on = self.day_of_units(spec, instrument, dates, day, decisions);
                let units = self.universe.units(instrument, counted_on, spec.weighting.scheme);
                let stated = |volume, date| weighed.list.stated(self.universe, instrument, volume, date);
                let issued = units.map(|units| stated(units, counted_on));
                weighed.issued.push(issued.clone().unwrap_or_default());
                volumes.push(match quantities.and_then(|given| *given.get(&instrument)?) {
                    Some(quantity) => stated(quantity, dates.effective),
                    None if quantities.is_some() => {
                        self.ensure_set_volume(instrument, day, decisions)?;
                        issued.unwrap_or_default()
                    }
                    None => issued?,
                });
            }
            if !plain && !constituents.is_empty() && !is_short(&constituents) {
                let context = ReviewContext::new(self, &facts, spec, day, previous);
                (volumes, weighed.cap_factors) = volumes_and_factors(&context, &volumes)?;
            }
            weighed.list.volumes = Volumes::Set(volumes);
        }
        weighed.list.frozen = constituents.is_empty() || is_short(&constituents);
        weighed.list.constituents = constituents;
        Ok(weighed)
    }

    /// A whole issue would be out of all proportion to the quantities of a given list.
    fn ensure_set_volume(
        &self,
        instrument: InstrumentId,
        day: Date,
        decisions: &[&Decision],
    ) -> Result<(), Diagnostic> {
        if decisions.iter().any(|own| own.instrument == instrument && matches!(own.action, Action::SetVolume(_))) {
            return Ok(());
        }
        let message =
            format!("{} is added on {day} to a list with quantities, but has none", self.universe.id(instrument, day));
        let diagnostic =
            Diagnostic::error(Code::InvalidDecision, message).fix("add a `set_volume` decision of the same day");
        let entry = decisions.iter().find(|decision| decision.entrant() == Some(instrument));
        Err(diagnostic.at(entry.map(|entry| entry.place.clone()).unwrap_or_default()))
    }

    /// Volumes are fixed at the review. An instrument that enters later brings that of the day before.
    fn day_of_units(
        &self,
        spec: &Spec,
        instrument: InstrumentId,
        dates: Dates,
        day: Date,
        decisions: &[&Decision],
    ) -> Date {
        let mut entries = decisions.iter().filter(|decision| decision.entrant() == Some(instrument));
        let enters_later = day > dates.effective && entries.clone().any(|entry| entry.date > dates.effective);
        if self.universe.is_known(instrument, dates.day) && !enters_later {
            dates.day
        } else {
            entries.next().map_or(self.eve_of(spec, day), |entry| (entry.date - 1).min(self.known_on))
        }
    }

    /// The facts of those `constituents` that have not ended before `day`. They are of the review's day if this is the
    /// review's own list and all have a price by then, and else of the trading day before `day`.
    fn facts_for_weights(
        &self,
        spec: &Spec,
        dates: Dates,
        day: Date,
        constituents: &[InstrumentId],
        decisions: &[&Decision],
    ) -> Result<Facts<'_>, Diagnostic> {
        let eve = self.eve_of(spec, day);
        let live: Vec<InstrumentId> =
            constituents.iter().copied().filter(|instrument| !self.universe.has_ended(*instrument, eve)).collect();
        // An initial list no later than the data is weighed on their first day, whose return it cannot earn.
        let latest = self.price_span().map_or(eve, |(start, _)| eve.max(start));
        let mut unpriced = None;
        for date in (day == dates.effective).then_some(dates.day).into_iter().chain([latest]) {
            let facts = self.facts_of(spec, date, dates.window, &live)?;
            unpriced = live.iter().copied().find(|instrument| !facts.has_price_of(*instrument));
            if unpriced.is_none() {
                return Ok(facts);
            }
        }
        let id = unpriced.map_or("", |instrument| self.universe.id(instrument, latest));
        let message = format!("{id} enters the list on {day}, but has no price by {latest}");
        let diagnostic = Diagnostic::error(Code::InvalidDecision, message).fix(if spec.given_list().is_some() {
            "add its price, or correct the list"
        } else {
            "date the decision later"
        });
        Err(match decisions.iter().find(|decision| decision.entrant() == unpriced) {
            Some(decision) => diagnostic.at(decision.place.clone()),
            None => diagnostic,
        })
    }
}

pub(super) fn too_large() -> Diagnostic {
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

/// What one unit is worth, in the index's currency.
pub(super) fn unit_value(context: &ReviewContext<'_>, row: usize) -> Result<Decimal, Diagnostic> {
    let value = || context.facts.unit_value(row)?.checked_mul(context.fx(row)?).ok_or_else(too_large);
    value().map_err(|diagnostic| context.blame("weighting", row, diagnostic))
}

/// Whether the index simply holds each issue whole.
fn holds_whole_issues(weighting: &Weighting) -> bool {
    weighting.scheme.counts_units()
        && weighting.target.is_none()
        && weighting.caps.is_empty()
        && weighting.floors.is_empty()
}

/// The volume of each instrument under review under the scheme and the caps, and what the caps scaled it by.
fn volumes_and_factors(
    context: &ReviewContext<'_>,
    issued: &[Decimal],
) -> Result<(Vec<Decimal>, Vec<Decimal>), Diagnostic> {
    let weighting = &context.spec.weighting;
    let units = (0..issued.len()).map(|row| unit_value(context, row)).collect::<Result<Vec<_>, _>>()?;
    let market_values = times(&units, issued)?;
    // A list that is worth nothing has no weights to limit, and its level stands still.
    if market_values.iter().all(Decimal::is_zero) && weighting.scheme.counts_units() {
        return Ok((issued.to_vec(), Vec::new()));
    }
    let mut volumes = if weighting.scheme.counts_units() {
        issued.to_vec()
    } else {
        let scores = (0..issued.len()).map(|row| score(context, row)).collect::<Result<Vec<_>, _>>()?;
        if scores.iter().all(Decimal::is_zero) {
            return Err(Diagnostic::error(
                Code::ReviewFailed,
                format!("on {} the weighting hook gives every {} zero", context.facts.date, context.noun()),
            ));
        }
        // The list keeps the market value of its whole issues, so that volumes stay of a familiar size.
        let total = market_values
            .iter()
            .try_fold(Decimal::ZERO, |total, value| total.checked_add(*value))
            .ok_or_else(too_large)?;
        // One that a trade would settle too late for is worth nothing already.
        let volume = |(share, unit): (&Decimal, &Decimal)| match unit.is_zero() {
            true => Ok(Decimal::ZERO),
            false => (share * total).checked_div(*unit).ok_or_else(too_large),
        };
        shares(&scores)?.iter().zip(&units).map(volume).collect::<Result<_, _>>()?
    };
    if let Some(target) = &weighting.target {
        let weights = shares(&times(&units, &volumes)?)?;
        let tilts = super::target::tilts(context, target, &weights)?;
        let shrunk: Decimal = times(&weights, &tilts)?.iter().sum();
        let volume = |tilted: &Decimal| tilted.checked_div(shrunk).ok_or_else(too_large);
        volumes = times(&volumes, &tilts)?.iter().map(volume).collect::<Result<_, _>>()?;
    }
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
