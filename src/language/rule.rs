//! An eligibility rule, and the test it makes of a value.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::Deserialize;

use super::fields::Field;
use super::hooks::Hook;
use super::literal::{Clause, Literal};
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::text::some_of;
use crate::basics::yaml::{Number, schema_of};
use crate::market::Value;

/// Rhai source, or the path of a `.rhai` file from the definition's folder.
#[derive(Clone, Debug, Deserialize)]
#[serde(from = "String")]
pub(crate) struct Script {
    pub text: String,
    /// Set when the definition is checked.
    pub(super) compiled: Option<Arc<Hook>>,
}

schema_of!(Script, { "type": "string" });

/// Scripts with the same source calculate alike, whichever file holds it.
impl PartialEq for Script {
    fn eq(&self, other: &Self) -> bool {
        self.source() == other.source()
    }
}

impl Eq for Script {}

impl Hash for Script {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.source().hash(state);
    }
}

impl From<String> for Script {
    fn from(text: String) -> Self {
        Self { text, compiled: None }
    }
}

/// What a hook does in its author's words: the first comment of its `source`, with any that follow it directly.
pub(super) fn note_of(source: &str) -> Option<String> {
    fn comment(line: &str) -> Option<&str> {
        let is_outside_text = |at: &usize| line[..*at].matches('"').count().is_multiple_of(2);
        line.match_indices("//")
            .map(|(at, _)| at)
            .find(is_outside_text)
            .map(|at| line[at..].trim_start_matches('/').trim())
    }
    let mut lines = source.lines().skip_while(|line| comment(line).is_none());
    let first = lines.next()?;
    let all = std::iter::once(first).chain(lines.take_while(|line| line.trim_start().starts_with("//")));
    let note = all.filter_map(comment).collect::<Vec<_>>().join(" ");
    Some(note.trim().trim_end_matches('.').to_owned()).filter(|note| !note.is_empty())
}

impl Script {
    pub fn source(&self) -> &str {
        self.compiled.as_ref().map_or(&self.text, |hook| &hook.text)
    }

    pub fn hook(&self) -> Result<&Hook, Diagnostic> {
        self.compiled
            .as_deref()
            .ok_or_else(|| Diagnostic::error(Code::InvalidHook, format!("the hook `{}` was never compiled", self.text)))
    }
}

/// A test of one `field`, or a `script` that gives true or false. A missing value fails a field's test.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Rule {
    /// A built-in field, one from `fields`, or any column of the bonds table.
    pub field: Option<Field>,
    /// The field must be greater than this. A better rating is the greater.
    pub above: Option<Literal>,
    /// The field must be this or greater.
    pub at_least: Option<Literal>,
    /// The field must be less than this.
    pub below: Option<Literal>,
    /// The field must be this or less.
    pub at_most: Option<Literal>,
    pub equals: Option<Literal>,
    pub not_equals: Option<Literal>,
    /// The field must be one of these.
    #[serde(rename = "in")]
    #[schemars(length(min = 1))]
    pub among: Option<Vec<Literal>>,
    /// The field must be none of these.
    pub not_in: Option<Vec<Literal>>,
    /// The field must be a whole multiple of this.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub multiple_of: Option<Number>,
    /// A buffer: a current constituent also passes if the field is within these limits.
    pub for_members: Option<Limits>,
    /// A Rhai hook, or the path of a `.rhai` file.
    pub script: Option<Script>,
    pub clause: Option<Clause>,
    /// A remark for readers.
    pub note: Option<String>,
    #[serde(skip)]
    key: Arc<RuleKey>,
}

/// What a rule tests, without its clause and note. Rules with equal keys give the same verdicts.
#[derive(Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct RuleKey {
    field: Option<Field>,
    script: Option<String>,
    /// Each limit and choice by its path below the rule.
    literals: Vec<(Vec<String>, String)>,
    multiple_of: Option<Number>,
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Limits {
    pub above: Option<Literal>,
    pub at_least: Option<Literal>,
    pub below: Option<Literal>,
    pub at_most: Option<Literal>,
}

/// One side of a range.
#[derive(Clone, Copy)]
pub(crate) struct Bound<'a> {
    pub key: &'static str,
    pub limit: &'a Literal,
    /// Where a passing value lies from the limit.
    pub side: Ordering,
    pub inclusive: bool,
}

fn bounds(limits: [&Option<Literal>; 4]) -> impl Iterator<Item = Bound<'_>> {
    use Ordering::{Greater, Less};
    let kinds =
        [("above", Greater, false), ("at_least", Greater, true), ("below", Less, false), ("at_most", Less, true)];
    limits
        .into_iter()
        .zip(kinds)
        .filter_map(|(limit, (key, side, inclusive))| Some(Bound { key, limit: limit.as_ref()?, side, inclusive }))
}

impl Bound<'_> {
    /// Whether a value that stands in this order to the limit passes.
    pub fn allows(&self, order: Ordering) -> bool {
        order == self.side || self.inclusive && order.is_eq()
    }
}

impl Limits {
    pub fn bounds(&self) -> impl Iterator<Item = Bound<'_>> {
        bounds([&self.above, &self.at_least, &self.below, &self.at_most])
    }
}

fn order(value: &Value, literal: &Literal) -> Result<Ordering, String> {
    literal.order_of(value).ok_or_else(|| format!("{} cannot be compared with `{literal}`", value.described()))
}

fn within<'a>(value: &Value, mut bounds: impl Iterator<Item = Bound<'a>>) -> Result<bool, String> {
    bounds.try_fold(true, |passes, bound| {
        if let Value::Text(_) = value {
            return Err(format!("{} has no order, so `{}` does not apply to it", value.described(), bound.key));
        }
        let order = order(value, bound.limit)?;
        Ok(passes && bound.allows(order))
    })
}

impl Rule {
    pub fn bounds(&self) -> impl Iterator<Item = Bound<'_>> {
        bounds([&self.above, &self.at_least, &self.below, &self.at_most])
    }

    pub fn key(&self) -> Arc<RuleKey> {
        self.key.clone()
    }

    /// To be called once the field is resolved and the script compiled.
    pub(super) fn set_key(&mut self) {
        let literals = self.literals_mut().into_iter().map(|(path, literal)| (path, literal.to_string())).collect();
        let script = self.script.as_ref().map(|script| script.source().to_owned());
        self.key = Arc::new(RuleKey { field: self.field.clone(), script, literals, multiple_of: self.multiple_of });
    }

    /// Every limit and choice, with its path below the rule.
    pub(super) fn literals_mut(&mut self) -> Vec<(Vec<String>, &mut Literal)> {
        // Every setting is named, so that a new one cannot be left out of the rule's key unnoticed.
        let Self {
            above,
            at_least,
            below,
            at_most,
            equals,
            not_equals,
            among,
            not_in,
            for_members,
            field: _,
            multiple_of: _,
            script: _,
            clause: _,
            note: _,
            key: _,
        } = self;
        let mut single = vec![
            ("above", above),
            ("at_least", at_least),
            ("below", below),
            ("at_most", at_most),
            ("equals", equals),
            ("not_equals", not_equals),
        ];
        if let Some(Limits { above, at_least, below, at_most }) = for_members {
            single.extend([("for_members.above", above), ("for_members.at_least", at_least)]);
            single.extend([("for_members.below", below), ("for_members.at_most", at_most)]);
        }
        let path = |key: &str| key.split('.').map(str::to_owned).collect();
        let mut all: Vec<_> = single.into_iter().filter_map(|(key, slot)| Some((path(key), slot.as_mut()?))).collect();
        for (key, list) in [("in", among), ("not_in", not_in)] {
            all.extend(list.iter_mut().flatten().enumerate().map(|(at, item)| (path(&format!("{key}.{at}")), item)));
        }
        all
    }

    /// Whether the field's `value` passes. The error says why it cannot be tested.
    pub fn admits(&self, value: &Value, is_member: bool) -> Result<bool, String> {
        if value.is_missing() {
            return Ok(false);
        }
        let any_equal = |choices: &[Literal]| {
            choices.iter().try_fold(false, |found, choice| Ok::<_, String>(order(value, choice)?.is_eq() || found))
        };
        let mut passes = within(value, self.bounds())?;
        if let Some(limits) = self.for_members.as_ref().filter(|_| is_member) {
            passes |= within(value, limits.bounds())?;
        }
        for wanted in [self.equals.as_ref().map(std::slice::from_ref), self.among.as_deref()].into_iter().flatten() {
            passes &= any_equal(wanted)?;
        }
        for barred in [self.not_equals.as_slice(), self.not_in.as_deref().unwrap_or_default()] {
            passes &= !any_equal(barred)?;
        }
        if let Some(Number(step)) = self.multiple_of {
            let number =
                value.number().ok_or_else(|| format!("{} is not a multiple of anything", value.described()))?;
            passes &= number.checked_rem(step) == Some(Decimal::ZERO);
        }
        Ok(passes)
    }

    /// Whether it tests nothing but its bounds, and those alike for constituents and newcomers.
    pub fn is_plain_range(&self) -> bool {
        let has_choices =
            self.equals.is_some() || self.not_equals.is_some() || self.among.is_some() || self.not_in.is_some();
        !has_choices && self.multiple_of.is_none() && self.for_members.is_none()
    }

    /// The test in words, such as "above 1 and at most 3".
    pub fn condition(&self) -> String {
        self.condition_with(&Literal::to_string, 20)
    }

    /// The same with each limit as `shown`, and at most `most_choices` of a list.
    pub(super) fn condition_with(&self, shown: &dyn Fn(&Literal) -> String, most_choices: usize) -> String {
        if let Some(script) = &self.script {
            return format!("`{}`", script.text.split_whitespace().collect::<Vec<_>>().join(" "));
        }
        let worded = |bound: Bound<'_>| format!("{} {}", bound.key.replace('_', " "), shown(bound.limit));
        let listed = |choices: &[Literal]| some_of(choices, most_choices);
        let mut parts: Vec<String> = self.bounds().map(worded).collect();
        parts.extend(self.equals.as_ref().map(Literal::to_string));
        parts.extend(self.not_equals.as_ref().map(|barred| format!("not {barred}")));
        parts.extend(self.among.as_ref().map(|choices| format!("one of {}", listed(choices))));
        parts.extend(self.not_in.as_ref().map(|choices| format!("none of {}", listed(choices))));
        parts.extend(self.multiple_of.map(|step| format!("a multiple of {}", step.0)));
        let buffer =
            self.for_members.as_ref().map(|limits| limits.bounds().map(worded).collect::<Vec<_>>().join(" and "));
        [parts.join(" and "), buffer.map_or(String::new(), |buffer| format!(", or {buffer} for a constituent"))]
            .concat()
    }
}
