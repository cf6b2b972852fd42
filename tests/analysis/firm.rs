//! A firm's own repository: setting it up, changing a rule, and the document for clients.

use std::process::Command;

use serde_json::Value as Json;

use crate::support::{Scratch, assert_near, number};

fn git(scratch: &Scratch, arguments: &str) {
    let identity = ["-c", "user.name=Test", "-c", "user.email=test@example.com"];
    let done = Command::new("git").args(identity).args(arguments.split(' ')).current_dir(scratch.path("")).output();
    assert!(done.unwrap().status.success(), "git {arguments}");
}

fn started() -> Scratch {
    let scratch = Scratch::new();
    scratch.run("init .").succeeds();
    scratch
}

fn summary(scratch: &Scratch) -> Json {
    serde_json::from_str::<Json>(&scratch.run("diff HEAD indices --format json").stdout).unwrap()["summary"].take()
}

#[test]
fn a_new_repository_goes_through_an_edit_a_failing_snapshot_a_diff_and_an_amendment() {
    let scratch = started();
    scratch.run("init .").fails().says("already holds files");
    scratch.run("validate --strict").succeeds().prints("2 indices are valid");
    scratch.run("test").succeeds().prints("2 passed");
    ["init -q", "add .", "commit -qm Start"].into_iter().for_each(|command| git(&scratch, command));
    let levels = || Vec::from_iter(scratch.csv("run CORP --decimals 12").iter().map(|row| number(row, "value")));
    let before = levels();
    scratch.run("publish --to 2021-06-30").succeeds();

    let original = scratch.read("indices/CORP.yaml");
    scratch.write("indices/CORP.yaml", format!("{original}with: {{ issuer_cap: 0.15 }}\n"));
    scratch.run("test").fails().prints("CORP.snap").prints("1 passed, 1 failed");
    scratch
        .run("diff HEAD indices")
        .succeeds()
        .prints("rewrites past values")
        .prints("effective: YYYY-MM-DD")
        .prints("issuer_cap: 0.15");
    scratch.run("diff HEAD indices --strict").fails().says("CORP: the edit reaches past values");
    let (row, after) = (&summary(&scratch)[0], levels());
    let gaps = Vec::from_iter((1..after.len()).map(|at| after[at] / after[at - 1] - before[at] / before[at - 1]));
    let count = gaps.len() as f64;
    let mean = gaps.iter().sum::<f64>() / count;
    let variance = gaps.iter().map(|gap| (gap - mean).powi(2)).sum::<f64>() / (count - 1.0);
    // From 26 February to 29 October.
    assert_near(row["tracking_error"].as_f64().unwrap(), 100.0 * (variance * count * 365.0 / 245.0).sqrt(), 1e-4);
    assert_near(row["return_change"].as_f64().unwrap(), after[after.len() - 1] - before[before.len() - 1], 1e-4);
    assert!(row["tracking_error"].as_f64() > Some(0.0) && row["turnover_change"].is_number());

    let amended = |announced: &str| {
        let amendment =
            format!("{{ effective: 2021-08-02, announced: {announced}, reason: Lower, with: {{ issuer_cap: 0.15 }} }}");
        scratch.write("indices/CORP.yaml", format!("{original}amendments: [{amendment}]\n"))
    };
    amended("2021-07-20")
        .run("validate --strict")
        .fails()
        .says("is announced on 2021-07-20, but was due by 2021-07-03");
    amended("2021-06-15").run("validate --strict").succeeds();
    scratch.run("diff HEAD indices --strict").succeeds();
    scratch.run("test --record").succeeds();
    scratch.run("publish").succeeds().says("restated 0");
    scratch.run("replay").succeeds();
    scratch
        .run("methodology CORP")
        .succeeds()
        .prints("Your firm")
        .prints("on or after that day: No issuer may weigh more than 15%");
}

#[test]
fn the_project_file_stands_in_for_flags_and_flags_win() {
    let scratch = started();
    assert_eq!(Vec::from_iter(scratch.csv("list").iter().map(|row| &*row["code"])), ["CORP", "SHORT"]);
    scratch.run("show RGBI").succeeds();
    scratch.run("run CORP --data elsewhere").fails().says("elsewhere");
    assert!(scratch.command("run CORP").current_dir(scratch.path("indices")).output().unwrap().status.success());
    scratch.run("report --out report").succeeds();
    let page = scratch.read("report/CORP.html");
    assert!(page.contains("Administrator: Your firm. These indices are examples") && !page.contains("official"));
    scratch.write("rulebook.yaml", "dat: data").run("list").fails().says("rulebook.yaml:1").says("`data`");
    scratch.write("rulebook.yaml", "code: OLD\nextends: RGBI").run("list").succeeds().prints("RGBI");
}

#[test]
fn a_templates_amendment_of_a_parameter_leaves_a_childs_own_value() {
    let scratch = started();
    let amendments = "amendments:\n  - { effective: 2021-05-03, reason: Lower, with: { issuer_cap: 0.18 } }\n  \
        - { effective: 2021-08-02, reason: Again, with: { issuer_cap: 0.16 } }\n";
    let house = scratch.read("indices/house.yaml") + amendments;
    scratch.write("indices/house.yaml", &house);
    for (code, day, cap) in
        [("CORP", "05-02", "20%"), ("CORP", "05-03", "18%"), ("CORP", "08-02", "16%"), ("SHORT", "08-02", "30%")]
    {
        scratch.run(&format!("show {code} --at 2021-{day}")).succeeds().prints(&format!("weigh more than {cap}"));
    }
    let said = scratch
        .run("validate --strict")
        .fails()
        .says("less than 3 months after that of 2021-05-03")
        .says("house.yaml:")
        .stderr;
    assert_eq!(said.matches("warning:").count(), 1, "{said}");
    scratch
        .write("indices/house.yaml", house + "acknowledge: { interval-2021-08-02: Agreed }")
        .run("validate --strict")
        .succeeds();
}

#[test]
fn an_index_that_fails_is_a_row_of_the_diff() {
    let scratch = started();
    ["init -q", "add .", "commit -qm Start"].into_iter().for_each(|command| git(&scratch, command));
    let house = scratch.read("indices/house.yaml").replace(", if_too_few: equal", "");
    scratch.write("indices/house.yaml", house.replace("default: 0.2", "default: 0.01"));
    scratch.run("diff HEAD indices").fails().prints("cannot be met").prints("SHORT is changed").says("error: CORP");
    let rows = summary(&scratch);
    assert_eq!([&rows[0]["remark"], &rows[1]["remark"]], [&Json::from("fails"), &Json::Null]);
}

#[test]
fn the_amendment_to_write_is_given_for_each_file_and_any_published_figure_counts() {
    let scratch = started();
    ["init -q", "add .", "commit -qm Start"].into_iter().for_each(|command| git(&scratch, command));
    let original = scratch.read("indices/CORP.yaml");
    for edit in ["rounding: { value: 4 }", "valuation: { yield_weights: duration }", "last_day: 2021-06-01"] {
        scratch.write("indices/CORP.yaml", format!("{original}{edit}")).run("diff HEAD indices --strict").fails();
    }
    scratch
        .write("indices/CORP.yaml", format!("{original}frequency: real_time"))
        .run("diff HEAD indices --strict")
        .succeeds();
    scratch.write("indices/house.yaml", scratch.read("indices/house.yaml").replace("default: 0.2", "default: 0.15"));
    let said = scratch.run("diff HEAD indices").succeeds().stdout;
    let (own, house) =
        said.split_once("# In indices/CORP.yaml").unwrap().1.split_once("# In indices/house.yaml").unwrap();
    assert!(own.contains("frequency: real_time") && house.contains("issuer_cap: 0.15") && !house.contains("caps"));

    git(&scratch, "commit -qam Lower");
    let from_below = scratch.command("diff HEAD~1 HEAD --strict").current_dir(scratch.path("data")).output().unwrap();
    assert!(String::from_utf8(from_below.stdout).unwrap().contains("rewrites past values"));
}

#[test]
fn an_amendment_is_not_given_away_before_it_is_announced_and_one_that_does_nothing_is_named() {
    let scratch = started();
    let original = scratch.read("indices/CORP.yaml");
    let secret = "{ effective: 2030-02-01, announced: 2029-12-20, reason: Secret, review: { months: [4] }, with: { issuer_cap: 0.11 } }";
    let idle = "{ effective: 2030-06-01, announced: 2029-11-01, reason: Public }";
    scratch.write("indices/CORP.yaml", format!("{original}amendments: [{secret}, {idle}]"));
    let text = scratch.run("methodology CORP --at 2029-11-20").succeeds().stdout;
    assert!(["Secret", "11%", "April"].iter().all(|word| !text.contains(word)), "{text}");
    scratch.run("methodology CORP --at 2029-12-20").succeeds().prints("11%").prints("15 April 2030");
    scratch.run("validate").succeeds().says("the amendment of 2030-06-01 changes nothing");
}

#[test]
fn a_slip_is_told_once_and_in_plain_words() {
    let scratch = started();
    let house = scratch.read("indices/house.yaml");
    let said = scratch
        .write("indices/house.yaml", house.replace("  size:", "   size:"))
        .run("validate")
        .fails()
        .says("indented by 3")
        .stderr;
    assert_eq!(said.matches("error").count(), 1, "{said}");
    scratch
        .write("indices/house.yaml", house.replace("$issuer_cap", "5%"))
        .run("validate")
        .fails()
        .says("write 0.05 for 5%");
    scratch
        .write("indices/house.yaml", house.replace("0.2,", "12.5%,"))
        .run("validate")
        .fails()
        .says("write 0.125 for 12.5%");
    scratch
        .write("indices/house.yaml", house.replace("1000000000", "1,000"))
        .run("validate")
        .fails()
        .says("without commas");
}

#[test]
fn a_hook_appears_as_its_note_and_one_without_is_asked_for() {
    let scratch = Scratch::new();
    let index =
        |note: &str| format!("code: X\nextends: RGBI\nweighting: {{ scheme: script, script: 'bond.duration {note}' }}");
    scratch.write("indices/X.yaml", index("")).run("validate --strict").succeeds().says("has no note");
    let noted = scratch.write("indices/X.yaml", index("// Its <duration>")).run("validate").succeeds();
    assert!(!noted.stderr.contains("has no note"));
    scratch.run("methodology X --output X.html").succeeds();
    let page = scratch.read("X.html");
    assert!(page.contains("Its &lt;duration&gt;") && !page.contains("bond.duration"));
}

#[test]
fn the_eurobond_methodology_states_each_rule_with_its_clause() {
    let text = Scratch::new().run("methodology RUEURAIF --at 2026-01-10").succeeds().stdout;
    let clauses = "2.1 2.2 2.5 3.2 4.1.1 4.1.2 4.1.3 4.1.4 4.1.5 4.1.6 4.1.7 4.1.8 4.1.9 4.3 4.4 4.6.2 4.6.3 4.7.1 4.7.2 \
        4.7.3 4.7.4 4.7.5 5.1 1.5 7.3 7.4 7.5";
    clauses.split(' ').for_each(|clause| assert!(text.contains(&format!("(clause {clause})")), "{clause}"));
    for words in
        ["at least USD 1 billion", "13%", "two notches below the sovereign", "| 16 February 2026 | 2 March 2026 |"]
    {
        assert!(text.contains(words), "{words}");
    }
    assert!(!text.contains(".yaml") && !text.contains("hook"));
}

#[test]
fn every_family_and_a_whole_template_have_a_methodology() {
    let scratch = Scratch::new();
    for code in "RGBI BROAD RVI VSMI ZCYC HEDGED INVERSE OVERNIGHT DECREMENT LARGE20-NR moex-bonds".split(' ') {
        scratch.run(&format!("methodology {code} --indices {{repo}}/examples/indices --output m.html")).succeeds();
        let page = scratch.read("m.html");
        assert!(page.contains("<math") && !page.contains("<merror") && !page.contains("<code>"), "{code}");
    }
    let text = scratch.run("methodology moex-government").succeeds().stdout;
    assert_eq!(text.lines().filter(|line| line.starts_with("| RGBI") || line.starts_with("| RUGBI")).count(), 12);
    assert!(text.lines().any(|line| line.starts_with("| RGBI |") && line.contains("| above 1 |")));
    scratch.run("methodology RGBI --output m.pdf").fails().says("print the page");
}
