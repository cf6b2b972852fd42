//! Rules that turn instruments away only because the definition and the data speak differently.

use std::sync::Arc;

use super::{Reviewer, needs};
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::text::quoted;
use crate::language::fields::{Binding, Field};
use crate::language::spec::Spec;
use crate::market::Type;

impl Reviewer<'_> {
    pub(super) fn rule_warnings(&self, spec: &Spec) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        for (id, rule) in self.applied(&spec.eligibility) {
            let choices =
                rule.equals.iter().chain(&rule.not_equals).chain(rule.among.iter().chain(&rule.not_in).flatten());
            for (field, choice) in
                rule.field.iter().flat_map(|field| choices.clone().map(move |choice| (field, choice.text())))
            {
                if let Some(spelt) = self.spelt_otherwise(field, choice) {
                    let message = format!(
                        "rule `{id}` names the {field} {}, which no {} has, but some have {}",
                        quoted(choice),
                        self.noun(),
                        quoted(&spelt)
                    );
                    warnings.push(
                        Diagnostic::warning(Code::SuspectDefinition, message)
                            .fix("letter case matters; spell it alike in the rule and the data"),
                    );
                }
            }
            let ladder = |field: &Field| match field.binding {
                Binding::Derived(at) => spec.fields[at].rating.as_ref().map(|rating| rating.resolved.0),
                _ => (field.kind() == Some(Type::Rating)).then_some(0),
            };
            if needs::rule_inputs(spec, rule)
                .into_iter()
                .filter_map(ladder)
                .any(|ladder| self.market.ratings.are_all_beside(ladder))
            {
                let message = format!("rule `{id}` finds no rating, as all those in the table are on another ladder");
                warnings.push(
                    Diagnostic::warning(Code::SuspectDefinition, message)
                        .fix("national and international ratings are never compared: see docs/definitions.md"),
                );
            }
        }
        warnings
    }

    /// How the table of instruments has `text` in `field`, if it has it only in another letter case.
    fn spelt_otherwise(&self, field: &Field, text: &str) -> Option<Arc<str>> {
        let texts = self.universe.texts_of(field);
        if texts.iter().any(|own| **own == *text) {
            return None;
        }
        let lower = text.to_lowercase();
        texts.into_iter().find(|own| own.to_lowercase() == lower)
    }
}
