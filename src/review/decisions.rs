//! Applies the administrator's decisions to the list that the rules give.

use std::collections::BTreeSet;

use crate::date::Date;
use crate::definition::Index;
use crate::definition::spec::Spec;
use crate::market::{Action, BondId, Decision, Market};
use crate::problem::Problem;
use crate::text::{cite, counted, some_of};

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

/// Whether `decisions` name the index's first members: two or more inclusions dated no later than its inception.
pub(super) fn give_initial_list(index: &Index, decisions: &[&Decision]) -> bool {
    let inception = index.latest().inception.as_ref().map(|inception| inception.date);
    decisions.iter().filter(|decision| decision.action == Action::Include && Some(decision.date) <= inception).count()
        >= 2
}

/// The members after `decisions`. `by_rules` is `None` for an initial list, which no limit on additions binds.
pub(super) fn apply(
    market: &Market,
    spec: &Spec,
    by_rules: Option<&[BondId]>,
    decisions: &[&Decision],
    effective: Date,
    warnings: &mut Vec<Problem>,
) -> Result<Vec<BondId>, Problem> {
    if decisions.is_empty() {
        return Ok(by_rules.unwrap_or_default().to_vec());
    }
    let mut members: BTreeSet<BondId> = by_rules.unwrap_or_default().iter().copied().collect();
    let mut added = Vec::new();
    for decision in decisions {
        let (id, is_member) = (&market.bonds[decision.bond].id, members.contains(&decision.bond));
        match decision.action {
            Action::Include if members.insert(decision.bond) => added.push(*decision),
            Action::Exclude | Action::ReplaceWith(_) => drop(members.remove(&decision.bond)),
            Action::Include | Action::SetVolume(_) => {}
        }
        // One that dates from an earlier list, or stands for several, may well find the list changed.
        let is_for_this_list = decision.until.is_none() && decision.date >= effective;
        if let Action::ReplaceWith(entrant) = decision.action
            && !members.insert(entrant)
            && is_member
            && is_for_this_list
        {
            let entrant = &market.bonds[entrant].id;
            let message = format!("{entrant} is a member already, so replacing {id} with it shortens the list");
            warnings
                .push(Problem::warning(message).at(decision.place.clone()).fix("name another bond, or use `exclude`"));
        }
        if !is_member && decision.action != Action::Include && is_for_this_list {
            let message = format!("{id} is not a member when the decision of {} applies", decision.date);
            let problem = Problem::error(message).at(decision.place.clone());
            if decision.entrant().is_some() {
                return Err(problem.fix("`id` is the bond that leaves, and `value` the one that comes in"));
            }
            warnings.push(problem.fix("check the id, the index and the date").into_warning());
        }
    }
    added.retain(|decision| members.contains(&decision.bond));
    if let (Some(limits), Some(last), Some(by_rules)) = (&spec.decisions.additions, added.last(), by_rules) {
        let names = some_of(added.iter().map(|decision| &market.bonds[decision.bond].id), 12);
        let (added_by, clause) =
            (format!("decisions add {} ({names})", counted(added.len(), "bond")), cite(limits.clause.as_ref()));
        if let Some(most) = limits.at_most.filter(|most| added.len() > *most) {
            let problem = Problem::error(format!("{added_by}, but at most {most} may be added{clause}"));
            return Err(problem.at(last.place.clone()).fix("remove a decision, or end one with `until`"));
        }
        let mut warn = |message: String| warnings.push(Problem::warning(message).at(last.place.clone()));
        if let Some(enough) =
            limits.when_fewer_than.filter(|enough| by_rules.len().min(members.len() - added.len()) >= *enough)
        {
            warn(format!("{added_by}, which is meant for a list of fewer than {enough}{clause}"));
        } else if let Some(longest) = limits.up_to.filter(|longest| members.len() > *longest) {
            warn(format!("{added_by}, which makes the list longer than {longest}{clause}"));
        }
    }
    Ok(members.into_iter().collect())
}
