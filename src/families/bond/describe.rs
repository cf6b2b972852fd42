//! How constituents are weighted and priced, in sentences.

use crate::basics::text::counted;
use crate::language::describe::{Describer, all, also, hook, percent};
use crate::language::spec::{Cash, Fallback, InterestInDefault, Scheme, Spec, Valuation, VolumeUpdates, YieldWeights};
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
        let large = also(cap.large.map(|large| {
            format!("Those above {} come to at most {}.", percent(large.above.0), percent(large.total.0))
        }));
        let fallback =
            if cap.if_too_few == Fallback::Equal { " If there are too few for that, all weigh the same." } else { "" };
        describer.say(
            &["weighting", "caps", id],
            &cap.clause,
            format!("No {} may weigh more than {} at a review.{large}{fallback}", cap.per, percent(cap.max.0)),
        );
    }
    for (id, floor) in &spec.weighting.floors {
        let fallback = if floor.if_too_many == Fallback::Equal {
            " If there are too many for that, all weigh the same."
        } else {
            ""
        };
        describer.say(
            &["weighting", "floors", id],
            &floor.clause,
            format!("No {} may weigh less than {} at a review.{fallback}", floor.per, percent(floor.min.0)),
        );
    }
    let price = match (&spec.pricing.script, spec.pricing.source) {
        (Some(script), _) => format!("given by {}", hook(script)),
        (_, Some(PriceSource::Mid)) => "halfway between its bid and ask".to_owned(),
        (_, Some(PriceSource::Bid)) => "its bid".to_owned(),
        (_, Some(PriceSource::Close)) => "the day's last trade".to_owned(),
        _ => "the day's weighted average".to_owned(),
    };
    describer.say(
        &["pricing"],
        &spec.pricing.clause,
        format!("A bond's price is {price}; without one, the last stands."),
    );
    if spec.pricing.entrants.is_some() {
        describer.say(
            &["pricing", "entrants"],
            &spec.pricing.clause,
            "A bond that was not on the list before is bought at the ask.",
        );
    }
    let Valuation { volumes, interest_in_default, yield_weights, cash, clause } = &spec.valuation;
    let departures = [
        (
            "cash",
            *cash == Cash::Held,
            "Coupons and principal are held as cash, without interest, and reinvested only with the next list.",
        ),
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
