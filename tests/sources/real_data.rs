//! The exchange's own responses. The data are not in the repository.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use super::folder::{WAIVERS, market};
use crate::support::{Record, Scratch, number, read_records, real_data};
use crate::tables::forms::assert_all_forms_agree;

fn files_in(folder: &str) -> BTreeSet<String> {
    let entries = fs::read_dir(real_data(folder)).unwrap().map(Result::unwrap).filter(|entry| entry.path().is_file());
    entries.map(|entry| entry.file_name().into_string().unwrap()).collect()
}

#[test]
#[ignore = "reads real market data"]
fn imported_snapshots_give_the_published_returns() {
    let scratch = Scratch::new();
    let files: String = files_in("iss/tqob").iter().map(|name| format!(" {{real}}/iss/tqob/{name}")).collect();
    scratch.run(&format!("import {files} --data data")).succeeds();
    scratch.run(&format!("import {files} --data data")).succeeds().prints("nothing has changed");
    scratch.write("data/anchors.csv", fs::read(real_data("ofz-2026/anchors.csv")).unwrap());
    let published = read_records(real_data("published/rgbi-2026.csv"));
    for code in ["RGBI", "RGBI-tr"] {
        let both = |row: &Record| {
            let theirs = published.iter().find(|theirs| theirs["index"] == code && theirs["date"] == row["time"])?;
            Some([row, theirs].map(|row| number(row, "value")))
        };
        let levels: Vec<_> =
            scratch.csv(&format!("run {code} --data data {WAIVERS}")).iter().filter_map(both).collect();
        let squares = levels.windows(2).map(|pair| (pair[1][0] / pair[0][0] - pair[1][1] / pair[0][1]).powi(2));
        let rms = 1e4 * (squares.sum::<f64>() / (levels.len() - 1) as f64).sqrt();
        println!("{code}: {rms:.2} bp rms over {} returns", levels.len() - 1);
        assert!(levels.len() > 35 && rms <= 2.3);
    }
}

#[test]
#[ignore = "reads real market data"]
fn every_response_is_imported_or_refused_for_its_reason() {
    let expected = BTreeMap::from([
        ("bondization_26238.json", Ok("payment schedules")),
        ("bonds_columns.json", Err("describes the service's columns")),
        ("bonds_securities_2020-08-24_trimmed.xml", Ok("bonds and market data")),
        ("bonds_securities_all_boards_2024-02-15.json", Ok("bonds and market data")),
        ("description_RU000A0JRSW5.xml", Ok("a bond's description")),
        ("description_RU000A1008B1.xml", Ok("a bond's description")),
        ("extended_history_listing.json", Err("about shares")),
        ("extended_indices.json", Err("holds no values")),
        ("history_RGBITR.csv", Ok("index history")),
        ("history_shares_with_cursor.xml", Ok("share history")),
        ("tqob_securities_empty_data.json", Err("is empty")),
        ("tqob_securities_null_settledate.json", Ok("bonds and market data")),
        ("tqob_securities_weekend_session.json", Ok("bonds and market data")),
        ("trades_GAZP_share.json", Err("about shares (GAZP)")),
        ("zcyc_2026-06-24.json", Ok("the yield curve")),
        ("zcyc_dynamic.csv", Ok("the yield curve")),
        ("zcyc_prices.csv", Ok("the yield curve")),
    ]);
    for name in files_in("iss") {
        let scratch = Scratch::new();
        let outcome = scratch.run(&format!("import {{real}}/iss/{name} --data data"));
        match expected[name.as_str()] {
            Ok(kind) => {
                outcome.succeeds().prints(kind);
                scratch.run("check --data data").succeeds()
            }
            Err(reason) => outcome.fails().says(reason),
        };
    }
}

#[test]
#[ignore = "reads real market data"]
fn real_tables_read_the_same_in_every_form() {
    assert_all_forms_agree(Scratch::new().copy(real_data("ofz-2026"), "data"), "RGBI RGBI-tr");
}

#[test]
#[ignore = "reads real market data"]
fn national_ratings_never_pass_for_international_ones_and_read_on_a_scale_of_their_own() {
    let typed: BTreeMap<String, Option<String>> =
        serde_json::from_slice(&fs::read(real_data("national-ratings-2026-08.json")).unwrap()).unwrap();
    let grades: BTreeSet<&str> = typed.values().flatten().flat_map(|all| all.split(';')).map(str::trim).collect();
    let table = |agency: &str, spell: fn(&str) -> String| {
        let rows = grades.iter().enumerate().map(|(at, grade)| format!("2023-01-16,S{at},{agency},{}\n", spell(grade)));
        format!("date,subject,agency,rating\n{}", rows.collect::<String>())
    };
    let scratch = market();
    scratch.write("data/ratings.csv", table("Fitch", str::to_owned));
    scratch.run("check --data data").succeeds().says(&format!(" {} warnings", grades.len()));

    let scale: String = grades.iter().map(|grade| format!("  '{grade}': B\n")).collect();
    scratch.write("indices/own.yaml", format!("scale: own\nagencies: [Агентство]\ngrades:\n{scale}"));
    scratch.write(
        "data/ratings.csv",
        table("АГЕНТСТВО", |grade| grade.replace('A', "А").replace('B', "В").to_lowercase()),
    );
    scratch.run("check --data data --strict").succeeds();
}
