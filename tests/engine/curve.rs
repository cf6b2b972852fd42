//! The yield curve: a value on each event, and closes equal to those of `run`.

use super::market::{closes, events, is_close, lines, streamed, weekdays};
use crate::families::curve::market::{DAY, EVE, LADDER, Market, NORMAL, fair_yield, plain};
use crate::support::{Record, Scratch};

const CURVE: &str = "ZCYC --terms 5 --decimals 10";

/// Takes the trades and orders from `day` on out of the folder, and gives them as events in order of time.
fn take_events(scratch: &Scratch, day: &str) -> String {
    let mut timed = Vec::new();
    for table in ["trades", "orders"] {
        let name = format!("data/{table}.csv");
        let text = scratch.read(&format!("data/{table}.csv"));
        let (header, rows) = text.split_once('\n').unwrap();
        let (later, earlier): (Vec<_>, Vec<_>) = rows.split_inclusive('\n').partition(|row| *row >= day);
        scratch.write(&name, format!("{header}\n{}", earlier.concat()));
        let times = later.iter().map(|row| row.split(',').next().unwrap().to_owned());
        timed.extend(times.zip(events(table, &format!("{header}\n{}", later.concat()))));
    }
    timed.sort_by(|a, b| a.0.cmp(&b.0));
    timed.into_iter().map(|(_, event)| event).collect()
}

/// Streams the events from `day` on, and checks the closes of `days` days against a run.
#[track_caller]
fn closes_as_a_run(market: &Market, day: &str, days: usize) -> Vec<Record> {
    let scratch = market.written();
    let run = scratch.csv(&format!("run {CURVE} --data data --from {day}"));
    let rows = streamed(scratch, CURVE, &take_events(scratch, day));
    assert_eq!((closes(&rows), run.len()), (lines(&run), days));
    rows
}

fn clock_times(rows: &[Record]) -> Vec<&str> {
    rows.iter().filter(|row| !is_close(row)).map(|row| &row["time"][11..19]).collect()
}

#[test]
fn a_warm_curve_has_a_value_on_each_trade_order_and_cancellation() {
    let mut market = Market::warm(EVE, &NORMAL, &[]);
    let fair = fair_yield(59, DAY, &NORMAL);
    market.trade(DAY, 0, 59, fair + 10.0, 1000);
    market.add(5, 59, "o1", "buy", fair - 30.0, 5000);
    market.add(30, 59, "o2", "sell", fair + 60.0, 5000);
    market.change(70, 59, "o2", "cancel", "");
    market.trade(DAY, 80, 26, fair_yield(26, DAY, &NORMAL) - 5.0, 1000);
    let rows = closes_as_a_run(&market, DAY, 1);
    assert_eq!(clock_times(&rows), ["10:00:00", "10:00:05", "10:00:30", "10:01:10", "10:01:20"]);

    let scratch = market.written();
    let thinned = streamed(scratch, &format!("{CURVE} --every 60"), &take_events(scratch, DAY));
    assert_eq!(thinned, [2, 4, 5].map(|at| rows[at].clone()));
}

#[test]
fn the_folders_earlier_trades_of_the_first_day_count() {
    let mut market = Market::warm(EVE, &NORMAL, &[]);
    market.round(DAY, 0, &LADDER, &plain(1230.0, -250.0, 150.0, 1.5));
    market.trade(DAY, 3600, 59, fair_yield(59, DAY, &NORMAL), 1000);
    let scratch = market.written();
    let run = scratch.csv(&format!("run {CURVE} --data data --from {DAY}"));
    let rows = streamed(scratch, CURVE, &take_events(scratch, &format!("{DAY}T11")));
    assert_eq!((closes(&rows), clock_times(&rows)), (lines(&run), vec!["11:00:00"]));
}

#[test]
fn a_cold_curve_is_refitted_at_most_once_a_minute() {
    let mut market = Market::cold(&LADDER);
    for second in [0, 30, 60, 100, 125] {
        market.round(DAY, second, &LADDER, &NORMAL);
    }
    market.round("2025-03-05", 0, &LADDER[..3], &NORMAL);
    let rows = closes_as_a_run(&market, DAY, 2);
    assert_eq!(clock_times(&rows), ["10:00:00", "10:01:00", "10:02:05", "10:00:00", "10:00:00", "10:00:00"]);
}

#[test]
fn a_review_of_the_base_is_made_from_streamed_trades() {
    let mut market = Market::cold(&LADDER);
    let old = &LADDER[1..];
    let days = weekdays("2025-02-24", "2025-03-19");
    for day in ["2024-10-31", "2025-01-10", "2025-02-21"] {
        market.round(day, 0, old, &NORMAL);
    }
    for (at, day) in days.iter().enumerate() {
        market.round(&day.to_string(), 0, &LADDER, &plain(1200.0 + 3.0 * at as f64, -250.0, 150.0, 1.5));
    }
    let rows = closes_as_a_run(&market, "2025-02-24", days.len());
    let values_on = |day: &str| rows.iter().filter(|row| row["time"].starts_with(day) && !is_close(row)).count();
    assert_eq!([values_on("2025-03-14"), values_on("2025-03-18")], [old.len(), LADDER.len()]);
}
