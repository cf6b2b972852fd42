//! Replaces several tables of a folder, so that a failure to write any leaves all as they were.

use std::fs;
use std::path::Path;

use crate::basics::diagnostic::{Diagnostic, Result};
use crate::basics::files::stage;
use crate::tables::DataFolder;

/// Returns the names under which it has kept files that were not plain CSV, since their form is not written back.
pub(super) fn write_all(path: &Path, folder: &DataFolder, tables: &[(&str, Vec<u8>)]) -> Result<Vec<String>> {
    let mut staged = Vec::new();
    let mut copies = Vec::new();
    let mut replaced = Vec::new();
    for (table, csv) in tables {
        let name = format!("{table}.csv");
        for old in folder.files_of(table) {
            // The columns keep their order, so a plain file's header begins the new one.
            let head = folder.read(old, 1 << 16)?;
            let header = head.split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default();
            if old != name || !csv.starts_with(header) || header.is_empty() {
                let numbered = (1..)
                    .map(|n| format!("{old}.before-import{}", if n == 1 { String::new() } else { format!("-{n}") }));
                let copy = { numbered }.find(|copy| !folder.has_file(copy)).unwrap_or_default();
                let bytes = folder.read(old, u64::MAX)?;
                staged.push(stage_in(path, &copy, &bytes)?);
                copies.push(copy);
            }
            replaced.extend((old != name).then(|| path.join(old)));
        }
        staged.push(stage_in(path, &name, csv)?);
    }
    let (kept, new): (Vec<_>, Vec<_>) =
        staged.into_iter().partition(|(_, target)| target.extension().is_none_or(|end| end != "csv"));
    let persist = |files: Vec<(tempfile::NamedTempFile, std::path::PathBuf)>| {
        files.into_iter().try_for_each(|(file, target)| {
            file.persist(&target).map(drop).map_err(|cause| Diagnostic::io("write", target, cause))
        })
    };
    persist(kept)?;
    // Before the new files come: on a file system that ignores case, they may take the same names.
    replaced.iter().try_for_each(|old| fs::remove_file(old).map_err(|cause| Diagnostic::io("replace", old, cause)))?;
    persist(new)?;
    Ok(copies)
}

fn stage_in(
    folder: &Path,
    name: &str,
    bytes: &[u8],
) -> Result<(tempfile::NamedTempFile, std::path::PathBuf), Diagnostic> {
    let target = folder.join(name);
    let staged = if target.is_dir() {
        Err(std::io::Error::other("it is a folder"))
    } else {
        stage(&target, |out| out.write_all(bytes))
    };
    staged.map(|file| (file, target.clone())).map_err(|cause| Diagnostic::io("write", &target, cause))
}
