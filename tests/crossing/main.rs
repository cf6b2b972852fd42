//! Seeded definitions on seeded markets, held to what must be true whichever features meet.
//!
//! `CROSSING_SEEDS=100..400 cargo test --test crossing` runs other seeds, and `CROSSING_KEEP=DIR` saves each scenario's
//! files there before it is checked.

mod bonds;
mod definitions;
mod dice;
mod figures;
mod lists;
mod market;
mod publishing;
mod shares;
#[allow(dead_code)]
#[path = "../support/mod.rs"]
mod support;

use std::ops::Range;

use chrono::NaiveDate;
use rulebook::{Catalog, DataFolder, Engine, Format, Options, Table};

use self::definitions::Definition;
use self::dice::Dice;
use self::market::Market;
use crate::support::{Record, Scratch, records};

pub struct Scenario {
    pub scratch: Scratch,
    pub market: Market,
    pub definitions: Vec<Definition>,
    pub engine: Engine,
}

impl Scenario {
    fn new(seed: u64, size: Range<usize>) -> Self {
        let mut dice = Dice::new(seed);
        let mut market = Market::new(&mut dice, size);
        let definitions = definitions::generate(&mut dice, &mut market);
        let scratch = Scratch::new();
        market.write(&scratch, "data", market.last_day());
        for definition in &definitions {
            scratch.write(&format!("indices/{}.yaml", definition.code), &definition.text);
        }
        if let Ok(folder) = std::env::var("CROSSING_KEEP") {
            for part in ["data", "indices"] {
                scratch.copy(scratch.path(part), &format!("{folder}/{seed}/{part}"));
            }
        }
        let catalog = Catalog::load(&[scratch.path("indices")]).unwrap_or_else(|error| panic!("{error}"));
        let data = DataFolder::open(scratch.path("data")).unwrap();
        let engine = Engine::new(catalog, &data).unwrap_or_else(|error| panic!("{error}"));
        Self { scratch, market, definitions, engine }
    }

    /// Every index, as on a command line.
    pub fn codes(&self) -> String {
        self.definitions.iter().map(|definition| definition.code).collect::<Vec<_>>().join(" ")
    }

    pub fn with_constituents(&self) -> impl Iterator<Item = &Definition> {
        self.definitions.iter().filter(|definition| definition.has_constituents)
    }
}

/// Asks for unrounded figures.
pub fn exactly() -> Options {
    let mut options = Options::default();
    options.decimals = Some(14);
    options
}

#[track_caller]
pub fn rows(table: Result<Table, rulebook::Error>) -> Vec<Record> {
    let mut text = Vec::new();
    table.unwrap_or_else(|error| panic!("{error}")).write(Format::Csv, &mut text).unwrap();
    records(str::from_utf8(&text).unwrap())
}

pub fn date(row: &Record, column: &str) -> NaiveDate {
    row[column].parse().unwrap()
}

/// Checks every seed before it fails, so that a long run reports all that it found.
fn for_seeds(usual: Range<u64>, size: Range<usize>, check: fn(&Scenario)) {
    let asked = std::env::var("CROSSING_SEEDS").ok().map(|text| {
        let (first, end) = text.split_once("..").expect("seeds are written as 100..400");
        first.parse().unwrap()..end.parse().unwrap()
    });
    let fails = |seed: &u64| {
        println!("seed {seed}");
        std::panic::catch_unwind(|| check(&Scenario::new(*seed, size.clone()))).is_err()
    };
    let failed: Vec<u64> = asked.unwrap_or(usual).filter(fails).collect();
    assert!(failed.is_empty(), "these seeds fail: {failed:?}");
}

const SMALL: Range<usize> = 30..70;

#[test]
fn reviews_and_figures_agree_with_the_run() {
    for_seeds(0..8, SMALL, |scenario| {
        lists::reviews_report_what_is_held(scenario);
        figures::contributions_add_up(scenario);
        figures::means_lie_within_their_parts(scenario);
    });
}

#[test]
fn no_fast_path_or_thread_changes_the_output() {
    for_seeds(8..12, SMALL, |scenario| {
        figures::every_path_gives_the_same(scenario);
        figures::no_index_depends_on_those_beside_it(scenario);
    });
}

#[test]
fn variants_together_equal_variants_alone() {
    for_seeds(16..18, SMALL, figures::a_sweep_equals_its_variants_one_by_one);
}

#[test]
fn publishing_day_by_day_equals_one_run_and_replays() {
    for_seeds(12..15, SMALL, |scenario| {
        publishing::day_by_day_equals_one_run(scenario);
        publishing::the_opening_file_leads_to_the_next_close(scenario);
    });
}

#[test]
fn thousands_of_bonds_change_none_of_this() {
    for_seeds(15..16, 2000..2400, |scenario| {
        figures::contributions_add_up(scenario);
        figures::means_lie_within_their_parts(scenario);
        figures::every_path_gives_the_same(scenario);
    });
}

#[test]
fn indices_of_shares_meet_the_other_features() {
    for seed in 0..4 {
        println!("seed {seed}");
        let scenario = shares::Scenario::new(seed);
        scenario.contributions_add_up_and_no_start_changes_a_return();
        scenario.publishing_in_parts_equals_one_run_and_the_files_lead_on();
        scenario.a_stream_of_closes_equals_the_run();
    }
}
