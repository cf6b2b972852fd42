//! Day counts and rounding. `benches/quantlib_figures.py` wrote the files in `quantlib/`, with QuantLib 1.44.

use std::collections::{HashMap, HashSet};

use super::case::Case;
use crate::support::{Scratch, assert_near, number, read_records, repository};

#[test]
fn accrued_interest_yield_and_duration_agree_with_quantlib() {
    let scratch = Scratch::new();
    let folder = "tests/families/bond/quantlib";
    let figures = read_records(repository(&format!("{folder}/figures.csv")));
    let prices: String =
        figures.iter().map(|row| format!("{},{},{}\n", row["date"], row["id"], row["price"])).collect();
    scratch.copy(repository(folder), "data").write("data/prices.csv", format!("date,id,price\n{prices}"));
    let review = "review: { months: [1], day: 15, effective: { trading_days_later: 1 } }";
    scratch.write("indices/ALL.yaml", format!("code: ALL\nformula: {{ kind: total_return }}\n{review}\n"));

    let mut reviews = HashMap::new();
    let mut disagreements = Vec::new();
    for theirs in &figures {
        let review = || scratch.csv(&format!("review ALL --data data --date {}", theirs["date"]));
        let ours =
            reviews.entry(&theirs["date"]).or_insert_with(review).iter().find(|row| row["id"] == theirs["id"]).unwrap();
        for (column, allowed) in [("accrued", 0.0051), ("yield", 0.000_1), ("duration", 0.01)] {
            if !theirs[column].is_empty() && (number(ours, column) - number(theirs, column)).abs() > allowed {
                disagreements.push(format!("{column} {} against {theirs:?}", ours[column]));
            }
        }
    }
    assert!(disagreements.is_empty(), "{}", disagreements.join("\n"));
    assert_eq!(figures.iter().map(|row| &row["kind"]).collect::<HashSet<_>>().len(), 14);
}

#[test]
fn accrued_interest_is_rounded_in_proportion_to_a_small_face() {
    // 57 of the 181 days of a coupon of 4% have passed, which is 1.259668...% of face.
    for (face, accrued) in [(1.0, 0.0126), (100.0, 1.26), (1000.0, 12.6), (100_000.0, 1259.67)] {
        let case = Case::of("A B", &format!("face_value={face}"))
            .flow(&format!("A,2021-07-03,coupon,{},2021-01-03", face * 0.04));
        let values = case.flow("A,2025-02-14,coupon,0").build().run("RGBI-tr");
        assert_near(values.constituent("2021-03-01", "A", "accrued"), accrued, 1e-12);
    }
    let case =
        Case::of("A B", "face_value=1").flow("A,2021-07-03,coupon,0.04,2021-01-03").flow("A,2025-02-14,coupon,0");
    assert_near(case.build().run("RGBI-tr").constituent("2021-03-02", "A", "accrued"), 0.01282, 1e-12);
}

#[test]
fn a_linked_bond_is_valued_at_each_days_face() {
    let case = Case::of("A B", "").always("A", "face_value=1200").quote("A", "2021-03-02", "face_value=1222");
    case.build().run("RGBI").is("2021-03-01", 100.0).is("2021-03-02", 100.0 * 2222.0 / 2200.0);
}

#[test]
fn a_column_of_the_users_own_under_a_new_name_only_warns() {
    let case = Case::of("A B", "day_count=long coupon_frequency=often replaces=nothing delisted=never").bond("C", "");
    let case = case
        .always("A", "close=yes")
        .index("RGBI", "eligibility: { listed: null, own: { field: day_count, equals: long } }");
    let market = case.build();
    market.attempt("X").succeeds().says("day_count").says("close");
    assert_eq!(market.review("X").list(), "A B");
}
