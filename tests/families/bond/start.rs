//! Where a level starts, and that the lists do not depend on it.

use super::case::Case;

fn rising() -> Case {
    Case::of("A B", "").quote("A", "2021-03-10", "price=120").quote("A", "2021-04-12", "price=142")
}

#[test]
fn rebase_wins_over_inception_and_inception_over_an_anchor() {
    let case = rising().index("RGBI", "inception: { date: 2021-03-01, value: 1000 }").anchor("X,2021-03-15,7");
    let market = case.build();
    assert_eq!(market.run_with("X --from 2021-04-01").is("2021-04-12", 1210.0).rows[0]["time"], "2021-04-01");
    market.run_with("X --from 2021-04-01 --rebase 50").is("2021-04-01", 50.0).is("2021-04-12", 55.0);
}

#[test]
fn the_anchor_is_the_latest_by_from_or_else_the_first() {
    let market = rising().anchor("RGBI,2021-03-01,200").anchor("RGBI,2021-03-15,300").build();
    market.run_with("RGBI").is("2021-04-12", 242.0);
    market.run_with("RGBI --from 2021-04-01").is("2021-04-12", 330.0);
}

#[test]
fn without_a_start_the_run_is_refused() {
    rising().build().command("run RGBI").fails().says("no level to start from").says("--rebase");
}

#[test]
fn an_anchor_with_an_initial_list_is_not_passed_over() {
    let case = rising().anchor("RGBI,2020-11-02,100").anchor("RGBI,2021-03-15,300");
    let case =
        ["A", "B"].iter().fold(case, |case, id| case.decision(&format!("2020-10-20,RGBI,include,{id},,2021-02-26")));
    case.build().run_with("RGBI").is("2020-11-02", 100.0).is("2021-04-12", 121.0);
}

#[test]
fn a_weighted_union_holds_the_same_volumes_wherever_a_run_starts() {
    // Dropping C changes the source's list but not the union's, which does not admit C.
    let settings =
        "universe: { union_of: [RGBI] }\nweighting: { scheme: equal }\neligibility: { a: { field: score, equals: 1 } }";
    let market = rising().bond("C", "score=2").decision("2021-03-22,RGBI,exclude,C").index("RUABITR", settings).build();
    market.run("X").is("2021-04-12", 121.0);
    market.run_with("X --from 2021-04-01 --rebase 110").is("2021-04-12", 121.0);
}

#[test]
fn a_buffer_remembers_constituents_from_before_the_start() {
    let case =
        Case::of("A", "score=9").bond("B", "score=8").bond("C", "score=7").bond("C", "from=2021-04-01 score=8.5");
    let market = case.index("RGBI", "selection: { top: { count: 2, by: score, buffer: 1 } }").build();
    assert_eq!(market.run_with("X --from 2021-06-10 --rebase 100").list("2021-06-11"), "A B");
}
