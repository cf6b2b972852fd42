//! Figures in other units: converted if `format.yaml` names them, and otherwise told from the facts that they contradict.

use crate::families::bond::case::{Case, START, date};
use crate::support::{Outcome, Scratch, assert_near, number, records};

const ZERO_COUPON: &str = "A,2025-02-14,principal,1000";

/// A bond at a clean price of 98, whose coupon of 45.5 accrues by 0.25 a day, and is paid on 10 March 2021.
/// `row` gives a day's cells under `header` from its accrued interest.
fn market(header: &str, format: &str, row: impl Fn(f64) -> String) -> Scratch {
    let coupons = (0..6).map(|n| date("2020-09-09") + chrono::Days::new(182 * n));
    let case = Case::of("A B", "maturity_date=2023-09-06").until("2021-04-30");
    let case = coupons.fold(case, |case, start| {
        ["A", "B"]
            .iter()
            .fold(case, |case, id| case.flow(&format!("{id},{},coupon,45.5,{start}", start + chrono::Days::new(182))))
    });
    let scratch = case.build().0;
    let accrued = |day: &str| 0.25 * ((date(day) - date("2020-09-09")).num_days() % 182) as f64;
    let rows = records(&scratch.read("data/prices.csv"))
        .into_iter()
        .map(|old| format!("{},{},1,{}\n", old["date"], old["id"], row(accrued(&old["date"]))));
    scratch.write("data/prices.csv", format!("date,id,quote_presence,{header}\n{}", rows.collect::<String>()));
    scratch.write("data/format.yaml", format!("tables: {{ prices: {{ {format} }} }}"));
    scratch
}

fn run(scratch: &Scratch) -> Outcome {
    scratch.run(&format!("run RGBI-tr {START} --data data --decimals 6 --format csv")).succeeds()
}

type Row = fn(f64) -> String;

#[test]
fn each_unit_is_warned_of_once_and_its_setting_gives_the_right_level() {
    let faults: [(&str, Row, &str, &str); 6] = [
        ("price,accrued", |_| "98,0".into(), "accrued interest is zero", "columns: { accrued: null }"),
        (
            "price,accrued",
            |accrued| format!("98,{}", accrued / 10.0),
            "looks like percent of face",
            "units: { accrued: percent }",
        ),
        (
            "price,accrued",
            |accrued| format!("98,{}", (accrued + 0.25) % 45.5),
            "settlement date",
            "columns: { accrued: null }",
        ),
        ("price,accrued", |accrued| format!("98,{}", accrued * 75.0), "another currency", "columns: { accrued: null }"),
        (
            "price",
            |accrued| format!("{}", 98.0 + accrued / 10.0),
            "seems to include accrued",
            "units: { price: dirty_percent }",
        ),
        ("price,duration", |_| "98,2.3".into(), "years instead of days", "units: { duration: years }"),
    ];
    for (header, row, seen, cure) in faults {
        let scratch = market(header, "", row);
        assert_eq!(run(&scratch).says("for A, B, ").says(seen).says(cure).stderr.matches("for A").count(), 1, "{seen}");
        scratch.run("check --data data").prints(seen);
        assert_right(&market(header, cure, row));
    }
}

/// From 170 days' interest on 26 February, to 2 days' and the coupon on 12 March.
#[track_caller]
fn assert_right(scratch: &Scratch) {
    let outcome = run(scratch);
    assert_eq!(outcome.stderr, "");
    let level = number(records(&outcome.stdout).iter().find(|row| row["time"] == "2021-03-12").unwrap(), "value");
    assert_near(level, 100.0 * (980.0 + 45.5) / (980.0 + 42.5) * (980.5 / 980.0), 1e-6);
}

#[test]
fn prices_may_be_money_or_fractions() {
    assert_right(&market("price", "units: { price: money }", |_| "980".into()));
    assert_right(&market("price", "units: { price: dirty_money }", |accrued| (980.0 + accrued).to_string()));
    let fractions =
        market("price,yield,duration", "units: { price: fraction, yield: fraction, duration: years }", |_| {
            "0.98,0.102,2.2".into()
        });
    assert_right(&fractions);
    run(&fractions).prints(",10.200000,803.000000,");
    market("price", "units: { price: fraction }", |_| "98".into())
        .run("run RGBI --data data")
        .fails()
        .says("check `units.price`");
}

#[test]
fn a_yield_that_the_coupons_do_not_give_is_warned_of() {
    run(&market("price,yield", "", |_| "98,2.5".into()))
        .says("the yield is far from what the cash flows give")
        .says("may be a rate");
}

#[test]
fn a_put_in_money_is_warned_of_only_where_it_is_held_and_can_be_declared() {
    let case =
        || Case::of("A B", "").bond("C", "sector=corporate").flow(ZERO_COUPON).flow("B,2025-02-14,principal,1000");
    assert!(!case().flow("C,2023-02-14,put,1010").build().attempt("RGBI").succeeds().stderr.contains("put"));
    let money = case().flow("A,2023-02-14,put,1010");
    money.build().attempt("RGBI").says("for A, a put or call looks like money");
    let declared = money.file("data/format.yaml", "tables: { cashflows: { units: { put: money } } }");
    assert_eq!(declared.build().run("RGBI").rows, case().flow("A,2023-02-14,put,101").build().run("RGBI").rows);
}

#[test]
fn overlapping_coupons_are_warned_of() {
    let case = Case::of("A B", "").flow("A,2021-06-01,coupon,40,2020-12-01").flow("A,2021-09-01,coupon,40,2021-03-01");
    case.build().attempt("RGBI-tr").says("for A, a coupon's period overlaps").says("cashflows.csv:3:5");
}

#[test]
fn a_rate_that_jumps_or_is_upside_down_is_warned_of() {
    for (rates, seen) in [
        (["2021-03-01,THB,RUB,2.4", "2021-03-02,THB,RUB,24.1"], "for 10 or 100"),
        (["2021-03-01,THB,RUB,2.4", "2021-03-02,THB,RUB,0.41"], "the other way round"),
        (["2021-03-01,THB,RUB,2.4", "2021-03-01,RUB,THB,2.4"], "looks upside down"),
        (["2021-03-01,USD,RUB,0.0134", "2021-03-02,USD,RUB,0.0135"], "looks upside down"),
    ] {
        Case::of("A", "").fx(rates[0]).fx(rates[1]).build().command("check").prints(seen);
    }
}

#[test]
fn a_rating_of_nearly_an_issuer_is_warned_of() {
    let case = |subject: &str| {
        Case::of("A", "issuer=Severstal")
            .bond("B", "issuer=Issuer12")
            .rating(&format!("2020-01-01,{subject},S&P,BB"))
            .build()
    };
    for subject in ["SEVERSTAL", "PJSC Severstal", "Severstall", "Sеverstal"] {
        case(subject).command("check").prints(&format!("`{subject}` is not `Severstal`"));
    }
    assert!(!case("Issuer13").command("check").stdout.contains("spells"));
}

#[test]
fn no_cross_check_fires_on_the_demo_market() {
    let scratch = Scratch::new();
    scratch.run("demo data --bonds 200 --years 2 --events 10 --analytics").succeeds();
    assert_no_cross_check(&scratch.run("check --data data").succeeds());
}

#[test]
#[ignore = "reads real market data"]
fn no_cross_check_fires_on_real_data() {
    let scratch = Scratch::new();
    scratch.run("import {real}/iss/bonds_securities_all_boards_2024-02-15.json {real}/iss/bondization_26238.json --data list").succeeds();
    for folder in ["{real}/ofz-2026", "{real}/zcyc-2026", "list"] {
        assert_no_cross_check(&scratch.run(&format!("check --data {folder}")).succeeds());
    }
}

#[track_caller]
fn assert_no_cross_check(checked: &Outcome) {
    assert!(
        !["warning: for ", "upside down", "rate jumps", "spells"].iter().any(|words| checked.stdout.contains(words)),
        "{}",
        checked.stdout
    );
}
