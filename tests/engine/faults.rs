//! Events that cannot be used are reported with their lines, and change nothing.

use super::market::*;
use crate::support::records;

#[test]
fn each_bad_line_is_named_and_the_rest_go_on() {
    let scratch = market(START);
    let good = trades("2021-03-01", "2021-03-02");
    let sound = trade("2021-03-01T10:05:00", "A", 90.0, 7);
    let bad = [
        (trade("2021-03-01T09:00:00", "A", 90.0, 1), "late"),
        (good[1].clone(), "repeated"),
        ("{\"table\":\"trades\",\n".to_owned(), "JSON"),
        ("[1]\n".to_owned(), "JSON"),
        (sound.replace("90.00", "[90]"), "JSON"),
        (sound.replace("trades", "trade"), "trades"),
        (sound.replace("\"A\"", "\"Z\""), "unknown id"),
        (sound.replace("90.00", "\"dear\""), "price"),
        (sound.replace("90.00", "-90"), "price"),
        (sound.replace("90.00", "1e300"), "price"),
        (sound.replace(":7", ":0"), "quantity"),
        (sound.replace("03-01", "02-30"), "time"),
        (sound.replace("\"table\":\"trades\",", ""), "table"),
        ("x".repeat(200_000) + "\n", "longer than"),
        (sound.replace("2021", "2031"), "far ahead"),
    ];
    let middle: String = bad.iter().map(|(line, _)| line.as_str()).collect();
    let outcome = stream(&scratch, "TR", &[good[..2].concat(), middle, good[2..].concat()].concat());
    let warnings: Vec<_> = outcome.stderr.split("warning").skip(1).collect();
    assert_eq!(warnings.len(), bad.len(), "{}", outcome.stderr);
    for ((line, (_, cause)), warning) in (3..).zip(&bad).zip(warnings) {
        assert!(warning.contains(cause) && warning.contains(&format!("standard input:{line}")), "{line}: {warning}");
    }
    assert_eq!(outcome.stdout, stream(&scratch, "TR", &good.concat()).stdout);
}

#[test]
fn a_file_may_have_a_byte_order_mark_blank_lines_bad_bytes_and_no_last_line_end() {
    let scratch = market(START);
    let good = trades("2021-03-01", "2021-03-01").concat();
    scratch.write("events", [b"\xff\xfe\x00\n\xef\xbb\xbf", good.replace('\n', "\r\n\r\n").trim().as_bytes()].concat());
    let outcome = stream(&scratch, "TR --input events", "").says("events:1");
    assert_eq!(outcome.stdout, stream(&scratch, "TR", &good).stdout);
    scratch.run("stream TR --data data --input absent").fails().says("absent");
}

#[test]
fn a_number_tells_like_trades_apart() {
    let scratch = market(START);
    let first = trade("2021-03-01T10:00:00", "A", 100.0, 1);
    let numbered =
        |number: u32| trade("2021-03-01T10:00:01", "A", 103.0, 1).replace('}', &format!(",\"number\":{number}}}"));
    let outcome = stream(&scratch, "PX", &[first.clone(), numbered(1), numbered(2)].concat());
    let merged = streamed(&scratch, "PX", &(first + &trade("2021-03-01T10:00:01", "A", 103.0, 2)));
    assert_eq!((closes(&records(&outcome.stdout)), outcome.stderr), (closes(&merged), String::new()));
}

#[test]
fn a_leap_that_the_next_event_bears_out_is_used() {
    let input = [trades("2021-03-01", "2021-03-01"), trades("2021-03-11", "2021-03-11")].concat();
    let rows = streamed(&market(START), "PX", &input.concat());
    assert_eq!(intraday(&rows).len(), input.len());
    assert_eq!(closes(&rows).len(), weekdays("2021-03-01", "2021-03-11").len());
}

#[test]
fn the_clock_closes_a_day_for_good() {
    let input = [
        trade("2021-03-01T10:00:00", "A", 100.0, 1),
        clock("2021-03-02T00:00:01"),
        trade("2021-03-01T23:00:00", "A", 90.0, 1),
    ];
    let rows = records(&stream(&market(START), "PX", &input.concat()).says("late").stdout);
    assert_eq!(column(&rows, "time"), ["2021-03-01T10:00:00+03:00", "2021-03-01"]);
    assert_eq!(rows[0]["value"], rows[1]["value"]);
}

#[test]
fn no_events_give_no_values() {
    assert_eq!(streamed(&market(START), "PX", ""), []);
}
