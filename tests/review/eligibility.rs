//! Sections 3 and 4 of the bond rulebook: who is listed, and when.

use chrono::Datelike;

use crate::families::bond::case::{Case, date};

/// The weekday of the look-back (65 days from 2 November) that follows the first `count`.
fn after_weekdays(count: usize) -> String {
    date("2020-11-02").iter_days().filter(|day| day.weekday().number_from_monday() < 6).nth(count).unwrap().to_string()
}

#[test]
fn each_family_has_its_own_limits_of_liquidity() {
    for (code, sector, traded, quoted) in
        [("RGBI", "government", 30, 0.3), ("MCXCBITR", "corporate", 20, 0.2), ("MICEXMBITR", "municipal", 10, 0.1)]
    {
        let case = Case::of("A B C D", &format!("sector={sector}")).rated("a b c d", "BBB");
        let case =
            case.quote("A", &after_weekdays(traded), "trades=0").quote("B", &after_weekdays(traded - 1), "trades=0");
        // Trades in February are after the window.
        let case = case.quote("B", "2021-02-01", "trades=9").always("C", &format!("quote_presence={quoted}"));
        let case = case.always("D", &format!("quote_presence={quoted}")).quote("D", "2021-01-29", "quote_presence=");
        let review = case.build().review(code);
        assert_eq!(review.list(), "A C", "{code}");
        review.explains("B", "clause 3.1.3").explains("D", "clause 3.1.4");
    }
}

#[test]
fn the_issue_amount_is_of_the_outstanding_face() {
    for (code, sector, volume) in [("MCXCBITR", "corporate", 2_000_000), ("MICEXMBITR", "municipal", 1_000_000)] {
        let case = Case::of("A C", &format!("sector={sector} volume={volume}")).flow("C,2021-01-11,principal,1");
        let review = case
            .bond("B", &format!("sector={sector} volume={}", volume - 1))
            .rated("a b c", "BBB")
            .build()
            .review(code);
        assert_eq!(review.list(), "A");
        review.explains("B", "clause 3.1.2").explains("C", "clause 3.1.2");
    }
}

#[test]
fn default_currency_and_unset_coupons_keep_a_bond_out() {
    let case = Case::of("A D E", "").bond("B", "in_default=true").bond("C", "currency=USD");
    let case = case.flow("D,2025-02-14,coupon,,2023-02-14").flow("E,2025-02-14,coupon,,2023-02-14");
    let review = case.flow("E,2023-02-14,put,100").build().review("RGBI");
    assert_eq!(review.list(), "A E");
    review.explains("B", "clause 3.1.1").explains("C", "currency").explains("D", "clause 3.1.5");
}

#[test]
fn duration_limits_are_open_or_closed_as_printed() {
    let case = Case::of("A B C D", "").always("A", "duration=364").always("B", "duration=365");
    let market = case.always("C", "duration=366").always("D", "duration=1095").build();
    let lists = ["RUGBITR1Y", "RUGBITR3Y", "RUGBITR5Y", "RGBI"].map(|code| market.review(code).list());
    assert_eq!(lists, ["A B", "B C", "D", "C D"]);
}

#[test]
fn the_highest_current_rating_of_issuer_or_issue_counts() {
    let case = Case::of("A B C D E F G", "sector=corporate").rated("a b c d", "BB+");
    let case = case.rating("2020-06-01,a,Moody's,Baa3").rating("2020-06-01,B,Fitch,BBB");
    let case = case.rating("2020-06-01,c,Fitch,A").rating("2021-02-15,c,Fitch Ratings,WD");
    let case =
        case.rating("2021-02-16,d,S&P,AAA").rating("2020-06-01,f,ACRA,AAA(RU)").rating("2020-06-01,e,Dagong,AAA");
    let market = case.rated("g", "A").rating("2020-06-01,g,S&P,BB-").build();
    assert_eq!([market.review("RUCBITRBBB").list(), market.review("RUCBITRBB").list()], ["A B", "C D G"]);
    market.attempt("RUCBITRBB").succeeds().says("is on no known scale");
}

#[test]
fn a_user_can_supply_a_national_scale() {
    let case =
        Case::of("A B", "sector=corporate").rating("2020-06-01,a,ACRA,AAA(RU)").rating("2020-06-01,b,ACRA,A(RU)");
    let scale = "scale: acra\nagencies: [ACRA]\ngrades: { AAA(RU): BBB-, A(RU): BB- }";
    assert_eq!(case.file("indices/acra.yaml", scale).build().review("RUCBITRBBB").list(), "A");
}

#[test]
fn a_listing_index_needs_no_rating() {
    let market = Case::of("A", "sector=corporate").bond("B", "sector=corporate listing_level=2").build();
    assert_eq!(["RUCBITRL1", "RUCBITRL2", "RUCBITRL3"].map(|code| market.review(code).list()), ["A", "B", ""]);
}

#[test]
fn a_review_sees_nothing_later_than_its_day_and_fixes_volumes() {
    let case = Case::of("A B C", "").bond("A", "from=2021-02-16 volume=6000000").bond("D", "from=2021-02-16");
    let case = case.flow("C,2025-02-14,coupon,10,2024-02-14,2021-02-16").quote("A", "2021-03-01", "price=110");
    let values = case.build().run("RGBI");
    assert_eq!([values.list("2021-05-31"), values.list("2021-06-01")], ["A B", "A B C D"]);
    assert_eq!(values.is("2021-03-01", 105.0).constituent("2021-06-01", "A", "volume"), 6e6);
}

#[test]
fn a_review_and_its_effective_day_move_past_closed_days() {
    // 15 May is a Saturday, and the Monday is closed.
    let case = Case::of("A B", "").bond("C", "from=2021-05-18").bond("D", "from=2021-05-19");
    let case = case.holiday("2021-05-17").holiday("2021-06-01").quote("C", "2021-06-02", "price=130");
    let values = case.build().run("RGBI");
    assert_eq!([values.list("2021-05-31"), values.list("2021-06-02")], ["A B", "A B C"]);
    values.is("2021-06-02", 110.0);
}

#[test]
fn a_bond_without_a_price_or_redeemed_by_the_effective_day_is_not_listed() {
    let case = Case::of("A B", "maturity_date=2021-03-02").bond("C", "maturity_date=2021-03-01").always("B", "price=");
    let review = case.build().review("RUGBITR1Y");
    assert_eq!(review.explains("B", "no price yet").explains("C", "redeemed on 2021-03-01").list(), "A");
}

#[test]
fn the_aggregate_is_the_union_of_three_lists_and_follows_their_decisions() {
    let case =
        Case::of("G H", "").bond("C", "sector=corporate").bond("M", "sector=municipal").bond("N", "sector=municipal");
    let case = case.rated("c n", "B").rated("m", "BB").bond("S", "maturity_date=2021-12-01");
    let case = case.quote("C", "2021-03-01", "price=108").decision("2021-04-01,RGBI-tr,exclude,H");
    let values = case.build().run("RUABITR");
    assert_eq!([values.list("2021-03-31"), values.list("2021-04-01")], ["C G H M", "C G M"]);
    values.is("2021-04-01", 102.0);
}

#[test]
fn sets_and_equality_apply_to_any_column() {
    let case = Case::of("A", "")
        .bond("B", "industry=oil")
        .bond("C", "industry=gas")
        .bond("D", "score=2")
        .bond("E", "industry=");
    let rules = "eligibility:\n  a: { field: industry, in: [bank, oil] }\n  b: { field: score, not_equals: 2 }";
    assert_eq!(case.index("RGBI", rules).build().review("X").list(), "A B");
}

#[test]
fn a_rule_without_its_data_is_an_error_that_names_the_waiver() {
    let market = Case::of("A B", "sector=corporate").build();
    market.attempt("MCXCBITR").fails().says("rule `rating`").says("--waive rating");
    market.attempt("MCXCBITR --waive rating").succeeds().says("rule `rating` is waived");
    market.command("run RUCBITRL1 --from 2021-01-11 --rebase 100").fails().says("--waive trading_days");
}

#[test]
fn many_ranges_on_one_field_each_admit_their_own_bonds() {
    let mut case = Case::of("A", "").always("A", "duration=365");
    for (id, days) in [("B", 730), ("C", 730), ("D", 1095), ("E", 1460), ("F", 1825), ("G", 2190), ("H", 2555)] {
        case = case.bond(id, "").always(id, &format!("duration={days}"));
    }
    let ranges = ["above: 2", "at_least: 2", "below: 4", "at_most: 4"].into_iter().zip([5, 7, 4, 5]);
    let ranges = ranges
        .chain(["above: 2, at_most: 5", "at_least: 2, below: 5", "above: 1, below: 3"].into_iter().zip([3, 4, 2]));
    let ranges: Vec<_> = ranges.chain(["above: 0", "at_least: 6", "at_most: 2.5"].into_iter().zip([8, 2, 3])).collect();
    for (at, (range, _)) in ranges.iter().enumerate() {
        let rules = format!("eligibility: {{ duration: {{ field: duration, {range} }} }}");
        case = case.file(&format!("indices/V{at}.yaml"), &format!("code: V{at}\nextends: RGBI\n{rules}"));
    }
    // Whichever come first are tested bond by bond, and the later ones by a search.
    let market = case.build();
    let mut codes = Vec::from_iter((0..ranges.len()).map(|at| format!("V{at}")));
    for _ in 0..2 {
        let command = format!("run {} --from 2021-02-26 --rebase 100 --format csv", codes.join(" "));
        let rows = crate::support::records(&market.command(&command).succeeds().stdout);
        for (at, (range, count)) in ranges.iter().enumerate() {
            let last = rows.iter().rfind(|row| row["index"] == format!("V{at}")).unwrap();
            assert_eq!(last["constituents"], count.to_string(), "{range}");
        }
        codes.reverse();
    }
}
