//! Importing into a folder that the user keeps: nothing of theirs may be lost or changed in meaning.

use std::fs;

use super::folder::{FIXED, FLOATING, WAIVERS, imported, market, response, snapshot_on};
use crate::support::Scratch;
use crate::tables::spelling::{russian_csv, workbook};

const BONDS: &str = "id,issuer,sector,currency,face_value,volume,maturity_date,desk\n\
    SU26901RMFS1,Минфин,government,RUB,1000,3500000,2027-09-15,Москва\n";

#[test]
fn tables_in_other_forms_keep_their_meaning_and_their_files() {
    let scratch = market();
    let run = format!("run RGBI-tr MCXCBITR --data data --to 2024-03-06 --decimals 8 {WAIVERS}");
    let before = scratch.csv(&run);
    let prices = russian_csv(&scratch.read("data/prices.csv").replace(',', ";"));
    let bonds = workbook(&scratch.read("data/bonds.csv"));
    scratch.write("data/prices.csv", &prices).write("data/bonds.xlsx", &bonds).remove("data/bonds.csv");
    scratch.write("data/format.yaml", "decimal_mark: comma");

    scratch.import(&[response("snapshot")], "").succeeds().says("kept as bonds.xlsx.before-import");
    assert_eq!(scratch.csv(&run), before);
    assert_eq!(fs::read(scratch.path("data/prices.csv.before-import")).unwrap(), prices);
    assert_eq!(fs::read(scratch.path("data/bonds.xlsx.before-import")).unwrap(), bonds);
    // A fourth decimal keeps them plain under this setting, whatever else the file comes to hold.
    assert_eq!(scratch.rows("prices", FIXED, "price"), ["97.1250", "97.2550"]);
    scratch.import(&[response("snapshot")], "").succeeds().prints("nothing has changed");
}

#[test]
fn an_earlier_copy_is_never_replaced() {
    let scratch = Scratch::new();
    let anchors = "index;date;value\nRGBI;27.02.2026;118,1\n";
    scratch.write("data/anchors.csv", anchors).write("data/anchors.csv.before-import", "first");
    scratch.import(&[response("index")], "").succeeds();
    assert_eq!(scratch.read("data/anchors.csv.before-import"), "first");
    assert_eq!(scratch.read("data/anchors.csv.before-import-2"), anchors);
    assert_eq!(scratch.rows("anchors", "RGBI", "date,value"), ["2026-02-27,118.1"]);
}

#[test]
fn new_rows_take_the_users_issuer_and_own_columns() {
    let scratch = Scratch::new();
    scratch.write("data/bonds.csv", BONDS).import(&[response("snapshot")], "").succeeds();
    let rows = scratch.rows("bonds", FIXED, "from,issuer,volume,desk");
    assert_eq!(rows, [",Минфин,3500000,Москва", "2026-03-03,Минфин,4000000,Москва"]);
}

#[test]
fn codes_that_look_like_numbers_are_not_respelt() {
    let scratch = Scratch::new();
    let rows = "A,2026-01-12,1,12E3,007.10\nB,2026-01-12,1,+7 495,1.5\nC,2026-01-12,1,see note,\n";
    scratch.write("data/anchors.csv", format!("index,date,value,note,code\n{rows}"));
    scratch.import(&[response("index")], "").succeeds();
    assert!(scratch.read("data/anchors.csv").contains(rows), "{}", scratch.read("data/anchors.csv"));
}

#[test]
fn a_workbooks_text_does_not_become_a_formula() {
    let scratch = Scratch::new();
    scratch.write("data/anchors.xlsx", workbook("index,date,value,note\nA,2026-01-12,1,=1+1"));
    scratch.import(&[response("index")], "").succeeds();
    assert_eq!(scratch.rows("anchors", "A", "note"), ["'=1+1"]);
}

#[test]
fn cells_added_to_a_provisional_row_outlive_it() {
    let scratch = imported(&["snapshot"]);
    let prices = scratch.read("data/prices.csv").replace('\n', ",0.8\n").replacen("0.8", "quote_presence", 1);
    scratch.write("data/prices.csv", prices).import(&[response("history")], "").succeeds();
    assert_eq!(scratch.rows("prices", FIXED, "date,source,quote_presence")[1], "2026-03-02,history,0.8");
}

#[test]
fn edits_by_hand_outlive_later_imports() {
    let scratch = imported(&["snapshot"]);
    scratch.edit("cashflows", &format!("{FLOATING},2027-09-15,coupon,"), &format!("{FLOATING},2027-09-15,coupon,70"));
    scratch.edit("cashflows", "2026-09-16,coupon,39.89", "2026-09-16,coupon,40").edit("bonds", "4000000", "3900000");
    scratch.import(&[snapshot_on("2026-03-04", "2026-03-05")], "").succeeds();
    assert_eq!(scratch.rows("cashflows", FLOATING, "amount"), ["74.79", "70"]);
    assert_eq!(scratch.rows("cashflows", FIXED, "amount"), ["39.89", "40", "39.89", "39.89"]);
    assert_eq!(scratch.rows("bonds", FIXED, "volume")[..2], ["3900000", "4000000"]);
}

#[test]
fn a_coupon_that_the_user_dates_otherwise_is_not_paid_twice() {
    let scratch = Scratch::new();
    scratch.write("data/bonds.csv", BONDS);
    let coupons = ["2026-03-19", "2026-09-17", "2027-03-18", "2027-09-15"];
    let rows: String = coupons.map(|date| format!("{FIXED},{date},coupon,39.89\n")).concat();
    scratch.write("data/cashflows.csv", format!("id,date,type,amount\n{rows}"));
    scratch.import(&[response("snapshot")], "").succeeds().says("a few days earlier or later");
    assert_eq!(scratch.rows("cashflows", FIXED, "date"), coupons);
}

#[test]
fn a_users_coupon_of_another_amount_is_a_conflict() {
    for (id, amount) in [(FIXED, "39.89"), (FLOATING, "74.79")] {
        let scratch = Scratch::new();
        scratch.write("data/cashflows.csv", format!("id,date,type,amount\n{id},2026-03-18,coupon,50\n"));
        scratch.import(&[response("snapshot")], "").fails().says(&format!("`amount` is `{amount}` here, but `50`"));
        scratch.import(&[response("snapshot")], "--overwrite").succeeds();
        assert_eq!(scratch.rows("cashflows", id, "amount")[0], amount);
    }
}

#[test]
fn a_table_with_an_unreadable_row_is_not_rewritten() {
    for (anchors, cause) in [("A,03/04/2019,1", "date_order"), ("A,2019-04-03", "this row has 2 cells")] {
        let scratch = Scratch::new();
        let before = scratch.write("data/anchors.csv", format!("index,date,value\n{anchors}\n")).files();
        scratch.import(&[response("index")], "").fails().says("anchors.csv:2").says(cause);
        assert_eq!(scratch.files(), before);
    }
}
