//! All that a calculation was made from, and the lists that it gave: the files of an entry.

use std::collections::BTreeMap;
use std::path::{Component, Path};
use std::sync::Arc;

use super::Ledger;
use super::contents::{Cache, Stored};
use super::entry::Entry;
use super::lists::ListFiles;
use crate::basics::diagnostic::{Code, Diagnostic, Log, Result};
use crate::basics::files::write_atomically;
use crate::basics::git::commit_of;
use crate::basics::revision::Revision;
use crate::basics::text::quoted;
use crate::basics::yaml::Source;
use crate::language::Catalog;
use crate::market::{LAYOUTS, MADE_UP_LABEL, Market, PublishedLists, published_lists};
use crate::tables::{DataFolder, Snapshot};

pub(super) const MANIFEST: &str = "manifest";

/// Definitions and data, read once, so that what a ledger records is what the values were calculated from.
pub struct Inputs<'a> {
    pub(super) catalog: &'a Catalog,
    pub(super) files: Files,
    pub(super) market: Market,
}

impl<'a> Inputs<'a> {
    /// Reads the tables of `data`. A large file is read again when it is recorded, and must not change meanwhile.
    ///
    /// # Errors
    /// As [`Market::load`], or if `catalog` has [changed settings](Catalog::with_settings).
    pub fn read(catalog: &'a Catalog, data: &DataFolder) -> Result<Self> {
        if catalog.has_settings() {
            let message = "values that rest on a changed setting cannot be recorded, as no file would bear them out";
            return Err(Diagnostic::error(Code::InvalidOption, message)
                .fix("write the setting in a definition")
                .into());
        }
        let files = Files::gather(catalog, data)?;
        Ok(Self { catalog, market: Market::new(&files.folder(&data.path().display().to_string())?, catalog)?, files })
    }

    /// The market, for its warnings or for other calculations.
    pub fn market(&self) -> &Market {
        &self.market
    }
}

/// The git commit of each folder of definitions that is in a repository.
pub(super) fn commits(catalog: &Catalog) -> Vec<String> {
    let commit = |layer: &Vec<Arc<Source>>| {
        let own = layer.iter().filter(|source| !source.is_shipped());
        let folder = own
            .filter_map(|source| Path::new(&source.name).parent())
            .min_by_key(|folder| folder.components().count())?;
        commit_of(&Path::new(".").join(folder))
    };
    catalog.sources.iter().filter_map(commit).collect()
}

/// Each file is named `indices/LAYER/PATH`, `data/NAME` or `lists/CODE.csv`.
#[derive(Clone, Default)]
pub(crate) struct Files(Vec<(String, Snapshot)>);

impl Files {
    fn gather(catalog: &Catalog, folder: &DataFolder) -> Result<Self> {
        let mut files = Vec::new();
        for (layer, sources) in catalog.sources.iter().enumerate() {
            let used = sources.iter().filter(|source| !source.holds_cases());
            files.extend(
                used.map(|source| {
                    (format!("indices/{layer}/{}", source.name), source.text.clone().into_bytes().into())
                }),
            );
        }
        let tables = LAYOUTS.iter().map(|layout| layout.name).chain(catalog.own_tables());
        let data = folder.snapshot(tables, &[MADE_UP_LABEL])?;
        files.extend(data.into_iter().map(|(name, bytes)| (format!("data/{name}"), bytes)));
        Ok(Self(files))
    }

    fn below(&self, folder: &'static str) -> impl Iterator<Item = (&str, &Snapshot)> {
        self.0.iter().filter_map(move |(name, bytes)| Some((name.strip_prefix(folder)?, bytes)))
    }

    /// The data. `label` stands for the folder in messages.
    pub fn folder(&self, label: &str) -> Result<DataFolder> {
        DataFolder::shared(label, self.below("data/").map(|(name, bytes)| (name.to_owned(), bytes.clone())))
    }

    pub fn catalog(&self, revision: Revision) -> Result<Catalog> {
        let sources: Vec<_> =
            self.below("indices/").filter_map(|(name, bytes)| Some((name.split_once('/')?, bytes))).collect();
        let source = |((_, name), bytes): &((&str, &str), &Snapshot)| {
            Arc::new(Source {
                name: (*name).to_owned(),
                text: String::from_utf8_lossy(bytes.in_memory().unwrap_or_default()).into_owned(),
            })
        };
        let layers = sources.chunk_by(|a, b| a.0.0 == b.0.0).map(|layer| layer.iter().map(source).collect());
        Catalog::by_revision(layers.collect(), revision, Log::default())
    }

    pub(super) fn add_lists(&mut self, lists: ListFiles) {
        self.0.extend(lists.0.into_iter().map(|(name, csv)| (name, csv.into())));
    }

    /// They become part of the data, so that a replay and an audit go by them too.
    pub fn add_published_lists(&mut self, lists: &PublishedLists) {
        if !lists.is_empty() {
            let stem = format!("data/{}.", published_lists::LAYOUT.name);
            self.0.retain(|(name, _)| !name.to_lowercase().starts_with(&stem));
            self.0.push((format!("{stem}csv"), lists.to_csv().into()));
        }
    }

    /// Each file that is held in memory.
    pub fn contents(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.0.iter().filter_map(|(name, file)| Some((name.as_str(), file.in_memory()?)))
    }

    pub fn add(&mut self, name: &str, content: String) {
        self.0.push((name.to_owned(), content.into_bytes().into()));
    }

    /// The size of each large file.
    pub fn sizes(&self) -> BTreeMap<String, u64> {
        self.0.iter().filter(|(_, file)| file.is_large()).map(|(name, file)| (name.clone(), file.size())).collect()
    }

    /// A row that is cut off within its last cell can be read, but is wrong.
    pub fn cut_off_lines(&self) -> Vec<Diagnostic> {
        let warning = |(name, file): (&str, &Snapshot)| {
            let message = format!(
                "the last line of {name} has no line end, so it may be cut off: {}",
                quoted(&file.unended_line()?)
            );
            Some(Diagnostic::warning(Code::SuspectData, message).fix("check that the file is complete"))
        };
        self.below("data/")
            .filter(|(name, _)| !name.ends_with(".yaml") && *name != MADE_UP_LABEL)
            .filter_map(warning)
            .collect()
    }

    /// Writes them all below `folder`, and returns how many there are.
    pub fn extract(&self, folder: &Path) -> Result<usize> {
        for (name, bytes) in &self.0 {
            let inside = Path::new(name).components().filter(|part| matches!(part, Component::Normal(_)));
            write_atomically(&folder.join(inside.collect::<std::path::PathBuf>()), |out| {
                std::io::copy(&mut bytes.open_at(0)?, out).map(drop)
            })?;
        }
        Ok(self.0.len())
    }
}

impl Ledger {
    /// Stores each file, and a manifest with a line of JSON for each: its name, id and digest. `sizes` are
    /// those that the large files probably had when they were last stored.
    pub(super) fn store_files(&self, files: &Files, sizes: &BTreeMap<String, u64>) -> Result<Stored> {
        let mut manifest = String::new();
        for (name, bytes) in &files.0 {
            let Stored { id, digest } = match bytes.in_memory().filter(|_| !bytes.is_large()) {
                Some(bytes) => self.store(name, bytes)?,
                None => self.store_large(name, bytes, sizes.get(name).copied())?,
            };
            manifest += &format!("{}\n", serde_json::json!([name, id, digest]));
        }
        self.store(MANIFEST, manifest.as_bytes())
    }

    /// Each file's name and version.
    pub(super) fn manifest(&self, entry: &Entry, cache: &mut Cache) -> Result<Vec<(String, Stored)>> {
        let manifest = entry.manifest.as_ref().map_or(0, |stored| stored.id);
        let (lines, _) = self.content(manifest, MANIFEST, cache)?;
        let line = |line: serde_json::Result<(String, i64, String)>| {
            let (name, id, digest) =
                line.map_err(|cause| self.damaged(format!("manifest {manifest} cannot be read: {cause}")))?;
            Ok((name, Stored { id, digest }))
        };
        serde_json::Deserializer::from_slice(&lines).into_iter().map(line).collect()
    }

    /// Those of an entry's files whose names begin with `below`.
    pub(super) fn files(&self, entry: &Entry, below: &str, cache: &mut Cache) -> Result<Files> {
        let mut files = Vec::new();
        for (name, stored) in self.manifest(entry, cache)?.into_iter().filter(|(name, _)| name.starts_with(below)) {
            let (bytes, digest) = self.content(stored.id, &name, cache)?;
            self.ensure_listed(&name, &stored, &digest)?;
            files.push((name, bytes.into()));
        }
        Ok(Files(files))
    }

    pub(super) fn ensure_listed(&self, name: &str, listed: &Stored, digest: &str) -> Result<(), Diagnostic> {
        if digest == listed.digest {
            Ok(())
        } else {
            Err(self.damaged(format!("stored file {} ({name}) is not the one that was recorded", listed.id)))
        }
    }
}
