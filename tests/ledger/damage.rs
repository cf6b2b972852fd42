//! `replay` fails on a ledger that was altered or damaged.

use rusqlite::types::Value;
use sha2::{Digest, Sha256};

use super::operator::Operator;
use crate::engine::market::*;
use crate::support::Scratch;

/// A publication, a restatement, and a stream with its events and its close.
fn recorded() -> (Scratch, Vec<u8>) {
    let scratch = market("2021-03-04");
    scratch.publish("TR").succeeds();
    scratch.correct("2021-03-03").publish("TR --reason Typo").succeeds();
    stream(&scratch, "TR --ledger L", &trades("2021-03-05", "2021-03-05").concat());
    scratch.replay().succeeds();
    let sound = scratch.ledger();
    (scratch, sound)
}

fn alter(scratch: &Scratch, sound: &[u8], sql: &str) {
    let database = scratch.write("L", sound).database();
    database.execute_batch(&format!("PRAGMA foreign_keys = OFF; {sql}")).unwrap();
    assert!(database.total_changes() > 0, "{sql}");
}

#[test]
fn a_changed_deleted_or_added_row_is_found() {
    let (scratch, sound) = recorded();
    let figure = "role, code, time, series, '1', status, yield, duration, constituents, exact FROM figures LIMIT 1";
    let entry = "kind, recorded_at, engine, reason, request, parent, manifest, events, seal FROM entries LIMIT 1";
    let prices = "WHERE name = 'data/prices.csv'";
    for sql in [
        "UPDATE figures SET value = '100.5' WHERE entry = 1 AND position = 2",
        "UPDATE figures SET exact = '100.5' WHERE entry = 1 AND position = 2",
        "UPDATE figures SET role = 'published' WHERE role = 'indicative'",
        "UPDATE figures SET time = '2021-03-05T10:00:01+03:00' WHERE role = 'live' AND position = 0",
        "DELETE FROM figures WHERE entry = 2",
        "DELETE FROM figures WHERE role = 'live' AND position = 1",
        &format!("INSERT INTO figures SELECT 2, 99, {figure}"),
        &format!("INSERT INTO figures SELECT 2, -5, {figure}"),
        &format!("INSERT INTO figures SELECT 99, 0, {figure}"),
        "UPDATE entries SET reason = 'Other' WHERE id = 2",
        "UPDATE entries SET recorded_at = '2020-01-01T00:00:00.000000Z' WHERE id = 1",
        "UPDATE entries SET engine = '9' WHERE id = 1",
        "UPDATE entries SET request = '{}' WHERE id = 1",
        "UPDATE entries SET manifest = (SELECT manifest FROM entries WHERE id = 1) WHERE id = 2",
        "UPDATE entries SET events = x'00' WHERE events IS NOT NULL",
        "UPDATE entries SET seal = 'x' WHERE kind = 'end'",
        "DELETE FROM figures WHERE entry = 2; DELETE FROM entries WHERE id = 2",
        "DELETE FROM entries WHERE kind = 'end'",
        &format!("INSERT INTO entries SELECT (SELECT max(id) + 1 FROM entries), {entry}"),
        &format!("INSERT INTO entries SELECT 0, {entry}"),
        &format!("UPDATE contents SET body = (SELECT body FROM contents WHERE id = 1) {prices}"),
        &format!("UPDATE contents SET digest = 'x' {prices} AND base IS NULL"),
        &format!("UPDATE contents SET base = id {prices}"),
        "UPDATE contents SET name = 'other' WHERE name = 'data/bonds.csv'",
        &format!("DELETE FROM contents {prices} AND base IS NULL"),
        "INSERT INTO contents SELECT 9999, name, digest, base, body FROM contents LIMIT 1",
        "INSERT INTO contents SELECT 0, name, digest, base, body FROM contents LIMIT 1",
    ] {
        alter(&scratch, &sound, sql);
        let outcome = scratch.replay();
        assert!(outcome.code == Some(1) && outcome.stderr.contains("damaged"), "{sql}: {outcome:?}");
    }
}

/// Seals every entry anew, as docs/reference/ledger-format.md says that a seal is made.
fn reseal(scratch: &Scratch) {
    let database = scratch.database();
    let fields = |sql: &str, id: i64| -> Vec<Value> {
        let mut query = database.prepare(sql).unwrap();
        let count = query.column_count();
        let rows = query.query_map([id], |row| (0..count).map(|at| row.get(at)).collect::<Result<Vec<Value>, _>>());
        rows.unwrap().flat_map(Result::unwrap).collect()
    };
    let entry = "SELECT entries.id, kind, recorded_at, engine, reason, request, parent, digest, events
                 FROM entries LEFT JOIN contents ON contents.id = manifest WHERE entries.id = ?";
    let figures = "SELECT role, code, time, series, value, status, yield, duration, constituents, exact
                   FROM figures WHERE entry = ? ORDER BY position";
    let mut seal = String::new();
    for id in (1..).take_while(|id| !fields(entry, *id).is_empty()) {
        let mut hash = Sha256::new();
        for field in [vec![Value::Text(seal)], fields(entry, id), fields(figures, id)].concat() {
            let bytes = match field {
                Value::Text(text) => text.into_bytes(),
                Value::Integer(number) => number.to_string().into_bytes(),
                Value::Blob(bytes) => bytes,
                _ => Vec::new(),
            };
            hash.update((bytes.len() as u64).to_le_bytes());
            hash.update(bytes);
        }
        seal = hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect();
        database.execute("UPDATE entries SET seal = ? WHERE id = ?", (&seal, id)).unwrap();
    }
}

#[test]
fn a_wrong_value_under_a_good_seal_fails_recalculation() {
    let (scratch, sound) = recorded();
    let before = scratch.replay().stdout;
    reseal(&scratch);
    assert_eq!(scratch.replay().succeeds().stdout, before);
    for role in ["published", "live", "indicative"] {
        alter(&scratch, &sound, &format!("UPDATE figures SET value = '123.45' WHERE role = '{role}' AND position = 0"));
        reseal(&scratch);
        let outcome = scratch.replay().fails().says("on record as 123.45");
        assert!(!outcome.stderr.contains("seal"), "{}", outcome.stderr);
    }
}

#[test]
fn a_flipped_byte_is_found_unless_it_is_in_unused_space() {
    let (scratch, sound) = recorded();
    let history = scratch.history("--all");
    let report = scratch.replay().stdout;
    let mut random = fastrand::Rng::with_seed(2);
    let mut found = 0;
    for _ in 0..20 {
        let mut bytes = sound.clone();
        let at = random.usize(..sound.len());
        bytes[at] ^= 1 << random.u8(..8);
        let outcome = scratch.write("L", bytes).replay();
        if outcome.code == Some(0) {
            assert_eq!((&outcome.stdout, &scratch.history("--all")), (&report, &history), "byte {at}");
        } else {
            outcome.fails();
            found += 1;
        }
    }
    assert!(found > 0);
}

#[test]
fn a_truncated_file_is_found() {
    let (scratch, sound) = recorded();
    for length in [0, 1, 50, 4096, sound.len() / 2, sound.len() - 4096, sound.len() - 100] {
        scratch.write("L", &sound[..length]).replay().fails().says("backup");
    }
}

#[test]
fn nothing_is_published_on_top_of_a_damaged_input() {
    let (scratch, sound) = recorded();
    for name in ["bonds", "prices"] {
        alter(&scratch, &sound, &format!("UPDATE contents SET body = x'00' WHERE name = 'data/{name}.csv'"));
        scratch.prices_to("2021-03-05").correct("2021-03-03").publish("TR").fails().says("damaged");
    }
}
