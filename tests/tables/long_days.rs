//! Days with so many rows that they are packed while the file is still being read.

use crate::support::{Scratch, assert_near, number};

const DAYS: [&str; 4] = ["2021-02-15", "2021-02-26", "2021-03-01", "2021-03-02"];
const BONDS: u32 = 900;

fn price(day: usize, bond: u32) -> f64 {
    80.0 + f64::from((bond * 7 + day as u32 * 131) % 400) / 20.0
}

fn market(rows: impl Iterator<Item = (usize, u32)>) -> Scratch {
    let scratch = Scratch::new();
    let bonds: String =
        (0..BONDS).map(|bond| format!("B{bond:03},I,corporate,RUB,1000,{},2025-03-03\n", bond + 1)).collect();
    let prices: String =
        rows.map(|(day, bond)| format!("{},B{bond:03},{:.2}\n", DAYS[day], price(day, bond))).collect();
    scratch.write("data/bonds.csv", format!("id,issuer,sector,currency,face_value,volume,maturity_date\n{bonds}"));
    scratch.write("data/prices.csv", format!("date,id,price\n{prices}"));
    scratch.write(
        "indices/X.yaml",
        "code: X\nextends: moex-bonds\nformula: { kind: price }\ninception: { date: 2021-02-26, value: 100 }",
    );
    scratch
}

fn in_order() -> impl Iterator<Item = (usize, u32)> + Clone {
    (0..DAYS.len()).flat_map(|day| (0..BONDS).map(move |bond| (day, bond)))
}

#[track_caller]
fn assert_last_value(scratch: &Scratch) {
    let worth = |day| (0..BONDS).map(|bond| price(day, bond) * f64::from(bond + 1)).sum::<f64>();
    let last = scratch.csv("run X --data data --decimals 9").pop().unwrap();
    assert_near(number(&last, "value"), 100.0 * worth(3) / worth(1), 1e-8);
}

#[test]
fn a_day_may_come_back_and_its_rows_may_still_conflict() {
    assert_last_value(&market(in_order()));
    let scratch =
        market(in_order().filter(|(_, bond)| bond % 2 == 0).chain(in_order().filter(|(_, bond)| bond % 4 != 0)));
    assert_last_value(&scratch);
    scratch.write("data/prices.csv", scratch.read("data/prices.csv") + "2021-02-15,B000,99\n");
    scratch.run("run X --data data").fails().says("conflicts with line 2:");
}

#[test]
fn a_day_may_span_batches_of_parquet() {
    let scratch = market(in_order());
    scratch.write(
        "indices/X.yaml",
        scratch.read("indices/X.yaml") + "\nreview: { months: [2], day: 15, effective: { trading_days_later: 1 } }",
    );
    scratch.run("run X --data data --from 2021-02-15 --rebase 100 --constituents prices.parquet").succeeds();
    std::fs::remove_file(scratch.path("data/prices.csv")).unwrap();
    std::fs::rename(scratch.path("prices.parquet"), scratch.path("data/prices.parquet")).unwrap();
    scratch.write("indices/X.yaml", scratch.read("indices/X.yaml").replace("day: 15", "day: 26"));
    assert_last_value(&scratch);
}
