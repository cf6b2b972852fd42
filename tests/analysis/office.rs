//! A working folder with a small made-up market, and an index of each formula kind.

use serde_json::Value;

use crate::support::{Outcome, Scratch, repository};

pub const HOUSE: &str = "\
template: house
extends: moex-bonds
inception: { date: 2021-02-26, value: 100 }
eligibility:
  duration: { field: duration, above: 1, clause: 7.1 }
";
pub const TOTAL: &str = "code: TOTAL\nname: Total return\nextends: house\n";
pub const PRICE: &str = "code: PRICE\nname: Price\nextends: house\nformula: { kind: price }\n";

const BONDS: &str = "\
id,issuer,sector,currency,face_value,volume,maturity_date
MID,North,corporate,RUB,1000,3000,2023-03-01
LONG,South,corporate,RUB,1000,1000,2029-06-01
QUIET,East,corporate,RUB,1000,2000,2025-03-03
SHORT,West,corporate,RUB,1000,1000,2021-09-01
";
/// QUIET has no trade on 1 March, the day on which MID pays its coupon.
const PRICES: &str = "\
date,id,price,accrued,yield,duration
2021-02-15,MID,100,33.4,7,730
2021-02-15,LONG,60,0,6,3028
2021-02-15,QUIET,80,0,5,1477
2021-02-15,SHORT,98,0,4,198
2021-02-26,MID,100,35.6,7,719
2021-02-26,LONG,60,0,6,3017
2021-02-26,QUIET,80,0,5,1466
2021-02-26,SHORT,98,0,4,187
2021-03-01,MID,101,0,7,729
2021-03-01,LONG,59,0,6,3014
2021-03-02,MID,102,0,7,728
2021-03-02,LONG,61,0,6,3013
2021-03-02,QUIET,81,0,5,1462
";
/// The list's worth at the three closes, in thousands: 3 MID, 1 LONG and 2 QUIET.
pub const CLEAN: [f64; 3] = [5200.0, 5220.0, 5290.0];
pub const ACCRUED: f64 = 3.0 * 35.6;
pub const COUPON: f64 = 3.0 * 36.2;

/// Each formula kind's index, with its data folder and a day that has a value.
pub const KINDS: [(&str, &str, &str); 4] = [
    ("PRICE", "bonds", "2021-03-01"),
    ("TOTAL", "bonds", "2021-03-01"),
    ("VSMI", "options", "2024-03-01"),
    ("ZCYC", "curve", "2024-03-04"),
];

/// The options and the curve are those of the shipped cases, whose comments work out their values.
pub fn office() -> Scratch {
    let scratch = Scratch::new();
    definitions(&scratch, "indices");
    scratch.write("bonds/bonds.csv", BONDS).write("bonds/prices.csv", PRICES);
    scratch.write("bonds/cashflows.csv", "id,date,type,amount,start\nMID,2021-03-01,coupon,36.2,2020-09-01\n");
    for (folder, file) in [("options", "volatility/VSMI.test.yaml"), ("curve", "curves/ZCYC.test.yaml")] {
        let cases: Value = serde_yaml::from_str(&shipped(file)).unwrap();
        for (table, rows) in cases["data"].as_object().unwrap() {
            scratch.write(&format!("{folder}/{table}.csv"), rows.as_str().unwrap());
        }
    }
    scratch
}

pub fn definitions(scratch: &Scratch, folder: &str) {
    for (name, text) in [("house", HOUSE), ("TOTAL", TOTAL), ("PRICE", PRICE)] {
        scratch.write(&format!("{folder}/{name}.yaml"), text);
    }
}

pub fn shipped(file: &str) -> String {
    std::fs::read_to_string(repository(&format!("indices/{file}"))).unwrap()
}

/// `text` with `old`, which it must have, replaced.
#[track_caller]
pub fn edited(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "expected `{old}` in:\n{text}");
    text.replace(old, new)
}

pub fn parsed(outcome: Outcome) -> Value {
    serde_json::from_str(&outcome.stdout).unwrap()
}

#[track_caller]
pub fn json(scratch: &Scratch, arguments: &str) -> Value {
    parsed(scratch.run(&format!("{arguments} --format json")).succeeds())
}

#[track_caller]
pub fn float(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

#[track_caller]
pub fn rows(table: &Value) -> &[Value] {
    table.as_array().unwrap_or_else(|| panic!("{table} is not a list"))
}

#[track_caller]
pub fn column<'a>(table: &'a Value, key: &str) -> Vec<&'a str> {
    rows(table).iter().map(|row| row[key].as_str().unwrap()).collect()
}

#[track_caller]
pub fn row<'a>(table: &'a Value, key: &str, value: &str) -> &'a Value {
    rows(table).iter().find(|row| row[key] == value).unwrap_or_else(|| panic!("no {key} `{value}` in {table:#}"))
}

pub fn sum(table: &Value, key: &str) -> f64 {
    rows(table).iter().map(|row| float(&row[key])).sum()
}
