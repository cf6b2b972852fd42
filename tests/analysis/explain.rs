//! `explain`: the parts add up to the published value.

use super::office::{ACCRUED, CLEAN, COUPON, KINDS, TOTAL, column, float, json, office, row, rows, sum};
use crate::support::{Scratch, assert_near, number};

const DECISIONS: &str = "date,index,action,id,reason,author\n2021-03-01,TOTAL,exclude,LONG,Sanctions,Committee\n";

#[test]
fn a_bond_return_is_split_into_price_accrued_and_coupon() {
    let scratch = office();
    for (code, accrued, coupon) in [("PRICE", 0.0, 0.0), ("TOTAL", ACCRUED, COUPON)] {
        let answer = json(&scratch, &format!("explain {code} --at 2021-03-01 --data bonds"));
        let points = |money: f64| 100.0 * money / (CLEAN[0] + accrued);
        let level = points(CLEAN[1] + coupon);
        let parts = [("price", points(CLEAN[1] - CLEAN[0])), ("accrued", points(-accrued)), ("coupon", points(coupon))];
        for (part, expected) in parts.into_iter().chain([("previous", 100.0), ("level", level)]) {
            assert_near(float(&answer[part]), expected, 1e-8);
        }
        assert_near(100.0 + sum(&answer["contributors"], "points"), level, 1e-7);
        assert_eq!(column(&answer["contributors"], "id"), ["MID", "LONG", "QUIET"]);
        assert_eq!(column(&answer["carried_prices"], "id"), ["QUIET"]);
        assert_eq!(answer["carried_prices"][0]["priced_on"], "2021-02-26");
    }
    let text = scratch.run("explain TOTAL --at 2021-03-01 --data bonds").succeeds();
    text.prints("5328600").prints("/ 5306800").prints("Largest contributors").prints("Carried prices");
}

#[test]
fn the_value_is_the_one_that_run_gives() {
    let scratch = office();
    for (code, data, day) in KINDS {
        let published = scratch.csv(&format!("run {code} --data {data} --to {day}"));
        let last = published.iter().rfind(|row| row["series"].is_empty() || code == "ZCYC").unwrap();
        let question = format!("explain {code} --at {day} --data {data}");
        let answer = json(&scratch, &question);
        let value = answer.get("value").unwrap_or_else(|| &rows(&answer["yields"]).last().unwrap()["value"]);
        assert_eq!(float(value), number(last, "value"));
        scratch.run(&question).succeeds().prints(&last["value"]);
    }
}

#[test]
fn a_step_hook_has_its_own_part() {
    let scratch = office();
    let step = "formula: { kind: total_return, step: { script: 'step.level * step.growth - 0.25' } }";
    scratch.write("indices/TOTAL.yaml", format!("{TOTAL}{step}\n"));
    let answer = json(&scratch, "explain TOTAL --at 2021-03-01 --data bonds");
    assert_near(float(&answer["step_hook"]), -0.25, 1e-8);
    let parts = ["previous", "price", "accrued", "coupon", "step_hook"].map(|part| float(&answer[part]));
    assert_near(parts.iter().sum(), float(&answer["level"]), 1e-7);
}

#[test]
fn waivers_and_decisions_are_named() {
    let scratch = office();
    scratch.write("bonds/decisions.csv", DECISIONS);
    let question = "explain TOTAL --at 2021-03-02 --data bonds --waive duration";
    scratch.run(question).succeeds().prints("Waived rules").prints("Sanctions");
    let answer = json(&scratch, question);
    assert_eq!(column(&answer["waivers"], "rule"), ["duration"]);
    assert!(!column(&answer["contributors"], "id").contains(&"LONG"));
    let bond = json(&scratch, &format!("{question} --bond LONG"));
    assert_eq!(bond["member"], false);
    assert_eq!(row(&bond["rules"], "rule", "duration")["verdict"], "waived");
    assert!(column(&bond["decisions"], "decision")[0].contains("Sanctions"));
}

#[test]
fn a_bond_has_each_rules_value_limit_verdict_and_clause() {
    let scratch = office();
    for (id, days, verdict) in [("MID", 730.0, "pass"), ("SHORT", 198.0, "fail")] {
        let question = format!("explain PRICE --at 2021-03-02 --data bonds --bond {id}");
        let answer = json(&scratch, &question);
        let rule = row(&answer["rules"], "rule", "duration");
        assert_near(float(&rule["value"]), days / 365.0, 1e-6);
        assert_eq!([&rule["limit"], &rule["verdict"], &rule["clause"]], ["above 1", verdict, "7.1"]);
        assert_eq!(answer["member"], verdict == "pass");
        scratch.run(&question).succeeds().prints("Rules at the review of 2021-02-15").prints(verdict);
    }
}

#[test]
fn strikes_add_up_to_the_variance_and_series_to_the_value() {
    let scratch = office();
    let answer = json(&scratch, "explain VSMI --at 2024-03-01 --data options --decimals 8");
    let mut blended = 0.0;
    for series in rows(&answer["series"]) {
        assert_eq!(column(&series["strikes"], "option"), ["put", "put", "put", "both", "call", "call", "call"]);
        assert_eq!(series["strikes"][0]["source"], "trade");
        let adjustment = (float(&series["forward"]) / 10_000.0 - 1.0).powi(2);
        let variance = (2.0 * sum(&series["strikes"], "contribution") - adjustment) / float(&series["years"]);
        assert_near(float(&series["variance"]), variance, 1e-9);
        blended += float(&series["weight"]) * variance;
    }
    assert_near(100.0 * blended.sqrt(), float(&answer["value"]), 1e-6);
    scratch.run("explain VSMI --at 2024-03-01T12:00:00+01:00 --data options").succeeds().prints("contribution");
}

#[test]
fn the_curves_parts_add_up_to_its_yields() {
    let answer = json(&office(), "explain ZCYC --at 2024-03-04 --data curve --decimals 6");
    assert_eq!((float(&answer["parameters"][0]["b2"]), rows(&answer["yields"]).len()), (-200.0, 12));
    for term in rows(&answer["yields"]) {
        let scaled = float(&term["term"]) / 1.5;
        assert_near(float(&term["slope"]), -200.0 * (1.0 - (-scaled).exp()) / scaled, 1e-4);
        let rate: f64 = ["level", "slope", "hump", "bumps"].map(|part| float(&term[part])).iter().sum();
        assert_near(100.0 * (rate / 1e4).exp_m1(), float(&term["value"]), 1e-5);
    }
}

#[test]
fn a_calculated_curve_has_residuals_and_verdicts() {
    let scratch = Scratch::new();
    scratch.run("demo market --bonds 100 --years 1 --events 100").succeeds();
    let day = scratch.csv("curve ZCYC --data market --table parameters")[0]["date"].clone();
    let question = format!("explain ZCYC --at {day} --data market");
    let answer = json(&scratch, &question);
    let traded: Vec<_> = rows(&answer["bonds"]).iter().filter(|bond| !bond["trade_yield"].is_null()).collect();
    for bond in &traded {
        let gap = 100.0 * (float(&bond["trade_yield"]) - float(&bond["corrected_yield"]));
        assert_near(float(&bond["residual"]), gap, 0.02);
    }
    let bond = json(&scratch, &format!("{question} --bond {}", traded[0]["id"].as_str().unwrap()));
    assert_eq!(bond["member"], true);
}

#[test]
fn a_question_without_an_answer_says_what_to_ask() {
    let scratch = office();
    scratch.run("explain TOTAL --at 2021-02-27 --data bonds").fails().says("the last before it is on 2021-02-26");
    scratch.run("explain TOTAL --at 2021-03-01 --data bonds --bond QUIT").fails().says("did you mean `QUIET`?");
    scratch.run("explain VSMI --at 2024-03-01T11:00:00+01:00 --data options").fails().says("no snapshot");
    scratch.run("explain VSMI --at 2024-03-01 --data options --bond MID").fails().says("leave out --bond");
    scratch.run("explain ZCYC --at 2024-03-02 --data curve").fails().says("2024-03-01");
    scratch.run("explain TOTAL --at 2021-02-26 --data bonds").succeeds().prints("first day of the run");
}
