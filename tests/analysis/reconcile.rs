//! `reconcile`: calculated against published values.

use super::office::{KINDS, column, float, json, office, parsed, row};
use crate::support::{Outcome, Scratch, assert_near};

/// PRICE is 100, 100.38 and 101.73 on its three days.
fn against(scratch: &Scratch, values: &[(&str, &str)], flags: &str) -> Outcome {
    let rows: String = values.iter().map(|(day, value)| format!("PRICE,2021-{day},{value}\n")).collect();
    scratch.write("published.csv", format!("index,date,value\n{rows}OTHER,2021-03-01,5\n"));
    scratch.run(&format!("reconcile PRICE --published published.csv --data bonds {flags}"))
}

#[test]
fn errors_of_level_and_return_and_the_worst_days() {
    let scratch = office();
    let values = [("02-26", "100"), ("03-01", "100.28"), ("03-02", "101.93")];
    let answer = parsed(against(&scratch, &values, "--format json").succeeds());
    let returns: [f64; 2] = [10.0, 1e4 * (101.73 / 100.38 - 101.93 / 100.28)];
    for (key, expected, tolerance) in [
        ("level_error_mean", 0.1, 1e-4),
        ("level_error_rms", (0.05_f64 / 3.0).sqrt(), 1e-4),
        ("level_error_largest", 0.2, 1e-4),
        ("return_error_rms", returns[0].hypot(returns[1]) / 2_f64.sqrt(), 0.005),
        ("return_error_largest", returns[1].abs(), 0.005),
    ] {
        assert_near(float(&answer[key]), expected, tolerance);
    }
    assert_eq!(column(&answer["worst_levels"], "date"), ["2021-03-02", "2021-03-01"]);
    against(&scratch, &values, "").succeeds().prints("PRICE agrees with").prints("The worst daily returns");
}

#[test]
fn past_the_tolerance_it_fails() {
    let scratch = office();
    for (value, flags, code) in [
        ("100.60", "", 0),
        ("100.70", "", 1),
        ("100.48", "--tolerance 0.1", 0),
        ("100.49", "--tolerance 0.1", 1),
        ("101.38", "--tolerance 1%", 0),
        ("101.48", "--tolerance 1%", 1),
        ("100.38", "--tolerance 0", 0),
        ("100.38", "--tolerance some", 2),
    ] {
        assert_eq!(against(&scratch, &[("03-01", value)], flags).code, Some(code), "{value} {flags}");
    }
}

#[test]
fn dates_missing_on_either_side_are_listed() {
    let values = [("02-26", "100"), ("03-02", "101.73"), ("03-03", "102")];
    let answer = parsed(against(&office(), &values, "--format json").succeeds());
    assert_eq!(row(&answer["missing_dates"], "date", "2021-03-01")["missing_value"], "published");
    assert_eq!(row(&answer["missing_dates"], "date", "2021-03-03")["missing_value"], "calculated");
}

#[test]
fn every_kind_is_compared_by_series() {
    let values: [&[(&str, f64)]; 4] =
        [&[("", 100.38)], &[("", 100.41)], &[("", 16.77), ("2024-03-15", 19.70)], &[("1", 8.05), ("5.0", 9.11)]];
    for ((code, data, day), values) in KINDS.into_iter().zip(values) {
        let scratch = office();
        let command = format!("reconcile {code} --published published.csv --data {data}");
        let publish = |factor: f64| {
            let rows = values.iter().map(|(series, value)| format!("{code},{day},{series},{:.2}\n", value * factor));
            scratch.write("published.csv", format!("index,date,series,value\n{}", rows.collect::<String>()));
        };
        publish(1.0);
        assert_eq!(json(&scratch, &format!("{command} --tolerance 0.005"))["values_compared"], values.len());
        publish(1.1);
        scratch.run(&command).fails().prints("differs from");
    }
}

#[test]
fn nothing_to_compare_is_no_pass() {
    let scratch = office();
    against(&scratch, &[], "").fails().says("has no values of PRICE").says("OTHER");
    against(&scratch, &[("06-01", "100")], "").fails().says("no date has both values");
    against(&scratch, &[("03-01", "high")], "").fails().says("published.csv:2");
}
