//! All definitions together: layers of files, resolved into indices.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;
use rayon::prelude::*;

use super::check::{Resources, check};
use super::grammar::Grammar;
use super::index::{Index, Version};
use super::parameters;
use crate::basics::date::Date;
use crate::basics::deadline;
use crate::basics::diagnostic::{Code, Diagnostic, Log, Result};
use crate::basics::revision::Revision;
use crate::basics::text::{nearest, quoted, suggest};
use crate::basics::yaml::{Node, Source, Validator, require_keys, schema_for};
use crate::market::{ScaleSpec, Scales};

const LONGEST_CHAIN: usize = 32;

/// The shipped definitions, with any folders of your own laid over them.
#[derive(Debug)]
pub struct Catalog {
    /// Those of indices and templates, by name.
    files: IndexMap<String, File>,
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
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    Index,
    Template,
    Scale,
}

const ROLES: [(&str, Role); 3] = [("code", Role::Index), ("template", Role::Template), ("scale", Role::Scale)];

#[derive(Debug)]
struct File {
    role: Role,
    name: String,
    node: Node,
}

impl File {
    fn read(grammar: &Grammar, source: &Arc<Source>, log: &Log) -> Option<Self> {
        let mut node = Node::parse(source, log)?;
        let mut roles = ROLES.into_iter().filter_map(|(key, role)| Some((role, node.get(key)?.clone())));
        let first = roles.next();
        let second = roles.next();
        if first.as_ref().is_none_or(|(role, _)| *role != Role::Scale) {
            grammar.file_validator().check_but(&mut node, &parameters::is_placeholder, log);
        }
        let fix = "start an index with `code`, a template with `template`, or a rating scale with `scale`";
        match (first, second) {
            (Some((role, name)), None) => return Some(Self { role, name: name.text()?.to_owned(), node }),
            (_, Some((_, second))) => log
                .add(Diagnostic::error(Code::InvalidDefinition, "this file has two names").at(second.place()).fix(fix)),
            (None, _) if node.is_map() => {
                log.add(Diagnostic::error(Code::InvalidDefinition, "this file has no `code`").at(node.place()).fix(fix))
            }
            (None, _) => {}
        }
        None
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
            files,
            indices,
            scripts,
            grammar,
            revision,
            scales,
            scale_texts,
            sources: layers,
            warnings: Vec::new(),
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
        self.indices[at].get_or_init(|| resolve_file(&self.files[at], &self.files, &resources)).as_ref()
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

/// `file` and all that it extends, nearest first.
fn ancestry<'a>(file: &'a File, files: &'a IndexMap<String, File>) -> Result<Vec<&'a File>, Option<Diagnostic>> {
    let mut chain = vec![file];
    while let Some(link) = chain.last().and_then(|last| last.node.get("extends")) {
        let name = link.text().unwrap_or_default();
        let Some(parent) = files.get(name) else {
            let fix = match nearest(name, files.keys().map(String::as_str)) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "name a template, or the code of an index".to_owned(),
            };
            return Err(Some(
                Diagnostic::error(Code::InvalidDefinition, format!("there is no {} to extend", quoted(name)))
                    .at(link.place())
                    .fix(fix),
            ));
        };
        if let Some(start) = chain.iter().position(|seen| seen.name == name) {
            let cycle: Vec<&str> = chain.iter().map(|file| file.name.as_str()).chain([name]).collect();
            // Only the files on it report a cycle.
            return Err((start == 0).then(|| {
                Diagnostic::error(Code::InvalidDefinition, format!("`extends` forms a cycle: {}", cycle.join(" -> ")))
                    .at(file.node.nearest(&["extends"]).place())
                    .fix("extend a template instead, or give the variant a code of its own")
            }));
        }
        if chain.len() == LONGEST_CHAIN {
            let message = format!("`extends` goes deeper than the limit of {LONGEST_CHAIN} files");
            return Err(Some(
                Diagnostic::error(Code::LimitExceeded, message).at(link.place()).fix("extend a nearer parent"),
            ));
        }
        chain.push(parent);
    }
    Ok(chain)
}

fn amendments(file: &Node) -> Vec<(Date, &Node)> {
    let dated = |node| Some((Node::get(node, "effective")?.text()?.parse().ok()?, node));
    let mut dated: Vec<_> = file.get("amendments").into_iter().flat_map(Node::items).filter_map(dated).collect();
    dated.sort_by_key(|(date, _)| *date);
    dated
}

/// Checks a file with all it inherits. A template is checked as far as it goes, and gives no index.
fn resolve_file(file: &File, files: &IndexMap<String, File>, resources: &Resources<'_>) -> Option<Index> {
    let ancestry =
        ancestry(file, files).map_err(|diagnostic| diagnostic.map(|diagnostic| resources.log.add(diagnostic)));
    // Without its parents, a file's own rules can still be checked.
    let is_whole = ancestry.is_ok() && file.role == Role::Index;
    let chain = ancestry.unwrap_or_else(|_| vec![file]);
    let nodes: Vec<&Node> = chain.iter().map(|file| &file.node).collect();
    let filled = parameters::fill(&nodes, is_whole, resources)?;
    let layers: Vec<_> = filled.iter().rev().map(|node| (node, amendments(node))).collect();
    let mut dates: Vec<Date> = layers.iter().flat_map(|(_, dated)| dated.iter().map(|(date, _)| *date)).collect();
    dates.push(Date::MIN);
    dates.sort();
    dates.dedup();

    let grammar = resources.grammar;
    let unheard = Log::default();
    let version = |from: Date| {
        resources.log.keep(deadline::check())?;
        let mut tree = file.node.emptied();
        let mut reasons = Vec::new();
        for (layer, dated) in &layers {
            let inherited = !std::ptr::eq(*layer, &filled[0]);
            // A child may drop a rule that its parent has only at some dates, so only the latest rules are judged.
            let judged = is_whole && dates.last() == Some(&from);
            let log = if judged { resources.log } else { &unheard };
            grammar.lay_over(&mut tree, layer, inherited, log);
            for (date, amendment) in dated.iter().filter(|(date, _)| *date <= from) {
                grammar.lay_over(&mut tree, amendment, inherited, log);
                reasons.extend(amendment.get("reason").and_then(Node::text).filter(|_| *date == from));
            }
        }
        let complete = require_keys(&mut tree, &grammar.resolved, if is_whole { resources.log } else { &unheard });
        let readable = if complete { tree.clone() } else { with_any_formula(grammar, &tree)? };
        let mut spec = resources.log.keep(grammar.read(readable))?;
        let family = grammar.family_of(&spec.formula.kind).filter(|_| complete);
        check(&mut spec, &tree, family.map(|(_, syntax)| syntax), is_whole, resources);
        let reason = (!reasons.is_empty()).then(|| reasons.join("; "));
        family.map(|(family, syntax)| Version { from, reason, spec, tree, family, syntax })
    };
    let versions: Vec<Option<Version>> = dates.iter().copied().map(version).collect();
    let mut families = versions.iter().flatten().map(|version| (version.family, &version.tree));
    if let Some((_, tree)) = families.next().and_then(|(first, _)| families.find(|(family, _)| *family != first)) {
        let diagnostic =
            Diagnostic::error(Code::InvalidDefinition, "an amendment cannot change what an index measures")
                .fix("define a new index");
        resources.log.add(diagnostic.at(tree.nearest(&["formula", "kind"]).place()));
    }
    let has_step = |node: &Node| {
        node.get("formula").and_then(|formula| formula.get("step")).is_some_and(|step| step.get("script").is_some())
    };
    let replaced_step = chain.iter().zip(&filled).skip(1).find(|(_, parent)| has_step(&filled[0]) && has_step(parent));
    Some(Index {
        replaced_step: replaced_step.map(|(parent, _)| parent.name.clone()),
        code: file.name.clone(),
        files: chain.iter().map(|file| file.node.position.source.name.clone()).collect(),
        parents: chain[1..].iter().map(|parent| parent.name.clone()).collect(),
        versions: versions.into_iter().collect::<Option<_>>().filter(|_| is_whole)?,
    })
}

/// A stand-in for a missing formula, so that the rules beside it are still checked.
fn with_any_formula(grammar: &Grammar, tree: &Node) -> Option<Node> {
    let source = Arc::new(Source { name: String::new(), text: "formula: { kind: any }".to_owned() });
    let mut tree = tree.clone();
    let log = Log::default();
    grammar.lay_over(&mut tree, &Node::parse(&source, &log)?, false, &log);
    Some(tree)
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
