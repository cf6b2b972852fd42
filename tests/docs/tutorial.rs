//! The docs, followed to the letter.

use std::process::Command;

use crate::analysis::office::{column, float, json, row, rows};
use crate::sources::fetch::exchange;
use crate::sources::server::{Reply, Server};
use crate::support::{Scratch, read_records, real_data, repository};

/// The code blocks of one language under a heading of a page.
fn blocks(page: &str, heading: &str, language: &str) -> Vec<String> {
    let text = std::fs::read_to_string(repository(&format!("docs/{page}"))).unwrap();
    let section = text.split("\n## ").find(|section| section.starts_with(heading)).unwrap();
    let fenced = section.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| Some(block.strip_prefix(language)?.trim_start().to_owned())).collect()
}

/// Follows `page` in `scratch`: saves each block that starts with its path, runs each command as `adapt` rewrites it,
/// and with `compares_output`, looks for each line of a text block in the output of the commands before it.
fn follow(scratch: &Scratch, page: &str, adapt: impl Fn(&str) -> String, compares_output: bool) -> usize {
    let mut output = String::new();
    let mut commands = 0;
    for (language, block) in page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()) {
        match language {
            "yaml" => drop(scratch.write(block.lines().next().unwrap().strip_prefix("# ").unwrap(), block)),
            "csv" => {
                let (name, table) = block.split_once('\n').unwrap();
                scratch.write(name.strip_prefix("# ").unwrap(), table);
            }
            "text" => {
                for line in block.lines().filter(|line| compares_output && *line != "...") {
                    assert!(output.contains(line), "the docs promise `{line}`, but the output is:\n{output}");
                }
            }
            "sh" => {
                output.clear();
                for line in block.lines() {
                    let (command, comment) = line.split_once('#').unwrap_or((line, ""));
                    match command.split_once(' ').unwrap() {
                        ("rulebook", arguments) if arguments.starts_with("serve") => {
                            #[cfg(feature = "server")]
                            crate::server::client::Served::start(scratch, &arguments["serve".len()..])
                                .get("/")
                                .has("RGBI");
                        }
                        ("rulebook", arguments) => {
                            let outcome = scratch.run(&adapt(arguments));
                            let outcome = if comment.contains("fails") { outcome.fails() } else { outcome.succeeds() };
                            output = output + &outcome.stdout + &outcome.stderr;
                            commands += 1;
                        }
                        ("mkdir", folders) => folders
                            .split_whitespace()
                            .skip(1)
                            .for_each(|folder| std::fs::create_dir_all(scratch.path(folder)).unwrap()),
                        // These build the program and run these tests.
                        ("cargo", _) => {}
                        other => panic!("{other:?}"),
                    }
                }
            }
            other => panic!("a block of {other}"),
        }
    }
    commands
}

fn page(path: &str) -> String {
    std::fs::read_to_string(repository(path)).unwrap()
}

#[test]
fn every_command_of_the_tutorial_does_what_it_says() {
    let scratch = Scratch::new();
    assert!(follow(&scratch, &page("docs/guides/tutorial.md"), str::to_owned, true) > 10);
    scratch.run("validate --strict").succeeds();
    assert_eq!(read_records(scratch.path("values.csv"))[0]["value"], "1000.00");
    assert!(scratch.read("report/RGBI-tr.html").contains("must be above 3"));
    scratch.write("old.test.yaml", scratch.read("proposal/limit.test.yaml"));
    scratch.run("test old.test.yaml").fails().prints("TWO is in the list");

    let changed = &json(&scratch, "diff current proposal --data demo-market")["indices"];
    assert_eq!(column(changed, "index"), ["RGBI-tr", "RUABITR"]);
    assert!(
        leavers(&scratch, "demo-market", "2021-03-01").iter().any(|id| page("docs/guides/tutorial.md").contains(id))
    );
}

/// The bonds that the tutorial's proposal drops at the first review, each of which fails the new limit alone.
fn leavers(scratch: &Scratch, data: &str, day: &str) -> Vec<String> {
    let changed = &json(scratch, &format!("diff current proposal --data {data}"))["indices"][0];
    assert!(float(&row(&changed["values"], "figure", "duration")["change"]) > 0.0);
    let leavers = Vec::from_iter(rows(&changed["lists"][0]["leave"]).iter().map(|id| id.as_str().unwrap().to_owned()));
    for id in &leavers {
        let explanation =
            json(scratch, &format!("explain RGBI-tr --indices proposal --at {day} --bond {id} --data {data}"));
        let rule = row(&explanation["rules"], "rule", "duration");
        assert!(rule["verdict"] == "fail" && (1.0..=3.0).contains(&float(&rule["value"])), "{rule}");
    }
    leavers
}

#[test]
fn every_command_of_the_readme_does_what_it_says() {
    let server = Server::start(|path, _| match path.strip_prefix("history/engines/stock/markets/index/securities/") {
        Some(rest) if path.ends_with("start=0") => Reply::Response(format!(
            "history\nSECID;TRADEDATE;CLOSE\n{};2026-02-27;100",
            rest.split('.').next().unwrap()
        )),
        Some(_) => Reply::Response("history\nSECID;TRADEDATE;CLOSE".to_owned()),
        None => exchange(path, true),
    });
    let adapt =
        |line: &str| if line.starts_with("fetch") { format!("{line} {}", server.flags()) } else { line.to_owned() };
    assert!(follow(&Scratch::new(), &page("README.md"), adapt, true) > 5);
}

#[test]
fn the_page_on_equity_indices_does_what_it_says() {
    assert_eq!(follow(&Scratch::new(), &page("docs/methods/equity-indices.md"), str::to_owned, true), 3);
}

#[test]
fn the_examples_of_own_tables_and_of_decisions_work_on_the_demo_market() {
    let scratch = Scratch::new();
    follow(&scratch, page("docs/guides/own-tables.md").split_once("## Given lists").unwrap().0, str::to_owned, true);
    assert_eq!(scratch.csv("run TILTED --data demo-market --to 2021-04-02")[1]["status"], "ok");

    let run =
        || scratch.csv("run MCXCBITR RUEURAIF RGBI --data demo-market --from 2021-06-30 --to 2021-06-30 --decimals 6");
    let before = run();
    scratch.write("demo-market/decisions.csv", &blocks("guides/decisions.md", "# Decisions", "csv")[0]);
    assert!(before.iter().zip(run()).all(|(before, after)| *before != after));
}

#[test]
fn the_page_on_variants_does_what_it_says() {
    assert_eq!(follow(&Scratch::new(), &page("docs/guides/variants.md"), str::to_owned, true), 3);
}

#[test]
fn every_example_definition_runs_on_the_demo_market() {
    let scratch = Scratch::new();
    scratch.run("demo data").succeeds();
    let files = std::fs::read_dir(repository("examples/indices")).unwrap().map(|file| file.unwrap().file_name());
    let mut codes = Vec::from_iter(files.filter_map(|name| Some(name.to_str()?.strip_suffix(".yaml")?.to_owned())));
    codes.retain(|code| !code.ends_with(".test") && *code == code.to_uppercase());
    let values = scratch.csv(&format!("run {} --indices {{repo}}/examples/indices --data data", codes.join(" ")));
    for code in &codes {
        assert!(values.iter().filter(|row| row["index"] == *code && row["status"] == "ok").count() > 1, "{code}");
    }
}

#[test]
fn the_manuals_case_passes() {
    let scratch = Scratch::new();
    scratch.write("manual.test.yaml", &blocks("guides/staff-tools.md", "test", "yaml")[0]);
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
    let scratch = Scratch::new();
    let data = "{real}/ofz-2026 --waive trading_days --waive quote_presence";
    let adapt = |line: &str| {
        line.replace("demo-market", data).replace("2021-03-01", "2026-03-02").replace("DEMO000087G", "SU26207RMFS9")
    };
    follow(&scratch, page("docs/guides/tutorial.md").split_once("## Review a change").unwrap().1, adapt, false);
    let leavers = leavers(&scratch, data, "2026-03-02");

    // A duration is at most the term, and for these coupons over two thirds of a term of up to five years.
    let bonds = read_records(real_data("ofz-2026/bonds.csv"));
    for bond in bonds.iter().filter(|bond| bond["id"].starts_with("SU26")) {
        let maturity = bond["maturity_date"].as_str();
        let leaves = leavers.contains(&bond["id"]);
        assert!(leaves || !("2027-08-16".."2029-02-15").contains(&maturity), "{bond:?}");
        assert!(!leaves || ("2027-02-16".."2030-08-16").contains(&maturity), "{bond:?}");
    }

    let page = in_chromium(&scratch, "report/RGBI-tr.html");
    let last = scratch.csv(&format!("run RGBI-tr --indices proposal --data {data}")).pop().unwrap();
    assert!(page.contains(&format!("<dd>{}</dd>", last["value"])), "{page}");
    assert_eq!(page.matches("<svg role=\"img\"").count(), 4);
    assert!(page.contains("<h2>Largest weights</h2>") && leavers.iter().all(|id| !page.contains(id)));
}

#[test]
fn every_recipe_of_the_cookbook_moves_in_its_own_way() {
    let scratch = Scratch::new();
    let cookbook = page("docs/guides/cookbook.md");
    follow(&scratch, &cookbook, str::to_owned, true);
    let mut values = read_records(scratch.path("values.csv"));
    values.extend(scratch.csv("run MCXCBITR RGBI-tr --data cookbook-market --from 2021-06-30 --rebase 100"));
    let histories = values.chunk_by(|a, b| a["index"] == b["index"]);
    let distinct: std::collections::BTreeSet<Vec<&String>> =
        histories.map(|rows| rows.iter().map(|row| &row["value"]).collect()).collect();
    assert_eq!(distinct.len(), cookbook.matches("## I want").count() + 2);
    // An index with its own calendar is also open on days on which the demo has no prices.
    let priced = Vec::from_iter(values.iter().filter(|row| row["index"] == "RGBI-tr").map(|row| &row["time"]));
    for row in &values {
        assert_eq!(row["status"], if priced.contains(&&row["time"]) { "ok" } else { "carried" }, "{row:?}");
    }
}

#[test]
fn every_command_for_subscribers_runs() {
    assert_eq!(follow(&Scratch::new(), &page("docs/guides/subscribers.md"), str::to_owned, true), 7);
}

#[test]
fn every_command_of_a_day_of_operations_runs() {
    let page = page("docs/guides/operations.md");
    assert_eq!(follow(&Scratch::new(), page.split_once("## Services").unwrap().0, str::to_owned, true), 6);
}
