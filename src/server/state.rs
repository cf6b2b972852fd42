//! The definitions and the data, loaded again when their files change.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::SystemTime;

use super::ServeOptions;
use crate::analysis::preview::DefinitionFiles;
use crate::basics::diagnostic::{Error, Log, Result};
use crate::basics::yaml::Source;
use crate::engine::Engine;
use crate::families::{Calculator, Request, Run};
use crate::language::{Catalog, Index};
use crate::ledger::Ledger;
use crate::market::{LAYOUTS, Market};
use crate::tables::DataFolder;

pub(super) struct State {
    pub data: PathBuf,
    pub options: ServeOptions,
    latest: Mutex<Latest>,
}

struct Latest {
    loaded: Arc<Loaded>,
    /// Of the last attempt to load, with its error.
    versions: FileVersions,
    error: Option<Error>,
}

/// The definitions in full, and each table's size and time of change.
#[derive(PartialEq)]
struct FileVersions(Vec<Arc<Source>>, Vec<(String, Option<(u64, SystemTime)>)>);

impl FileVersions {
    fn of(data: &Path, definitions: &[PathBuf]) -> Self {
        let sources = definitions.iter().flat_map(|folder| Source::find(folder, &Log::default())).collect();
        let folder = DataFolder::open(data).unwrap_or_default();
        let names = LAYOUTS.iter().flat_map(|layout| folder.files_of(layout.name)).chain(folder.format_files());
        // A definition may join any other table.
        let names = names.chain(folder.names().filter(|name| DataFolder::is_table_file(name)));
        let version =
            |name: &str| data.join(name).metadata().ok().and_then(|file| Some((file.len(), file.modified().ok()?)));
        Self(sources, names.map(|name| (name.to_owned(), version(name))).collect())
    }
}

/// One consistent state of the files.
pub(super) struct Loaded {
    pub engine: Engine,
    folders: Vec<PathBuf>,
    /// The workbench's.
    request: Request,
    /// In the catalog's order, calculated when a page first needs them.
    runs: OnceLock<Vec<Result<Run>>>,
    /// When it was loaded, by which an open page can tell that it is out of date.
    pub loaded_at: SystemTime,
}

impl Loaded {
    fn new(data: &Path, options: &ServeOptions) -> Result<Arc<Self>> {
        let mut catalog = Catalog::load(&options.definitions)?;
        options.project.apply_to(&mut catalog);
        let request = options.workbench.request(&catalog, &Vec::from_iter(catalog.indices()))?;
        let engine = Engine::new(catalog, &DataFolder::open(data)?)?;
        Ok(Arc::new(Self {
            engine,
            folders: options.definitions.clone(),
            request,
            runs: OnceLock::new(),
            loaded_at: SystemTime::now(),
        }))
    }

    pub fn catalog(&self) -> &Catalog {
        self.engine.catalog()
    }

    pub fn market(&self) -> &Market {
        self.engine.market()
    }

    pub fn files(&self) -> DefinitionFiles<'_> {
        DefinitionFiles { catalog: self.catalog(), folders: &self.folders }
    }

    pub fn calculator(&self) -> Calculator<'_> {
        Calculator::new(self.catalog(), self.market(), &self.request)
    }

    pub fn outcomes(&self) -> impl Iterator<Item = (&Index, &Result<Run>)> {
        self.catalog().listed().zip(self.runs.get_or_init(|| self.calculate(&self.catalog().or_all(&[]))))
    }

    fn calculate(&self, indices: &[&Index]) -> Vec<Result<Run>> {
        let calculator = self.calculator();
        let mut runs = calculator.run(indices);
        calculator.open_at_last_close(
            indices.iter().zip(&mut runs).filter_map(|(index, run)| Some((*index, run.as_mut().ok()?))),
        );
        runs
    }

    /// Those indices that can be calculated.
    pub fn runs(&self) -> Vec<(&Index, &Run)> {
        self.outcomes().filter_map(|(index, run)| Some((index, run.as_ref().ok()?))).collect()
    }

    pub fn run_of(&self, index: &Index) -> Result<Run> {
        let known = self.runs.get().and_then(|_| self.outcomes().find(|(own, _)| own.code() == index.code()));
        known.map_or_else(|| self.calculate(&[index]).remove(0), |(_, run)| run.clone())
    }
}

impl State {
    pub fn load(data: &Path, options: ServeOptions) -> Result<Self> {
        options.ledger.iter().try_for_each(|path| Ledger::open(path).map(drop))?;
        let versions = FileVersions::of(data, &options.definitions);
        let latest = Latest { loaded: Loaded::new(data, &options)?, versions, error: None };
        Ok(Self { data: data.to_owned(), options, latest: Mutex::new(latest) })
    }

    /// The last good state, and why the files as they are now could not be loaded. It waits for a reload.
    pub fn current(&self) -> (Arc<Loaded>, Option<Error>) {
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        // Taken before reading, so that a file that changes meanwhile is read again.
        let versions = FileVersions::of(&self.data, &self.options.definitions);
        if versions != latest.versions {
            latest.error = Loaded::new(&self.data, &self.options).map(|loaded| latest.loaded = loaded).err();
            latest.versions = versions;
        }
        (latest.loaded.clone(), latest.error.clone())
    }
}
