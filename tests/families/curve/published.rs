//! Against the exchange's and the central bank's figures.

use std::collections::BTreeMap;

use serde_json::Value;

use super::market::NAMES;
use crate::support::{Scratch, assert_near, number, read_records, real_data};

/// The date, term and error in basis points of each value of that status that is also published.
fn errors(scratch: &Scratch, folder: &str, status: &str) -> Vec<(String, f64, f64)> {
    let published: BTreeMap<_, _> = (read_records(real_data("published/zcyc-yields.csv")).iter())
        .map(|row| ((row["date"].clone(), number(row, "series").to_bits()), number(row, "value")))
        .collect();
    let rows = scratch.csv(&format!("run ZCYC --data {folder} --decimals 6"));
    let error = |row: &crate::support::Record| {
        let day = row["time"].clone();
        let term = number(row, "series");
        let theirs = published.get(&(day.clone(), term.to_bits()))?;
        Some((day, term, 100.0 * (number(row, "value") - theirs).abs()))
    };
    rows.iter().filter(|row| row["status"] == status).filter_map(error).collect()
}

#[test]
#[ignore = "reads real market data"]
fn published_parameters_give_the_published_yields() {
    let mut errors = errors(&Scratch::new(), "{real}/zcyc-parameters", "published");
    // On these two days the sources disagree with each other.
    errors.retain(|(day, ..)| day != "2017-02-14" && day != "2018-11-12");
    let worst = errors.iter().map(|error| error.2).fold(0.0, f64::max);
    println!("{} yields: {worst:.4} bp at worst", errors.len());
    assert!(errors.len() > 36_000 && worst <= 0.51);
}

#[test]
#[ignore = "reads real market data"]
fn the_exchanges_estimated_prices_are_matched() {
    let answer: Value = serde_json::from_slice(&std::fs::read(real_data("iss/zcyc_2026-06-24.json")).unwrap()).unwrap();
    let scratch = Scratch::new();
    for table in ["bonds", "cashflows", "calendar"] {
        scratch
            .write(&format!("data/{table}.csv"), std::fs::read(real_data(&format!("ofz-2026/{table}.csv"))).unwrap());
    }
    let cells: Vec<_> = answer["params"]["data"][0].as_array().unwrap()[2..].iter().map(Value::to_string).collect();
    scratch.write("data/curve.csv", format!("date,{}\n2026-06-24,{}\n", NAMES.join(","), cells.join(",")));
    let ours = scratch.csv("curve ZCYC --data data --table bonds --decimals 8");
    let mut count = 0;
    let mut worst = 0.0_f64;
    for theirs in answer["securities"]["data"].as_array().unwrap() {
        let id = theirs[2].as_str().unwrap();
        if scratch.read("data/cashflows.csv").contains(id) {
            let row = ours.iter().find(|row| row["id"] == id).unwrap_or_else(|| panic!("{id} is not in the base"));
            worst = worst.max((number(row, "estimated_price") - theirs[12].as_f64().unwrap()).abs());
            count += 1;
        }
    }
    println!("{count} estimated prices: {worst:.6} at worst");
    assert!(count >= 25);
    assert_near(worst, 0.0, 1e-4);
}

/// The median error from `first` on, at 1 to 15 years and at the other terms.
fn medians(scratch: &Scratch, first: &str) -> [f64; 2] {
    let errors = errors(scratch, "data", "ok");
    let medians = [true, false].map(|is_middle| {
        let wanted = errors.iter().filter(|(day, term, _)| **day >= *first && (1.0..=15.0).contains(term) == is_middle);
        let mut errors: Vec<f64> = wanted.map(|error| error.2).collect();
        errors.sort_by(f64::total_cmp);
        assert!(errors.len() > 100);
        errors[errors.len() / 2]
    });
    println!("medians from {first}: {medians:.1?} bp");
    medians
}

fn trades_of_2026() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy(real_data("zcyc-2026"), "data");
    scratch
}

#[test]
#[ignore = "reads real market data"]
fn running_free_stays_near_the_published_curve() {
    let [middle, ends] = medians(&trades_of_2026(), "2026-02");
    assert!(middle <= 9.0 && ends <= 16.0);
}

#[test]
#[ignore = "reads real market data"]
fn a_cold_start_finds_the_published_curve() {
    let scratch = trades_of_2026();
    ["data/curve.csv", "data/curve_bonds.csv"]
        .iter()
        .for_each(|name| std::fs::remove_file(scratch.path(name)).unwrap());
    let [middle, ends] = medians(&scratch, "2026-03");
    assert!(middle <= 12.0 && ends <= 16.0);
}

#[test]
#[ignore = "reads real market data"]
fn each_day_can_start_from_the_published_state() {
    let scratch = trades_of_2026();
    scratch.copy(real_data("zcyc-parameters"), "data");
    let [middle, ends] = medians(&scratch, "2026-02");
    assert!(middle <= 5.0 && ends <= 7.0);
}

#[test]
#[ignore = "reads real market data"]
fn three_years_stay_near_the_published_curve_whenever_the_bonds_are_listed() {
    let scratch = Scratch::new();
    scratch.copy(real_data("zcyc-2015"), "data");
    for first in ["2015", "2017"] {
        let [middle, ends] = medians(&scratch, first);
        assert!(middle <= 5.0 && ends <= 18.0);
    }
    let dated = scratch.csv("run ZCYC --data data --decimals 8");
    scratch.write("data/format.yaml", "tables: { bonds: { columns: { from: null } } }");
    assert!(scratch.csv("run ZCYC --data data --decimals 8") == dated);
}
