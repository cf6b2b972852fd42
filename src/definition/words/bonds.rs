//! How bonds are chosen, weighted and priced.

use super::{Writer, all, also, hook, percent};
use crate::definition::Script;
use crate::definition::spec::{Keep, PriceSource, Scheme, Spec, Tie};
use crate::text::counted;

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

fn ranking(keep: Keep, by: Option<&String>, script: Option<&Script>, ties: &[Tie]) -> String {
    let end = |keep| if keep == Keep::Highest { "highest" } else { "lowest" };
    let measure =
        script.map_or_else(|| by.cloned().unwrap_or_default(), |script| format!("score from {}", hook(script)));
    let ties: String =
        ties.iter().map(|tie| format!("the {} {}, then to ", end(tie.keep), tie.by.replace('_', " "))).collect();
    format!("the {} {measure}; a tie goes to {ties}the lowest id", end(keep))
}

impl Writer<'_> {
    pub(super) fn list(&mut self, spec: &Spec) {
        if let Some(review) = &spec.review {
            let months = if review.months.len() == 12 {
                "every month".to_owned()
            } else {
                all(review.months.iter().map(|month| MONTHS[*month as usize - 1]))
            };
            let later = match review.effective.months_later {
                0 => "the same month".to_owned(),
                1 => "the next month".to_owned(),
                months => format!("the month {months} later"),
            };
            let window = also(review.look_back_months.map(|months| {
                format!("The look-back is the {} before the review's month.", counted(months as usize, "month"))
            }));
            let dates = format!(
                "Reviews are on day {} of {months}, and take effect on day {} of {later}",
                review.day, review.effective.day
            );
            self.say(
                &["review"],
                &review.clause,
                format!("{dates}; a closed day moves to the next trading day.{window}"),
            );
        }
        if let Some(universe) = &spec.universe {
            self.say(
                &["universe"],
                &universe.clause,
                format!("The candidates are the members of {}.", all(&universe.union_of)),
            );
        }
        for (name, field) in &spec.fields {
            self.say(&["fields", name], &field.clause, format!("A bond's {name} is given by {}.", hook(&field.script)));
        }
        self.rules(&["eligibility"], "bond", &spec.eligibility);
        if let Some(one) = &spec.selection.one_per {
            let rank = ranking(one.keep, one.by.as_ref(), one.script.as_ref(), &one.ties);
            let buffer =
                also(one.buffer.map(|buffer| format!("A member stays unless it is beaten by more than {}.", buffer.0)));
            self.say(
                &["selection", "one_per"],
                &one.clause,
                format!("Each {} keeps one bond, that with {rank}.{buffer}", one.group),
            );
        }
        if let Some(top) = &spec.selection.top {
            let rank = ranking(top.keep, top.by.as_ref(), top.script.as_ref(), &top.ties);
            let buffer = also(
                (top.buffer > 0)
                    .then(|| format!("A member stays while it is among the first {}.", top.count + top.buffer)),
            );
            self.say(
                &["selection", "top"],
                &top.clause,
                format!("The list is the {} with {rank}.{buffer}", counted(top.count, "bond")),
            );
        }
    }

    pub(super) fn holdings(&mut self, spec: &Spec) {
        if let Some(minimum) = &spec.minimum {
            self.say(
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
        self.say(&["weighting"], &spec.weighting.clause, format!("At each review, members are weighted {scheme}."));
        for (id, cap) in &spec.weighting.caps {
            self.say(
                &["weighting", "caps", id],
                &cap.clause,
                format!("No {} may weigh more than {} at a review.", cap.per, percent(cap.max.0)),
            );
        }
        let price = match (&spec.pricing.script, spec.pricing.source) {
            (Some(script), _) => format!("given by {}", hook(script)),
            (_, Some(PriceSource::Mid)) => "halfway between its bid and ask".to_owned(),
            _ => "the day's weighted average".to_owned(),
        };
        self.say(
            &["pricing"],
            &spec.pricing.clause,
            format!("A bond's price is {price}; without one, the last stands."),
        );
        if let Some(limits) = &spec.decisions.additions {
            let most = limits.at_most.map_or("bonds".to_owned(), |most| format!("at most {}", counted(most, "bond")));
            let when = also(limits.when_fewer_than.map(|enough| format!("to a list of fewer than {enough}")));
            let length = also(limits.up_to.map(|longest| format!("up to {longest} in all")));
            self.say(&["decisions", "additions"], &limits.clause, format!("A decision may add {most}{when}{length}."));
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
                format!("A member's {name} between reviews gives a warning; only a decision removes it."),
            );
        }
    }
}
