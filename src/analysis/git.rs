//! One side of a comparison: a folder of definitions, or the same at a git revision.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::basics::diagnostic::{Code, Diagnostic, Log, Result};
use crate::basics::git::git;
use crate::basics::text::quoted;
use crate::basics::yaml::Source;
use crate::language::Catalog;

fn sources_at(revision: &str, folder: &str, log: &Log) -> Result<Vec<Arc<Source>>, String> {
    let listing = git(Path::new("."), &["ls-tree", "-r", "-z", "--end-of-options", revision, folder])?;
    let mut sources = Vec::new();
    for entry in String::from_utf8_lossy(&listing).split('\0') {
        let Some((object, path)) = entry.split_once('\t').filter(|(_, path)| Source::is_wanted(Path::new(path))) else {
            continue;
        };
        let bytes = git(Path::new("."), &["cat-file", "blob", object.rsplit(' ').next().unwrap_or_default()])?;
        sources.extend(log.keep(Source::decode(format!("{revision}:{path}"), &bytes)));
    }
    Ok(sources)
}

impl Catalog {
    /// Loads the definitions that `side` names, over the shipped ones. It is a path, or in the git repository of the
    /// working folder, `REVISION` or `REVISION:FOLDER`. A bare revision means `folders` as they were then.
    ///
    /// # Errors
    /// As [`Self::load`], or if `side` is neither a path nor a revision.
    pub fn load_revision(side: &str, folders: &[PathBuf]) -> Result<Self> {
        if Path::new(side).exists() {
            return Self::load(&[side]);
        }
        let (revision, folders) = match side.split_once(':') {
            Some((revision, folder)) => (revision, vec![folder.to_owned()]),
            None if folders.is_empty() => (side, vec!["indices".to_owned()]),
            None => (side, folders.iter().map(|folder| folder.display().to_string()).collect()),
        };
        let log = Log::default();
        let mut layers = vec![Source::shipped()];
        for folder in &folders {
            let sources = sources_at(revision, folder, &log).map_err(|cause| {
                Diagnostic::error(
                    Code::InvalidOption,
                    format!("{} is neither a folder nor a git revision: {cause}", quoted(side)),
                )
            })?;
            if sources.is_empty() {
                log.add(
                    Diagnostic::warning(Code::InvalidOption, format!("{revision} has no definitions in {folder}"))
                        .fix("name their folder as REVISION:FOLDER"),
                );
            }
            layers.push(sources);
        }
        Self::from_layers(layers, log)
    }
}
