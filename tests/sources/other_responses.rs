//! The forms of a response, responses about indices and derivatives, and those that are refused.

use super::folder::{FIXED, WAIVERS, imported, market, response};
use crate::support::{Record, Scratch, assert_near, number};
use crate::tables::spelling::{RESPONSE_FORMS, json, russian_csv, xml};

const KINDS: &str = "snapshot history bondization description trades index constituents curve futures options board";
const TIME: &str = "--time 2026-03-03T15:00:00+03:00";

#[test]
fn every_form_of_every_response_gives_the_same_folder() {
    let folders = RESPONSE_FORMS.map(|form| {
        let scratch = Scratch::new();
        KINDS.split(' ').for_each(|kind| _ = scratch.write(kind, form(&response(kind))));
        scratch.run(&format!("import {KINDS} --data data {TIME}")).succeeds();
        scratch.files()
    });
    assert_eq!(folders[0].len(), 11);
    folders.iter().for_each(|files| assert_eq!(*files, folders[0]));
}

#[test]
fn index_history_gives_anchors_and_published_values_under_our_code() {
    let scratch = imported(&["index"]);
    for table in ["anchors", "published"] {
        let rows = scratch.rows(table, "", "index,date,value");
        assert_eq!(rows, ["RGBI-tr,2026-03-02,700.125", "RGBI-tr,2026-03-03,701.5"]);
    }
}

#[test]
fn constituents_weights_become_fractions() {
    let rows = imported(&["constituents"]).rows("constituents", FIXED, "index,date,weight");
    assert_eq!(rows, ["RGBI-tr,2026-03-03,0.625"]);
}

#[test]
fn the_curve_is_the_days_last_with_corrections_in_basis_points() {
    let scratch = imported(&["curve"]);
    assert_eq!(scratch.rows("curve", "", "date,b1,b2,t1,g7"), ["2026-03-03,1400.5,-200,1.25,7"]);
    assert_eq!(scratch.rows("curve_bonds", FIXED, "correction,base"), ["-12.5,true"]);
    assert_eq!(scratch.rows("published", "ZCYC", "series,value"), ["0.25,13.05"]);
}

#[test]
fn options_take_the_boards_time_and_a_zero_quote_is_none() {
    assert_eq!(
        imported(&["options"]).rows("options", "RTS", "time,expiry,type,bid,ask,last,settlement,future,cycle"),
        [
            "2026-03-03T15:00:00+03:00,2026-04-02,put,,3500,3400,3300,RIM6,weekly",
            "2026-03-03T15:00:00+03:00,2026-04-16,call,4000,4200,,4100,RIM6,monthly",
        ]
    );
    Scratch::new().import(&[response("board")], "").fails().says("--time");
}

const STRIKES: std::ops::RangeInclusive<u32> = 65_000..=135_000;

fn option_price(strike: u32) -> f64 {
    4000.0 - f64::from(strike.abs_diff(100_000)) / 10.0
}

/// Calls and puts that cost the same at each strike, whatever the expiry.
pub fn board(expiry: &str) -> String {
    let row = |strike| format!("RI{strike}BD6;{strike};{}\n", option_price(strike));
    let rows = format!("SECID;STRIKE;THEORPRICE\n{}", STRIKES.step_by(5000).map(row).collect::<String>());
    format!("call\n{rows}\nput\n{rows}\nasset\nUNDERLYINGASSET;LASTDELDATE\nRIM6;{expiry}")
}

/// With the future on a strike, and one total variance for both series, the blend over 30 days is that variance.
pub fn rvi_of_boards() -> f64 {
    let sum: f64 = STRIKES.step_by(5000).map(|strike| 5000.0 * option_price(strike) / f64::from(strike).powi(2)).sum();
    100.0 * (2.0 * sum * 365.0 / 30.0).sqrt()
}

#[test]
fn futures_and_option_boards_give_an_rvi_value() {
    let scratch = Scratch::new();
    scratch.import(&[response("futures"), board("2026-03-19"), board("2026-04-16")], TIME).succeeds();
    assert_near(number(&scratch.csv("run RVI --data data --decimals 6")[0], "value"), rvi_of_boards(), 1e-6);
}

#[test]
fn reconcile_reads_the_exchanges_index_history() {
    let scratch = market();
    let levels = scratch.csv(&format!("run RGBI-tr --data data {WAIVERS}"));
    let history = |factor: f64| {
        let row = |row: &Record| format!("RGBITR;{};{:.2}\n", row["time"], number(row, "value") * factor);
        russian_csv(&format!("history\nSECID;TRADEDATE;CLOSE\n{}", levels.iter().map(row).collect::<String>()))
    };
    let reconcile = format!("reconcile RGBI-tr --published history.csv --data data {WAIVERS} --tolerance 0.01");
    scratch.write("history.csv", history(1.0)).run(&reconcile).succeeds();
    scratch.write("history.csv", history(1.01)).run(&reconcile).fails().prints("2024-03-0");
}

#[test]
fn responses_about_shares_are_refused_by_name() {
    for text in [
        "trades\nBOARDID;SECID;PRICE;QUANTITY\nTQBR;ACME;100;1",
        "description\nname;value\nSECID;ACME\nGROUP;stock_shares",
        "analytics\nindexid;tradedate;ticker;weight\nIMOEX;2026-03-03;ACME;5",
    ] {
        Scratch::new().import(&[text.to_owned()], "").fails().says("about shares (ACME)").says("1.json");
    }
    let last_trades = "history\nBOARDID;TRADEDATE;SECID;CLOSE\nTQBR;2026-03-03;ACME;100";
    Scratch::new().import(&[last_trades.to_owned()], "").fails().says("the official close").says("1.json");
}

#[test]
fn other_files_are_refused_with_their_reason() {
    let whole = json(&response("snapshot"));
    let tags = xml(&response("snapshot"));
    let cases: [(&[u8], &str); 8] = [
        (&json("securities\nSECID;MATDATE"), "this response is empty"),
        (&json("candles\nopen;close\n1;2"), "the blocks `candles`"),
        (&whole[..whole.len() - 9], "cut off"),
        (&tags[..tags.len() - 20], "cut off"),
        (b"history\nSECID;TRADEDATE;CLOSE\nRGBI;2026-03-0", "file:3"),
        (b"date,id,price\n2026-03-03,A,99\n", "needs no import"),
        (br#"[{"history":[{"SECID":"RGBI"},{"SECID":"RGBI","CLOSE":1}]}]"#, "file[history]:2"),
        (&json(&response("history").replace("97.05", "abc")), "file[history]:1:6"),
    ];
    let scratch = Scratch::new();
    for (bytes, reason) in cases {
        scratch.write("file", bytes).run("import file --data data").fails().says(reason);
    }
    assert!(!scratch.path("data").exists());
}

#[test]
fn a_missing_page_is_warned_of() {
    let page = |start, date| {
        format!("history\nSECID;TRADEDATE;CLOSE\nRGBI;{date};100\n\nhistory.cursor\nINDEX;TOTAL\n{start};2")
    };
    let pages = [page(0, "2026-03-02"), page(1, "2026-03-03")];
    Scratch::new().import(&pages[..1], "").succeeds().says("only 1 of a response's 2 rows are in 1.json");
    assert_eq!(Scratch::new().import(&pages, "").succeeds().stderr, "");
}
