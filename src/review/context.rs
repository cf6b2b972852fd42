//! One index looking at one day's facts: its own fields, its hooks and its eligibility rules.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::derived_fields::Groups;
use super::{Facts, Finding, Membership, Reviewer, Verdict};
use crate::basics::bits::Bits;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Error};
use crate::basics::memo::Memo;
use crate::basics::text::{quoted, suggest};
use crate::language::fields::{Binding, Field, REVIEW, ReviewField, Source, Vocabulary};
use crate::language::hooks::{Hook, RatingOf};
use crate::language::spec::{Rules, Spec};
use crate::language::{Rule, Script};
use crate::market::{OwnTable, Value};

pub(crate) struct ReviewContext<'s> {
    pub facts: &'s Facts<'s>,
    pub spec: &'s Spec,
    pub effective: Date,
    pub membership: &'s Membership,
    pub(super) waived: &'s [String],
    /// By the position of a derived field.
    pub(super) groups: Memo<usize, Result<Arc<Groups>, Diagnostic>>,
    /// By their places in the definition.
    pub(super) tables: Memo<usize, Result<Arc<OwnTable>, Error>>,
}

impl<'s> ReviewContext<'s> {
    pub fn new(
        reviewer: &'s Reviewer<'_>,
        facts: &'s Facts<'s>,
        spec: &'s Spec,
        effective: Date,
        membership: &'s Membership,
    ) -> Self {
        Self {
            facts,
            spec,
            effective,
            membership,
            tables: Memo::default(),
            waived: reviewer.waived,
            groups: Memo::default(),
        }
    }

    pub fn is_member(&self, row: usize) -> bool {
        self.membership.has(self.facts.instruments()[row])
    }

    pub fn noun(&self) -> &'static str {
        self.facts.universe.kind().noun
    }

    /// Units of the index's currency for one of the instrument's.
    pub fn fx(&self, row: usize) -> Result<Decimal, Diagnostic> {
        let own = self.facts.issue(row).currency;
        self.facts.market.fx.rate(own, self.spec.currency.as_deref().unwrap_or(own), self.facts.date)
    }

    pub fn value(&self, row: usize, field: &Field) -> Result<Value, Diagnostic> {
        if let Binding::Derived(at) = field.binding {
            return self.derived(at, row).map_err(|diagnostic| diagnostic.about(format!("field `{field}`")));
        }
        let own = self.facts.value(row, field);
        Ok(match field.source() {
            Source::Membership => self.is_member(row).into(),
            Source::Tenure(tenure) if !self.facts.universe.has_column(field) => {
                self.membership.value(self.facts.instruments()[row], tenure, self.facts.date)
            }
            Source::Converted if !self.facts.universe.has_column(field) => {
                own.number().zip(Some(self.fx(row)?)).and_then(|(money, rate)| money.checked_mul(rate)).into()
            }
            _ => own,
        })
    }

    pub fn run(&self, script: &Script, row: usize) -> Result<Value, Diagnostic> {
        let ratings = self.facts.market.ratings.clone();
        let date = self.facts.date;
        let rating_of: RatingOf = Arc::new(move |subject| match ratings.latest(subject, date) {
            Some(Ok(rating)) => Ok(rating.clone()),
            Some(Err(since)) => {
                Err(format!("the rating of `{subject}` was withdrawn on {since}, or is on no known scale"))
            }
            None => Err(format!("the ratings table has no current rating of `{subject}`")),
        });
        let field = |variable: &Vocabulary, field: &Field| match field.built_in() {
            _ if variable.variable != REVIEW.variable => self.value(row, field),
            Some(ReviewField::Effective) => Ok(self.effective.into()),
            Some(ReviewField::Date) | None => Ok(date.into()),
        };
        script.hook()?.run(field, Some(&rating_of))
    }

    /// The field of this name, which may be derived, built in or a column.
    pub fn field(&self, name: &str) -> Result<Field, Diagnostic> {
        let universe = self.facts.universe;
        let vocabulary = universe.kind().fields;
        let field = vocabulary.resolve(name, self.spec.fields.keys());
        if field.binding != Binding::Column || universe.has_column(name) {
            return Ok(field);
        }
        let mut known: Vec<&str> = vocabulary.names().collect();
        known.extend(self.spec.fields.keys().map(String::as_str).chain(universe.columns()));
        Err(Diagnostic::error(Code::InvalidOption, format!("there is no field {}", quoted(name)))
            .fix(suggest(name, known)))
    }

    /// Puts the setting, the instrument and the day in front of a diagnostic.
    pub fn blame(&self, setting: &str, row: usize, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.about(format!("{setting}, for {} {} on {}", self.noun(), self.facts.id(row), self.facts.date))
    }

    pub fn test(&self, id: &str, rule: &Rule, row: usize) -> Result<bool, Diagnostic> {
        self.passes(rule, row).map_err(|diagnostic| self.blame(&format!("rule `{id}`"), row, diagnostic))
    }

    /// The same, with a fault that names neither the rule nor the instrument.
    pub fn passes(&self, rule: &Rule, row: usize) -> Result<bool, Diagnostic> {
        match (&rule.script, &rule.field) {
            (Some(script), _) => self.run(script, row).and_then(|value| match value {
                Value::Flag(passes) => Ok(passes),
                other => Err(script.hook()?.wrong_result(&other.described(), "true or false")),
            }),
            (None, field) => {
                field.as_ref().map_or(Ok(Value::Missing), |field| self.value(row, field)).and_then(|value| {
                    rule.admits(&value, rule.for_members.is_some() && self.holds(row, field.as_ref())?)
                        .map_err(|cause| Diagnostic::error(Code::ReviewFailed, cause))
                })
            }
        }
    }

    /// The field of a rule that needs no hook.
    fn plain_field<'r>(&self, rule: &'r Rule) -> Option<&'r Field> {
        rule.field.as_ref().filter(|field| field.is_shared())
    }

    /// Those of `rows` that pass every rule. Hooks run last, and only for instruments that have passed so far.
    pub fn eligible(&self, reviewer: &Reviewer<'_>, mut rows: Bits) -> Result<Vec<usize>, Diagnostic> {
        let mut hooked = Vec::new();
        for (id, rule) in reviewer.applied(&self.spec.eligibility) {
            let Some(field) = self.plain_field(rule) else {
                hooked.push((id, rule));
                continue;
            };
            let passes = self.facts.passes(rule, field).map_err(|cause| {
                Diagnostic::error(Code::ReviewFailed, format!("rule `{id}`, for {cause}"))
                    .fix(format!("make the rule and the column `{field}` agree in type"))
            })?;
            let [newcomers, constituents] = &*passes;
            rows.intersect(constituents);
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

    /// Each rule's verdict on one instrument. Unless the instrument is a `candidate`, its hooks are not reached.
    pub fn findings<'r>(
        &self,
        reviewer: &Reviewer<'_>,
        rules: &'r Rules,
        row: usize,
        candidate: bool,
    ) -> Result<Vec<Finding<'r>>, Diagnostic> {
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
                    let read = finding.rule.script.iter().flat_map(Script::hook).flat_map(Hook::instrument_fields);
                    let fields = finding.rule.field.iter().chain(read);
                    finding.values =
                        fields.map(|field| Ok((field, self.value(row, field)?))).collect::<Result<_, Diagnostic>>()?;
                    finding.verdict = if passes { Verdict::Pass } else { Verdict::Fail };
                    passing &= passes;
                }
            }
        }
        Ok(findings)
    }
}
