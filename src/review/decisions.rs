//! Applies the administrator's decisions to the list that the rules give.

use std::collections::BTreeSet;

use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::text::{cite, counted, some_of};
use crate::language::Index;
use crate::language::spec::Spec;
use crate::market::{Action, BondId, Decision, Market};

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

/// The constituents after `decisions`. `by_rules` is `None` for an initial list, which no limit on additions binds.
pub(super) fn apply(
    market: &Market,
    spec: &Spec,
    by_rules: Option<&[BondId]>,
    decisions: &[&Decision],
    effective: Date,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<BondId>, Diagnostic> {
    if decisions.is_empty() {
        return Ok(by_rules.unwrap_or_default().to_vec());
    }
    let mut constituents: BTreeSet<BondId> = by_rules.unwrap_or_default().iter().copied().collect();
    let mut added = Vec::new();
    for decision in decisions {
        let (id, is_member) = (&market.bonds[decision.bond].id, constituents.contains(&decision.bond));
        match decision.action {
            Action::Include if constituents.insert(decision.bond) => added.push(*decision),
            Action::Exclude | Action::ReplaceWith(_) => drop(constituents.remove(&decision.bond)),
            Action::Include | Action::SetVolume(_) => {}
        }
        // One that dates from an earlier list, or stands for several, may well find the list changed.
        let is_for_this_list = decision.until.is_none() && decision.date >= effective;
        if let Action::ReplaceWith(entrant) = decision.action
            && !constituents.insert(entrant)
            && is_member
            && is_for_this_list
        {
            let entrant = &market.bonds[entrant].id;
            let message = format!("{entrant} is a constituent already, so replacing {id} with it shortens the list");
            warnings.push(
                Diagnostic::warning(Code::InvalidDecision, message)
                    .at(decision.place.clone())
                    .fix("name another bond, or use `exclude`"),
            );
        }
        if !is_member && decision.action != Action::Include && is_for_this_list {
            let message = format!("{id} is not a constituent when the decision of {} applies", decision.date);
            let diagnostic = Diagnostic::error(Code::InvalidDecision, message).at(decision.place.clone());
            if decision.entrant().is_some() {
                return Err(diagnostic.fix("`id` is the bond that leaves, and `value` the one that comes in"));
            }
            warnings.push(diagnostic.fix("check the id, the index and the date").into_warning());
        }
    }
    added.retain(|decision| constituents.contains(&decision.bond));
    if let (Some(limits), Some(last), Some(by_rules)) = (&spec.decisions.additions, added.last(), by_rules) {
        let names = some_of(added.iter().map(|decision| &market.bonds[decision.bond].id), 12);
        let (added_by, clause) =
            (format!("decisions add {} ({names})", counted(added.len(), "bond")), cite(limits.clause.as_ref()));
        if let Some(most) = limits.at_most.filter(|most| added.len() > *most) {
            let diagnostic = Diagnostic::error(
                Code::InvalidDecision,
                format!("{added_by}, but at most {most} may be added{clause}"),
            );
            return Err(diagnostic.at(last.place.clone()).fix("remove a decision, or end one with `until`"));
        }
        let mut warn =
            |message: String| warnings.push(Diagnostic::warning(Code::InvalidDecision, message).at(last.place.clone()));
        if let Some(enough) =
            limits.when_fewer_than.filter(|enough| by_rules.len().min(constituents.len() - added.len()) >= *enough)
        {
            warn(format!("{added_by}, which is meant for a list of fewer than {enough}{clause}"));
        } else if let Some(longest) = limits.up_to.filter(|longest| constituents.len() > *longest) {
            warn(format!("{added_by}, which makes the list longer than {longest}{clause}"));
        }
    }
    Ok(constituents.into_iter().collect())
}
