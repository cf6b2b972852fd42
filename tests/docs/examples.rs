//! The definitions in `examples/indices`.

use crate::families::bond::case::Case;

fn example(code: &str) -> String {
    format!("{code} --indices {{repo}}/examples/indices")
}

/// Corporate bonds B00, B01... in five industries, each changed by `shape`.
fn corporates(count: usize, shape: impl Fn(usize) -> String) -> Case {
    (0..count).fold(Case::default(), |case, at| {
        let terms = format!("sector=corporate industry=i{} {}", at % 5, shape(at));
        case.bond(&format!("B{at:02}"), &terms).rated(&format!("b{at:02}"), "BB")
    })
}

#[test]
fn equal_gives_each_bond_the_same_value_at_the_review() {
    let case =
        Case::of("A", "volume=9000000").bond("B", "").always("B", "price=50").quote("B", "2021-03-01", "price=55");
    case.build().run(&example("EQUAL")).is("2021-03-01", 105.0);
}

#[test]
fn capped_limits_issuers_and_industries() {
    let case = corporates(30, |at| {
        format!(
            "volume={}",
            if at == 0 {
                90
            } else if at % 5 == 1 {
                4
            } else {
                2
            } * 1_000_000
        )
    });
    // B00 has 5% and industry 1 has 25%, which leaves 70% for the other 23.
    case.build().review(&example("CAPPED")).weighs("B00", 0.05).weighs("B01", 0.25 / 6.0).weighs("B02", 0.7 / 23.0);
}

#[test]
fn high_yield_keeps_a_constituent_down_to_the_thirtieth_place() {
    let case = (0..32).fold(corporates(32, |_| String::new()), |case, at| {
        case.always(&format!("B{at:02}"), &format!("yield={}", 50 - at))
    });
    // B00 falls to the last place, and B01 to the 30th.
    let case = case.quote("B00", "2021-04-01", "yield=1").quote("B01", "2021-04-01", "yield=19.5");
    let values = case.build().run(&example("HIGHYIELD"));
    let ids = |range: std::ops::Range<i32>| range.map(|at| format!("B{at:02}")).collect::<Vec<_>>().join(" ");
    assert_eq!([values.list("2021-03-01"), values.list("2021-06-01")], [ids(0..20), ids(1..21)]);
}

#[test]
fn monthly_takes_in_a_new_bond_within_the_quarter() {
    let values = Case::of("A B", "").bond("C", "from=2021-03-01").build().run(&example("MONTHLY"));
    assert_eq!([values.list("2021-03-31"), values.list("2021-04-01")], ["A B", "A B C"]);
}

#[test]
fn net_of_fee_pays_for_each_calendar_day() {
    let values = Case::of("A B", "").quote("A", "2021-03-02", "price=110").build().run(&example("NETFEE"));
    let monday = 100.0 * (1.0 - 0.005 * 3.0 / 365.0);
    values.is("2021-03-01", monday).is("2021-03-02", monday * 1.05 * (1.0 - 0.005 / 365.0));
}

#[test]
fn the_published_rgbi_weighs_its_yield_by_duration_in_2021() {
    let case = Case::of("A B", "").always("A", "yield=6 duration=500").always("B", "yield=10 duration=1500");
    assert_eq!(crate::support::number(case.build().run(&example("RGBIPUB")).on("2021-03-02"), "yield"), 9.0);
}
