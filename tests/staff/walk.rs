//! The docs, followed to the letter.

use std::process::Command;

use crate::office::{column, edited, float, json, row, rows};
use crate::support::{Outcome, Scratch, read_records, real_data, repository};

/// The code blocks of one language under a heading of a page.
fn blocks(page: &str, heading: &str, language: &str) -> Vec<String> {
    let text = std::fs::read_to_string(repository(&format!("docs/{page}"))).unwrap();
    let section = text.split("\n## ").find(|section| section.starts_with(heading)).unwrap();
    let fenced = section.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| Some(block.strip_prefix(language)?.trim_start().to_owned())).collect()
}

fn type_in(scratch: &Scratch, line: &str) -> Outcome {
    scratch.run(line.trim().strip_prefix("rulebook ").unwrap())
}

/// The tutorial's review of a change, with `adapt` applied to the commands that read data. Gives the bonds that leave.
fn review_a_change(scratch: &Scratch, adapt: impl Fn(&str) -> String) -> Vec<String> {
    let steps = blocks("tutorial.md", "Review a change", "sh");
    let [copy, validate, test, diff, explain, report] = &steps[..] else { panic!("{steps:?}") };
    type_in(scratch, copy.lines().nth(1).unwrap()).succeeds();

    let misspelt = edited(&scratch.read("current/RGBI-tr.yaml"), "above: 1", "abov: 3");
    let line = 1 + misspelt.lines().position(|line| line.contains("abov: 3")).unwrap();
    scratch.write("proposal/RGBI-tr.yaml", &misspelt);
    type_in(scratch, validate).fails().says(&format!("proposal/RGBI-tr.yaml:{line}:")).says("`above`");
    scratch.write("proposal/RGBI-tr.yaml", edited(&misspelt, "abov:", "above:"));
    type_in(scratch, validate).succeeds();

    let case = &blocks("tutorial.md", "Review a change", "yaml")[0];
    scratch.write("proposal/limit.test.yaml", case).write("old.test.yaml", case);
    type_in(scratch, test).succeeds().prints("1 passed");
    scratch.run("test old.test.yaml").fails().prints("TWO is in the list");

    let as_json = |line: &str| json(scratch, &adapt(line)["rulebook ".len()..]);
    let changed = &as_json(diff)["indices"];
    assert_eq!(column(changed, "index"), ["RGBI-tr"]);
    assert!(float(&row(&changed[0]["values"], "figure", "duration")["change"]) > 0.0);
    let leavers = rows(&changed[0]["lists"][0]["leave"]).iter().map(|id| id.as_str().unwrap().to_owned());
    let leavers: Vec<String> = leavers.collect();
    type_in(scratch, &adapt(diff)).succeeds().prints(&leavers[0]);

    let example = explain.split_once("--bond ").unwrap().1.split(' ').next().unwrap();
    for id in &leavers {
        let answer = as_json(&explain.replace(example, id));
        let rule = row(&answer["rules"], "rule", "duration");
        assert!(rule["verdict"] == "fail" && (1.0..=3.0).contains(&float(&rule["value"])), "{rule}");
    }
    type_in(scratch, &adapt(report)).succeeds().prints("index.html");
    assert!(scratch.read("report/RGBI-tr.html").contains("must be above 3"));
    leavers
}

#[test]
fn the_tutorial_works_on_the_made_up_market() {
    let (scratch, heading) = (Scratch::new(), "Add your own index");
    let [commands, parts] = ["sh", "yaml"].map(|language| blocks("tutorial.md", heading, language));
    type_in(&scratch, &commands[0]).succeeds();
    for (count, block) in [(1, 1), (1, 2), (2, 2), (3, 3)] {
        scratch.write("indices/MYBANKS.yaml", parts[..count].concat());
        commands[block].lines().for_each(|line| drop(type_in(&scratch, line).succeeds()));
    }
    assert_eq!(read_records(scratch.path("values.csv"))[0]["value"], "1000.00");

    let leavers = review_a_change(&scratch, str::to_owned);
    let explain = &blocks("tutorial.md", "Review a change", "sh")[4];
    assert!(leavers.iter().any(|id| explain.contains(id)), "the tutorial should name one of {leavers:?}");
}

#[test]
fn the_manuals_case_passes() {
    let scratch = Scratch::new();
    scratch.write("manual.test.yaml", &blocks("staff-tools.md", "test", "yaml")[0]);
    scratch.run("test manual.test.yaml").succeeds().prints("1 passed");
}

/// The page as headless Chromium has parsed it.
fn in_chromium(scratch: &Scratch, page: &str) -> String {
    let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
                 --disable-component-update --disable-sync --dump-dom";
    // Chromium's sandbox refuses to run as root.
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n");
    let open = |program| {
        let mut browser = Command::new(program);
        browser.args(flags.split_whitespace()).args(is_root.then_some("--no-sandbox"));
        browser.arg(format!("--user-data-dir={}", scratch.path("profile").display()));
        browser.arg(format!("file://{}", scratch.path(page).display())).output().ok()
    };
    let output = ["chromium", "chromium-browser"].into_iter().find_map(open).expect("Chromium must be on the PATH");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
#[ignore = "reads real market data, and needs Chromium"]
fn the_walk_works_on_real_bonds_and_the_factsheet_opens() {
    let (scratch, data) = (Scratch::new(), "{real}/ofz-2026 --waive trading_days --waive quote_presence");
    let leavers =
        review_a_change(&scratch, |line| line.replace("demo-market", data).replace("2021-03-01", "2026-03-02"));

    // A duration is at most the term, and for these coupons over two thirds of a term of up to five years.
    let bonds = read_records(real_data("ofz-2026/bonds.csv"));
    for bond in bonds.iter().filter(|bond| bond["id"].starts_with("SU26")) {
        let (maturity, leaves) = (bond["maturity_date"].as_str(), leavers.contains(&bond["id"]));
        assert!(leaves || !("2027-08-16".."2029-02-15").contains(&maturity), "{bond:?}");
        assert!(!leaves || ("2027-02-16".."2030-08-16").contains(&maturity), "{bond:?}");
    }

    let page = in_chromium(&scratch, "report/RGBI-tr.html");
    let last = scratch.csv(&format!("run RGBI-tr --indices proposal --data {data}")).pop().unwrap();
    assert!(page.contains(&format!("<dd>{}</dd>", last["value"])), "{page}");
    assert_eq!(page.matches("<svg role=\"img\"").count(), 3);
    assert!(page.contains("<h2>Largest weights</h2>") && leavers.iter().all(|id| !page.contains(id)));
}
