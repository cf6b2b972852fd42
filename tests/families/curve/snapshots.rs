//! The shipped curve on the made-up market.

use super::market::{NAMES, spot};
use crate::support::{Scratch, assert_near, number, read_records};

const DEMO: &str = "demo market --bonds 150 --years 1 --events 1000";

#[test]
fn the_curve_follows_the_demos_true_one_and_matches_its_snapshot() {
    let scratch = Scratch::new();
    scratch.run(DEMO).succeeds();
    let truth = read_records(scratch.path("market/true_curve.csv"));
    let values = scratch.csv("run ZCYC --data market --decimals 4");
    assert_eq!(values.len(), 12 * truth.len());
    let mut page = format!("RULES\n{}", scratch.run("show ZCYC").succeeds().stdout);
    page += &format!("\nSPOT YIELDS on the made-up market of `rulebook {DEMO}`\ndate      ");
    page.extend(values[..12].iter().map(|row| format!(" {:>6}", row["series"])));
    for (day, known) in values.chunks(12).zip(&truth) {
        page += &format!("\n{}", day[0]["time"]);
        page.extend(day.iter().map(|row| format!(" {:>6.2}", number(row, "value"))));
        page += &format!("  {}", day[0]["status"]);
        let x = NAMES.map(|name| number(known, name));
        for row in day.iter().filter(|row| (1.0..=15.0).contains(&number(row, "series"))) {
            assert_near(100.0 * number(row, "value"), spot(&x, number(row, "series")), 2.0);
        }
    }
    page += &format!(
        "\n\nBONDS at the last close\n{}",
        scratch.run("curve ZCYC --data market --table bonds --decimals 2").succeeds().stdout
    );
    insta::with_settings!({ snapshot_path => "../../../snapshots", prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!("ZCYC", page);
    });
}
