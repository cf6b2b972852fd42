//! What must hold on any market.

use chrono::NaiveDate;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::case::{Case, date};
use crate::support::{Record, assert_near};

/// Millions issued, a price, and a later price with the days after 1 February from which it holds.
type Bond = (u64, u32, u32, u64);

fn bonds() -> impl Strategy<Value = Vec<Bond>> {
    vec((prop_oneof![1..10_u64, 1..300_u64], 70..130_u32, 70..130_u32, 0..140_u64), 10..15)
}

fn id(at: usize) -> String {
    format!("B{at:02}")
}

/// Neighbours share an issuer. `X` caps both issues and issuers.
fn market(bonds: &[Bond], scale: u64) -> Case {
    let case = bonds.iter().enumerate().fold(Case::default(), |case, (at, (millions, price, ..))| {
        let terms = format!("issuer=i{} volume={}", at / 2, millions * 1_000_000 * scale);
        case.bond(&id(at), &terms).always(&id(at), &format!("price={price}"))
    });
    case.index("RGBI-tr", "weighting: { caps: { a: { per: issue, max: 0.15 }, b: { per: issuer, max: 0.25 } } }")
}

/// With coupons, repayments and a change of price.
fn moving(bonds: &[Bond], scale: u64) -> Case {
    bonds.iter().enumerate().fold(market(bonds, scale), |case, (at, (_, _, price, days))| {
        let id = id(at);
        let day = date("2021-02-01") + chrono::Days::new(*days);
        let case = case.flow(&format!("{id},{day},coupon,{price}")).flow(&format!("{id},2025-02-14,coupon,200"));
        case.flow(&format!("{id},{day},principal,{}", at * 20)).quote(&id, &day.to_string(), &format!("price={price}"))
    })
}

const FACTS: u8 = 12;

/// Adds one fact about a bond, whose coupon is `paid` on that day. It becomes `known`, and may concern the day `due`.
fn with_fact(case: Case, kind: u8, (id, paid): (&str, NaiveDate), known: NaiveDate, due: NaiveDate) -> Case {
    match kind {
        0 => case.bond(id, &format!("from={known} in_default=true")),
        1 => case.bond(id, &format!("from={known} maturity_date={}", due + chrono::Days::new(200))),
        2 => case.bond(id, &format!("from={known} maturity_date=2030-01-01")),
        3 => case.bond(id, &format!("from={known} volume=77000000 listing_level=")),
        4 => case.bond(id, &format!("from={known} day_count=30/360")),
        5 => case.flow(&format!("{id},{due},call,101,,{known}")),
        6 => case.flow(&format!("{id},{due},put,100,,{known}")),
        7 => case.flow(&format!("{id},{paid},coupon,3,,{known}")),
        8 => case.flow(&format!("{id},2025-02-14,coupon,90,,{known},2025-02-07")),
        9 => case.flow(&format!("{id},2023-05-05,principal,100,,{known}")),
        10 => case.rating(&format!("{known},{id},S&P,D")).quote(id, &known.to_string(), "face_value=1100 price=60"),
        _ => case.decision(&format!("{known},X,exclude,{id}")),
    }
}

fn published(market: &super::case::Built, flags: &str) -> String {
    market.attempt(&format!("RGBI X --decimals 6 --format csv {flags}")).succeeds().stdout
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 8,
        max_shrink_iters: 20,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn scaling_all_volumes_changes_no_value(bonds in bonds(), scale in 2..1000_u64) {
        prop_assert_eq!(published(&moving(&bonds, 1).build(), ""), published(&moving(&bonds, scale).build(), ""));
    }

    #[test]
    fn reordering_rows_changes_no_value(bonds in bonds(), seed: u64) {
        let market = moving(&bonds, 1).build();
        let before = published(&market, "");
        for table in ["data/bonds.csv", "data/cashflows.csv", "data/prices.csv"] {
            let text = market.0.read(table);
            let mut lines: Vec<&str> = text.lines().collect();
            fastrand::Rng::with_seed(seed).shuffle(&mut lines[1..]);
            market.0.write(table, lines.join("\n") + "\n");
        }
        prop_assert_eq!(before, published(&market, ""));
    }

    #[test]
    fn future_data_change_no_value(bonds in bonds(), days in 5..110_u64) {
        let last = date("2021-03-01") + chrono::Days::new(days);
        let next = last.succ_opt().unwrap();
        let past = published(&moving(&bonds, 1).until(&last.to_string()).build(), "");
        let case = moving(&bonds, 1).bond("B00", &format!("from={next} in_default=true volume=5")).bond("NEW", &format!("from={next}"));
        let case = case.flow(&format!("B01,2022-01-10,put,100,,{next}")).decision(&format!("{next},X,exclude,B02"));
        let all = published(&case.build(), "");
        let is_past = |line: &&str| line.split(',').nth(1).unwrap().parse().map_or(true, |day: NaiveDate| day <= last);
        prop_assert_eq!(past.lines().collect::<Vec<_>>(), all.lines().filter(is_past).collect::<Vec<_>>());
    }

    #[test]
fn no_fact_that_became_known_later_changes_a_value_or_a_list(bonds in bonds(), days in 5..110_u64, facts in vec((0..FACTS, 0..10_usize, 1..25_u64, 0..60_u64), 8)) {
    let last = date("2021-03-01") + chrono::Days::new(days);
    let case = moving(&bonds, 1).bond("G", "coupon_rate=7 coupon_frequency=12 maturity_date=2024-03-20");
    let case = case.file("indices/Y.yaml", "code: Y\nextends: X\nvaluation: { volumes: daily, interest_in_default: none }\n");
    let until_last = |case: &Case| {
        let values = case.build().run("RGBI X Y");
        let is_past = |row: &Record| date(row.get("time").or(row.get("date")).unwrap()) <= last;
        values.rows.into_iter().chain(values.constituents).filter(is_past).collect::<Vec<_>>()
    };
    let mut facts = facts;
    facts.sort_by_key(|(_, bond, ..)| *bond);
    facts.dedup_by_key(|(_, bond, ..)| *bond);
    let later = facts.iter().fold(case.clone(), |case, (kind, bond, wait, ahead)| {
        let known = last + chrono::Days::new(*wait);
        with_fact(case, *kind, (&id(*bond), date("2021-02-01") + chrono::Days::new(bonds[*bond].3)), known, known + chrono::Days::new(*ahead))
    });
    let later = later.flow(&format!("G,2021-02-20,coupon,0,,{}", last.succ_opt().unwrap()));
    prop_assert_eq!(until_last(&case.until(&last.to_string())), until_last(&later));
}

#[test]
    fn weights_sum_to_one_within_the_caps_and_uncapped_bonds_keep_their_proportions(bonds in bonds()) {
        let review = market(&bonds, 1).build().review("X");
        let weights: Vec<f64> = (0..bonds.len()).map(|at| review.weight(&id(at))).collect();
        let issuers: Vec<f64> = weights.chunks(2).map(|pair| pair.iter().sum()).collect();
        assert_near(weights.iter().sum(), 1.0, 1e-12);
        prop_assert!(weights.iter().all(|weight| *weight < 0.15 + 1e-12) && issuers.iter().all(|sum| *sum < 0.25 + 1e-12));
        let scaling = |at: usize| weights[at] / (bonds[at].0 * u64::from(bonds[at].1)) as f64;
        let largest = (0..bonds.len()).map(scaling).fold(0.0, f64::max);
        for at in (0..bonds.len()).filter(|at| weights[*at] < 0.15 - 1e-9 && issuers[at / 2] < 0.25 - 1e-9) {
            assert_near(scaling(at) / largest, 1.0, 1e-9);
        }
    }

    #[test]
    fn at_unchanged_prices_no_review_or_decision_moves_the_level(bonds in bonds(), days in vec(0..70_u64, 3)) {
        let case = market(&bonds, 1).bond("P", "in_default=true").bond("NEW", "from=2021-04-01");
        let case = ["exclude,B00", "replace,B02,P", "set_volume,B04,12345.6"].iter().zip(days).fold(case, |case, (action, days)| {
            case.decision(&format!("{},X,{action}", date("2021-03-01") + chrono::Days::new(days)))
        });
        let values = case.build().run("X");
        prop_assert!(values.list("2021-05-31").ends_with(" P") && values.list("2021-06-01").ends_with(" NEW"));
        prop_assert!(values.rows.iter().all(|row| row["value"] == "100.000000000000" && row["status"] == "ok"));
    }
}
