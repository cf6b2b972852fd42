//! The update on a trade, and the way from one day to the next.

use super::market::{DAY, EVE, KNOWN_ZERO, LADDER, Market, NORMAL, fair_yield, plain};
use crate::support::{assert_near, number};

#[test]
fn a_small_trade_leaves_the_parameters_alone() {
    for (quantity, moves) in [(9, false), (10, true)] {
        let mut market = Market::warm(EVE, &NORMAL, &[]);
        market.trade(DAY, 0, 59, fair_yield(59, DAY, &NORMAL) + 20.0, quantity);
        assert_eq!(market.parameters() != NORMAL, moves);
    }
}

#[test]
fn a_day_on_which_nothing_counts_is_carried() {
    for (quantity, status) in [(9, "carried"), (10, "ok")] {
        let mut market = Market::warm(EVE, &NORMAL, &[]);
        market.trade(DAY, 0, 59, fair_yield(59, DAY, &NORMAL), quantity);
        assert_eq!(market.written().csv("run ZCYC --data data").pop().unwrap()["status"], status);
    }
}

#[test]
fn a_trade_draws_the_curve_part_of_the_way() {
    for (others, has_correction) in [(&[][..], false), (&[(59, 0.0)], true)] {
        let mut market = Market::warm(EVE, &NORMAL, others);
        let fair = fair_yield(59, DAY, &NORMAL);
        market.trade(DAY, 0, 59, fair + 20.0, 100);
        let bond = market.bond(59);
        assert_near(100.0 * number(&bond, "trade_yield"), fair + 20.0, 1e-3);
        assert!((1.0..19.5).contains(&(100.0 * number(&bond, "corrected_yield") - fair)), "{bond:?}");
        assert_eq!(number(&bond, "correction") > 0.0, has_correction);
        assert_eq!(market.parameters()[11..], [0.0; 2]);
    }
}

#[test]
fn a_large_correction_takes_more_of_a_gap() {
    let taken = |correction: f64| {
        let mut market = Market::warm(EVE, &NORMAL, &[(59, correction)]);
        let faded = 0.992 * correction;
        market.trade(DAY, 0, 59, fair_yield(59, DAY, &NORMAL) + faded + 20.0, 100);
        number(&market.bond(59), "correction") - faded
    };
    assert!(taken(40.0) > 10.0 * taken(KNOWN_ZERO) && taken(KNOWN_ZERO) > 0.0);
    // A newcomer's correction is less certain than one that trades have put near zero.
    assert!(taken(0.0) > taken(KNOWN_ZERO));
}

#[test]
fn corrections_fade_with_time() {
    let mut market = Market::warm(EVE, &NORMAL, &[(59, 40.0)]);
    market.trade("2025-03-05", 0, 13, 1000.0, 1);
    market.trade("2025-03-05", 5_200, 13, 1000.0, 1);
    assert_near(number(&market.bond(59), "correction"), 40.0 * 0.992_f64.powf(2.5), 1e-5);
}

#[test]
fn an_absurd_trade_is_reported_and_not_used() {
    let mut market = Market::warm(EVE, &NORMAL, &[]);
    market.trade(DAY, 0, 59, 4000.0, 1000);
    assert_eq!(market.parameters(), NORMAL);
    assert!(market.warnings().contains("M59") && market.warnings().contains("absurd"));
}

#[test]
fn the_curve_follows_a_jump_of_the_market() {
    for jump in [-400.0, 100.0, 180.0, 230.0, 500.0] {
        let mut market = Market::warm(EVE, &NORMAL, &[]);
        let after = plain(1200.0 + jump, -250.0, 150.0, 1.5);
        (0..2).for_each(|round| market.round(DAY, round * 10_000, &LADDER, &after));
        let error = market.error(&after, 1.0, 15.0);
        assert!(error < 10.0, "{error} bp after a jump of {jump}");
    }
}

#[test]
fn the_t1_bounds_change_on_their_date_without_moving_the_curve() {
    let slow = plain(1200.0, -400.0, 300.0, 3.5);
    for (eve, day, t1) in [("2024-06-03", "2024-06-04", 3.5), ("2024-06-04", "2024-06-05", 2.0)] {
        let mut market = Market::warm(eve, &slow, &[]);
        market.round(day, 0, &[59], &slow);
        assert_near(market.parameters()[3], t1, 0.01);
        assert_near(market.error(&slow, 0.25, 30.0), 0.0, 3.0);
    }
}

#[test]
fn continuing_from_the_written_tables_equals_a_straight_run() {
    let others = [(26, 15.0), (105, -20.0)];
    let next = "2025-03-05";
    let mut straight = Market::warm(EVE, &NORMAL, &others);
    let mut resumed = Market::cold(&LADDER);
    straight.round(DAY, 0, &LADDER, &plain(1215.0, -240.0, 120.0, 1.4));
    for (table, file) in [("parameters", "curve"), ("base", "curve_bonds")] {
        let written =
            straight.written().run(&format!("curve ZCYC --data data --table {table} --format csv")).succeeds();
        resumed.scratch.write(&format!("data/{file}.csv"), written.stdout);
    }
    for market in [&mut straight, &mut resumed] {
        market.round(next, 0, &LADDER, &plain(1190.0, -260.0, 160.0, 1.5));
    }
    assert_eq!(straight.table("parameters")[0]["date"], next);
    assert_eq!(
        (straight.table("parameters"), straight.table("bonds")),
        (resumed.table("parameters"), resumed.table("bonds"))
    );
}

#[test]
fn a_trade_that_replaces_a_published_curve_is_told_with_the_gap() {
    let mut market = Market::warm(EVE, &NORMAL, &[]);
    // The published curve is 50 bp higher, continuously compounded: 56.5 bp at its highest yield, of 12.6%.
    market.append("curve", &format!("{DAY},1250,-250,150,1.5,0,0,0,0,0,0,0,0,0\n"));
    market.round(DAY, 0, &[59], &NORMAL);
    assert!(
        market.warnings().contains("on 1 day with published parameters, and lies up to 56.5 bp"),
        "{}",
        market.warnings()
    );
}

#[test]
fn published_parameters_restart_the_curve_unless_it_runs_free() {
    for (restart, is_restarted) in [("parameters", true), ("state", true), ("never", false)] {
        let mut market = Market::warm(EVE, &NORMAL, &[]);
        market.amend(EVE, &format!("{{ published: {{ restart: {restart} }} }}"));
        market.append("curve", &format!("{DAY},1250,-250,150,1.5,0,0,0,0,0,0,0,0,0\n"));
        market.round(DAY, 0, &[59], &NORMAL);
        market.trade("2025-03-05", 0, 59, 1200.0, 1); // too small to move the curve
        assert_near(market.parameters()[0], if is_restarted { 1250.0 } else { 1200.0 }, 0.1);
    }
}

#[test]
fn terms_beyond_the_bonds_are_marked() {
    let mut market = Market::warm(EVE, &NORMAL, &[]);
    market.round(DAY, 0, &[59], &NORMAL);
    let marked = market.table("yields").into_iter().filter(|row| row["extrapolated"] == "true");
    assert_eq!(Vec::from_iter(marked.map(|row| row["term"].clone())), ["0.25", "20", "30"]);
    assert!(market.warnings().contains("extrapolated: 0.25, 20, 30 years"));
}

#[test]
fn corrections_can_be_damped_at_each_recalculation() {
    let mut market = Market::warm(EVE, &NORMAL, &[(59, 40.0)]);
    market.amend(EVE, "{ corrections: { damping: 0.9, damping_per: recalculation } }");
    (0..3).for_each(|second| market.trade(DAY, second, 13, 1200.0, 1));
    assert_near(number(&market.bond(59), "correction"), 40.0 * 0.9 * 0.9 * 0.9, 1e-6);
}

#[test]
fn neither_a_bond_that_is_yet_to_trade_nor_a_later_day_changes_the_curve() {
    use super::market::{LADDER, NORMAL, date, fair_yield, next_day};
    // Five months of trades, so that reviews follow the cold start. The two longest bonds trade from the 90th day.
    let values = |seed: u64, listed: &[u32], days: usize| {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut market = Market::cold(listed);
        for (at, day) in
            std::iter::successors(Some(date("2025-03-03")), |day| Some(next_day(*day))).take(days).enumerate()
        {
            let day = day.to_string();
            for months in &LADDER[2..if at < 90 { 14 } else { 16 }] {
                if random.u32(..4) > 0 {
                    let traded = fair_yield(*months, &day, &NORMAL) + 20.0 * random.f64();
                    market.trade(&day, 0, *months, traded, random.u32(10..9000));
                }
            }
        }
        market.written().csv("run ZCYC --data data --decimals 8")
    };
    for seed in 0..2 {
        let known_then = values(seed, &LADDER[2..14], 90);
        assert!(values(seed, &LADDER[2..], 100)[..known_then.len()] == known_then, "seed {seed}");
    }
}
