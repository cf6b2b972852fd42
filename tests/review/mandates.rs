//! Own tables, given lists, memory, limits on weights, an index's life and its calendar.

use crate::families::bond::case::{Case, START};
use crate::support::{assert_near, number};

const MONTHLY: &str =
    "months: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12], trading_day: -1, effective: { trading_days_later: 1 }";

fn defined(case: Case, settings: &str) -> Case {
    case.file("indices/X.yaml", &format!("code: X\nformula: {{ kind: total_return }}\n{settings}\n"))
}

/// Its first list earns from 1 March 2021.
fn monthly(case: Case, settings: &str) -> Case {
    defined(case, &format!("inception: {{ date: 2021-02-26, value: 100 }}\nreview: {{ {MONTHLY} }}\n{settings}"))
}

fn sized(millions: &[u32]) -> Case {
    let add = |case: Case, (id, size): (char, &u32)| case.bond(&id.to_string(), &format!("volume={size}000000"));
    ('A'..).zip(millions).fold(Case::default(), add)
}

fn scored(table: &str) -> Case {
    let scores = "date,issuer,grade\n2020-06-30,a,5\n2021-03-15,a,1\n2021-01-15,b,5\n2021-01-15,cc,5\n";
    let settings =
        format!("tables: {{ scores: {{ {table} }} }}\neligibility: {{ good: {{ field: grade, above: 3 }} }}");
    monthly(Case::of("A B C", "").file("data/scores.csv", scores), &settings)
}

#[test]
fn an_own_table_gives_fields_as_of_the_review_and_is_kept_by_the_ledger() {
    let market = scored("key: issuer, date: date, columns: [grade]").build();
    let values = market.run("X");
    assert_eq!([values.list("2021-03-31"), values.list("2021-04-01")], ["A B", "B"]);
    market.attempt("X").says("the scores table has 1 key that no bond has as its issuer: `cc`").says("scores.csv:5");
    market.command("publish X --ledger l --accept unchanged --reason Flat").succeeds();
    market.0.remove("data/scores.csv").run("replay --ledger l").succeeds();
    market.attempt("X").fails().says("the data folder has no scores.csv");

    assert_eq!(
        scored("key: issuer, date: date, columns: [grade], oldest_days: 200").build().run("X").list("2021-03-01"),
        "B"
    );
    scored("key: issuer, date: day, columns: [grade]").build().attempt("X").fails().says("has no column `day`");
    scored("key: issuer, columns: [grade]").build().attempt("X").fails().says("scores.csv:3");
}

#[test]
fn a_given_list_is_held_in_its_quantities_or_weighted_on_its_own_day() {
    let lists = "list,from,id,quantity,as_of\nL,2021-03-01,A,1,\nL,2021-03-01,B,3,\n\
        L,2021-04-06,B,,2021-03-31\nL,2021-04-06,C,,2021-03-31\n";
    let case = Case::of("A B C", "").quote("A", "2021-03-02", "price=108").quote("C", "2021-04-01", "price=120");
    let case =
        defined(case, "universe: { list: L }\nweighting: { scheme: equal }").quote("B", "2021-04-07", "price=122");
    let market = case.clone().file("data/lists.csv", lists).build();
    // B and C were equal on 31 March, and stand at 100 to 120 when their list begins.
    market.run("X").is("2021-03-02", 102.0).is("2021-04-06", 102.0).is("2021-04-07", 102.0 * 242.0 / 220.0);
    market.review_on("X", "2021-03-31").explains("A", "not on the list L").weighs("C", 0.5);
    case.file("data/lists.csv", &lists.replace(",C,", ",Z,")).build().attempt("X").fails().says("lists.csv:5");
}

#[test]
fn a_minimum_run_keeps_a_place_and_a_lockout_denies_one() {
    // A is the best for March, C for April and May, and A again for June.
    let case =
        Case::of("A B C", "").always("A", "price=110").always("B", "price=90").quote("C", "2021-03-15", "price=115");
    let case = case.quote("A", "2021-05-14", "price=120");
    let lists = |selection: &str| {
        let values = monthly(case.clone(), &format!("selection: {{ {selection}, top: {{ count: 1, by: price }} }}"))
            .build()
            .run("X");
        ["03-01", "04-01", "05-03", "06-01"].map(|day| values.list(&format!("2021-{day}"))).join(" ")
    };
    assert_eq!(lists("lockout: 1"), "A C C A");
    assert_eq!(lists("lockout: 2"), "A C C A");
    assert_eq!(lists("lockout: 3"), "A C C C");
    assert_eq!(lists("minimum_run: 2"), "A A C C");
    let rule = "eligibility: { brief: { field: lists_in_a_row, below: 2 } }";
    let market = monthly(case, rule).build();
    assert_eq!([market.run("X").list("2021-05-03"), market.run("X").list("2021-06-01")], ["", "A B C"]);
}

#[test]
fn a_group_may_have_several_places() {
    let case = Case::of("A B C", "issuer=one")
        .bond("D", "")
        .always("A", "price=103")
        .always("B", "price=102")
        .always("C", "price=101");
    let review = |selection: &str| {
        monthly(case.clone(), &format!("selection: {{ {selection} }}")).build().review_on("X", "2021-02-26")
    };
    assert_eq!(review("one_per: { group: issuer, count: 2, by: price }").list(), "A B D");
    let limited = review("top: { count: 3, by: price, at_most: { count: 2, per: issuer } }");
    assert_eq!(limited.explains("C", "one has all its places").list(), "A B D");
}

#[test]
fn limits_differ_by_group_bind_the_largest_together_and_name_each_other() {
    let market =
        |weighting: &str| monthly(sized(&[50, 30, 10, 5, 5]), &format!("weighting: {{ {weighting} }}")).build();
    let review = |weighting: &str| market(weighting).review_on("X", "2021-02-26");
    review("caps: { c: { per: issuer, max: 0.4, except: { b: 0.2 } } }")
        .weighs("A", 0.4)
        .weighs("B", 0.2)
        .weighs("C", 0.2);
    review("floors: { f: { per: issuer, min: 0.01, except: { e: 0.24 } } }").weighs("E", 0.24).weighs("A", 0.4);
    review("caps: { c: { per: issuer, max: 1, largest: { count: 2, total: 0.6 } } }").weighs("A", 0.3).weighs("D", 0.1);
    market("caps: { c: { per: issuer, max: 0.4, except: { bb: 0.2 } } }")
        .attempt("X")
        .says("the issuer `bb`, which no bond has");
    let clash = "caps: { all: { per: sector, max: 1 }, c: { per: issuer, max: 0.4, except: { e: 0.1 } } }, \
        floors: { f: { per: issue, min: 0.15 } }";
    let failed = market(clash).attempt("X").fails().says("`c` of 40% per issuer").says("`f` of 15% per issue");
    assert!(!failed.stderr.contains("`all`"));
}

#[test]
fn a_target_mean_holds_after_the_caps() {
    let case = Case::of("A", "score=1").bond("B", "score=2").bond("C", "score=3");
    let market = |more: &str| {
        monthly(case.clone(), &format!("weighting: {{ target: {{ field: score, mean: 2.3 }}, {more} }}")).build()
    };
    // With C held at 45%, only 15% and 40% give that mean.
    market("caps: { c: { per: issue, max: 0.45 } }").review_on("X", "2021-02-26").weighs("A", 0.15).weighs("B", 0.4);
    market("caps: { c: { per: issue, max: 0.4 } }")
        .attempt("X")
        .fails()
        .says("no nearer than 2.2000 within the limits `c`");
}

#[test]
fn a_list_is_capped_again_after_a_close_beyond_its_trigger() {
    let case = sized(&[80, 10, 10]).quote("A", "2021-03-03", "price=110").quote("A", "2021-03-10", "price=130");
    let cap = "weighting: { caps: { c: { per: issuer, max: 0.5, between_reviews: { max: 0.55 } } } }";
    let market = monthly(case.quote("A", "2021-03-11", "price=143"), cap).build();
    // A has 52.4% on 3 March, and 56.5% on the 10th.
    market.run("X").is("2021-03-10", 115.0).is("2021-03-11", 115.0 * 1.05);
    market.command("explain X --at 2021-03-11").succeeds().prints("weighted again");
    market.command("proforma X --date 2021-03-10 --format csv").succeeds().prints("passed a cap on 2021-03-10");
}

#[test]
fn an_emptied_list_freezes_or_earns_interest() {
    let market = |valuation: &str| {
        let case =
            Case::of("A B", "maturity_date=2021-03-10").file("data/series.csv", "date,id,value\n2021-01-04,R,3.6");
        let cap = "weighting: { caps: { c: { per: issuer, max: 0.1, if_too_few: equal } } }";
        monthly(case.until("2021-04-05"), &format!("{cap}\nvaluation: {{ {valuation} }}")).build()
    };
    for valuation in ["cash: reinvested", "cash: held"] {
        let values = market(valuation).run("X");
        assert_eq!(
            ["03-10", "03-11", "04-05"].map(|day| &*values.on(&format!("2021-{day}"))["status"]),
            ["ok", "frozen", "frozen"]
        );
        let earning = market(&format!("{valuation}, cash_interest: {{ series: R, days_a_year: 360 }}"));
        // Four weekends and 14 other days.
        let level = 100.0 * 1.0003_f64.powi(4) * 1.0001_f64.powi(14);
        assert_eq!(earning.run("X").is("2021-04-05", level).on("2021-03-11")["status"], "cash");
        let parts = earning.0.csv(&format!("contributions X {START} --data data"));
        assert_near(parts.iter().map(|row| number(row, "total")).sum(), level - 100.0, 1e-5);
    }
}

#[test]
fn after_its_last_day_an_index_is_no_longer_expected() {
    let market = monthly(Case::of("A B", ""), "last_day: 2021-03-12\npublication: { unchanged: 1000 }").build();
    market.0.write(
        "indices/NET.yaml",
        "code: NET\nextends: decrement\ninception: { date: 2021-02-26, value: 100 }\nwith: { index: X, rate: 0 }",
    );
    for code in ["X", "NET"] {
        assert_eq!(market.run(code).rows.last().unwrap()["time"], "2021-03-12");
    }
    market.command("publish X NET --ledger l --day 2021-06-30").succeeds();
    market.command("publish X NET --ledger l --day 2021-03-06").fails();

    // With no code named, those that go on keep their own values.
    market
        .0
        .write("indices/Y.yaml", "code: Y\nextends: X\nlast_day: null\ninception: { date: 2021-02-26, value: 500 }");
    market.0.run("publish --ledger l --data data").succeeds();
    assert_eq!(market.0.csv("history Y --ledger l")[0]["value"], "500.00");
    market.0.write(
        "ended/Z.yaml",
        "code: Z\nextends: RGBI\namendments: [{ effective: 2021-04-01, reason: Late, last_day: 2021-03-01 }]",
    );
    market.0.run("validate ended").fails().says("whether earlier days have values");
    market.0.run("replay --ledger l").succeeds();
}

#[test]
fn reviews_may_be_on_the_nth_weekday_and_an_index_may_have_its_own_calendar() {
    let review = |settings: &str| {
        format!("calendar: OWN\nreview: {{ months: [2, 3], effective: {{ trading_days_later: 1 }}, {settings} }}")
    };
    let case = Case::of("A B", "").file("data/calendars.csv", "calendar,date,open\nOWN,2021-03-19,false");
    let dates = |settings: &str| {
        let rows = defined(case.clone(), &review(settings)).build().0.csv(&format!("turnover X {START} --data data"));
        rows.last().map(|row| format!("{} {}", row["review"], row["effective"])).unwrap()
    };
    assert_eq!(dates("weekday: friday, week: 3"), "2021-03-22 2021-03-23");
    assert_eq!(dates("weekday: friday, week: 3, if_closed: previous"), "2021-03-18 2021-03-22");
    assert_eq!(dates("weekday: tuesday, week: -1"), "2021-03-30 2021-03-31");

    let market = defined(case, &review("day: 15")).build();
    let days = market.0.csv(&format!("run X RGBI {START} --data data"));
    let on_holiday: Vec<_> = days.iter().filter(|row| row["time"] == "2021-03-19").map(|row| &*row["index"]).collect();
    assert_eq!(on_holiday, ["RGBI"]);
    market.0.remove("data/calendars.csv");
    market.attempt("X").fails().says("the calendars table has no `OWN`");
}
