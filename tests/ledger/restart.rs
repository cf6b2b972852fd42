//! A stream that is stopped and started again gives what an unbroken one gives.

use super::operator::Operator;
use crate::engine::market::*;
use crate::engine::options::{board, folder, write_tables};
use crate::engine::running::Running;
use crate::families::curve::market::{DAY, EVE, LADDER, Market, NORMAL, plain};
use crate::support::{Scratch, records};

/// Streams each of `inputs` in turn, calling `between` after each, and compares with a stream of `whole`.
#[track_caller]
fn goes_on(scratch: &Scratch, codes: &str, whole: &str, inputs: &[String], between: impl Fn()) {
    let unbroken = streamed(scratch, codes, whole);
    let mut given = Vec::new();
    assert!(!intraday(&unbroken).is_empty());
    for input in inputs {
        let outcome = stream(scratch, &format!("{codes} --ledger L"), input);
        assert!(!outcome.stderr.contains("not used"), "{}", outcome.stderr);
        given.extend(records(&outcome.stdout));
        between();
    }
    assert_eq!(intraday(&given), intraday(&unbroken));
    assert!(closes(&given).windows(2).all(|pair| pair[0] != pair[1]), "a close is given twice");
    assert_eq!(lines(&scratch.history("--all")), lines(&given));
    assert_eq!(lines(&scratch.history("")), lines(&unbroken));
    scratch.replay().succeeds();
}

#[test]
fn bonds_go_on_whether_the_input_is_continued_or_sent_again() {
    let events = trades("2021-03-01", "2021-03-04");
    let whole = events.concat();
    let part = |from: usize, to: usize| events[from..to].concat();
    let continued = [part(0, 3), part(3, 8), String::new(), part(8, 16)];
    let sent_again = [part(0, 3), part(0, 8), part(5, 16), part(0, 16)];
    for inputs in [continued, sent_again] {
        goes_on(&market(START), "PX TR", &whole, &inputs, || ());
    }
}

#[test]
fn bonds_go_on_when_the_folder_has_gained_days() {
    let events = trades("2021-03-01", "2021-03-04");
    for last in ["2021-03-01", "2021-03-02", "2021-03-03"] {
        for from in [0, 10] {
            let scratch = market(START);
            let inputs = [events[..10].concat(), events[from..].concat()];
            goes_on(&scratch, "TR", &events.concat(), &inputs, || _ = scratch.prices_to(last));
        }
    }
}

#[test]
fn a_close_in_the_folder_replaces_the_streams_own() {
    let scratch = market(START);
    let events = trades("2021-03-01", "2021-03-02");
    stream(&scratch, "TR --ledger L", &events[..6].concat());
    scratch.prices_to("2021-03-01").correct("2021-03-01");
    let fresh = streamed(&scratch, "TR", &events[4..].concat());
    assert_eq!(streamed(&scratch, "TR --ledger L", &events.concat()), fresh[2..]);
}

#[test]
fn the_next_day_starts_from_the_folders_close_even_after_a_missed_day() {
    for (last, next) in [("2021-03-01", "2021-03-02"), ("2021-03-02", "2021-03-03")] {
        let scratch = market(START);
        let first = trades("2021-03-01", "2021-03-01").concat();
        stream(&scratch, "TR --ledger L", &first);
        scratch.prices_to(last).correct("2021-03-01").publish("TR").succeeds();
        // With trades in B alone, A's price is that of the previous close.
        let events = ["10", "11"].map(|hour| trade(&format!("{next}T{hour}:00:00"), "B", 81.0, 1));
        let fresh = streamed(&scratch, "TR", &events.concat());
        assert_eq!(streamed(&scratch, "TR --ledger L", &(first + &events[0])), [0, 2].map(|at| fresh[at].clone()));
        assert_eq!(streamed(&scratch, "TR --ledger L", &events[1]), fresh[1..2]);
        scratch.replay().succeeds();
    }
}

#[test]
fn a_days_last_ticks_are_given_before_the_folder_takes_over() {
    let scratch = folder();
    let evening = "2024-03-27T23:49:00+03:00";
    let inputs = [board("RTS", evening, 0.3), board("RTS", "2024-03-28T10:05:00+03:00", 0.4)];
    goes_on(&scratch, "RVI", &inputs.concat(), &inputs, || write_tables(&scratch, "RTS", &[(evening, 0.3)]));
}

#[test]
fn a_rate_sent_ahead_of_its_day_outlasts_a_restart_on_a_newer_folder() {
    let scratch = market(START);
    in_dollars(&scratch, "2021-03-01");
    let first = trades("2021-03-01", "2021-03-01").concat();
    let second = trades("2021-03-02", "2021-03-02");
    let rate = events("fx", &fx("2021-03-02", "2021-03-02")).concat();
    let inputs = [first + &rate, second[..2].concat(), second[2..].concat()];
    goes_on(&scratch, "UX", &inputs.concat(), &inputs, || {
        if scratch.history("--entries").len() == 2 {
            scratch.prices_to("2021-03-01");
        }
    });
}

#[test]
fn a_rate_sent_again_does_not_undo_its_correction() {
    let rate =
        |percent: u32| events("rates", &format!("date,currency,days,rate\n2024-03-28,CHF,30,{percent}\n")).concat();
    let at = |second: &str| board("SMI", &format!("2024-03-28T12:00:{second}+01:00"), 0.2);
    let begun = [rate(20), at("00"), rate(2), at("05")].concat();
    let whole = begun.clone() + &at("20");
    goes_on(&folder(), "VSMI", &whole, &[begun, whole.clone()], || ());
}

#[test]
fn volatility_ticks_go_on_through_the_break() {
    let inputs = [("00:00", 0.3), ("00:20", 0.35), ("02:00", 0.4)]
        .map(|(time, volatility)| board("RTS", &format!("2024-03-28T12:{time}+03:00"), volatility));
    goes_on(&folder(), "RVI", &inputs.concat(), &inputs, || ());
}

#[test]
fn a_curve_goes_on_from_its_state() {
    let mut market = Market::warm(EVE, &NORMAL, &[]);
    market.round(DAY, 0, &LADDER, &plain(1220.0, -250.0, 150.0, 1.5));
    market.round("2025-03-05", 0, &LADDER, &NORMAL);
    let scratch = market.written();
    let events = events("trades", &scratch.read("data/trades.csv"));
    std::fs::remove_file(scratch.path("data/trades.csv")).unwrap();
    let inputs = [events[..7].concat(), events[..20].concat(), events[20..].concat()];
    goes_on(scratch, "ZCYC --terms 1,10", &events.concat(), &inputs, || ());
}

#[test]
fn streams_of_different_indices_share_a_ledger_but_cannot_be_joined_in_mid_day() {
    let scratch = market(START);
    let events = trades("2021-03-01", "2021-03-01").concat();
    stream(&scratch, "PX --ledger L", &events);
    stream(&scratch, "TR --ledger L", &events);
    assert_eq!(records(&stream(&scratch, "PX --ledger L", &events).says("passed over 4 events").stdout), []);
    scratch.feed("stream PX TR --data data --ledger L", &events).fails().says("streamed apart");
    let next = trades("2021-03-02", "2021-03-02").concat();
    let fresh = streamed(scratch.prices_to("2021-03-01"), "PX TR", &next);
    assert_eq!(intraday(&streamed(&scratch, "PX TR --ledger L", &next)), intraday(&fresh));
    scratch.replay().succeeds();
}

#[test]
fn a_mistyped_last_date_does_not_make_later_events_late() {
    let scratch = market(START);
    let events = trades("2021-03-01", "2021-03-01");
    let mistyped = events[0].clone() + &events[1].replace("2021", "2022");
    stream(&scratch, "PX --ledger L", &mistyped).says("far ahead").says("standard input:2");
    stream(&scratch, "PX --ledger L", &events[1..].concat());
    assert_eq!(lines(&scratch.history("")), lines(&streamed(&scratch, "PX", &events.concat())));
}

#[test]
fn a_second_stream_of_an_index_takes_over_from_the_first() {
    let scratch = market(START);
    let events = trades("2021-03-01", "2021-03-01");
    let mut first = Running::start(&scratch, "PX --ledger L");
    first.send(&events[0]);
    let written = first.line();
    assert_eq!(lines(&scratch.history("")), [written], "a written value is on record");
    stream(&scratch, "PX --ledger L", &events.concat());
    first.send(&events[1]);
    assert_eq!(first.finish().fails().says("a later stream").stdout, "");
    assert_eq!(lines(&scratch.history("--all")), lines(&streamed(&scratch, "PX", &events.concat())));
    scratch.replay().succeeds();
}
