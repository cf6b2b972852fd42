//! Actors, proposals and their approval.

use std::process::Command;

use super::operator::Operator;
use crate::engine::market::*;
use crate::support::{Outcome, Scratch};

pub fn propose(scratch: &Scratch, arguments: &str) -> Outcome {
    scratch.run(&format!("propose {arguments} --data data --ledger L --format csv"))
}

pub fn answer(scratch: &Scratch, arguments: &str) -> Outcome {
    scratch.run(&format!("{arguments} --ledger L"))
}

/// TR is published to 5 March, and needs an approval for `what`.
fn guarded(what: &str) -> Scratch {
    let scratch = market("2021-03-05");
    scratch.publish("TR --by anna").succeeds();
    define(&scratch, "TR", "RGBI-tr", &format!("publication: {{ approval: {what} }}"));
    scratch
}

#[test]
fn a_second_person_publishes_the_proposed_figures_whatever_becomes_of_the_folder() {
    let scratch = guarded("restatements");
    let published = scratch.history("--all");
    let corrected = scratch.correct("2021-03-03").values("TR");
    scratch.publish("TR --restate Late").fails().says("rulebook propose").prints("would be restated");
    propose(&scratch, "TR --by anna").fails().says("--restate");
    propose(&scratch, "TR --restate Late --by anna").succeeds().says("proposal 1 ");
    assert_eq!(scratch.history("--all"), published);
    scratch.run("history --ledger L").says("proposal 1 by anna");
    let waiting = scratch.history("--waiting");
    assert_eq!([column(&waiting, "time"), column(&waiting, "reason")], [["2021-03-03"], ["Late"]]);

    scratch.correct("2021-03-04");
    answer(&scratch, "approve 1 --by ANNA").fails().says("a second person");
    answer(&scratch, "approve 2 --by boris").fails().says("does not exist");
    answer(&scratch, "approve 1 --by boris").succeeds().says("restated 1");
    answer(&scratch, "approve 1 --by clara").fails().says("approved by boris");
    assert_eq!(lines(&scratch.history("")), lines(&corrected));
    assert!(scratch.history("--waiting").is_empty());
    let entries = scratch.history("--entries");
    assert_eq!([column(&entries, "actor"), column(&entries, "proposal")], [["anna", "anna", "boris"], ["", "1", "1"]]);
    scratch.replay().succeeds();
}

#[test]
fn a_proposal_that_is_rejected_or_overtaken_cannot_be_approved() {
    let scratch = guarded("restatements");
    scratch.prices_to("2021-03-08");
    for _ in 0..2 {
        propose(&scratch, "TR --by anna").succeeds();
    }
    answer(&scratch, "reject 1 --by anna --reason Twice").succeeds();
    answer(&scratch, "approve 1 --by boris").fails().says("rejected by anna");
    scratch.publish("PX").succeeds();
    assert_eq!(column(&scratch.history("--waiting"), "proposal"), ["2"]);
    scratch.publish("TR").succeeds();
    answer(&scratch, "approve 2 --by boris").fails().says("overtaken by entry 6");
    assert_eq!(lines(&scratch.history("TR --all")), lines(&scratch.values("TR")));
    scratch.replay().succeeds();
}

#[test]
fn the_need_for_approval_cannot_be_dropped_without_one() {
    let scratch = guarded("all");
    scratch.prices_to("2021-03-08").publish("PX TR").fails().says("TR: every value needs");
    assert_eq!(scratch.history("PX").len(), 7);
    propose(&scratch, "TR --by anna").succeeds();
    answer(&scratch, "approve 1 --by boris").succeeds();

    define(scratch.prices_to("2021-03-09"), "TR", "RGBI-tr", "");
    scratch.publish("TR").fails().says("less approval");
    propose(&scratch, "TR --by anna").succeeds();
    answer(&scratch, "approve 2 --by boris").succeeds();
    scratch.prices_to("2021-03-10").publish("TR").succeeds();
}

#[test]
fn a_proposal_that_has_been_tampered_with_is_not_published() {
    let scratch = guarded("all");
    propose(scratch.prices_to("2021-03-08"), "TR --by anna").succeeds();
    propose(scratch.correct("2021-03-08"), "TR --by anna").succeeds();
    scratch
        .database()
        .execute("UPDATE entries SET events = (SELECT events FROM entries WHERE id = 3) WHERE id = 2", [])
        .unwrap();
    answer(&scratch, "approve 1 --by boris").fails().says("does not match its seal");
}

#[test]
fn an_entry_names_the_commit_of_its_definitions() {
    let scratch = market("2021-03-05");
    let git = |arguments: &str| {
        let output = Command::new("git").args(arguments.split(' ')).current_dir(scratch.path("")).output().unwrap();
        assert!(output.status.success());
        String::from_utf8(output.stdout).unwrap().trim().to_owned()
    };
    scratch.publish("TR").succeeds();
    for arguments in ["init", "add indices", "-c user.name=Test -c user.email=test@example.com commit -m Definitions"] {
        git(arguments);
    }
    scratch.prices_to("2021-03-08").publish("TR").succeeds();
    define(scratch.prices_to("2021-03-09"), "TR", "RGBI-tr", "name: Renamed");
    scratch.publish("TR").succeeds();
    let commit = git("rev-parse HEAD");
    assert_eq!(column(&scratch.history("--entries"), "commit"), ["", &commit, &format!("{commit}-modified")]);
}
