//! `diff`: what a change does to rules, lists and values.

use std::process::Command;

use serde_json::json;

use super::office::{
    ACCRUED, CLEAN, HOUSE, PRICE, column, definitions, edited, float, json, office, row, rows, shipped,
};
use crate::support::{Scratch, assert_near};

/// `new` differs from `indices` in a limit that MID, at exactly two years, fails.
fn tightened() -> Scratch {
    let scratch = office();
    definitions(&scratch, "new");
    scratch.write("new/house.yaml", edited(HOUSE, "above: 1", "above: 2"));
    scratch
}

#[test]
fn a_template_touches_its_indices() {
    let scratch = tightened();
    let answer = json(&scratch, "diff indices new");
    assert_eq!(column(&answer["indices"], "index"), ["PRICE", "TOTAL"]);
    let rules = &answer["indices"][0]["rules"];
    assert_eq!(column(rules, "setting"), ["eligibility.duration"]);
    assert!(column(rules, "before")[0].contains("above: 1") && column(rules, "after")[0].contains("above: 2"));
    scratch.run("diff indices new").succeeds().prints("The change touches 2 indices").prints("TOTAL is changed");
}

#[test]
fn layout_and_comments_are_no_change() {
    let scratch = tightened();
    let reordered = edited(HOUSE, "field: duration, above: 1", "above: 1,   field: duration");
    scratch.write("new/house.yaml", format!("# A comment\n{reordered}"));
    scratch.run("diff indices new --data bonds").succeeds().prints("No index changes");
}

#[test]
fn data_give_the_bonds_that_leave_with_turnover_and_effect() {
    let answer = json(&tightened(), "diff indices new --data bonds --decimals 6");
    let price = row(&answer["indices"], "index", "PRICE");
    let list = &price["lists"][0];
    assert_eq!([&list["review"], &list["leave"], &list["enter"]], [&json!("2021-02-15"), &json!(["MID"]), &json!([])]);
    assert_near(float(&list["turnover"]), 100.0 * 3030.0 / CLEAN[1], 0.005);
    let level = row(&price["values"], "figure", "level");
    let before = 100.0 * CLEAN[2] / CLEAN[0];
    let after = 100.0 * (610.0 + 1620.0) / (600.0 + 1600.0);
    for (key, expected) in [("before", before), ("after", after), ("change", after - before)] {
        assert_near(float(&level[key]), expected, 2e-6);
    }
    let duration = row(&price["values"], "figure", "duration");
    assert_near(float(&duration["after"]), (610.0 * 3013.0 + 1620.0 * 1462.0) / 2230.0, 0.5);
    assert!(float(&row(&price["values"], "figure", "yield")["change"]) < 0.0);
}

#[test]
fn markdown_has_tables_and_names_the_waivers() {
    let scratch = tightened();
    let text = scratch.run("diff new indices --data bonds --format markdown").succeeds();
    text.prints("### PRICE is changed").prints("| turnover | enter | leave |").prints("| MID |  |");
    scratch.write("new/PRICE.yaml", edited(PRICE, "name: Price", "name: '<b>A | B</b>'"));
    scratch.run("diff indices new --data bonds --waive duration --output change.md").succeeds();
    let text = scratch.read("change.md");
    assert!(text.contains(r"\<b\>A \| B\</b\>") && text.contains("rules waived: duration"), "{text}");
}

#[test]
fn volatility_and_the_curve_show_their_values() {
    let scratch = office();
    scratch.write("vol/VSMI.yaml", edited(&shipped("volatility/VSMI.yaml"), "days: 30", "days: 40"));
    scratch.write("flat/ZCYC.yaml", edited(&shipped("curves/ZCYC.yaml"), "first_width: 0.6", "first_width: 0.01"));
    std::fs::create_dir(scratch.path("none")).unwrap();

    let answer = json(&scratch, "diff none vol --data options --decimals 6");
    let [near, far] = [(13.0 + 20.5 / 24.0, 0.038_826_749_2), (48.0 + 19.5 / 24.0, 0.024_600_763_2)];
    let total: f64 = (near.0 * near.1 * (far.0 - 40.0) + far.0 * far.1 * (40.0 - near.0)) / (far.0 - near.0);
    assert_near(float(&answer["indices"][0]["values"][0]["after"]), 100.0 * (total / 40.0).sqrt(), 1e-5);

    // Bumps this narrow are gone by five years, which leaves the plain Nelson-Siegel curve.
    let answer = json(&scratch, "diff none flat --data curve --decimals 6");
    let decay = (-5.0_f64 / 1.5).exp();
    let rate = 900.0 - 100.0 * 1.5 / 5.0 * (1.0 - decay) - 100.0 * decay;
    let five_years = row(&answer["indices"][0]["values"], "series", "5");
    assert_near(float(&five_years["after"]), 100.0 * (rate / 1e4).exp_m1(), 1e-6);
    scratch.run("diff none flat --data curve").succeeds().prints("curve.bumps").prints("largest change");
}

#[test]
fn added_and_removed_indices() {
    let scratch = office();
    scratch.write("new/house.yaml", HOUSE).write("new/PRICE.yaml", PRICE);
    scratch.write("new/OTHER.yaml", "code: OTHER\nname: Other\nextends: PRICE\n");
    let answer = json(&scratch, "diff indices new --data bonds");
    assert_eq!(column(&answer["indices"], "index"), ["TOTAL", "OTHER"]);
    assert_eq!(column(&answer["indices"], "change"), ["removed", "added"]);
    assert_near(float(&answer["indices"][1]["values"][0]["after"]), 100.0 * CLEAN[2] / CLEAN[0], 0.005);
}

#[test]
fn an_amendment_is_dated() {
    let scratch = tightened();
    let amendment =
        "{ effective: 2022-01-01, reason: Longer, eligibility: { duration: { field: duration, above: 2 } } }";
    scratch.write("new/house.yaml", format!("{HOUSE}amendments: [{amendment}]\n"));
    let answer = json(&scratch, "diff indices new --data bonds");
    assert_eq!(row(&answer["indices"][0]["rules"], "setting", "eligibility.duration")["from"], "2022-01-01");
    assert_eq!(column(&answer["indices"][0]["lists"], "review"), [""; 0]);
    assert_eq!(float(&answer["indices"][0]["values"][0]["largest_change"]), 0.0);
}

#[test]
fn the_cause_comes_before_the_indices_that_it_is_a_source_of() {
    let scratch = office();
    scratch.write("new/RGBI.yaml", edited(&shipped("bonds/government/RGBI.yaml"), "above: 1", "above: 2"));
    definitions(&scratch, "new");
    let answer = json(&scratch, "diff indices new");
    assert_eq!(column(&answer["indices"], "index"), ["RGBI", "RUABICP"]);
    assert_eq!(answer["indices"][1]["through"], json!(["its source RGBI"]));
}

#[test]
fn data_that_cannot_serve_an_index_are_noted_once() {
    let text = tightened().run("diff indices new --data curve").succeeds().stdout;
    assert_eq!((text.matches("cannot").count(), text.matches("These data cannot serve it").count()), (2, 2), "{text}");
}

#[test]
fn a_rule_that_lacks_data_is_named_with_its_waiver() {
    let scratch = tightened();
    scratch.write("new/house.yaml", format!("{HOUSE}  quoted: {{ field: quote_presence, at_least: 0.3 }}\n"));
    scratch.run("diff indices new --data bonds").succeeds().prints("calculated after").prints("--waive quoted");
}

#[test]
fn bonds_leave_without_a_start_level() {
    let scratch = tightened();
    for file in ["indices/house.yaml", "new/house.yaml"] {
        scratch.write(file, edited(&scratch.read(file), "2021-02-26", "2010-12-30"));
    }
    let answer = json(&scratch, "diff indices new --data bonds --decimals 6");
    let total = row(&answer["indices"], "index", "TOTAL");
    assert_eq!((&total["rebased_on"], &total["lists"][0]["leave"]), (&json!("2021-02-26"), &json!(["MID"])));
    let level = 100.0 * (CLEAN[1] + super::office::COUPON) / (CLEAN[0] + ACCRUED) * CLEAN[2] / CLEAN[1];
    assert_near(float(&total["values"][0]["before"]), level, 1e-6);
}

#[test]
fn deleting_a_shipped_index_is_not_passed_over() {
    let scratch = office();
    definitions(&scratch, "new");
    scratch.write("indices/RVI.yaml", shipped("volatility/RVI.yaml"));
    scratch.run("diff indices new").succeeds().prints("the shipped definition stands in").prints("RVI");
    assert_eq!(json(&scratch, "diff indices new")["fallbacks"], json!([{ "name": "RVI", "missing_from": "new" }]));
}

#[test]
fn a_side_can_be_a_git_revision() {
    let scratch = office();
    let git = |arguments: &str| {
        let settings = "-c user.name=Test -c user.email=test@example.com -c commit.gpgsign=false";
        let mut git = Command::new("git");
        // Within a git hook, these would name the repository that is being tested.
        git.env_remove("GIT_DIR").env_remove("GIT_INDEX_FILE").env_remove("GIT_WORK_TREE");
        let output = git.args(settings.split(' ').chain(arguments.split(' '))).current_dir(scratch.path("")).output();
        assert!(output.as_ref().unwrap().status.success(), "{output:?}");
    };
    ["init", "add indices", "commit -m First"].into_iter().for_each(git);
    scratch.write("indices/house.yaml", edited(HOUSE, "above: 1", "above: 2"));
    let leavers = |sides: &str| {
        let answer = json(&scratch, &format!("diff {sides} --data bonds"));
        rows(&answer["indices"]).iter().map(|index| index["lists"][0]["leave"].clone()).collect::<Vec<_>>()
    };
    assert_eq!(leavers("HEAD indices"), [json!(["MID"]), json!(["MID"])]);
    git("commit -am Second");
    for sides in ["HEAD~1 HEAD", "HEAD~1:indices HEAD:indices"] {
        assert_eq!(leavers(sides), [json!(["MID"]), json!(["MID"])]);
    }
    scratch.run("diff HEAD indices").succeeds().prints("No index changes");
    scratch.run("diff nowhere indices").fails().says("`nowhere` is neither a folder nor a git revision");
}

#[test]
fn a_broken_side_is_an_error_with_its_place() {
    let scratch = tightened();
    scratch.write("new/house.yaml", edited(HOUSE, "above", "abve"));
    scratch.run("diff indices new").fails().says("new/house.yaml:5");
}
