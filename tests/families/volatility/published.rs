//! Against published figures.

use super::chain::last;
use crate::support::{Record, Scratch, assert_near, number, read_records, real_data, repository};

fn vix(folder: &str) -> Vec<Record> {
    Scratch::new().csv(&format!("run VIX --indices {{repo}}/examples/indices --data {{real}}/{folder} --decimals 6"))
}

#[test]
fn the_vsmi_worked_example() {
    let rows = Scratch::new().csv("run VSMI --data {repo}/tests/families/volatility/vsmi-example --decimals 8");
    assert_eq!((rows.len(), &*rows[0]["series"], &*rows[0]["value"]), (1, "2010-08-20", "22.07983532"));
}

#[test]
fn the_vsmi_worked_example_is_explained_strike_by_strike() {
    let question = "explain VSMI --at 2010-07-07 --data {repo}/tests/families/volatility/vsmi-example --format json";
    let answer: serde_json::Value = serde_json::from_str(&Scratch::new().run(question).succeeds().stdout).unwrap();
    let series = &answer["series"][0];
    assert_near(series["forward"].as_f64().unwrap(), 6_001.050_097_784_6, 1e-10);
    let printed = read_records(repository("tests/families/volatility/vsmi-example/contributions.csv"));
    let strikes = series["strikes"].as_array().unwrap();
    assert_eq!(strikes.len(), printed.len());
    for (ours, theirs) in strikes.iter().zip(&printed) {
        assert_eq!(ours["strike"].as_f64(), Some(number(theirs, "strike")));
        // The rulebook prints ten decimals.
        assert_near(ours["contribution"].as_f64().unwrap(), number(theirs, "contribution"), 0.5e-10);
    }
}

#[test]
#[ignore = "reads real market data"]
fn the_vix_white_paper() {
    assert_eq!(vix("vix-example")[0]["value"], "13.685821");
}

#[test]
#[ignore = "reads real market data"]
fn a_day_of_spx_quotes_gives_the_published_high_and_close() {
    let rows = vix("spx-2018-01-05");
    let high = rows.iter().map(|row| number(row, "value")).fold(0.0, f64::max);
    let carried = rows.iter().filter(|row| row["status"] != "ok").count();
    println!("{} snapshots, {carried} carried: high {high}, close {}", rows.len(), last(&rows, ""));
    assert_near(high, 9.54, 0.02);
    assert_near(last(&rows, ""), 9.22, 0.02);
}

#[test]
#[ignore = "reads real market data"]
fn smiles_give_the_published_rvi() {
    let rows = Scratch::new().csv("run RVI --data {real}/rts-smiles");
    let published = read_records(real_data("published/rvi-month-ends.csv"));
    let error = |day: &Record| {
        let ours = rows.iter().rfind(|row| row["time"].starts_with(&day["date"]) && row["status"] == "ok").unwrap();
        (number(ours, "value") - number(day, "value")).abs()
    };
    let mean = published.iter().map(error).sum::<f64>() / published.len() as f64;
    println!(
        "{} days: mean error {mean:.4}, worst {:.2}",
        published.len(),
        published.iter().map(error).fold(0.0, f64::max)
    );
    assert!(mean <= 0.36);
}
