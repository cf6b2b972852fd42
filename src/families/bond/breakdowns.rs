//! A list's weights by issuer, rating and term.

use std::cmp::{Ordering, Reverse};

use indexmap::IndexMap;
use rust_decimal::Decimal;

use super::holdings::Holding;
use super::reviewer;
use crate::basics::date::Date;
use crate::basics::number::round;
use crate::families::Calculator;
use crate::families::list_panels::{self, Groups, largest};
use crate::language::Index;
use crate::market::Value;
use crate::review::Composition;

/// In years to maturity.
const TERM_BOUNDS: [i32; 6] = [0, 1, 3, 5, 7, 10];

/// `holdings` are those of `list` on `date`. There are no breakdowns if a weight is unknown, and none by rating if no
/// bond has one.
pub(super) fn breakdowns(
    calculator: &Calculator<'_>,
    index: &Index,
    list: &Composition,
    holdings: &[Holding],
    cash_percent: Decimal,
    date: Date,
) -> Vec<(String, Groups)> {
    if holdings.iter().any(|holding| holding.weight.is_none()) {
        return Vec::new();
    }
    let terms = |holding: &Holding| calculator.market.bonds[holding.bond].nearest_terms(date);
    let issuers = largest(sums(holdings.iter().map(|holding| (terms(holding).issuer.to_string(), holding))));

    let spec = index.at(list.review.day);
    let own_rating = spec.rating_selected_by();
    let ratings = reviewer(calculator).values_of(spec, list, own_rating.unwrap_or("rating"), date).unwrap_or_default();
    let ratings: IndexMap<_, _> = list.constituents.iter().copied().zip(ratings).collect();
    let mut rated: Vec<_> =
        holdings.iter().map(|holding| (ratings.get(&holding.bond).unwrap_or(&Value::Missing), holding)).collect();
    let name = |rating: &Value| if rating.is_missing() { "Not rated".to_owned() } else { rating.to_string() };
    // Grades of different ladders cannot be compared, so each is placed by how many of the others it beats.
    let grades: IndexMap<String, &Value> = rated.iter().map(|(rating, _)| (name(rating), *rating)).collect();
    let beaten =
        |rating: &Value| grades.values().filter(|other| rating.compare(other) == Some(Ordering::Greater)).count();
    rated.sort_by_cached_key(|(rating, _)| (rating.is_missing(), Reverse(beaten(rating))));
    rated.truncate(if rated.iter().all(|(rating, _)| rating.is_missing()) { 0 } else { usize::MAX });

    let bucket = |holding: &Holding| {
        let maturity: Option<Date> = terms(holding).maturity_date;
        maturity.map_or(usize::MAX, |end| TERM_BOUNDS[1..].partition_point(|years| date.add_months(12 * years) <= end))
    };
    let mut by_term: Vec<_> = holdings.iter().map(|holding| (bucket(holding), holding)).collect();
    by_term.sort_by_key(|(bucket, _)| *bucket);
    let term = |bucket: usize| match TERM_BOUNDS.get(bucket..).unwrap_or_default() {
        [from, to, ..] => format!("{from}–{to} years"),
        [from] => format!("{from} years or more"),
        [] => "No maturity".to_owned(),
    };

    let all = [
        ("By issuer".to_owned(), issuers),
        (
            own_rating.map_or("By rating".to_owned(), |field| format!("By rating ({field})")),
            sums(rated.into_iter().map(|(rating, holding)| (name(rating), holding))),
        ),
        ("By term to maturity".to_owned(), sums(by_term.into_iter().map(|(bucket, holding)| (term(bucket), holding)))),
    ];
    let cash = (!cash_percent.is_zero()).then(|| ("Cash".to_owned(), cash_percent));
    let rounded = |groups: Groups| {
        groups.into_iter().chain(cash.clone()).map(|(name, weight)| (name, round(weight, 2))).collect()
    };
    all.into_iter().filter(|(_, groups)| !groups.is_empty()).map(|(title, groups)| (title, rounded(groups))).collect()
}

fn sums<'h>(members: impl Iterator<Item = (String, &'h Holding)>) -> Groups {
    list_panels::sums(members.map(|(group, holding)| (group, holding.weight.unwrap_or_default())))
}
