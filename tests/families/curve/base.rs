//! The monthly calculation base.

use std::collections::BTreeMap;

use super::market::{Market, NORMAL, date, fair_yield, next_day};
use crate::support::{Record, assert_near, number};

/// Each bond trades that many times from December to February, 100 at a time, its yield moving by `swing` each time.
fn traded(bonds: &[(u32, u32, f64)]) -> Market {
    let mut market = Market::cold(&bonds.iter().map(|bond| bond.0).collect::<Vec<_>>());
    for &(months, count, swing) in bonds {
        for at in 0..count {
            let day = if at == 0 { "2024-12-02" } else { "2025-02-28" };
            market.trade(day, at, months, 1200.0 + swing * f64::from(at % 2), 100);
        }
    }
    market
}

fn review(market: &Market) -> BTreeMap<String, Record> {
    let rows = market.written().csv("review ZCYC --date 2025-03-17 --data data");
    rows.into_iter().map(|row| (row["id"].clone(), row)).collect()
}

#[track_caller]
fn assert_reason(row: &Record, included: bool, text: &str) {
    assert!(row["included"] == included.to_string() && row["reason"].contains(text), "{row:?}");
}

#[test]
fn short_floating_amortising_and_foreign_bonds_are_excluded() {
    let market = traded(&[(1, 10, 0.0), (2, 10, 0.0), (60, 10, 0.0), (61, 10, 0.0), (62, 10, 0.0)]);
    // 15 March is a Saturday: the two months count from it, not from the review on the 17th.
    for (id, terms) in [
        ("ON", "government,RUB,1000,9,2025-05-15"),
        ("OFF", "government,RUB,1000,9,2025-05-14"),
        ("CNY", "government,CNY,1000,9,2030-01-01"),
        ("CORP", "corporate,RUB,1000,9,2030-01-01"),
    ] {
        market.append("bonds", &format!("{id},Russia,{terms}\n"));
    }
    market.append("cashflows", "M61,2027-01-20,principal,500,\n");
    let flows =
        market.scratch.read("data/cashflows.csv").replace("M62,2029-05-20,coupon,100", "M62,2029-05-20,coupon,");
    market.scratch.write("data/cashflows.csv", flows);
    let rows = review(&market);
    for (id, rule) in [
        ("M1", "maturity"),
        ("OFF", "maturity"),
        ("M61", "no_amortisation"),
        ("M62", "payments_set"),
        ("CNY", "currency"),
        ("CORP", "sector"),
    ] {
        assert_reason(&rows[id], false, &format!("fails {rule}"));
    }
    assert_reason(&rows["ON"], false, "liquidity 0.0000 in the short group");
    assert_reason(&rows["M2"], true, "short group");
    assert_reason(&rows["M60"], true, "medium group");
}

#[test]
fn liquidity_is_relative_to_the_group_and_ranks_the_weights() {
    let rows = review(&traded(&[
        (12, 18, 0.0),
        (23, 2, 0.0),
        (24, 12, 0.0),
        (119, 8, 0.0),
        (120, 19, 0.0),
        (200, 0, 0.0),
        (220, 19, 0.0),
    ]));
    // All trades are of one size, so the factor is the count over the mean of the group's traded bonds. The tie goes
    // by id.
    for (id, reason, weight) in [
        ("M12", "1.8000 in the short", 1.0),
        ("M24", "1.2000 in the medium", 0.9),
        ("M120", "1.0000 in the long", 0.8),
        ("M220", "1.0000 in the long", 0.7),
        ("M119", "0.8000 in the medium", 0.6),
        ("M23", "0.2000 in the short", 0.5),
    ] {
        assert_reason(&rows[id], true, reason);
        assert_near(number(&rows[id], "weight"), weight, 1e-9);
        // M24 is a base issue by the fallback of 3.5.
        assert_eq!(rows[id]["reason"].contains("a base issue"), ["M12", "M24"].contains(&id), "{id}");
    }
    assert_reason(&rows["M200"], false, "below the 0.1 needed");
}

#[test]
fn the_largest_twentieth_of_trades_and_those_outside_the_look_back_do_not_count() {
    let mut market = traded(&[(60, 38, 0.0), (70, 1, 0.0), (80, 18, 0.0)]);
    for (day, months, quantity) in [
        ("2025-01-15", 60, 900_000),
        ("2025-01-16", 60, 800_000),
        ("2025-01-15", 80, 2000),
        ("2024-11-29", 70, 50),
        ("2025-03-03", 70, 50),
    ] {
        market.trade(day, 0, months, 1200.0, quantity);
    }
    let rows = review(&market);
    assert_eq!(["M60", "M70", "M80"].map(|id| number(&rows[id], "volume")), [3800.0, 100.0, 3800.0]);
    let factor = |trades: f64, volume: f64| (trades * 3.0 / 58.0).powf(0.8) * (volume * 3.0 / 7700.0).powf(0.2);
    assert_reason(&rows["M80"], true, &format!("liquidity {:.4}", factor(19.0, 3800.0)));
    assert_reason(&rows["M70"], false, &format!("liquidity {:.4}", factor(1.0, 100.0)));
}

#[test]
fn sigma_follows_the_swings_within_its_limits() {
    let market = traded(&[(60, 10, 1.0), (70, 10, 7.0), (80, 10, 40.0), (200, 1, 0.0)]);
    // As shipped, the fallback equals the upper limit, and the two could not be told apart.
    market.amend("2025-01-01", "{ base: { sigma: { quantile: 0.68, at_least: 3, at_most: 10, otherwise: 5 } } }");
    let rows = review(&market);
    for (id, sigma) in [("M60", "3.00"), ("M70", "7.00"), ("M80", "10.00"), ("M200", "5.00")] {
        assert_reason(&rows[id], true, &format!("sigma {sigma} bp"));
    }
}

#[test]
fn the_exchanges_base_stands_until_a_review_and_a_newcomer_starts_at_zero() {
    let mut market = traded(&[(12, 10, 0.0), (60, 12, 0.0), (70, 8, 0.0), (80, 8, 0.0)]);
    let header = super::market::NAMES.join(",");
    market.scratch.write("data/curve.csv", format!("date,{header}\n2025-03-13,1200,-250,150,1.5,0,0,0,0,0,0,0,0,0\n"));
    market
        .scratch
        .write("data/curve_bonds.csv", "date,id,correction,weight\n2025-03-13,M60,30,0.25\n2025-03-13,M70,20,\n");
    let corrections = |market: &Market| -> Vec<(String, f64)> {
        market
            .table("base")
            .iter()
            .map(|row| (row["id"].clone(), (number(row, "correction") * 100.0).round() / 100.0))
            .collect()
    };
    let friday = "2025-03-14";
    market.trade(friday, 0, 70, fair_yield(70, friday, &NORMAL), 1);
    // Each night leaves 0.992 of a correction.
    assert_eq!(corrections(&market), [("M60".into(), 29.76), ("M70".into(), 19.84)]);
    assert_near(number(&market.bond(60), "weight"), 0.25, 0.0);
    market.trade(&next_day(date(friday)).to_string(), 0, 70, 1200.0, 1);
    assert_eq!(
        corrections(&market),
        [("M12".into(), 0.0), ("M60".into(), 0.0), ("M70".into(), 19.68), ("M80".into(), 0.0)]
    );
}
