//! The rules that a day's value rests on.

use maud::{Markup, html};

use super::table::table;
use crate::basics::date::Date;
use crate::families::Run;
use crate::language::describe::Sentence;
use crate::language::{Index, Version};
use crate::tables::Table;

/// What these say reaches an index through a review, so an amendment of them waits for the next one.
const OF_REVIEWS: [&str; 7] = ["universe", "tables", "fields", "eligibility", "selection", "minimum", "weighting"];

fn is_of_reviews(sentence: &Sentence) -> bool {
    sentence.setting.split('.').next().is_some_and(|key| OF_REVIEWS.contains(&key))
}

pub(super) fn rules_in_force(index: &Index, run: &Run, date: Date, waived: &[String]) -> Markup {
    let reviewed = run.history.on(date).map_or(date, |list| list.review.day);
    let current = index.version_at(date);
    let of_list = index.version_at(reviewed);
    let mut sentences = of_list.sentences();
    if of_list.from != current.from {
        sentences.retain(is_of_reviews);
        sentences.splice(..0, current.sentences().into_iter().filter(|sentence| !is_of_reviews(sentence)));
    }
    let is_waived = |sentence: &Sentence| {
        sentence.setting.rsplit_once("eligibility.").is_some_and(|(_, id)| waived.iter().any(|own| own == id))
    };
    let (left_out, applied): (Vec<_>, Vec<_>) = sentences.into_iter().partition(is_waived);
    let listed = |sentences: Vec<Sentence>| {
        let rows = sentences.into_iter().map(|sentence| vec![sentence.text.into(), sentence.clause.into()]);
        table(&Table::from_rows(&["rule", "clause"], rows))
    };
    let review_rules = |version: &Version| {
        Vec::from_iter(version.sentences().into_iter().filter(is_of_reviews).map(|sentence| sentence.text))
    };
    let amendment = |pair: &[Version]| {
        let state = match pair[1].from {
            from if from > date => "not yet in force",
            from if from > reviewed && review_rules(&pair[0]) != review_rules(&pair[1]) => "waits for the next review",
            _ => "applied",
        };
        vec![pair[1].from.into(), pair[1].reason.clone().into(), state.into()]
    };
    let is_public = |pair: &&[Version]| pair[1].announced.is_none_or(|announced| announced <= Date::today());
    let amendments = index.versions.windows(2).filter(is_public).map(amendment);
    let amendments = Table::from_rows(&["effective", "reason", "state"], amendments);
    html! {
        h2 { "Rules" }
        @for text in current.spec.note.iter().chain(&current.spec.methodology) { p { (text) } }
        p { "These gave the value of " (date.to_string()) "." }
        (listed(applied))
        @if !left_out.is_empty() { h2 { "Waived, and so not applied" } (listed(left_out)) }
        @if !amendments.is_empty() { h2 { "Amendments" } (table(&amendments)) }
    }
}
