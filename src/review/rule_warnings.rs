//! Rules that turn instruments away only because the definition and the data speak differently.

use std::sync::Arc;

use super::{Reviewer, needs};
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::text::{nearest, quoted};
use crate::language::fields::{Binding, Field};
use crate::language::spec::Spec;
use crate::market::Type;

impl Reviewer<'_> {
    pub(super) fn rule_warnings(&self, spec: &Spec) -> Vec<Diagnostic> {
        let mut warnings = [self.warnings_of_tables(spec), self.unknown_groups(spec)].concat();
        for (id, rule) in self.applied(&spec.eligibility) {
            let choices =
                rule.equals.iter().chain(&rule.not_equals).chain(rule.among.iter().chain(&rule.not_in).flatten());
            for (field, choice) in
                rule.field.iter().flat_map(|field| choices.clone().map(move |choice| (field, choice.text())))
            {
                if let Some(spelt) = self.spelt_otherwise(spec, field, choice) {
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
                    Diagnostic::warning(Code::SuspectDefinition, message).fix(
                        "national and international ratings are never compared: see docs/reference/definitions.md",
                    ),
                );
            }
        }
        warnings
    }

    /// The groups that a cap or a floor has a limit for, though nothing in the data belongs to them.
    fn unknown_groups(&self, spec: &Spec) -> Vec<Diagnostic> {
        let caps = spec.weighting.caps.iter().map(|(id, cap)| (id, &cap.per, &cap.except));
        let limits = caps.chain(spec.weighting.floors.iter().map(|(id, floor)| (id, &floor.per, &floor.except)));
        let mut warnings = Vec::new();
        for (id, per, except) in limits.filter(|(.., except)| !except.is_empty()) {
            let texts = self.texts_of(spec, per);
            for group in except.keys().filter(|group| !texts.is_empty() && texts.iter().all(|text| **text != ***group))
            {
                let message =
                    format!("`{id}` has a limit for the {per} {}, which no {} has", quoted(group), self.noun());
                let fix = nearest(group, texts.iter().map(|text| &**text))
                    .map_or("check the spelling".to_owned(), |near| format!("did you mean `{near}`?"));
                warnings.push(Diagnostic::warning(Code::SuspectDefinition, message).fix(fix));
            }
        }
        warnings
    }

    /// How the table of instruments has `text` in `field`, if it has it only in another letter case.
    fn spelt_otherwise(&self, spec: &Spec, field: &Field, text: &str) -> Option<Arc<str>> {
        let texts = self.texts_of(spec, field);
        if texts.iter().any(|own| **own == *text) {
            return None;
        }
        let lower = text.to_lowercase();
        texts.into_iter().find(|own| own.to_lowercase() == lower)
    }
}
