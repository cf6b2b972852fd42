//! Data that would give a plausible wrong number.

use super::Case;

const OTHERS: [(&str, &str); 2] = [("B", "100 101 102"), ("C", "100 99 100")];

fn case(closes: &str, actions: &str) -> Case {
    Case::new(&[("A", closes), OTHERS[0], OTHERS[1]]).actions(actions)
}

#[test]
fn a_jump_without_an_action_and_an_action_without_a_jump_are_held_back() {
    for (closes, actions, said, cure) in [
        ("100 101 50", "", "as in a split with a ratio of 2.02, with no corporate action", "add a `split`"),
        ("100 101 1000", "", "a ratio of 0.1,", "add a `split`"),
        ("100 101 67", "", "a ratio of 1.51,", "add a `split`"),
        ("100 101 25", "A,5,split,2", "which its actions do not explain", "add a `split`"),
        (
            "100 101 102",
            "A,5,split,2",
            "should take the price from 101 to about 50.5, but it closes at 102",
            "Adj Close",
        ),
        ("100 101 100", "A,5,special_dividend,,30", "the special dividend of A on 2024-03-05 should", "unit"),
    ] {
        let case = case(closes, actions).defined("universe: { list: L }\npublication: { move: 9 }");
        case.run("run X").succeeds().says(said).says(cure);
        case.run("check").succeeds().prints(said);
        case.run("publish X --ledger l --to 2024-03-04").succeeds();
        case.run("publish X --ledger l").fails().says("fails the check `corporate_action`").says(said);
        case.run("publish X --ledger l --accept corporate_action --reason Checked").succeeds();
    }
}

#[test]
fn sound_actions_and_bad_days_pass_in_silence() {
    for (closes, actions) in [("100 101 51", "A,5,split,2"), ("100 101 80", ""), ("100 101 62", "A,5,dividend,,40")] {
        let case = case(closes, actions).defined("universe: { list: L }\npublication: { move: 9 }");
        assert_eq!(case.run("run TR").succeeds().stderr, "");
        assert!(!case.run("publish X --ledger l").succeeds().stderr.contains("check"));
    }
}

#[test]
fn a_dividend_in_cents_or_beyond_the_price_is_named() {
    case("100 101 100", "A,5,dividend,,50")
        .run("run TR")
        .succeeds()
        .says("yet the price only goes")
        .says("not in cents");
    case("100 101 100", "A,5,dividend,,150")
        .run("run TR")
        .succeeds()
        .says("more than the price of 101")
        .says("corporate_actions.csv:2");
    case("100 101 100", "A,5,special_dividend,,150")
        .run("run X")
        .fails()
        .says("worth more than its price")
        .says("cents");
    case("100 101 100", "A,5,dividend,,150").run("publish TR --ledger l").says("fails the check `outlier`");
}

#[test]
fn an_action_given_twice_is_named() {
    let twice = case("100 101 50.5", "A,5,split,2 A,5,split,2");
    twice.run("run X").succeeds().says("is given twice, also in line 2, and counts once");
    twice.has_levels("X", &[100.0, 101.0, 101.5]);
    case("100 101 100", "A,4,dividend,,1 A,5,dividend,,1").run("run TR").succeeds().says("may be given twice");
    case("100 101 100", "A,5,dividend,,1 A,5,dividend,,2").run("run TR").fails().says("later `known_from`");
}

#[test]
fn a_count_that_has_the_split_in_it_already_is_named() {
    let with_rows = |rows: &str| {
        let others = "B,2024-01-01,B,USD,10\nC,2024-01-01,C,USD,10\n";
        let table = format!("id,from,issuer,currency,shares\nA,2023-01-01,A,USD,10\n{rows}{others}");
        case("100 101 51", "A,5,split,2").with("equities", &table).run("run X").succeeds()
    };
    with_rows("A,2024-03-01,A,USD,20\n").says("the count of 20 shares of A has the split of 2024-03-05 in it already");
    with_rows("A,2024-03-05,A,USD,10\n").says("or the next row lacks it");
    assert_eq!(with_rows("A,2024-03-05,A,USD,20\n").stderr, "");
}

#[test]
fn an_action_that_the_closes_cannot_bear_out_is_named() {
    case("100 101 102", "A,1,rights,1,150").run("run X").succeeds().says("assumed to have been taken up");
    case("100 - 80", "A,4,spin_off,0.2,,C").run("run X").succeeds().says("only one of the two companies");
}

#[test]
fn a_fault_in_these_tables_stops_only_the_indices_of_shares() {
    let header = "id,issuer,currency,shares,free_float\nB,B,USD,10,1\nC,C,USD,10,1\n";
    for (table, text, said) in [
        ("equities", format!("{header}A,A,USD,10,45\n"), "looks like percent"),
        ("equity_prices", "date,id,close\n2024-03-01,A,0\n".to_owned(), "is zero"),
        ("equity_prices", "date,id,close\n2024-03-01,D,5\n".to_owned(), "add the share to the equities table"),
        ("corporate_actions", "id,ex_date,type,amount\nA,2024-03-04,split,2\n".to_owned(), "needs a `ratio`"),
        ("corporate_actions", "id,ex_date,type\nA,2024-03-04,merger\n".to_owned(), "merger"),
    ] {
        let case = case("100 101 102", "")
            .with(table, &text)
            .with("series", "date,id,value\n2024-03-01,S,1\n2024-03-04,S,1.01\n");
        case.run("run X").fails().says(said).says(&format!("{table}.csv:"));
        case.run("review X --date 2024-03-01").fails().says(said);
        let series = "derived: { components: [{ series: S, weight: 1 }] }";
        case.0.write("indices/S.yaml", format!("code: S\nformula: {{ kind: derived }}\n{series}"));
        case.run("run S --from 2024-03-01 --rebase 100").succeeds().prints("101.00");
    }
}

#[test]
fn a_weight_is_never_made_from_a_missing_figure() {
    let case = case("100 101 102", "").with("equities", "id,issuer,currency,shares\nA,A,USD,\nB,B,EUR,1\nC,C,USD,1\n");
    case.run("run X").fails().says("A has no `shares`").says("equities.csv:2");
    let equal = case.defined("universe: { list: L }\nweighting: { scheme: equal }");
    equal.run("run X").fails().says("in both USD and EUR");
}
