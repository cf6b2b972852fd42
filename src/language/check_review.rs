//! Checks of the settings for reviews: their schedule, selection and weighting.

use rust_decimal::Decimal;

use super::check::{Checker, below};
use super::fields::Field;
use super::rule::Script;
use super::spec::{Scheme, Spec, Tie};
use crate::basics::text::slip_of;

impl Checker<'_> {
    fn ranking(&self, by: Option<&mut Field>, script: Option<&mut Script>, ties: &mut [Tie], path: &[&str]) {
        self.exactly_one(path, [("by", by.is_some()), ("script", script.is_some())]);
        by.into_iter().for_each(|by| self.field(by, &below(path, "by"), self.instruments.fields));
        self.script(script, path, &self.review_scope());
        for (at, tie) in ties.iter_mut().enumerate() {
            self.field(&mut tie.by, &[path, &["ties", &at.to_string(), "by"]].concat(), self.instruments.fields);
        }
    }

    pub(super) fn selection(&self, spec: &mut Spec) {
        if let Some(one) = &mut spec.selection.one_per {
            self.field(&mut one.group, &["selection", "one_per", "group"], self.instruments.fields);
            self.ranking(one.by.as_mut(), one.script.as_mut(), &mut one.ties, &["selection", "one_per"]);
        }
        if let Some(top) = &mut spec.selection.top {
            self.ranking(top.by.as_mut(), top.script.as_mut(), &mut top.ties, &["selection", "top"]);
            if let Some(limit) = &mut top.at_most {
                self.field(&mut limit.per, &["selection", "top", "at_most", "per"], self.instruments.fields);
            }
            if top.exit_rank.is_some_and(|rank| rank < top.count || top.buffer > 0) || top.entry_rank > Some(top.count)
            {
                let fix = "give an `entry_rank` of at most `count`, and either an `exit_rank` of at least `count` or a `buffer`";
                self.fault(&["selection", "top"], "the ranks for entry and exit do not fit the count", fix);
            }
        }
    }

    pub(super) fn weighting(&self, spec: &mut Spec) {
        self.limits(spec);
        let weighting = &mut spec.weighting;
        if (weighting.scheme == Scheme::Script) != weighting.script.is_some() {
            let fix = "give `scheme: script` with a `script`, or drop an inherited one with `script: null`";
            self.fault(&["weighting"], "a weighting script and `scheme: script` go together", fix);
        }
        if !self.instruments.schemes.contains(&weighting.scheme) {
            let message = format!("this scheme does not apply to {}", self.instruments.plural);
            self.fault(
                &["weighting", "scheme"],
                message,
                "choose another, or give a `formula.kind` that has it, also in a template",
            );
        }
        self.script(weighting.script.as_mut(), &["weighting"], &self.review_scope());
        if let Some(target) = &mut weighting.target {
            self.field(&mut target.field, &["weighting", "target", "field"], self.instruments.fields);
        }
        let caps = weighting.caps.iter_mut().map(|(id, cap)| ("caps", id, &mut cap.per));
        for (kind, id, per) in caps.chain(weighting.floors.iter_mut().map(|(id, floor)| ("floors", id, &mut floor.per)))
        {
            match &**per {
                "issue" => *per = self.resolve("id", self.instruments.fields).renamed("issue"),
                _ => self.field(per, &["weighting", kind, id, "per"], self.instruments.fields),
            }
        }
        for (id, watch) in &mut spec.decisions.watch {
            let path = ["decisions", "watch", id];
            self.exactly_one(
                &path,
                [
                    ("rule", watch.rule.is_some()),
                    ("field", watch.field.is_some()),
                    ("days_without_price", watch.days_without_price.is_some()),
                ],
            );
            let absent = watch.rule.as_ref().filter(|rule| !spec.eligibility.contains_key(*rule));
            if let Some((rule, meant)) =
                absent.and_then(|rule| Some((rule, slip_of(rule, spec.eligibility.keys().map(String::as_str))?)))
            {
                self.fault(
                    &below(&path, "rule"),
                    format!("there is no rule `{rule}` to watch"),
                    format!("did you mean `{meant}`?"),
                );
            }
            watch.field.iter_mut().for_each(|field| self.field(field, &below(&path, "field"), self.instruments.fields));
        }
    }

    pub(super) fn schedule(&self, spec: &Spec) {
        if let Some(universe) = &spec.universe {
            self.exactly_one(
                &["universe"],
                [("union_of", !universe.union_of.is_empty()), ("list", universe.list.is_some())],
            );
        }
        if spec.inception.as_ref().zip(spec.last_day).is_some_and(|(first, last)| last < first.date) {
            self.fault(&["last_day"], "the last day is before the inception", "correct one of the dates");
        }
        let Some(review) = &spec.review else { return };
        let effective = &review.effective;
        self.exactly_one(
            &["review"],
            [
                ("day", review.day.or(review.week.map(i32::from)).is_some()),
                ("trading_day", review.trading_day.is_some()),
            ],
        );
        let weekdays = [
            (&["review"][..], review.weekday, review.week, review.day),
            (&["review", "effective"], effective.weekday, effective.week, effective.day),
        ];
        for (path, weekday, week, day) in weekdays {
            if weekday.is_some() != week.is_some() || week == Some(0) || week.and(day).is_some() {
                self.fault(
                    path,
                    "`weekday` and `week` go together, in place of `day`",
                    "write them as in `weekday: friday, week: 3`",
                );
            }
        }
        self.exactly_one(
            &["review", "effective"],
            [
                ("months_later", effective.months_later.is_some()),
                ("trading_days_later", effective.trading_days_later.is_some()),
            ],
        );
        if effective.months_later.is_some() {
            self.exactly_one(
                &["review", "effective"],
                [
                    ("day", effective.day.or(effective.week.map(i32::from)).is_some()),
                    ("trading_day", effective.trading_day.is_some()),
                ],
            );
        } else if effective.day.or(effective.trading_day).is_some() || effective.week.is_some() {
            self.fault(
                &["review", "effective"],
                "a day of the month needs `months_later`",
                "add it, or remove the day",
            );
        }
        if [review.trading_day, effective.trading_day].contains(&Some(0)) {
            self.fault(
                &["review"],
                "there is no trading day 0",
                "write 1 for the first of the month, or -1 for the last",
            );
        }
    }

    /// For a family whose lists take effect after their reviews.
    pub fn effective_day(&self, spec: &Spec) {
        if spec.review.as_ref().is_some_and(|review| {
            review.effective.months_later == Some(0)
                && review.effective.day.zip(review.day).is_some_and(|(effective, day)| effective <= day)
        }) {
            let fix = "make `effective` later than the review's `day`";
            self.fault(&["review", "effective"], "a list cannot take effect before its review is over", fix);
        }
    }

    fn limits(&self, spec: &Spec) {
        let caps = spec.weighting.caps.iter().map(|(id, cap)| ("caps", id, &cap.except));
        for (kind, id, except) in
            caps.chain(spec.weighting.floors.iter().map(|(id, floor)| ("floors", id, &floor.except)))
        {
            for (group, _) in except.iter().filter(|(_, limit)| limit.0 <= Decimal::ZERO || limit.0 > Decimal::ONE) {
                self.fault(
                    &["weighting", kind, id, "except", group],
                    "a limit is above 0 and at most 1",
                    "write a fraction, such as 0.15 for 15%",
                );
            }
        }
        let together = spec
            .weighting
            .caps
            .iter()
            .flat_map(|(id, cap)| [cap.large.map(|_| (id, "large")), cap.largest.map(|_| (id, "largest"))]);
        if let Some((id, key)) = together.flatten().nth(1) {
            self.fault(
                &["weighting", "caps", id, key],
                "only one cap can limit its large groups together",
                "remove it here",
            );
        }
        for (id, cap) in &spec.weighting.caps {
            if cap.between_reviews.as_ref().and_then(|trigger| trigger.max).is_some_and(|max| max.0 < cap.max.0) {
                let path = ["weighting", "caps", id, "between_reviews", "max"];
                self.fault(
                    &path,
                    "this is below the cap itself, so it would always be passed",
                    "raise it, or leave it out",
                );
            }
        }
    }
}
