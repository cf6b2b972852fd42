//! VSMI, clause by clause.

use super::chain::{Chain, EXACT, YEAR, blend, last, market, run, values, variance, years};
use crate::support::{Record, Scratch, assert_near};

pub const NOW: &str = "2024-05-02T12:00:00+02:00";
pub const JUNE: &str = "2024-06-21";

/// Strike, call and put. Parity at 1000 gives a forward of 1010.
const PRICES: [(u32, f64, f64); 9] = [
    (600, 411.0, 1.0),
    (700, 313.0, 3.0),
    (800, 220.0, 10.0),
    (900, 135.0, 25.0),
    (1000, 70.0, 60.0),
    (1100, 30.0, 120.0),
    (1200, 11.0, 201.0),
    (1300, 3.0, 293.0),
    (1400, 1.0, 391.0),
];

/// A chain that has only settlement prices.
pub fn chain(time: &str, expiry: &str) -> Chain {
    let mut chain = Chain::new(time, "SMI", expiry);
    PRICES.iter().for_each(|(strike, call, put)| chain.pair(*strike, [call, put].map(|price| format!(",,,{price},,"))));
    chain
}

/// The strip of `chain` around `k0`, with these strikes added or repriced.
pub fn strip(k0: u32, changes: &[(u32, f64)]) -> Vec<(f64, f64)> {
    let price = |&(strike, call, put): &(u32, f64, f64)| {
        (strike, [put, (call + put) / 2.0, call][usize::from(strike >= k0) + usize::from(strike > k0)])
    };
    let prices: std::collections::BTreeMap<_, _> = PRICES.iter().map(price).chain(changes.iter().copied()).collect();
    prices.into_iter().map(|(strike, price)| (strike.into(), price)).collect()
}

fn term(time: &str, expiry: &str) -> (f64, f64) {
    let years = years(time, &format!("{expiry}T08:30:00+02:00"));
    (years, variance(&strip(1000, &[]), 1010.0, 1000.0, years, 0.0))
}

/// The June sub-index at `time`.
pub fn expected(time: &str, changes: &[(u32, f64)]) -> f64 {
    100.0 * variance(&strip(1000, changes), 1010.0, 1000.0, term(time, JUNE).0, 0.0).sqrt()
}

pub fn june(scratch: &Scratch) -> f64 {
    last(&values(scratch, "VSMI"), JUNE)
}

fn series_at<'a>(rows: &'a [Record], time: &str) -> Vec<&'a str> {
    rows.iter().filter(|row| row["time"] == time).map(|row| &*row["series"]).collect()
}

#[test]
fn every_branch_of_the_price_within_one_snapshot() {
    for (cells, price) in [
        ("20,22,27,25,,", 27.0),
        ("20,22,,25,,", 21.0),
        ("20,,,25,,", 25.0),
        (",22,,25,,", 25.0),
        ("0,2,,25,,", 25.0),
        ("0.05,2,,25,,", 25.0),
        ("0.1,2,,25,,", 1.05),
        ("20,23.5,,25,,", 21.75),
        ("20,23.51,,25,,", 25.0),
        ("20,34,,25,,true", 27.0),
        ("20,34.01,,25,,true", 25.0),
        ("45.32,54.3,,25,,", 25.0),
        ("50,55,,25,,", 52.5),
        ("50,55.01,,25,,", 25.0),
        ("50,70,,25,,true", 60.0),
        ("50,70.01,,25,,true", 25.0),
        ("400,435,,25,,", 417.5),
        ("400,435.01,,25,,", 25.0),
        ("400,540,,25,,true", 470.0),
        ("400,540.01,,25,,true", 25.0),
    ] {
        assert_near(june(&market(&[chain(NOW, JUNE).with(900, "put", cells)])), expected(NOW, &[(900, price)]), EXACT);
    }
}

#[test]
fn the_days_latest_price_comes_before_the_settlement() {
    let early = "2024-05-02T10:00:00+02:00";
    let later = "2024-05-02T11:00:00+02:00";
    let at = |time, cells| chain(time, JUNE).with(900, "put", cells);
    for (first, second, now, price) in [
        (",,27,25,,", "20,22,,25,,", ",,,25,,", 21.0),
        ("20,22,,25,,", ",,27,25,,", "10,30,,25,,", 27.0),
        ("20,22,,25,,", "10,30,,25,,", ",,,25,,", 21.0),
        (",,27,25,,", ",,28,25,,", "20,22,,25,,", 21.0),
    ] {
        let scratch = market(&[at(early, first), at(later, second), at(NOW, now)]);
        assert_near(june(&scratch), expected(NOW, &[(900, price)]), EXACT);
    }
    let overnight = market(&[at("2024-05-01T17:00:00+02:00", "20,22,27,24,,"), at(NOW, ",,,25,,")]);
    assert_near(june(&overnight), expected(NOW, &[]), EXACT);
}

#[test]
fn wings_are_cut_at_half_a_point_and_only_the_innermost_tie_counts() {
    let mut chain = chain(NOW, JUNE);
    for (strike, right, price) in [
        (500, "put", 0.5),
        (400, "put", 0.5),
        (300, "put", 0.4),
        (1500, "call", 0.5),
        (1600, "call", 0.5),
        (1700, "call", 0.49),
    ] {
        chain = chain.with(strike, right, &format!("{:.2},{:.2},,,,", price - 0.1, price + 0.1));
    }
    assert_near(june(&market(&[chain])), expected(NOW, &[(500, 0.5), (1500, 0.5)]), EXACT);
}

#[test]
fn tied_forwards_are_averaged_and_k0_is_strictly_below() {
    let years = term(NOW, JUNE).0;
    let tied = chain(NOW, JUNE).with(1100, "put", ",,,40,,");
    assert_near(june(&market(&[tied])), 100.0 * variance(&strip(1000, &[]), 1050.0, 1000.0, years, 0.0).sqrt(), EXACT);
    let on_strike = chain(NOW, JUNE).with(1000, "put", ",,,70,,");
    assert_near(
        june(&market(&[on_strike])),
        100.0 * variance(&strip(900, &[]), 1000.0, 900.0, years, 0.0).sqrt(),
        EXACT,
    );
}

#[test]
fn placeholder_zeros_do_not_set_the_forward() {
    let chain = chain(NOW, JUNE).with(1150, "call", ",,,0,,").with(1150, "put", ",,,0,,");
    assert_near(june(&market(&[chain])), expected(NOW, &[]), EXACT);
}

#[test]
fn rates_are_interpolated_and_flat_beyond_the_ends() {
    let years = term(NOW, JUNE).0;
    for ([short, long], percent) in
        [([30, 90], 2.0 + 6.0 * (years * 365.0 - 30.0) / 60.0), ([60, 90], 2.0), ([1, 30], 8.0)]
    {
        let scratch = market(&[chain(NOW, JUNE)]);
        let rates =
            format!("2024-04-29,CHF,50,20\n2024-04-30,CHF,{short},2\n2024-04-30,CHF,{long},8\n2024-05-03,CHF,50,30\n");
        scratch.write("data/rates.csv", format!("date,currency,days,rate\n{rates}"));
        let forward = 1000.0 + 10.0 * (percent / 100.0 * years).exp();
        assert_near(
            june(&scratch),
            100.0 * variance(&strip(1000, &[]), forward, 1000.0, years, percent / 100.0).sqrt(),
            EXACT,
        );
    }
}

#[test]
fn time_is_exact_across_daylight_saving_and_zones() {
    // From 11:00:07 UTC to 06:30 UTC, with the clocks going forward between.
    let years = (21.0 * 86_400.0 - 4.5 * 3600.0 - 7.0) / YEAR;
    for time in ["2024-03-29T12:00:07+01:00", "2024-03-29T11:00:07Z", "2024-03-28T23:00:07-12:00"] {
        let rows = values(&market(&[chain(time, "2024-04-19")]), "VSMI");
        assert_near(
            last(&rows, "2024-04-19"),
            100.0 * variance(&strip(1000, &[]), 1010.0, 1000.0, years, 0.0).sqrt(),
            EXACT,
        );
    }
}

#[test]
fn the_blend_interpolates_or_else_extrapolates() {
    // The second of each pair is dearer, so that the choice of series shows.
    for (others, [near, next]) in [
        (["2024-05-10", "2024-07-19"], ["2024-05-17", JUNE]),
        (["2024-08-16", "2024-09-20"], [JUNE, "2024-07-19"]),
        (["2024-05-07", "2024-05-10"], ["2024-05-17", "2024-05-24"]),
    ] {
        let dear = chain(NOW, next).with(900, "put", ",,,40,,");
        let chains = [chain(NOW, others[0]), chain(NOW, others[1]), chain(NOW, near), dear];
        let scratch = market(&chains.map(|chain| Chain { cycle: "monthly", ..chain }));
        let years = term(NOW, next).0;
        let next = (years, variance(&strip(1000, &[(900, 40.0)]), 1010.0, 1000.0, years, 0.0));
        assert_near(last(&values(&scratch, "VSMI"), ""), blend(30.0, term(NOW, near), next), EXACT);
    }
}

#[test]
fn there_are_at_most_eight_sub_indices() {
    let expiries: Vec<_> = (1..=9).map(|month| format!("2025-{month:02}-17")).collect();
    let rows = values(&market(&expiries.iter().map(|expiry| chain(NOW, expiry)).collect::<Vec<_>>()), "VSMI");
    assert_eq!(series_at(&rows, NOW)[1..], expiries[..8]);
}

#[test]
fn a_sub_index_starts_on_its_second_day_and_stops_two_days_before_expiry() {
    let times = [14, 15, 16].map(|day| format!("2024-05-{day}T12:00:00+02:00"));
    let mut chains: Vec<_> = times.iter().flat_map(|time| [chain(time, "2024-05-17"), chain(time, JUNE)]).collect();
    chains.extend(times[1..].iter().map(|time| chain(time, "2024-07-19")));
    let rows = values(&market(&chains), "VSMI");
    assert_eq!(series_at(&rows, &times[1]), ["", "2024-05-17", JUNE]);
    assert_eq!(series_at(&rows, &times[2]), ["", JUNE, "2024-07-19"]);
}

#[test]
fn one_series_gives_its_sub_index_and_says_why_there_is_no_more() {
    let scratch = market(&[chain(NOW, JUNE)]);
    run(&scratch, "VSMI").succeeds().says("too few series");
    assert_eq!(series_at(&values(&scratch, "VSMI"), NOW), [JUNE]);
}

#[test]
fn the_last_value_stands_when_none_can_be_calculated() {
    let later = "2024-05-02T12:00:05+02:00";
    let may = "2024-05-17";
    let crossed = chain(later, JUNE).with(900, "put", "26,24,,25,,");
    let scratch = market(&[chain(NOW, may), chain(NOW, JUNE), chain(later, may), crossed]);
    run(&scratch, "VSMI").says("its last value stands");
    let rows = values(&scratch, "VSMI");
    assert_eq!(
        rows.iter().map(|row| &*row["status"]).collect::<Vec<_>>(),
        ["ok", "ok", "ok", "carried", "ok", "carried"]
    );
    assert_near(last(&rows, ""), blend(30.0, term(NOW, may), term(NOW, JUNE)), EXACT);
    assert_near(last(&rows, JUNE), expected(NOW, &[]), EXACT);
}

#[test]
fn a_failed_series_makes_way_for_the_next() {
    let crossed = chain(NOW, JUNE).with(900, "put", "26,24,,25,,");
    let rows = values(&market(&[chain(NOW, "2024-05-17"), crossed, chain(NOW, "2024-07-19")]), "VSMI");
    assert_near(last(&rows, ""), blend(30.0, term(NOW, "2024-05-17"), term(NOW, "2024-07-19")), EXACT);
}
