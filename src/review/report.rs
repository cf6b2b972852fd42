//! The reasons for a list, from what went into it when the review was held.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::history::{Listing, Occasion};
use super::{Facts, Outcome, Reason, Report, ReviewContext, Reviewer, scheduled, weighting};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::language::Index;
use crate::language::spec::Spec;
use crate::market::{Action, Decision, InstrumentId};

/// No index waits longer for its next list.
const LONGEST_WAIT_MONTHS: i32 = 25;

impl<'a> Reviewer<'a> {
    /// The list that a review held on `day` gives on its effective day.
    pub fn report(&self, index: &'a Index, day: Date) -> Result<Report<'a>> {
        self.check_schedule(index)?;
        let occasion = self.occasion_on(index, day).ok_or_else(no_reviews)?;
        self.report_on(index, occasion, occasion.dates.effective)
    }

    /// The first list that takes effect after `day`, by a review or a decision, as it is known on `day`.
    pub fn upcoming(&self, index: &'a Index, day: Date) -> Result<Report<'a>> {
        self.check_schedule(index)?;
        let reviewer = self.as_known_on(day);
        let reviews = scheduled(index, self.market, day, day.add_months(LONGEST_WAIT_MONTHS));
        let next = reviews.iter().copied().find(|dates| dates.effective > day);
        // After the last review, only a decision or a cap can change the list.
        let until = next.map_or(day.add_months(LONGEST_WAIT_MONTHS), |next| next.effective - 1);
        let until_then = match reviewer.compositions(index, day, until) {
            Err(error) if error.is_missing_data() || reviews.is_empty() => Vec::new(),
            history => history?.compositions,
        };
        match (until_then.iter().find(|list| list.from > day && !list.is_volume_update), next) {
            (Some(list), _) => reviewer.report_on(index, reviewer.occasion(reviews[0]), list.from),
            (None, Some(next)) if next.effective <= index.last_day() => {
                reviewer.report_on(index, reviewer.occasion(next), next.effective)
            }
            _ => {
                Err(Diagnostic::missing_data(Code::NotApplicable, format!("no further list is due after {day}")).into())
            }
        }
    }

    /// The list of `occasion` that is in force on `day`.
    fn report_on(&self, index: &'a Index, occasion: Occasion, day: Date) -> Result<Report<'a>> {
        let Occasion { dates, held_on, .. } = occasion;
        let spec = index.at(held_on);
        let (history, listing) = self.hold_all(index, vec![occasion], day, day)?;
        let listing = listing.ok_or_else(|| {
            Diagnostic::missing_data(Code::MissingData, format!("the indices of its union have no list on {day}"))
        })?;
        let mut warnings = [self.rule_warnings(spec), history.warnings].concat();
        let stated: Vec<Decimal> = listing.list.holdings(self.universe).map(|(_, volume)| volume).collect();
        let weights = self.weights_when_set(spec, &listing, &stated);
        let weights = weights.map_err(|diagnostic| warnings.push(diagnostic.into_warning())).ok();

        let held = listing.list.holdings_on(self.universe, listing.list.from);
        let volumes: Vec<Decimal> = held.map(|(_, volume)| volume).collect();
        let facts = self.facts(spec, dates)?;
        let context = ReviewContext::new(self, &facts, spec, dates.effective, &listing.previous);
        let mut remarks = BTreeMap::<InstrumentId, Vec<Reason<'a>>>::new();
        for (instrument, remark) in &listing.remarks {
            remarks.entry(*instrument).or_default().push(remark.clone());
        }
        let mut outcomes = Vec::new();
        for instrument in 0..self.universe.count() as InstrumentId {
            let place = listing.list.constituents.binary_search(&instrument).ok();
            let is_named =
                |decision: &&Decision| decision.instrument == instrument || decision.entrant() == Some(instrument);
            let decided: Vec<&Decision> = listing.decisions.iter().copied().filter(is_named).collect();
            if !self.universe.is_known(instrument, dates.day) && decided.is_empty() && place.is_none() {
                continue;
            }
            let obstacle = self.obstacle(spec, instrument, &facts, &listing);
            let findings = match facts.row_of(instrument).filter(|_| listing.by_rules.is_some()) {
                Some(row) => context.findings(self, &spec.eligibility, row, obstacle.is_none())?,
                None => Vec::new(),
            };
            let is_chosen = listing.by_rules.as_ref().is_some_and(|chosen| chosen.binary_search(&instrument).is_ok());
            let has_set_volume = decided.iter().any(|decision| matches!(decision.action, Action::SetVolume(_)));
            let factor = place.and_then(|at| listing.weighed.cap_factors.get(at)).copied();

            let mut reasons: Vec<Reason<'a>> = decided.into_iter().map(Reason::Decided).collect();
            reasons.extend(obstacle);
            reasons.extend(Reason::failures(&findings));
            reasons.extend(is_chosen.then_some(Reason::PassesEveryRule));
            reasons.extend(remarks.remove(&instrument).unwrap_or_default());
            reasons.extend(
                (listing.list.is_capped_again && place.is_some())
                    .then_some(Reason::CappedAgain(listing.weighed.priced_on)),
            );
            reasons.extend(factor.filter(|factor| *factor < Decimal::ONE && !has_set_volume).map(Reason::Scaled));
            outcomes.push(Outcome {
                instrument,
                included: place.is_some(),
                volume: place.map(|at| volumes[at]),
                weight: place.and_then(|at| weights.as_ref()?.get(at).copied()),
                reasons,
                findings,
                figures: facts.row_of(instrument).map_or(Vec::new(), |row| facts.figures(row)),
            });
        }
        let from = listing.list.from;
        Ok(Report {
            universe: self.universe,
            spec,
            dates,
            held_on,
            from,
            outcomes,
            frozen: listing.list.frozen,
            list: Some(listing.list),
            warnings,
        })
    }

    /// The weights of `volumes` at the prices by which the list was weighed.
    fn weights_when_set(
        &self,
        spec: &Spec,
        listing: &Listing<'_>,
        volumes: &[Decimal],
    ) -> Result<Vec<Decimal>, Diagnostic> {
        let Listing { list, weighed, previous, .. } = listing;
        let facts = self.facts_of(spec, weighed.priced_on, list.review.window, &list.constituents)?;
        if facts.instruments() != list.constituents {
            let message = format!("some constituents have no value on {}, so the weights are unknown", facts.date);
            return Err(Diagnostic::error(Code::ReviewFailed, message));
        }
        let context = ReviewContext::new(self, &facts, spec, list.from, previous);
        let units: Vec<Decimal> =
            facts.rows().map(|row| weighting::unit_value(&context, row)).collect::<Result<_, _>>()?;
        weighting::shares(&weighting::times(&units, volumes)?)
    }

    /// What keeps an instrument out before any rule is tested.
    fn obstacle(
        &self,
        spec: &Spec,
        instrument: InstrumentId,
        facts: &Facts<'_>,
        listing: &Listing<'_>,
    ) -> Option<Reason<'a>> {
        let settled = self.universe.settlement(self.market, spec, listing.list.review.effective);
        if let Some(ending) = self.universe.ending(instrument, facts.date, settled) {
            Some(Reason::OfFamily(ending))
        } else if !facts.has_price_of(instrument) {
            Some(Reason::NoPrice)
        } else if listing.by_rules.is_none() {
            (!listing.list.contains(instrument)).then_some(Reason::NotOnInitialList)
        } else {
            listing.union.as_ref().filter(|union| !union.contains(&instrument)).map(|_| Reason::OutsideUnion)
        }
    }
}

fn no_reviews() -> Diagnostic {
    Diagnostic::error(Code::NotApplicable, "this index has no reviews")
}
