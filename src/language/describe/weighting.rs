//! How constituents are weighted, and what decisions may do.

use std::collections::BTreeMap;

use super::{Describer, Wording, all, also, percent};
use crate::basics::text::{cite, counted};
use crate::basics::yaml::Number;
use crate::language::spec::{Fallback, LargeGroups, Largest, Scheme, Spec};

fn exceptions(except: &BTreeMap<String, Number>) -> String {
    let limits = except.iter().map(|(group, limit)| format!("{} for {group}", percent(limit.0)));
    also((!except.is_empty()).then(|| format!("The limit is {}.", all(limits))))
}

fn together(large: Option<LargeGroups>, largest: Option<Largest>) -> String {
    also(large.map(|own| format!("Those above {} come to at most {}.", percent(own.above.0), percent(own.total.0))))
        + also(largest.map(|own| format!("The {} largest come to at most {}.", own.count, percent(own.total.0))))
            .as_str()
}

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
            (_, Some(script)) => format!("in proportion to {}", self.wording.hook(script)),
            (Scheme::Equal, _) => "equally".to_owned(),
            (Scheme::FreeFloatValue, _) => "by the market value of their free float".to_owned(),
            (Scheme::Price, _) => "by price, with one of each, also after a split".to_owned(),
            _ => format!("by {market_value}"),
        };
        self.say(
            &["weighting"],
            &spec.weighting.clause,
            format!("At each review, constituents are weighted {scheme}."),
        );
        if let Some(target) = &spec.weighting.target {
            let field = target.field.replace('_', " ");
            let text = format!(
                "Each weight is multiplied by exp(k x {field}), with the k that makes the mean {field} {} at a review.",
                target.mean.0
            );
            self.say(&["weighting", "target"], &target.clause, text);
        }
        for (id, cap) in &spec.weighting.caps {
            let large = exceptions(&cap.except) + together(cap.large, cap.largest).as_str();
            let drift = match &cap.between_reviews {
                None if cap.large.is_some() || cap.largest.is_some() => {
                    " Weights drift between reviews, and may pass these limits.".to_owned()
                }
                None => String::new(),
                Some(own) => {
                    let limits = together(own.large.or(cap.large), own.largest.or(cap.largest));
                    let max = percent(own.max.unwrap_or(cap.max).0);
                    format!(
                        " The list is weighted again after any close that passes these limits: no {} is above {max}.{limits}",
                        cap.per
                    )
                }
            };
            let fallback = if cap.if_too_few == Fallback::Equal {
                " If there are too few for that, all weigh the same."
            } else {
                ""
            };
            self.say(
                &["weighting", "caps", id],
                &cap.clause,
                format!(
                    "No {} may weigh more than {} at a review.{large}{fallback}{drift}",
                    cap.per,
                    percent(cap.max.0)
                ),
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
                format!(
                    "No {} may weigh less than {} at a review.{}{fallback}",
                    floor.per,
                    percent(floor.min.0),
                    exceptions(&floor.except)
                ),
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
                    None if let Some(id) = watch.rule.as_ref().filter(|_| self.wording == Wording::Prose) => {
                        let clause = cite(spec.eligibility[id].clause.as_ref());
                        format!("A constituent that stops meeting the rule on {}{clause} between reviews gives a warning; only a decision removes it.", id.replace('_', " "))
                    }
                    None => {
                        format!("A constituent's {name} between reviews gives a warning; only a decision removes it.")
                    }
                },
            );
        }
    }
}
