//! Feeds the readers sound files with a few mutations each, and fails if any panics.
//!
//! `FUZZ_SEED=1000 FUZZ_ROUNDS=20000 cargo test --lib fuzz -- --nocapture` runs longer. Round N has the seed
//! `FUZZ_SEED + N` and prints it first, so that a hang can be repeated too.

#[path = "../tests/tables/spelling.rs"]
mod spelling;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;

use fastrand::Rng;

use crate::basics::diagnostic::{Log, Result};
use crate::basics::revision::Revision;
use crate::basics::yaml::Source;
use crate::families::{Calculator, Request};
use crate::language::{Catalog, Index};
use crate::market::Market;
use crate::sources::moex::Mapping;
use crate::sources::{Importer, recognise, text_of};
use crate::tables::DataFolder;

const NUMBERS: &str = "0 -0 -1 1 2 0.5 100 399 65535 65536 1999999999 2147483647 -2147483648 4294967295 1e15 -1e15 \
    999999999999999 9223372036854775807 79228162514264337593543950335 -79228162514264337593543950335 1e308 1e999 \
    0.000000001 1e-9 1e-28 1e-320 1e-2147483648 0e2147483647 0.0000000000000000000000000001 -99.9999999 NaN .inf";
const DATES: &str =
    "1900-01-01 9999-12-31 0000-00-00 0001-01-01 2024-02-29 2024-03-01 2024-03-05 2026-03-03 2099-01-01";
const WORDS: [&str; 20] = [
    "", "\"", "'", "\n", "\r", ",", ";", "\0", "\u{feff}", "я", "null", "true", "[", "{}", "<a>", "&a ", "*a", ": ",
    "1,234", "=1",
];

fn pick<'a, T>(random: &mut Rng, items: &'a [T]) -> &'a T {
    &items[random.usize(..items.len())]
}

fn one_of(random: &mut Rng, words: &'static str) -> &'static str {
    random.choice(words.split_whitespace().collect::<Vec<_>>()).unwrap()
}

/// Most mutations put a value in the place of one of its kind, so that the file gets past the parser.
fn mutate_text(random: &mut Rng, text: &str) -> String {
    let is_break = |c: char| ",;\n \"[]{}<>()".contains(c);
    let mut parts: Vec<&str> = text.split_inclusive(is_break).collect();
    let at = random.usize(..parts.len().max(1));
    let choice = random.u8(..10);
    let is_value = |part: &&str| part.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit());
    let at = if choice < 7 { parts.iter().skip(at).position(is_value).map_or(at, |more| at + more) } else { at };
    let Some(part) = parts.get(at).copied() else { return String::new() };
    let old = part.trim_end_matches(is_break);
    let new = match choice {
        ..7 if old.get(..10).and_then(spelling::date_of).is_some() => {
            format!("{}{}", one_of(random, DATES), &old[10..])
        }
        ..7 => one_of(random, NUMBERS).to_owned(),
        7 => pick(random, &parts).trim_end_matches(is_break).to_owned(),
        8 => (*pick(random, &WORDS)).to_owned(),
        _ => {
            let mut lines: Vec<&str> = text.split_inclusive('\n').collect();
            let line = random.usize(..lines.len());
            let other = *pick(random, &lines);
            match random.u8(..3) {
                0 => _ = lines.remove(line),
                1 => lines.insert(line, other),
                _ => lines.truncate(line),
            }
            return lines.concat();
        }
    };
    let new = new + &part[old.len()..];
    if random.u8(..4) == 0 {
        parts.iter_mut().filter(|other| **other == part).for_each(|other| *other = &new);
    }
    parts[at] = &new;
    parts.concat()
}

fn mutate_bytes(random: &mut Rng, mut bytes: Vec<u8>) -> Vec<u8> {
    let at = random.usize(..bytes.len().max(1));
    match (random.u8(..4), String::from_utf8(bytes.clone())) {
        (0, _) => bytes.truncate(at),
        (2.., Ok(text)) => return mutate_text(random, &text).into_bytes(),
        _ => bytes.iter_mut().skip(at).take(random.usize(1..4)).for_each(|byte| *byte = random.u8(..)),
    }
    bytes
}

/// Mutates some of `texts`, and returns the place of the last.
fn mutate_some(random: &mut Rng, texts: &mut [(String, String)]) -> usize {
    let mut at = 0;
    for step in 0..random.usize(1..5) {
        at = if step > 0 && random.bool() { at } else { random.usize(..texts.len()) };
        texts[at].1 = mutate_text(random, &texts[at].1);
    }
    at
}

fn samples(folder: &str) -> Vec<(String, String)> {
    let entries = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap().map(|e| e.unwrap());
    let mut files: Vec<_> = entries
        .filter(|entry| entry.path().is_file())
        .map(|entry| (entry.file_name().into_string().unwrap(), std::fs::read_to_string(entry.path()).unwrap()))
        .collect();
    files.sort();
    files
}

fn as_bytes(files: Vec<(String, String)>) -> Vec<(String, Vec<u8>)> {
    files.into_iter().map(|(name, text)| (name, text.into_bytes())).collect()
}

/// Runs the rounds. Some must be accepted, or the mutations would test no more than the first check.
fn fuzz(usual_rounds: u64, round: impl Fn(&mut Rng) -> Result<()>) {
    let setting = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let first = setting("FUZZ_SEED").unwrap_or(0);
    let rounds = setting("FUZZ_ROUNDS").unwrap_or(usual_rounds);
    let mut accepted = 0;
    let mut panicked = Vec::new();
    for seed in first..first + rounds {
        println!("seed {seed}");
        match catch_unwind(AssertUnwindSafe(|| round(&mut Rng::with_seed(seed)).map_err(|error| error.to_string()))) {
            Ok(outcome) => accepted += u64::from(outcome.is_ok()),
            Err(_) => panicked.push(seed),
        }
    }
    println!("{accepted} of {rounds} accepted");
    assert!(panicked.is_empty(), "these seeds panic: {panicked:?}");
    assert!(accepted > 0 || rounds < usual_rounds);
}

/// As `check` does, this calculates on whatever could be read.
fn calculate(catalog: &Catalog, market: &Market, indices: &[&Index]) {
    let request =
        Request { waived: ["trading_days", "quote_presence"].map(str::to_owned).into(), ..Request::default() };
    for (index, run) in indices.iter().zip(Calculator::new(catalog, market, &request).run(indices)) {
        for point in run.iter().flat_map(|run| &run.points) {
            point.published(&index.at(point.time.date()).rounding, None);
        }
    }
}

#[test]
fn tables() {
    let catalog = Catalog::shipped().unwrap();
    let sound = samples("tests/market/sample");
    let indices =
        ["RGBI", "RGBI-tr", "MCXCBITR", "RUABITR", "RUEURAIF", "RVI", "ZCYC"].map(|c| catalog.get(c).unwrap());
    fuzz(30, |random| {
        let mut texts = sound.clone();
        let at = mutate_some(random, &mut texts);
        let text = texts[at].1.clone();
        let mut files = as_bytes(texts);
        files[at].1 = match random.u8(..16) {
            0 => spelling::gzip(text.as_bytes()),
            1 => spelling::workbook(&text),
            2 => mutate_bytes(random, spelling::gzip(text.as_bytes())),
            3 => mutate_bytes(random, spelling::workbook(&text)),
            4 | 5 => {
                let part = one_of(random, "sheet1.xml sheet1.xml sharedStrings.xml styles.xml workbook.xml");
                spelling::repacked(&spelling::workbook(&text), part, |bytes| mutate_bytes(random, bytes))
            }
            6 => mutate_bytes(random, text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            7 => mutate_bytes(random, spelling::russian_csv(&text.replace(',', ";"))),
            _ => text.into_bytes(),
        };
        let log = Log::default();
        let market = Market::read(&DataFolder::in_memory("data", files)?, &catalog.scales, Revision::CURRENT, &log);
        market
            .data_warnings
            .iter()
            .map(|warning| warning.diagnostic(&market))
            .for_each(|diagnostic| log.add(diagnostic));
        market.days_without_prices().into_iter().for_each(|diagnostic| log.add(diagnostic));
        calculate(&catalog, &market, &indices);
        log.finish().map(drop)
    });
}

#[test]
fn parquet_and_described_tables() {
    let catalog = Catalog::shipped().unwrap();
    let sound = as_bytes(samples("tests/market/sample"));
    let formats = [
        "tables: { prices: { file: 'p*s.*', units: { price: dirty_percent, accrued: percent }, columns: { accrued: trades } } }",
        "tables: { prices: { columns: { close: bid }, constants: { duration: 2.5 }, units: { duration: years } } }",
        "tables: { fx: { columns: { to: null }, constants: { to: RUB } }, cashflows: { units: { put: money } } }",
        "tables: { options: { side_by_side: { call: { bid: bid }, put: { ask: ask } } }, prices: { wide: { across: id, value: bid } } }",
    ];
    fuzz(60, |random| {
        let mut files = sound.clone();
        let prices = files.iter_mut().find(|(name, _)| name == "prices.csv").unwrap();
        if random.u8(..4) > 0 {
            let path = format!(
                "{}/tests/tables/prices/{}.parquet",
                env!("CARGO_MANIFEST_DIR"),
                one_of(random, "pandas polars duckdb")
            );
            *prices = ("prices.parquet".to_owned(), std::fs::read(path).unwrap());
        }
        for _ in 0..random.u8(..3) {
            prices.1 = mutate_bytes(random, prices.1.clone());
        }
        let format = *pick(random, &formats);
        files.extend(random.bool().then(|| {
            ("format.yaml".to_owned(), if random.bool() { mutate_text(random, format).into() } else { format.into() })
        }));
        let log = Log::default();
        let market = Market::read(&DataFolder::in_memory("data", files)?, &catalog.scales, Revision::CURRENT, &log);
        calculate(&catalog, &market, &[catalog.get("RGBI-tr")?]);
        log.finish().map(drop)
    });
}

#[test]
fn other_sources() {
    let sound = samples("tests/sources/samples");
    let mapping = Mapping::load(None, None).unwrap();
    fuzz(100, |random| {
        let mut texts = sound.clone();
        let at = mutate_some(random, &mut texts);
        Ok(recognise(&texts[at].0, &texts[at].1, &mapping, None).map(drop)?)
    });
}

#[test]
fn responses() {
    let catalog = Catalog::shipped().unwrap();
    let sound = samples("tests/sources/responses");
    let mapping = Mapping::load(None, None).unwrap();
    let time = "2026-03-03T15:00:00+03:00".parse().ok();
    fuzz(40, |random| {
        let mut texts = sound.clone();
        let folder = tempfile::tempdir().unwrap();
        random.shuffle(&mut texts);
        texts.truncate(random.usize(1..=sound.len()));
        texts.push(pick(random, &sound).clone());
        let damaged = mutate_some(random, &mut texts);
        // In two imports, so that the second reads what the first wrote.
        for batch in (0..texts.len()).collect::<Vec<_>>().chunks(texts.len().div_ceil(2)) {
            let mut importer = Importer::new(folder.path(), random.bool())?;
            for &at in batch {
                let bytes = pick(random, &spelling::RESPONSE_FORMS)(&texts[at].1);
                let bytes = if at == damaged && random.u8(..3) == 0 { mutate_bytes(random, bytes) } else { bytes };
                let text = text_of(&texts[at].0, bytes, &Log::default())?;
                importer.merge(recognise(&texts[at].0, &text, &mapping, time.filter(|_| random.u8(..8) > 0))?)?;
            }
            importer.finish(&catalog.scales)?;
        }
        Ok(())
    });
}

#[test]
fn definitions() {
    let codes = ["RGBI.", "RGBI-tr.", "MCXCBITR.", "RUEURAIF.", "RVI.", "VSMI.", "ZCYC.", "templates", "scales"];
    let shipped = Source::shipped().into_iter().filter(|source| codes.iter().any(|code| source.name.contains(code)));
    let mut sound: Vec<_> = shipped.map(|source| (source.name.clone(), source.text.clone())).collect();
    let examples = ["CAPPED", "EQUAL", "HIGHYIELD", "MONTHLY", "NETFEE", "VIX", "VSMI90"];
    sound.extend(
        samples("examples/indices").into_iter().filter(|(name, _)| examples.contains(&name.trim_end_matches(".yaml"))),
    );
    let scales = Catalog::shipped().unwrap().scales;
    let folder = DataFolder::in_memory("data", as_bytes(samples("tests/market/sample"))).unwrap();
    let market = Market::from_folder(&folder, &scales, Revision::CURRENT).unwrap();
    fuzz(25, |random| {
        let mut texts = sound.clone();
        let at = mutate_some(random, &mut texts);
        let mut files = as_bytes(texts);
        if random.u8(..8) == 0 {
            files[at].1 = mutate_bytes(random, files[at].1.clone());
        }
        let sources = files.into_iter().map(|(name, bytes)| Source::decode(name, &bytes));
        let catalog = Catalog::from_layers(vec![sources.collect::<Result<Vec<Arc<Source>>, _>>()?], Log::default())?;
        calculate(&catalog, &market, &catalog.indices().collect::<Vec<_>>());
        Ok(())
    });
}
