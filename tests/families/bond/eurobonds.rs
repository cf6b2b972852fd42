//! RUEURAIF.

use super::case::Case;
use crate::support::assert_near;

const EUROBOND: &str = "sector=eurobond currency=USD volume=1000000";

impl Case {
    fn eurobond(self, id: &str, terms: &str, mid: f64) -> Self {
        self.bond(id, &format!("{EUROBOND} {terms}")).rated(&id.to_lowercase(), "BB+").mid(id, "2020-01-01", mid)
    }

    fn mid(self, id: &str, from: &str, mid: f64) -> Self {
        self.quote(id, from, &format!("bid={} ask={}", mid - 0.5, mid + 0.5))
    }
}

/// The first `count` of A, B, C..., all at par. The sovereign is rated BBB-, so the floor is BB.
fn at_par(count: usize) -> Case {
    ('A'..='Z')
        .take(count)
        .fold(Case::default().rated("Russia", "BBB-"), |case, id| case.eurobond(&id.to_string(), "", 100.0))
}

#[test]
fn of_more_than_ten_the_highest_yields_are_listed() {
    let case = at_par(10).eurobond("K", "", 99.0).eurobond("L", "", 98.0).mid("A", "2021-01-04", 102.0).mid(
        "E",
        "2021-01-04",
        101.0,
    );
    assert_eq!(case.build().review("RUEURAIF").explains("A", "ranks 12 of 12").list(), "B C D F G H I J K L");
}

#[test]
fn exactly_ten_are_all_listed() {
    assert_eq!(at_par(10).build().review("RUEURAIF").weighs("J", 0.1).list(), "A B C D E F G H I J");
}

#[test]
fn fewer_than_ten_are_filled_only_by_decisions() {
    let case = at_par(8).eurobond("Z", "callable=true", 100.0);
    assert_eq!(case.build().review("RUEURAIF").weighs("A", 0.125).list(), "A B C D E F G H");
    case.decision("2021-02-15,RUEURAIF,include,Z").build().review("RUEURAIF").weighs("Z", 1.0 / 9.0);
}

#[test]
fn seven_cannot_meet_the_cap() {
    at_par(7).build().attempt("RUEURAIF").fails().says("clause 5.1").says("needs at least 8");
}

#[test]
fn each_filter_holds_at_its_edge() {
    let edges = [
        ("K", "maturity_date=2022-02-15", ""),
        ("L", "maturity_date=2031-02-13", ""),
        ("M", "issue_date=2021-01-15", ""),
        ("N", "currency=EUR", "4.1.1"),
        ("O", "subordinated=true", "4.1.2"),
        ("P", "volume=999999", "4.1.3"),
        ("Q", "maturity_date=2022-02-14", "4.1.4"),
        ("R", "maturity_date=2031-02-14", "4.1.4"),
        ("S", "issue_date=2021-01-16", "4.1.5"),
        ("T", "issuer=unrated", "4.1.6"),
        ("U", "", "4.1.7"),
        ("V", "callable=true", "4.1.8"),
        ("W", "policy_approved=false", "4.1.9"),
    ];
    let case = edges.iter().fold(at_par(6), |case, (id, terms, _)| case.eurobond(id, terms, 100.0));
    let review = case.flow("U,2025-02-14,coupon,,2024-02-14").rated("T", "AAA").build().review("RUEURAIF");
    assert_eq!(review.list(), "A B C D E F K L M");
    for (id, _, clause) in &edges[3..] {
        review.explains(id, &format!("(clause {clause})"));
    }
}

#[test]
fn an_issuers_longest_eligible_issue_stands_for_it_whatever_its_yield() {
    let case = at_par(8).eurobond("X", "issuer=a maturity_date=2027-01-01", 110.0);
    let case = case.eurobond("Y", "issuer=a maturity_date=2029-01-01 callable=true", 100.0);
    let case = case.eurobond("Z", "issuer=a maturity_date=2030-01-01", 100.0).flow("Z,2023-01-02,put,100");
    assert_eq!(case.build().review("RUEURAIF").explains("A", "clause 4.4").list(), "B C D E F G H X");
}

#[test]
fn a_cap_that_needs_three_rounds() {
    // At first only X is over 13%. Then Y has 87% x 2.2 / 10.8 = 17.7%, and Z 12.9%. Then Z has 74% x 1.6 / 8.6 =
    // 13.8%.
    let sized = [("X", 20_000_000), ("Y", 2_200_000), ("Z", 1_600_000)];
    let case = sized.iter().fold(at_par(7), |case, (id, volume)| case.eurobond(id, &format!("volume={volume}"), 100.0));
    let market = case.mid("X", "2021-03-01", 110.0).build();
    let review = market.review("RUEURAIF");
    review
        .weighs("X", 0.13)
        .weighs("Y", 0.13)
        .weighs("Z", 0.13)
        .weighs("A", 0.61 / 7.0)
        .explains("Z", "capped (clause 5.1)");
    market.run("RUEURAIF").is("2021-03-01", 101.3);
}

#[test]
fn a_sovereign_upgrade_raises_the_floor() {
    let case = at_par(10).rating("2020-06-01,a,S&P,BB").rating("2020-06-01,b,S&P,BB-");
    let market = case.rating("2021-04-01,Russia,Moody's,Baa2").build();
    let values = market.run("RUEURAIF");
    assert_eq!([values.list("2021-05-31"), values.list("2021-06-01")], ["A C D E F G H I J", "C D E F G H I J"]);
    market.attempt("RUEURAIF").says("downgrade of constituent A by 2021-04-01 (clause 4.7.2)");
}

#[test]
fn a_replacement_in_mid_quarter_is_capped_on_the_day_before() {
    let case =
        at_par(10).eurobond("Z", "volume=5000000 callable=true", 100.0).decision("2021-04-01,RUEURAIF,replace,A,Z");
    let case = case.mid("Z", "2021-03-31", 80.0).mid("Z", "2021-04-01", 88.0).mid("A", "2021-04-01", 20.0);
    let values = case.build().run("RUEURAIF");
    values.is("2021-03-31", 100.0).is("2021-04-01", 101.3);
    assert_near(values.constituent("2021-04-01", "Z", "volume"), 9e9 / 0.87 * 0.13 / 800.0, 1e-5);
}

#[test]
fn the_mid_is_carried_while_either_side_is_missing() {
    let case = at_par(10).quote("A", "2021-03-01", "bid=108 ask=112 price=50").quote("A", "2021-03-02", "bid=90 ask=");
    case.build().run("RUEURAIF").is("2021-03-01", 101.0).is("2021-03-02", 101.0);
}

#[test]
fn in_roubles_it_follows_the_rate() {
    let case = at_par(10).index("RUEURAIF", "currency: RUB").fx("2021-02-15,USD,RUB,70").fx("2021-03-02,USD,RUB,77");
    case.mid("A", "2021-03-02", 110.0).until("2021-03-05").build().run("X").is("2021-03-02", 101.0 * 1.1);
}
