//! The workbench's pages.

use super::client::Served;
use crate::engine::market::*;
use crate::ledger::operator::Operator;
use crate::support::{Scratch, python};

#[test]
fn a_bond_is_in_or_out_with_the_reason() {
    let scratch = market("2021-06-04");
    let served = Served::start(&scratch, "--data data");
    served.get("/bonds?id=C").has("TR</a></td><td class=\"\">in<");
    served.get("/bonds?id=C&date=2021-04-01").has("TR</a></td><td class=\"\">out<").has("trading_days");
    served.get("/bonds?id=%3Cb%3E").has("there is no bond `&lt;b&gt;`");
}

#[test]
fn an_index_has_its_weights_as_of_the_last_day_shown() {
    let scratch = market("2021-06-04");
    let served = Served::start(&scratch, "--data data");
    let value = &scratch.values("TR --to 2021-04-01").pop().unwrap()["value"];
    let page = served.get("/indices/TR?to=2021-04-01&compare=PX").has(&format!("<dd>{value}</dd>")).has("PX, scaled");
    assert!(!page.has("1–3 years").has(">100.00<").body.contains("id=C"));
    served.get("/indices/TR").has("id=C");
    served.get("/indices/TR?from=2030-01-01").has("there are no values");
    served.get("/indices/RVI").has("no options");
}

#[test]
fn the_ledger_shows_what_was_restated_and_accepted() {
    let scratch = market("2021-03-05");
    scratch.publish("TR").succeeds();
    let old = scratch.history("--from 2021-03-03")[0]["value"].clone();
    scratch.correct("2021-03-03").publish("TR --reason <Typo>").succeeds();
    scratch.write("data/prices.csv", scratch.read("data/prices.csv") + "2021-03-08,A,60\n2021-03-08,B,50\n");
    scratch.publish("TR --accept move --reason Crash").succeeds();
    let served = Served::start(&scratch, "--data data --ledger L");
    served.get("/ledger").has("move TR 2021-03-08").has("Crash");
    served.get("/ledger?index=TR").has(&old).has("replaced").has("&lt;Typo&gt;");
}

#[test]
#[ignore = "needs Chromium and Playwright"]
fn in_a_browser() {
    let scratch = Scratch::new();
    scratch.run("demo data --bonds 150 --years 1 --events 100").succeeds();
    let issuer = &scratch
        .csv("review RGBI --date 2021-05-17 --data data")
        .into_iter()
        .find(|row| row["included"] == "true")
        .unwrap()["id"];
    let issuer = crate::support::read_records(scratch.path("data/bonds.csv"))
        .into_iter()
        .find(|bond| bond["id"] == *issuer)
        .unwrap()["issuer"]
        .clone();
    scratch.write("data/bonds.csv", scratch.read("data/bonds.csv").replace(&issuer, "<script>alert(1)</script>"));
    let definition = |cap| {
        format!(
            "code: MINE\nextends: RGBI-tr\ninception: {{ date: 2021-02-26, value: 1000 }}\nweighting: {{ caps: {{ each: {{ per: id, max: {cap} }} }} }}\n"
        )
    };
    scratch.write("indices/MINE.yaml", definition(0.9)).write("edited/MINE.yaml", definition(0.1));
    let [before, after] = ["indices", "edited"]
        .map(|folder| scratch.csv(&format!("run MINE --data data --indices {folder}")).pop().unwrap());
    assert_ne!(before["value"], after["value"]);
    let served = Served::start(&scratch, "--data data");
    let arguments =
        [format!("http://{}", served.address), before["time"].clone(), before["value"].clone(), after["value"].clone()];
    assert_eq!(python("tests/server/browser.py", &arguments).lines().count(), 5);
}
