//! The made-up responses and market, and ways to look into a data folder.

use std::collections::BTreeMap;
use std::fs;

use crate::support::{Outcome, Scratch, read_records, repository};
use crate::tables::spelling::json;

pub const FIXED: &str = "SU26901RMFS1";
pub const FLOATING: &str = "SU29901RMFS1";
pub const AMORTISING: &str = "RU000A0AMOR1";
pub const WAIVERS: &str = "--waive trading_days --waive quote_presence";

pub fn response(name: &str) -> String {
    fs::read_to_string(repository(&format!("tests/sources/responses/{name}.txt"))).unwrap()
}

/// The snapshot of 3 March, moved to `today`.
pub fn snapshot_on(previous: &str, today: &str) -> String {
    response("snapshot").replace("2026-03-03", "TODAY").replace("2026-03-02", previous).replace("TODAY", today)
}

/// The made-up market, in `data`.
pub fn market() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy(repository("tests/market/sample"), "data");
    scratch
}

pub fn imported(names: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    scratch.import(&names.iter().map(|name| response(name)).collect::<Vec<_>>(), "").succeeds();
    scratch
}

impl Scratch {
    /// Imports `responses` into `data`, as 1.json, 2.json and so on.
    pub fn import(&self, responses: &[String], flags: &str) -> Outcome {
        let mut files = String::new();
        for (number, response) in (1..).zip(responses) {
            self.write(&format!("{number}.json"), json(response));
            files += &format!(" {number}.json");
        }
        self.run(&format!("import {files} --data data {flags}"))
    }

    /// The files of `data`; none if it is not there.
    pub fn files(&self) -> BTreeMap<String, String> {
        let paths = fs::read_dir(self.path("data")).into_iter().flatten().map(|entry| entry.unwrap().path());
        let text = |path: &std::path::Path| String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned();
        paths
            .filter(|path| path.is_file())
            .map(|path| (path.file_name().unwrap().display().to_string(), text(&path)))
            .collect()
    }

    /// Some columns of the rows that have `word` in a cell, or of all rows if it is empty.
    pub fn rows(&self, table: &str, word: &str, columns: &str) -> Vec<String> {
        let rows = read_records(self.path(&format!("data/{table}.csv")));
        let rows = rows.iter().filter(|row| word.is_empty() || row.values().any(|cell| cell == word));
        rows.map(|row| columns.split(',').map(|column| row[column].as_str()).collect::<Vec<_>>().join(",")).collect()
    }

    /// Replaces the first `old` in a table.
    #[track_caller]
    pub fn edit(&self, table: &str, old: &str, new: &str) -> &Self {
        let name = format!("data/{table}.csv");
        let text = self.read(&format!("data/{table}.csv"));
        assert!(text.contains(old), "no `{old}` in:\n{text}");
        self.write(&name, text.replacen(old, new, 1))
    }

    pub fn append(&self, table: &str, rows: &str) -> &Self {
        let name = format!("data/{table}.csv");
        self.write(&name, self.read(&name) + rows)
    }

    pub fn remove(&self, name: &str) -> &Self {
        fs::remove_file(self.path(name)).unwrap();
        self
    }
}
