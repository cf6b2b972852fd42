//! Applies the administrator's decisions to the list that the rules give.

use std::collections::BTreeSet;

use super::context::ReviewContext;
use super::schedule::Dates;
use super::{Membership, Reviewer};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::text::{cite, counted, some_of};
use crate::language::Index;
use crate::language::spec::Spec;
use crate::market::{Action, Decision, InstrumentId};

/// Those of `decisions` that hold on `day`, under the list of the review held on `reviewed`.
pub(crate) fn in_force<'d>(decisions: &[&'d Decision], reviewed: Date, day: Date) -> Vec<&'d Decision> {
    let holds = |decision: &&Decision| {
        decision.date <= day && decision.until.map_or(decision.date >= reviewed, |last| day <= last)
    };
    decisions.iter().copied().filter(holds).collect()
}

pub(super) fn include_any(decisions: &[&Decision]) -> bool {
    decisions.iter().any(|decision| decision.action == Action::Include)
}

/// Whether `decisions` name the index's first constituents: two or more inclusions dated no later than its inception.
pub(super) fn give_initial_list(index: &Index, decisions: &[&Decision]) -> bool {
    let inception = index.latest().inception.as_ref().map(|inception| inception.date);
    decisions.iter().filter(|decision| decision.action == Action::Include && Some(decision.date) <= inception).count()
        >= 2
}

impl Reviewer<'_> {
    /// The constituents after `decisions`. `by_rules` is `None` for an initial list, which no limit on additions binds.
    pub(super) fn apply_decisions(
        &self,
        spec: &Spec,
        dates: Dates,
        by_rules: Option<&[InstrumentId]>,
        decisions: &[&Decision],
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Vec<InstrumentId>, Diagnostic> {
        let effective = dates.effective;
        if decisions.is_empty() {
            return Ok(by_rules.unwrap_or_default().to_vec());
        }
        let mut constituents: BTreeSet<InstrumentId> = by_rules.unwrap_or_default().iter().copied().collect();
        let mut added = Vec::new();
        for decision in decisions {
            let id = self.universe.id(decision.instrument, decision.date);
            let is_member = constituents.contains(&decision.instrument);
            match decision.action {
                Action::Include if constituents.insert(decision.instrument) => added.push(*decision),
                Action::Exclude | Action::ReplaceWith(_) => drop(constituents.remove(&decision.instrument)),
                Action::Include | Action::SetVolume(_) => {}
            }
            // One that dates from an earlier list, or stands for several, may well find the list changed.
            let is_for_this_list = decision.until.is_none() && decision.date >= effective;
            if let Action::ReplaceWith(entrant) = decision.action
                && !constituents.insert(entrant)
                && is_member
                && is_for_this_list
            {
                let entrant = self.universe.id(entrant, decision.date);
                let message =
                    format!("{entrant} is a constituent already, so replacing {id} with it shortens the list");
                warnings.push(
                    Diagnostic::warning(Code::InvalidDecision, message)
                        .at(decision.place.clone())
                        .fix(format!("name another {}, or use `exclude`", self.noun())),
                );
            }
            if !is_member && decision.action != Action::Include && is_for_this_list {
                let message = format!("{id} is not a constituent when the decision of {} applies", decision.date);
                let diagnostic = Diagnostic::error(Code::InvalidDecision, message).at(decision.place.clone());
                if decision.entrant().is_some() {
                    return Err(diagnostic
                        .fix(format!("`id` is the {} that leaves, and `value` the one that comes in", self.noun())));
                }
                warnings.push(diagnostic.fix("check the id, the index and the date").into_warning());
            }
        }

        added.retain(|decision| constituents.contains(&decision.instrument));
        if let Some(by_rules) = by_rules {
            let lengths = (by_rules.len().min(constituents.len() - added.len()), constituents.len());
            warnings.extend(self.check_additions(spec, dates, added, lengths)?);
        }
        Ok(constituents.into_iter().collect())
    }

    /// Holds the additions to their limits, given the list's length without them and with them.
    fn check_additions(
        &self,
        spec: &Spec,
        dates: Dates,
        mut added: Vec<&Decision>,
        (without, with): (usize, usize),
    ) -> Result<Vec<Diagnostic>, Diagnostic> {
        let Some(limits) = &spec.decisions.additions else { return Ok(Vec::new()) };
        // The limits are those of one clause, and do not bind a decision that is made under another.
        added.retain(|decision| {
            decision
                .clause
                .as_ref()
                .zip(limits.clause.as_ref())
                .is_none_or(|(own, limited)| **own == limited.to_string())
        });
        let Some(last) = added.last() else { return Ok(Vec::new()) };
        let id = |decision: &&Decision| self.universe.id(decision.instrument, decision.date);
        let added_by =
            format!("decisions add {} ({})", counted(added.len(), self.noun()), some_of(added.iter().map(id), 12));
        let clause = cite(limits.clause.as_ref());
        let warning = |message: String, decision: &Decision| {
            Diagnostic::warning(Code::InvalidDecision, message)
                .at(decision.place.clone())
                .fix("if it is made under another clause, give that in the column `clause`")
        };
        let mut warnings = Vec::new();
        if let Some(enough) = limits.when_fewer_than.filter(|enough| without >= *enough) {
            warnings
                .push(warning(format!("{added_by}, which is meant for a list of fewer than {enough}{clause}"), last));
        } else if let Some(most) = limits.at_most.filter(|most| added.len() > *most) {
            let error = Diagnostic::error(
                Code::InvalidDecision,
                format!("{added_by}, but at most {most} may be added{clause}"),
            );
            return Err(error
                .at(last.place.clone())
                .fix("remove a decision, end one with `until`, or give another clause in the column `clause`"));
        } else if let Some(longest) = limits.up_to.filter(|longest| with > *longest) {
            warnings.push(warning(format!("{added_by}, which makes the list longer than {longest}{clause}"), last));
        }
        let Some(may_fail) = &limits.may_fail else { return Ok(warnings) };
        let facts = self.facts(spec, dates)?;
        let nobody = Membership::default();
        let context = ReviewContext::new(self, &facts, spec, dates.effective, &nobody);
        for decision in &added {
            // An instrument that was issued after the review cannot be tested at it.
            let Some(row) = facts.row_of(decision.instrument) else { continue };
            let rules =
                self.applied(&spec.eligibility).filter(|(rule, _)| !may_fail.iter().any(|excused| excused == rule));
            let failed = rules.filter(|(id, rule)| context.test(id, rule, row) == Ok(false));
            let failed: Vec<String> =
                failed.map(|(id, rule)| format!("`{id}`{}", cite(rule.clause.as_ref()))).collect();
            if !failed.is_empty() {
                let message = format!(
                    "{} is added though it fails {}; an addition may fail only {}{clause}",
                    id(decision),
                    failed.join(", "),
                    may_fail.join(", ")
                );
                warnings.push(warning(message, decision));
            }
        }
        Ok(warnings)
    }
}
