//! Volatility indices: the cadence, and values equal to those of `run`.

use chrono::{DateTime, TimeDelta};

use super::market::{column, events, lines, streamed};
use super::options::{board, folder, write_tables};
use crate::support::Record;

fn main_times(rows: &[Record]) -> Vec<&str> {
    rows.iter().filter(|row| row["series"].is_empty()).map(|row| &*row["time"]).collect()
}

fn ticks(first: &str, last: &str, seconds: i64) -> Vec<String> {
    let [first, last] = [first, last].map(|time| DateTime::parse_from_rfc3339(time).unwrap());
    let all = (0..).map(|count| first + TimeDelta::seconds(count * seconds));
    all.take_while(|time| *time <= last).map(|time| time.to_rfc3339()).collect()
}

#[test]
fn values_at_the_snapshots_and_at_the_close_equal_a_run() {
    for (code, underlying, times) in [
        ("RVI", "RTS", ["23:48:00+03:00", "23:49:15+03:00", "23:50:00+03:00"]),
        ("VSMI", "SMI", ["17:19:00+01:00", "17:19:35+01:00", "17:20:00+01:00"]),
    ] {
        let scratch = folder();
        let times = times.map(|time| format!("2024-03-28T{time}"));
        let snapshots = [(&*times[0], 0.3), (&*times[1], 0.25), (&*times[2], 0.28)];
        let input = snapshots.map(|(time, volatility)| board(underlying, time, volatility)).concat();
        let rows = streamed(&scratch, &format!("{code} --decimals 10"), &input);
        write_tables(&scratch, underlying, &snapshots);
        let run = scratch.csv(&format!("run {code} --data data --decimals 10"));
        assert_eq!(main_times(&run), times);
        assert!(column(&run, "status").iter().all(|status| *status == "ok"));
        assert_eq!(lines(rows.iter().filter(|row| times.contains(&row["time"]))), lines(&run));
        assert_eq!(rows.last(), run.last());
        // The folder's own snapshots from the stream's first moment on are not used.
        assert_eq!(streamed(&scratch, &format!("{code} --decimals 10"), &input), rows);
    }
}

#[test]
fn rvi_ticks_every_15_seconds_from_five_minutes_after_each_open_to_each_close() {
    let input = board("RTS", "2024-03-28T09:58:00+03:00", 0.3) + &board("RTS", "2024-03-28T23:55:00+03:00", 0.3);
    let expected = [
        ticks("2024-03-28T10:05:00+03:00", "2024-03-28T18:45:00+03:00", 15),
        ticks("2024-03-28T19:05:00+03:00", "2024-03-28T23:50:00+03:00", 15),
    ];
    assert_eq!(main_times(&streamed(&folder(), "RVI", &input)), expected.concat());
}

#[test]
fn vsmi_keeps_zurich_hours_across_daylight_saving_and_skips_days_without_events() {
    let input = ["2024-03-28T16:18:02Z", "2024-04-02T07:00:00Z", "2024-04-02T07:03:04Z"];
    let expected = [
        ticks("2024-03-28T17:18:05+01:00", "2024-03-28T17:20:00+01:00", 5),
        ticks("2024-04-02T09:02:00+02:00", "2024-04-02T09:03:00+02:00", 5),
    ];
    let rows = streamed(&folder(), "VSMI", &input.map(|time| board("SMI", time, 0.2)).concat());
    assert_eq!(main_times(&rows), expected.concat());
}

#[test]
fn a_tick_sees_no_later_event() {
    let first = board("RTS", "2024-03-28T12:00:00+03:00", 0.3);
    let with = |next: String| streamed(&folder(), "RVI --decimals 8", &(first.clone() + &next));
    let quiet = with(super::market::clock("2024-03-28T12:00:15.001"));
    assert_eq!(quiet.len(), 2);
    assert_eq!(with(board("RTS", "2024-03-28T12:00:15.001+03:00", 0.6)), quiet);
}

#[test]
fn interest_rates_are_events() {
    let scratch = folder();
    let time = "2024-03-28T12:00:00+01:00";
    let rates = "date,currency,days,rate\n2024-03-28,CHF,30,9\n";
    let options = board("SMI", time, 0.2);
    let rows = streamed(&scratch, "VSMI --decimals 8", &(events("rates", rates).concat() + &options));
    assert_ne!(rows, streamed(&scratch, "VSMI --decimals 8", &options));
    write_tables(scratch.write("data/rates.csv", rates), "SMI", &[(time, 0.2)]);
    assert_eq!(rows, scratch.csv("run VSMI --data data --decimals 8"));
}
