//! The shipped volatility indices on the made-up market.

use crate::support::Scratch;

const DEMO: &str = "demo market --bonds 20 --years 1 --events 0";

#[test]
fn each_index_matches_its_snapshot() {
    let scratch = Scratch::new();
    scratch.run(DEMO).succeeds();
    insta::with_settings!({ snapshot_path => "../../../snapshots", prepend_module_to_snapshot => false, omit_expression => true }, {
        for code in ["RVI", "VSMI"] {
            let mut page = format!("RULES\n{}", scratch.run(&format!("show {code}")).succeeds().stdout);
            page += &format!("\nVALUES on the made-up market of `rulebook {DEMO}`\n");
            for row in scratch.csv(&format!("run {code} --data market")) {
                page += &format!("{} {:<10} {:>6}  {}\n", row["time"], row["series"], row["value"], row["status"]);
            }
            insta::assert_snapshot!(code, page);
        }
    });
}
