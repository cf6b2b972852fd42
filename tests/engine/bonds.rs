//! Bond indices: values during the day, and closes.

use super::market::*;
use crate::support::{Record, assert_near, number, records};

fn during_the_day(rows: &[Record], code: &str) -> Vec<Record> {
    rows.iter().filter(|row| row["index"] == code && !is_close(row)).cloned().collect()
}

#[test]
fn each_trade_moves_the_index_on_the_running_average() {
    let input = [
        trade("2021-03-01T10:00:00", "A", 102.0, 10),
        trade("2021-03-01T10:00:01", "C", 50.0, 10),
        trade("2021-03-01T10:00:02", "A", 104.0, 30),
        trade("2021-03-01T10:00:03", "B", 79.0, 5),
    ];
    let rows = streamed(&market(START), "PX TR", &input.concat());
    let a = price("A", START);
    let b = price("B", START);
    // A has accrued 353 and then 356 days of its coupon, to the kopeck.
    for (code, before, now) in [("PX", 0.0, 0.0), ("TR", 3.868, 3.901)] {
        let rows = during_the_day(&rows, code);
        let times = ["00", "02", "03"].map(|second| format!("2021-03-01T10:00:{second}+03:00"));
        assert_eq!(column(&rows, "time"), times, "C is no constituent");
        for (row, (new_a, new_b)) in rows.iter().zip([(102.0, b), (103.5, b), (103.5, 79.0)]) {
            assert_near(number(row, "value"), 100.0 * (2.0 * (new_a + now) + new_b) / (2.0 * (a + before) + b), 1e-9);
        }
    }
}

#[test]
fn a_coupon_counts_from_the_first_trade_of_its_day() {
    let scratch = market("2021-03-09");
    let level = number(scratch.csv("run TR --data data").last().unwrap(), "value");
    let rows = streamed(&scratch, "TR", &trade("2021-03-10T10:00:00", "B", 81.0, 1));
    let a = price("A", "2021-03-09");
    let b = price("B", "2021-03-09");
    assert_near(number(&rows[0], "value"), level * (2.0 * (a + 4.0) + 81.0) / (2.0 * (a + 3.989) + b), 1e-9);
}

#[test]
fn months_of_closes_equal_a_run_across_a_coupon_a_skipped_day_and_a_review() {
    let scratch = market(START);
    let skipped = "2021-04-07";
    define(&scratch, "EOD", "RGBI-tr", "frequency: end_of_day");
    let input: String = trades("2021-03-01", "2021-06-04").into_iter().filter(|line| !line.contains(skipped)).collect();
    let rows = streamed(&scratch, "PX TR EOD", &input);

    let table = prices(FIRST, "2021-06-04");
    scratch
        .write("data/prices.csv", table.split_inclusive('\n').filter(|row| !row.contains(skipped)).collect::<String>());
    let run = scratch.csv("run PX TR EOD --data data --from 2021-03-01");
    assert_eq!(closes(&rows), lines(&run));
    assert_eq!([&run[0]["constituents"], &run[run.len() - 1]["constituents"]], ["2", "3"]);
    assert!(column(&run, "time").contains(&skipped));
    assert_eq!(during_the_day(&rows, "EOD"), []);
    for code in ["PX", "TR"] {
        let own: Vec<_> = rows.iter().filter(|row| row["index"] == code).collect();
        for pair in own.windows(2).filter(|pair| !is_close(pair[0]) && is_close(pair[1])) {
            let figures = |row: &Record| ["value", "yield", "duration"].map(|name| row[name].clone());
            assert_eq!(figures(pair[0]), figures(pair[1]), "the last value of {} is its close", pair[1]["time"]);
        }
    }
}

#[test]
fn the_folder_is_cut_off_where_the_stream_begins() {
    let input = trade("2021-03-02T10:00:00", "A", 95.0, 1);
    let rows = streamed(&market("2021-03-19"), "TR", &input);
    assert_eq!(rows, streamed(&market("2021-03-01"), "TR", &input));
    assert_eq!(column(&rows, "time"), ["2021-03-02T10:00:00+03:00", "2021-03-02"]);
}

#[test]
fn rows_of_prices_prevail_at_the_close() {
    let input =
        [trade("2021-03-01T10:00:00", "A", 95.0, 1), events("prices", &prices("2021-03-01", "2021-03-03")).concat()];
    let run = market("2021-03-03").csv("run TR --data data --from 2021-03-01");
    assert_eq!(closes(&streamed(&market(START), "TR", &input.concat())), lines(&run));
}

#[test]
fn exchange_rates_are_events_but_not_for_a_closed_day() {
    let scratch = market(START);
    let whole = market("2021-03-02");
    in_dollars(&scratch, "2021-02-25");
    in_dollars(&whole, "2021-03-02");
    let input = [
        events("fx", &fx(START, "2021-03-02")),
        trades("2021-03-01", "2021-03-02"),
        events("fx", "date,from,to,rate\n2021-03-01,USD,RUB,99\n"),
    ];
    let outcome = stream(&scratch, "UX", &input.concat().concat()).says("late").says("standard input:12");
    assert_eq!(closes(&records(&outcome.stdout)), lines(&whole.csv("run UX --data data --from 2021-03-01")));
}

#[test]
fn trades_of_a_closed_day_are_left_out() {
    let input = trade("2021-02-27T10:00:00", "A", 50.0, 1) + &trades("2021-03-01", "2021-03-01").concat();
    let outcome = stream(&market(START), "TR", &input).says("2021-02-27").says("closed");
    let run = market("2021-03-01").csv("run TR --data data --from 2021-03-01");
    assert_eq!(closes(&records(&outcome.stdout)), lines(&run));
}

#[test]
fn every_keeps_the_last_value_of_each_interval() {
    let at = |(time, price)| trade(&format!("2021-03-01T10:{time}"), "A", price, 1);
    let input = [("00:01", 100.0), ("00:59", 101.0), ("01:00", 102.0), ("05:10", 103.0), ("05:20", 104.0)].map(at);
    let scratch = market(START);
    let all = streamed(&scratch, "PX", &input.concat());
    assert_eq!(streamed(&scratch, "PX --every 60", &input.concat()), [1, 2, 4, 5].map(|at| all[at].clone()));
    assert_eq!(scratch.run("stream PX --data data --every 0").code, Some(2));
}

#[test]
fn a_value_held_back_is_given_when_its_session_ends() {
    let scratch = market(START);
    let hours = "hours: { time_zone: Europe/Moscow, sessions: { day: { open: '10:00', close: '18:45' } } }";
    define(&scratch, "PX", "RGBI", hours);
    let input = trade("2021-03-01T18:44:00", "A", 100.0, 1) + &trade("2021-03-01T18:46:00", "A", 90.0, 1);
    let thinned = streamed(&scratch, "PX --every 3600", &input);
    let all = streamed(&scratch, "PX", &input);
    assert_eq!(column(&thinned, "time"), ["2021-03-01T18:44:00+03:00", "2021-03-01"]);
    assert_eq!(thinned, all);
}

#[test]
fn a_stream_needs_a_close_to_start_from() {
    let input = trade("2021-02-26T10:00:00", "A", 100.0, 1);
    market(START).feed("stream PX --data data", &input).fails().says("no close before 2021-02-26");
}

#[test]
fn closes_equal_a_run_through_an_ex_coupon_period_a_correction_and_a_call() {
    let scratch = market(START);
    let flows = "id,date,type,amount,start,known_from,ex_date\nA,2021-03-10,coupon,40,2020-03-10,,2021-03-04\n\
        A,2021-03-10,coupon,25,,2021-03-16,\nA,2024-03-10,coupon,120,,,\nB,2021-03-24,call,101,,2021-03-17,\n";
    let rows =
        streamed(scratch.write("data/cashflows.csv", flows), "PX TR", &trades("2021-03-01", "2021-03-31").concat());
    scratch.write("data/prices.csv", prices(FIRST, "2021-03-31"));
    let run = scratch.csv("run PX TR --data data --from 2021-03-01");
    assert_eq!(closes(&rows), lines(&run));
    assert_eq!(run[run.len() - 1]["constituents"], "1");
}
