//! RVI, clause by clause.

use super::chain::{Chain, EXACT, black, blend, last, market, run, values, variance, years};
use crate::support::{Scratch, assert_near};

const NOW: &str = "2024-03-01T15:00:00+03:00";
const NEAR: &str = "2024-03-21";
const NEXT: &str = "2024-04-18";

/// The theoretical call and put: each strike and right has its own, so that a wrong choice shows.
fn theoretical(strike: u32) -> [f64; 2] {
    let put = 4000.0 - f64::from(strike.abs_diff(100_000)) / 20.0;
    [put + 100.0, put]
}

fn chain(time: &str, expiry: &str) -> Chain {
    let mut chain = Chain { future: "RI", ..Chain::new(time, "RTS", expiry) };
    for strike in (50_000..=150_000).step_by(2500) {
        chain.pair(strike, theoretical(strike).map(|price| format!(",,,,{price},")));
    }
    chain
}

fn with_future(chains: &[Chain], quote: &str) -> Scratch {
    let scratch = market(chains);
    scratch.write("data/futures.csv", format!("time,id,bid,ask,last,settlement\n{NOW},RI,{quote}\n"));
    scratch
}

/// A series' years and variance, where the 110,000 call costs `call`.
fn series(time: &str, expiry: &str, forward: f64, k0: u32, call: f64) -> (f64, f64) {
    let price = |strike: u32| match strike {
        110_000 => call,
        _ => theoretical(strike)[usize::from(strike < k0 || strike == k0 && forward > k0.into())],
    };
    let strip: Vec<_> =
        (k0 - 35_000..=k0 + 35_000).step_by(5000).map(|strike| (strike.into(), price(strike))).collect();
    let years = years(time, &format!("{expiry}T19:00:00+03:00"));
    (years, variance(&strip, forward, k0.into(), years, 0.0))
}

fn expected(time: &str, expiries: [&str; 2], forward: f64, k0: u32, call: f64) -> f64 {
    blend(30.0, series(time, expiries[0], forward, k0, call), series(time, expiries[1], forward, k0, 3600.0))
}

#[test]
fn every_branch_of_the_option_price() {
    for (cells, price) in [
        ("3000,3400,3200,,3600,", 3200.0),
        (",,3200,,3600,", 3200.0),
        ("3000,3100,3200,,3600,", 3100.0),
        ("3300,3400,3200,,3600,", 3300.0),
        (",3100,3200,,3600,", 3100.0),
        ("3300,0,3200,,3600,", 3300.0),
        ("0,0,3200,,3600,", 3200.0),
        ("3000,3900,,,3700,", 3700.0),
        (",,,,3700,", 3700.0),
        ("3000,3500,,,3700,", 3500.0),
        ("3800,3900,,,3700,", 3800.0),
        ("3000,0,0,,3700,", 3700.0),
    ] {
        let scratch = with_future(&[chain(NOW, NEAR).with(110_000, "call", cells), chain(NOW, NEXT)], ",,101000,");
        assert_near(last(&values(&scratch, "RVI"), ""), expected(NOW, [NEAR, NEXT], 101_000.0, 100_000, price), EXACT);
    }
}

#[test]
fn every_branch_of_the_futures_quote_and_of_k0() {
    for (quote, forward, k0) in [
        ("100900,101100,101050,99000", 101_050.0, 100_000),
        (",,101050,99000", 101_050.0, 100_000),
        ("100900,101000,101500,99000", 101_000.0, 100_000),
        ("100900,101000,100500,99000", 100_900.0, 100_000),
        ("100900,101000,,99000", 100_950.0, 100_000),
        (",,,99000", 99_000.0, 100_000),
        ("100900,0,,99000", 99_000.0, 100_000),
        (",,100000,", 100_000.0, 100_000),
        (",,102500,", 102_500.0, 100_000),
        (",,102510,", 102_510.0, 105_000),
    ] {
        let scratch = with_future(&[chain(NOW, NEAR), chain(NOW, NEXT)], quote);
        assert_near(last(&values(&scratch, "RVI"), ""), expected(NOW, [NEAR, NEXT], forward, k0, 3600.0), EXACT);
    }
}

#[test]
fn weeklies_and_later_series_are_passed_over() {
    let weekly = Chain { cycle: "weekly", ..chain(NOW, "2024-03-28") };
    let quarterly = Chain { cycle: "quarterly", ..chain(NOW, NEAR) };
    let rows =
        values(&with_future(&[quarterly, weekly, chain(NOW, NEXT), chain(NOW, "2024-05-16")], ",,,101000"), "RVI");
    assert_eq!(rows.len(), 1);
    assert_near(last(&rows, ""), expected(NOW, [NEAR, NEXT], 101_000.0, 100_000, 3600.0), EXACT);
}

#[test]
fn a_series_needs_more_than_seven_days_to_the_second() {
    for (time, used) in
        [("2024-03-14T18:59:59+03:00", [NEAR, NEXT]), ("2024-03-14T19:00:00+03:00", [NEXT, "2024-05-16"])]
    {
        let scratch = with_future(&[NEAR, NEXT, "2024-05-16"].map(|expiry| chain(time, expiry)), ",,,101000");
        assert_near(last(&values(&scratch, "RVI"), ""), expected(time, used, 101_000.0, 100_000, 3600.0), EXACT);
    }
}

#[test]
fn the_day_sessions_trades_do_not_count_in_the_evening() {
    let evening = "2024-03-01T19:05:00+03:00";
    let chains = [chain(NOW, NEAR).with(110_000, "call", ",,3200,,3600,"), chain(NOW, NEXT), chain(evening, NEXT)];
    let rows = values(&with_future(&chains, "100900,101100,101050,"), "RVI");
    assert_near(last(&rows, ""), expected(evening, [NEAR, NEXT], 101_000.0, 100_000, 3600.0), EXACT);
}

#[test]
fn a_negative_blend_counts_by_its_size() {
    let dear = chain(NOW, "2024-05-16").with(110_000, "call", ",,,,900000,");
    let near = series(NOW, NEXT, 101_000.0, 100_000, 3600.0);
    let next = series(NOW, "2024-05-16", 101_000.0, 100_000, 900_000.0);
    let scratch = with_future(&[chain(NOW, NEXT), dear], ",,101000,");
    run(&scratch, "RVI").says("negative variance").says("its size is used");
    assert_near(last(&values(&scratch, "RVI"), ""), blend(30.0, near, next), EXACT);
}

#[test]
fn a_smile_alone_prices_the_grid() {
    let scratch = with_future(&[], ",,101000,");
    let smiles = [NEAR, NEXT].map(|expiry| format!("{NOW},RTS,{expiry},RI,0.02,25,30,0.8,-15,6\n")).concat();
    scratch.write("data/smiles.csv", format!("time,underlying,expiry,future,s,a,b,c,d,e\n{smiles}"));
    let [near, next] = [NEAR, NEXT].map(|expiry| {
        let years = years(NOW, &format!("{expiry}T19:00:00+03:00"));
        let price = |strike: f64| {
            let y = (strike / 101_000.0).ln() / years.sqrt() - 0.02;
            let percent = 25.0 + 30.0 * (1.0 - (-0.8 * y * y).exp()) - 15.0 * (6.0 * y).atan() / 6.0;
            (strike, black(101_000.0, strike, years, percent / 100.0)[usize::from(strike <= 100_000.0)])
        };
        let strip: Vec<_> = (13..=27).map(|step| price(f64::from(step) * 5000.0)).collect();
        (years, variance(&strip, 101_000.0, 100_000.0, years, 0.0))
    });
    assert_near(last(&values(&scratch, "RVI"), ""), blend(30.0, near, next), 1e-6);
}

#[test]
fn a_missing_strike_or_a_bad_future_gives_no_value() {
    let short = with_future(&[chain(NOW, NEAR).only(|strike| strike != 80_000), chain(NOW, NEXT)], ",,101000,");
    run(&short, "RVI").fails().says("series 2024-03-21").says("too few strikes");
    for (quote, cause) in [("101100,100900,101000,", "crossed quotes"), (",,,", "no forward")] {
        run(&with_future(&[chain(NOW, NEAR), chain(NOW, NEXT)], quote), "RVI").fails().says(NEAR).says(cause);
    }
}

#[test]
fn quotes_alone_are_no_price() {
    let mut quoted = chain(NOW, NEAR);
    quoted.rows.iter_mut().for_each(|row| row.2 = "100,110,,,,".to_owned());
    let scratch = with_future(&[quoted, chain(NOW, NEXT)], ",,101000,");
    run(&scratch, "RVI").fails().says("no prices").says("session trade, theoretical");
}

#[test]
fn a_series_lost_from_the_data_is_named() {
    let monday = "2024-03-04T15:00:00+03:00";
    let may = "2024-05-16";
    let chains = [chain(NOW, NEAR), chain(NOW, NEXT), chain(NOW, may), chain(monday, NEXT), chain(monday, may)];
    run(&with_future(&chains, ",,,101000"), "RVI").succeeds().says(&format!("series {NEAR} at {monday}: missing"));
}

const LATER: &str = "2024-03-01T15:00:15+03:00";

#[test]
fn a_sessions_trade_stands_when_a_later_row_has_none() {
    let traded = chain(NOW, NEAR).with(110_000, "call", ",,3200,,3600,");
    let scratch = market(&[traded, chain(NOW, NEXT), chain(LATER, NEAR), chain(LATER, NEXT)]);
    scratch.write("data/futures.csv", format!("time,id,bid,ask,last\n{NOW},RI,,,100400\n{LATER},RI,100000,101000,\n"));
    assert_near(last(&values(&scratch, "RVI"), ""), expected(LATER, [NEAR, NEXT], 100_400.0, 100_000, 3200.0), EXACT);
}

#[test]
fn a_series_is_one_however_its_expiry_is_spelt() {
    let respelt = chain(LATER, &format!("{NEAR}T16:00:00Z")).only(|strike| strike == 100_000);
    let scratch = with_future(&[chain(NOW, NEAR), chain(NOW, NEXT), respelt], ",,100400,");
    assert_near(last(&values(&scratch, "RVI"), ""), expected(LATER, [NEAR, NEXT], 100_400.0, 100_000, 3600.0), EXACT);
    // Ten minutes earlier is still the same series, and moves the value by no more than that time does.
    let respelt = chain(LATER, &format!("{NEAR}T18:50:00+03:00"));
    let scratch = with_future(&[chain(NOW, NEAR), chain(NOW, NEXT), respelt], ",,100400,");
    assert_near(last(&values(&scratch, "RVI"), ""), expected(LATER, [NEAR, NEXT], 100_400.0, 100_000, 3600.0), 0.02);
}

#[test]
fn unmarked_weeklies_are_told_by_the_definition_or_the_run_asks() {
    let scratch = with_future(&["2024-03-14", NEAR, "2024-04-04", NEXT].map(|expiry| chain(NOW, expiry)), ",,100400,");
    assert_near(last(&values(&scratch, "RVI"), ""), expected(NOW, [NEAR, NEXT], 100_400.0, 100_000, 3600.0), EXACT);
    scratch.write("indices/X.yaml", "code: X\nextends: RVI\nvariance: { series: { monthly_expiry: null } }\n");
    run(&scratch, "X").succeeds().says("add the column `cycle`");
}

#[test]
fn odd_cells_are_named() {
    let odd = |strike, right, cells| {
        run(&with_future(&[chain(NOW, NEAR).with(strike, right, cells), chain(NOW, NEXT)], ",,100400,"), "RVI")
    };
    odd(110_000, "call", ",,,,0,").fails().says("the 110000 call is near the money, but its theoretical price is 0");
    odd(135_000, "call", ",,,,0,").succeeds().says("the theoretical price of the 135000 call is 0");
    odd(85_000, "put", ",,,,9000,").succeeds().says("the 85000 put at 9000 is dearer than the 90000 put at 3500");
    assert_eq!(odd(50_000, "put", ",,,,-0.0001,").succeeds().stderr, "");
    odd(50_000, "put", ",,,,-5,").fails().says("negative");
    // The future is above K0, so the sum takes the put there.
    odd(100_000, "call", "4200,4000,,,4100,").succeeds().says("1 left unused");
}

#[test]
fn a_value_outside_the_hours_or_on_a_closed_day_gets_a_warning() {
    for (time, warning) in [
        ("2024-03-01T07:00:00+03:00", "outside its hours: it is 07:00:00 in Europe/Moscow"),
        ("2024-03-02T15:00:00+03:00", "2024-03-02 is not a trading day"),
    ] {
        let scratch = market(&[chain(time, NEAR), chain(time, NEXT)]);
        scratch.write("data/futures.csv", format!("time,id,last\n{time},RI,100400\n"));
        run(&scratch, "RVI").succeeds().says(warning);
    }
}

#[test]
fn an_old_settlement_price_of_the_future_is_named() {
    let scratch = market(&[chain(NOW, NEAR), chain(NOW, NEXT)]);
    scratch.write("data/futures.csv", "time,id,settlement\n2024-02-20T19:00:00+03:00,RI,100400\n");
    run(&scratch, "RVI").succeeds().says("the settlement price of RI is from 2024-02-20");
}
