//! The project file, which says what a firm's commands would otherwise need flags for.

use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::Deserialize;

use crate::basics::diagnostic::Result;
use crate::basics::yaml::{Source, read_settings};
use crate::language::{Administrator, Catalog};

pub(crate) const PROJECT_FILE: &str = "rulebook.yaml";

/// A repository of index definitions. Paths are from this file's folder, and a flag takes the place of any of them.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Project {
    /// The folders of definitions; `indices` unless set.
    #[serde(default)]
    pub indices: Vec<PathBuf>,
    /// The data folder.
    pub data: Option<PathBuf>,
    /// The ledger of published values.
    pub ledger: Option<PathBuf>,
    /// Whether to leave the shipped indices out where no code is named. They can still be named, and extended.
    #[serde(default)]
    pub hide_shipped: bool,
    pub administrator: Option<Administrator>,
}

impl Project {
    /// That of the working folder, or of the nearest one above it, with its paths from the working folder.
    pub fn find() -> Result<Self> {
        let depth = std::env::current_dir().map_or(1, |folder| folder.ancestors().count());
        let mut folder = PathBuf::new();
        for _ in 0..depth {
            let path = folder.join(PROJECT_FILE);
            let source = path.is_file().then(|| Source::read(&path)).transpose()?;
            // An index may have had a file of this name before there were projects.
            if let Some(source) = source.filter(|source| !source.is_definition() && !source.holds_cases()) {
                return read_settings(&source).map(|project: Self| project.seen_from(&folder));
            } else if folder.join(".git").exists() {
                break;
            }
            folder.push("..");
        }
        Ok(Self::default())
    }

    fn seen_from(mut self, folder: &Path) -> Self {
        if self.indices.is_empty() && folder.join("indices").is_dir() {
            self.indices.push("indices".into());
        }
        for path in self.indices.iter_mut().chain(&mut self.data).chain(&mut self.ledger) {
            *path = folder.join(&*path);
        }
        self
    }

    pub fn apply_to(&self, catalog: &mut Catalog) {
        catalog.hides_shipped = self.hide_shipped;
        catalog.administrator.clone_from(&self.administrator);
    }
}
