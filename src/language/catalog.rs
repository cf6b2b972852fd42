//! All definitions together: layers of files, resolved into indices.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;
use rayon::prelude::*;

use super::check::Resources;
use super::grammar::Grammar;
use super::index::Index;
use super::parameters;
use super::resolve::resolve_file;
use super::setting::Setting;
use crate::basics::diagnostic::{Code, Diagnostic, Log, Result};
use crate::basics::revision::Revision;
use crate::basics::text::{nearest, quoted, some_of, suggest};
use crate::basics::yaml::{Node, Source, Validator, schema_for};
use crate::market::{ScaleSpec, Scales};

pub(super) const LONGEST_CHAIN: usize = 32;

/// The shipped definitions, with any folders of your own laid over them.
#[derive(Debug)]
pub struct Catalog {
    /// Those of indices and templates, by name.
    files: Arc<IndexMap<String, File>>,
    /// By the number of an index's file: what is changed from it.
    changes: HashMap<usize, Vec<Setting>>,
    /// One for each of those files.
    indices: Vec<OnceLock<Option<Index>>>,
    scripts: Vec<Arc<Source>>,
    pub(super) grammar: &'static Grammar,
    /// The method by which it is read. Only a replay uses an earlier one than the current.
    revision: Revision,
    pub(crate) scales: Arc<Scales>,
    /// Each scale in a form that differs only if its meaning may.
    pub(crate) scale_texts: Vec<String>,
    /// The files that it was made from, by layer.
    pub(crate) sources: Vec<Vec<Arc<Source>>>,
    warnings: Vec<Diagnostic>,
    /// Whether [`Self::listed`] leaves out the shipped indices.
    pub(crate) hides_shipped: bool,
    pub(crate) administrator: Option<Administrator>,
}

/// Who answers for the indices, as reports and documents name them.
#[derive(Clone, Debug, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Administrator {
    pub name: String,
    /// What stands at the foot of each page.
    pub disclaimer: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Index,
    Template,
    Scale,
}

const ROLES: [(&str, Role); 3] = [("code", Role::Index), ("template", Role::Template), ("scale", Role::Scale)];

#[derive(Debug)]
pub(super) struct File {
    pub role: Role,
    pub name: String,
    pub node: Node,
    /// If not, its node is empty, and nothing that rests on it is checked, as any fault might only follow from that.
    pub is_readable: bool,
}

impl File {
    fn read(grammar: &Grammar, source: &Arc<Source>, log: &Log) -> Option<Self> {
        let Some(mut node) = Node::parse(source, log) else { return Self::unreadable(source) };
        let mut roles = ROLES.into_iter().filter_map(|(key, role)| Some((role, node.get(key)?.clone())));
        let first = roles.next();
        let second = roles.next();
        if first.as_ref().is_none_or(|(role, _)| *role != Role::Scale) {
            grammar.file_validator().check_but(&mut node, &parameters::is_placeholder, log);
        }
        let fix = "start an index with `code`, a template with `template`, or a rating scale with `scale`";
        match (first, second) {
            (Some((role, name)), None) => {
                return Some(Self { role, name: name.text()?.to_owned(), node, is_readable: true });
            }
            (_, Some((_, second))) => log
                .add(Diagnostic::error(Code::InvalidDefinition, "this file has two names").at(second.place()).fix(fix)),
            (None, _) if node.is_map() => {
                log.add(Diagnostic::error(Code::InvalidDefinition, "this file has no `code`").at(node.place()).fix(fix))
            }
            (None, _) => {}
        }
        None
    }

    /// A stand-in for a file that is not YAML, if its name can still be told.
    fn unreadable(source: &Source) -> Option<Self> {
        let named = |(key, role): (&str, Role)| {
            Some((role, source.text.lines().find(|line| line.starts_with(&format!("{key}:")))?))
        };
        let (role, line) = ROLES.into_iter().filter(|(_, role)| *role != Role::Scale).find_map(named)?;
        let node =
            Node::parse(&Arc::new(Source { name: source.name.clone(), text: line.to_owned() }), &Log::default())?;
        let name = node.entries().next()?.1.text()?.to_owned();
        Some(Self { role, name, node, is_readable: false })
    }

    fn name_node(&self) -> &Node {
        ROLES.iter().find_map(|(key, _)| self.node.get(key)).unwrap_or(&self.node)
    }
}

impl Catalog {
    /// With `is_first_sound`, the first layer is known to have no fault by itself. Unless another replaces a part of it, its
    /// indices are then resolved only once they are asked for.
    pub(crate) fn resolve(
        grammar: &'static Grammar,
        layers: Vec<Vec<Arc<Source>>>,
        is_first_sound: bool,
        revision: Revision,
        log: Log,
    ) -> Result<Self> {
        let (scale_files, files, untouched) = read_layers(grammar, &layers, &log);
        let scale_texts = scale_files.values().map(|file| file.node.to_json().to_string()).collect();
        let validator = Validator::new(schema_for::<ScaleSpec>());
        let scale = |file: File| Some((validator.read(file.node.clone(), &log)?, file.node));
        let scales = Arc::new(Scales::new(&scale_files.into_values().filter_map(scale).collect::<Vec<_>>(), &log));

        let scripts = layers.iter().flatten().filter(|source| source.is_script()).cloned().collect();
        let indices = files.values().map(|_| OnceLock::new()).collect();
        let catalog = Self {
            files: Arc::new(files),
            changes: HashMap::new(),
            indices,
            scripts,
            grammar,
            revision,
            scales,
            scale_texts,
            sources: layers,
            warnings: Vec::new(),
            hides_shipped: false,
            administrator: None,
        };
        let unchecked = (if is_first_sound { untouched } else { 0 })..catalog.files.len();
        let resolved: Vec<&Index> = unchecked.into_par_iter().filter_map(|at| catalog.resolved(at, &log)).collect();
        resolved.into_iter().for_each(|index| check_sources(index, &catalog, &log));
        Ok(Self { warnings: log.finish()?, ..catalog })
    }

    /// The index of the file with this number. `None` for a template, and for a faulty file.
    fn resolved(&self, at: usize, log: &Log) -> Option<&Index> {
        let resources = Resources {
            grammar: self.grammar,
            scales: &self.scales,
            scripts: &self.scripts,
            revision: self.revision,
            log,
        };
        let settings = self.changes.get(&at).map_or(&[][..], Vec::as_slice);
        self.indices[at].get_or_init(|| resolve_file(&self.files[at], &self.files, settings, &resources)).as_ref()
    }

    /// The same definitions with `settings` changed in the indices `codes`, or with none, in every index. They hold over the
    /// whole history, whatever the amendments say, and do not pass to an index that extends one of those. An index that
    /// cannot have a setting goes without it, with a warning, if another can. No ledger takes such a catalog.
    ///
    /// # Errors
    /// If a code is unknown, or an index is faulty with these settings.
    pub fn with_settings(&self, codes: &[&str], settings: &[Setting]) -> Result<Self> {
        let mut named: Vec<&Index> = codes.iter().map(|code| self.get(code)).collect::<Result<_>>()?;
        if codes.is_empty() {
            named.extend(self.listed());
        }
        named.sort_by_key(|index| index.code());
        named.dedup_by_key(|index| index.code());
        let mut catalog = Self {
            files: self.files.clone(),
            changes: self.changes.clone(),
            indices: self.files.values().map(|_| OnceLock::new()).collect(),
            scripts: self.scripts.clone(),
            scales: self.scales.clone(),
            scale_texts: self.scale_texts.clone(),
            sources: self.sources.clone(),
            warnings: self.warnings.clone(),
            administrator: self.administrator.clone(),
            ..*self
        };
        let log = Log::default();
        let mut changed = BTreeSet::new();
        // A part of a value is set after the whole, which would otherwise undo it.
        let mut settings = settings.to_vec();
        settings.sort_by_key(Setting::depth);
        for setting in settings {
            let takers = self.takers_of(&setting, &named, &log);
            for at in takers.iter().filter_map(|index| self.files.get_index_of(index.code())) {
                catalog.changes.entry(at).or_default().push(setting.clone());
                changed.insert(at);
            }
        }
        let resolved: Vec<&Index> = changed.iter().filter_map(|at| catalog.resolved(*at, &log)).collect();
        resolved.into_iter().for_each(|index| check_sources(index, &catalog, &log));
        catalog.warnings.extend(log.finish()?.into_iter().filter(|warning| !self.warnings.contains(warning)));
        Ok(catalog)
    }

    /// Those of `indices` that can have `setting`. If none can, they all get it, so that each says what is wrong.
    fn takers_of<'i>(&self, setting: &Setting, indices: &[&'i Index], log: &Log) -> Vec<&'i Index> {
        let applies = |index: &&Index| setting.applies_to(index, &Vec::from_iter(self.files_of(index)), self.grammar);
        let (takers, others): (Vec<&Index>, Vec<&Index>) = indices.iter().copied().partition(applies);
        if takers.is_empty() {
            return others;
        }
        if !others.is_empty() {
            let codes = some_of(others.iter().map(|index| index.code()), 3);
            let message = format!("`{}` is not set in {codes}, to which it does not apply", setting.key());
            log.add(Diagnostic::warning(Code::InvalidOption, message));
        }
        takers
    }

    /// The contents of the file of `index`, and of all that it extends, nearest first.
    fn files_of<'c>(&'c self, index: &'c Index) -> impl Iterator<Item = &'c Node> {
        [&index.code].into_iter().chain(&index.parents).filter_map(|name| self.file(name))
    }

    /// Whether any index differs from its files.
    pub(crate) fn has_settings(&self) -> bool {
        self.changes.values().any(|settings| !settings.is_empty())
    }

    /// Takes the index `code` out of it.
    pub(crate) fn into_index(mut self, code: &str) -> Option<Index> {
        self.find(code)?;
        self.indices.swap_remove(self.files.get_index_of(code)?).into_inner()?
    }

    /// The contents of the file of an index or a template.
    pub(super) fn file(&self, name: &str) -> Option<&Node> {
        self.files.get(name).map(|file| &file.node)
    }

    /// Those of its indices and templates.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.files.keys().map(String::as_str)
    }

    /// What `index` can set under `with`: each name with its declaration.
    pub(crate) fn parameters_of<'c>(&'c self, index: &'c Index) -> impl Iterator<Item = (&'c str, &'c Node)> {
        self.files_of(index).filter_map(|file| file.get("parameters")).flat_map(Node::entries)
    }

    fn find(&self, code: &str) -> Option<&Index> {
        self.resolved(self.files.get_index_of(code)?, &Log::default())
    }

    /// In the order of their files.
    pub(crate) fn codes(&self) -> impl Iterator<Item = &str> + Clone {
        let is_index = |(file, index): &(&File, &OnceLock<Option<Index>>)| {
            index.get().map_or(file.role == Role::Index, Option::is_some)
        };
        self.files.values().zip(&self.indices).filter(is_index).map(|(file, _)| file.name.as_str())
    }

    /// Every index, in the order of their files.
    pub fn indices(&self) -> impl Iterator<Item = &Index> {
        let unresolved: Vec<usize> = (0..self.files.len()).filter(|at| self.indices[*at].get().is_none()).collect();
        unresolved.into_par_iter().for_each(|at| _ = self.resolved(at, &Log::default()));
        self.indices.iter().filter_map(|index| index.get()?.as_ref())
    }

    /// Those that are meant where none is named.
    pub(crate) fn listed(&self) -> impl Iterator<Item = &Index> {
        self.indices().filter(|index| !(self.hides_shipped && index.files[0].starts_with(Source::SHIPPED_FOLDER)))
    }

    /// `indices`, and all that they are unions of or are calculated from, each once.
    pub(crate) fn with_sources<'a>(&'a self, indices: &[&'a Index]) -> Vec<&'a Index> {
        let mut found: IndexMap<&str, &Index> = indices.iter().map(|index| (index.code(), *index)).collect();
        let mut next = 0;
        while let Some((_, &index)) = found.get_index(next) {
            found.extend(index.sources().filter_map(|code| self.get(code).ok()).map(|source| (source.code(), source)));
            next += 1;
        }
        found.into_values().collect()
    }

    /// What loading found suspect. [`Self::lints`] looks further.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The index with this code. Letter case matters only between codes that differ in nothing else.
    ///
    /// # Errors
    /// If there is none, with the nearest code as a suggestion.
    pub fn get(&self, code: &str) -> Result<&Index> {
        let mut alike = self.codes().filter(|known| known.eq_ignore_ascii_case(code));
        self.find(code).or_else(|| self.find(alike.next().filter(|_| alike.next().is_none())?)).ok_or_else(|| {
            let fix = match nearest(code, self.codes()) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "check the code, and that the folder with its definition is loaded".to_owned(),
            };
            Diagnostic::error(Code::UnknownIndex, format!("there is no index {}", quoted(code)))
                .with_subject(code)
                .fix(fix)
                .into()
        })
    }
}

/// The scales, and the indices and templates, by name. Last, how many of the latter are of the first layer, or zero if another
/// layer has a scale or replaces any of them.
fn read_layers(
    grammar: &Grammar,
    layers: &[Vec<Arc<Source>>],
    log: &Log,
) -> (IndexMap<String, File>, IndexMap<String, File>, usize) {
    let mut scales = IndexMap::new();
    let mut files = IndexMap::new();
    let mut untouched = 0;
    for (number, layer) in layers.iter().enumerate() {
        let yaml = layer.par_iter().filter(|source| !source.is_script() && !source.holds_cases());
        let mut seen = IndexMap::new();
        for file in yaml.filter_map(|source| File::read(grammar, source, log)).collect::<Vec<_>>() {
            let place = file.name_node().place();
            if let Some(first) = seen.insert((file.role == Role::Scale, file.name.clone()), place.clone()) {
                let message = format!("the code {} is used twice; it is also at {first}", quoted(&file.name));
                log.add(
                    Diagnostic::error(Code::InvalidDefinition, message).at(place).fix("give one of them another code"),
                );
            }
            if file.role == Role::Scale || files.get_index_of(&file.name).is_some_and(|at| at < untouched) {
                untouched = 0;
            }
            if file.role == Role::Scale { &mut scales } else { &mut files }.insert(file.name.clone(), file);
        }
        if number == 0 {
            untouched = files.len();
        }
    }
    (scales, files, untouched)
}

/// Checks the indices that `index` is a union of, or is calculated from.
fn check_sources(index: &Index, catalog: &Catalog, log: &Log) {
    for version in &index.versions {
        for (path, code) in version.spec.sources() {
            let place = || version.tree.nearest(&path).place();
            let is_union = path[0] == "universe";
            let fits = catalog.find(code).is_none_or(|source| !is_union || source.versions[0].family == version.family);
            if !fits || catalog.files.get(code).is_none_or(|file| file.role != Role::Index) {
                let kind = version.syntax.instruments.filter(|_| is_union).map(|kind| format!("{} ", kind.noun));
                let message = format!("there is no {}index {}", kind.unwrap_or_default(), quoted(code));
                log.add(
                    Diagnostic::error(Code::InvalidDefinition, message).at(place()).fix(suggest(code, catalog.codes())),
                );
                continue;
            }
            let mut reached = indexmap::IndexSet::from([code]);
            let mut next = 0;
            while let Some(source) = reached.get_index(next).copied() {
                reached.extend(catalog.find(source).into_iter().flat_map(Index::sources));
                next += 1;
            }
            if reached.contains(index.code()) {
                let message = format!("`{}` forms a cycle: {code} leads back to {}", path[1], index.code);
                log.add(
                    Diagnostic::error(Code::InvalidDefinition, message).at(place()).fix("build it on other indices"),
                );
            } else if reached.len() > LONGEST_CHAIN && depth(code, catalog, &mut Default::default()) > LONGEST_CHAIN {
                let message = format!("indices are built on each other deeper than the limit of {LONGEST_CHAIN}");
                log.add(Diagnostic::error(Code::LimitExceeded, message).at(place()));
            }
        }
    }
}

fn depth<'i>(code: &'i str, catalog: &'i Catalog, known: &mut HashMap<&'i str, usize>) -> usize {
    if !known.contains_key(code) && known.len() < 1000 {
        known.insert(code, 0);
        let deepest =
            catalog.find(code).into_iter().flat_map(Index::sources).map(|source| depth(source, catalog, known)).max();
        known.insert(code, deepest.unwrap_or(0) + 1);
    }
    known.get(code).copied().unwrap_or(0)
}
