//! What each response about bonds puts in the tables.

use super::folder::{AMORTISING, FIXED, FLOATING, WAIVERS, imported, response, snapshot_on};
use crate::support::{Scratch, assert_near, number};

const PAYMENT: &str = "date,type,amount,source";

#[test]
fn a_snapshot_gives_terms_and_the_main_boards_main_session_prices() {
    let scratch = imported(&["snapshot"]);
    let terms = "id,issuer,sector,currency,face_value,volume,maturity_date,listing_level";
    assert_eq!(
        scratch.rows("bonds", "snapshot", terms),
        [
            "RU000A0AMOR1,00123-A,corporate,RUB,750,2000000,2026-09-30,2",
            "SU26901RMFS1,Russia,government,RUB,1000,4000000,2027-09-15,1",
            "SU29901RMFS1,Russia,government,RUB,1000,3000000,2027-09-15,1",
        ]
    );
    let prices = |id| scratch.rows("prices", id, "date,price,trades,source");
    assert_eq!(prices(FIXED), ["2026-03-02,97.125,,previous_day", "2026-03-03,97.255,120,snapshot"]);
    assert_eq!(prices(FLOATING), ["2026-03-02,99.05,,previous_day"], "it has no trades on the 3rd");
    assert!(!scratch.files().values().any(|table| table.contains("0000-00-00")));
    scratch.import(&[response("snapshot")], "").succeeds().says("`bond_boards`: SPOB");
}

#[test]
fn interest_accrues_to_the_trade_date_and_not_to_settlement() {
    let scratch = imported(&["snapshot"]);
    let rules = "eligibility: { trading_days: null, quote_presence: null }\nminimum: { count: 1 }";
    let start = "inception: { date: 2026-03-02, value: 100 }";
    scratch.write("indices/ONE.yaml", format!("code: ONE\nextends: RGBI-tr\n{start}\n{rules}"));
    scratch
        .write("data/decisions.csv", format!("date,index,action,id,reason,author\n2026-03-02,ONE,include,{FIXED},a,b"));
    // The 166th and 167th days of 182; the response's 36.82 is the 168th.
    let expected = 100.0 * (972.55 + 36.60) / (971.25 + 36.38);
    assert_near(number(&scratch.csv("run ONE --data data --decimals 6")[1], "value"), expected, 1e-6);
}

#[test]
fn a_weekend_session_gives_no_price_of_its_own() {
    let scratch = Scratch::new();
    let saturday = snapshot_on("2026-03-06", "2026-03-07").replace("2026-03-07;2026-03-07", "2026-03-07;2026-03-09");
    let history =
        "history\nBOARDID;TRADEDATE;SECID;WAPRICE;TRADE_SESSION_DATE\nTQOB;2026-03-08;SU26901RMFS1;97;2026-03-09";
    scratch.import(&[saturday, history.to_owned()], "").succeeds().says("weekend sessions");
    assert_eq!(scratch.rows("prices", FIXED, "date,price"), ["2026-03-06,97.125"]);
}

#[test]
fn market_data_stamped_after_midnight_belong_to_the_day_before() {
    let scratch = Scratch::new();
    scratch.import(&[response("snapshot").replace("2026-03-03 23:55", "2026-03-04 00:05")], "").succeeds();
    assert_eq!(scratch.rows("prices", "97.255", "date"), ["2026-03-03"]);
}

#[test]
fn history_gives_the_days_total_on_the_main_board() {
    let scratch = imported(&["history"]);
    let columns = "date,price,accrued,yield,duration,trades";
    assert_eq!(
        scratch.rows("prices", FIXED, columns),
        [
            "2026-02-27,97.05,35.73,10.4,520,80",
            "2026-03-02,97.125,36.38,10.35,517,90",
            "2026-03-03,97.255,36.6,10.25,516,121"
        ]
    );
    assert_eq!(scratch.rows("prices", FLOATING, columns), ["2026-02-27,,66.98,,,0"]);
    scratch.import(&[response("history")], "").succeeds().says("the bonds table lacks 2 bonds");
}

#[test]
fn interest_in_another_currency_than_the_face_is_left_out() {
    let scratch = Scratch::new();
    scratch.import(&[response("history").replace("520;SUR", "520;CNY")], "").succeeds();
    assert_eq!(scratch.rows("prices", FIXED, "accrued"), ["", "36.38", "36.6"]);
}

#[test]
fn only_a_plain_fixed_coupon_is_extended() {
    let scratch = Scratch::new();
    scratch
        .import(&[response("snapshot")], "")
        .succeeds()
        .says(&format!("for want of a bondization response: {FIXED}\n"));
    assert_eq!(
        scratch.rows("cashflows", FIXED, "start,date,amount,source"),
        [
            "2025-09-17,2026-03-18,39.89,snapshot",
            "2026-03-18,2026-09-16,39.89,extended",
            "2026-09-16,2027-03-17,39.89,extended",
            "2027-03-17,2027-09-15,39.89,extended",
        ]
    );
    let payments = |id| scratch.rows("cashflows", id, PAYMENT);
    assert_eq!(payments(FLOATING), ["2026-03-18,coupon,74.79,snapshot", "2027-09-15,coupon,,unknown"]);
    assert_eq!(payments(AMORTISING), ["2026-04-01,coupon,22.44,snapshot", "2026-09-30,coupon,,unknown"]);
}

#[test]
fn a_fixed_coupon_that_its_own_figures_contradict_is_not_extended() {
    for (old, new) in [("39.89;8;", "39.89;9;"), ("2027-09-15", "2027-09-20"), ("8;0000-00-00", "8;2026-09-16")] {
        let scratch = Scratch::new();
        scratch.import(&[response("snapshot").replace(old, new)], "").succeeds();
        assert_eq!(scratch.rows("cashflows", "extended", "id"), [""; 0], "{new}");
    }
}

#[test]
fn a_coupon_that_turns_out_to_change_is_no_longer_extended() {
    let scratch = imported(&["snapshot"]);
    let later = snapshot_on("2026-03-19", "2026-03-20").replace("2026-03-18;182;39.89;8", "2026-09-16;182;49.86;10");
    scratch.import(&[later], "").succeeds();
    assert_eq!(
        scratch.rows("cashflows", FIXED, "date,amount"),
        ["2026-03-18,39.89", "2026-09-16,49.86", "2027-09-15,"]
    );
}

#[test]
fn bondization_gives_the_schedule_and_the_face_at_issue() {
    let scratch = imported(&["snapshot", "bondization"]);
    assert_eq!(scratch.rows("bonds", AMORTISING, "face_value"), ["1000", "1000"]);
    assert_eq!(
        scratch.rows("cashflows", AMORTISING, "date,type,amount"),
        [
            "2025-12-31,coupon,29.92",
            "2025-12-31,principal,250",
            "2026-04-01,coupon,22.44",
            "2026-04-01,principal,250",
            "2026-07-01,coupon,14.96",
            "2026-07-01,principal,250",
            "2026-07-06,put,100",
            "2026-09-30,coupon,",
            "2026-09-30,principal,250",
        ]
    );
}

#[test]
fn a_fall_of_the_face_without_a_schedule_is_a_repayment_that_is_not_set() {
    let scratch = Scratch::new();
    let later = snapshot_on("2026-04-01", "2026-04-02").replace(";750;", ";500;");
    scratch.import(&[response("snapshot"), later], "").succeeds().says("listed as not set");
    assert_eq!(scratch.rows("cashflows", "principal", PAYMENT), ["2026-04-02,principal,,unknown"]);
    let review = scratch.csv(&format!("review MCXCBITR --date 2026-04-02 --data data {WAIVERS} --waive rating"));
    assert_eq!(review.iter().find(|row| row["id"] == AMORTISING).unwrap()["included"], "false");

    scratch.import(&[response("bondization")], "").succeeds();
    assert_eq!(scratch.rows("cashflows", "principal", "amount"), ["250"; 4]);
    assert_eq!(
        scratch.rows("bonds", AMORTISING, "from,face_value"),
        ["2026-03-02,1000", "2026-03-03,1000", "2026-04-02,1000"]
    );
}

#[test]
fn a_description_gives_terms() {
    let columns = "id,issuer,sector,currency,volume,issue_date,maturity_date";
    let rows = imported(&["description"]).rows("bonds", "", columns);
    assert_eq!(rows, ["RU000A0AMOR1,00123-A,corporate,RUB,2000000,2025-10-01,2026-09-30"]);
}

#[test]
fn trades_keep_their_order_and_equal_ones_both_count() {
    let trade = |number| format!("2026-03-03T10:00:01+03:00,{FIXED},97.25,10,{number}");
    let rows = imported(&["snapshot", "trades"]).rows("trades", "", "time,id,price,quantity,number");
    assert_eq!(rows, [trade(999), trade(1000)]);
}

#[test]
fn a_mapping_replaces_the_keys_that_it_gives() {
    let scratch = Scratch::new();
    scratch.write("data/mapping.yaml", "price: [WAPRICE]\nbond_columns: { name: [SECNAME] }");
    scratch.import(&[response("snapshot")], "").succeeds();
    assert_eq!(scratch.rows("prices", FIXED, "price"), ["97.125", "97.3"]);
    assert_eq!(scratch.rows("bonds", FIXED, "name")[0], "ОФЗ-ПД 26901");

    scratch.write("other.yaml", "prise: [LAST]");
    scratch.import(&[response("snapshot")], "--mapping other.yaml").fails().says("other.yaml:1:1").says("`price`");
}

#[test]
fn the_printed_mapping_is_the_default() {
    let scratch = Scratch::new();
    scratch.write("own.yaml", scratch.run("import --print-mapping").succeeds().stdout);
    scratch.import(&[response("snapshot")], "--mapping own.yaml").succeeds();
    assert_eq!(scratch.files(), imported(&["snapshot"]).files());
}

#[test]
fn imported_text_cannot_become_a_formula() {
    let scratch = Scratch::new();
    scratch.write("data/mapping.yaml", "bond_columns: { name: [SECNAME] }");
    scratch.import(&[response("snapshot").replace("Завод БО-01", "=1+1")], "").succeeds();
    assert_eq!(scratch.rows("bonds", AMORTISING, "name"), ["'=1+1", "'=1+1"]);
}
