//! `fetch`, against a server of the test's own.

use chrono::{Datelike, Days, NaiveDate};

use super::folder::{FIXED, imported, response};
use super::other_responses::{board, rvi_of_boards};
use super::server::{Reply, Server};
use crate::support::{Scratch, assert_near, number};

const CURVE: &str = "ZCYC --to 2026-03-03";
const RGBI: &str = "RGBI --from 2026-03-02 --to 2026-03-03";
/// The last is no longer listed, so only its description gives its terms.
const IDS: [&str; 3] = [FIXED, "SU26902RMFS1", "SU26903RMFS1"];

fn parameter<'a>(path: &'a str, name: &str) -> &'a str {
    path.split(['?', '&']).find_map(|pair| pair.strip_prefix(name)?.strip_prefix('=')).unwrap()
}

fn date(text: &str) -> NaiveDate {
    text.parse().unwrap()
}

/// Two rows a page.
fn page(path: &str, header: &str, rows: &[String], has_cursor: bool) -> String {
    let start: usize = parameter(path, "start").parse().unwrap();
    let cursor = format!("\n\nhistory.cursor\nINDEX;TOTAL;PAGESIZE\n{start};{};2", rows.len());
    let rows: String = rows.iter().skip(start).take(2).map(|row| format!("\n{row}")).collect();
    format!("history\n{header}{rows}{}", if has_cursor { &cursor } else { "" })
}

/// Three government bonds that stand at 90, 91 and 92 until they gain 1, 2 and 3 on 3 March.
pub fn exchange(path: &str, has_cursor: bool) -> Reply {
    let id = IDS.into_iter().find(|id| path.contains(id)).unwrap_or_default();
    Reply::Response(match path.split('?').next().unwrap().replace(".json", "").as_str() {
        "history/engines/stock/markets/bonds/boards/TQOB/securities" => {
            let day = date(parameter(path, "date"));
            let gain = usize::from(day == date("2026-03-03"));
            let row = |at: usize| format!("TQOB;{day};{};10;{}", IDS[at], 90 + at + gain * (at + 1));
            let rows: Vec<_> = (0..3).filter(|_| day.weekday().number_from_monday() < 6).map(row).collect();
            page(path, "BOARDID;TRADEDATE;SECID;NUMTRADES;MARKETPRICE3", &rows, has_cursor)
        }
        "engines/stock/markets/bonds/boards/TQOB/securities" => {
            let row = |id| format!("\n{id};TQOB;1000;SUR;4000000;2027-09-15;2026-03-20");
            format!(
                "securities\nSECID;BOARDID;FACEVALUE;FACEUNIT;ISSUESIZEPLACED;MATDATE;PREVDATE{}{}",
                row(IDS[0]),
                row(IDS[1])
            )
        }
        "history/engines/stock/markets/index/securities/RGBI" => {
            let rows = ["02-27;110", "03-02;120", "03-03;130"].map(|row| format!("RGBI;2026-{row}"));
            page(path, "SECID;TRADEDATE;CLOSE", &rows, has_cursor)
        }
        other if other == format!("securities/{id}") => format!(
            "description\nname;value\nSECID;{id}\nMATDATE;2027-09-15\nFACEVALUE;1000\nFACEUNIT;SUR\nISSUESIZE;8000000"
        ),
        other if other == format!("securities/{id}/bondization") && parameter(path, "limit") == "unlimited" => {
            let day = |n: u64| date("2025-03-19") + Days::new(182 * n);
            let rows: String = (0..5).map(|n| format!("\n{id};{};{};39.89", day(n), day(n + 1))).collect();
            format!("coupons\nsecid;startdate;coupondate;value{rows}")
        }
        _ => return Reply::Status(404),
    })
}

#[test]
fn rgbi_is_fetched_page_by_page_and_then_runs() {
    let folders = [true, false].map(|has_cursor| {
        let scratch = Scratch::new();
        let server = Server::start(move |path, _| exchange(path, has_cursor));
        server.fetch(&scratch, RGBI).succeeds().says("no quote presence and no ratings");
        assert_eq!(server.count("date=2026-03-03"), if has_cursor { 2 } else { 3 });
        assert_eq!(server.count("date=2026-03-01"), 1, "an empty day takes one request");

        let rows = scratch.csv("run RGBI --from 2026-03-02 --data data --decimals 6 --waive quote_presence");
        let expected = 120.0 * (4.0 * 91.0 + 4.0 * 93.0 + 8.0 * 95.0) / (4.0 * 90.0 + 4.0 * 91.0 + 8.0 * 92.0);
        assert_near(number(&rows[1], "value"), expected, 1e-6);
        server.fetch(&scratch, RGBI).succeeds().prints("nothing has changed");
        scratch.files()
    });
    assert_eq!(folders[0], folders[1]);
}

#[test]
fn passing_failures_are_retried() {
    let failures = [
        Reply::Status(503),
        Reply::Status(429),
        Reply::CutOff,
        Reply::Raw("{\"params\": {"),
        Reply::Raw("<html>Busy</html>"),
    ];
    let expected = imported(&["curve"]).files();
    for failure in failures {
        let server = Server::start(
            move |_, before| if before < 2 { failure.clone() } else { Reply::Response(response("curve")) },
        );
        let scratch = Scratch::new();
        server.fetch(&scratch, CURVE).succeeds().prints("made 3 requests");
        assert_eq!(scratch.files(), expected);
    }
}

#[test]
fn retries_are_bounded_and_a_lasting_failure_gets_none() {
    for (reply, requests, cause) in
        [(Reply::Status(500), 3, "in 3 tries: the service responds with 500"), (Reply::Status(404), 1, "404")]
    {
        let scratch = Scratch::new();
        let server = Server::start(move |_, _| reply.clone());
        server.fetch(&scratch, &format!("{CURVE} --retries 2")).fails().says(cause).says("zcyc.json");
        assert_eq!(server.count("engines/stock/zcyc.json"), requests);
        assert!(!scratch.path("data").exists());
    }
}

#[test]
fn a_silent_server_times_out() {
    let server = Server::start(|_, _| Reply::Silence);
    server.fetch(&Scratch::new(), &format!("{CURVE} --timeout 0.1 --retries 1")).fails().says("in 2 tries: timeout");
}

#[test]
fn a_failed_download_changes_no_table_and_resumes() {
    let fails_once = |path: &str, before| path.contains("26902RMFS1/bondization") && before == 0;
    let server =
        Server::start(move |path, before| if fails_once(path, before) { Reply::CutOff } else { exchange(path, true) });
    let scratch = imported(&["curve"]);
    let before = scratch.files();
    server.fetch(&scratch, &format!("{RGBI} --retries 0")).fails().says("resumes where it stopped");
    assert_eq!(scratch.files(), before);

    server.fetch(&scratch, RGBI).succeeds().prints("resumed with");
    assert_eq!((server.count("date=2026-03-03"), server.count("26901RMFS1/bondization")), (2, 1));
    assert_eq!(scratch.rows("prices", "2026-03-03", "price"), ["91", "93", "95"]);
    assert!(!scratch.path("data/.fetch").exists());
}

#[test]
fn pages_that_stop_short_of_the_cursor_are_an_error() {
    let empty = |path: &str| Reply::Response(page(path, "SECID;TRADEDATE", &[], true).replace(";0;2", ";3;2"));
    let repeated = |path: &str| exchange(&path.replace("start=2", "start=0"), true);
    for second_page in [empty as fn(&str) -> Reply, repeated] {
        let is_faulty = |path: &str, before| path.ends_with("date=2026-03-03&start=2") && before == 0;
        let server = Server::start(
            move |path, before| if is_faulty(path, before) { second_page(path) } else { exchange(path, true) },
        );
        let scratch = Scratch::new();
        server.fetch(&scratch, RGBI).fails().says("no new rows after 2 of 3");
        assert!(scratch.files().is_empty());
        server.fetch(&scratch, RGBI).succeeds();
        assert_eq!(scratch.rows("prices", "2026-03-03", "price"), ["91", "93", "95"]);
    }
}

#[test]
fn a_download_without_any_data_says_so() {
    let server = Server::start(|_, _| Reply::Response("params\ntradedate;B1".to_owned()));
    server.fetch(&Scratch::new(), CURVE).fails().says("the service has no data from 2026-03-03 to 2026-03-03");
}

#[test]
fn rvi_is_fetched_without_weekly_series() {
    let server = Server::start(|path, _| match path.split('?').next().unwrap() {
        "engines/futures/markets/options/securities.json" if parameter(path, "assets") == "RTS" => {
            Reply::Response(response("options").replace("\n\n", "\nRI100000BC6;RTS;C;100000;2026-03-19;RIM6;1\n\n"))
        }
        "engines/futures/markets/forts/securities.json" => Reply::Response(response("futures")),
        "statistics/engines/futures/markets/options/assets/RTS/optionboard.json" => {
            Reply::Response(board(parameter(path, "expiration_date")))
        }
        _ => Reply::Status(404),
    });
    let scratch = Scratch::new();
    server.fetch(&scratch, "RVI").succeeds().says("as they stand now");
    assert_eq!(server.count("optionboard"), 2);
    assert_near(number(&scratch.csv("run RVI --data data --decimals 6")[0], "value"), rvi_of_boards(), 1e-6);
}

#[test]
fn what_cannot_be_fetched_is_refused_before_any_request() {
    let scratch = Scratch::new();
    let server = Server::start(|_, _| Reply::Status(404));
    server.fetch(&scratch, "VSMI").fails().says("no options on SMI");
    server.fetch(&scratch, "RGBI --from 2026-03-04 --to 2026-03-03").fails().says("is after the last date");
    assert_eq!(server.count(""), 0);
}

#[test]
fn a_proxy_or_certificates_that_are_not_used_are_never_passed_over_in_silence() {
    let scratch = Scratch::new();
    let server = Server::start(|_, _| Reply::Response(response("curve")));
    let fetch = |name: &str, value: &str| {
        let mut command = scratch.command(&format!("fetch ZCYC --to 2026-03-03 --data data {}", server.flags()));
        String::from_utf8(command.env(name, value).output().unwrap().stderr).unwrap()
    };
    assert!(fetch("ALL_PROXY", "http://127.0.0.1:1").contains("the proxy that ALL_PROXY names was not used"));
    assert!(fetch("SSL_CERT_FILE", "absent.pem").contains("cannot read certificates from absent.pem"));
}
