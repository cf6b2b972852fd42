//! Schedules in trading days, groups, floors and ranks.

use crate::families::bond::case::Case;

#[test]
fn reviews_go_by_trading_days_and_their_cut_off() {
    // May's last trading day is the 28th, and the cut-off the 26th.
    let review = "review: { trading_day: -1, cut_off: 2, effective: { trading_days_later: 2 } }\neligibility: { big: { field: volume, above: 1 } }";
    let case = Case::of("A B C D", "")
        .bond("C", "from=2021-05-26 volume=1")
        .bond("D", "from=2021-05-27 volume=1")
        .holiday("2021-05-31");
    let market = case.index("RGBI", review).build();
    let values = market.run_with("X --from 2021-04-01 --rebase 100");
    assert_eq!([values.list("2021-06-01"), values.list("2021-06-02")], ["A B C D", "A B D"]);
    assert_eq!(market.review_on("X", "2021-05-28").list(), "A B D");
}

#[test]
fn a_review_that_rolls_into_the_next_month_keeps_its_effective_month() {
    // 31 January 2021 is a Sunday.
    let market = Case::of("A B", "").index("RGBI", "review: { months: [1], day: 31, look_back_months: 1, effective: { day: 5 } }\neligibility: { trading_days: null }").build();
    for day in ["2021-01-31", "2021-02-01"] {
        market.command(&format!("review X --date {day}")).says("from 2021-02-05");
    }
}

#[test]
fn a_group_is_counted_over_the_bonds_that_pass_the_rules_named() {
    let case = Case::of("A B", "issuer=p")
        .bond("C", "issuer=q")
        .bond("D", "issuer=q currency=USD")
        .bond("E", "sector=supranational");
    let rule = |passing: &str| {
        format!(
            "fields: {{ n: {{ group: {{ per: issuer, passing: [{passing}] }} }} }}\neligibility: {{ two: {{ field: n, at_least: 2 }} }}"
        )
    };
    assert_eq!(
        ["currency", ""].map(|passing| case.clone().index("RGBI", &rule(passing)).build().review("X").list()),
        ["A B", "A B C"]
    );
    assert_eq!(
        case.clone()
            .index("RGBI", "eligibility: { sector: { field: sector, equals: supranational } }")
            .build()
            .review("X")
            .list(),
        "E"
    );
    case.index("RGBI", &rule("two")).build().0.run("validate").fails().says("depends on itself");
}

#[test]
fn a_floor_holds_with_a_cap_and_each_has_a_fallback() {
    let case = Case::of("A", "volume=90000000")
        .bond("B", "volume=6000000")
        .bond("C", "volume=3000000")
        .bond("D", "volume=100000");
    let weighed = |weighting: &str| case.clone().index("RGBI", &format!("weighting: {{ {weighting} }}")).build();
    weighed("caps: { c: { per: issue, max: 0.45 } }, floors: { f: { per: issue, min: 0.1 } }")
        .review("X")
        .weighs("A", 0.45)
        .weighs("B", 0.3)
        .weighs("D", 0.1);
    weighed("caps: { c: { per: issue, max: 0.1, if_too_few: equal } }").review("X").weighs("A", 0.25).weighs("D", 0.25);
    weighed("floors: { f: { per: issue, min: 0.3, if_too_many: equal } }").review("X").weighs("A", 0.25);
    weighed("floors: { f: { per: issue, min: 0.3 } }").attempt("X").fails().says("needs at most 3");
}

#[test]
fn an_entry_rank_lets_the_best_newcomer_in() {
    let case = Case::of("A", "score=3").bond("B", "score=2").bond("C", "score=1").bond("C", "from=2021-04-01 score=9");
    let list = |ranks: &str| {
        case.clone()
            .index("RGBI", &format!("selection: {{ top: {{ count: 2, by: score, {ranks} }} }}"))
            .build()
            .run("X")
            .list("2021-06-01")
    };
    assert_eq!([list("exit_rank: 3"), list("exit_rank: 3, entry_rank: 1")], ["A B", "A C"]);
}

#[test]
fn a_review_fits_a_terminal_and_counts_the_excluded_by_cause() {
    let case = Case::of("A B", "")
        .bond(&"C".repeat(150), "currency=USD")
        .bond("D", "currency=USD")
        .bond("E", "sector=corporate");
    let shown = case
        .build()
        .command("review RGBI --date 2021-02-15")
        .prints("2  fails currency")
        .prints("1  fails sector")
        .stdout;
    assert!(
        shown.lines().nth(1).unwrap().starts_with("A ") && shown.lines().all(|line| line.chars().count() <= 120),
        "{shown}"
    );
}

#[test]
#[ignore = "reads real market data"]
fn every_national_grade_as_people_spell_it_is_known() {
    let typed = std::fs::read(crate::support::real_data("national-ratings-2026-08.json")).unwrap();
    let typed: std::collections::BTreeMap<String, Option<String>> = serde_json::from_slice(&typed).unwrap();
    let grades: std::collections::BTreeSet<&str> =
        typed.values().flatten().flat_map(|all| all.split(';')).map(str::trim).collect();
    let agency = |grade: &str| {
        [("(", "АКРА"), ("|", "НРА"), (".ru", "НКР"), ("ru", "Эксперт РА")]
            .into_iter()
            .find(|(mark, _)| grade.contains(mark))
            .unwrap()
            .1
    };
    let case = grades.iter().enumerate().fold(Case::of("A", ""), |case, (at, grade)| {
        case.rating(&format!("2020-01-01,s{at},{},{grade}", agency(grade)))
    });
    assert!(grades.len() > 70 && !case.build().command("check").succeeds().stdout.contains("no known scale"));
}

#[test]
fn a_union_is_reviewed_on_the_list_that_its_source_holds() {
    let union = "code: U\nformula: { kind: price }\nuniverse: { union_of: [RGBI] }\n\
        review: { months: [2], day: 24, effective: { months_later: 1, day: 1 } }";
    // It becomes too small after its source's review, and before the union's.
    let market = Case::of("A B C", "").bond("C", "from=2021-02-18 volume=1").file("indices/U.yaml", union).build();
    assert_eq!(market.run("U").list("2021-03-01"), "A B C");
    assert_eq!(market.review_on("U", "2021-02-24").list(), "A B C");
}

#[test]
fn an_empty_list_freezes_whatever_its_caps() {
    let settings = "minimum: null\neligibility: { big: { field: volume, above: 9000000 } }\n\
        weighting: { caps: { issuer: { per: issuer, max: 0.5, if_too_few: equal } } }";
    assert_eq!(Case::of("A B", "").index("RGBI", settings).build().run("X").on("2021-03-01")["status"], "frozen");
}

#[test]
fn a_low_threshold_for_large_groups_is_met_by_as_many_as_can_be() {
    // The issuers weigh 1 to 400 parts, and may be above 0.3% only for a fifth of the whole.
    let bond = |case: Case, size: usize| {
        case.bond(&format!("B{size}"), &format!("volume={size}000000 industry=i{}", size % 9))
    };
    let caps = "weighting: { caps: { issuer: { per: issuer, max: 0.1, large: { above: 0.003, total: 0.2 } }, \
        industry: { per: industry, max: 0.112 } } }";
    let market = (1..=400).fold(Case::default().until("2021-02-15"), bond).index("RGBI", caps).build();
    let review = "review X --date 2021-02-15 --data data --format csv --decimals 12";
    let one_by_one = market.0.command(review).env("RULEBOOK_NO_FAST_PATHS", "1").output().unwrap().stdout;
    assert_eq!(market.0.run(review).succeeds().stdout.as_bytes(), one_by_one);
    let weights = market.review("X");
    let weights = (1..=400).map(|size| weights.weight(&format!("B{size}")));
    let large: f64 = weights.filter(|weight| *weight > 0.003 + 1e-12).sum();
    assert!((0.19..=0.2).contains(&large), "{large}");
}
