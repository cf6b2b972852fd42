//! Fields, windows and the days between a cut-off and its list.

use super::Case;
use crate::support::{assert_near, number};

/// By the facts of 6 March, for a list from 11 March.
const REVIEW: &str = "review: { months: [3], day: 8, cut_off: 2, effective: { trading_days_later: 1 } }";
const LATER: &str = "--from 2024-03-08 --rebase 100";

#[test]
fn a_split_after_the_cut_off_grows_the_quantity() {
    let case = Case::new(&[("A", "100 100 100 100 50 50 55"), ("B", "50 50 50 50 50 50 50")]).actions("A,7,split,2");
    let case = case.defined(&format!("{REVIEW}\nweighting: {{ scheme: equal }}"));
    assert_near(number(&case.csv(&format!("run X {LATER}"))[1], "value"), 105.0, 0.0);
    let review = case.csv("review X --date 2024-03-08");
    assert_eq!([number(&review[0], "weight"), number(&review[0], "volume")], [0.5, 15.0]);
    for day in ["2024-03-06", "2024-03-07"] {
        assert_near(number(&case.csv(&format!("proforma X --date {day}"))[0], "weight_after"), 0.5, 1e-12);
    }
}

#[test]
fn a_delisting_after_the_cut_off_is_replaced_only_if_it_was_known() {
    let closes = [("A", "90 90 90 90"), ("B", "80 80 80 80 80 80 80"), ("C", "70 70 70 70 70 70 70")];
    for (known, held) in [("", "B"), ("5", "B C")] {
        let case = Case::new(&closes).actions(&format!("A,7,delisting,,,,{known}"));
        let case = case.defined(&format!("{REVIEW}\nselection: {{ top: {{ count: 2, by: market_value }} }}"));
        let review = case.csv("review X --date 2024-03-08");
        let included = review.iter().filter(|row| row["included"] == "true").map(|row| &*row["id"]);
        assert_eq!(Vec::from_iter(included).join(" "), held);
        assert!(review[0]["reason"].contains("delisted on 2024-03-07"));
    }
}

#[test]
fn fields_over_a_window_are_adjusted_for_actions() {
    let case =
        Case::new(&[("A", "100 110 - 44"), ("B", "- 50 50 50")]).actions("A,4,dividend,,3 A,5,split,2 A,6,dividend,,1");
    let case = case.with("fx", "date,from,to,rate\n2024-03-01,USD,EUR,0.5\n2024-03-06,USD,EUR,0.9\n");
    let returns = [1.1_f64.ln(), 0.0, 0.8_f64.ln()];
    let mean = returns.iter().sum::<f64>() / 3.0;
    let volatility = (returns.iter().map(|own| (own - mean).powi(2)).sum::<f64>() / 2.0).sqrt();
    let mut case = case;
    for (measure, expected) in [
        ("mean_turnover", 2000.0 / 3.0),
        ("mean_turnover, converted: true", 600.0),
        ("days_traded", 2.0),
        ("volatility", volatility),
        ("return", -0.12),
        ("dividends", 2.5),
    ] {
        let field = format!("fields: {{ f: {{ window: {{ days: 3, measure: {measure} }} }} }}");
        case = case
            .defined(&format!("{REVIEW}\ncurrency: EUR\n{field}\neligibility: {{ any: {{ field: f, above: -1 }} }}"));
        let said = |id: &str| -> serde_json::Value {
            let text = case.run(&format!("explain X --at 2024-03-06 --share {id} --format json")).succeeds().stdout;
            serde_json::from_str(&text).unwrap()
        };
        assert_near(said("A")["rules"][0]["value"].as_f64().unwrap(), expected, 1e-6);
        // B has had no close before the window.
        assert_eq!(said("B")["on_coming_list"], !["volatility", "return"].contains(&measure));
    }
    let long =
        "fields: { f: { window: { days: 9, measure: mean_turnover } } }\neligibility: { any: { field: f, above: 1 } }";
    case.defined(&format!("{REVIEW}\n{long}"))
        .run("review X --date 2024-03-08")
        .fails()
        .says("they start on 2024-03-01");
}

#[test]
fn a_decision_names_a_share_and_its_volume_is_that_of_its_day() {
    let case = Case::new(&[("A", "100 50 55 60.5"), ("B", "100 100 100 100")]).actions("A,4,split,2");
    let rows = "2024-03-05,X,set_volume,A,60,Set,Desk\n2024-03-06,X,exclude,B,,Out,Desk\n";
    let case = case.with("decisions", &format!("date,index,action,id,value,reason,author\n{rows}"));
    case.has_levels("X", &[100.0, 100.0, 107.5, 118.25]);
    let case = case.with("decisions", "date,index,action,id,reason,author\n2024-03-05,X,include,B,In,Desk\n");
    case.with("lists", "list,from,id,quantity\nL,2024-03-04,A,1\n").run("run X").fails().says("add a `set_volume`");
}

#[test]
fn settings_that_do_not_fit_the_kind_are_refused() {
    for (text, said) in [
        ("extends: RGBI\nweighting: { scheme: price }", "does not apply to bonds"),
        (
            "extends: RGBI\nfields: { f: { window: { measure: return, days: 5 } } }",
            "bonds have no fields over a window",
        ),
        ("extends: X\nformula: { kind: equity_net_return }", "needs `withholding_tax`"),
        ("extends: X\nwithholding_tax: { rate: 0.1 }", "only a net return index"),
        ("extends: NR\nwithholding_tax: { except: { DE: 26 } }", "0.35 for 35%"),
        ("extends: X\npricing: { source: mid }", "does not apply"),
    ] {
        Case::new(&[("A", "1")])
            .0
            .write("indices/Y.yaml", format!("code: Y\n{text}"))
            .run("validate")
            .fails()
            .says(said);
    }
}
