//! What unsaved definitions would do.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::diff::{Change, changes, describe};
use super::effect::{self, Detail, Effect};
use crate::basics::diagnostic::{Code, Diagnostic, Error, Log, Result};
use crate::basics::text::quoted;
use crate::basics::yaml::Source;
use crate::engine::Options;
use crate::families::{Calculator, Request, Run};
use crate::language::{Catalog, Index};
use crate::market::Market;
use crate::tables::{Document, Table};

/// The files of a catalog, by their paths within their folders.
pub(crate) struct DefinitionFiles<'a> {
    pub catalog: &'a Catalog,
    /// Those that the catalog was loaded from.
    pub folders: &'a [PathBuf],
}

impl DefinitionFiles<'_> {
    /// The path within its folder of the file that diagnostics call `name`.
    pub fn relative(&self, name: &str) -> String {
        let path = Path::new(name);
        let shipped = Path::new(Source::SHIPPED_FOLDER);
        let roots = self.folders.iter().rev().map(|root| folder_of(root)).chain([shipped]);
        let within = roots.filter_map(|root| path.strip_prefix(root).ok()).next().unwrap_or(path);
        within.to_string_lossy().replace('\\', "/")
    }

    /// Of several files with this path, the one that is laid over the others.
    pub fn find(&self, relative: &str) -> Option<&Arc<Source>> {
        self.catalog.sources.iter().flatten().rfind(|source| self.relative(&source.name) == relative)
    }

    /// The file that defines the index, template or scale `name`.
    pub fn defining(&self, name: &str) -> Option<&Arc<Source>> {
        let mut definitions =
            self.catalog.sources.iter().flatten().filter(|file| !file.is_script() && !file.holds_cases());
        definitions.rfind(|source| Source::name_in(&source.text) == Some(name))
    }

    /// The file of `index`, those that it extends, and the scripts that any of them names.
    pub fn of(&self, index: &Index) -> Vec<&Source> {
        let sources = || self.catalog.sources.iter().flatten().map(|source| &**source);
        let own: Vec<&Source> =
            index.files.iter().filter_map(|name| sources().rfind(|source| source.name == *name)).collect();
        let is_named = |script: &Source| {
            let words = |file: &&Source| {
                let mut words = file.text.split(|c: char| c.is_whitespace() || "\"',{}".contains(c));
                words.any(|word| script.is_at(word, file))
            };
            own.iter().any(words)
        };
        let scripts: Vec<&Source> = sources().filter(|source| source.is_script() && is_named(source)).collect();
        [own, scripts].concat()
    }

    /// The catalog with `texts` in place of the files at their paths, or as new files. Nothing is read from disk.
    pub fn with(&self, texts: &BTreeMap<String, String>) -> Result<Catalog> {
        let log = Log::default();
        let mut layers = self.catalog.sources.clone();
        let mut unsaved = Vec::new();
        for (relative, text) in texts {
            let is_plain = |part: &str| !part.is_empty() && !part.starts_with('.') && !part.contains(['\\', ':', '\0']);
            if !relative.split('/').all(is_plain) || !Source::is_wanted(Path::new(relative)) {
                let message = format!("{} is not the name of a definition or a script", quoted(relative));
                let fix = "give a path within the folder of definitions that ends in .yaml or .rhai";
                return Err(Diagnostic::error(Code::InvalidOption, message).fix(fix).into());
            }
            let folder = self.folders.last().map_or(Path::new(""), |root| folder_of(root));
            let name = self.find(relative).map_or(folder.join(relative).display().to_string(), |old| old.name.clone());
            layers.iter_mut().for_each(|layer| layer.retain(|source| source.name != name));
            unsaved.extend(log.keep(Source::decode(name, text.as_bytes())));
        }
        layers.push(unsaved);
        Catalog::from_layers(layers, log)
    }
}

/// A lone file may stand for a folder of definitions.
fn folder_of(root: &Path) -> &Path {
    root.parent().filter(|_| Source::is_wanted(root)).unwrap_or(root)
}

/// One index under changed definitions.
pub(crate) struct Preview {
    /// Whether the change touches it.
    pub is_changed: bool,
    /// Its values before and after, both rebased if either has no start.
    pub runs: [Option<Run>; 2],
    pub is_rebased: bool,
    /// Why it cannot be calculated after the change, if it cannot.
    pub failure: Option<Error>,
    /// As `diff` gives it, with the effect on history for this index alone.
    pub effect: Document,
    /// The codes of the other indices that the change touches.
    pub reached: Vec<String>,
}

/// Definitions and data before a change and after it.
pub(crate) struct Sides<'a> {
    pub catalogs: [&'a Catalog; 2],
    pub markets: [&'a Market; 2],
}

impl Sides<'_> {
    fn request(&self, options: &Options) -> Result<Request> {
        options.request(self.catalogs[1], &Vec::from_iter(self.catalogs.into_iter().flat_map(Catalog::indices)))
    }

    fn calculators<'c>(&'c self, request: &'c Request) -> [Calculator<'c>; 2] {
        [0, 1].map(|side| Calculator::new(self.catalogs[side], self.markets[side], request))
    }

    /// The index `code` beside its earlier self, or beside `parent` as that was.
    pub fn preview(&self, code: &str, parent: Option<&Index>, options: &Options) -> Result<Preview> {
        let index = self.catalogs[1].get(code)?;
        let request = self.request(options)?;
        let calculators = self.calculators(&request);
        let (own, others): (Vec<_>, Vec<_>) =
            changes(self.catalogs).into_iter().partition(|change| change.code == index.code());
        let own = parent.map_or(own, |parent| vec![Change::between(self.catalogs, parent, index)]);
        let effects = effect::calculate(&own, calculators.each_ref());
        let runs = effects.first().map_or([None, None], Effect::runs);
        let is_rebased = effects.iter().any(Effect::is_rebased);
        let failure = effects.first().and_then(Effect::failure).cloned();
        let detail = Detail::Full(options.decimals);
        let effect = describe(self.catalogs, &own, Some((calculators.each_ref(), effects)), detail)?;
        let reached = others.iter().map(|change| change.code.to_owned()).collect();
        Ok(Preview { is_changed: !own.is_empty(), runs, is_rebased, failure, effect, reached })
    }

    /// What `diff` begins with, for every index but `code`: its summary, and the faults of those that fail.
    pub fn reach(&self, code: &str, options: &Options) -> Result<(Table, Vec<Diagnostic>)> {
        let request = self.request(options)?;
        let calculators = self.calculators(&request);
        let mut others = changes(self.catalogs);
        others.retain(|change| change.code != code);
        let effects = effect::calculate(&others, calculators.each_ref());
        let broken = others
            .iter()
            .zip(&effects)
            .filter_map(|(change, effect)| effect.new_failure().map(|error| (change.code, error)));
        let faults =
            broken.filter_map(|(code, error)| Some(error.diagnostics().first()?.clone().about(code))).collect();
        let told = describe(self.catalogs, &others, Some((calculators.each_ref(), effects)), Detail::Summary)?;
        Ok((told.table_named("summary").cloned().unwrap_or_default(), faults))
    }
}
