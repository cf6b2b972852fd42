//! One index looking at one day's facts: its own fields, its hooks and its eligibility rules.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::Reviewer;
use super::facts::Facts;
use crate::bits::Bits;
use crate::date::Date;
use crate::definition::spec::{Rules, Spec};
use crate::definition::{Rule, Script};
use crate::fields::{REVIEW, Vocabulary};
use crate::hooks::RatingOf;
use crate::market::BondId;
use crate::problem::Problem;
use crate::text::cite;
use crate::value::Value;

pub(super) struct Sitting<'s> {
    pub facts: &'s Facts<'s>,
    pub spec: &'s Spec,
    pub effective: Date,
    /// The members on the day, ascending.
    pub members: &'s [BondId],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Pass,
    Fail,
    Waived,
    /// A hook that did not run, because another rule had already turned the bond away.
    NotReached,
}

/// What one rule made of one bond.
#[derive(Clone, Debug)]
pub(crate) struct Finding<'s> {
    pub id: &'s str,
    pub rule: &'s Rule,
    /// The fields that the rule read, with their values.
    pub values: Vec<(&'s str, Value)>,
    pub verdict: Verdict,
}

impl Finding<'_> {
    pub fn describe_failure(&self) -> String {
        let values: Vec<String> = self.values.iter().map(|(field, value)| format!("{field} is {value}")).collect();
        let (id, clause, values) = (self.id, cite(self.rule.clause.as_ref()), values.join(", "));
        match self.rule.script {
            Some(_) => format!(
                "fails {id}{clause}: the hook gives false{}{values}",
                if values.is_empty() { "" } else { " when " }
            ),
            None => format!("fails {id}{clause}: {values} but must be {}", self.rule.condition()),
        }
    }
}

impl Sitting<'_> {
    pub fn is_member(&self, row: usize) -> bool {
        self.members.binary_search(&self.facts.rows[row].bond).is_ok()
    }

    /// Units of the index's currency for one of the bond's.
    pub fn fx(&self, row: usize) -> Result<Decimal, Problem> {
        let (own, facts) = (&self.facts.rows[row].terms.currency, self.facts);
        facts.market.fx.rate(own, self.spec.currency.as_deref().unwrap_or(own), facts.date)
    }

    pub fn value(&self, row: usize, field: &str) -> Result<Value, Problem> {
        match self.spec.fields.get(field) {
            Some(derived) => {
                self.run(&derived.script, row).map_err(|problem| problem.about(format!("field `{field}`")))
            }
            None if field == "is_member" => Ok(self.is_member(row).into()),
            None => Ok(self.facts.value(row, field)),
        }
    }

    pub fn run(&self, script: &Script, row: usize) -> Result<Value, Problem> {
        let (ratings, date) = (self.facts.market.ratings.clone(), self.facts.date);
        let rating_of: RatingOf = Arc::new(move |subject| ratings.of(subject, date).cloned());
        let field = |variable: &Vocabulary, name: &str| match name {
            _ if variable.variable != REVIEW.variable => self.value(row, name),
            "effective" => Ok(self.effective.into()),
            _ => Ok(date.into()),
        };
        script.hook()?.run(field, Some(&rating_of))
    }

    /// Puts the setting, the bond and the day in front of a problem.
    pub fn blame(&self, setting: &str, row: usize, problem: Problem) -> Problem {
        problem.about(format!("{setting}, for bond {} on {}", self.facts.id(row), self.facts.date))
    }

    pub fn test(&self, id: &str, rule: &Rule, row: usize) -> Result<bool, Problem> {
        let passes = match (&rule.script, &rule.field) {
            (Some(script), _) => self.run(script, row).and_then(|value| match value {
                Value::Flag(passes) => Ok(passes),
                other => Err(script.hook()?.wrong_result(&other.described(), "true or false")),
            }),
            (None, field) => (self.value(row, field.as_deref().unwrap_or_default()))
                .and_then(|value| rule.admits(&value, self.is_member(row)).map_err(Problem::error)),
        };
        passes.map_err(|problem| self.blame(&format!("rule `{id}`"), row, problem))
    }

    /// The field of a rule that needs no hook.
    fn plain_field<'r>(&self, rule: &'r Rule) -> Option<&'r str> {
        rule.field.as_deref().filter(|field| self.spec.is_shared(field))
    }

    /// Those of `rows` that pass every rule. Hooks run last, and only for bonds that have passed so far.
    pub fn eligible(&self, reviewer: &Reviewer<'_>, mut rows: Bits) -> Result<Vec<usize>, Problem> {
        let mut hooked = Vec::new();
        for (id, rule) in reviewer.applied(&self.spec.eligibility) {
            let Some(field) = self.plain_field(rule) else {
                hooked.push((id, rule));
                continue;
            };
            let passes = self.facts.passes(rule, field).map_err(|cause| {
                Problem::error(format!("rule `{id}`, for {cause}"))
                    .fix(format!("make the rule and the column `{field}` agree in type"))
            })?;
            let [newcomers, members] = &*passes;
            rows.intersect(members);
            if rule.for_members.is_some() {
                let buffered: Vec<usize> = rows.without(newcomers).ones().collect();
                buffered.into_iter().for_each(|row| rows.set(row, self.is_member(row)));
            }
        }
        let mut rows: Vec<usize> = rows.ones().collect();
        for (id, rule) in hooked {
            let passes = rows.iter().map(|&row| self.test(id, rule, row)).collect::<Result<Vec<_>, _>>()?;
            rows = rows.into_iter().zip(passes).filter_map(|(row, passes)| passes.then_some(row)).collect();
        }
        Ok(rows)
    }

    /// Each rule's verdict on one bond. Unless the bond is a `candidate`, its hooks are not reached.
    pub fn findings<'r>(
        &self,
        reviewer: &Reviewer<'_>,
        rules: &'r Rules,
        row: usize,
        candidate: bool,
    ) -> Result<Vec<Finding<'r>>, Problem> {
        let start =
            |(id, rule): (&'r String, &'r Rule)| Finding { id, rule, values: Vec::new(), verdict: Verdict::NotReached };
        let mut findings: Vec<_> = rules.iter().map(start).collect();
        let mut passing = candidate;
        for plain in [true, false] {
            for finding in findings.iter_mut().filter(|finding| self.plain_field(finding.rule).is_some() == plain) {
                if reviewer.is_waived(finding.id) {
                    finding.verdict = Verdict::Waived;
                } else if plain || passing {
                    let passes = self.test(finding.id, finding.rule, row)?;
                    let read = finding
                        .rule
                        .script
                        .iter()
                        .flat_map(Script::hook)
                        .flat_map(|hook| hook.reads(&crate::fields::BOND));
                    let fields = finding.rule.field.as_deref().into_iter().chain(read);
                    finding.values =
                        fields.map(|field| Ok((field, self.value(row, field)?))).collect::<Result<_, Problem>>()?;
                    finding.verdict = if passes { Verdict::Pass } else { Verdict::Fail };
                    passing &= passes;
                }
            }
        }
        Ok(findings)
    }
}
