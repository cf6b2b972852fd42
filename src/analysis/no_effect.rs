//! Why a change of rules leaves every value as it was.

use indexmap::IndexSet;

use super::diff::{Change, WORDS_ALONE};
use crate::basics::date::Date;
use crate::families::Calculator;

/// A sentence for each changed setting, for an index whose values are known to be the same on both sides.
pub(super) fn reasons(change: &Change<'_>, calculator: &Calculator<'_>) -> Vec<String> {
    let Some(index) = change.sides[1] else { return Vec::new() };
    let last_day = index.family().last_day(calculator.market, index);
    let last_day = last_day.into_iter().chain(calculator.request.to).min().unwrap_or(Date::MAX);
    let noun = index.noun();
    let reason = |(from, setting, _): &(Date, String, _)| match Vec::from_iter(setting.split('.'))[..] {
        ref keys if keys.iter().any(|key| WORDS_ALONE.contains(key)) => None,
        ["inception", ..] | ["frequency"] => None,
        _ if *from > last_day => Some(format!("The amendment of {from} comes after the last day, {last_day}.")),
        [.., "eligibility", rule] if calculator.request.waived.iter().any(|waived| waived == rule) => {
            Some(format!("The rule `{rule}` is waived."))
        }
        _ if *from > Date::MIN => {
            Some(format!("The amendment of {from} has not changed a list or a value by {last_day}."))
        }
        ["eligibility", rule] => Some(format!(
            "The change of the rule `{rule}` concerns no {noun} that passes the other rules and would be selected."
        )),
        ["weighting", "caps" | "floors", limit] => Some(format!(
            "The limit `{limit}` moves no weight: no group reaches it, or a tighter limit or a fallback prevails."
        )),
        ["selection", step] => Some(format!("`selection.{step}` chooses the same {} at every review.", index.plural())),
        ["fields", field] => {
            Some(format!("Nothing that is chosen or weighed turns on the change of the field `{field}`."))
        }
        _ => Some(format!("`{setting}` makes no difference on these data.")),
    };
    let mut reasons: IndexSet<String> = change.settings.iter().filter_map(reason).collect();
    if reasons.is_empty() && change.through.is_empty() {
        reasons.insert("No setting that bears on a value is different.".to_owned());
    }
    reasons.into_iter().collect()
}
