//! Publishing for a long time, with large files and with indices that fail.

use super::operator::Operator;
use crate::engine::market::*;
use crate::support::records;

#[test]
fn an_index_that_fails_does_not_stop_the_others() {
    let scratch = market("2021-03-05");
    define(&scratch, "BAD", "RGBI", r#"weighting: { caps: { each: { per: issuer, max: 0.1 } } }"#);
    let outcome = scratch.run("run --data data --format csv").fails().says("BAD");
    assert!(lines(&records(&outcome.stdout)).iter().any(|line| line.starts_with("TR,2021-03-05")));
    scratch.run("report --data data --out report").fails().says("BAD");
    assert!(scratch.path("report/TR.html").exists());
    scratch.publish("").fails().says("BAD");
    assert_eq!(lines(&scratch.history("TR")), lines(&scratch.values("TR")));
}

#[test]
fn an_index_of_the_ledger_is_never_skipped() {
    let scratch = market("2021-03-05");
    scratch.publish("").succeeds();
    std::fs::remove_file(scratch.path("indices/PX.yaml")).unwrap();
    scratch.prices_to("2021-03-08").publish("").fails().says("PX");
    assert_eq!(column(&scratch.history("TR PX --from 2021-03-08"), "index"), ["TR"]);
}

#[test]
fn a_union_goes_on_when_the_folder_keeps_only_recent_months() {
    let with_union = |last| {
        let scratch = market(last);
        let text = format!(
            "code: ALL\nextends: moex-aggregate\ninception: {{ date: {START}, value: 100 }}\nuniverse: {{ union_of: [TR] }}"
        );
        scratch.write("indices/ALL.yaml", text);
        scratch
    };
    let scratch = with_union("2021-09-10");
    scratch.publish("").succeeds();
    scratch.write("data/prices.csv", prices("2021-04-01", "2021-09-13")).publish("").succeeds();
    assert_eq!(lines(&scratch.history("ALL")), lines(&with_union("2021-09-13").values("ALL")));
    scratch.replay().succeeds();
}

#[test]
fn a_large_file_that_grows_and_is_corrected_comes_back_whole() {
    // A wide column takes the file past the size that is kept in memory.
    let wide =
        |last| prices(FIRST, last).lines().map(|row| format!("{row},{}\n", "x".repeat(25_000))).collect::<String>();
    let scratch = market(START);
    let mut versions = Vec::new();
    for (last, is_corrected) in
        [("2021-03-04", false), ("2021-03-05", false), ("2021-03-08", true), ("2021-03-09", true)]
    {
        scratch.write("data/prices.csv", wide(last));
        if is_corrected {
            scratch.correct("2021-03-03");
        }
        scratch.publish("TR --reason Corrected").succeeds();
        versions.push(scratch.read("data/prices.csv"));
    }
    assert!(versions[0].len() > 4 << 20);
    scratch.replay().succeeds().prints("of 4 runs");
    for (entry, version) in (1..).zip(versions) {
        scratch.run(&format!("replay --ledger L --entry {entry} --extract audit")).succeeds();
        assert!(scratch.read(&format!("audit/{entry}/data/prices.csv")) == version);
    }
    assert_eq!(lines(&scratch.history("")), lines(&scratch.values("TR")));
}

#[test]
fn no_output_replaces_a_data_table() {
    let scratch = market("2021-03-05");
    let before = scratch.read("data/prices.csv");
    for command in ["list", "show TR", "diff indices indices", "turnover TR --data data"] {
        scratch.run(&format!("{command} --output data/prices.csv")).fails().says("a table of the data folder");
    }
    assert_eq!(scratch.read("data/prices.csv"), before);
}

#[test]
fn one_wrong_date_does_not_make_the_rest_of_a_stream_late() {
    let scratch = market("2021-03-05");
    let mut events = trades("2021-03-08", "2021-03-08");
    let sound = streamed(&scratch, "TR", &events.concat());
    events.insert(2, trade("2021-03-11T10:01:30", "A", 101.0, 5));
    assert_eq!(lines(&streamed(&scratch, "TR", &events.concat())), lines(&sound));
}

#[test]
fn a_stream_goes_on_without_an_index_that_fails() {
    let scratch = market("2021-03-05");
    let crash = trade("2021-03-09T09:59:00", "A", 92.5, 1);
    let events =
        [trades("2021-03-08", "2021-03-08"), vec![crash], trades("2021-03-09", "2021-03-10")].concat().concat();
    let hook = r#"if step.growth < 0.95 { throw "too far" } step.level * step.growth"#;
    define(&scratch, "UX", "RGBI-tr", &format!("formula: {{ step: {{ script: '{hook}' }} }}"));
    let outcome = scratch.feed("stream UX TR --data data", &events).fails().says("UX");
    let rows = records(&outcome.stdout);
    assert_eq!(lines(rows.iter().filter(|row| row["index"] == "TR")), lines(&streamed(&scratch, "TR", &events)));
}
