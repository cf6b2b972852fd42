//! The gallery's indices, beyond their own test cases.

use std::collections::BTreeMap;

use crate::support::{Scratch, assert_near, number, python, records, repository};

const ALL: &str = "BROAD HYCAP FALLEN UCITS WORLD NATIONAL FLOATERS LINKERS ESGTILT SELECT15 DURATION4 \
    OVERNIGHT INVERSE BLEND DECREMENT LEVERAGED VOLTARGET HEDGED";

fn gallery() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy(repository("examples/indices"), "indices").copy(repository("examples/market"), "market");
    scratch
}

#[test]
fn their_cases_pass() {
    gallery().run("test indices").succeeds().prints("30 passed");
}

#[test]
#[ignore = "needs the Python that .ci/run installs"]
fn they_agree_with_the_second_implementation_on_other_markets() {
    for seed in 2..5 {
        let scratch = gallery();
        python("benches/gallery_figures.py", &[scratch.path("").display().to_string(), seed.to_string()]);
        scratch.run("test indices").succeeds();
    }
}

#[test]
fn a_level_does_not_depend_on_where_it_is_taken_up() {
    let scratch = gallery();
    let run = |flags: &str| scratch.csv(&format!("run {ALL} --data market --decimals 12 {flags}"));
    let whole = run("");
    // The eve of a list with entrants, and the middle of a month with cash and drifted weights.
    for day in ["2021-01-29", "2021-02-18"] {
        let anchors: String = whole
            .iter()
            .filter(|row| row["time"] == day)
            .map(|row| format!("{},{day},{}\n", row["index"], row["value"]))
            .collect();
        scratch.write("market/anchors.csv", format!("index,date,value\n{anchors}"));
        for name in ["monthly-bonds", "BLEND", "DECREMENT", "LEVERAGED", "VOLTARGET", "HEDGED", "OVERNIGHT", "INVERSE"]
        {
            let path = format!("indices/{name}.yaml");
            scratch.write(&path, scratch.read(&path).replace("2020-12-31", "2010-12-31"));
        }
        let later = run("");
        let expected = whole.iter().filter(|row| *row["time"] >= *day);
        assert_eq!(later.len(), expected.clone().count());
        later
            .iter()
            .zip(expected)
            .for_each(|(row, expected)| assert_near(number(row, "value"), number(expected, "value"), 1e-9));
    }
}

#[test]
fn they_are_published_day_by_day_after_a_rebase_and_replay() {
    let scratch = gallery();
    // This market has prices on some days only.
    let sparse = "--accept coverage --reason Sparse";
    for flags in ["--from 2021-01-29 --rebase 1000 --to 2021-02-03", "--to 2021-02-26", ""] {
        scratch.run(&format!("publish {ALL} --data market --ledger l {flags} {sparse}")).succeeds();
    }
    scratch.run("replay --ledger l").succeeds();
    let values = |rows: Vec<crate::support::Record>| {
        rows.iter()
            .map(|row| ([row["index"].clone(), row["time"].clone()], row["value"].clone()))
            .collect::<BTreeMap<_, _>>()
    };
    assert_eq!(
        values(scratch.csv("history --ledger l")),
        values(scratch.csv(&format!("run {ALL} --data market --from 2021-01-29 --rebase 1000")))
    );
}

#[test]
fn an_explanation_adds_up_with_cash_entrants_and_overlays() {
    let scratch = gallery();
    for (code, day) in
        [("BROAD", "2021-02-01"), ("WORLD", "2021-02-24"), ("VOLTARGET", "2021-03-01"), ("DECREMENT", "2021-03-01")]
    {
        let said: serde_json::Value = serde_json::from_str(
            &scratch.run(&format!("explain {code} --at {day} --data market --format json")).succeeds().stdout,
        )
        .unwrap();
        let parts =
            ["previous", "price", "accrued", "coupon", "cash", "entry_cost", "underlying", "interest", "decrement"];
        assert_near(parts.iter().filter_map(|part| said[part].as_f64()).sum(), said["level"].as_f64().unwrap(), 1e-7);
    }
}

#[test]
fn a_change_underneath_reaches_an_index_of_indices() {
    let scratch = gallery();
    scratch.copy(scratch.path("indices"), "new").write(
        "new/HYCAP.yaml",
        scratch.read("indices/HYCAP.yaml").replace("in_default, equals: false", "volume, above: 400000"),
    );
    scratch.run("diff indices new --data market").succeeds().prints("BLEND is changed through its source HYCAP");
    scratch.run("report BLEND --data market --out report").succeeds();
    assert!(scratch.read("report/BLEND.html").contains("60% of the index BROAD"));
    scratch
        .write("indices/LOOP.yaml", "code: LOOP\nextends: decrement\nwith: { index: LOOP, rate: 0.01 }")
        .run("validate")
        .fails()
        .says("forms a cycle")
        .says("LOOP.yaml:3");
}

#[test]
fn the_ucits_limits_hold_and_keep_the_order_of_issuers() {
    let scratch = gallery();
    let issuers: BTreeMap<String, String> = records(&scratch.read("market/bonds.csv"))
        .iter()
        .map(|bond| (bond["id"].clone(), bond["issuer"].clone()))
        .collect();
    let weights = |code: &str| {
        let mut weights = BTreeMap::<&String, f64>::new();
        for row in scratch
            .csv(&format!("review {code} --date 2021-01-29 --data market"))
            .iter()
            .filter(|row| row["included"] == "true")
        {
            *weights.entry(&issuers[&row["id"]]).or_default() += number(row, "weight");
        }
        Vec::from_iter(weights.into_values())
    };
    let before = weights("BROAD");
    let after = weights("UCITS");
    let large = |weights: &[f64]| weights.iter().filter(|weight| **weight > 0.05 + 1e-12).sum::<f64>();
    assert!(large(&before) > 0.5 && large(&after) < 0.4 + 1e-12 && after.iter().all(|weight| *weight < 0.1 + 1e-12));
    assert!((0..after.len()).all(|a| (0..after.len()).all(|b| before[a] <= before[b] || after[a] > after[b] - 1e-12)));
}
