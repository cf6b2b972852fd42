//! Against the exchange's own figures. The data are not in the repository.

use std::collections::BTreeMap;
use std::fs;

use serde_json::Value;

use crate::support::{Record, Scratch, number, read_records, real_data};

const RUN: &str = "run RGBI RGBI-tr --data {real}/ofz-2026";

#[test]
#[ignore = "reads real market data"]
fn rgbi_follows_the_published_returns() {
    let published = read_records(real_data("published/rgbi-2026.csv"));
    let calculated = Scratch::new().csv(&format!("{RUN} --waive trading_days --waive quote_presence"));
    for code in ["RGBI", "RGBI-tr"] {
        let both = |row: &Record| {
            let theirs = published.iter().find(|theirs| theirs["index"] == code && theirs["date"] == row["time"])?;
            Some((number(row, "value"), number(theirs, "value")))
        };
        let levels: Vec<_> = calculated.iter().filter(|row| row["index"] == code).filter_map(both).collect();
        let gaps: Vec<f64> =
            levels.windows(2).map(|pair| (pair[1].0 / pair[0].0 - pair[1].1 / pair[0].1) * 1e4).collect();
        let rms = (gaps.iter().map(|gap| gap * gap).sum::<f64>() / gaps.len() as f64).sqrt();
        println!("{code}: {rms:.2} bp rms over {} returns, ending at {:?}", gaps.len(), levels.last());
        assert!(gaps.len() >= 35 && rms <= 2.1);
    }
}

#[test]
#[ignore = "reads real market data"]
fn without_waivers_the_run_names_the_rules_and_the_missing_data() {
    let outcome = Scratch::new().run(RUN).fails().says("--waive trading_days").says("--waive quote_presence");
    assert_eq!(outcome.says("but they start on 2026-02-02").says("a column `quote_presence`").stdout, "");
}

/// The rows of one block of an ISS answer, by security.
fn block<'a>(answer: &'a Value, name: &str) -> BTreeMap<&'a str, BTreeMap<&'a str, &'a Value>> {
    let columns = || answer[name]["columns"].as_array().unwrap().iter().map(|column| column.as_str().unwrap());
    let rows = answer[name]["data"].as_array().into_iter().flatten();
    let rows = rows.map(|row| columns().zip(row.as_array().unwrap()).collect::<BTreeMap<_, _>>());
    rows.map(|row| (row["SECID"].as_str().unwrap(), row)).collect()
}

/// Price, yield and duration of fixed-coupon rouble bonds, by settlement date and id.
fn exchange_figures() -> BTreeMap<(String, String), [f64; 3]> {
    let mut files: Vec<_> = fs::read_dir(real_data("iss/tqob")).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    let mut figures = BTreeMap::new();
    for file in files {
        let answer: Value = serde_json::from_slice(&fs::read(file).unwrap()).unwrap();
        let securities = block(&answer, "securities");
        for (id, row) in block(&answer, "marketdata_yields").into_iter().filter(|(id, _)| id.starts_with("SU26")) {
            let given = ["WAPRICE", "EFFECTIVEYIELDWAPRICE", "DURATIONWAPRICE"].map(|column| row[column].as_f64());
            if let [Some(price), Some(percent), Some(days)] = given {
                let settles = securities[id]["SETTLEDATE"].as_str().unwrap();
                figures.insert((settles.to_owned(), id.to_owned()), [price, percent, days]);
            }
        }
    }
    figures
}

#[test]
#[ignore = "reads real market data"]
fn yields_and_durations_agree_with_the_exchange() {
    let scratch = Scratch::new();
    let figures = exchange_figures();
    let prices: String = figures.iter().map(|((date, id), [price, ..])| format!("{date},{id},{price}\n")).collect();
    let first = &figures.keys().next().unwrap().0;
    // Dated at settlement, a price is valued as the exchange values it.
    scratch.copy(real_data("ofz-2026"), "data").write("data/prices.csv", format!("date,id,price\n{prices}"));
    let ids = figures.keys().filter(|(date, _)| date == first).map(|(_, id)| id);
    let initial: String = ids.map(|id| format!("{first},ALL,include,{id},Initial list,Test\n")).collect();
    scratch.write("data/decisions.csv", format!("date,index,action,id,reason,author\n{initial}"));
    let rules = "eligibility: { trading_days: null, quote_presence: null, duration: null }";
    scratch.write(
        "indices/ALL.yaml",
        format!("code: ALL\nextends: RGBI\ninception: {{ date: {first}, value: 100 }}\n{rules}"),
    );
    scratch.run("run ALL --data data --constituents constituents.csv").succeeds();

    let mut compared = 0;
    let mut worst = [0.0_f64; 2];
    for row in read_records(scratch.path("constituents.csv")) {
        let Some([_, percent, days]) = figures.get(&(row["date"].clone(), row["id"].clone())) else { continue };
        let gaps = [(number(&row, "yield") - percent).abs() * 100.0, (number(&row, "duration") - days).abs()];
        assert!(gaps[0] <= 1.0 && gaps[1] <= 2.0, "{row:?} against {percent} and {days}");
        compared += 1;
        worst = [worst[0].max(gaps[0]), worst[1].max(gaps[1])];
    }
    println!("{compared} of {} bond-days: at worst {:.3} bp and {:.2} days", figures.len(), worst[0], worst[1]);
    assert!(compared * 100 >= figures.len() * 95);
}
