//! A definition in plain sentences, to set beside its rulebook.

mod publication;
mod review;
mod weighting;
mod wording;

use std::fmt::Display;

use rust_decimal::Decimal;

pub(crate) use self::wording::Wording;
use super::fields::Field;
use super::index::Version;
use super::literal::Clause;
use super::spec::{Frequency, Rules, Spec};
use crate::basics::number::brief;
use crate::basics::text::{counted, some_of};
use crate::market::Type;

pub(crate) struct Sentence {
    /// The setting's path, such as `eligibility.duration`.
    pub setting: String,
    pub text: String,
    /// Its heading and its cell in a table, if it has such a short form.
    pub gist: Option<(String, String)>,
    pub clause: Option<String>,
    /// The file that last set it, with the line; empty for a default.
    pub file: String,
}

pub(crate) struct Describer<'a> {
    version: &'a Version,
    pub wording: Wording,

    sentences: Vec<Sentence>,
}

pub(crate) fn percent(share: Decimal) -> String {
    format!("{}%", brief(share * Decimal::ONE_HUNDRED, 6))
}

pub(crate) fn all(items: impl IntoIterator<Item = impl Display>) -> String {
    some_of(items, usize::MAX)
}

/// " text" if there is any.
pub(crate) fn also(text: Option<impl Display>) -> String {
    text.map_or(String::new(), |text| format!(" {text}"))
}

impl Version {
    pub fn sentences(&self) -> Vec<Sentence> {
        self.worded(Wording::Prose)
    }

    pub fn worded(&self, wording: Wording) -> Vec<Sentence> {
        let mut describer = Describer { version: self, wording, sentences: Vec::new() };
        let spec = &self.spec;
        describer.calculation(spec);
        describer.review(spec);
        (self.syntax.describe)(spec, &mut describer);
        if wording == Wording::Prose {
            describer.publication(spec);
        }
        describer.sentences
    }
}

impl Describer<'_> {
    pub fn say(&mut self, path: &[&str], clause: &Option<Clause>, text: impl Into<String>) {
        let node = path.iter().try_fold(&self.version.tree, |node, key| node.get(key));
        let file =
            node.map_or(String::new(), |node| format!("{}:{}", node.key_position.source.name, node.key_position.line));
        self.sentences.push(Sentence {
            setting: path.join("."),
            text: text.into(),
            gist: None,
            clause: clause.as_ref().map(Clause::to_string),
            file,
        });
    }

    /// Gives the last sentence its short form.
    fn in_short(&mut self, heading: &str, cell: impl Into<String>) {
        if let Some(last) = self.sentences.last_mut() {
            last.gist = Some((heading.to_owned(), cell.into()));
        }
    }

    /// What the family's reviews choose from.
    fn noun(&self) -> &'static str {
        self.version.syntax.instruments.map_or("instrument", |kind| kind.noun)
    }

    pub fn rules(&mut self, path: &[&str], subject: &str, rules: &Rules) {
        for (id, rule) in rules {
            let field = rule.field.as_ref();
            let words = field.and_then(|field| field.definition?.words);
            let state = words.filter(|_| field.and_then(Field::kind) == Some(Type::Flag));
            let name = words
                .filter(|_| state.is_none())
                .map(str::to_owned)
                .or(field.map(|field| field.replace('_', " ")))
                .unwrap_or_default();
            let is_prose = self.wording == Wording::Prose;
            let condition = match field.filter(|_| is_prose) {
                Some(field) => {
                    rule.condition_with(&|limit| self.wording.limit(&self.version.spec, field, limit), usize::MAX)
                }
                None => rule.condition(),
            };
            if let Some(note) = rule.note.as_ref().filter(|_| is_prose && rule.script.is_some()) {
                self.say(&[path, &[id]].concat(), &rule.clause, format!("{}.", note.trim_end_matches('.')));
                continue;
            }
            let text = match (&rule.script, state, condition.as_str()) {
                (Some(script), ..) => format!("A {subject} must pass {}.", self.wording.hook(script)),
                (_, Some(state), "true") => format!("A {subject} must {state}."),
                (_, Some(state), "false") => format!("A {subject} must not {state}."),
                (_, Some(state), "not true") if is_prose => format!("A {subject} must not {state}."),
                _ => format!("The {} must be {condition}.", name),
            };
            self.say(
                &[path, &[id]].concat(),
                &rule.clause,
                format!("{text}{}", also(rule.note.as_ref().map(|note| format!("({note})")))),
            );
            if rule.script.is_none() && state.is_none() {
                self.in_short(name.trim_end_matches(','), condition);
            }
        }
    }

    fn calculation(&mut self, spec: &Spec) {
        for kind in self.version.syntax.kinds.iter().filter(|kind| kind.name == spec.formula.kind) {
            self.say(&["formula"], &spec.formula.clause, kind.description);
            self.in_short("formula", kind.name.replace('_', " "));
        }
        if let Some(step) = &spec.formula.step {
            self.say(
                &["formula", "step"],
                &step.clause,
                format!("Each day's level is given by {}.", self.wording.hook(&step.script)),
            );
        }
        if let Some(start) = &spec.inception {
            self.say(&["inception"], &start.clause, format!("It starts at {} on {}.", start.value.0, start.date));
            self.in_short("first value", format!("{} on {}", start.value.0, start.date));
        }
        if let Some(last) = spec.last_day {
            self.say(&["last_day"], &None, format!("Its last value is that of {last}."));
        }
        if let Some(name) = &spec.calendar {
            self.say(&["calendar"], &None, format!("Its trading days are those of the calendar {name}."));
        }
        let currency = also(spec.currency.as_ref().map(|currency| format!("in {currency}")));
        let when =
            if spec.frequency == Frequency::RealTime { "during the day and at the close" } else { "at the close" };
        self.say(&["frequency"], &None, format!("It is calculated{currency} {when}."));
        self.in_short("calculated", format!("{when}{currency}"));
        if let Some(hours) = &spec.hours {
            let pace =
                hours.every_seconds.map_or("on every event".to_owned(), |seconds| format!("every {seconds} seconds"));
            let sessions =
                all(hours.sessions.values().map(|session| format!("from {} to {}", session.open.0, session.close.0)));
            let delay = also(
                (hours.delay_seconds > 0)
                    .then(|| format!("The first is {} seconds after each open.", hours.delay_seconds)),
            );
            self.say(
                &["hours"],
                &hours.clause,
                format!(
                    "Values come {pace}{}, {} time.{delay}",
                    also(Some(sessions).filter(|s| !s.is_empty())),
                    hours.time_zone.0
                ),
            );
        }
        self.say(
            &["rounding"],
            &spec.rounding.clause,
            format!("Values are published to {}.", counted(spec.rounding.value as usize, "decimal")),
        );
    }
}
