//! The coming list, turnover, contributions and further figures, each worked out from the three bonds' prices.

use crate::engine::market::*;
use crate::support::{Record, assert_near, number};

/// In millions: A accrues 40 a year from 10 March, and B and C pay no coupons.
fn worth(id: &str, day: &str) -> f64 {
    let days =
        (day.parse::<chrono::NaiveDate>().unwrap() - "2021-03-10".parse::<chrono::NaiveDate>().unwrap()).num_days();
    let accrued = (4000.0 * days.rem_euclid(365) as f64 / 365.0).round() / 100.0;
    let (volume, accrued) = match id {
        "A" => (2.0, accrued),
        "B" => (1.0, 0.0),
        _ => (3.0, 0.0),
    };
    volume * (10.0 * price(id, day) + accrued)
}

fn weight_of_c(day: &str) -> f64 {
    worth("C", day) / ["A", "B", "C"].map(|id| worth(id, day)).iter().sum::<f64>()
}

#[test]
fn the_coming_list_and_its_turnover() {
    let scratch = market("2021-06-04");
    let rows = scratch.csv("proforma TR --date 2021-05-18 --data data");
    assert_eq!(column(&rows, "change"), ["keep", "keep", "add"]);
    assert_eq!(rows[2]["effective"], "2021-06-01");
    assert_near(number(&rows[2], "weight_after"), weight_of_c("2021-05-18"), 1e-6);
    assert_near(number(&rows[0], "weight_before") + number(&rows[1], "weight_before"), 1.0, 1e-6);

    let review = scratch.csv("turnover TR --data data --decimals 5").pop().unwrap();
    assert_eq!((&*review["effective"], &*review["added"], &*review["dropped"]), ("2021-06-01", "1", "0"));
    assert_near(number(&review, "turnover"), 100.0 * weight_of_c("2021-05-31"), 1e-4);
}

#[test]
fn contributions_add_up_to_the_return() {
    let scratch = market("2021-06-30");
    in_dollars(&scratch, "2021-06-30");
    let parts = |code: &str, flags: &str| -> Vec<Record> {
        let rows = scratch.csv(&format!("contributions {code} {flags} --data data --decimals 10"));
        rows.into_iter().filter(|row| row["group"] != "(total)").collect()
    };
    let sum = |rows: &[Record], name| rows.iter().map(|row| number(row, name)).sum::<f64>();
    for (code, by) in [("TR", "id"), ("PX", "issuer"), ("UX", "sector")] {
        let period = "--from 2021-03-03 --to 2021-06-15";
        let rows = parts(code, &format!("--by {by} {period}"));
        let values = scratch.csv(&format!("run {code} {period} --data data"));
        let change = 100.0 * (number(values.last().unwrap(), "value") / number(&values[0], "value") - 1.0);
        assert_near(sum(&rows, "total"), change, 1e-7);
        assert_near(sum(&rows, "price") + sum(&rows, "interest") + sum(&rows, "currency"), change, 1e-7);
        assert_eq!((sum(&rows, "interest") != 0.0, sum(&rows, "currency") != 0.0), (code != "PX", code == "UX"));
    }
    let eve = "2021-04-01";
    let day = "2021-04-02";
    let of_b = parts("TR", &format!("--from {eve} --to {day}")).into_iter().find(|row| row["group"] == "B").unwrap();
    assert_near(
        number(&of_b, "price"),
        100.0 * (worth("B", day) - worth("B", eve)) / (worth("A", eve) + worth("B", eve)),
        1e-7,
    );
}

#[test]
fn the_further_figures_of_a_zero_coupon_bond() {
    let scratch = market("2021-03-10");
    scratch.write(
        "indices/B.yaml",
        "code: ONLY\nextends: TR\neligibility: { one: { field: id, equals: B } }\nminimum: null",
    );
    let row = scratch.csv("run ONLY --analytics --data data --decimals 6").pop().unwrap();
    let years = 1096.0 / 365.0;
    let growth = (100.0 / price("B", "2021-03-10")).powf(1.0 / years);
    assert_near(number(&row, "term"), years, 1e-4);
    assert_near(number(&row, "coupon"), 0.0, 0.0);
    assert_near(number(&row, "modified_duration"), years / growth, 1e-4);
    assert_near(number(&row, "convexity"), years * (years + 1.0) / growth / growth, 1e-3);
}
