//! When and how constituents are chosen.

use super::{Describer, Wording, all, also};
use crate::basics::text::counted;
use crate::language::fields::Field;
use crate::language::rule::Script;
use crate::language::spec::{
    Combine, DerivedField, GroupField, IfClosed, Keep, Measure, MonthDay, RatingField, RatingSubject, Spec, Tie,
};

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

fn ranking(wording: Wording, keep: Keep, by: Option<&Field>, script: Option<&Script>, ties: &[Tie]) -> String {
    let end = |keep| if keep == Keep::Highest { "highest" } else { "lowest" };
    let measure = script.map_or_else(
        || by.map(|by| wording.name(by)).unwrap_or_default(),
        |script| format!("score from {}", wording.hook(script)),
    );
    let ties: String =
        ties.iter().map(|tie| format!("the {} {}, then to ", end(tie.keep), tie.by.replace('_', " "))).collect();
    format!("the {} {measure}; a tie goes to {ties}the lowest id", end(keep))
}

fn day(day: MonthDay) -> String {
    match day {
        MonthDay::TradingDay(-1) => "the last trading day".to_owned(),
        MonthDay::TradingDay(back @ ..0) => format!("trading day {} from the end", -back),
        MonthDay::TradingDay(day) => format!("trading day {day}"),
        MonthDay::Date(day) => format!("day {day}"),
        MonthDay::Weekday(weekday, week) => {
            let nth = ["first", "second", "third", "fourth"][usize::from(week.unsigned_abs().clamp(1, 4)) - 1];
            match week {
                -1 => format!("the last {weekday:?}"),
                ..0 => format!("the {nth} last {weekday:?}"),
                _ => format!("the {nth} {weekday:?}"),
            }
        }
    }
}

fn derivation(wording: Wording, field: &DerivedField, noun: &str) -> String {
    if let Some(RatingField { agencies, ladder, combine, of, on, .. }) = &field.rating {
        let combine = match combine {
            Combine::Best => "best",
            Combine::Worst => "worst",
            Combine::Middle => "middle, or of an even number the lower middle,",
            Combine::Mean => "mean in notches, a half going to the worse,",
        };
        let of = match of {
            RatingSubject::IssueElseIssuer => "the issue, or else its issuer",
            RatingSubject::Issue => "the issue",
            RatingSubject::Issuer => "its issuer",
            RatingSubject::Both => "the issue and its issuer",
        };
        let agencies = if agencies.is_empty() { "any agency".to_owned() } else { all(agencies) };
        let more = also(ladder.as_ref().map(|ladder| format!("on the {ladder} ladder")))
            + also(on.as_ref().map(|on| format!("as of its {}", wording.name(on)))).as_str();
        return format!("the {combine} of the ratings from {agencies}{more} of {of}");
    }
    if let Some(window) = field.window {
        let converted = also(window.converted.then_some("in the index's currency"));
        return format!(
            "the {}{converted} over the last {}",
            window.measure.in_words(),
            counted(window.days, "trading day")
        );
    }
    let Some(GroupField { per, measure, of, passing }) = &field.group else {
        return format!("given by {}", field.script.as_ref().map(|script| wording.hook(script)).unwrap_or_default());
    };
    let figure = of.as_ref().map_or(format!("number of {noun}s"), |of| format!("total {}", wording.name(of)));
    let among = also((!passing.is_empty()).then(|| format!("that pass {}", all(passing))));
    format!(
        "{}the {figure} of its {per}, over all {noun}s{among}",
        if *measure == Measure::Share { "the share that is " } else { "" }
    )
}

impl Describer<'_> {
    pub(super) fn review(&mut self, spec: &Spec) {
        let noun = self.noun();
        if let Some(review) = &spec.review {
            let months = if review.months.len() == 12 {
                "every month".to_owned()
            } else {
                all(review.months.iter().map(|month| MONTHS[*month as usize - 1]))
            };
            let effective = &review.effective;
            let later = match (effective.trading_days_later, effective.months_later.unwrap_or(0)) {
                (Some(days), _) => format!("{} later", counted(days, "trading day")),
                (_, 0) => format!("on {} of the same month", day(effective.month_day())),
                (_, 1) => format!("on {} of the next month", day(effective.month_day())),
                (_, months) => format!("on {} of the month {months} later", day(effective.month_day())),
            };
            let cut_off = also(
                (review.cut_off > 0)
                    .then(|| format!("They go by the facts of {} earlier.", counted(review.cut_off, "trading day"))),
            );
            let window = also(review.look_back_months.map(|months| {
                format!("The look-back is the {} before the review's month.", counted(months as usize, "month"))
            }));
            let dates = format!("Reviews are on {} of {months}, and take effect {later}", day(review.month_day()));
            let moved = if review.if_closed == IfClosed::Next {
                "a closed day moves to the next trading day"
            } else {
                "a review on a closed day moves to the trading day before"
            };
            self.say(&["review"], &review.clause, format!("{dates}; {moved}.{cut_off}{window}"));
            if let Some(last) = review.last {
                self.say(
                    &["review", "last"],
                    &review.clause,
                    format!("No review is held after {last}, and the last list stays."),
                );
            }
        }
        if let Some(universe) = &spec.universe {
            let text = match &universe.list {
                Some(list) => format!(
                    "The candidates are those of the given list {list}, which changes on its own dates. Its quantities, where it has any, are held as they are."
                ),
                None => format!("The candidates are the constituents of {}.", all(&universe.union_of)),
            };
            self.say(&["universe"], &universe.clause, text);
        }
        for (name, table) in &spec.tables {
            let row = if table.date.is_some() { "latest row by the review" } else { "row" };
            let age = also(
                table
                    .oldest_days
                    .map(|days| format!("A row that is over {} old does not count.", counted(days as usize, "day"))),
            );
            let text = format!(
                "The table {name} gives a {noun}'s {}, from the {row} for its {}.{age}",
                all(&table.columns),
                table.key
            );
            self.say(&["tables", name], &table.clause, text);
        }
        for (name, field) in spec.fields.iter().filter(|(_, field)| field.joined.is_none()) {
            self.say(
                &["fields", name],
                &field.clause,
                format!("A {noun}'s {} is {}.", self.wording.name(name), derivation(self.wording, field, noun)),
            );
        }
        self.rules(&["eligibility"], noun, &spec.eligibility);
        if let Some(lists) = spec.selection.lockout {
            let text = format!(
                "A {noun} that leaves stays off {}, counting the one that it leaves at.",
                counted(lists, "list")
            );
            self.say(&["selection", "lockout"], &None, text);
        }
        if let Some(lists) = spec.selection.minimum_run {
            let text = format!(
                "A constituent that has been on fewer than {} in a row keeps its place while it is eligible.",
                counted(lists, "list")
            );
            self.say(&["selection", "minimum_run"], &None, text);
        }
        if let Some(one) = &spec.selection.one_per {
            let kept = one
                .count
                .filter(|count| *count > 1)
                .map_or(format!("one {noun}, that"), |count| format!("up to {}, those", counted(count, noun)));
            let rank = ranking(self.wording, one.keep, one.by.as_ref(), one.script.as_ref(), &one.ties);
            let buffer = also(
                one.buffer.map(|buffer| format!("A constituent stays unless it is beaten by more than {}.", buffer.0)),
            );
            self.say(
                &["selection", "one_per"],
                &one.clause,
                format!("Each {} keeps {kept} with {rank}.{buffer}", one.group),
            );
        }
        if let Some(top) = &spec.selection.top {
            let rank = ranking(self.wording, top.keep, top.by.as_ref(), top.script.as_ref(), &top.ties);
            let buffer = also(
                top.protected_ranks().map(|rank| format!("A constituent stays while it is among the first {rank}.")),
            ) + also(
                top.entry_rank.map(|rank| format!("A newcomer among the first {rank} always enters.")),
            )
            .as_str();
            let limit = also(
                top.at_most
                    .as_ref()
                    .map(|own| format!("A {noun} is passed over if its {} has {} already.", own.per, own.count)),
            );
            self.say(
                &["selection", "top"],
                &top.clause,
                format!("The list is the {} with {rank}.{buffer}{limit}", counted(top.count, noun)),
            );
        }
    }
}
