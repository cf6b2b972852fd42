//! Finding definition files: the shipped ones, and those in users' folders.

use std::fs;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use include_dir::{Dir, include_dir};

use crate::basics::diagnostic::{Diagnostic, Log};
use crate::basics::yaml::Source;

static SHIPPED: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/indices");
const DEEPEST_FOLDER: usize = 16;

impl Source {
    /// What stands for the folder in the names of the built-in files.
    pub const SHIPPED_FOLDER: &str = "(shipped)";

    /// The definitions and scripts that are built into the program.
    pub fn shipped() -> Vec<Arc<Self>> {
        let mut sources = Vec::new();
        let mut folders = vec![&SHIPPED];
        while let Some(folder) = folders.pop() {
            folders.extend(folder.dirs());
            for file in folder.files().filter(|file| Self::is_wanted(file.path())) {
                let name = Path::new(Self::SHIPPED_FOLDER).join(file.path()).display().to_string();
                sources.extend(Self::decode(name, file.contents()));
            }
        }
        sources.sort_by(|a, b| a.name.cmp(&b.name));
        sources
    }

    /// The definitions and scripts at or below `path`. Hidden files and folders are passed over.
    pub fn find(path: &Path, log: &Log) -> Vec<Arc<Self>> {
        let mut paths = Vec::new();
        if path.is_file() {
            paths.push(path.to_owned());
            // A lone definition may still name the scripts beside it.
            let beside = fs::read_dir(path.parent().filter(|p| p.is_dir()).unwrap_or(Path::new(".")));
            let scripts = beside.into_iter().flatten().flatten().map(|entry| path.with_file_name(entry.file_name()));
            paths.extend(scripts.filter(|script| has_extension(script, &["rhai"])));
        } else {
            log.keep(walk(path, 0, &mut paths));
        }
        paths.sort();
        paths.iter().filter_map(|path| log.keep(Self::read(path))).collect()
    }

    pub fn is_wanted(path: &Path) -> bool {
        has_extension(path, &["yaml", "yml", "rhai"])
    }

    /// The scripts directly in `folder`, and those of its files that are plainly definitions.
    pub fn definitions_in(folder: &Path) -> Vec<Arc<Self>> {
        let entries = fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
        let mut paths: Vec<PathBuf> =
            entries.map(|entry| folder.join(entry.file_name())).filter(|path| Self::is_wanted(path)).collect();
        paths.sort();
        let sources = paths.iter().filter_map(|path| Self::read(path).ok());
        sources.filter(|source| source.is_script() || source.is_definition()).collect()
    }

    pub fn is_definition(&self) -> bool {
        ["code", "template", "scale"].iter().any(|key| self.has_key(key))
    }

    /// The code, template or scale that `text` defines. It need not be valid YAML.
    pub fn name_in(text: &str) -> Option<&str> {
        let value = text
            .lines()
            .find_map(|line| ["code:", "template:", "scale:"].iter().find_map(|key| line.strip_prefix(key)))?;
        value.split(" #").next().map(|name| name.trim().trim_matches(['"', '\''])).filter(|name| !name.is_empty())
    }

    fn has_key(&self, key: &str) -> bool {
        !self.is_script()
            && self
                .text
                .lines()
                .any(|line| line.strip_prefix(key).is_some_and(|rest| rest.trim_start().starts_with(':')))
    }

    /// Whether this is a file of test cases rather than a definition.
    pub fn holds_cases(&self) -> bool {
        self.has_key("cases") || self.name.ends_with(".test.yaml")
    }

    pub fn is_shipped(&self) -> bool {
        self.name.starts_with(Self::SHIPPED_FOLDER)
    }

    pub fn is_script(&self) -> bool {
        has_extension(Path::new(&self.name), &["rhai"])
    }

    /// Whether this is the file that `relative` names from the folder of the file `from`.
    pub fn is_at(&self, relative: &str, from: &Self) -> bool {
        tidy(Path::new(&self.name)) == tidy(&Path::new(&from.name).with_file_name("").join(relative))
    }
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|wanted| found.eq_ignore_ascii_case(wanted)))
}

fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::new();
    for part in path.components().filter(|part| *part != Component::CurDir) {
        if part == Component::ParentDir && tidied.file_name().is_some() {
            tidied.pop();
        } else {
            tidied.push(part);
        }
    }
    tidied
}

fn walk(folder: &Path, depth: usize, found: &mut Vec<PathBuf>) -> Result<(), Diagnostic> {
    let unreadable = |cause| Diagnostic::io("read the definitions in", folder, cause);
    if depth > DEEPEST_FOLDER {
        return Err(unreadable(std::io::Error::other("folders are nested too deeply, perhaps by a link to a parent")));
    }
    for entry in fs::read_dir(folder).map_err(unreadable)? {
        let path = entry.map_err(unreadable)?.path();
        if path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")) {
            continue;
        } else if path.is_dir() {
            walk(&path, depth + 1, found)?;
        } else if Source::is_wanted(&path) {
            found.push(path);
        }
    }
    Ok(())
}
