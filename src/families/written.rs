//! A family's formula and its treatment of events, as a methodology states them.

use super::Check;
use crate::basics::number::from_float;
use crate::language::describe::percent;
use crate::language::spec::Spec;

/// The mathematics is in LaTeX.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct WrittenMethod {
    pub formulas: Vec<String>,
    /// Each with its meaning.
    pub symbols: Vec<(&'static str, &'static str)>,
    /// What is done whatever the settings, as sentences.
    pub events: Vec<&'static str>,
}

pub(super) const LEVEL: (&str, &str) = ("I_t", "The level at the close of trading day t");
pub(super) const RATE: (&str, &str) = ("X_{i,t}", "Units of the index's currency for one of the constituent's");

/// What holds a day back for this `check`, as a sentence. `outlier_limit` is the family's own.
pub(super) fn check_in_words(check: Check, spec: &Spec, has_level: bool, outlier_limit: f64) -> Option<String> {
    let limits = &spec.publication;
    let share = |fraction: f64| from_float(fraction).map(percent).unwrap_or_default();
    let cause = match check {
        Check::Coverage if limits.coverage() == 0.0 => return None,
        Check::Coverage if spec.review.is_none() && spec.universe.is_none() => {
            "nothing that it is calculated from has a value".to_owned()
        }
        Check::Coverage => format!(
            "the part of its constituents that has a price is under {} of the usual one, and too small to be chance",
            share(limits.coverage())
        ),
        Check::Unchanged => {
            format!("every constituent's price is as on the day before, and at least {} prices are", limits.unchanged())
        }
        Check::Move => format!("the value moves by more than {}", share(limits.largest_move(has_level)?)),
        Check::Outlier => {
            let limit = limits.outlier.map_or_else(|| share(outlier_limit), |limit| percent(limit.0));
            format!(
                "one price moves over {limit} further than the others, and six times as far from their median as is typical that day"
            )
        }
        Check::CorporateAction => "a close jumps without a corporate action, or does not follow one".to_owned(),
        Check::Future => return None,
    };
    Some(format!("A day is held back for examination if {cause}."))
}
