//! A ledger of format version 1, which every later build must open, replay and add to. Never make it anew.
//!
//! It has: PX and TR published to 4 March 2021, and restated for A's price of the 3rd; TR streamed on the 5th and 8th,
//! with a restart; VSMI published and RVI streamed; and ZCYC published, and streamed on the next day.

use super::operator::Operator;
use crate::engine::market::*;
use crate::support::{Scratch, repository};

fn opened() -> Scratch {
    let scratch = market("2021-03-04");
    scratch.write("L", std::fs::read(repository("tests/ledger/format-1.ledger")).unwrap());
    scratch
}

#[test]
fn its_history_is_that_of_its_data() {
    let scratch = opened();
    let kinds = ["publish", "publish", "stream", "stream", "publish", "stream", "publish", "stream"];
    assert_eq!(column(&scratch.history("--entries"), "kind"), kinds);
    let first = format!("--as-of {}", scratch.history("--entries")[0]["recorded_at"]);
    assert_eq!(lines(&scratch.history(&first)), lines(&scratch.values("PX TR")));
    scratch.correct("2021-03-03");
    assert_eq!(lines(&scratch.history("PX TR --to 2021-03-04")), lines(&scratch.values("PX TR")));
    let unbroken = streamed(&scratch, "TR", &trades("2021-03-05", "2021-03-08").concat());
    assert_eq!(lines(&scratch.history("TR --from 2021-03-05")), lines(&unbroken));
}

#[test]
fn it_replays_and_can_be_added_to() {
    let scratch = opened();
    let count = scratch.history("--all").len();
    scratch.replay().succeeds().prints(&format!("{count} values of 8 runs"));
    let events = trades("2021-03-05", "2021-03-09").concat();
    stream(scratch.correct("2021-03-03"), "TR --ledger L", &events).says("passed over 8 events");
    assert_eq!(lines(&scratch.history("TR --from 2021-03-05")), lines(&streamed(&scratch, "TR", &events)));
    scratch.prices_to("2021-03-09").correct("2021-03-03").publish("PX TR").succeeds().says("6 new values");
    assert_eq!(closes(&scratch.history("PX TR")), lines(&scratch.values("PX TR")));
    scratch.replay().succeeds().prints("of 10 runs");
}
