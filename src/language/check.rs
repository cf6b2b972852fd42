//! What a schema cannot check: field names, ratings, empty ranges, hooks, and settings that contradict each other.

use std::cmp::Ordering;
use std::sync::Arc;

use super::check_fields::{add_joined_fields, ladders};
use super::fields;
use super::fields::{Domain, Field, InstrumentKind, Vocabulary};
use super::grammar::{Grammar, Syntax};
use super::hooks::{Hook, HookError};
use super::rule::{Bound, Rule, Script};
use super::spec::{MoneyRate, Rules, Spec};
use crate::basics::diagnostic::{Code, Diagnostic, Log, Place};
use crate::basics::revision::Revision;
use crate::basics::text::{quoted, slip_of, suggest};
use crate::basics::yaml::{Node, Source, percent_as_fraction};
use crate::market::{LadderId, Scales, Type};

pub(super) struct Resources<'a> {
    pub grammar: &'static Grammar,
    pub scales: &'a Arc<Scales>,
    pub scripts: &'a [Arc<Source>],
    pub revision: Revision,
    pub log: &'a Log,
}

/// Checks `spec`, resolves its fields, reads its ratings and compiles its hooks. Only a whole index, unlike a
/// template, must have all the settings of its family.
pub(super) fn check(spec: &mut Spec, tree: &Node, family: Option<&Syntax>, is_whole: bool, resources: &Resources<'_>) {
    // A template need not say what its indices measure.
    let instruments = family.and_then(|family| family.instruments).or(resources.grammar.instrument_kinds().next());
    let Some(instruments) = instruments else { return };
    spec.instruments = family.and_then(|family| family.instruments).map_or("", |own| own.table);
    let clashes = add_joined_fields(spec);
    let checker = Checker {
        tree,
        instruments,
        resources,
        columns: spec.columns.clone(),
        derived: spec.fields.keys().cloned().collect(),
        ladders: ladders(spec, resources.scales),
    };
    checker.tables(spec, &clashes);
    checker.fields(spec);
    checker.rules(&mut spec.eligibility, &["eligibility"], instruments.fields);
    checker.derivation(spec);
    checker.schedule(spec);
    checker.selection(spec);
    checker.weighting(spec);
    checker.calculation(spec);
    checker.hours(spec);
    spec.sections.iter_mut().for_each(|section| section.check(&checker));
    if let Some(syntax) = family.filter(|_| is_whole) {
        checker.settings_of_kind(spec, syntax);
        (syntax.check)(spec, &checker);
    }
}

pub(crate) struct Checker<'a> {
    tree: &'a Node,
    pub(super) instruments: &'static InstrumentKind,
    pub(super) resources: &'a Resources<'a>,
    /// The derived fields that are ratings, each with its ladder.
    ladders: Vec<(String, LadderId)>,
    /// The names under `columns`, and those under `fields`.
    columns: Vec<String>,
    derived: Vec<String>,
}

pub(super) fn below<'a>(path: &[&'a str], key: &'a str) -> Vec<&'a str> {
    [path, &[key]].concat()
}

impl Checker<'_> {
    pub fn fault(&self, path: &[&str], message: impl Into<String>, fix: impl Into<String>) {
        let node = self.tree.nearest(path);
        if !node.pruned {
            self.resources.log.add(Diagnostic::error(Code::InvalidDefinition, message).at(node.place()).fix(fix));
        }
    }

    /// The fix for `name`, if it is not a field. Any other name may be a column of the user's table of instruments.
    fn misnamed(&self, name: &str, vocabulary: &Vocabulary) -> Option<String> {
        let own = self.columns.iter().chain(&self.derived).map(String::as_str).filter(|_| vocabulary.open);
        let mut known: Vec<&str> = vocabulary.names().collect();
        known.extend(own);
        let is_reserved = |known: &&str| vocabulary.get(known).is_none_or(|field| !field.gives_way);
        if known.contains(&name) {
            None
        } else if !vocabulary.open {
            Some(suggest(name, known))
        } else if let Some(meant) = slip_of(name, known.into_iter().filter(is_reserved)) {
            Some(format!("did you mean `{meant}`? If it is a column of your own, list it under `columns`"))
        } else {
            (name != name.to_lowercase()).then(|| "write a column's name in lower case".to_owned())
        }
    }

    pub(super) fn resolve(&self, name: &str, vocabulary: &Vocabulary) -> Field {
        vocabulary.resolve(name, self.derived.iter())
    }

    /// What a hook sees at a review.
    pub(super) fn review_scope(&self) -> [&'static Vocabulary; 2] {
        [self.instruments.fields, &fields::REVIEW]
    }

    pub fn field(&self, field: &mut Field, path: &[&str], vocabulary: &Vocabulary) {
        *field = self.resolve(field, vocabulary);
        if let Some(fix) = self.misnamed(field, vocabulary) {
            self.fault(path, format!("unknown field {}", quoted(field)), fix);
        }
    }

    /// `keys` are those of which one must be set, each with whether it is.
    pub fn exactly_one<const N: usize>(&self, path: &[&str], keys: [(&str, bool); N]) {
        if keys.iter().filter(|(_, is_set)| *is_set).count() != 1 {
            let names = keys.map(|(key, _)| format!("`{key}`")).join(" or ");
            let message = format!("{} needs either {names}", quoted(path.last().unwrap_or(&"")));
            self.fault(path, message, "give exactly one of them");
        }
    }

    pub fn money_rate(&self, rate: &MoneyRate, path: &[&str]) {
        if !rate.is_stated() {
            self.fault(path, "this gives no rate", "give a `series`, a fixed `rate`, or both");
        }
    }

    /// Compiles the script below `path`, which may use the variables in `scope`.
    pub fn script(&self, script: Option<&mut Script>, path: &[&str], scope: &[&'static Vocabulary]) {
        let Some(script) = script else { return };
        let path = below(path, "script");
        let node = self.tree.nearest(&path);
        let name = script.text.trim();
        let file = if name.ends_with(".rhai") && !name.contains('\n') {
            let found = self.resources.scripts.iter().find(|file| file.is_at(name, &node.position.source));
            if found.is_none() {
                let fix = "give its path from this file's folder, and keep it within the definitions folder";
                return self.fault(&path, format!("there is no script file {}", quoted(name)), fix);
            }
            found
        } else {
            None
        };
        let text = file.map_or(&script.text, |file| &file.text);
        let place = |at: (usize, usize), width| match file {
            Some(file) => file.place(at.0, at.1, width),
            None => place_in_script(node, text, at, width),
        };
        let report = |error: HookError| {
            let diagnostic = Diagnostic::error(Code::InvalidHook, format!("faulty hook: {}", error.message))
                .at(place(error.at, error.width));
            self.resources.log.add(diagnostic.fix(error.fix));
        };
        let resolve =
            |vocabulary: &Vocabulary, name: &str| (self.resolve(name, vocabulary), self.misnamed(name, vocabulary));
        match Hook::compile(text, scope, self.resources.scales, &resolve, place((1, 1), 1)) {
            Ok(hook) => script.compiled = Some(Arc::new(hook)),
            Err(errors) => errors.into_iter().for_each(report),
        }
    }

    pub fn rules(&self, rules: &mut Rules, path: &[&str], vocabulary: &'static Vocabulary) {
        for (id, rule) in rules {
            let path = below(path, id);
            self.exactly_one(&path, [("field", rule.field.is_some()), ("script", rule.script.is_some())]);
            let tests = !rule.literals_mut().is_empty() || rule.multiple_of.is_some();
            if rule.script.is_some() && rule.field.is_none() && tests {
                self.fault(&path, format!("rule `{id}` has both a script and limits"), "put the limits in the script");
            }
            let scope = if vocabulary.open { &self.review_scope()[..] } else { &[vocabulary] };
            self.script(rule.script.as_mut(), &path, scope);
            rule.field.iter_mut().for_each(|field| self.field(field, &below(&path, "field"), vocabulary));
            rule.set_key();
            let Some(field) = rule.field.clone() else { continue };
            if !tests && rule.script.is_none() {
                let fix = "add above, at_least, below, at_most, equals, not_equals, in or not_in";
                self.fault(&path, format!("rule `{id}` tests nothing"), fix);
            }
            if self.literals(rule, &field, &path) {
                self.range(rule.bounds().collect(), &path);
                let for_members = rule.for_members.iter().flat_map(|limits| limits.bounds());
                self.range(for_members.collect(), &below(&path, "for_members"));
            }
        }
    }

    /// Whether each limit and choice suits the field.
    fn literals(&self, rule: &mut Rule, field: &Field, path: &[&str]) -> bool {
        // A user's column of the same name may be of any type.
        let kind = field.definition.filter(|definition| !definition.gives_way).map(|definition| definition.kind);
        let scales = self.resources.scales;
        if let (Some(bound), Some(kind @ (Type::Text | Type::Flag))) = (rule.bounds().next(), kind) {
            self.fault(
                &below(path, bound.key),
                format!("`{field}` is {kind}, which has no range"),
                "use `equals` or `in`",
            );
            return false;
        }
        let mut sound = true;
        for (keys, literal) in rule.literals_mut() {
            let path: Vec<&str> = path.iter().copied().chain(keys.iter().map(String::as_str)).collect();
            let text = literal.text().to_owned();
            scales
                .named(&text)
                .filter(|_| matches!(kind, None | Some(Type::Rating)))
                .for_each(|rating| literal.read_as_rating(rating.clone()));
            let text = literal.text();

            let ladder = self
                .ladders
                .iter()
                .find(|(name, _)| **name == **field)
                .map(|(_, id)| *id)
                .or((kind == Some(Type::Rating)).then_some(0));
            let (message, fix) = match kind {
                _ if let Some(ladder) =
                    ladder.map(|id| scales.ladder(id)).filter(|ladder| ladder.named(text).is_none()) =>
                {
                    let elsewhere = if scales.named(text).next().is_some() { " on this field's ladder" } else { "" };
                    (format!("unknown rating {}{elsewhere}", quoted(text)), ladder.suggest(text))
                }
                _ if let Some(fix) = misspelt(text, field.domain()) => {
                    (format!("unknown {field} {}", quoted(text)), fix)
                }
                Some(kind) if literal.readings().iter().all(|reading| reading.kind() != Some(kind)) => {
                    let as_fraction = percent_as_fraction(text).filter(|_| matches!(field.domain(), Domain::Fraction));
                    (
                        format!("`{field}` cannot be compared with {}", quoted(text)),
                        as_fraction.unwrap_or(format!("write {kind}")),
                    )
                }
                _ => continue,
            };
            self.fault(&path, message, fix);
            sound = false;
        }
        sound
    }

    fn range(&self, bounds: Vec<Bound<'_>>, path: &[&str]) {
        for (first, second) in bounds.iter().zip(bounds.iter().skip(1)) {
            let place = below(path, second.key);
            if first.side == second.side {
                self.fault(&place, format!("`{}` and `{}` limit the same side", first.key, second.key), "keep one");
                continue;
            }
            let order = first.limit.readings().first().and_then(|lower| second.limit.order_of(lower));
            if order == Some(Ordering::Greater)
                || order == Some(Ordering::Equal) && !(first.inclusive && second.inclusive)
            {
                let [lower, upper] =
                    [first, second].map(|bound| format!("{} {}", bound.key.replace('_', " "), bound.limit));
                let fix = "swap or widen the limits; a better rating counts as the greater";
                self.fault(&place, format!("empty range: nothing is {lower} and {upper}"), fix);
            }
        }
    }

    fn calculation(&self, spec: &mut Spec) {
        self.script(spec.formula.step.as_mut().map(|step| &mut step.script), &["formula", "step"], &[&fields::STEP]);
    }

    fn hours(&self, spec: &Spec) {
        for (id, session) in
            spec.hours.iter().flat_map(|hours| &hours.sessions).filter(|(_, session)| session.close <= session.open)
        {
            let message = format!("the session opens at {} and closes at {}", session.open.0, session.close.0);
            self.fault(&["hours", "sessions", id], message, "make it close later on the same day");
        }
    }

    /// A setting that the formula would ignore is an error, since its author expects it to do something.
    fn settings_of_kind(&self, spec: &Spec, syntax: &Syntax) {
        let kind = &spec.formula.kind;
        let given = self.tree.entries().map(|(key, _)| key).chain(spec.formula.step.as_ref().map(|_| "formula.step"));
        for setting in given.filter(|setting| !syntax.allows(setting)) {
            let path: Vec<&str> = setting.split('.').collect();
            self.fault(&path, format!("`{setting}` does not apply to the formula kind {kind}"), "remove it");
        }
        let is_replaced = |key: &str| key == "review" && spec.given_list().is_some();
        for key in syntax.required.iter().filter(|key| self.tree.get(key).is_none() && !is_replaced(key)) {
            self.fault(
                &[],
                format!("the formula kind {kind} needs `{key}`"),
                "add it, or extend a definition that has it",
            );
        }
    }
}

/// The fix for `text`, if it cannot be meant as a value in `domain`.
fn misspelt(text: &str, domain: Domain) -> Option<String> {
    match domain {
        Domain::Usually(words) if !words().contains(&text) => slip_of(text, words()).map(|_| suggest(text, words())),
        Domain::OneOf(words) if !words().contains(&text) => Some(suggest(text, words())),
        Domain::Capitals if text != text.to_uppercase() => Some(format!("did you mean `{}`?", text.to_uppercase())),
        _ => None,
    }
}

/// Where line and column `at` of an inline script are in its YAML file; the script's start if that cannot be told.
fn place_in_script(node: &Node, script: &str, (line, column): (usize, usize), width: usize) -> Place {
    let source = &node.position.source;
    let first = node.position.line;
    let wanted = script.lines().nth(line.saturating_sub(1)).filter(|text| !text.trim().is_empty());
    let candidates = (first + line.saturating_sub(1)..).zip(source.text.lines().skip((first + line).saturating_sub(2)));
    let mut found =
        candidates.take(2).filter_map(|(number, text)| Some((number, text[..text.rfind(wanted?)?].chars().count())));
    found.next().map_or_else(|| node.place(), |(number, indent)| source.place(number, indent + column.max(1), width))
}
