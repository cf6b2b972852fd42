//! Series and exchange rates that look wrong, and downloads as they come.

use chrono::{Datelike, Days, NaiveDate};

use crate::support::{Outcome, Scratch, assert_near, number};

fn weekdays() -> impl Iterator<Item = (usize, NaiveDate)> {
    let first: NaiveDate = "2024-01-01".parse().unwrap();
    first.iter_days().filter(|day| day.weekday().number_from_monday() < 6).take(60).enumerate()
}

fn series(id: &str, value: impl Fn(usize) -> f64) -> String {
    weekdays().map(|(at, day)| format!("{day},{id},{}\n", value(at))).collect()
}

fn wavy(at: usize) -> f64 {
    100.0 + (at % 3) as f64
}

fn market(rows: &str, definition: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("data/series.csv", format!("date,id,value\n{rows}"));
    scratch.write("indices/X.yaml", format!("code: X\ninception: {{ date: 2024-02-15, value: 100 }}\n{definition}"));
    scratch
}

fn run(scratch: &Scratch) -> Outcome {
    scratch.run("run X --data data").succeeds()
}

fn last_level(scratch: &Scratch) -> f64 {
    number(scratch.csv("run X --data data --decimals 10").last().unwrap(), "value")
}

const FOLLOWER: &str = "extends: decrement\nwith: { series: S, rate: 0 }";

fn targeted(more: &str) -> String {
    format!("extends: volatility-target\nwith: {{ series: S, interest: R, returns: 3, {more} }}")
}

#[test]
fn a_sound_series_gets_no_warning() {
    let scratch = market(&(series("S", wavy) + &series("R", |_| 5.0)), &targeted("target: 0.1"));
    assert!(!run(&scratch).stderr.contains("warning"));
}

#[test]
fn a_jump_is_named_even_in_the_returns_before_the_start() {
    let slip = |day: usize| series("S", |at| if at == day { 10.0 } else { wavy(at) }) + &series("R", |_| 5.0);
    run(&market(&slip(40), FOLLOWER)).says("the series S jumps from 100 to 10 on 2024-02-26").says("series.csv:42");
    run(&market(&slip(31), &targeted("target: 0.1"))).says("to 10 on 2024-02-13");
    assert!(!run(&market(&slip(3), FOLLOWER)).stderr.contains("jumps"));
}

#[test]
fn shifted_dates_weekly_values_and_a_target_in_percent_are_named() {
    let shifted: String = weekdays().map(|(at, day)| format!("{},S,{}\n", day - Days::new(1), wavy(at))).collect();
    run(&market(&shifted, FOLLOWER)).says("values on Sundays and none on Fridays");
    let thursdays = weekdays().filter(|(at, _)| at % 5 == 3);
    let weekly =
        thursdays.map(|(at, day)| format!("{day},S,{}\n", wavy(at))).collect::<String>() + &series("R", |_| 5.0);
    run(&market(&weekly, &targeted("target: 0.1"))).says("7 days apart");
    assert!(!run(&market(&weekly, &targeted("target: 0.1, returns_a_year: 52"))).stderr.contains("warning"));
    run(&market(&weekly, &targeted("target: 10"))).says("0.1 for 10%");
}

#[test]
fn exchange_rates_that_stop_and_a_forward_upside_down_are_named() {
    let hedged = "extends: currency-hedged\nwith: { series: S, from: USD, currency: EUR, forward: F }";
    let scratch = market(&(series("S", wavy) + &series("F", |_| 1.05)), hedged);
    let rates: String = weekdays().take(45).map(|(_, day)| format!("{day},USD,EUR,0.95\n")).collect();
    scratch.write("data/fx.csv", format!("date,from,to,rate\n{rates}"));
    run(&scratch).says("the forward F looks upside down").says("the USD/EUR rate of 2024-03-01 stands");
}

#[test]
fn a_money_rate_may_be_a_fraction() {
    let level = |rate: f64, unit: &str| {
        let definition = format!("extends: leveraged\nwith: {{ series: S, leverage: 2, interest: R, {unit} }}");
        last_level(&market(&(series("S", |_| 100.0) + &series("R", |_| rate)), &definition))
    };
    // Five weekends and 21 other days at 3.6% on what is borrowed.
    assert_near(level(0.036, "interest_unit: fraction"), 100.0 * 0.9997_f64.powi(5) * 0.9999_f64.powi(21), 1e-8);
    assert_eq!(level(0.036, "interest_unit: fraction"), level(3.6, ""));
}

#[test]
fn downloads_are_read_as_they_come() {
    let rows = series("S", wavy);
    let expected = last_level(&market(&rows, FOLLOWER));
    let with_offsets = rows.replace(",S,", " 00:00:00-05:00,S,");
    assert_eq!(last_level(&market(&with_offsets, FOLLOWER)), expected);
    assert_eq!(last_level(&market(&format!("{rows}2024-01-06,S,.\n"), FOLLOWER)), expected);

    let noted = market(&format!("{rows}\nSource: a supplier\nAll rights reserved\n"), FOLLOWER);
    assert_eq!(last_level(noted.write("data/Format.yml", "tables: { series: { footer: true } }")), expected);

    let split = market("", FOLLOWER);
    std::fs::remove_file(split.path("data/series.csv")).unwrap();
    let (early, late) = rows.split_at(rows.find("2024-03-01").unwrap());
    split.write("data/a.csv", format!("date,id,value\n{early}"));
    split.write("data/b.csv", format!("Day,Close\n{}", late.replace(",S,", ",")));
    let second = "{ file: b.csv, columns: { date: Day, value: Close }, constants: { id: S } }";
    split.write("data/format.yaml", format!("tables: {{ series: [{{ file: a.csv }}, {second}] }}"));
    assert_eq!(last_level(&split), expected);
}

#[test]
fn a_money_rate_may_be_negative_and_borrowing_may_be_a_number() {
    let rows = series("S", |_| 100.0) + &series("R", |_| -3.6);
    let level = 100.0 * 0.9997_f64.powi(5) * 0.9999_f64.powi(21);
    assert_near(last_level(&market(&rows, "extends: money-rate\nwith: { interest: R }")), level, 1e-8);
    // Twice the rate, less a cost of -3.6%.
    let inverse = "extends: inverse\nwith: { series: S, interest: R, borrowing_rate: -0.036 }";
    assert_near(last_level(&market(&rows, inverse)), level, 1e-8);
}
