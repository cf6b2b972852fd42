//! How constituents are weighted and priced, in sentences.

use crate::basics::text::counted;
use crate::language::describe::{Describer, all, also, hook, percent};
use crate::language::spec::{InterestInDefault, Scheme, Spec, Valuation, VolumeUpdates, YieldWeights};
use crate::market::PriceSource;

pub(super) fn describe(spec: &Spec, describer: &mut Describer<'_>) {
    if let Some(minimum) = &spec.minimum {
        describer.say(
            &["minimum"],
            &minimum.clause,
            format!("With fewer than {}, the level stands still.", counted(minimum.count, "bond")),
        );
    }
    let scheme = match (spec.weighting.scheme, &spec.weighting.script) {
        (_, Some(script)) => format!("in proportion to {}", hook(script)),
        (Scheme::Equal, _) => "equally".to_owned(),
        _ => "by market value with accrued interest".to_owned(),
    };
    describer.say(
        &["weighting"],
        &spec.weighting.clause,
        format!("At each review, constituents are weighted {scheme}."),
    );
    for (id, cap) in &spec.weighting.caps {
        describer.say(
            &["weighting", "caps", id],
            &cap.clause,
            format!("No {} may weigh more than {} at a review.", cap.per, percent(cap.max.0)),
        );
    }
    let price = match (&spec.pricing.script, spec.pricing.source) {
        (Some(script), _) => format!("given by {}", hook(script)),
        (_, Some(PriceSource::Mid)) => "halfway between its bid and ask".to_owned(),
        (_, Some(PriceSource::Close)) => "the day's last trade".to_owned(),
        _ => "the day's weighted average".to_owned(),
    };
    describer.say(
        &["pricing"],
        &spec.pricing.clause,
        format!("A bond's price is {price}; without one, the last stands."),
    );
    let Valuation { volumes, interest_in_default, yield_weights, clause } = &spec.valuation;
    let departures = [
        ("volumes", *volumes == VolumeUpdates::Daily, "Each volume follows that of the issue on the day before."),
        (
            "interest_in_default",
            *interest_in_default == InterestInDefault::None,
            "A bond in default has no accrued interest and pays no coupons.",
        ),
        ("yield_weights", *yield_weights == YieldWeights::Duration, "The yield is averaged by value times duration."),
    ];
    for (key, _, text) in departures.into_iter().filter(|(_, holds, _)| *holds) {
        describer.say(&["valuation", key], clause, text);
    }
    if let Some(limits) = &spec.decisions.additions {
        let most = limits.at_most.map_or("bonds".to_owned(), |most| format!("at most {}", counted(most, "bond")));
        let when = also(limits.when_fewer_than.map(|enough| format!("to a list of fewer than {enough}")));
        let length = also(limits.up_to.map(|longest| format!("up to {longest} in all")));
        describer.say(&["decisions", "additions"], &limits.clause, format!("A decision may add {most}{when}{length}."));
        if let Some(rules) = &limits.may_fail {
            describer.say(
                &["decisions", "additions", "may_fail"],
                &limits.clause,
                format!("An addition gets a warning if it fails any rule but {}.", all(rules)),
            );
        }
    }
    for (name, watch) in spec
        .decisions
        .watch
        .iter()
        .filter(|(_, watch)| watch.rule.as_ref().is_none_or(|rule| spec.eligibility.contains_key(rule)))
    {
        describer.say(
            &["decisions", "watch", name],
            &watch.clause,
            format!("A constituent's {name} between reviews gives a warning; only a decision removes it."),
        );
    }
}
