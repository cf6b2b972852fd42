//! Settings that do what the manual says, but often not what their author expects.

use super::{Lint, lint, lint_at};
use crate::basics::date::Date;
use crate::basics::yaml::Node;
use crate::language::hooks::Hook;
use crate::language::index::{Index, Version};
use crate::language::rule::Script;
use crate::language::spec::MonthDay;

/// The settings that an amendment changes only from the next review on.
const AT_REVIEWS: [&str; 6] = ["universe", "fields", "eligibility", "selection", "minimum", "weighting"];
/// An amendment that waits for longer than this is pointed out.
const LONGEST_WAIT_DAYS: i32 = 35;

impl Index {
    /// If the amendment in force on `date` changes the rules of a review: about when the next one is, without holidays.
    pub(crate) fn awaited_review(&self, date: Date) -> Option<Date> {
        let at = self.versions.partition_point(|version| version.from <= date).checked_sub(2)?;
        let before = &self.versions[at].tree;
        let Version { from, spec, tree, .. } = &self.versions[at + 1];
        let changes = |key: &&str| before.get(key).map(Node::to_exact_json) != tree.get(key).map(Node::to_exact_json);
        let review = spec.review.as_ref().filter(|_| AT_REVIEWS.iter().any(changes))?;
        let day = match review.month_day() {
            MonthDay::Date(day) => day,
            MonthDay::TradingDay(day) => (day * 7 / 5).rem_euclid(32),
            MonthDay::Weekday(_, week) => (7 * i32::from(week)).rem_euclid(35),
        };
        let months = (0..=12)
            .map(|months| from.first_of_month().add_months(months))
            .filter(|month| review.months.contains(&month.month()));
        months.map(|month| (month + (day - 1)).min(month.add_months(1) - 1)).find(|day| day >= from)
    }
}

pub(super) fn find(index: &Index) -> Vec<Lint> {
    let mut lints = Vec::new();
    let code = index.code();
    let latest = index.version_at(Date::MAX);
    let mut waiting = Vec::new();
    let mut add = |id: String, message: String, at: (&Version, &[&str])| {
        lints.push(lint(id, format!("{code}: {message}"), at, index))
    };
    if let Some(parent) = &index.replaced_step {
        add(
            "step".to_owned(),
            format!("its `step` replaces that of {parent}, and is not applied after it"),
            (latest, &["formula", "step"]),
        );
    }
    for version in &index.versions {
        if let Some(top) = version
            .spec
            .selection
            .top
            .as_ref()
            .filter(|top| top.protected_ranks().is_some() && top.entry_rank.is_none())
        {
            let message = format!(
                "without an `entry_rank`, even the best newcomer stays out while {} constituents are within the buffer",
                top.count
            );
            add("buffer".to_owned(), message, (version, &["selection", "top"]));
        }
        if let Some(review) =
            index.awaited_review(version.from).filter(|review| *review - version.from > LONGEST_WAIT_DAYS)
        {
            let message = format!("the amendment of {} changes no list until the review around {review}", version.from);
            let place = version.amended_at.clone().unwrap_or_default();
            waiting.push(lint_at(format!("waits-{}", version.from), format!("{code}: {message}"), place, index));
        }
    }
    let spec = &latest.spec;
    let has_one_currency =
        spec.eligibility.values().any(|rule| rule.field.as_deref() == Some("currency") && rule.equals.is_some());
    let read: Vec<_> = spec.weighting.script.iter().flat_map(Script::hook).flat_map(Hook::instrument_fields).collect();
    let is_converted = spec.currency.is_none()
        || spec.universe.is_some()
        || has_one_currency
        || read.iter().any(|field| ["fx_rate", "currency"].contains(&&***field));
    let money = read.iter().find_map(|field| Some((field, field.definition?.converted_as?)));
    if let Some(((money, converted), instruments)) = money.filter(|_| !is_converted).zip(latest.syntax.instruments) {
        let message = format!(
            "the weighting hook reads `{money}` in each {}'s own currency; `{converted}` is in the index's",
            instruments.noun
        );
        add("own-currency".to_owned(), message, (latest, &["weighting", "script"]));
    }
    lints.extend(waiting);
    lints
}
