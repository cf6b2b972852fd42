//! The two ways in which a definition is put into words.

use rust_decimal::Decimal;

use super::percent;
use crate::basics::yaml::parse_decimal;
use crate::language::fields::{Domain, Field, Source};
use crate::language::literal::Literal;
use crate::language::rule::{Script, note_of};
use crate::language::spec::Spec;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wording {
    /// For readers: hooks by their notes, and amounts as people say them.
    Prose,
    /// For snapshots, which must show any change of a hook. Users keep these, so the words must never change.
    Verbatim,
}

impl Wording {
    pub fn hook(self, script: &Script) -> String {
        match note_of(script.source()).filter(|_| self == Self::Prose) {
            Some(note) => format!("this rule: \"{note}\""),
            None => format!("the hook `{}`", script.text.split_whitespace().collect::<Vec<_>>().join(" ")),
        }
    }

    /// The name of a field.
    pub fn name(self, field: &str) -> String {
        if self == Self::Prose { field.replace('_', " ") } else { field.to_owned() }
    }

    /// A limit on `field`.
    pub(super) fn limit(self, spec: &Spec, field: &Field, limit: &Literal) -> String {
        let Some(number) = parse_decimal(limit.text()).filter(|_| self == Self::Prose) else {
            return limit.to_string();
        };
        match (field.domain(), currency_of(spec, field)) {
            (Domain::Fraction, _) => percent(number),
            (_, Some(currency)) => format!("{currency} {}", large(number)),
            _ if field.definition.is_some() => large(number),
            // A column of the user's own may hold codes.
            _ => limit.to_string(),
        }
    }
}

/// The currency that `field` is in, if it is money and the definition allows only one.
fn currency_of(spec: &Spec, field: &Field) -> Option<String> {
    let window = spec.fields.get(&**field).and_then(|own| own.window).filter(|window| window.measure.is_money());
    if field.source() == Source::Converted && **field != *"fx_rate" || window.is_some_and(|window| window.converted) {
        return spec.currency.clone();
    }
    let is_money = window.is_some() || field.definition.is_some_and(|own| own.converted_as.is_some());
    let mut rules = spec.eligibility.values().filter(|rule| is_money && rule.field.as_deref() == Some("currency"));
    rules.find_map(|rule| rule.equals.as_ref().map(Literal::to_string))
}

/// In millions or billions, where that is short and exact.
fn large(number: Decimal) -> String {
    let in_units = |(size, name): (i64, &str)| {
        let units = (number / Decimal::from(size)).normalize();
        (units.abs() >= Decimal::ONE && units.scale() <= 3).then(|| format!("{units} {name}"))
    };
    let sizes = [(1_000_000_000_000, "trillion"), (1_000_000_000, "billion"), (1_000_000, "million")];
    sizes.into_iter().find_map(in_units).unwrap_or_else(|| number.normalize().to_string())
}
