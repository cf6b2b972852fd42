//! Explaining, streaming, and reading files as vendors write them.

use super::Case;
use crate::support::{assert_near, number, records};

#[test]
fn an_explanation_shows_each_action_with_its_effect_on_the_divisor() {
    let case = Case::new(&[("A", "100 80"), ("B", "100 95")]).actions("A,4,rights,0.5,40 B,4,special_dividend,,10");
    let text = case.run("explain X --at 2024-03-04 --format json").succeeds().stdout;
    let said: serde_json::Value = serde_json::from_str(&text).unwrap();
    let changes = [0, 1].map(|at| said["actions"][at]["divisor_change"].as_f64().unwrap());
    assert_eq!(changes, [-1.0, 2.0]);
    assert_eq!([said["previous_divisor"].as_f64(), said["divisor"].as_f64()], [Some(20.0), Some(21.0)]);
    assert_near(said["price"].as_f64().unwrap(), 50.0 / 21.0, 1e-7);
}

#[test]
fn a_stream_follows_last_trades_and_closes_at_the_official_close() {
    let case = Case::new(&[("A", "100 100"), ("B", "100 100")]).actions("A,5,split,2 B,5,dividend,,2");
    let case = case.defined("universe: { list: L }\nfrequency: real_time");
    let trade = |time: &str, id: &str, price: f64| {
        format!(r#"{{"table":"trades","time":"2024-03-0{time}:00Z","id":"{id}","price":{price},"quantity":5}}"#)
    };
    let events = [
        trade("5T10:00", "A", 51.0),
        trade("5T10:01", "A", 510.0),
        trade("5T10:02", "B", 98.0),
        r#"{"table":"equity_prices","date":"2024-03-05","id":"A","close":52}"#.to_owned(),
        trade("6T10:00", "A", 57.05),
    ];
    let outcome =
        case.0.feed("stream TR --data data --ledger l", &events.join("\n")).succeeds().says("jumps from 51 to 510");
    let values: Vec<f64> = records(&outcome.stdout).iter().map(|row| number(row, "value")).collect();
    assert_eq!(values, [102.0, 101.0, 102.0, 107.1, 107.1]);
    case.0.run("replay --ledger l").succeeds();
}

#[test]
fn a_folder_of_one_file_a_ticker_is_read_through_its_description() {
    let case = Case::new(&[("A", "1"), ("B", "1")]);
    std::fs::remove_file(case.0.path("data/equity_prices.csv")).unwrap();
    for (id, close) in [("A", 110), ("B", 100)] {
        let rows = format!("Date,Open,Close,Adj Close\n2024-03-01,1,100,90\n2024-03-04,1,{close},95\n");
        case.0.write(&format!("data/quotes/{id}.us.csv"), rows);
    }
    case.0.write("data/format.yaml", "tables:\n  equity_prices: { file: quotes/*.us.csv, name_column: id }\n");
    case.has_levels("X", &[100.0, 105.0]);
}

#[test]
fn turnover_of_any_size_is_read_alike_by_column_and_by_row() {
    let rows = |quote: &str| {
        let row = |(day, turnover)| format!("2024-03-0{day},{quote}A{quote},10,{turnover}\n");
        format!("date,id,close,turnover\n{}", [(1, "0"), (4, "90000000000000.5"), (5, "12.25")].map(row).concat())
    };
    for quote in ["", "\""] {
        let field = "fields: { f: { window: { measure: mean_turnover, days: 2 } } }";
        let rule = "eligibility: { exact: { field: f, above: 45000000000006.2, below: 45000000000006.5 } }";
        let case = Case::new(&[("A", "1")]).with("equity_prices", &rows(quote));
        let case = case.defined(&format!(
            "review: {{ months: [3], day: 5, effective: {{ trading_days_later: 1 }} }}\n{field}\n{rule}"
        ));
        assert_eq!(case.csv("review X --date 2024-03-05")[0]["included"], "true");
    }
}

#[test]
fn the_exchanges_history_gives_the_official_close_of_the_main_board() {
    let case = Case::new(&[("A", "1")]);
    let rows = "SMAL;2024-03-04;A;7;;3\nTQBR;2024-03-04;A;101;100.5;5000\nTQBR;2024-03-04;NEW;9;9.5;60";
    case.0.write("h.csv", format!("history\nBOARDID;TRADEDATE;SECID;CLOSE;LEGALCLOSEPRICE;VALUE\n{rows}\n"));
    case.run("import h.csv").succeeds().prints("share history").says("as their own issuers");
    assert!(case.0.read("data/equity_prices.csv").ends_with("2024-03-04,A,100.5,5000\n2024-03-04,NEW,9.5,60\n"));
    let shares = records(&case.0.read("data/equities.csv"));
    assert_eq!(Vec::from_iter(shares.iter().map(|row| &*row["issuer"])), ["A plc", "NEW"]);
}
