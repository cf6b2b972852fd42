//! Checks before publication.

use super::operator::Operator;
use crate::engine::market::*;
use crate::support::{Scratch, real_data};

/// TR is published to Friday 5 March, and the folder has `rows` more.
fn published_and(rows: &str) -> Scratch {
    let scratch = market("2021-03-05");
    scratch.publish("TR").succeeds();
    scratch.write("data/prices.csv", prices(FIRST, "2021-03-05") + rows);
    scratch
}

#[test]
fn a_doubtful_day_is_held_until_its_own_check_is_accepted() {
    let again = ["A", "B"].map(|id| format!("2021-03-08,{id},{:.2}\n", price(id, "2021-03-05"))).concat();
    for (check, rows) in
        [("move", "2021-03-08,A,60\n2021-03-08,B,50\n"), ("coverage", "2021-03-08,C,70\n"), ("unchanged", &again)]
    {
        let scratch = published_and(rows);
        define(&scratch, "TR", "RGBI-tr", "publication: { unchanged: 2 }");
        let before = scratch.ledger();
        let failure = format!("2021-03-08 fails the check `{check}`");
        scratch.publish("TR").fails().says(&failure);
        scratch.publish("TR --accept future --reason Other").fails().says(&failure);
        scratch.publish(&format!("TR --accept {check} --reason Seen --dry-run")).succeeds().prints("2021-03-08");
        assert!(scratch.ledger() == before);

        scratch.publish(&format!("TR --accept {check} --reason Seen")).succeeds();
        let entry = scratch.history("--entries").pop().unwrap();
        assert_eq!((&*entry["accepted"], &*entry["reason"]), (&*format!("{check} TR 2021-03-08"), "Seen"));
        assert_eq!(lines(&scratch.history("")), lines(&scratch.values("TR")));
        scratch.replay().succeeds();
    }
}

#[test]
fn a_first_load_only_warns_and_a_limit_is_a_setting() {
    let fall = "2021-03-08,A,60\n2021-03-08,B,50\n";
    let scratch = published_and(fall);
    scratch.publish("PX").succeeds().says("fails the check `move`");
    define(&scratch, "TR", "RGBI-tr", "publication: { move: 0.5 }");
    scratch.publish("TR").succeeds().says("published 1 new value");
}

#[test]
fn a_held_index_does_not_hold_the_others() {
    let scratch = market("2021-03-05");
    define(&scratch, "PX", "RGBI", "publication: { move: 0.0000001 }");
    scratch.publish("PX TR").succeeds();
    scratch.prices_to("2021-03-08").publish("PX TR").fails().says("PX: 2021-03-08 fails the check `move`");
    assert_eq!(column(&scratch.history("--from 2021-03-08"), "index"), ["TR"]);
}

#[test]
fn a_day_after_today_is_held() {
    let scratch = Scratch::new();
    let today = chrono::Local::now().date_naive();
    let day = |offset: i64| today + chrono::TimeDelta::days(offset);
    let series = |last: i64| {
        "date,id,value\n".to_owned()
            + &(-20..=last).map(|at| format!("{},S,{}\n", day(at), 200 + at)).collect::<String>()
    };
    let start = (-20..).map(day).find(|day| chrono::Datelike::weekday(day).number_from_monday() < 6).unwrap();
    let definition = format!(
        "code: X\nextends: blend\ninception: {{ date: {start}, value: 100 }}\nwith: {{ components: [{{ series: S, weight: 1 }}] }}"
    );
    scratch.write("indices/X.yaml", definition).write("data/series.csv", series(-2)).publish("X").succeeds();
    scratch.write("data/series.csv", series(6)).publish("X").fails().says("fails the check `future`");
}

#[test]
fn a_thin_index_is_not_held_for_a_day_without_its_own_trades() {
    // A and B trade on every third day, and C daily.
    let table = |last: &str| {
        let all = prices(FIRST, last);
        let is_kept = |row: &&str| {
            row.contains(",C,")
                || row[..10] < *"2021-03-16"
                || row.starts_with("date")
                || row[8..10].parse::<u32>().unwrap() % 3 == 0
        };
        all.lines().filter(is_kept).map(|row| format!("{row}\n")).collect::<String>()
    };
    let scratch = market(START);
    scratch.write("data/prices.csv", table("2021-04-20")).publish("TR").succeeds();
    scratch.write("data/prices.csv", table("2021-05-20")).publish("TR").succeeds().says("published 22 new values");
}

#[test]
fn a_last_line_that_is_cut_off_is_named() {
    published_and("2021-03-08,A,101.5\n2021-03-08,B,8").publish("TR --dry-run").says("last line");
}

#[test]
#[ignore = "reads real market data"]
fn the_default_limit_passes_the_history_of_rgbitr() {
    let text = String::from_utf8_lossy(&std::fs::read(real_data("iss/history_RGBITR.csv")).unwrap()).into_owned();
    let mut rows = text.lines().map(|line| line.split(';').collect::<Vec<_>>()).filter(|cells| cells.len() > 5);
    let header = rows.next().unwrap();
    let [date, close] = ["TRADEDATE", "CLOSE"].map(|name| header.iter().position(|own| *own == name).unwrap());
    let iso = |date: &str| date.split('.').rev().collect::<Vec<_>>().join("-");
    let closes: Vec<_> = rows.map(|cells| (iso(cells[date]), cells[close].replace(',', "."))).collect();
    let series: String = closes.iter().map(|(date, close)| format!("{date},S,{close}\n")).collect();
    for (limits, is_held) in [("{}", false), ("{ move: 0.1 }", true)] {
        let scratch = Scratch::new();
        let first = &closes[0].0;
        let definition = format!(
            "code: X\nextends: blend\ninception: {{ date: {first}, value: 100 }}\nwith: {{ components: [{{ series: S, weight: 1 }}] }}\npublication: {limits}"
        );
        scratch.write("indices/X.yaml", definition).write("data/series.csv", format!("date,id,value\n{series}"));
        scratch.publish(&format!("X --to {}", closes[1].0)).succeeds();
        let outcome = scratch.publish("X");
        drop(if is_held { outcome.fails().says("2022-02-24 fails the check `move`") } else { outcome.succeeds() });
    }
}
