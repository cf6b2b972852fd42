//! The gallery's equity indices, against published values and a second implementation.

use std::collections::BTreeMap;

use crate::support::{Record, Scratch, assert_near, number, python, read_records, real_data, records};

const ALL: &str = "IMOEX MCFTR MCFTRR PRICEWEIGHTED LARGE20 LARGE20-TR LARGE20-NR LOWVOL";
const EXAMPLES: &str = "--indices {repo}/examples/indices --decimals 9";

fn by_day(rows: &[Record], date: &str) -> BTreeMap<(String, String), f64> {
    rows.iter().map(|row| ((row["index"].clone(), row[date].clone()), number(row, "value"))).collect()
}

fn on_demo(scratch: &Scratch, seed: u32) -> BTreeMap<(String, String), f64> {
    scratch.run(&format!("demo data --bonds 5 --years 2 --events 0 --seed {seed}")).succeeds();
    let outcome =
        scratch.run(&format!("run {ALL} {EXAMPLES} --data data --from 2020-12-18 --rebase 1000 --format csv"));
    assert!(!outcome.stderr.contains("warning"), "{}", outcome.stderr);
    by_day(&records(&outcome.stdout), "time")
}

/// The figures are those of `benches/equity_figures.py`.
#[test]
fn they_have_the_second_implementations_levels_on_the_demo_market() {
    let levels = on_demo(&Scratch::new(), 1);
    for (code, expected) in ALL.split(' ').zip([
        903.3855740,
        942.6993163,
        937.4965492,
        934.2752198,
        913.2546069,
        952.0431044,
        942.4902056,
        842.5606274,
    ]) {
        assert_near(levels[&(code.to_owned(), "2022-10-31".to_owned())], expected, 1e-6);
    }
}

#[test]
#[ignore = "needs the Python that .ci/run installs"]
fn they_agree_with_it_on_every_day_of_other_markets() {
    for seed in 2..5 {
        let scratch = Scratch::new();
        let ours = on_demo(&scratch, seed);
        let arguments = [scratch.path("data").display().to_string(), "2020-12-18".to_owned()];
        let theirs = by_day(&records(&python("benches/equity_figures.py", &arguments)), "time");
        assert_eq!(theirs.len() + 8, ours.len());
        theirs.iter().for_each(|(key, level)| assert_near(ours[key], *level, 1e-6));
    }
}

#[test]
#[ignore = "reads ../shared/data"]
fn imoex_and_its_return_indices_follow_their_published_returns() {
    let scratch = Scratch::new();
    let flags = format!("IMOEX MCFTR MCFTRR {EXAMPLES} --data {}", real_data("imoex-2018"));
    let outcome = scratch.run(&format!("run {flags} --format csv")).succeeds();
    assert_eq!(outcome.stderr, "");
    let ours = by_day(&records(&outcome.stdout), "time");
    let published = by_day(&read_records(real_data("published/imoex-2018.csv")), "date");
    for (code, most_bp) in [("IMOEX", 0.06), ("MCFTR", 1.4), ("MCFTRR", 1.25)] {
        let days: Vec<_> = published.keys().filter(|(index, _)| index == code).collect();
        let miss = |pair: &[&(String, String)]| ours[pair[1]] / ours[pair[0]] - published[pair[1]] / published[pair[0]];
        let squares: f64 = days.windows(2).map(|pair| (1e4 * miss(pair)).powi(2)).sum();
        assert_eq!(days.len(), 621);
        assert_near((squares / 620.0).sqrt(), 0.0, most_bp);
    }
    let publish = format!("publish {} --ledger l", flags.replace(" --decimals 9", ""));
    assert!(!scratch.run(&publish).succeeds().stderr.contains("check"));
}
