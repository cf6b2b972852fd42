//! When and how bonds are chosen.

use super::{Describer, all, also, hook};
use crate::basics::text::counted;
use crate::language::fields::Field;
use crate::language::rule::Script;
use crate::language::spec::{Keep, Spec, Tie};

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

fn ranking(keep: Keep, by: Option<&Field>, script: Option<&Script>, ties: &[Tie]) -> String {
    let end = |keep| if keep == Keep::Highest { "highest" } else { "lowest" };
    let measure = script
        .map_or_else(|| by.map(Field::to_string).unwrap_or_default(), |script| format!("score from {}", hook(script)));
    let ties: String =
        ties.iter().map(|tie| format!("the {} {}, then to ", end(tie.keep), tie.by.replace('_', " "))).collect();
    format!("the {} {measure}; a tie goes to {ties}the lowest id", end(keep))
}

impl Describer<'_> {
    pub(super) fn review(&mut self, spec: &Spec) {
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
                format!("The candidates are the constituents of {}.", all(&universe.union_of)),
            );
        }
        for (name, field) in &spec.fields {
            self.say(&["fields", name], &field.clause, format!("A bond's {name} is given by {}.", hook(&field.script)));
        }
        self.rules(&["eligibility"], "bond", &spec.eligibility);
        if let Some(one) = &spec.selection.one_per {
            let rank = ranking(one.keep, one.by.as_ref(), one.script.as_ref(), &one.ties);
            let buffer = also(
                one.buffer.map(|buffer| format!("A constituent stays unless it is beaten by more than {}.", buffer.0)),
            );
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
                    .then(|| format!("A constituent stays while it is among the first {}.", top.count + top.buffer)),
            );
            self.say(
                &["selection", "top"],
                &top.clause,
                format!("The list is the {} with {rank}.{buffer}", counted(top.count, "bond")),
            );
        }
    }
}
