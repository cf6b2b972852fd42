//! One review with its reasons: the same steps as in a run, keeping what each made of each bond.

use std::collections::BTreeSet;

use rust_decimal::Decimal;

use super::context::{Finding, ReviewContext, Verdict};
use super::facts::Facts;
use super::history::has_memory;
use super::schedule::{Dates, in_force, scheduled};
use super::selection::Remarks;
use super::{Reviewer, decisions, weighting};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::number::brief;
use crate::basics::text::cite;
use crate::language::Index;
use crate::language::spec::Spec;
use crate::market::{Action, BondId, Decision};

pub(crate) struct Report<'a> {
    pub dates: Dates,
    /// In order of id: every bond that the bonds table has by the review, and any that a decision names.
    pub outcomes: Vec<Outcome<'a>>,
    pub frozen: bool,
    pub warnings: Vec<Diagnostic>,
}

pub(crate) struct Outcome<'a> {
    pub bond: BondId,
    pub included: bool,
    pub volume: Option<Decimal>,
    /// `None` if the bond is left out, or some constituent's value is unknown.
    pub weight: Option<Decimal>,
    pub reason: String,
    /// In a few words that many bonds share: the first thing that keeps it out. Empty for a constituent.
    pub cause: String,
    pub findings: Vec<Finding<'a>>,
}

impl<'a> Reviewer<'a> {
    /// What a review held on `day` gives, with the decisions that hold for its list.
    pub fn report(&self, index: &'a Index, day: Date) -> Result<Report<'a>> {
        let calendar = &self.market.calendar;
        let dates = Dates::on(index, calendar, day).ok_or_else(no_reviews)?;
        let decided = match scheduled(index, calendar, dates.day, dates.day).last() {
            Some(regular) => (regular.day, regular.effective.max(dates.day)),
            None => (dates.day, dates.effective),
        };
        self.report_on(index, index.at(dates.day), dates, decided, &|source| self.report(source, dates.day))
    }

    /// The first review whose list takes effect after `day`, by what is known on `day`. If it is still to be held, it
    /// goes by that day's facts, and its look-back ends no later than that day.
    pub fn upcoming(&self, index: &'a Index, day: Date) -> Result<(Date, Report<'a>)> {
        let reviews = scheduled(index, &self.market.calendar, day, day.add_months(25));
        let next = reviews.into_iter().find(|dates| dates.effective > day).ok_or_else(no_reviews)?;
        let window =
            next.window.map(|(first, last)| if last <= day { (first, last) } else { (day - (last - first), day) });
        let dates = Dates { day: next.day.min(day), effective: next.effective, window };
        let report = self.report_on(index, index.at(next.day), dates, (next.day, next.effective), &|source| {
            Ok(self.upcoming(source, day)?.1)
        })?;
        Ok((next.day, report))
    }

    /// The decisions are those made under the review of `since` that hold on `until`. `of_source` reviews an index of a
    /// union.
    fn report_on(
        &self,
        index: &'a Index,
        spec: &'a Spec,
        dates: Dates,
        (since, until): (Date, Date),
        of_source: &dyn Fn(&'a Index) -> Result<Report<'a>>,
    ) -> Result<Report<'a>> {
        let market = self.market;
        let day = dates.day;
        let in_force = decisions::in_force(&market.decisions.of(index.code()), since, until);
        let stands_in = || {
            let is_missing_data = self.check_needs(index, dates).is_err_and(|error| error.is_missing_data());
            decisions::include_any(&in_force) && self.predates_data(dates) && is_missing_data
        };
        let initial = decisions::give_initial_list(index, &in_force) || stands_in();
        let mut warnings = self.rule_warnings(spec);
        if !initial {
            self.check_needs(index, dates)?;
        }

        let previous = match self.compositions(index, day, day) {
            _ if !has_memory(spec) => Vec::new(),
            Ok(history) if self.remembers(index, day) => {
                history.on(day).map(|list| list.bonds.clone()).unwrap_or_default()
            }
            Err(error) if !error.is_missing_data() => return Err(error),
            _ => Vec::new(),
        };
        let universe = self.universe(spec, of_source)?;
        let mut remarks = Remarks::new();
        let by_rules =
            if initial { None } else { Some(self.choose(spec, dates, &previous, universe.as_ref(), &mut remarks)?) };
        let constituents = self.apply_decisions(spec, dates, by_rules.as_deref(), &in_force, &mut warnings)?;
        let weighed = self.weigh(spec, dates, dates.effective, constituents, &previous, &in_force)?;
        let list = self.with_set_volumes(weighed.list, &in_force);
        let volumes: Vec<Decimal> = list.holdings(market).map(|(_, volume)| volume).collect();

        let priced = Facts::new(market, spec, weighed.priced_on, dates.window, list.bonds.iter().copied())?;
        let weighing = ReviewContext::new(self, &priced, spec, dates.effective, &previous);
        let units =
            (0..priced.rows.len()).map(|row| weighting::unit_value(&weighing, row)).collect::<Result<Vec<_>, _>>();
        let weights = units.and_then(|units| weighting::shares(&weighting::times(&units, &volumes)?));
        let weights = weights.map_err(|diagnostic| warnings.push(diagnostic.into_warning())).ok();

        let facts = self.facts(spec, dates)?;
        let context = ReviewContext::new(self, &facts, spec, dates.effective, &previous);
        let names = |decision: &&Decision, bond: BondId| decision.bond == bond || decision.entrant() == Some(bond);
        let mut outcomes = Vec::new();
        for bond in market.bonds.ids() {
            let decided: Vec<&Decision> = in_force.iter().copied().filter(|decision| names(decision, bond)).collect();
            if market.bonds[bond].terms(day).is_none() && decided.is_empty() {
                continue;
            }
            let row = facts.row_of(bond);
            let place = list.bonds.binary_search(&bond).ok();
            let obstacle = match (market.bonds[bond].schedule(day).end(), &spec.universe) {
                (Some(date), _) if date <= dates.effective && market.bonds[bond].is_in_default(date.min(day)) => {
                    Some(format!("due on {date}, and in default"))
                }
                (Some(date), _) if date <= dates.effective => Some(format!("redeemed on {date}")),
                _ if row.is_none_or(|row| facts.rows[row].mark.is_none()) => Some("no price yet".to_owned()),
                _ if initial => place.is_none().then(|| "not on the initial list".to_owned()),
                (_, Some(from)) if universe.as_ref().is_some_and(|universe| !universe.contains(&bond)) => {
                    Some(format!("in none of {}{}", from.union_of.join(", "), cite(from.clause.as_ref())))
                }
                _ => None,
            };
            let findings = match row.filter(|_| !initial) {
                Some(row) => context.findings(self, &spec.eligibility, row, obstacle.is_none())?,
                None => Vec::new(),
            };
            let failed = findings.iter().find(|finding| finding.verdict == Verdict::Fail);
            let cause = match (&obstacle, failed) {
                _ if place.is_some() => String::new(),
                _ if !decided.is_empty() => "a decision".to_owned(),
                (Some(obstacle), _) if obstacle.starts_with("due on") => "overdue, and in default".to_owned(),
                (Some(obstacle), _) if obstacle.starts_with("redeemed on") => "redeemed".to_owned(),
                (Some(obstacle), _) => obstacle.clone(),
                (_, Some(finding)) => format!("fails {}{}", finding.id, cite(finding.rule.clause.as_ref())),
                _ => "not selected".to_owned(),
            };
            let mut reasons: Vec<String> = decided.iter().map(|decision| decision.describe(&market.bonds)).collect();
            reasons.extend(obstacle);
            reasons.extend(
                findings.iter().filter(|finding| finding.verdict == Verdict::Fail).map(Finding::describe_failure),
            );
            if by_rules.as_ref().is_some_and(|chosen| chosen.binary_search(&bond).is_ok()) {
                reasons.push(passes_every_rule(&findings));
            }
            reasons.extend(remarks.iter().filter(|(about, _)| *about == bond).map(|(_, remark)| remark.clone()));
            let has_set_volume = decided.iter().any(|decision| matches!(decision.action, Action::SetVolume(_)));
            if let Some(factor) =
                place.and_then(|at| weighed.cap_factors.get(at)).filter(|f| **f < Decimal::ONE && !has_set_volume)
            {
                let clauses: String = spec.weighting.caps.values().map(|cap| cite(cap.clause.as_ref())).collect();
                let verb = if spec.weighting.floors.is_empty() { "capped" } else { "scaled" };
                reasons.push(format!("{verb}{clauses} to {}% of its volume", brief(factor * Decimal::ONE_HUNDRED, 2)));
            }
            let weight = place.and_then(|at| weights.as_ref()?.get(at).copied());
            outcomes.push(Outcome {
                bond,
                included: place.is_some(),
                volume: place.map(|at| volumes[at]),
                weight,
                reason: reasons.join("; "),
                cause,
                findings,
            });
        }
        Ok(Report { dates, outcomes, frozen: list.frozen, warnings })
    }

    /// Whether the index has constituents on `day` for a buffer to keep: not before its first list.
    fn remembers(&self, index: &Index, day: Date) -> bool {
        let calendar = &self.market.calendar;
        let first_return = index.latest().inception.as_ref().map(|inception| calendar.on_or_after(inception.date + 1));
        first_return.and_then(|first| in_force(index, calendar, first)).is_none_or(|first| first.effective <= day)
    }

    /// The constituents that reviews give the indices of a union.
    fn universe(
        &self,
        spec: &Spec,
        of_source: &dyn Fn(&'a Index) -> Result<Report<'a>>,
    ) -> Result<Option<BTreeSet<BondId>>> {
        let Some(universe) = &spec.universe else { return Ok(None) };
        let mut union = BTreeSet::new();
        for code in &universe.union_of {
            let report = of_source(self.catalog.get(code)?).map_err(|error| error.about(code))?;
            union.extend(report.outcomes.iter().filter(|outcome| outcome.included).map(|outcome| outcome.bond));
        }
        Ok(Some(union))
    }
}

fn passes_every_rule(findings: &[Finding<'_>]) -> String {
    let applied = || findings.iter().filter(|finding| finding.verdict == Verdict::Pass);
    let clauses: indexmap::IndexSet<String> =
        applied().filter_map(|finding| Some(finding.rule.clause.as_ref()?.to_string())).collect();
    let waived: Vec<&str> =
        findings.iter().filter(|finding| finding.verdict == Verdict::Waived).map(|finding| finding.id).collect();
    let clauses = if clauses.is_empty() { String::new() } else { format!(" ({})", Vec::from_iter(clauses).join(", ")) };
    let waived = if waived.is_empty() { String::new() } else { format!(", with {} waived", waived.join(" and ")) };
    format!("passes every rule{clauses}{waived}")
}

fn no_reviews() -> Diagnostic {
    Diagnostic::error(Code::NotApplicable, "this index has no reviews")
}
