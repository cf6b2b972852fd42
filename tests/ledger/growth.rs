//! A daily publication adds about that day's data.

use std::io::Write;

use super::operator::Operator;
use crate::engine::market::{FIRST, market, weekdays};

const BONDS: usize = 150;

#[test]
fn a_day_adds_about_a_days_data_however_the_prices_are_kept() {
    for (name, by_id) in [("prices.csv", false), ("prices.csv", true), ("prices.csv.gz", false)] {
        let scratch = market(FIRST);
        let mut random = fastrand::Rng::with_seed(1);
        std::fs::remove_file(scratch.path("data/prices.csv")).unwrap();
        let bond = |id| format!("N{id},State,government,RUB,1000,1000000,2024-03-10,2020-01-10,false\n");
        scratch.write("data/bonds.csv", scratch.read("data/bonds.csv") + &(0..BONDS).map(bond).collect::<String>());
        let mut rows = Vec::new();
        let mut sizes = Vec::new();
        for day in weekdays(FIRST, "2021-03-05") {
            rows.extend((0..BONDS).map(|id| (id, format!("{day},N{id},80.{:04}\n", random.u32(..10_000)))));
            if day.to_string().as_str() < "2021-03-01" {
                continue;
            }
            rows.sort_by_key(|(id, _)| if by_id { *id } else { 0 });
            let mut table = b"date,id,price\n".to_vec();
            table.extend(rows.iter().flat_map(|(_, row)| row.bytes()));
            if name.ends_with("gz") {
                let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
                packer.write_all(&table).unwrap();
                table = packer.finish().unwrap();
            }
            scratch.write(&format!("data/{name}"), table).publish("TR").succeeds();
            sizes.push(scratch.ledger().len());
        }
        let growth = (sizes[4] - sizes[0]) / 4;
        let one_day = BONDS * rows[0].1.len();
        assert!(growth <= 2 * one_day, "{name}, by id {by_id}: {growth} bytes a day for {one_day} of data");
        scratch.run("replay --ledger L --entry 5").succeeds();
    }
}
