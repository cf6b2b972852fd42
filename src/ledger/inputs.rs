//! All that a calculation was made from, and the lists that it gave: the files of an entry.

use std::path::{Component, Path};
use std::sync::Arc;

use super::Ledger;
use super::contents::{Cache, Stored};
use crate::basics::diagnostic::{Log, Result};
use crate::basics::files::write_atomically;
use crate::basics::number::brief;
use crate::basics::yaml::Source;
use crate::families::Run;
use crate::language::{Catalog, Index};
use crate::market::{LAYOUTS, MADE_UP_LABEL, Market};
use crate::tables::{Cell, DataFolder, push_csv_row};

const MANIFEST: &str = "manifest";

/// Definitions and data, read once, so that what a ledger records is what the values were calculated from.
pub struct Inputs<'a> {
    pub(super) catalog: &'a Catalog,
    pub(super) files: Files,
    pub(super) market: Market,
}

impl<'a> Inputs<'a> {
    /// Reads the tables of `data` into memory.
    ///
    /// # Errors
    /// As [`Market::load`].
    pub fn read(catalog: &'a Catalog, data: &DataFolder) -> Result<Self> {
        let files = Files::gather(catalog, data)?;
        Ok(Self { catalog, market: Market::new(&files.folder(&data.path().display().to_string())?, catalog)?, files })
    }

    /// The market, for its warnings or for other calculations.
    pub fn market(&self) -> &Market {
        &self.market
    }
}

/// Each file is named `indices/LAYER/PATH`, `data/NAME` or `lists/CODE.csv`.
#[derive(Clone, Default)]
pub(crate) struct Files(Vec<(String, Arc<Vec<u8>>)>);

impl Files {
    fn gather(catalog: &Catalog, folder: &DataFolder) -> Result<Self> {
        let mut files = Vec::new();
        for (layer, sources) in catalog.sources.iter().enumerate() {
            let used = sources.iter().filter(|source| !source.holds_cases());
            files.extend(used.map(|source| {
                (format!("indices/{layer}/{}", source.name), Arc::new(source.text.clone().into_bytes()))
            }));
        }
        let data = folder.snapshot(LAYOUTS.iter().map(|layout| layout.name), &[MADE_UP_LABEL])?;
        files.extend(data.into_iter().map(|(name, bytes)| (format!("data/{name}"), bytes)));
        Ok(Self(files))
    }

    fn below(&self, folder: &'static str) -> impl Iterator<Item = (&str, &Arc<Vec<u8>>)> {
        self.0.iter().filter_map(move |(name, bytes)| Some((name.strip_prefix(folder)?, bytes)))
    }

    /// The data. `label` stands for the folder in messages.
    pub fn folder(&self, label: &str) -> Result<DataFolder> {
        DataFolder::shared(label, self.below("data/").map(|(name, bytes)| (name.to_owned(), bytes.clone())))
    }

    pub fn catalog(&self) -> Result<Catalog> {
        let sources: Vec<_> =
            self.below("indices/").filter_map(|(name, bytes)| Some((name.split_once('/')?, bytes))).collect();
        let source = |((_, name), bytes): &((&str, &str), &Arc<Vec<u8>>)| {
            Arc::new(Source { name: (*name).to_owned(), text: String::from_utf8_lossy(bytes).into_owned() })
        };
        let layers = sources.chunk_by(|a, b| a.0.0 == b.0.0).map(|layer| layer.iter().map(source).collect());
        Catalog::from_layers(layers.collect(), Log::default())
    }

    /// Adds the lists of bond indices, one row for each constituent.
    pub fn with_lists(mut self, market: &Market, runs: &[(&Index, Run)]) -> Self {
        for (index, run) in runs.iter().filter(|(_, run)| !run.history.compositions.is_empty()) {
            let mut csv = b"from,review,id,volume\n".to_vec();
            for list in &run.history.compositions {
                for (bond, volume) in list.holdings(market) {
                    let (id, volume) = (&**market.bonds[bond].id_on(list.from), brief(volume, 6));
                    push_csv_row(&[list.from.into(), list.review.day.into(), Cell::from(id), volume.into()], &mut csv);
                }
            }
            self.0.push((format!("lists/{}.csv", index.code()), Arc::new(csv)));
        }
        self
    }

    /// The names of the lists that are not the same in both.
    pub fn lists_differing_from(&self, other: &Self) -> Vec<&str> {
        let differs =
            |(name, bytes): &(&str, &Arc<Vec<u8>>)| !other.below("lists/").any(|other| other == (*name, *bytes));
        self.below("lists/").filter(differs).map(|(name, _)| name).collect()
    }

    /// Writes them all below `folder`, and returns how many there are.
    pub fn extract(&self, folder: &Path) -> Result<usize> {
        for (name, bytes) in &self.0 {
            let inside = Path::new(name).components().filter(|part| matches!(part, Component::Normal(_)));
            write_atomically(&folder.join(inside.collect::<std::path::PathBuf>()), |out| out.write_all(bytes))?;
        }
        Ok(self.0.len())
    }
}

impl Ledger {
    /// Stores each file, and a manifest with a line of JSON for each: its name, id and digest.
    pub(super) fn store_files(&self, files: &Files) -> Result<Stored> {
        let mut manifest = String::new();
        for (name, bytes) in &files.0 {
            let Stored { id, digest } = self.store(name, bytes)?;
            manifest += &format!("{}\n", serde_json::json!([name, id, digest]));
        }
        self.store(MANIFEST, manifest.as_bytes())
    }

    pub(super) fn files(&self, manifest: i64, cache: &mut Cache) -> Result<Files> {
        let (mut files, (lines, _)) = (Vec::new(), self.content(manifest, MANIFEST, cache)?);
        for line in serde_json::Deserializer::from_slice(&lines).into_iter::<(String, i64, String)>() {
            let (name, id, listed) =
                line.map_err(|cause| self.damaged(format!("manifest {manifest} cannot be read: {cause}")))?;
            let (bytes, digest) = self.content(id, &name, cache)?;
            if digest != listed {
                return Err(self.damaged(format!("stored file {id} ({name}) is not the one that was recorded")).into());
            }
            files.push((name, Arc::new(bytes)));
        }
        Ok(Files(files))
    }
}
