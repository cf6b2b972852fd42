//! What unsaved definitions would do.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::diff::{changes, describe};
use super::effect;
use crate::basics::diagnostic::{Code, Diagnostic, Error, Log, Result};
use crate::basics::text::quoted;
use crate::basics::yaml::Source;
use crate::engine::Options;
use crate::families::{Calculator, Run};
use crate::language::Catalog;
use crate::market::Market;
use crate::tables::Document;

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
    /// As `diff` gives it, with the effect on history for this index alone.
    pub effect: Document,
    /// The codes of the other indices that the change touches.
    pub reached: Vec<String>,
}

/// Each array holds the side before the change, and the side after it.
pub(crate) fn preview(
    code: &str,
    catalogs: [&Catalog; 2],
    markets: [&Market; 2],
    options: &Options,
) -> Result<Preview> {
    let index = catalogs[1].get(code)?;
    let request = options.request(catalogs[1], &catalogs.into_iter().flat_map(Catalog::indices).collect::<Vec<_>>())?;
    let calculators = [0, 1].map(|side| Calculator::new(catalogs[side], markets[side], &request));
    let (own, others): (Vec<_>, Vec<_>) = changes(catalogs).into_iter().partition(|change| change.code == index.code());
    let effects = effect::calculate(&own, calculators.each_ref());
    let runs = effects.first().map_or([None, None], effect::Effect::runs);
    let is_rebased = effects.iter().any(effect::Effect::is_rebased);
    let effect = describe(catalogs, &own, Some((calculators.each_ref(), effects)), options.decimals)?;
    Error::unless_empty(effect.objections.iter().filter(|own| !own.is_warning()).cloned().collect())?;
    Ok(Preview {
        is_changed: !own.is_empty(),
        runs,
        is_rebased,
        effect,
        reached: others.iter().map(|change| change.code.to_owned()).collect(),
    })
}
