//! A review's reasons in words, for whatever shows them to people.

use indexmap::IndexSet;
use rust_decimal::Decimal;

use super::{Finding, Outcome, Reason, Report, Universe, Verdict};
use crate::basics::number::brief;
use crate::basics::text::{cite, counted};
use crate::language::fields::Field;
use crate::market::{Action, Decision};

impl Report<'_> {
    /// All that puts an instrument in or keeps it out, with the clauses.
    pub fn reason(&self, outcome: &Outcome<'_>) -> String {
        self.joined(outcome, |_| true)
    }

    /// The same without what every constituent has in common.
    pub fn remarks(&self, outcome: &Outcome<'_>) -> String {
        self.joined(outcome, |reason| !matches!(reason, Reason::PassesEveryRule))
    }

    /// The first thing that keeps it out, in a few words that many instruments share. Empty for a constituent.
    pub fn cause(&self, outcome: &Outcome<'_>) -> String {
        let cause = |reason: &Reason<'_>| match reason {
            Reason::Decided(_) => Some("a decision".to_owned()),
            Reason::NoPrice | Reason::NotOnInitialList | Reason::OutsideUnion => Some(self.words(outcome, reason)),
            Reason::FailsRule(at) => Some(failed_rule(&outcome.findings[*at])),
            Reason::OfFamily(own) => own.cause().map(str::to_owned),
            Reason::LockedOut(_) => Some("locked out".to_owned()),
            Reason::WithinMinimumRun(_)
            | Reason::CappedAgain(_)
            | Reason::PassesEveryRule
            | Reason::Outranked { .. }
            | Reason::Ranked { .. }
            | Reason::Scaled(_) => None,
        };
        if outcome.included {
            return String::new();
        }
        outcome.reasons.iter().find_map(cause).unwrap_or_else(|| "not selected".to_owned())
    }

    fn joined(&self, outcome: &Outcome<'_>, is_wanted: impl Fn(&Reason<'_>) -> bool) -> String {
        let wanted = outcome.reasons.iter().filter(|reason| is_wanted(reason));
        wanted.map(|reason| self.words(outcome, reason)).collect::<Vec<_>>().join("; ")
    }

    fn words(&self, outcome: &Outcome<'_>, reason: &Reason<'_>) -> String {
        let spec = self.spec;
        match reason {
            Reason::Decided(decision) => describe_decision(decision, self.universe),
            Reason::NoPrice => "no price yet".to_owned(),
            Reason::NotOnInitialList => "not on the initial list".to_owned(),
            Reason::OutsideUnion => (spec.universe.iter())
                .map(|union| match &union.list {
                    Some(list) => format!("not on the list {list}{}", cite(union.clause.as_ref())),
                    None => format!("in none of {}{}", union.union_of.join(", "), cite(union.clause.as_ref())),
                })
                .collect(),
            Reason::FailsRule(at) => failure(&outcome.findings[*at]),
            Reason::PassesEveryRule => passes_every_rule(&outcome.findings),
            Reason::Outranked { group, score, winner, winning_score, is_by_buffer } => {
                let Some(one) = &spec.selection.one_per else { return String::new() };
                format!(
                    "{} per {}{}: {}{} stands for {group}, with {} {winning_score} against {score}",
                    one.count.filter(|count| *count > 1).map_or("one".to_owned(), |count| count.to_string()),
                    one.group,
                    cite(one.clause.as_ref()),
                    self.universe.id(*winner, self.dates.day),
                    if *is_by_buffer { ", a constituent within the buffer," } else { "" },
                    measure(one.by.as_ref()),
                )
            }
            Reason::Ranked { rank, of, score, is_kept, full_group } => {
                let Some(top) = &spec.selection.top else { return String::new() };
                let has_other_claims = spec.selection.minimum_run.is_some() || top.at_most.is_some();
                let buffer = match (is_kept, *rank <= top.count) {
                    _ if let Some(group) = full_group => &format!(", but {group} has all its places"),
                    (true, false) if has_other_claims => ", and has a place",
                    (false, true) if has_other_claims => ", but constituents that keep their places fill the list",
                    (true, false) => ", and stays within the buffer",
                    (false, true) => ", but constituents within the buffer fill the list",
                    _ => "",
                };
                let clause = cite(top.clause.as_ref());
                format!(
                    "top {}{clause}: ranks {rank} of {of} with {} {score}{buffer}",
                    top.count,
                    measure(top.by.as_ref())
                )
            }
            Reason::WithinMinimumRun(lists) => format!(
                "keeps its place after {} of a minimum run of {}",
                counted(*lists, "list"),
                spec.selection.minimum_run.unwrap_or_default()
            ),
            Reason::LockedOut(lists) => format!(
                "locked out: it has been off {} of {}",
                counted(*lists, "list"),
                spec.selection.lockout.unwrap_or_default()
            ),
            Reason::CappedAgain(close) => format!("weighted again, as the list had passed a cap on {close}"),
            Reason::Scaled(factor) => {
                let clauses: String = spec.weighting.caps.values().map(|cap| cite(cap.clause.as_ref())).collect();
                let verb = if spec.weighting.floors.is_empty() { "capped" } else { "scaled" };
                format!("{verb}{clauses} to {}% of its volume", brief(factor * Decimal::ONE_HUNDRED, 2))
            }
            Reason::OfFamily(own) => own.to_string(),
        }
    }
}

pub(crate) fn describe_decision(decision: &Decision, universe: &dyn Universe) -> String {
    let id = universe.id(decision.instrument, decision.date);
    let what = match decision.action {
        Action::Include => format!("include {id}"),
        Action::Exclude => format!("exclude {id}"),
        Action::ReplaceWith(entrant) => format!("replace {id} with {}", universe.id(entrant, decision.date)),
        Action::SetVolume(volume) => format!("set the volume of {id} to {volume}"),
    };
    let until = decision.until.map_or(String::new(), |until| format!(" until {until}"));
    format!("decision of {} by {} to {what}{until}: {}", decision.date, decision.author, decision.reason)
}

/// What a ranking goes by: its field, or else its hook's score.
fn measure(by: Option<&Field>) -> &str {
    by.map_or("score", |field| field)
}

fn failed_rule(finding: &Finding<'_>) -> String {
    format!("fails {}{}", finding.id, cite(finding.rule.clause.as_ref()))
}

fn failure(finding: &Finding<'_>) -> String {
    let values: Vec<String> = finding.values.iter().map(|(field, value)| format!("{field} is {value}")).collect();
    let values = values.join(", ");
    let rule = failed_rule(finding);
    match finding.rule.script {
        Some(_) if values.is_empty() => format!("{rule}: the hook gives false"),
        Some(_) => format!("{rule}: the hook gives false when {values}"),
        None => format!("{rule}: {values} but must be {}", finding.rule.condition()),
    }
}

fn passes_every_rule(findings: &[Finding<'_>]) -> String {
    let with = |verdict| findings.iter().filter(move |finding| finding.verdict == verdict);
    let clauses: IndexSet<String> =
        with(Verdict::Pass).filter_map(|finding| Some(finding.rule.clause.as_ref()?.to_string())).collect();
    let waived: Vec<&str> = with(Verdict::Waived).map(|finding| finding.id).collect();
    let clauses = if clauses.is_empty() { String::new() } else { format!(" ({})", Vec::from_iter(clauses).join(", ")) };
    let waived = if waived.is_empty() { String::new() } else { format!(", with {} waived", waived.join(" and ")) };
    format!("passes every rule{clauses}{waived}")
}
