//! Figures that must agree with their parts, and with each other by whatever path they are reached.

use std::collections::BTreeMap;

use super::{Scenario, exactly, rows};
use crate::support::{Record, assert_near, number};

pub fn contributions_add_up(scenario: &Scenario) {
    for code in scenario.with_constituents().map(|definition| definition.code) {
        let values = rows(scenario.engine.run(&[code], &exactly()));
        let percent = 100.0 * (number(&values[values.len() - 1], "value") / number(&values[0], "value") - 1.0);
        for by in ["id", "industry"] {
            let parts = rows(scenario.engine.contributions(code, by, &exactly()));

            assert_near(parts.iter().map(|part| number(part, "total")).sum(), percent, 1e-6);
        }
    }
}

pub fn means_lie_within_their_parts(scenario: &Scenario) {
    let mut compared = 0;
    for definition in scenario.with_constituents() {
        let code = definition.code;
        let mut held = BTreeMap::<String, Vec<Record>>::new();
        for row in rows(scenario.engine.constituents(&[code], &exactly())) {
            held.entry(row["date"].clone()).or_default().push(row);
        }
        for value in rows(scenario.engine.run(&[code], &exactly())) {
            let Some(held) = held.get(&value["time"]) else { continue };
            assert_near(held.iter().map(|row| number(row, "weight")).sum(), 1.0, 1e-9);
            let held: Vec<&Record> = held.iter().filter(|row| row["id"] != "(cash)").collect();
            for (column, rounding) in [("yield", 0.005), ("duration", 0.5)] {
                let parts: Vec<f64> = held.iter().filter_map(|row| row[column].parse().ok()).collect();
                if value[column].is_empty() {
                    assert!(
                        parts.len() < held.len() || held.is_empty() || value["status"] == "frozen",
                        "no {column}: {value:?}"
                    );
                    continue;
                }
                let least = parts.iter().copied().fold(f64::INFINITY, f64::min);
                let greatest = parts.iter().copied().fold(f64::NEG_INFINITY, f64::max);
                let mean = number(&value, column);
                assert!((least - rounding..=greatest + rounding).contains(&mean), "{least}..{greatest}: {value:?}");
                compared += 1;
            }
        }
    }
    assert!(compared > 0);
}

pub fn every_path_gives_the_same(scenario: &Scenario) {
    let output = |codes: &str, setting: (&str, &str)| {
        let arguments = format!("run {codes} --data data --decimals 12 --format csv --constituents held.csv");
        let output = scenario.scratch.command(&arguments).env(setting.0, setting.1).output().unwrap();
        let messages = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{messages}");
        [String::from_utf8(output.stdout).unwrap(), scenario.scratch.read("held.csv"), messages]
    };
    let usual = output(&scenario.codes(), ("RAYON_NUM_THREADS", "1"));
    for setting in [("RAYON_NUM_THREADS", "5"), ("RULEBOOK_NO_FAST_PATHS", "1")] {
        for (text, usual) in output(&scenario.codes(), setting).iter().zip(&usual) {
            assert_eq!(text.lines().zip(usual.lines()).find(|(own, usual)| own != usual), None, "{setting:?}");
            assert_eq!(text.len(), usual.len(), "{setting:?}");
        }
    }
    // Nor does an index depend on which others share the work.
    let [alone, ..] = output("UNION", ("RAYON_NUM_THREADS", "2"));
    assert!(alone.lines().skip(1).eq(usual[0].lines().filter(|line| line.starts_with("UNION,"))));
}

/// Indices that differ only in their currency share the most.
pub fn no_index_depends_on_those_beside_it(scenario: &Scenario) {
    let Scenario { scratch, .. } = scenario;
    let mut codes = Vec::new();
    for (code, currency) in scenario.with_constituents().flat_map(|own| [(own.code, "EUR"), (own.code, "RUB")]) {
        let twin = format!("{code}-{currency}");
        scratch.write(&format!("twins/{twin}.yaml"), format!("code: {twin}\nextends: {code}\ncurrency: {currency}"));
        codes.push(twin);
    }
    let run =
        |codes: &str| scratch.csv(&format!("run {codes} --data data --indices indices --indices twins --decimals 12"));
    let alone: Vec<_> = codes.iter().flat_map(|code| run(code)).collect();
    let together = run(&codes.join(" "));
    assert_eq!(together.len(), alone.len());
    assert_eq!(together.iter().zip(&alone).find(|(one, other)| one != other), None);
}

/// Variants share their work, and have their index's code, so one could be taken for another.
pub fn a_sweep_equals_its_variants_one_by_one(scenario: &Scenario) {
    for definition in &scenario.definitions {
        let values = ["USD", "EUR", "null"];
        let grid = rulebook::Grid::new([("currency", values)]).unwrap();
        let swept = rows(scenario.engine.sweep(definition.code, &grid, &exactly()));
        for (value, row) in values.into_iter().zip(swept) {
            let setting = rulebook::Setting::new("currency", value).unwrap();
            let variant = scenario.engine.with_settings(&[definition.code], &[setting]);
            let alone = variant.and_then(|engine| engine.run(&[definition.code], &exactly()));
            assert_eq!(alone.is_ok(), row["error"].is_empty(), "{} in {value}: {row:?}", definition.code);
            if alone.is_ok() {
                let levels = rows(alone);
                let growth = number(&levels[levels.len() - 1], "value") / number(&levels[0], "value");
                assert_near(number(&row, "return"), 100.0 * (growth - 1.0), 1e-8);
            }
        }
    }
}
