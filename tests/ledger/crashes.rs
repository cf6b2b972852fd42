//! Kills, a full disk and two writers: no acknowledged value is lost, and no run is half written.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use super::operator::Operator;
use super::proposals::{answer, propose};
use crate::engine::market::*;
use crate::support::Scratch;

const KILLS: usize = 50;

fn spawn(scratch: &Scratch, arguments: &str) -> Child {
    let data = if arguments.starts_with("approve") { "" } else { "--data data" };
    let mut command = scratch.command(&format!("{arguments} {data} --ledger L --format csv"));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap()
}

/// The values among the whole lines of an output.
fn acknowledged(output: &str) -> Vec<String> {
    let whole = output.split_inclusive('\n').filter(|line| line.ends_with('\n') && !line.starts_with("index,"));
    whole.map(|line| line.trim_end().split(',').take(8).collect::<Vec<_>>().join(",")).collect()
}

#[test]
fn publish_killed_at_random_moments() {
    let scratch = market("2021-06-30");
    let mut random = fastrand::Rng::with_seed(3);
    let run = scratch.values("PX TR");
    let days = weekdays("2021-03-01", "2021-06-30");
    let up_to = |day: &str| lines(run.iter().filter(|row| *row["time"] <= *day));
    let began = Instant::now();
    scratch.prices_to(START).publish("PX TR").succeeds();
    let usual = began.elapsed();
    let mut recorded = up_to(START);
    let mut lost = 0;
    for (at, day) in days[..KILLS].iter().map(ToString::to_string).enumerate() {
        let mut child = spawn(scratch.prices_to(&day), "publish PX TR");
        if at % 2 == 0 {
            std::thread::sleep(usual.mul_f64(1.2 * random.f64()));
        } else {
            // Writing takes a small part of the time, so half of the kills wait for it to begin.
            while !scratch.path("L-journal").exists() && child.try_wait().unwrap().is_none() {
                std::thread::sleep(Duration::from_micros(100));
            }
            std::thread::sleep(Duration::from_micros(random.u64(..8000)));
        }
        child.kill().unwrap();
        let output = child.wait_with_output().unwrap();
        let now = lines(&scratch.history("--all"));
        let is_whole = now == up_to(&day);
        assert!(is_whole || now == recorded, "a part of {day} is on record");
        assert!(is_whole || !output.status.success() && output.stdout.is_empty(), "{day} was acknowledged and lost");
        recorded = now;
        lost += usize::from(!is_whole);
    }
    assert!(lost > 0, "no kill came in time");
    scratch.prices_to("2021-06-30").publish("PX TR").succeeds();
    assert_eq!(lines(&scratch.history("--all")), lines(&run));
    scratch.replay().succeeds();
}

#[test]
fn stream_killed_at_random_moments() {
    let scratch = market(START);
    let mut random = fastrand::Rng::with_seed(4);
    let events = trades("2021-03-01", "2021-04-09");
    let unbroken = streamed(&scratch, "TR", &events.concat());
    let mut written = Vec::new();
    for kill in 0..KILLS {
        let mut child = spawn(&scratch, "stream TR");
        let mut stdin = child.stdin.take().unwrap();
        let mut stdout = BufReader::new(child.stdout.take().unwrap());
        let mut output = String::new();
        let sent = kill * (events.len() - 3) / KILLS;
        if kill % 5 == 0 {
            std::thread::sleep(Duration::from_millis(random.u64(..300)));
        } else {
            stdout.read_line(&mut output).unwrap();
            stdin.write_all(events[..sent].concat().as_bytes()).unwrap();
            for event in &events[sent..sent + 3] {
                stdin.write_all(event.as_bytes()).unwrap();
                std::thread::sleep(Duration::from_micros(random.u64(..15_000)));
            }
        }
        child.kill().unwrap();
        child.wait().unwrap();
        stdout.read_to_string(&mut output).unwrap();
        written.extend(acknowledged(&output));
    }
    let recorded = lines(&scratch.history("--all"));
    assert!(!written.is_empty() && written.iter().all(|value| recorded.contains(value)));
    written.extend(acknowledged(&stream(&scratch, "TR --ledger L", &events.concat()).stdout));
    written.sort();
    assert!(written.windows(2).all(|pair| pair[0] != pair[1]), "a value was written twice");
    assert_eq!(lines(&scratch.history("--all")), lines(&unbroken));
    scratch.replay().succeeds();
}

/// Runs with no file allowed to grow beyond `bytes`, which to the program is a full disk.
#[cfg(unix)]
fn with_room(scratch: &Scratch, bytes: usize, arguments: &str) -> crate::support::Outcome {
    let data = if arguments.starts_with("approve") { "" } else { "--data data" };
    let script =
        format!("trap '' XFSZ; ulimit -f {}; exec \"$0\" {arguments} {data} --ledger L --format csv", bytes / 512);
    let mut command = std::process::Command::new("sh");
    let output =
        command.args(["-c", &script, env!("CARGO_BIN_EXE_rulebook")]).current_dir(scratch.path("")).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    crate::support::Outcome { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

#[cfg(unix)]
#[test]
fn a_full_disk_stops_a_publication_whole() {
    let scratch = market("2021-03-05");
    for room in [0, 8192, 40_000] {
        assert_eq!(with_room(&scratch, room, "publish PX TR").fails().says("free some room").stdout, "");
    }
    scratch.publish("PX TR").succeeds();
    let before = scratch.history("--all");
    let size = scratch.ledger().len();
    for room in [0, 8192, size / 2, size, size + 8192] {
        let outcome = with_room(scratch.prices_to("2021-12-31"), room, "publish PX TR");
        assert_eq!(outcome.fails().says("free some room").stdout, "");
        assert_eq!(scratch.history("--all"), before);
    }
    scratch.publish("PX TR").succeeds();
    assert_eq!(lines(&scratch.history("--all")), lines(&scratch.values("PX TR")));
    scratch.replay().succeeds();
}

#[cfg(unix)]
#[test]
fn a_full_disk_stops_a_stream_before_it_writes_what_it_cannot_record() {
    let scratch = market(START);
    let events = trades("2021-03-01", "2021-04-30").concat();
    stream(scratch.write("events", &events), "PX TR --ledger L", "");
    let outcome = with_room(&scratch, scratch.ledger().len() + 8192, "stream PX TR --input events");
    let mut written = acknowledged(&outcome.fails().says("free some room").stdout);
    written.sort();
    assert_eq!(lines(&scratch.history("--all")), written);
    stream(&scratch, "PX TR --ledger L", &events);
    assert_eq!(lines(&scratch.history("--all")), lines(&streamed(&scratch, "PX TR", &events)));
    scratch.replay().succeeds();
}

#[test]
fn writers_at_once_record_each_value_once() {
    let scratch = market("2021-03-05");
    let mut written = Vec::new();
    for last in ["2021-03-05", "2021-03-08", "2021-03-09"] {
        scratch.prices_to(last);
        for child in ["publish PX TR", "publish TR PX", "publish PX"].map(|command| spawn(&scratch, command)) {
            let output = child.wait_with_output().unwrap();
            assert!(output.status.success());
            written.extend(acknowledged(&String::from_utf8(output.stdout).unwrap()));
        }
    }
    written.sort();
    assert_eq!(written, lines(&scratch.values("PX TR")));
    assert_eq!(lines(&scratch.history("--all")), written);
    scratch.replay().succeeds();
}

#[test]
fn a_publication_and_a_backup_go_ahead_while_a_stream_records() {
    let scratch = market("2021-03-05");
    let events = trades("2021-03-08", "2021-03-31");
    let mut running = crate::engine::running::Running::start(&scratch, "PX --ledger L");
    std::thread::scope(|scope| {
        scope.spawn(|| {
            scratch.publish("TR").succeeds();
            scratch.run("replay --ledger L --backup copy").succeeds();
        });
        for event in &events {
            running.send(event);
            std::thread::sleep(Duration::from_millis(10));
        }
    });
    running.finish().succeeds();
    assert_eq!(lines(&scratch.history("PX --all")), lines(&streamed(&scratch, "PX", &events.concat())));
    assert_eq!(lines(&scratch.history("TR --all")), lines(&scratch.values("TR")));
    scratch.replay().succeeds();
    scratch.run("replay --ledger copy").succeeds();
}

/// Kills `child` soon after it begins to write.
fn kill_while_writing(scratch: &Scratch, mut child: Child, random: &mut fastrand::Rng) {
    while !scratch.path("L-journal").exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_micros(100));
    }
    std::thread::sleep(Duration::from_micros(random.u64(..4000)));
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn proposals_and_approvals_killed_while_they_write() {
    let scratch = market(START);
    let mut random = fastrand::Rng::with_seed(5);
    scratch.publish("PX TR").succeeds();
    for (number, day) in (1..).zip(weekdays("2021-03-01", "2021-03-10")) {
        let before = scratch.prices_to(&day.to_string()).history("--all").len();
        kill_while_writing(&scratch, spawn(&scratch, "propose PX TR --by anna"), &mut random);
        if scratch.history("--waiting").is_empty() {
            propose(&scratch, "PX TR --by anna").succeeds();
        }
        let approve = format!("approve {number} --by boris");
        kill_while_writing(&scratch, spawn(&scratch, &approve), &mut random);
        let state = (scratch.history("--waiting").len(), scratch.history("--all").len() - before);
        assert!(state == (2, 0) || state == (0, 2), "{state:?}");
        if state.0 > 0 {
            answer(&scratch, &approve).succeeds();
        }
    }
    assert_eq!(lines(&scratch.history("--all")), lines(&scratch.values("PX TR")));
    scratch.replay().succeeds();
}

#[cfg(unix)]
#[test]
fn a_full_disk_stops_a_proposal_and_an_approval_whole() {
    let scratch = market(START);
    scratch.publish("PX TR").succeeds();
    scratch.prices_to("2021-12-31");
    for command in ["propose PX TR --by anna", "approve 1 --by boris"] {
        let before = scratch.history("--entries");
        for room in [0, scratch.ledger().len()] {
            assert_eq!(with_room(&scratch, room, command).fails().says("free some room").stdout, "");
            assert_eq!(scratch.history("--entries"), before);
        }
        with_room(&scratch, 1 << 30, command).succeeds();
    }
    assert_eq!(lines(&scratch.history("--all")), lines(&scratch.values("PX TR")));
    scratch.replay().succeeds();
}

#[test]
fn of_several_approvals_at_once_only_one_publishes() {
    let scratch = market("2021-03-05");
    for mut child in ["propose TR --by anna", "propose TR --by boris"].map(|command| spawn(&scratch, command)) {
        assert!(child.wait().unwrap().success());
    }
    let approvals = ["approve 1 --by clara", "approve 1 --by denis", "approve 2 --by clara"]
        .map(|command| spawn(&scratch, command));
    assert_eq!(approvals.into_iter().filter_map(|mut child| child.wait().unwrap().success().then_some(())).count(), 1);
    assert_eq!(lines(&scratch.history("--all")), lines(&scratch.values("TR")));
    scratch.replay().succeeds();
}
