//! Offers, thin days, and bonds that are left out.

use crate::support::Scratch;

fn offers(rows: &[&str]) -> String {
    format!(
        "offers\nsecid;isin;offerdate;price;offertype\n{}\n",
        rows.iter().map(|row| format!("B;B;{row}")).collect::<Vec<_>>().join("\n")
    )
}

#[test]
fn only_a_plain_offer_is_a_put_and_at_par_without_a_price() {
    let scratch = Scratch::new();
    let listed = offers(&[
        "2026-06-01;;Оферта",
        "2026-07-01;101;Оферта (состоялось)",
        "2026-08-01;25;Оферта/Погашение",
        "2026-09-01;100;Оферта (отменено)",
    ]);
    scratch.import(&[listed], "").succeeds();
    assert_eq!(scratch.rows("cashflows", "put", "date,amount"), ["2026-06-01,100", "2026-07-01,101"]);
}

#[test]
fn a_moved_offer_replaces_the_imported_row_in_either_order_but_not_the_users() {
    let old = offers(&["2026-06-01;100;Оферта"]);
    let new = offers(&["2026-06-01;100;Оферта (перенесено)", "2026-06-15;100;Оферта"]);
    let later = Scratch::new();
    let together = Scratch::new();
    let own = Scratch::new();
    later.import(std::slice::from_ref(&old), "").succeeds();
    later.import(std::slice::from_ref(&new), "").succeeds();
    together.import(&[new.clone(), old], "").succeeds();
    assert_eq!([later, together].map(|scratch| scratch.rows("cashflows", "put", "date")), [["2026-06-15"]; 2]);
    own.write("data/cashflows.csv", "id,date,type,amount\nB,2026-06-01,put,100\n").import(&[new], "").succeeds();
    assert_eq!(own.rows("cashflows", "put", "date").len(), 2);
}

#[test]
fn the_date_to_which_yield_is_counted_is_no_put() {
    let scratch = Scratch::new();
    let row = |id: &str, offer: &str| format!("{id};TQCB;6;1000;SUR;2030-01-01;2026-03-02;2027-01-01;100;{offer}\n");
    let header =
        "securities\nSECID;BOARDID;SECTYPE;FACEVALUE;FACEUNIT;MATDATE;PREVDATE;BUYBACKDATE;BUYBACKPRICE;OFFERDATE\n";
    scratch.import(&[format!("{header}{}{}", row("A", ""), row("B", "2027-01-05"))], "").succeeds();
    assert_eq!(scratch.rows("cashflows", "put", "id,date"), ["B,2027-01-05"]);
}

#[test]
fn a_thin_day_takes_its_own_average_and_the_central_banks_bonds_are_left_out() {
    let scratch = Scratch::new();
    let history = "history\nBOARDID;TRADEDATE;SECID;SHORTNAME;NUMTRADES;VALUE;LOW;HIGH;WAPRICE;MARKETPRICE3\n\
        TQCB;2026-03-02;A;a;50;900000;98;100;99.1;99\nTQCB;2026-03-02;B;b;3;900000;98;100;99.1;99\n\
        TQCB;2026-03-02;C;c;50;9000;98;100;99.1;99\nEQNB;2026-03-02;D;d;50;900000;99.05;100;99.1;99\n\
        TQOB;2026-03-02;E;КОБР-12;50;900000;98;100;99.1;99\nTQOB;2026-03-02;F;f;50;900000;98;100;99.1;99\n";
    let terms = "description\nname;value\nSECID;F\nGROUP;stock_bonds\nTYPE;cb_bond\n";
    scratch.import(&[history.to_owned(), terms.to_owned()], "").succeeds().says("left out with their prices");
    assert_eq!(scratch.rows("prices", "", "id,price"), ["A,99", "B,99.1", "C,99.1", "D,99.1"]);
}

#[test]
fn an_index_is_known_by_the_services_code() {
    let scratch = Scratch::new();
    scratch
        .import(&["history\nSECID;TRADEDATE;CLOSE\nRUCBTR3Y;2021-03-01;400\nRUGBICP5+;2021-03-01;130\n".to_owned()], "")
        .succeeds();
    assert_eq!(scratch.rows("anchors", "", "index"), ["MCXCBITR3Y", "RUGBICP5Y+"]);
}
