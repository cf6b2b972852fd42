//! A feed that stays open.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use super::market::*;
use super::options::{board, folder};
use super::running::Running;

#[test]
fn each_value_is_written_before_the_next_event_comes() {
    let scratch = market(START);
    let mut running = Running::start(&scratch, "PX");
    for second in ["00", "01"] {
        running.send(&trade(&format!("2021-03-01T10:00:{second}"), "A", 100.0, 1));
        assert!(running.line().starts_with(&format!("PX,2021-03-01T10:00:{second}+03:00,")));
    }
    running.send(&clock("2021-03-02T00:00:00"));
    assert!(running.line().starts_with("PX,2021-03-01,"));
    assert_eq!(running.finish().succeeds().stdout, "");
}

#[test]
fn the_wall_clock_keeps_the_cadence_of_a_quiet_feed_and_can_be_replayed() {
    let scratch = folder();
    scratch.write("indices/V.yaml", "code: V\nextends: RVI\nhours: { every_seconds: 1 }\n");
    let mut running = Running::start(&scratch, "V --wall-clock --ledger L");
    running.send(&board("RTS", "2024-03-01T12:00:00+03:00", 0.3));
    for second in 0..3 {
        assert!(running.line().starts_with(&format!("V,2024-03-01T12:00:0{second}+03:00,")));
    }
    running.finish().succeeds();
    scratch.run("replay --ledger L").succeeds();
}

#[test]
fn the_wall_clock_gives_a_held_value_and_the_close() {
    let scratch = market(START);
    let mut running = Running::start(&scratch, "PX --every 1 --wall-clock");
    running.send(&trade("2021-03-01T23:59:59", "A", 100.0, 1));
    assert!(running.line().starts_with("PX,2021-03-01T23:59:59+03:00,"));
    assert!(running.line().starts_with("PX,2021-03-01,"));
}

#[test]
fn a_closed_pipe_ends_the_stream_quietly() {
    let scratch = market(START);
    let mut command = scratch.command("stream PX --data data");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    // The input stays open, so only the closed pipe can end it.
    let mut stdin = child.stdin.take().unwrap();
    for event in trades("2021-03-01", "2021-12-31") {
        if stdin.write_all(event.as_bytes()).is_err() {
            break;
        }
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn an_output_file_is_added_to_and_json_is_one_object_a_line() {
    let scratch = market(START);
    let input = trade("2021-03-01T10:00:00", "A", 100.0, 1);
    let once = streamed(&scratch, "PX", &input);
    for _ in 0..2 {
        stream(&scratch, "PX --output out.csv", &input);
    }
    assert_eq!(crate::support::read_records(scratch.path("out.csv")), [once.clone(), once.clone()].concat());
    let json = stream(&scratch, "PX --format json", &input).stdout;
    let times: Vec<_> =
        json.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap()["time"].take()).collect();
    assert_eq!(times, column(&once, "time"));
}
