//! Importing again, in another order, and over other values.

use super::folder::{AMORTISING, FIXED, imported, response, snapshot_on};
use crate::support::Scratch;

#[test]
fn importing_twice_changes_nothing() {
    let names = ["snapshot", "history", "bondization", "description", "trades", "index", "curve", "futures", "options"];
    let scratch = imported(&names);
    let before = scratch.files();
    for name in names {
        scratch.import(&[response(name)], "").succeeds().prints("nothing has changed");
    }
    assert_eq!(scratch.files(), before);
}

#[test]
fn the_order_of_responses_does_not_matter() {
    let mut responses = ["snapshot", "history", "bondization", "description"].map(response).to_vec();
    responses.push(snapshot_on("2026-03-04", "2026-03-05").replace("4000000", "4500000"));
    let whole = Scratch::new();
    whole.import(&responses, "").succeeds();
    // A new column goes last, so only the columns' order may differ.
    let tables = |scratch: &Scratch| {
        scratch.files().into_iter().map(|(name, text)| (name, crate::support::records(&text))).collect::<Vec<_>>()
    };
    for order in [[4, 3, 2, 1, 0], [2, 0, 4, 1, 3], [1, 2, 3, 4, 0], [0, 4, 3, 1, 2]] {
        let scratch = Scratch::new();
        for at in order {
            scratch.import(&responses[at..=at], "").succeeds();
        }
        assert_eq!(tables(&scratch), tables(&whole), "{order:?}");
    }
}

#[test]
fn a_schedule_may_come_before_the_terms_of_an_amortised_bond() {
    let scratch = imported(&["bondization"]);
    scratch.import(&[response("snapshot")], "").succeeds();
    assert_eq!(scratch.rows("bonds", AMORTISING, "face_value"), ["1000", "1000"]);
}

#[test]
fn a_description_adds_to_the_terms_that_a_schedule_gave() {
    let scratch = Scratch::new();
    scratch
        .import(&["bondization", "description"].map(|name| response(name).replace(AMORTISING, FIXED)), "")
        .succeeds();
    assert_eq!(scratch.rows("bonds", FIXED, "face_value,listing_level"), ["1000,2"]);
}

#[test]
fn a_change_of_volume_starts_a_new_row() {
    let scratch = imported(&["snapshot"]);
    scratch.import(&[snapshot_on("2026-03-04", "2026-03-05").replace("4000000", "4500000")], "").succeeds();
    let rows = scratch.rows("bonds", FIXED, "from,volume,source");
    assert_eq!(rows, ["2026-03-02,4000000,backdated", "2026-03-03,4000000,snapshot", "2026-03-05,4500000,snapshot"]);
}

#[test]
fn a_conflict_is_reported_and_changes_nothing_unless_overwritten() {
    let scratch = imported(&["snapshot"]);
    let before = scratch.files();
    let responses = [response("index"), response("history").replace("97.255", "97.5")];
    let outcome = scratch.import(&responses, "").fails().says("2.json[history]:5").says("--overwrite");
    outcome.says("conflict in prices for 2026-03-03 SU26901RMFS1: `price` is `97.5` here, but `97.255`");
    assert_eq!(scratch.files(), before);
    scratch.import(&responses, "--overwrite").succeeds();
    assert_eq!(scratch.rows("prices", FIXED, "price"), ["97.05", "97.125", "97.5"]);
}

#[test]
fn a_provisional_price_gives_way_without_a_conflict() {
    let scratch = imported(&["snapshot"]);
    scratch.import(&[response("history").replace("97.125", "97.11")], "").succeeds();
    scratch.import(&[response("snapshot")], "").succeeds();
    assert_eq!(scratch.rows("prices", FIXED, "date,price")[1], "2026-03-02,97.11");
}

#[test]
fn one_refused_file_stops_the_others_unless_it_is_skipped() {
    let scratch = imported(&["index"]);
    let responses = [response("snapshot"), "candles\nopen;close\n1;2".to_owned()];
    let before = scratch.files();
    scratch.import(&responses, "").fails().says("nothing was imported");
    assert_eq!(scratch.files(), before);
    scratch.import(&responses, "--skip-refused").succeeds().says("skipped");
    assert_eq!(scratch.files(), imported(&["index", "snapshot"]).files());
}

#[test]
fn a_response_that_would_spoil_the_folder_is_refused() {
    let scratch = imported(&["snapshot"]);
    let before = scratch.files();
    scratch
        .import(&[response("index"), response("history").replace("97.05", "-97.05")], "")
        .fails()
        .says("is negative");
    assert_eq!(scratch.files(), before);
}

#[test]
fn a_table_that_cannot_be_written_leaves_the_others_as_they_were() {
    let scratch = imported(&["snapshot"]);
    let before = scratch.files();
    scratch.write("data/anchors.csv/file", "");
    scratch.import(&[response("history"), response("index")], "").fails().says("anchors.csv");
    assert_eq!(scratch.files(), before);
}

#[test]
fn a_schedule_replaces_a_snapshots_coupon_of_a_nearby_date() {
    let scratch = Scratch::new();
    scratch.import(&[response("snapshot").replace("2026-04-01", "2026-04-02"), response("bondization")], "").succeeds();
    assert_eq!(scratch.rows("cashflows", "22.44", "date,source"), ["2026-04-01,schedule"]);
}

#[test]
fn an_import_waits_for_the_one_that_holds_the_folder() {
    let scratch = Scratch::new();
    scratch.write("1.json", crate::tables::spelling::json(&response("snapshot")));
    std::fs::create_dir(scratch.path("data")).unwrap();
    let holder = std::fs::File::open(scratch.path("data")).unwrap();
    holder.lock().unwrap();
    let mut import = scratch
        .command("import 1.json --data data")
        .stdout(std::process::Stdio::null())
        .stderr(std::process::Stdio::null())
        .spawn()
        .unwrap();
    std::thread::sleep(std::time::Duration::from_secs(2));
    assert!(import.try_wait().unwrap().is_none() && scratch.files().is_empty());
    drop(holder);
    assert!(import.wait().unwrap().success() && scratch.files().contains_key("bonds.csv"));
}

#[test]
fn the_board_that_traded_gives_the_price_in_any_order() {
    let history = |rows: &[&str]| {
        let rows: String = rows.iter().map(|row| format!("{FIXED};2026-02-20;2030-01-01;{row}\n")).collect();
        format!("history\nSECID;TRADEDATE;MATDATE;BOARDID;NUMTRADES;WAPRICE;ACCINT\n{rows}")
    };
    let idle = "TQCB;0;;1.5";
    let traded = "TQOD;40;98.5;1.7";
    let worse = "TQOE;3;97;1.7";
    for imports in [
        vec![vec![history(&[idle, traded])]],
        vec![vec![history(&[idle])], vec![history(&[traded])]],
        vec![vec![history(&[traded])], vec![history(&[idle])]],
        vec![vec![history(&[worse]), history(&[idle]), history(&[traded])]],
        vec![vec![history(&[traded]), history(&[worse])]],
    ] {
        let scratch = imported(&["snapshot"]);
        imports.iter().for_each(|responses| _ = scratch.import(responses, "").succeeds());
        assert_eq!(scratch.rows("prices", "2026-02-20", "price,trades,accrued"), ["98.5,40,1.7"]);
    }
}
