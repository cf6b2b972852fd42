//! How constituents are weighted, and what decisions may do.

use super::{Describer, all, also, hook, percent};
use crate::basics::text::counted;
use crate::language::spec::{Fallback, Scheme, Spec};

impl Describer<'_> {
    /// `market_value` is the family's own name for what weights go by unless the definition says otherwise.
    pub fn weighting(&mut self, spec: &Spec, market_value: &str) {
        if let Some(minimum) = &spec.minimum {
            self.say(
                &["minimum"],
                &minimum.clause,
                format!("With fewer than {}, the level stands still.", counted(minimum.count, self.noun())),
            );
        }
        let scheme = match (spec.weighting.scheme, &spec.weighting.script) {
            (_, Some(script)) => format!("in proportion to {}", hook(script)),
            (Scheme::Equal, _) => "equally".to_owned(),
            _ => format!("by {market_value}"),
        };
        self.say(
            &["weighting"],
            &spec.weighting.clause,
            format!("At each review, constituents are weighted {scheme}."),
        );
        for (id, cap) in &spec.weighting.caps {
            let large = also(cap.large.map(|large| {
                format!("Those above {} come to at most {}.", percent(large.above.0), percent(large.total.0))
            }));
            let fallback = if cap.if_too_few == Fallback::Equal {
                " If there are too few for that, all weigh the same."
            } else {
                ""
            };
            self.say(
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
            self.say(
                &["weighting", "floors", id],
                &floor.clause,
                format!("No {} may weigh less than {} at a review.{fallback}", floor.per, percent(floor.min.0)),
            );
        }
    }

    pub fn decisions(&mut self, spec: &Spec) {
        if let Some(limits) = &spec.decisions.additions {
            let most = limits
                .at_most
                .map_or(format!("{}s", self.noun()), |most| format!("at most {}", counted(most, self.noun())));
            let when = also(limits.when_fewer_than.map(|enough| format!("to a list of fewer than {enough}")));
            let length = also(limits.up_to.map(|longest| format!("up to {longest} in all")));
            self.say(&["decisions", "additions"], &limits.clause, format!("A decision may add {most}{when}{length}."));
            if let Some(rules) = &limits.may_fail {
                self.say(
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
            self.say(
                &["decisions", "watch", name],
                &watch.clause,
                match watch.days_without_price {
                    Some(days) => format!(
                        "A constituent without a price for {} gives a warning; only a decision removes it.",
                        counted(days, "trading day")
                    ),
                    None => {
                        format!("A constituent's {name} between reviews gives a warning; only a decision removes it.")
                    }
                },
            );
        }
    }
}
