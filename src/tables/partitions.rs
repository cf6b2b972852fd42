//! A Parquet table that is a folder of files, as Spark, Polars and DuckDB write one.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use super::content::Content;

const ENDING: &str = ".parquet";
/// No writer nests its folders deeper, and a link may lead in a circle.
const DEEPEST: usize = 5;
/// What Hive calls a partition without a value.
const NO_VALUE: &str = "__HIVE_DEFAULT_PARTITION__";

fn is_parquet(name: &str) -> bool {
    name.to_lowercase().ends_with(ENDING)
}

/// Puts the files of each such folder in its place among `files`, which are those of `root`.
pub(super) fn replace_folders(root: &Path, files: &mut BTreeMap<String, Content>) {
    let mut folders: Vec<String> =
        files.keys().filter(|name| is_parquet(name) && root.join(name).is_dir()).cloned().collect();
    files.retain(|name, _| !folders.contains(name));
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(root.join(&folder)).into_iter().flatten().flatten() {
            let own = entry.file_name().to_string_lossy().into_owned();
            let name = format!("{folder}/{own}");
            // Such as `_SUCCESS`, `_temporary` and checksums.
            if own.starts_with(['_', '.']) {
                continue;
            }
            if !entry.path().is_dir() {
                files.insert(name, Content::Disk(entry.path()));
            } else if name.matches('/').count() < DEEPEST {
                folders.push(name);
            }
        }
    }
}

/// The name of the folder that a file is a part of, or else its own.
pub(super) fn whole_name(name: &str) -> &str {
    name.split_once('/').map(|(folder, _)| folder).filter(|folder| is_parquet(folder)).unwrap_or(name)
}

/// The columns that the folders above a part give, with their values.
pub(super) fn columns(name: &str) -> Vec<(String, String)> {
    let folders = name.rsplit('/').skip(1).filter(|_| whole_name(name) != name);
    let column = |(key, value): (&str, &str)| {
        let value = percent_encoding::percent_decode_str(value).decode_utf8_lossy();
        (key.to_owned(), if value == NO_VALUE { String::new() } else { value.into_owned() })
    };
    folders.filter_map(|folder| folder.split_once('=')).map(column).collect()
}
