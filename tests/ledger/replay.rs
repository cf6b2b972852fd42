//! Recalculating, extracting and backing up.

use super::operator::Operator;
use crate::engine::market::*;
use crate::support::Scratch;

#[test]
fn the_ledger_alone_gives_back_the_values_inputs_and_lists() {
    let scratch = market("2021-03-05");
    define(&scratch, "FEE", "RGBI-tr", "formula: { step: { script: fee.rhai } }");
    scratch.write("indices/fee.rhai", "step.level * step.growth * 0.999");
    let decisions = "date,index,action,id,value,reason,author\n2021-03-03,FEE,set_volume,B,5000000,Tap,Committee\n";
    scratch.write("data/decisions.csv", decisions).publish("FEE").succeeds();
    let published = scratch.values("FEE");
    scratch.correct("2021-03-02").publish("FEE --reason Typo").succeeds();

    let elsewhere = Scratch::new();
    elsewhere.write("L", scratch.ledger()).write("indices/FEE.yaml", "not a definition");
    elsewhere.replay().succeeds().prints("of 2 runs recalculate as recorded");
    elsewhere.run("replay --ledger L --entry 1 --extract out").succeeds();
    assert_eq!(elsewhere.read("out/1/data/prices.csv"), prices(FIRST, "2021-03-05"));
    assert_eq!(elsewhere.read("out/1/data/decisions.csv"), decisions);
    assert!(elsewhere.read("out/1/lists/FEE.csv").contains("2021-03-03,2021-02-15,B,5000000"));
    assert_eq!(elsewhere.csv("run FEE --data out/1/data --indices out/1/indices/1"), published);
    elsewhere.run("replay --ledger L --entry 3").fails().says("no entry 3");
    assert!(elsewhere.ledger() == scratch.ledger(), "reading changes nothing");
}

#[test]
fn a_backup_is_a_whole_ledger_and_replaces_no_file() {
    let scratch = market("2021-03-05");
    scratch.publish("TR").succeeds();
    scratch.run("replay --ledger L --backup copies/one").succeeds();
    assert_eq!(scratch.run("replay --ledger copies/one").succeeds().stdout, scratch.replay().stdout);
    scratch.run("replay --ledger L --backup copies/one").fails().says("new name");
    scratch.run("replay --ledger L --backup L").fails();
    scratch.prices_to("2021-03-08").run("publish TR --data data --ledger copies/one").succeeds().says("1 new value");

    scratch.database().execute("UPDATE figures SET value = '1'", []).unwrap();
    scratch.run("replay --ledger L --backup copies/two").fails();
    assert!(!scratch.path("copies/two").exists());
}

#[test]
fn what_is_not_a_ledger_is_refused_and_left_alone() {
    let scratch = market("2021-03-05");
    let refuses = |text: &str| {
        let before = scratch.ledger();
        for command in ["publish TR --data data", "stream TR --data data", "history", "replay"] {
            scratch.run(&format!("{command} --ledger L")).fails().says(text);
        }
        assert!(scratch.ledger() == before);
        std::fs::remove_file(scratch.path("L")).unwrap();
    };
    scratch.replay().fails().says("publish");
    assert!(!scratch.path("L").exists());
    scratch.write("L", prices(FIRST, START));
    refuses("not a ledger");
    scratch.database().execute_batch("CREATE TABLE other (x)").unwrap();
    refuses("not a ledger");
    scratch.publish("TR").succeeds();
    scratch.database().execute_batch("PRAGMA user_version = 2").unwrap();
    refuses("format version 2");
}

#[test]
fn an_empty_file_can_be_published_to() {
    let scratch = market("2021-03-05");
    scratch.write("L", "").publish("TR").succeeds();
    scratch.replay().succeeds().prints("6 values");
}
